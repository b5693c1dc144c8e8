//! Planes with their points.

use nalgebra::Vector4;

use super::local_plane::LocalPlane;

/// The fewest points that make a plane, as in the paper.
pub const LEAST_POINTS: usize = 10;

/// A plane and the points on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// `[a, b, c, d]` for `a X + b Y + c Z + d = 0`.
    pub equation: Vector4<f64>,
    /// The ids of its points.
    pub points: Vec<u64>,
}

impl Plane {
    /// A plane of any scale, with the ids of the points on it if they are known.
    pub fn new(equation: Vector4<f64>, points: Vec<u64>) -> Self {
        Self { equation, points }
    }
}

/// A plane and the points that are to go onto it.
pub struct Group {
    pub flat: LocalPlane,
    /// Each point's index in the model, and the largest error in pixels at which it still moves.
    pub members: Vec<(usize, f64)>,
}
