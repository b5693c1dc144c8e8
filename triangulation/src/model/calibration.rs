//! Errors that come from the calibration rather than from the keypoints.
//!
//! Noise averages out over a long track, but a slightly wrong lens or pose does not, so a flat target
//! that twenty images see looks many standard deviations thick. The images cannot tell that from true
//! relief. The benefit of the doubt goes only to a scene that is one sheet throughout: elsewhere it
//! would let shallow relief pass for a wall.

use nalgebra::Matrix3;
use planetri_colmap::Model;

use super::estimate::Estimate;
use super::fit::{INLIER_CHI_SQUARED, dominant};
use super::statistics::random_stream;

/// The variance that flaws leave in a point with an endless track, over the square of the distance that
/// the noise spans at its depth.
const SHARED_VARIANCE: f64 = 4.0;
const LEAST_SHARE_IN_SHEET: f64 = 0.95;

/// Widens the covariances, if one plane then holds nearly all the points.
pub fn widen_covariances(model: &Model, estimates: &mut [Estimate]) {
    const SAMPLE_SIZE: usize = 500;
    const TRIALS: usize = 50;
    let widen = |estimate: &Estimate| widened(estimate, model.points[estimate.point].track.len());
    let sample: Vec<_> = estimates.iter().step_by(estimates.len() / SAMPLE_SIZE + 1).map(widen).collect();
    let Some(flat) = dominant(&sample.iter().collect::<Vec<_>>(), TRIALS, &mut random_stream(0, 0)) else {
        return;
    };
    let inliers = sample.iter().filter(|point| point.chi_squared(&flat) < INLIER_CHI_SQUARED).count();
    if inliers as f64 >= LEAST_SHARE_IN_SHEET * sample.len() as f64 {
        estimates.iter_mut().for_each(|estimate| *estimate = widen(estimate));
    }
}

fn widened(estimate: &Estimate, observations: usize) -> Estimate {
    // Each observation adds to this trace twice the inverse square of the distance that the noise spans.
    let trace = estimate.covariance.try_inverse().map_or(f64::INFINITY, |information| information.trace());
    // Two observations have averaged nothing yet.
    let variance = SHARED_VARIANCE * 2.0 * (observations as f64 - 2.0) / trace;
    Estimate { covariance: estimate.covariance + Matrix3::identity() * variance, ..*estimate }
}
