//! The geometry shared by all camera models: a projection, then a distortion, then a scale and shift.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Matrix2, Vector2, Vector3};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lens {
    pub projection: Projection,
    pub distortion: Distortion,
    pub focal: Vector2<f64>,
    pub centre: Vector2<f64>,
}

impl Lens {
    pub fn project(&self, point: &Vector3<f64>) -> Option<Vector2<f64>> {
        let distorted = self.distortion.apply(self.projection.apply(point)?);
        let pixel = distorted.component_mul(&self.focal) + self.centre;
        pixel.iter().all(|x| x.is_finite()).then_some(pixel)
    }

    pub fn ray(&self, pixel: &Vector2<f64>) -> Option<Vector3<f64>> {
        let distorted = (pixel - self.centre).component_div(&self.focal);
        let ray = self.projection.invert(self.distortion.invert(distorted)?)?.normalize();
        ray.iter().all(|x| x.is_finite()).then_some(ray)
    }
}

/// From a direction to ideal image coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    Perspective,
    /// The radius is the angle from the axis, which may exceed a right angle.
    Equidistant,
    /// The enhanced unified model.
    Unified {
        alpha: f64,
        beta: f64,
    },
    /// Longitude and latitude.
    Spherical,
}

impl Projection {
    fn apply(self, point: &Vector3<f64>) -> Option<Vector2<f64>> {
        let (across, z) = (point.xy(), point.z);
        let divisor = match self {
            Self::Perspective => z,
            Self::Equidistant => match across.norm() {
                0.0 => z,
                radius => radius / radius.atan2(z),
            },
            Self::Unified { alpha, beta } => {
                alpha * (beta * across.norm_squared() + z * z).sqrt() + (1.0 - alpha) * z
            }
            Self::Spherical => return Some(Vector2::new(point.x.atan2(z), point.y.atan2(point.x.hypot(z)))),
        };
        (divisor > 0.0).then(|| across / divisor)
    }

    fn invert(self, ideal: Vector2<f64>) -> Option<Vector3<f64>> {
        match self {
            Self::Perspective => Some(ideal.push(1.0)),
            Self::Equidistant => match ideal.norm() {
                0.0 => Some(Vector3::z()),
                angle => (angle < PI).then(|| (ideal * (angle.sin() / angle)).push(angle.cos())),
            },
            Self::Unified { alpha, beta } => {
                let s = beta * ideal.norm_squared();
                let root = (1.0 - (2.0 * alpha - 1.0) * s).sqrt();
                Some(ideal.push((1.0 - alpha * alpha * s) / (alpha * root + 1.0 - alpha)))
            }
            Self::Spherical => (ideal.y.abs() <= FRAC_PI_2).then(|| {
                Vector3::new(ideal.y.cos() * ideal.x.sin(), ideal.y.sin(), ideal.y.cos() * ideal.x.cos())
            }),
        }
    }
}

/// Coefficients of powers of the squared radius, from the first power up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polynomial {
    pub numerator: [f64; 6],
    pub denominator: [f64; 3],
    pub tangential: [f64; 2],
    pub prism: [[f64; 2]; 2],
}

impl Polynomial {
    pub fn radial(coefficients: &[f64]) -> Self {
        let mut polynomial = Self::default();
        polynomial.numerator[..coefficients.len()].copy_from_slice(coefficients);
        polynomial
    }

    fn scale(&self, at: Vector2<f64>) -> f64 {
        let s = at.norm_squared();
        (1.0 + series(&self.numerator, s)) / (1.0 + series(&self.denominator, s))
    }

    fn shift(&self, at: Vector2<f64>) -> Vector2<f64> {
        let (u, v, s) = (at.x, at.y, at.norm_squared());
        let [p1, p2] = self.tangential;
        Vector2::new(
            2.0 * p1 * u * v + p2 * (s + 2.0 * u * u) + series(&self.prism[0], s),
            2.0 * p2 * u * v + p1 * (s + 2.0 * v * v) + series(&self.prism[1], s),
        )
    }
}

fn series(coefficients: &[f64], s: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, k| (sum + k) * s)
}

/// From ideal to distorted image coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Distortion {
    None,
    /// Radial and other terms, all taken at the ideal point.
    Joint(Polynomial),
    /// Radial terms, then the others taken at their result.
    RadialFirst(Polynomial),
    FieldOfView(f64),
    Division(f64),
}

impl Distortion {
    fn apply(&self, ideal: Vector2<f64>) -> Vector2<f64> {
        match *self {
            Self::None => ideal,
            Self::Joint(ref terms) => ideal * terms.scale(ideal) + terms.shift(ideal),
            Self::RadialFirst(ref terms) => {
                let scaled = ideal * terms.scale(ideal);
                scaled + terms.shift(scaled)
            }
            Self::FieldOfView(omega) => ideal * field_of_view_scale(omega, ideal.norm_squared()),
            Self::Division(k) => ideal * (2.0 / (1.0 + (1.0 - 4.0 * k * ideal.norm_squared()).sqrt())),
        }
    }

    /// Newton's method from the image centre. A polynomial folds back far from the centre, and
    /// what lies past the fold is a spurious root, so a step is halved until it lands before it.
    fn invert(&self, distorted: Vector2<f64>) -> Option<Vector2<f64>> {
        const STEPS: usize = 100;
        const HALVINGS: i32 = 30;
        if *self == Self::None {
            return Some(distorted);
        }
        let (mut ideal, mut miss, mut step) = (Vector2::zeros(), distorted, distorted);
        for _ in 0..STEPS {
            if miss.norm() <= 1e-11 * (1.0 + distorted.norm()) {
                return Some(ideal + step);
            }
            (ideal, miss, step) = (0..HALVINGS).find_map(|halvings| {
                let next = ideal + step * 0.5f64.powi(halvings);
                let next_miss = distorted - self.apply(next);
                let slope = self.jacobian(next);
                let unfolded = slope.determinant() > 0.0 && slope.trace() > 0.0;
                let better = unfolded && next_miss.norm_squared() < miss.norm_squared();
                better.then(|| Some((next, next_miss, slope.try_inverse()? * next_miss)))?
            })?;
        }
        None
    }

    fn jacobian(&self, at: Vector2<f64>) -> Matrix2<f64> {
        const STEP: f64 = 1e-7;
        let here = self.apply(at);
        Matrix2::from_columns(
            &[Vector2::x(), Vector2::y()].map(|axis| (self.apply(at + axis * STEP) - here) / STEP),
        )
    }
}

fn field_of_view_scale(omega: f64, s: f64) -> f64 {
    // For a small angle COLMAP uses this expression, which is not the limit of the general one.
    // Calibrations were fitted with it, so it is the one to invert.
    if omega * omega < 1e-4 {
        return 1.0 + omega * omega * (s / 3.0 - 1.0 / 12.0);
    }
    let slope = 2.0 * (omega / 2.0).tan();
    match s.sqrt() {
        0.0 => slope / omega,
        radius => (radius * slope).atan() / (radius * omega),
    }
}
