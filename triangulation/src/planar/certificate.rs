//! Proofs that a stationary point is the global minimum.
//!
//! Let `x` be stationary with cost `ρ²`, and `y` any point as good. Both lie within `ρ` of the anchor's
//! observation. If no pole comes that near, each error `|e|` is quasiconvex on the segment between them,
//! so there `|e|² ≤ max(|e(x)|², |e(y)|²)`, and the sum over all views is at most `2ρ²`. With
//! `k = ∇w / w`, half the second derivative of `|e|²` along a unit vector is at least `-|k|² |e|²`, and
//! the anchor adds 1. So if `Σ |k|² |e|² < 1` the cost is strictly convex on the segment, and `y = x`.

use super::chart::Terms;

/// Keeps the inequalities clear of rounding.
const MARGIN: f64 = 1.0 - 1e-6;

/// The test for ordinary noise: every pole is at least `(1 + √2) ρ` away, so that `2ρ² |k|² < 1`.
#[inline(always)]
pub fn poles_are_far(mut terms: impl Terms, cost: f64) -> bool {
    let squared_reach = (3.0 + 2.0 * std::f64::consts::SQRT_2) / MARGIN * cost;
    terms.all(|term| squared_reach * term.denominator.xy().norm_squared() < term.denominator.z.powi(2))
}
