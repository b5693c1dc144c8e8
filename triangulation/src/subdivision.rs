//! Shows by subdivision that no point is lower than a local minimum, on the plane or in space.
//!
//! A generated solver cannot know that it has lost a root, so its lowest point is proved here, with none
//! of its arithmetic. Projective space is cut into simplices, which are halved until each has a lower
//! bound above the minimum or lies in a zone about the minimum where the cost cannot dip.

use std::collections::VecDeque;

use nalgebra::{SMatrix, SVector, Vector2, Vector3};

use crate::answer::SAME_COST;

/// The most simplices that are looked at. Only a nearly flat valley of the cost needs more.
const BUDGET: usize = 50_000;
/// The same times the number of views, which bounds the time for a long track.
const WORK: usize = 100 * BUDGET;

/// The widest zone that is tried, as a relative change of depth, and how often it is narrowed.
const WIDEST_ZONE: f64 = 0.25;
const NARROWINGS: i32 = 12;

/// Maps homogeneous coordinates to the two numerators and the denominator of one view's error.
pub type View<const N: usize> = SMatrix<f64, 3, N>;

/// Unit vectors, as columns.
pub type Simplex<const N: usize> = SMatrix<f64, N, N>;

/// Whether no point is lower than `x` by more than rounding. `N` is `D + 1`, and the denominator of the
/// first view must be the last coordinate.
pub fn nothing_is_lower<const D: usize, const N: usize>(views: &[View<N>], x: &SVector<f64, D>) -> bool {
    let Some(views) = centred(views, x) else { return false };
    let Some(zone) = zones().find(|&zone| is_safe::<D, N>(&views, zone)) else { return false };
    let in_zone = |simplex: &Simplex<N>| {
        let first = simplex.row(D);
        views[1..].iter().all(|view| ((view.row(2) * simplex - first).abs() - first * zone).max() <= 0.0)
    };
    matches!(search(&views, in_zone, |simplex| bounds(&views, simplex)), Finding::NothingLower)
}

/// The sizes of zone to try, widest first.
pub fn zones() -> impl Iterator<Item = f64> {
    (0..NARROWINGS).map(|i| WIDEST_ZONE * 0.6f64.powi(i))
}

/// How a [`search`] ended.
pub enum Finding<const N: usize> {
    NothingLower,
    Lower(SVector<f64, N>),
    Undecided,
}

/// Looks for a point of cost below 1 outside a zone, whose points have a positive last coordinate. The `views`
/// map a point to the numerators and denominators of the cost.
pub fn search<const R: usize, const N: usize>(
    views: &[SMatrix<f64, R, N>],
    in_zone: impl Fn(&Simplex<N>) -> bool,
    bounds: impl Fn(&Simplex<N>) -> Bounds,
) -> Finding<N> {
    let orthant = |signs: usize| {
        Simplex::from_diagonal(&SVector::from_fn(|axis, _| if signs >> axis & 1 == 0 { 1.0 } else { -1.0 }))
    };
    // Large simplices go first, so that a lower point shows early.
    let mut open: VecDeque<_> = (0..1 << (N - 1)).map(orthant).collect();
    for _ in 0..BUDGET.min(WORK / views.len()) {
        let Some(simplex) = open.pop_front() else { return Finding::NothingLower };
        let Bounds { lower, at_centre } = bounds(&simplex);
        if at_centre < 1.0 - SAME_COST {
            return Finding::Lower(simplex.column_sum());
        }
        if !(lower >= 1.0 || in_zone(&simplex)) {
            open.extend(halves(views, &simplex));
        }
    }
    Finding::Undecided
}

/// The views in coordinates where `x` is the origin, its cost and its denominators are 1, and a unit step
/// in any direction moves the images by 1.
fn centred<const D: usize, const N: usize>(views: &[View<N>], x: &SVector<f64, D>) -> Option<Vec<View<N>>> {
    let mut views = views.to_vec();
    let mut motion = SMatrix::<f64, D, D>::zeros();
    let mut cost = 0.0;
    for view in &mut views {
        let image = view.fixed_columns::<D>(0) * x + view.column(D);
        view.set_column(D, &image);
        *view /= image.z;
        let local = Local::<D>::new(view);
        motion += local.slope.tr_mul(&local.slope);
        cost += local.error.norm_squared();
    }
    let (whitening, unit) = (motion.cholesky()?.l(), cost.sqrt());
    for view in &mut views {
        let whitened = whitening.solve_lower_triangular(&view.fixed_columns::<D>(0).transpose())?;
        view.fixed_columns_mut::<D>(0).copy_from(&(whitened.transpose() * unit));
        view.fixed_rows_mut::<2>(0).unscale_mut(unit);
    }
    views.iter().flatten().all(|entry| entry.is_finite()).then_some(views)
}

