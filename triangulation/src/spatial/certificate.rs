//! Proofs that a stationary point in space is the global minimum.
//!
//! The general one follows the proof for the plane, with one more step. The anchor confines any point as good as `x`
//! to a disc in its image, and the view with the most parallax confines its inverse depth. If no pole
//! meets that cylinder, the errors are quasiconvex on it and their squares sum to at most `2ρ²` between
//! the two points. For a direction `v`, let `s²` be the squared image motion in those two views, and let
//! `|∇w · v| ≤ κ s |w|` in every view. Half the second derivative of the cost along `v` is then at least
//! `s² (1 - 2κρ - 2κ²ρ²)`, which is positive for `κρ < (√3 - 1) / 2`.

use nalgebra::{Vector2, Vector3, Vector4};

use super::chart::{Chart, Term, affine};

/// `(√3 - 1) / 2`, rounded down.
const MAX_BEND: f64 = 0.366;

/// Bounds from one view on the inverse depth of a point as good as `x`.
struct DepthBound {
    /// How far its inverse depth is from that of `x`.
    reach: f64,
    /// `|Δλ| ≤ per_motion · s` for every direction there.
    per_motion: f64,
}

pub fn holds(chart: &Chart, x: &Vector3<f64>, cost: f64) -> bool {
    let mut terms = chart.terms();
    matches!((terms.next(), terms.next()), (Some(term), None) if lagrangian_is_convex(&term, x))
        || cost_is_convex(chart, x, cost)
}

/// The test for two views, which every strict global minimum passes (the S-lemma). The errors `z` of any
/// point satisfy the epipolar equation `g(z) = 0`. At a stationary point `z + μ ∇g = 0`, and if
/// `|z|² + 2 μ g(z)` is convex, that is its minimum over all `z`.
fn lagrangian_is_convex(term: &Term, x: &Vector3<f64>) -> bool {
    let camera = term.camera();
    let fundamental = camera.column(2).cross_matrix() * camera.remove_column(2);
    let fundamental = fundamental / fundamental.amax();
    let (first, second) = (x.xy(), term.numerator(x) / affine(&term.denominator, x));
    let (slope_first, slope_second) =
        (fundamental.tr_mul(&second.push(1.0)).xy(), (fundamental * first.push(1.0)).xy());
    let errors = Vector4::new(first.x, first.y, second.x, second.y);
    let slope = Vector4::new(slope_first.x, slope_first.y, slope_second.x, slope_second.y);
    let multiplier = -errors.dot(&slope) / slope.norm_squared();
    let [[a, c, _], [b, d, _], _]: [[f64; 3]; 3] = (fundamental * multiplier).into();
    let largest_singular_value =
        (Vector2::new(a + d, b - c).norm() + Vector2::new(a - d, b + c).norm()) / 2.0;
    (errors + slope * multiplier).norm_squared() <= 1e-14 * errors.norm_squared()
        && largest_singular_value < 1.0 - 1e-5
}

/// The test for any number of views, as derived above.
fn cost_is_convex(chart: &Chart, x: &Vector3<f64>, cost: f64) -> bool {
    let rho = cost.sqrt();
    let radius = rho + x.xy().norm();
    let bounds = chart.terms().filter_map(|term| depth_bound(&term, x, rho, radius));
    let Some(depth) = bounds.min_by(|a, b| a.per_motion.total_cmp(&b.per_motion)) else { return false };
    chart.terms().all(|Term { denominator, .. }| {
        let (sideways, forward) = (denominator.xy().norm(), denominator.z.abs());
        let least = affine(&denominator, x).abs() - sideways * radius - forward * depth.reach;
        (sideways + forward * depth.per_motion) * rho < MAX_BEND * least
    })
}

/// From `|n| ≤ ρ |w|`, which holds on either side of the pole.
fn depth_bound(term: &Term, x: &Vector3<f64>, rho: f64, radius: f64) -> Option<DepthBound> {
    let [a, b] = &term.numerators;
    let (sideways, forward) = (term.denominator.xy().norm(), term.denominator.z.abs());
    let parallax = term.parallax().norm() - rho * forward;
    let drift = (a.xy().norm_squared() + b.xy().norm_squared()).sqrt() + rho * sideways;
    let w = affine(&term.denominator, x).abs();
    let reach = (term.numerator(x).norm() + rho * w + drift * radius) / parallax;
    let greatest_w = w + sideways * radius + forward * reach;
    let per_motion = (greatest_w * greatest_w + drift * drift).sqrt() / parallax;
    (parallax > 0.0 && per_motion.is_finite()).then_some(DepthBound { reach, per_motion })
}
