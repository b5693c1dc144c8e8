//! Telling a plane from a facet of a curved surface.

use nalgebra::{Matrix6, Vector6};

use super::estimate::Estimate;
use super::fit::INLIER_CHI_SQUARED;
use super::patch::Patch;

/// Chi-squared with three degrees of freedom exceeds this once in a thousand times.
const SIGNIFICANT_GAIN: f64 = 16.3;
/// In degrees, root mean square. The flaws of a calibration bend a true plane by less.
const LEAST_TURN: f64 = 3.0;

/// Whether a quadric that turns noticeably explains the points over the patch significantly better than
/// the plane does. Those must include the points around its members: any surface is flat close up.
/// A quadric can also round off a crease or a step, but only at the expense of the members.
pub fn is_curved(patch: &Patch, points: &[&Estimate], members: &[&Estimate]) -> bool {
    const STEPS: usize = 6;
    let sample = |point: &&Estimate| {
        let ([x, y], deviation) = (
            patch.coordinates(&point.projection(&patch.flat)),
            point.variance_along(&patch.flat.normal).sqrt(),
        );
        let terms = Vector6::new(1.0, x, y, x * x, x * y, y * y) / deviation;
        Sample { place: [x, y], terms, offset: patch.flat.distance(&point.position) / deviation }
    };
    let samples: Vec<_> = points.iter().map(sample).collect();
    let inliers = |height: Vector6<f64>| {
        samples.iter().filter(move |sample| sample.chi_squared(&height) < INLIER_CHI_SQUARED)
    };

    let mut height = Vector6::zeros();
    for _ in 0..STEPS {
        let (mut normal, mut right) = (Matrix6::zeros(), Vector6::zeros());
        for sample in inliers(height) {
            normal += sample.terms * sample.terms.transpose();
            right += sample.terms * sample.offset;
        }
        let Some(factor) = normal.cholesky() else { return false };
        height = factor.solve(&right);
    }
    let gain = |sample: &Sample| {
        sample.offset.powi(2).min(INLIER_CHI_SQUARED) - sample.chi_squared(&height).min(INLIER_CHI_SQUARED)
    };
    let squared_turn = |&Sample { place: [x, y], .. }: &Sample| {
        patch.slope([2.0 * height[3] * x + height[4] * y, height[4] * x + 2.0 * height[5] * y]).powi(2)
    };
    let turn = (inliers(height).map(squared_turn).sum::<f64>() / inliers(height).count() as f64).sqrt();
    turn > LEAST_TURN.to_radians()
        && samples.iter().map(gain).sum::<f64>() > SIGNIFICANT_GAIN
        && members.iter().map(|member| gain(&sample(member))).sum::<f64>() > -SIGNIFICANT_GAIN
}

/// A point's offset from the plane and the monomials of its place, both in standard deviations.
struct Sample {
    place: [f64; 2],
    terms: Vector6<f64>,
    offset: f64,
}

impl Sample {
    fn chi_squared(&self, height: &Vector6<f64>) -> f64 {
        (self.offset - self.terms.dot(height)).powi(2)
    }
}