/// A view whose denominator is 1 at the origin. Its error at `y` is `error + slope y / (1 + depth_slope·y)`.
struct Local<const D: usize> {
    error: Vector2<f64>,
    slope: SMatrix<f64, 2, D>,
    depth_slope: SVector<f64, D>,
}

impl<const D: usize> Local<D> {
    fn new<const N: usize>(view: &View<N>) -> Self {
        let (error, depth_slope) = (view.column(D).xy(), view.fixed_view::<1, D>(2, 0));
        Self {
            error,
            slope: view.fixed_view::<2, D>(0, 0) - error * depth_slope,
            depth_slope: depth_slope.transpose(),
        }
    }
}

/// Whether the origin is lowest among the points where every `r = depth_slope·y` is at most `zone` in size.
///
/// With `d = slope y`, `g = error·d` and `s = 1 / (1 + r)`, a squared error rises by
/// `s²|d|² + 2g - 2gr + 2sgr²`. The last term is at least `-κ (|d|² + |error|² r²)` for
/// `κ = zone / (1 - zone)`, which leaves a quadratic below the cost.
fn is_safe<const D: usize, const N: usize>(views: &[View<N>], zone: f64) -> bool {
    let kappa = zone / (1.0 - zone);
    let (mut gradient, mut quadratic) = (SVector::<f64, D>::zeros(), SMatrix::<f64, D, D>::zeros());
    for Local { error, slope, depth_slope } in views.iter().map(Local::<D>::new) {
        let half_gradient = slope.tr_mul(&error);
        gradient += half_gradient;
        quadratic += slope.tr_mul(&slope) * ((1.0 + zone).powi(-2) - kappa)
            - (half_gradient * depth_slope.transpose() + depth_slope * half_gradient.transpose())
            - depth_slope * depth_slope.transpose() * (kappa * error.norm_squared());
    }
    quadratic.cholesky().is_some_and(|factors| factors.solve(&gradient).dot(&gradient) <= SAME_COST)
}

#[inline(always)]
pub fn corners<const R: usize, const N: usize>(
    view: &SMatrix<f64, R, N>,
    simplex: &Simplex<N>,
) -> [SVector<f64, R>; N] {
    std::array::from_fn(|i| view * simplex.column(i))
}

pub struct Bounds {
    /// No point of the simplex costs less.
    pub lower: f64,
    pub at_centre: f64,
}

impl Bounds {
    /// From a constant below the cost, and the values at the corners of a linear function below it.
    pub fn better_of<const N: usize>(constant: f64, linear: [f64; N], at_centre: f64) -> Self {
        let linear =
            linear.into_iter().fold(f64::MAX, |least, sum| if sum.is_nan() { 0.0 } else { least.min(sum) });
        Self { lower: linear.max(constant), at_centre }
    }
}

/// The better of two bounds. The first takes each view's least error on its own, and holds across poles.
/// The second adds the views' tangents at the centre, whose slopes cancel near a minimum.
fn bounds<const N: usize>(views: &[View<N>], simplex: &Simplex<N>) -> Bounds {
    let (mut apart, mut together, mut at_centre) = (0.0, [0.0; N], 0.0);
    for view in views {
        let corners = corners(view, simplex);
        let centre = corners.iter().sum::<Vector3<f64>>() / N as f64;
        let least = least_squared_error(corners.map(|corner| (corner.xy(), corner.z.abs())), &centre.xy());
        apart += least;
        let inverse = 1.0 / centre.z;
        let error = centre.xy() * inverse;
        at_centre += error.norm_squared();
        let depths = corners.map(|corner| corner.z * inverse);
        if !depths.iter().all(|&depth| depth > 0.0 && depth.is_finite()) {
            together = together.map(|sum| sum + least);
            continue;
        }
        // The tangent is `|error|² + 2g / depth` with `g` linear, and `g / depth = g - (g / depth)(depth - 1)`.
        let (mut steepest, mut widest, mut rises) = (0.0f64, 0.0f64, [0.0; N]);
        for i in 0..N {
            rises[i] = error.dot(&(corners[i].xy() * inverse - error * depths[i]));
            steepest = steepest.max((rises[i] / depths[i]).abs());
            widest = widest.max((depths[i] - 1.0).abs());
        }
        for (sum, rise) in together.iter_mut().zip(rises) {
            *sum += error.norm_squared() + 2.0 * (rise - steepest * widest);
        }
    }
    Bounds::better_of(apart, together, at_centre)
}

