//! One camera matrix: its checks, its centre and its conditioning.

use nalgebra::{Matrix3, Matrix3x4, Matrix4x3, Vector3, Vector4};

use crate::Error;
use crate::exact::{affine_form, inverse_power_of_two};

/// A sum this small, relative to its terms, is taken for a zero that rounding has blurred.
pub const ROUNDING: f64 = 1e-13;

/// A camera matrix of rank 3, still in the caller's world frame.
pub struct CheckedCamera {
    matrix: Matrix3x4<f64>,
    /// `(c, 1)`, or `(direction, 0)` with a unit direction for a camera at infinity.
    pub centre: Vector4<f64>,
}

/// A camera in a frame whose origin is near the rig, scaled so that its last row gives signed depth.
#[derive(Clone, Debug)]
pub struct Camera {
    pub matrix: Matrix3x4<f64>,
    /// `(c, 1)`, or `(direction, 0)` with a unit direction for a camera at infinity.
    pub centre: Vector4<f64>,
    /// How far rounding of the input may have moved the centre.
    pub centre_error: f64,
    /// A right inverse of `matrix`: it maps an image point to a point of its ray.
    pub back_projection: Matrix4x3<f64>,
}

impl CheckedCamera {
    pub fn new(matrix: &Matrix3x4<f64>, view: usize) -> Result<Self, Error> {
        if !matrix.iter().all(|entry| entry.is_finite()) {
            return Err(Error::CameraNotFinite { view });
        }
        let matrix = matrix * inverse_power_of_two(matrix.fixed_columns::<3>(0).amax());
        let kernel = kernel(&matrix);
        if kernel == Vector4::zeros() {
            return Err(Error::CameraRank { view });
        }
        let centre = if kernel.w == 0.0 { (kernel / kernel.amax()).normalize() } else { kernel / kernel.w };
        if !(centre.norm_squared().is_finite() && matrix.norm_squared().is_finite()) {
            return Err(Error::OutOfRange);
        }
        Ok(Self { matrix, centre })
    }

    /// The same camera for world coordinates that are measured from `origin`.
    pub fn seen_from(&self, origin: &Vector3<f64>) -> Result<Camera, Error> {
        let mut matrix = self.matrix;
        for row in 0..3 {
            matrix[(row, 3)] = affine_form(&self.matrix.row(row).transpose(), origin);
        }
        let camera = if self.centre.w == 0.0 { self.at_infinity(matrix) } else { self.finite(matrix) };
        camera
            .filter(|camera| {
                (camera.matrix.norm_squared() + camera.back_projection.norm_squared()).is_finite()
            })
            .ok_or(Error::OutOfRange)
    }

    fn finite(&self, mut matrix: Matrix3x4<f64>) -> Option<Camera> {
        let left = matrix.fixed_columns::<3>(0).into_owned();
        matrix *= left.determinant().signum() / left.row(2).norm();
        let inverse = matrix.fixed_columns::<3>(0).into_owned().try_inverse()?;
        Some(Camera {
            matrix,
            centre: (-inverse * matrix.column(3)).push(1.0),
            centre_error: ROUNDING * self.centre.xyz().norm(),
            back_projection: inverse.insert_row(3, 0.0),
        })
    }

    fn at_infinity(&self, mut matrix: Matrix3x4<f64>) -> Option<Camera> {
        matrix /= matrix.row(2).norm();
        let mut square = matrix.insert_row(3, 0.0);
        square.set_row(3, &self.centre.transpose());
        let back_projection = square.try_inverse()?.fixed_columns::<3>(0).into_owned();
        Some(Camera { matrix, centre: self.centre, centre_error: ROUNDING, back_projection })
    }
}

impl Camera {
    #[inline]
    pub fn is_finite(&self) -> bool {
        self.centre.w != 0.0
    }

    #[inline]
    pub fn has_in_front(&self, point: &Vector3<f64>) -> bool {
        let m = &self.matrix;
        m.m31 * point.x + m.m32 * point.y + m.m33 * point.z + m.m34 > 0.0 || !self.is_finite()
    }

    pub fn shares_centre_with(&self, other: &Self) -> bool {
        let (a, b) = (self.centre.xyz(), other.centre.xyz());
        let apart = match (self.is_finite(), other.is_finite()) {
            (true, true) => a - b,
            (false, false) => a.cross(&b),
            _ => return false,
        };
        apart.norm() <= self.centre_error + other.centre_error
    }
}

/// The signed 3x3 minors, which span the kernel. All are zero when the rank is below 3.
fn kernel(matrix: &Matrix3x4<f64>) -> Vector4<f64> {
    // Scaling the rows leaves the kernel alone and keeps the products from underflowing.
    let mut matrix = *matrix;
    for mut row in matrix.row_iter_mut() {
        row *= inverse_power_of_two(row.amax());
    }
    let minors = Vector4::from_fn(|column, _| {
        let (value, magnitude) = determinant_and_magnitude(&matrix.remove_column(column));
        (if column % 2 == 0 { -value } else { value }, value.abs() > ROUNDING * magnitude)
    });
    let (_, finite) = minors.w;
    minors.map(|(value, significant)| if finite || significant { value } else { 0.0 })
}

/// The determinant, and the sum of the sizes of its six terms. Their ratio ignores all units.
fn determinant_and_magnitude(m: &Matrix3<f64>) -> (f64, f64) {
    (0..3).fold((0.0, 0.0), |(value, magnitude), i| {
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        let (plus, minus) = (m[(1, j)] * m[(2, k)], m[(1, k)] * m[(2, j)]);
        (value + m[(0, i)] * (plus - minus), magnitude + m[(0, i)].abs() * (plus.abs() + minus.abs()))
    })
}
