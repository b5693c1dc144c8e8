//! Relief that neighbours reveal.
//!
//! Noise is independent from point to point, and the shape of a surface is not. So each point is left
//! out in turn, and its offset from the plane is predicted from its neighbours'. Where that beats the
//! plane's own prediction, zero, the surface is uneven, however large the noise is thought to be.

use nalgebra::Vector2;

use super::neighbours::nearest;

/// In standard deviations. A point farther from the plane belongs to another surface.
const FARTHEST_NEIGHBOUR: f64 = 4.0;
/// The share of an offset that neighbours do not predict, and that is yet taken for relief.
const ROUGH_SHARE: f64 = 0.25;
/// A smaller expected loss, in variances, is within the error of the prediction.
const NEGLIGIBLE_LOSS: f64 = 0.3;

/// A point above a plane.
#[derive(Clone, Copy)]
pub struct Sample {
    pub place: Vector2<f64>,
    /// Its signed distance from the plane, in standard deviations.
    pub offset: f64,
    pub deviation: f64,
}

impl Sample {
    pub fn is_near_plane(&self) -> bool {
        self.offset.abs() < FARTHEST_NEIGHBOUR
    }

    /// The offset that the nearest of `others` predict for it: their weighted mean.
    pub fn predicted_by(&self, others: &[Self]) -> f64 {
        let near = nearest(&self.place, others.iter().map(|other| other.place));
        let sum: f64 = near.iter().map(|&i| others[i].offset / others[i].deviation).sum();
        let weights: f64 = near.iter().map(|&i| others[i].deviation.powi(-2)).sum();
        if weights > 0.0 { sum / weights / self.deviation } else { 0.0 }
    }

    /// Whether the plane is expected to be farther from the truth than the point is, where the surface
    /// stands off it by `relief`. For a true offset `t`, the squared error goes from `(offset - t)²` to `t²`.
    pub fn loses_by_moving(&self, relief: f64) -> bool {
        let expected = relief + ROUGH_SHARE * (self.offset - relief);
        self.offset * (2.0 * expected - self.offset) > NEGLIGIBLE_LOSS
    }
}
