//! Random instances of the shipped problems: with a known solution, and with Gaussian parameters.

use nalgebra::{Matrix2, Matrix3, Matrix3x4, Vector2, Vector3};
use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};
use solvers_gen::*;

/// The deviation of an observation: two pixels at a focal length of 1000.
const NOISE: f64 = 0.002;
const GAUSS_NEWTON_STEPS: usize = 12;

/// A rotation, and then a translation.
pub type Motion = (Matrix3<f64>, Vector3<f64>);
/// The homography from the first image, and the point seen.
type View = ([[f64; 3]; 3], [f64; 2]);

/// How points and cameras are placed. All but the first are special to some solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scene {
    General,
    /// A short move along the axis of a long lens, at a nearly flat object.
    Forward,
    /// The same at a flat one.
    ForwardFlat,
    /// The cameras turn, and move by a thousandth of the depth or less.
    Rotation,
    Planar,
    /// The points are a hundred times as far away.
    Distant,
    /// Rotations by multiples of a right angle, half turns among them, and lines along the axes.
    RightAngles,
    /// The same with whole numbers for points and moves, which makes many a sample degenerate.
    Grid,
    /// Image points in pixels, where the focal length is unknown.
    Pixels,
}

pub struct Random(ChaCha8Rng, Scene);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self::of(Scene::General, seed)
    }

    pub fn of(scene: Scene, seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed), scene)
    }

    pub fn scene(&self) -> Scene {
        self.1
    }

    /// Between `-bound` and `bound`.
    pub fn within(&mut self, bound: f64) -> f64 {
        bound * ((self.0.next_u64() >> 11) as f64 / (1u64 << 52) as f64 - 1.0)
    }

    pub fn gaussian(&mut self) -> f64 {
        (-2.0 * (0.5 - self.within(0.5)).ln()).sqrt() * self.within(std::f64::consts::PI).cos()
    }

    pub fn vector(&mut self, bound: f64) -> Vector3<f64> {
        Vector3::from_fn(|_, _| self.within(bound))
    }

    /// In front of the camera at the origin.
    pub fn point(&mut self) -> Vector3<f64> {
        let [x, y, z] = self.vector(2.0).into();
        match self.1 {
            Scene::General | Scene::Rotation | Scene::RightAngles | Scene::Pixels => {
                Vector3::new(x, y, z + 5.0)
            }
            Scene::Grid => Vector3::new(x, y, z + 5.0).map(f64::round),
            Scene::Forward => Vector3::new(0.2 * x, 0.2 * y, 0.025 * z + 5.0),
            Scene::ForwardFlat => Vector3::new(0.2 * x, 0.2 * y, 5.0),
            Scene::Planar => Vector3::new(x, y, 0.3 * x - 0.2 * y + 5.0),
            Scene::Distant => 100.0 * Vector3::new(x, y, z + 5.0),
        }
    }

    /// A rotation and a translation to a camera that still sees the points.
    pub fn motion(&mut self) -> Motion {
        let skew = self.vector(0.2).cross_matrix();
        let rotation = (Matrix3::identity() - skew).try_inverse().unwrap() * (Matrix3::identity() + skew);
        let shift = self.vector(1.0);
        match self.1 {
            Scene::Forward | Scene::ForwardFlat => {
                (Matrix3::identity(), Vector3::new(0.0, 0.0, 0.2 + 0.1 * shift.z))
            }
            Scene::Rotation => (rotation, shift * 10f64.powf(self.within(1.0) - 3.3)),
            _ => (rotation, shift),
        }
    }

    /// Of a plane in front of the cameras, and a point in the first image.
    pub fn homographies<const N: usize>(&mut self) -> ([Matrix3<f64>; N], Vector3<f64>) {
        let normal = (self.vector(0.5) + Vector3::z()) / 5.0;
        let homographies =
            [(); N].map(|()| self.motion()).map(|(rotation, shift)| rotation + shift * normal.transpose());
        (homographies, Vector3::new(self.within(0.4), self.within(0.4), 1.0))
    }

    /// A point on a plane, seen with noise: its first image, the other views, and the optimum that Gauss-Newton steps
    /// reach from the true point.
    fn noisy_views<const N: usize>(&mut self) -> ([f64; 2], [View; N], [f64; 2]) {
        let (homographies, point) = self.homographies::<N>();
        let mut observe = |point: Vector3<f64>| image(point).map(|exact| exact + NOISE * self.gaussian());
        let (first, others) = (observe(point), homographies.map(|h| (rows(h), observe(h * point))));
        let mut optimum = point.xy();
        for _ in 0..GAUSS_NEWTON_STEPS {
            let (gradient, normal) = normal_equations(optimum.into(), first, &others);
            optimum -= normal.try_inverse().unwrap() * gradient;
        }
        (first, others, optimum.into())
    }

    /// The unit rays to some points from two cameras.
    pub fn ray_pairs<const N: usize>(&mut self) -> ([[[f64; 3]; N]; 2], Motion) {
        let (points, (rotation, shift)) = ([(); N].map(|()| self.point()), self.motion());
        let seen = [points, points.map(|point| rotation * point + shift)];
        (seen.map(|points| points.map(|point| point.normalize().into())), (rotation, shift))
    }

    fn camera(&mut self) -> Matrix3x4<f64> {
        let (rotation, shift) = self.motion();
        Matrix3x4::from_fn(|row, column| if column < 3 { rotation[(row, column)] } else { shift[row] })
    }
}

