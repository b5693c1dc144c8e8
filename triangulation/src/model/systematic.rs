//! Parting the keypoints' noise from the errors of the cameras.
//!
//! A wrong pose or lens displaces neighbouring keypoints alike. That raises the reprojection errors, but
//! it bends a surface and does not roughen it, so it is no noise that a plane could take out. Each
//! residual is therefore predicted from its neighbours in the image, and only the rest counts as noise.

use std::collections::BTreeMap;

use nalgebra::{Matrix2x3, Vector2, Vector3};

use super::estimate::Estimate;
use super::neighbours::{Regression, nearest};
use super::noise::Noise;
use super::scene::Scene;
use super::statistics::median;

/// Where the cameras cause more than this share of the squared residuals, they also bend surfaces by
/// as much as the noise scatters them, and a plane that fits is as likely a slice of uneven ground.
pub const MOST_SYSTEMATIC_SHARE: f64 = 1.0 / 3.0;

/// The squared residuals of one image, each over its point's variance.
#[derive(Clone, Copy, Default)]
pub struct ImageErrors {
    pub observations: usize,
    pub total: f64,
    /// What neighbours do not predict.
    pub unpredicted: f64,
}

impl ImageErrors {
    /// Whether the share is too large, in an image with enough observations to show it.
    pub fn is_poor(&self) -> bool {
        const LEAST_OBSERVATIONS: usize = 30;
        self.observations >= LEAST_OBSERVATIONS && self.systematic_share() > MOST_SYSTEMATIC_SHARE
    }

    pub fn systematic_share(&self) -> f64 {
        if self.total > 0.0 { 1.0 - self.unpredicted / self.total } else { 0.0 }
    }

    pub fn add(&mut self, other: &Self) {
        self.observations += other.observations;
        self.total += other.total;
        self.unpredicted += other.unpredicted;
    }
}

/// One observation of a point at its optimum.
struct Linearised {
    image: u32,
    pixel: Vector2<f64>,
    jacobian: Matrix2x3<f64>,
    residual: Vector2<f64>,
    predicted: Vector2<f64>,
}

/// Finds the predictable part of the residuals of points that lie close together.
/// The estimates are for a noise of one pixel, and `noise` was fitted to their whole residuals.
pub fn separate(scene: &Scene, cell: &mut [Estimate], noise: &Noise) -> BTreeMap<u32, ImageErrors> {
    let mut tracks: Vec<_> = cell.iter().map(|estimate| linearise(scene, estimate)).collect();
    predict(&mut tracks);
    let mut regression = Regression::default();
    for (track, estimate) in tracks.iter_mut().zip(&*cell) {
        // What a move of the point would absorb is not in its residual.
        let gradient: Vector3<f64> = track.iter().map(|seen| seen.jacobian.tr_mul(&seen.predicted)).sum();
        let (shift, variance) = (estimate.covariance * gradient, noise.variance_of(&estimate.residual));
        for seen in track {
            seen.predicted -= seen.jacobian * shift;
            regression
                .add(seen.residual.dot(&seen.predicted) / variance, seen.predicted.norm_squared() / variance);
        }
    }
    let (slope, mut images) = (regression.slope(), BTreeMap::<_, ImageErrors>::new());
    for (track, estimate) in tracks.iter().zip(&mut *cell) {
        let (variance, mut squares) = (noise.variance_of(&estimate.residual), 0.0);
        for seen in track {
            let rest = (seen.residual - seen.predicted * slope).norm_squared();
            squares += rest;
            let total = seen.residual.norm_squared() / variance;
            images.entry(seen.image).or_default().add(&ImageErrors {
                observations: 1,
                total,
                unpredicted: rest / variance,
            });
        }
        estimate.unpredicted_squares = squares;
    }
    images
}

fn linearise(scene: &Scene, estimate: &Estimate) -> Vec<Linearised> {
    let linearise = |entry| {
        let view = scene.pinhole_view(entry)?;
        let (residual, jacobian) = view.linearised(&estimate.position)?;
        let pixel = scene.keypoint(entry)?;
        Some(Linearised { image: view.image, pixel, jacobian, residual, predicted: Vector2::zeros() })
    };
    scene.model.points[estimate.point].track.iter().filter_map(linearise).collect()
}

/// Predicts each residual by the median of its neighbours', which a false match does not sway.
fn predict(tracks: &mut [Vec<Linearised>]) {
    let mut observations: Vec<_> = tracks.iter_mut().flatten().collect();
    observations.sort_by_key(|seen| seen.image);
    for image in observations.chunk_by_mut(|a, b| a.image == b.image) {
        for index in 0..image.len() {
            let near = nearest(&image[index].pixel, image.iter().map(|seen| seen.pixel));
            let middle = |axis: usize| {
                let upper = |sign: f64| median(near.iter().map(|&other| sign * image[other].residual[axis]));
                (upper(1.0).unwrap_or(0.0) - upper(-1.0).unwrap_or(0.0)) / 2.0
            };
            image[index].predicted = Vector2::new(middle(0), middle(1));
        }
    }
}
