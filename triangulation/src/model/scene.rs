//! A COLMAP model as pinhole geometry about a local origin.

use std::collections::HashMap;

use nalgebra::{Isometry3, Matrix2, Matrix2x3, Matrix3, Matrix3x4, Point2, Vector2, Vector3};
use planetri_colmap::{Camera, Image, Model, TrackEntry};

use super::local_plane::{LocalPlane, tangents};
use super::statistics::median;
use crate::{Cameras, Method, Observation, Options, Rig, Triangulation};

/// The model, indexed. Positions are measured from `origin`, so map coordinates cost no precision.
pub struct Scene<'a> {
    pub model: &'a Model,
    pub origin: Vector3<f64>,
    views: HashMap<u32, View<'a>>,
}

struct View<'a> {
    index: usize,
    camera: &'a Camera,
    pose: Matrix3x4<f64>,
}

/// One observation as a pinhole camera and an image point. The camera is scaled and sheared so that
/// near the observation its residuals are those in the real, distorted image. Undistorting alone
/// would weigh the rim of a fisheye many times too heavily.
#[derive(Clone, Copy)]
pub struct PinholeView {
    pub image: u32,
    pub camera: Matrix3x4<f64>,
    pub pixel: Point2<f64>,
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model) -> Self {
        let poses = model.poses();
        let centre = |pose: &Isometry3<f64>| pose.inverse().translation.vector;
        let origin = Vector3::from_fn(|i, _| median(poses.iter().map(|pose| centre(pose)[i])).unwrap_or(0.0));
        let cameras: HashMap<_, _> = model.cameras.iter().map(|camera| (camera.id(), camera)).collect();
        let views = model.images.iter().zip(&poses).enumerate().filter_map(|(index, (image, pose))| {
            let local =
                Isometry3::from_parts((pose.rotation * (origin - centre(pose))).into(), pose.rotation);
            let pose = local.to_matrix().fixed_rows::<3>(0).into_owned();
            Some((image.id, View { index, camera: cameras.get(&image.camera)?, pose }))
        });
        Self { model, origin, views: views.collect() }
    }

    /// An image with its camera and pose.
    pub fn view(&self, image: u32) -> Option<(&Image, &Camera, &Matrix3x4<f64>)> {
        self.views.get(&image).map(|view| (&self.model.images[view.index], view.camera, &view.pose))
    }

    fn observation(&self, entry: &TrackEntry) -> Option<(&View<'a>, Vector2<f64>)> {
        let view = self.views.get(&entry.image)?;
        Some((view, self.model.images[view.index].keypoints.get(entry.keypoint as usize)?.pixel.into()))
    }

    /// The pixel as measured.
    pub fn keypoint(&self, entry: &TrackEntry) -> Option<Vector2<f64>> {
        Some(self.observation(entry)?.1)
    }

    /// The observations of a track that can be undistorted.
    pub fn pinhole_views(&self, track: &[TrackEntry]) -> Vec<PinholeView> {
        let mut views = Vec::with_capacity(track.len());
        views.extend(track.iter().filter_map(|entry| self.pinhole_view(entry)));
        views
    }

    pub fn pinhole_view(&self, entry: &TrackEntry) -> Option<PinholeView> {
        const STEP: f64 = 1e-6;
        let (view, pixel) = self.observation(entry)?;
        let ray = view.camera.ray(&pixel)?;
        // A fisheye sees past 90 degrees, where no image plane reaches: turn the pinhole to face the ray.
        let ([right, down], forward) = if view.camera.is_perspective() {
            ([Vector3::x(), Vector3::y()], Vector3::z())
        } else {
            (tangents(&ray), ray)
        };
        let seen = ray / ray.dot(&forward);
        let slope = |along: Vector3<f64>| Some(view.camera.residual(&(seen + along * STEP), &pixel)? / STEP);
        let magnify = Matrix2::from_columns(&[slope(right)?, slope(down)?]).to_homogeneous();
        let intrinsics = magnify * Matrix3::from_columns(&[right, down, forward]).transpose();
        Some(PinholeView {
            image: entry.image,
            camera: intrinsics * view.pose,
            pixel: (intrinsics * seen).xy().into(),
        })
    }

    /// COLMAP's `ERROR`: the mean reprojection error of `position` over a track.
    pub fn mean_error(&self, track: &[TrackEntry], position: &Vector3<f64>) -> Option<f64> {
        let distances = track.iter().map(|entry| {
            let (view, pixel) = self.observation(entry)?;
            view.camera.reprojection_error(&(view.pose * position.push(1.0)), &pixel)
        });
        distances.sum::<Option<f64>>().map(|sum| sum / track.len() as f64).filter(|mean| mean.is_finite())
    }
}

/// The optimal point, on `flat` if there is one. `None` unless it is in front of every camera.
pub fn triangulate(views: &[PinholeView], flat: Option<&LocalPlane>) -> Option<Triangulation> {
    let cameras = Cameras::new(&views.iter().map(|seen| seen.camera).collect::<Vec<_>>()).ok()?;
    let track: Vec<_> =
        views.iter().enumerate().map(|(view, seen)| Observation::new(view, seen.pixel)).collect();
    let found = match flat {
        Some(flat) => {
            Rig::from_cameras(cameras, flat.equation()).ok()?.triangulate(&track, &Options::default())
        }
        None => cameras.triangulate(&track, Method::Auto),
    };
    found.ok().filter(|found| views.iter().all(|seen| seen.depth(&found.point.coords) > 0.0))
}

impl PinholeView {
    /// The residual of a point in front of the camera, and its Jacobian.
    pub fn linearised(&self, position: &Vector3<f64>) -> Option<(Vector2<f64>, Matrix2x3<f64>)> {
        let image = Some(self.camera * position.push(1.0)).filter(|image| image.z > 0.0)?;
        let projected = image.xy() / image.z;
        let jacobian =
            self.camera.fixed_view::<2, 3>(0, 0) - projected * self.camera.fixed_view::<1, 3>(2, 0);
        Some((projected - self.pixel.coords, jacobian / image.z))
    }

    pub fn depth(&self, position: &Vector3<f64>) -> f64 {
        (self.camera * position.push(1.0)).z
    }
}
