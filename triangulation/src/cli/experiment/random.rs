//! The random objects of the experiments.

use planetri::nalgebra::{Matrix3x4, Quaternion, SMatrix, UnitQuaternion};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub struct Random(ChaCha8Rng);

impl Random {
    /// Each trial has its own stream, so the order in which threads take them does not matter.
    pub fn new(seed: u64, views: usize, trial: u32) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream((views as u64) << 32 | u64::from(trial));
        Self(generator)
    }

    /// A matrix or vector with standard Gaussian entries.
    pub fn gaussian<const R: usize, const C: usize>(&mut self) -> SMatrix<f64, R, C> {
        SMatrix::from_fn(|_, _| self.0.sample(StandardNormal))
    }

    /// `[R | t]` with a uniform rotation and a Gaussian translation.
    pub fn calibrated_camera(&mut self) -> Matrix3x4<f64> {
        let rotation = UnitQuaternion::from_quaternion(Quaternion::from(self.gaussian::<4, 1>()));
        let mut camera = self.gaussian::<3, 4>();
        camera.fixed_columns_mut::<3>(0).copy_from(rotation.to_rotation_matrix().matrix());
        camera
    }
}