/// The set `direction·n ≥ t |w|` is convex, so it holds the simplex if it holds the corners. Each is given
/// as `n` and `|w|`.
pub fn least_squared_error<const N: usize>(
    corners: [(Vector2<f64>, f64); N],
    direction: &Vector2<f64>,
) -> f64 {
    let reaches = corners.iter().map(|(numerator, size)| direction.dot(numerator) / size);
    // A corner at the camera's centre gives 0 / 0. It is in every such set, and `min` passes over it.
    let least = reaches.fold(f64::NAN, f64::min);
    if least > 0.0 { least * least / direction.norm_squared() } else { 0.0 }
}

/// Cuts the edge that is longest as the cameras see it, which keeps up with the slivers along a pole.
fn halves<const R: usize, const N: usize>(
    views: &[SMatrix<f64, R, N>],
    simplex: &Simplex<N>,
) -> [Simplex<N>; 2] {
    let mut lengths = [[0.0; N]; N];
    for view in views {
        let corners = corners(view, simplex);
        let scale = 1.0 / corners.iter().map(SVector::norm_squared).sum::<f64>();
        for j in 1..N {
            for i in 0..j {
                lengths[j][i] += (corners[i] - corners[j]).norm_squared() * scale;
            }
        }
    }
    let mut ends = [1, 0];
    for j in 2..N {
        for i in 0..j {
            if lengths[j][i] > lengths[ends[0]][ends[1]] {
                ends = [j, i];
            }
        }
    }
    let middle = (simplex.column(ends[0]) + simplex.column(ends[1])).normalize();
    ends.map(|end| {
        let mut half = *simplex;
        half.set_column(end, &middle);
        half
    })
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix3, Vector4};
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn cost<const N: usize>(views: &[View<N>], point: &SVector<f64, N>) -> f64 {
        views.iter().map(|view| view * point).map(|image| (image.xy() / image.z).norm_squared()).sum()
    }

    #[test]
    fn no_point_of_a_simplex_is_below_its_bound() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut draw = |_, _| rng.random_range(-1.0..1.0);
        for size in [1.0, 0.1, 0.001].repeat(300) {
            let views = [(); 3].map(|()| View::<4>::from_fn(&mut draw));
            let middle = Vector4::from_fn(&mut draw);
            let simplex =
                Simplex::from_columns(&[(); 4].map(|()| middle + Vector4::from_fn(&mut draw) * size));
            let Bounds { lower, at_centre } = bounds(&views, &simplex);
            assert!(size > 0.001 || lower > 0.2 * at_centre, "the bound is too weak to be of use");
            for _ in 0..50 {
                let weights = Vector4::from_fn(&mut draw).map(|weight| weight.powi(6));
                assert!(lower <= cost(&views, &(simplex * weights)) * (1.0 + 1e-12));
            }
        }
    }

    #[test]
    fn only_the_lower_of_two_close_minima_is_proved() {
        // The cost is (x - shift)² + y² + (1 + y²) / x², which has a minimum near x = 1 and one near -1.
        let shift = 1e-7;
        let views = [
            Matrix3::new(1.0, 0.0, -shift, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
            Matrix3::new(0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0),
        ];
        let proved = [1.0, -1.0, 1.01].map(|x| nothing_is_lower(&views, &Vector2::new(x + shift / 4.0, 0.0)));
        assert_eq!(proved, [true, false, false]);
    }
}
