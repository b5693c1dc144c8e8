//! The records of a model, field for field as COLMAP stores them.

use std::collections::HashMap;

use nalgebra::{Isometry3, Quaternion, Translation3, UnitQuaternion};

use crate::Camera;

/// A sparse reconstruction. Every list is in file order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The calibrations.
    pub cameras: Vec<Camera>,
    /// The posed images.
    pub images: Vec<Image>,
    /// The 3D points.
    pub points: Vec<Point>,
    /// The rigs; empty in a three-file model, as written before COLMAP 3.12.
    pub rigs: Vec<Rig>,
    /// The frames; empty in a three-file model.
    pub frames: Vec<Frame>,
}

impl Model {
    /// The transformation from world to camera of each image, in the order of [`Model::images`].
    ///
    /// Like COLMAP, this prefers the poses of an image's frame and rig to [`Image::pose`].
    pub fn poses(&self) -> Vec<Isometry3<f64>> {
        let rigs: HashMap<u32, &Rig> = self.rigs.iter().map(|rig| (rig.id, rig)).collect();
        let mut rigged = HashMap::new();
        for frame in &self.frames {
            for &(sensor, image) in frame.data.iter().filter(|(s, _)| s.kind == SensorKind::Camera) {
                if let Some(mount) = rigs.get(&frame.rig).and_then(|rig| rig.sensor_from_rig(sensor)) {
                    rigged.insert(image, mount * frame.pose.isometry());
                }
            }
        }
        let pose = |image: &Image| rigged.get(&u64::from(image.id)).copied().unwrap_or(image.pose.isometry());
        self.images.iter().map(pose).collect()
    }
}

/// A rigid transformation, `x' = R x + t`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// `R` as a Hamilton quaternion `w x y z`, not necessarily of unit length.
    pub rotation: [f64; 4],
    /// `t`.
    pub translation: [f64; 3],
}

impl Pose {
    /// The transformation, with the quaternion normalised.
    pub fn isometry(&self) -> Isometry3<f64> {
        let [w, x, y, z] = self.rotation;
        let rotation = UnitQuaternion::new_normalize(Quaternion::new(w, x, y, z));
        Isometry3::from_parts(Translation3::from(self.translation), rotation)
    }
}

impl From<Isometry3<f64>> for Pose {
    fn from(isometry: Isometry3<f64>) -> Self {
        let q = isometry.rotation;
        Self { rotation: [q.w, q.i, q.j, q.k], translation: isometry.translation.vector.into() }
    }
}

/// A posed image and its keypoints.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    /// `IMAGE_ID`.
    pub id: u32,
    /// World to camera. In a model with frames this is only a copy: see [`Model::poses`].
    pub pose: Pose,
    /// The id of its [`Camera`].
    pub camera: u32,
    /// The file name, in no fixed encoding.
    pub name: Vec<u8>,
    /// The keypoints. Tracks refer to them by position.
    pub keypoints: Vec<Keypoint>,
}

impl Image {
    /// Whether COLMAP reads the whole name from a text model. It stops at the first white space, though
    /// it writes such names whole, as this crate does.
    pub fn has_text_safe_name(&self) -> bool {
        !self.name.iter().any(|byte| matches!(byte, b' ' | b'\t'..=b'\r'))
    }
}

/// A feature in an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Keypoint {
    /// Its position as measured, with lens distortion. The first pixel's centre is (0.5, 0.5).
    pub pixel: [f64; 2],
    /// The id of the [`Point`] that it shows, or [`Keypoint::NO_POINT`].
    pub point: u64,
}

impl Keypoint {
    /// The [`Keypoint::point`] of a keypoint that was not triangulated; `-1` in text files.
    pub const NO_POINT: u64 = u64::MAX;
}

/// A 3D point and the keypoints that show it.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// `POINT3D_ID`.
    pub id: u64,
    /// World coordinates.
    pub position: [f64; 3],
    /// Red, green and blue.
    pub color: [u8; 3],
    /// The mean reprojection error in pixels; -1 if unknown.
    pub error: f64,
    /// Its observations. One image may be listed more than once.
    pub track: Vec<TrackEntry>,
}

/// One observation of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TrackEntry {
    /// The id of the [`Image`].
    pub image: u32,
    /// The position in [`Image::keypoints`], from 0.
    pub keypoint: u32,
}

/// What kind of device a sensor is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SensorKind {
    /// A [`Camera`].
    Camera,
    /// An inertial measurement unit.
    Imu,
}

impl SensorKind {
    /// Each kind with its name in text files, in the order of its number in binary files.
    pub(crate) const NAMES: [(Self, &'static str); 2] = [(Self::Camera, "CAMERA"), (Self::Imu, "IMU")];
}

/// A sensor of a rig.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sensor {
    /// Its kind.
    pub kind: SensorKind,
    /// Its id among the sensors of that kind.
    pub id: u32,
}

/// Sensors that move together.
#[derive(Clone, Debug, PartialEq)]
pub struct Rig {
    /// `RIG_ID`.
    pub id: u32,
    /// The sensors with their poses (sensor from rig), where known. The first is the reference:
    /// it defines the rig's coordinates, and no pose is stored for it.
    pub sensors: Vec<(Sensor, Option<Pose>)>,
}

impl Rig {
    fn sensor_from_rig(&self, sensor: Sensor) -> Option<Isometry3<f64>> {
        match self.sensors.iter().position(|(mounted, _)| *mounted == sensor)? {
            0 => Some(Isometry3::identity()),
            index => self.sensors[index].1.map(|pose| pose.isometry()),
        }
    }
}

/// What a rig recorded at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// `FRAME_ID`.
    pub id: u32,
    /// The id of its [`Rig`].
    pub rig: u32,
    /// World to rig.
    pub pose: Pose,
    /// Each sensor with the id of its measurement, which for a camera is an image id.
    pub data: Vec<(Sensor, u64)>,
}
