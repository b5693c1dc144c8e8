//! Which errors count towards a point's variance: those of its keypoints, or of the calibration too.
//!
//! A slightly wrong lens or pose bends a flat surface, and does not average out over a long track. The
//! images cannot tell such a bend from true relief. The benefit of the doubt goes only to a scene that
//! is one smooth sheet throughout, such as a calibration target: elsewhere it would let relief pass for
//! a wall.

use nalgebra::{Matrix3, Vector2};
use planetri_colmap::Model;

use super::estimate::Estimate;
use super::fit::{INLIER_CHI_SQUARED, dominant};
use super::local_plane::{LocalPlane, tangents};
use super::neighbours::Regression;
use super::noise::Noise;
use super::statistics::random_stream;

/// The variance that the calibration leaves in a point with an endless track, over the square of the
/// distance that the noise spans at its depth.
const SHARED_VARIANCE: f64 = 4.0;
const LEAST_SHARE_IN_SHEET: f64 = 0.93;
/// The most that a target's offsets may scatter about their neighbours', in variances of the keypoints.
/// Relief as large as the noise gives about 1.7, since only inliers count.
const MOST_ROUGHNESS: f64 = 1.6;

/// Gives estimates their covariance.
pub struct Variances<'a> {
    pub model: &'a Model,
    /// Fitted to the whole residuals.
    pub total: Noise,
    /// Fitted to what neighbours do not predict.
    pub keypoints: Noise,
}

impl Variances<'_> {
    pub fn of_keypoints(&self, estimate: &Estimate) -> Estimate {
        estimate.with_noise(self.keypoints.variance_of(&estimate.unpredicted()))
    }

    pub fn of_all_errors(&self, estimate: &Estimate) -> Estimate {
        estimate.with_noise(self.total.variance_of(&estimate.residual))
    }

    pub fn of_target(&self, estimate: &Estimate) -> Estimate {
        self.widened(self.of_all_errors(estimate))
    }

    /// Whether one plane holds nearly all the points once the calibration is allowed for, and they are no
    /// rougher than the keypoints alone explain.
    pub fn is_flat_target(&self, estimates: &[Estimate]) -> bool {
        const SAMPLE_SIZE: usize = 500;
        const TRIALS: usize = 50;
        if !self.total.is_fairly_even() {
            return false;
        }
        let sample = || estimates.iter().step_by(estimates.len() / SAMPLE_SIZE + 1);
        let wide: Vec<_> = sample().map(|estimate| self.of_target(estimate)).collect();
        let Some(flat) = dominant(&wide.iter().collect::<Vec<_>>(), TRIALS, &mut random_stream(0, 0)) else {
            return false;
        };
        let inliers = sample().zip(&wide).filter(|(_, wide)| wide.chi_squared(&flat) < INLIER_CHI_SQUARED);
        let narrow: Vec<_> = inliers.map(|(estimate, _)| self.widened(self.of_keypoints(estimate))).collect();
        narrow.len() as f64 >= LEAST_SHARE_IN_SHEET * wide.len() as f64
            && roughness(&narrow, &flat) < MOST_ROUGHNESS
    }

    fn widened(&self, estimate: Estimate) -> Estimate {
        // Each observation adds to this trace twice the inverse square of the distance that the noise spans.
        let trace =
            estimate.covariance.try_inverse().map_or(f64::INFINITY, |information| information.trace());
        // Two observations have averaged nothing yet.
        let further = self.model.points[estimate.point].track.len() as f64 - 2.0;
        let variance = SHARED_VARIANCE * 2.0 * further / trace;
        Estimate { covariance: estimate.covariance + Matrix3::identity() * variance, ..estimate }
    }
}

/// The mean square of the offsets from the plane that neighbours do not predict, in standard deviations.
fn roughness(points: &[Estimate], flat: &LocalPlane) -> f64 {
    let [u, v] = tangents(&flat.normal);
    let sample = |point: &Estimate| {
        let at = point.projection(flat);
        point.sample(flat, Vector2::new(u.dot(&at), v.dot(&at)))
    };
    let samples: Vec<_> = points.iter().map(sample).collect();
    let pairs: Vec<_> = samples.iter().map(|sample| (sample.offset, sample.predicted_by(&samples))).collect();
    let mut regression = Regression::default();
    pairs.iter().for_each(|(own, predicted)| regression.add(own * predicted, predicted * predicted));
    let slope = regression.slope();
    pairs.iter().map(|(own, predicted)| (own - slope * predicted).powi(2)).sum::<f64>() / pairs.len() as f64
}
