//! Newton's method on the cost of a track.

use nalgebra::Vector2;

use super::chart::{Terms, affine, fit};

/// A minimum is reached when a step promises to lower the cost by less than this share. That step is
/// still taken, which squares the error once more.
const NEGLIGIBLE_GAIN: f64 = 1e-13;

/// A symmetric 2x2 matrix.
#[derive(Clone, Copy, Debug)]
pub struct Symmetric {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Symmetric {
    #[inline(always)]
    pub fn determinant(&self) -> f64 {
        self.xx * self.yy - self.xy * self.xy
    }

    #[inline(always)]
    pub fn is_positive(&self) -> bool {
        self.xx > 0.0 && self.determinant() > 0.0
    }

    #[inline(always)]
    fn solve(&self, b: &Vector2<f64>) -> Vector2<f64> {
        Vector2::new(self.yy * b.x - self.xy * b.y, self.xx * b.y - self.xy * b.x) / self.determinant()
    }
}

/// The cost at a point, with half its first and second derivatives.
pub struct Expansion {
    pub cost: f64,
    pub gradient: Vector2<f64>,
    pub hessian: Symmetric,
    /// The part of `hessian` that is always positive.
    gauss_newton: Symmetric,
    /// `Σ |∇w / w|²`, which bounds how fast `hessian` changes.
    squared_depth_slope: f64,
}

#[inline(always)]
pub fn expand(terms: impl Terms, x: &Vector2<f64>) -> Expansion {
    let (mut cost, mut gradient) = (x.norm_squared(), *x);
    let mut gauss_newton = Symmetric { xx: 1.0, xy: 0.0, yy: 1.0 };
    let (mut hessian, mut squared_depth_slope) = (gauss_newton, 0.0);
    for term in terms {
        let [a, b] = &term.numerators;
        let inverse = 1.0 / affine(&term.denominator, x);
        let (error_a, error_b) = (affine(a, x) * inverse, affine(b, x) * inverse);
        let depth_slope = term.denominator.xy() * inverse;
        let (slope_a, slope_b) =
            (a.xy() * inverse - depth_slope * error_a, b.xy() * inverse - depth_slope * error_b);
        let half_gradient = slope_a * error_a + slope_b * error_b;
        let xx = slope_a.x * slope_a.x + slope_b.x * slope_b.x;
        let xy = slope_a.x * slope_a.y + slope_b.x * slope_b.y;
        let yy = slope_a.y * slope_a.y + slope_b.y * slope_b.y;
        cost += error_a * error_a + error_b * error_b;
        gradient += half_gradient;
        squared_depth_slope += depth_slope.norm_squared();
        gauss_newton =
            Symmetric { xx: gauss_newton.xx + xx, xy: gauss_newton.xy + xy, yy: gauss_newton.yy + yy };
        hessian.xx += xx - 2.0 * depth_slope.x * half_gradient.x;
        hessian.xy += xy - (depth_slope.x * half_gradient.y + depth_slope.y * half_gradient.x);
        hessian.yy += yy - 2.0 * depth_slope.y * half_gradient.y;
    }
    Expansion { cost, gradient, hessian, gauss_newton, squared_depth_slope }
}

/// Undamped steps from the anchor's observation: the whole solve for ordinary noise.
#[inline(always)]
pub fn from_anchor(terms: impl Terms) -> Option<Vector2<f64>> {
    const MAX_STEPS: usize = 8;
    const SHORT: f64 = 1e-4;
    let mut x = Vector2::zeros();
    for _ in 0..MAX_STEPS {
        let here = expand(terms.clone(), &x);
        let step = here.hessian.solve(&here.gradient);
        x -= step;
        // After a short step that gains `gain`, the next would gain at most about `(3 depth_slope gain)²`. When
        // that is below the cost's rounding, a pass is saved.
        let gain = step.dot(&here.gradient);
        let next_gain = 9.0 * here.squared_depth_slope * gain * gain;
        if gain <= NEGLIGIBLE_GAIN * here.cost
            || (gain <= SHORT * here.cost && next_gain <= f64::EPSILON * here.cost)
        {
            return here.hessian.is_positive().then_some(x);
        }
    }
    None
}

/// Where a descent ended.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    pub x: Vector2<f64>,
    pub cost: f64,
    /// Whether `x` is a local minimum, and not just the last point tried.
    pub converged: bool,
}

/// Damped steps that never raise the cost.
pub fn descend(terms: impl Terms, mut x: Vector2<f64>) -> Descent {
    const MAX_STEPS: usize = 200;
    const MAX_HALVINGS: i32 = 40;
    let mut converged = false;
    for _ in 0..MAX_STEPS {
        let here = expand(terms.clone(), &x);
        let convex = here.hessian.is_positive();
        let step = if convex { here.hessian } else { here.gauss_newton }.solve(&here.gradient);
        if convex && step.dot(&here.gradient).abs() <= NEGLIGIBLE_GAIN * here.cost {
            x -= step;
            converged = true;
            break;
        }
        let mut trials = (0..MAX_HALVINGS).map(|halvings| x - step * 0.5f64.powi(halvings));
        match trials.find(|trial| fit(terms.clone(), trial).cost < here.cost) {
            Some(lower) => x = lower,
            None => break,
        }
    }
    Descent { x, cost: fit(terms, &x).cost, converged }
}

/// The squared length of a move from `x`, relative to the distance from the poles and to the image's
/// `focal_length`: the scales on which the cost changes its shape.
pub fn relative_length(terms: impl Terms, focal_length: f64, x: &Vector2<f64>, step: &Vector2<f64>) -> f64 {
    let towards_poles =
        terms.map(|term| (term.denominator.xy().dot(step) / affine(&term.denominator, x)).powi(2));
    step.norm_squared() / (x.norm_squared() + focal_length * focal_length) + towards_poles.sum::<f64>()
}

/// Undamped steps to the critical point near `x`, of any kind, with the Hessian there.
pub fn polish(
    terms: impl Terms,
    focal_length: f64,
    mut x: Vector2<f64>,
) -> Option<(Vector2<f64>, Symmetric)> {
    const MAX_STEPS: usize = 20;
    const CONVERGED: f64 = 1e-15;
    let mut last_length = f64::INFINITY;
    for _ in 0..MAX_STEPS {
        let here = expand(terms.clone(), &x);
        let step = here.hessian.solve(&here.gradient);
        let length = relative_length(terms.clone(), focal_length, &x, &step);
        if !length.is_finite() {
            break;
        }
        x -= step;
        // Two small steps in a row are no accident, and the second leaves only rounding.
        if length.max(last_length) < CONVERGED {
            return Some((x, here.hessian));
        }
        last_length = length;
    }
    None
}
