//! Sums of quotients `Q / (u v)`, with `Q` quadratic and `u`, `v` affine in `(x, y)`.
//!
//! A point's cost is `x² + y²` plus such quotients with `u = v`, so with one pole each. A line's has two
//! conjugate poles in each. Up to a constant every general member of these families is such a cost. Their
//! parameters enter linearly, so a straight line between two members stays in the family. The equations
//! are the gradient itself, denominators and all: clearing them would add spurious roots on the poles.

use std::array::from_fn;

use nalgebra::{Complex, Vector3};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

/// A point of `ℂ²`.
pub type Point = [Complex<f64>; 2];

/// The coefficients of `x, y, 1` in an affine function.
pub type Affine = Vector3<Complex<f64>>;

/// One summand: `Q / w²` with one pole, or `Q / (u v)` with two.
#[derive(Clone, Copy, Debug)]
pub struct Quotient<const POLES: usize> {
    /// The entries `xx, xy, yy, x1, y1, 11` of the symmetric matrix of `Q`.
    pub quadratic: [Complex<f64>; 6],
    pub poles: [Affine; POLES],
}

impl<const POLES: usize> Quotient<POLES> {
    /// Whether the cost has `x² + y²` for its first view, in place of a quotient.
    pub const IS_ANCHORED: bool = POLES == 1;

    /// With `Q = a² + b²`.
    pub fn of_squares([a, b]: [Affine; 2], poles: [Affine; POLES]) -> Self {
        let entries = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];
        Self { quadratic: entries.map(|(i, j)| a[i] * a[j] + b[i] * b[j]), poles }
    }

    /// The coefficients are smaller than a target's, which spreads the work evenly along the line to it.
    pub fn random(rng: &mut ChaCha8Rng) -> Self {
        Self {
            quadratic: from_fn(|_| random_phase(rng) * 0.1),
            poles: from_fn(|_| Affine::from_fn(|_, _| random_phase(rng) * 0.27)),
        }
    }

    /// The same function with its poles multiplied by `factor`. A line from here takes another route to
    /// the same end: the "gamma trick".
    pub fn rescaled(&self, factor: Complex<f64>) -> Self {
        Self { quadratic: self.quadratic.map(|q| q * factor * factor), poles: self.poles.map(|w| w * factor) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self {
            quadratic: from_fn(|i| self.quadratic[i] - other.quadratic[i]),
            poles: from_fn(|i| self.poles[i] - other.poles[i]),
        }
    }

    fn denominator_at_origin(&self) -> Complex<f64> {
        self.poles[0].z * self.poles[POLES - 1].z
    }

    /// Half the derivative along an axis.
    fn slope_at_origin(&self, axis: usize) -> Complex<f64> {
        let pole_slope = self.poles.iter().map(|w| w[axis] / w.z).sum::<Complex<f64>>() / POLES as f64;
        (self.quadratic[3 + axis] - self.quadratic[5] * pole_slope) / self.denominator_at_origin()
    }
}

/// A point of the unit circle, made without the platform's trigonometry.
pub fn random_phase(rng: &mut ChaCha8Rng) -> Complex<f64> {
    let half = Complex::new(1.0, rng.random_range(-1.0..1.0));
    half * half / if rng.random() { half.norm_sqr() } else { -half.norm_sqr() }
}

/// A random member with `terms` summands that has a critical point at the origin.
pub fn random_with_root_at_origin<const POLES: usize>(
    terms: usize,
    rng: &mut ChaCha8Rng,
) -> Vec<Quotient<POLES>> {
    let mut cost: Vec<_> = (0..terms).map(|_| Quotient::random(rng)).collect();
    for axis in 0..2 {
        let total: Complex<f64> = cost.iter().map(|term| term.slope_at_origin(axis)).sum();
        for term in &mut cost {
            term.quadratic[3 + axis] -= total * term.denominator_at_origin() / terms as f64;
        }
    }
    cost
}

/// Whether a point is on a pole or at infinity but for rounding. A degenerate cost has critical points there only
/// because its coefficients are rounded.
pub fn is_on_pole<const POLES: usize>(cost: &[Quotient<POLES>], &[x, y]: &Point) -> bool {
    const SQUARED_ROUNDING: f64 = 1e-26;
    let point = Affine::new(x, y, Complex::ONE);
    let is_on =
        |w: &Affine| w.dot(&point).norm_sqr() <= SQUARED_ROUNDING * w.norm_squared() * point.norm_squared();
    is_on(&Affine::z()) || cost.iter().flat_map(|term| &term.poles).any(is_on)
}

/// Whether two critical points of `cost` are one. Near a pole they crowd together, so they must also
/// agree in their distance from each pole.
pub fn coincide<const POLES: usize>(cost: &[Quotient<POLES>], a: &Point, b: &Point) -> bool {
    const SQUARED_TOLERANCE: f64 = 1e-12;
    let [dx, dy] = [a[0] - b[0], a[1] - b[1]];
    dx.norm_sqr() + dy.norm_sqr() <= SQUARED_TOLERANCE * (1.0 + a[0].norm_sqr() + a[1].norm_sqr())
        && cost.iter().flat_map(|term| &term.poles).all(|w| {
            (w.x * dx + w.y * dy).norm_sqr() <= SQUARED_TOLERANCE * (w.x * a[0] + w.y * a[1] + w.z).norm_sqr()
        })
}