pub fn rows(matrix: Matrix3<f64>) -> [[f64; 3]; 3] {
    matrix.transpose().into()
}

pub fn image(point: Vector3<f64>) -> [f64; 2] {
    [point.x / point.z, point.y / point.z]
}

/// Of two cameras with this focal length.
pub fn fundamental((rotation, shift): Motion, focal: f64) -> Matrix3<f64> {
    let inverse = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, focal));
    inverse * shift.cross_matrix() * rotation * inverse
}

/// Between unit matrices of either sign.
pub fn projective_distance(found: &[[f64; 3]; 3], truth: Matrix3<f64>) -> f64 {
    let (found, truth) = (Matrix3::from(*found).transpose(), truth.normalize());
    (found - truth).norm().min((found + truth).norm())
}

fn distance(found: &[f64], truth: &[f64]) -> f64 {
    found.iter().zip(truth).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The larger entry of the gradient of the planar cost at `x`.
pub fn derivative_error(x: [f64; 2], first: [f64; 2], others: &[View]) -> f64 {
    2.0 * normal_equations(x, first, others).0.amax()
}

/// `J' r` and `J' J` for the residuals of the planar cost at `x`.
fn normal_equations(x: [f64; 2], first: [f64; 2], others: &[View]) -> (Vector2<f64>, Matrix2<f64>) {
    let (mut gradient, mut normal) = (Vector2::from(x) - Vector2::from(first), Matrix2::identity());
    for &(homography, seen) in others {
        let homography = Matrix3::from(homography).transpose();
        let mapped = homography * Vector3::new(x[0], x[1], 1.0);
        let projected = Vector2::from(image(mapped));
        let slope = (homography.fixed_view::<2, 2>(0, 0) - projected * homography.fixed_view::<1, 2>(2, 0))
            / mapped.z;
        gradient += slope.transpose() * (projected - Vector2::from(seen));
        normal += slope.transpose() * slope;
    }
    (gradient, normal)
}

/// The distance of a solution from the planted one.
pub type Miss<S> = Box<dyn Fn(&S) -> f64>;

pub trait Scenes: Sized {
    type Solution;
    /// The names of the parameters.
    const FIELDS: &[&str];
    fn planted(random: &mut Random) -> (Self, Miss<Self::Solution>);
    /// With each number in turn from `next`.
    fn filled(next: &mut dyn FnMut() -> f64) -> Self;
    /// Made to obey the problem's `sample` lines.
    #[allow(dead_code, reason = "for the benchmark")]
    fn in_family(self) -> Self {
        self
    }
}

pub trait Fill {
    fn fill(next: &mut dyn FnMut() -> f64) -> Self;
}

impl Fill for f64 {
    fn fill(next: &mut dyn FnMut() -> f64) -> Self {
        next()
    }
}

impl<T: Fill, const N: usize> Fill for [T; N] {
    fn fill(next: &mut dyn FnMut() -> f64) -> Self {
        std::array::from_fn(|_| T::fill(next))
    }
}

macro_rules! scenes {
    ($module:ident { $($field:ident),* }, |$random:ident| $planted:block $(, $more:item)?) => {
        impl Scenes for $module::Params {
            type Solution = $module::Solution;
            const FIELDS: &[&str] = &[$(stringify!($field)),*];

            fn planted($random: &mut Random) -> (Self, Miss<Self::Solution>) $planted

            fn filled(next: &mut dyn FnMut() -> f64) -> Self {
                Self { $($field: Fill::fill(next)),* }
            }

            $($more)?
        }
    };
}
#[allow(unused_imports, reason = "for the benchmark")]
pub(crate) use scenes;

#[cfg(feature = "planar_2v")]
scenes!(planar_2v { H, u1, u2 }, |random| {
    let (u1, [(h, u2)], optimum) = random.noisy_views();
    (Self { H: h, u1, u2 }, Box::new(move |found| distance(&found.x, &optimum)))
});

#[cfg(feature = "planar_3v")]
scenes!(planar_3v { H2, H3, u1, u2, u3 }, |random| {
    let (u1, [(h2, u2), (h3, u3)], optimum) = random.noisy_views();
    (Self { H2: h2, H3: h3, u1, u2, u3 }, Box::new(move |found| distance(&found.x, &optimum)))
});

#[cfg(feature = "planar_4v")]
scenes!(planar_4v { H2, H3, H4, u1, u2, u3, u4 }, |random| {
    let (u1, [(h2, u2), (h3, u3), (h4, u4)], optimum) = random.noisy_views();
    let params = Self { H2: h2, H3: h3, H4: h4, u1, u2, u3, u4 };
    (params, Box::new(move |found| distance(&found.x, &optimum)))
});

#[cfg(feature = "relpose_5pt")]
scenes!(relpose_5pt { x1, x2 }, |random| {
    let ([x1, x2], motion) = random.ray_pairs();
    (Self { x1, x2 }, Box::new(move |found| projective_distance(&found.E, fundamental(motion, 1.0))))
});

#[cfg(feature = "relpose_6pt_focal")]
scenes!(relpose_6pt_focal { x1, x2 }, |random| {
    let (points, (rotation, shift)) = ([(); 6].map(|()| random.point()), random.motion());
    let focal = random.within(1.0).exp();
    let params = Self {
        x1: points.map(|p| image(p).map(|u| focal * u)),
        x2: points.map(|p| image(rotation * p + shift).map(|u| focal * u)),
    };
    let fundamental = fundamental((rotation, shift), focal);
    (
        params,
        Box::new(move |found| {
            projective_distance(&found.F, fundamental) + (found.w * focal * focal - 1.0).abs() / 2.0
        }),
    )
});

#[cfg(feature = "gen_relpose_6pt")]
scenes!(gen_relpose_6pt { p1, d1, p2, d2 }, |random| {
    let (points, (rotation, shift)) = ([(); 6].map(|()| random.point()), random.motion());
    let [first, second] = [(); 2].map(|()| [(); 6].map(|()| random.vector(0.5)));
    let params = Self {
        p1: first.map(Into::into),
        d1: std::array::from_fn(|i| (points[i] - first[i]).normalize().into()),
        p2: second.map(Into::into),
        d2: std::array::from_fn(|i| (rotation * points[i] + shift - second[i]).normalize().into()),
    };
    (params, Box::new(move |found| distance(found.R.as_flattened(), rows(rotation).as_flattened())))
});

#[cfg(feature = "p3p")]
scenes!(
    p3p { x, X },
    |random| {
        let (points, (rotation, shift)) = ([(); 3].map(|()| random.point()), random.motion());
        let params =
            Self { x: points.map(|p| (rotation * p + shift).normalize().into()), X: points.map(Into::into) };
        let miss = move |found: &Self::Solution| {
            distance(found.R.as_flattened(), rows(rotation).as_flattened())
                + distance(&found.t, shift.as_slice())
        };
        (params, Box::new(miss))
    },
    fn in_family(self) -> Self {
        Self { x: self.x.map(|ray| Vector3::from(ray).normalize().into()), ..self }
    }
);

#[cfg(feature = "three_quadrics")]
scenes!(three_quadrics { C }, |random| {
    let (mut params, [x, y, z]) = (Self::filled(&mut || random.within(1.0)), random.vector(1.0).into());
    let monomials = [x * x, x * y, x * z, y * y, y * z, z * z, x, y, z];
    for row in &mut params.C {
        row[9] = -row.iter().zip(monomials).map(|(c, m)| c * m).sum::<f64>();
    }
    (params, Box::new(move |found| distance(&[found.x, found.y, found.z], &[x, y, z])))
});

#[cfg(feature = "triangulate_2view")]
scenes!(triangulate_2view { P1, P2, x1, x2 }, |random| {
    let (cameras, point) = ([(); 2].map(|()| random.camera()), random.point());
    let ([p1, p2], [x1, x2]) =
        (cameras.map(|c| c.transpose().into()), cameras.map(|c| image(c * point.push(1.0))));
    (Self { P1: p1, P2: p2, x1, x2 }, Box::new(move |found| distance(&found.X, point.as_slice())))
});

#[cfg(feature = "triangulate_3view")]
scenes!(triangulate_3view { P1, P2, P3, x1, x2, x3 }, |random| {
    let (mut params, [x, y, z]) =
        (Self::filled(&mut || random.gaussian()), (random.vector(0.5).add_scalar(1.0)).into());
    let seen =
        |camera: [[f64; 4]; 2], depth: f64| camera.map(|[a, b, c, d]| (a * x + b * y + c * z + d) / depth);
    (params.x1, params.x2, params.x3) = (seen(params.P1, x), seen(params.P2, y), seen(params.P3, 1.0));
    (params, Box::new(move |found| distance(&[found.x, found.y, found.z], &[x, y, z])))
});
