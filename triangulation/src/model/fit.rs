//! Fitting a plane to points.

use nalgebra::{Matrix3, Vector3};
use rand::rngs::ChaCha8Rng;
use rayon::prelude::*;

use super::estimate::Estimate;
use super::flat::{Flat, tangents};
use super::scene::Scene;
use super::statistics::consensus;

/// The [`Estimate::misfit`] up to which RANSAC takes a point for an inlier: three standard deviations.
pub const INLIER_MISFIT: f64 = 9.0;

/// One Gauss-Newton step on the sum of the misfits, and how much it gains. `None` for points on a line.
pub fn step<'a>(flat: &Flat, points: impl IntoIterator<Item = &'a Estimate>) -> Option<(Flat, f64)> {
    let mut points = points.into_iter().peekable();
    let pivot = points.peek()?.foot(flat);
    let [across, along] = tangents(&flat.normal);
    let (mut hessian, mut gradient) = (Matrix3::zeros(), Vector3::zeros());
    for point in points {
        // Taking the lever at the foot accounts for the variance changing with the normal.
        let lever = point.foot(flat) - pivot;
        let slope = Vector3::new(lever.dot(&across), lever.dot(&along), 1.0);
        let weighted = slope / point.variance_along(&flat.normal);
        hessian += weighted * slope.transpose();
        gradient += weighted * flat.distance(&point.position);
    }
    let change = -hessian.cholesky()?.solve(&gradient);
    let normal = flat.normal + across * change.x + along * change.y;
    Some((Flat::at(&(pivot - flat.normal * change.z), &normal)?, -change.dot(&gradient)))
}

/// The plane that most of the points lie on: RANSAC, then least squares on its inliers.
pub fn dominant(points: &[&Estimate], most_trials: usize, random: &mut ChaCha8Rng) -> Option<Flat> {
    let through = |three: [&&Estimate; 3]| Flat::through(three.map(|point| &point.position));
    let score = |flat: &Flat, point: &&Estimate| (1.0 - point.misfit(flat) / INLIER_MISFIT).max(0.0);
    let mut flat = consensus(points, most_trials, random, through, score)?;
    for _ in 0..3 {
        let inliers = points.iter().copied().filter(|point| point.misfit(&flat) < INLIER_MISFIT);
        flat = step(&flat, inliers)?.0;
    }
    Some(flat)
}

/// Minimises the reprojection error over the plane and its points together. Linearising every track at
/// its foot makes [`step`] the Gauss-Newton step of that problem, with the points eliminated.
pub fn on_reprojection_error(scene: &Scene, mut flat: Flat, mut points: Vec<Estimate>) -> Flat {
    const STEPS: usize = 8;
    /// A step of a tenth of the plane's standard error leaves the next one thousands of times smaller.
    const CONVERGED: f64 = 0.01;
    let variance = points.iter().map(|point| point.pixel_variance).sum::<f64>() / points.len() as f64;
    points.iter_mut().for_each(|point| *point = point.with_noise(variance));
    for _ in 0..STEPS {
        points.par_iter_mut().for_each(|point| {
            let sightings = scene.sightings(&scene.model.points[point.point].track);
            *point = point.linearised_at(&point.foot(&flat), &sightings).unwrap_or(*point);
        });
        let Some((better, gain)) = step(&flat, &points) else { break };
        flat = better;
        if gain < CONVERGED {
            break;
        }
    }
    flat
}
