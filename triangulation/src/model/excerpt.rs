//! Whole models without planes: cutting images out, triangulating in space, and measuring.

use nalgebra::Vector3;
use planetri_colmap::{Keypoint, Model, Point, TrackEntry};
use rayon::prelude::*;

use super::scene::{Scene, triangulate};

/// The model that these images alone would give: the points that all of them see, each at the
/// unconstrained optimum of its first observation in each image.
///
/// `images` are image ids, and the result has them in that order. It has no rigs or frames; their
/// poses go into the images.
pub fn excerpt(model: &Model, images: &[u32]) -> Model {
    let mut cut = Model::default();
    let poses = model.poses();
    for index in images.iter().filter_map(|&id| model.images.iter().position(|image| image.id == id)) {
        let mut image = model.images[index].clone();
        image.pose = poses[index].into();
        image.keypoints.iter_mut().for_each(|keypoint| keypoint.point = Keypoint::NO_POINT);
        cut.images.push(image);
    }
    let is_used = |id| cut.images.iter().any(|image| image.camera == id);
    cut.cameras = model.cameras.iter().filter(|camera| is_used(camera.id())).cloned().collect();

    let scene = Scene::new(&cut);
    let retriangulate = |point: &Point| {
        let first_in = |&id: &u32| point.track.iter().find(|entry| entry.image == id).copied();
        let track = images.iter().map(first_in).collect::<Option<Vec<TrackEntry>>>()?;
        let local = triangulate(&scene.pinhole_views(&track), None)?.point.coords;
        let error = scene.mean_error(&track, &local)?;
        Some(Point {
            id: point.id,
            position: (local + scene.origin).into(),
            color: point.color,
            error,
            track,
        })
    };
    cut.points = model.points.par_iter().filter_map(retriangulate).collect();
    for point in &cut.points {
        for (image, entry) in cut.images.iter_mut().zip(&point.track) {
            image.keypoints[entry.keypoint as usize].point = point.id;
        }
    }
    cut
}

/// Moves every point to its unconstrained optimum, where it has one in front of its cameras.
pub fn retriangulate(model: &mut Model) {
    let scene = Scene::new(model);
    let optimum = |point: &Point| {
        let local = triangulate(&scene.pinhole_views(&point.track), None)?.point.coords;
        Some(((local + scene.origin).into(), scene.mean_error(&point.track, &local)?))
    };
    let optima: Vec<_> = model.points.par_iter().map(optimum).collect();
    for (point, optimum) in model.points.iter_mut().zip(optima) {
        (point.position, point.error) = optimum.unwrap_or((point.position, point.error));
    }
}

/// Each point's mean reprojection error in pixels, computed anew: the stored one may be stale.
/// `None` for a point with no track, or one that a camera cannot see.
pub fn reprojection_errors(model: &Model) -> Vec<Option<f64>> {
    let scene = Scene::new(model);
    let error =
        |point: &Point| scene.mean_error(&point.track, &(Vector3::from(point.position) - scene.origin));
    model.points.par_iter().map(error).collect()
}
