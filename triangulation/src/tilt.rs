//! Small fixed changes that take a degenerate rig to a general one.
//!
//! An error is `n / w`. Adding a small form to `w` changes every error by a small factor, so the minima
//! hardly move, but the poles `w = 0` are then in general position, as a template needs them. The
//! solver would else fall back on its tracker, which is far slower there and is not what `gb` stands for.

use nalgebra::SVector;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// How many tilts a generated solver is given.
pub const ATTEMPTS: usize = 4;

/// Unit forms whose determinant is below this are too near to dependent for a template.
const GENERAL: f64 = 1e-3;

/// The size of the tilt in one attempt, given the least determinant of the poles. Only a solve with no
/// tilt can be complete, so one of the first two has none.
pub fn size(attempt: usize, determinant: f64) -> f64 {
    match attempt {
        0 | 1 if (attempt == 0) == (determinant.abs() >= GENERAL) => 0.0,
        0 | 1 => 0.02,
        2 => 0.002,
        _ => 0.1,
    }
}

/// Vectors with entries between -1 and 1, the same on every call with the same `attempt`.
pub struct Directions(ChaCha8Rng);

impl Directions {
    pub fn new(attempt: usize) -> Self {
        Self(ChaCha8Rng::seed_from_u64(attempt as u64))
    }

    pub fn draw<const N: usize>(&mut self) -> SVector<f64, N> {
        SVector::from_fn(|_, _| self.0.random_range(-1.0..1.0))
    }
}
