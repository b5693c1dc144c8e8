//! Two solvers behind the traits of `sample-consensus`. This is all that a RANSAC crate needs of them.

use std::array::from_fn;

use nalgebra::{Isometry3, Matrix3, Point3, Rotation3, Vector3};
use sample_consensus::{Estimator, Model};
use solvers_gen::{p3p_poses, relpose_5pt_poses};

/// A unit ray, and the world point on it.
type Sighting = (Vector3<f64>, Point3<f64>);
/// The unit rays to one point from two cameras.
type Pair = (Vector3<f64>, Vector3<f64>);

/// From the world, or from the first camera, to the camera.
pub struct Pose {
    rotation: Matrix3<f64>,
    translation: Vector3<f64>,
}

impl Pose {
    /// The solvers give a matrix by rows, and `nalgebra` takes it by columns.
    fn new(rotation: [[f64; 3]; 3], translation: [f64; 3]) -> Self {
        Self { rotation: Matrix3::from(rotation).transpose(), translation: translation.into() }
    }

    pub fn isometry(&self) -> Isometry3<f64> {
        Isometry3::from_parts(self.translation.into(), Rotation3::from_matrix_unchecked(self.rotation).into())
    }
}

impl Model<Sighting> for Pose {
    /// The angle between the ray and the point, if it is small.
    fn residual(&self, (ray, point): &Sighting) -> f64 {
        ((self.rotation * point.coords + self.translation).normalize() - ray).norm()
    }
}

impl Model<Pair> for Pose {
    /// To first order, the angle by which the rays must turn to meet.
    fn residual(&self, (first, second): &Pair) -> f64 {
        let normals = [self.rotation * first, *second].map(|ray| self.translation.cross(&ray));
        normals[0].dot(second).abs() / normals[0].norm().hypot(normals[1].norm())
    }
}

pub struct P3p;

impl Estimator<Sighting> for P3p {
    type Model = Pose;
    type ModelIter = Vec<Pose>;
    const MIN_SAMPLES: usize = 3;

    fn estimate<I: Iterator<Item = Sighting>>(&self, mut sample: I) -> Vec<Pose> {
        let sample: [Sighting; 3] = from_fn(|_| sample.next().expect("a sample is never too small"));
        let params =
            p3p_poses::Params { x: sample.map(|each| each.0.into()), X: sample.map(|each| each.1.into()) };
        p3p_poses::solve(&params).iter().map(|found| Pose::new(found.R, found.t)).collect()
    }
}

pub struct FivePoint;

impl Estimator<Pair> for FivePoint {
    type Model = Pose;
    type ModelIter = Vec<Pose>;
    const MIN_SAMPLES: usize = 5;

    fn estimate<I: Iterator<Item = Pair>>(&self, mut sample: I) -> Vec<Pose> {
        let sample: [Pair; 5] = from_fn(|_| sample.next().expect("a sample is never too small"));
        let params = relpose_5pt_poses::Params {
            x1: sample.map(|each| each.0.into()),
            x2: sample.map(|each| each.1.into()),
        };
        relpose_5pt_poses::solve(&params).iter().map(|found| Pose::new(found.R, found.t)).collect()
    }
}
