//! The family of costs `x² + y² + Σ Q(x, y) / w(x, y)²`, with `Q` quadratic and `w` affine.
//!
//! Every triangulation cost is in it, and up to a constant every general member is one. Its parameters
//! enter linearly, so a straight line between two members stays in the family. The equations are the
//! gradient itself, denominators and all: clearing them would add spurious roots on the poles.

use nalgebra::{Complex, Vector3};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

/// A point of `ℂ²`.
pub type Point = [Complex<f64>; 2];

/// One summand `Q / w²`.
#[derive(Clone, Copy, Debug)]
pub struct Quotient {
    /// The entries `xx, xy, yy, x1, y1, 11` of the symmetric matrix of `Q`.
    pub quadratic: [Complex<f64>; 6],
    /// The coefficients of `x, y, 1` in `w`.
    pub pole: [Complex<f64>; 3],
}

impl Quotient {
    /// `(a² + b²) / w²` for real affine functions.
    pub fn of_squares([a, b]: &[Vector3<f64>; 2], w: &Vector3<f64>) -> Self {
        let entries = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];
        Self {
            quadratic: entries.map(|(i, j)| (a[i] * a[j] + b[i] * b[j]).into()),
            pole: [w.x.into(), w.y.into(), w.z.into()],
        }
    }

    /// The coefficients are smaller than a target's, which spreads the work evenly along the line to it.
    pub fn random(rng: &mut ChaCha8Rng) -> Self {
        Self {
            quadratic: std::array::from_fn(|_| random_phase(rng) * 0.1),
            pole: std::array::from_fn(|_| random_phase(rng) * 0.27),
        }
    }

    /// The same function with `w` multiplied by `factor`. A line from here takes another route to the
    /// same end: the "gamma trick".
    pub fn rescaled(&self, factor: Complex<f64>) -> Self {
        Self { quadratic: self.quadratic.map(|q| q * factor * factor), pole: self.pole.map(|w| w * factor) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self {
            quadratic: std::array::from_fn(|i| self.quadratic[i] - other.quadratic[i]),
            pole: std::array::from_fn(|i| self.pole[i] - other.pole[i]),
        }
    }
}

/// A point of the unit circle, made without the platform's trigonometry.
pub fn random_phase(rng: &mut ChaCha8Rng) -> Complex<f64> {
    let half = Complex::new(1.0, rng.random_range(-1.0..1.0));
    half * half / if rng.random() { half.norm_sqr() } else { -half.norm_sqr() }
}

/// A random member with `terms` summands that has a critical point at the origin.
pub fn random_with_root_at_origin(terms: usize, rng: &mut ChaCha8Rng) -> Vec<Quotient> {
    let mut cost: Vec<_> = (0..terms).map(|_| Quotient::random(rng)).collect();
    for axis in 0..2 {
        let slope = |Quotient { quadratic: q, pole: w }: &Quotient| {
            (q[3 + axis] - q[5] * w[axis] / w[2]) / (w[2] * w[2])
        };
        let total: Complex<f64> = cost.iter().map(slope).sum();
        for Quotient { quadratic, pole } in &mut cost {
            quadratic[3 + axis] -= total * pole[2] * pole[2] / terms as f64;
        }
    }
    cost
}

/// Whether two critical points of `cost` are one. Near a pole they crowd together, so they must also
/// agree in their distance from each pole.
pub fn coincide(cost: &[Quotient], a: &Point, b: &Point) -> bool {
    const SQUARED_TOLERANCE: f64 = 1e-12;
    let [dx, dy] = [a[0] - b[0], a[1] - b[1]];
    dx.norm_sqr() + dy.norm_sqr() <= SQUARED_TOLERANCE * (1.0 + a[0].norm_sqr() + a[1].norm_sqr())
        && cost.iter().all(|Quotient { pole: w, .. }| {
            (w[0] * dx + w[1] * dy).norm_sqr()
                <= SQUARED_TOLERANCE * (w[0] * a[0] + w[1] * a[1] + w[2]).norm_sqr()
        })
}
