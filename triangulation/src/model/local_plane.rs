//! Planes in the scene's local coordinates.

use nalgebra::{Vector3, Vector4};

/// The plane `normal · x + offset = 0`, with a unit normal.
#[derive(Clone, Copy, Debug)]
pub struct LocalPlane {
    pub normal: Vector3<f64>,
    pub offset: f64,
}

impl LocalPlane {
    pub fn at(point: &Vector3<f64>, normal: &Vector3<f64>) -> Option<Self> {
        let normal = normal.try_normalize(0.0)?;
        let offset = -normal.dot(point);
        offset.is_finite().then_some(Self { normal, offset })
    }

    pub fn through([a, b, c]: [&Vector3<f64>; 3]) -> Option<Self> {
        Self::at(a, &(b - a).cross(&(c - a)))
    }

    /// From an equation of any scale in world coordinates; `None` if it describes no plane.
    pub fn from_world(equation: &Vector4<f64>, origin: &Vector3<f64>) -> Option<Self> {
        let scaled = equation / equation.xyz().amax();
        let unit = scaled / scaled.xyz().norm();
        let offset = unit.dot(&origin.push(1.0));
        offset.is_finite().then_some(Self { normal: unit.xyz(), offset })
    }

    /// The equation in world coordinates, with the normal on the side of `origin`.
    pub fn to_world(self, origin: &Vector3<f64>) -> Vector4<f64> {
        self.normal.push(self.offset - self.normal.dot(origin)) * self.offset.signum()
    }

    pub fn equation(&self) -> Vector4<f64> {
        self.normal.push(self.offset)
    }

    /// The signed distance of a point.
    pub fn distance(&self, point: &Vector3<f64>) -> f64 {
        self.normal.dot(point) + self.offset
    }
}

/// Two directions that make a right-handed frame with the unit vector `normal`.
pub fn tangents(normal: &Vector3<f64>) -> [Vector3<f64>; 2] {
    // Skew, so that rounding cannot flip the choice for a wall along a coordinate axis.
    let (usual, spare) = (Vector3::new(0.36, 0.48, 0.8), Vector3::new(0.8, -0.6, 0.0));
    let first = normal.cross(if normal.dot(&usual).abs() < 0.9 { &usual } else { &spare }).normalize();
    [first, normal.cross(&first)]
}
