//! Coordinates on the plane, and each camera as a map from them to its image.

use nalgebra::{Matrix3, Matrix4x3, Vector3, Vector4};

use crate::Error;
use crate::camera::{Camera, ROUNDING};
use crate::exact::{affine_form, inverse_power_of_two};

/// Euclidean coordinates on the plane, in units of the cameras' height above it.
#[derive(Clone, Debug)]
pub struct PlaneFrame {
    /// Maps homogeneous points of the plane to homogeneous points of space.
    basis: Matrix4x3<f64>,
}

/// The homography from the plane to one image, and its inverse.
#[derive(Clone, Debug)]
pub struct PlaneView {
    pub to_image: Matrix3<f64>,
    pub from_image: Matrix3<f64>,
}

impl PlaneFrame {
    /// `plane` is in the caller's frame, and the cameras are measured from `origin`.
    pub fn new(cameras: &[Camera], origin: &Vector3<f64>, plane: &Vector4<f64>) -> Result<Self, Error> {
        let plane = unit_plane(plane, origin)?;
        let normal = plane.xyz();
        let mut unit = f64::INFINITY;
        for (view, camera) in cameras.iter().enumerate() {
            let height = plane.dot(&camera.centre).abs();
            if height <= camera.centre_error + ROUNDING * nearby_length(cameras, view) {
                return Err(Error::CentreOnPlane { view });
            }
            if camera.is_finite() {
                unit = unit.min(camera.centre.xyz().norm().max(height));
            }
        }
        let unit = if unit.is_finite() { unit } else { 1.0 + plane.w.abs() };
        let across = normal.cross(&Vector3::ith(normal.iamin(), 1.0)).normalize();
        let columns = [
            (across * unit).push(0.0),
            (normal.cross(&across) * unit).push(0.0),
            (normal * -plane.w).push(1.0),
        ];
        Ok(Self { basis: Matrix4x3::from_columns(&columns) })
    }

    pub fn view(&self, camera: &Camera) -> Result<PlaneView, Error> {
        let to_image = camera.matrix * self.basis;
        let to_image = to_image * inverse_power_of_two(to_image.row(2).amax());
        let from_image = to_image.try_inverse().filter(|inverse| inverse.norm_squared().is_finite());
        Ok(PlaneView { to_image, from_image: from_image.ok_or(Error::OutOfRange)? })
    }

    /// Two homogeneous points of space that span a line of the plane.
    pub fn lift_line(&self, line: &Vector3<f64>) -> [Vector4<f64>; 2] {
        let direction = Vector3::new(-line.y, line.x, 0.0);
        [self.basis * direction, self.basis * line.cross(&direction)]
    }

    /// The point of space for a homogeneous point of the plane.
    #[inline]
    pub fn lift(&self, point: &Vector3<f64>) -> Result<Vector3<f64>, Error> {
        if point.z.abs() <= 8.0 * f64::EPSILON * (point.x.abs() + point.y.abs()) {
            return Err(Error::PointAtInfinity);
        }
        Ok((self.basis * Vector3::new(point.x / point.z, point.y / point.z, 1.0)).xyz())
    }
}

/// The plane measured from `origin`, with a unit normal.
fn unit_plane(plane: &Vector4<f64>, origin: &Vector3<f64>) -> Result<Vector4<f64>, Error> {
    if !plane.iter().all(|entry| entry.is_finite()) {
        return Err(Error::PlaneNotFinite);
    }
    if plane.xyz() == Vector3::zeros() {
        return Err(if plane.w == 0.0 { Error::ZeroPlane } else { Error::PlaneAtInfinity });
    }
    let plane = plane * inverse_power_of_two(plane.xyz().amax());
    let plane = plane.xyz().push(affine_form(&plane, origin)) / plane.xyz().norm();
    if plane.norm_squared().is_finite() { Ok(plane) } else { Err(Error::OutOfRange) }
}

/// The distance to the next camera: a scale for "on the plane" where the centre is the world's origin.
fn nearby_length(cameras: &[Camera], view: usize) -> f64 {
    let (this, next) = (&cameras[view], &cameras[(view + 1) % cameras.len()]);
    if this.is_finite() && next.is_finite() { (this.centre - next.centre).norm() } else { 0.0 }
}
