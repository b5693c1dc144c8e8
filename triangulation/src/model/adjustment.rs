//! Telling from a model whether its bundle adjustment had a robust loss.
//!
//! Under a robust loss a point gives way to its better observations, so a point with a large residual
//! stands apart from its least-squares optimum. Under the plain loss it stands on it.

use nalgebra::Vector3;

use super::estimate::Estimate;
use super::noise::Noise;
use super::scene::Scene;
use super::statistics::median;

/// The share of the points, those with the largest residuals, that are looked at.
const WORST_SHARE: f64 = 0.05;
const LEAST_WORST_POINTS: usize = 5;
/// A cost this near to the optimum's, as a share of it, is that of least squares.
const SAME_COST: f64 = 1e-3;

/// Whether the residuals have outliers and were still fitted by plain least squares, which lets those
/// pull the cameras. The estimates are for a noise of one pixel.
pub fn is_not_robust(scene: &Scene, estimates: &[Estimate], noise: &Noise) -> bool {
    // Two observations cannot outvote each other, so both losses put their point in one place.
    let mut long: Vec<_> = estimates.iter().filter(|estimate| estimate.residual.freedom > 1.0).collect();
    let worst = (WORST_SHARE * long.len() as f64) as usize;
    if worst < LEAST_WORST_POINTS || !noise.has_heavy_tails() {
        return false;
    }
    let variance = |estimate: &Estimate| estimate.residual.squares / estimate.residual.freedom;
    long.select_nth_unstable_by(worst, |a, b| variance(b).total_cmp(&variance(a)));
    let excess = |estimate: &&Estimate| {
        let apart =
            Vector3::from(scene.model.points[estimate.point].position) - scene.origin - estimate.position;
        Some(apart.dot(&estimate.covariance.cholesky()?.solve(&apart)) / estimate.residual.squares)
    };
    // Exact data has heavy tails of rounding errors, which lie below the least noise.
    variance(long[worst]) > noise.typical().powi(2)
        && median(long[..worst].iter().filter_map(excess)).is_some_and(|excess| excess < SAME_COST)
}
