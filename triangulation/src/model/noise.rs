//! The image noise, learnt from the reprojection errors.
//!
//! Features differ: a large blurred one is placed less exactly than a sharp corner. So each point has
//! a variance of its own, drawn from a scaled inverse chi-squared distribution that is fitted to the
//! whole model by maximum likelihood.

use super::estimate::{Estimate, Residual};
use super::statistics::median;

/// In pixels. Exact synthetic data would otherwise make rounding errors decide.
const LEAST_NOISE: f64 = 1e-4;
/// The degrees of freedom tried, from heavy tails to one variance for all points.
const TAILS: [f64; 9] = [2.0, 3.0, 4.0, 6.0, 10.0, 20.0, 50.0, 200.0, 2000.0];
const MOST_SAMPLES: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Noise {
    /// The typical variance of an image coordinate.
    variance: f64,
    /// How many residuals of a point's own it takes to outweigh `variance`.
    weight: f64,
    /// A small model says little about its noise, which is therefore taken at its upper confidence bound.
    allowance: f64,
}

impl Noise {
    pub fn fit(estimates: &[Estimate], residual: fn(&Estimate) -> Residual) -> Option<Self> {
        let stride = estimates.len().div_ceil(MOST_SAMPLES).max(1);
        let sample: Vec<_> = estimates.iter().step_by(stride).map(residual).collect();
        let start = median(sample.iter().map(|r| r.squares / r.freedom))?;
        let freedom: f64 = estimates.iter().map(|estimate| estimate.residual.freedom).sum();
        let allowance = 1.0 + 2.0 * (2.0 / freedom).sqrt();
        let fits =
            TAILS.map(|weight| Self { variance: start, weight, allowance }.with_best_variance(&sample));
        let scored = fits.map(|noise| (noise.log_likelihood(&sample), noise));
        scored.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, noise)| noise)
    }

    /// The typical standard deviation of an image coordinate, in pixels.
    pub fn typical(&self) -> f64 {
        self.variance.sqrt()
    }

    /// Whether the features are about as much alike as the corners of a printed pattern.
    pub fn is_fairly_even(&self) -> bool {
        self.weight >= 4.0
    }

    /// Whether large residuals are far more common than in a Gaussian.
    pub fn has_heavy_tails(&self) -> bool {
        self.weight <= 6.0
    }

    /// The variance of the image coordinates of the point that left `residual`: near its posterior median.
    pub fn variance_of(&self, residual: &Residual) -> f64 {
        self.allowance * self.pooled_squares(residual) / (self.weight + residual.freedom - 1.0)
    }

    fn pooled_squares(&self, residual: &Residual) -> f64 {
        self.weight * self.variance + residual.squares
    }

    /// The likelihood is stationary where the variance is this weighted mean of the residuals.
    fn with_best_variance(mut self, sample: &[Residual]) -> Self {
        for _ in 0..30 {
            self.variance = self.variance.max(LEAST_NOISE * LEAST_NOISE);
            let (mut squares, mut freedom) = (0.0, 0.0);
            for residual in sample {
                let trust = self.variance * (self.weight + residual.freedom) / self.pooled_squares(residual);
                squares += trust * residual.squares;
                freedom += residual.freedom;
            }
            self.variance = (squares / freedom).max(LEAST_NOISE * LEAST_NOISE);
        }
        self
    }

    fn log_likelihood(&self, sample: &[Residual]) -> f64 {
        let prior = self.weight / 2.0;
        let shared = prior * (self.weight * self.variance).ln() - libm::lgamma(prior);
        let each = |residual: &Residual| {
            let posterior = prior + residual.freedom / 2.0;
            shared + libm::lgamma(posterior) - posterior * self.pooled_squares(residual).ln()
        };
        sample.iter().map(each).sum()
    }
}
