//! Newton's method on the cost of a track in space.

use nalgebra::{Matrix3, Vector3};

use super::chart::{Chart, Term, affine};

/// A minimum is reached when a step promises to lower the cost by less than this share.
const NEGLIGIBLE_GAIN: f64 = 1e-13;

/// Where a descent ended.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    pub x: Vector3<f64>,
    /// Whether `x` is a local minimum, and not just the last point tried.
    pub converged: bool,
}

/// The point of the anchor's ray that best fits `terms`, by linear least squares.
pub fn start_on_ray(terms: impl Iterator<Item = Term>) -> Vector3<f64> {
    let (along, weight) = terms.fold((0.0, 0.0), |(along, weight), term| {
        let parallax = term.parallax();
        (along + parallax.dot(&term.numerator(&Vector3::zeros())), weight + parallax.norm_squared())
    });
    Vector3::new(0.0, 0.0, -along / weight)
}

/// Damped steps that never raise the cost.
pub fn descend(chart: &Chart, mut x: Vector3<f64>) -> Descent {
    const MAX_STEPS: usize = 100;
    const MAX_HALVINGS: usize = 30;
    let mut here = expand(chart, &x);
    for _ in 0..MAX_STEPS {
        let newton = solve_positive(&here.hessian, &here.gradient);
        let Some(mut step) = newton.or_else(|| solve_positive(&here.gauss_newton, &here.gradient)) else {
            break;
        };
        if newton.is_some() && step.dot(&here.gradient) <= NEGLIGIBLE_GAIN * here.cost + here.rounding {
            return Descent { x: x - step, converged: true };
        }
        let lower = (0..MAX_HALVINGS).find_map(|_| {
            let trial = x - step;
            step /= 2.0;
            Some((trial, expand(chart, &trial))).filter(|(_, there)| there.cost < here.cost)
        });
        match lower {
            Some(lower) => (x, here) = lower,
            None => break,
        }
    }
    Descent { x, converged: false }
}

/// The cost at a point, with half its first and second derivatives.
struct Expansion {
    cost: f64,
    /// How much of a change in `cost` may be rounding alone.
    rounding: f64,
    gradient: Vector3<f64>,
    hessian: Matrix3<f64>,
    gauss_newton: Matrix3<f64>,
}

fn expand(chart: &Chart, x: &Vector3<f64>) -> Expansion {
    let (mut cost, mut gradient) = (x.xy().norm_squared(), x.xy().push(0.0));
    let mut gauss_newton = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 0.0));
    let mut bending = Matrix3::zeros();
    let mut rounding = 0.0;
    for term in chart.terms() {
        let inverse = 1.0 / affine(&term.denominator, x);
        let depth_slope = term.denominator.xyz() * inverse;
        let mut half_gradient = Vector3::zeros();
        for numerator in &term.numerators {
            let error = affine(numerator, x) * inverse;
            let slope = numerator.xyz() * inverse - depth_slope * error;
            // The error is what is left of the disparity, so it carries the disparity's rounding.
            let blur = 4.0 * f64::EPSILON * (numerator.w * inverse).abs();
            rounding += blur * (2.0 * error.abs() + blur);
            cost += error * error;
            half_gradient += slope * error;
            gauss_newton += slope * slope.transpose();
        }
        gradient += half_gradient;
        bending += depth_slope * half_gradient.transpose();
    }
    Expansion {
        cost,
        rounding,
        gradient,
        hessian: gauss_newton - bending - bending.transpose(),
        gauss_newton,
    }
}

/// Solves a symmetric system by `L D Lᵀ`, if it is positive definite.
fn solve_positive(m: &Matrix3<f64>, b: &Vector3<f64>) -> Option<Vector3<f64>> {
    let (l21, l31) = (m.m21 / m.m11, m.m31 / m.m11);
    let (d2, m32) = (m.m22 - l21 * m.m21, m.m32 - l31 * m.m21);
    let l32 = m32 / d2;
    let d3 = m.m33 - l31 * m.m31 - l32 * m32;
    let b2 = b.y - l21 * b.x;
    let z = (b.z - l31 * b.x - l32 * b2) / d3;
    let y = b2 / d2 - l32 * z;
    (m.m11 > 0.0 && d2 > 0.0 && d3 > 0.0).then(|| Vector3::new(b.x / m.m11 - l21 * y - l31 * z, y, z))
}
