//! Fitting a plane to points.

use nalgebra::{Matrix3, Vector3};
use rand::rngs::ChaCha8Rng;
use rayon::prelude::*;

use super::estimate::Estimate;
use super::local_plane::{LocalPlane, tangents};
use super::scene::Scene;
use super::statistics::ransac;

/// The [`Estimate::chi_squared`] up to which RANSAC takes a point for an inlier: three standard deviations.
pub const INLIER_CHI_SQUARED: f64 = 9.0;

/// One Gauss-Newton step on the sum of the squared Mahalanobis distances, and how much it gains. `None` for points on a line.
pub fn step<'a>(
    flat: &LocalPlane,
    points: impl IntoIterator<Item = &'a Estimate>,
) -> Option<(LocalPlane, f64)> {
    let mut points = points.into_iter().peekable();
    let pivot = points.peek()?.projection(flat);
    let [across, along] = tangents(&flat.normal);
    let (mut hessian, mut gradient) = (Matrix3::zeros(), Vector3::zeros());
    for point in points {
        // Taking the lever at the projection accounts for the variance changing with the normal.
        let lever = point.projection(flat) - pivot;
        let slope = Vector3::new(lever.dot(&across), lever.dot(&along), 1.0);
        let weighted = slope / point.variance_along(&flat.normal);
        hessian += weighted * slope.transpose();
        gradient += weighted * flat.distance(&point.position);
    }
    let change = -hessian.cholesky()?.solve(&gradient);
    let normal = flat.normal + across * change.x + along * change.y;
    Some((LocalPlane::at(&(pivot - flat.normal * change.z), &normal)?, -change.dot(&gradient)))
}

/// The plane that most of the points lie on: RANSAC, then least squares on its inliers.
pub fn dominant(points: &[&Estimate], most_trials: usize, random: &mut ChaCha8Rng) -> Option<LocalPlane> {
    let through = |three: [&&Estimate; 3]| LocalPlane::through(three.map(|point| &point.position));
    let score =
        |flat: &LocalPlane, point: &&Estimate| (1.0 - point.chi_squared(flat) / INLIER_CHI_SQUARED).max(0.0);
    let mut flat = ransac(points, most_trials, random, through, score)?;
    for _ in 0..3 {
        let inliers = points.iter().copied().filter(|point| point.chi_squared(&flat) < INLIER_CHI_SQUARED);
        flat = step(&flat, inliers)?.0;
    }
    Some(flat)
}

/// Minimises the reprojection error over the plane and its points together. Linearising every track at
/// its projection makes [`step`] the Gauss-Newton step of that problem, with the points eliminated.
pub fn on_reprojection_error(scene: &Scene, mut flat: LocalPlane, mut points: Vec<Estimate>) -> LocalPlane {
    const STEPS: usize = 8;
    /// A step of a tenth of the plane's standard error leaves the next one thousands of times smaller.
    const CONVERGED: f64 = 0.01;
    let variance = points.iter().map(|point| point.pixel_variance).sum::<f64>() / points.len() as f64;
    points.iter_mut().for_each(|point| *point = point.with_noise(variance));
    for _ in 0..STEPS {
        points.par_iter_mut().for_each(|point| {
            let views = scene.pinhole_views(&scene.model.points[point.point].track);
            *point = point.linearised_at(&point.projection(&flat), &views).unwrap_or(*point);
        });
        let Some((better, gain)) = step(&flat, &points) else { break };
        flat = better;
        if gain < CONVERGED {
            break;
        }
    }
    flat
}
