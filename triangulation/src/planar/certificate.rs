//! Proofs that a stationary point is the global minimum.
//!
//! Let `x` be stationary with cost `ρ²`, and `y` any point as good. Both lie within `ρ` of the anchor's
//! observation. If no pole comes that near, each error `|e|` is quasiconvex on the segment between them,
//! so there `|e|² ≤ max(|e(x)|², |e(y)|²)`, and the sum over all views is at most `2ρ²`. With
//! `k = ∇w / w`, half the second derivative of `|e|²` along a unit vector is at least `-|k|² |e|²`, and
//! the anchor adds 1. So if `Σ |k|² |e|² < 1` the cost is strictly convex on the segment, and `y = x`.

use nalgebra::Vector2;

use super::cells::{Region, regions};
use super::chart::{Term, Terms, affine};

/// Keeps the inequalities clear of rounding.
const MARGIN: f64 = 1.0 - 1e-6;

/// The test for ordinary noise: every pole is at least `(1 + √2) ρ` away, so that `2ρ² |k|² < 1`.
#[inline(always)]
pub fn poles_are_far(terms: impl Terms, cost: f64) -> bool {
    let squared_reach = (3.0 + 2.0 * std::f64::consts::SQRT_2) / MARGIN * cost;
    let mut far = true;
    for Term { denominator, .. } in terms {
        far &= squared_reach * denominator.xy().norm_squared() < denominator.z * denominator.z;
    }
    far
}

/// The sharper test. It bounds `|k|` only on the polygon where `y` can be, and uses the errors of `x`.
pub fn convex_on_sublevel_set(terms: &[Term], x: &Vector2<f64>, cost: f64) -> bool {
    let Some([region]) = &regions(terms, cost, 8).and_then(|all| <[Region; 1]>::try_from(all).ok()) else {
        return false;
    };
    let (mut from_x, mut steepest) = (0.0, 0.0f64);
    for term in terms {
        let side = affine(&term.denominator, x).signum();
        let least = region
            .corners
            .iter()
            .map(|corner| side * affine(&term.denominator, corner))
            .fold(f64::MAX, f64::min);
        if least <= 0.0 {
            return false;
        }
        let squared_depth_slope = term.denominator.xy().norm_squared() / (least * least);
        from_x += squared_depth_slope * term.squared_error(x);
        steepest = steepest.max(squared_depth_slope);
    }
    from_x + steepest * cost < MARGIN
}
