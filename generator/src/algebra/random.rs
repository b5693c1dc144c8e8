//! Seeded random numbers.

use rand::SeedableRng;

/// The source of all randomness. Its stream is the same on every machine and in every version.
pub(crate) type Random = rand::rngs::ChaCha8Rng;

/// The stream for a purpose, told apart from others by up to four numbers.
pub(crate) fn random(labels: &[u64]) -> Random {
    let mut seed: [u8; 32] = [0; 32];
    for (bytes, label) in seed.chunks_exact_mut(8).zip(labels) {
        bytes.copy_from_slice(&label.to_le_bytes());
    }
    Random::from_seed(seed)
}

/// Draws from raw bits, since `rand` may change its distributions between versions.
pub(crate) trait Draw: rand::Rng {
    fn below(&mut self, bound: usize) -> usize {
        (self.next_u64() % bound as u64) as usize
    }

    /// Uniform in `[0, 1)`.
    fn fraction(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.fraction() < probability
    }

    /// Standard Gaussian, by the Box-Muller transform on portable maths functions.
    fn gaussian(&mut self) -> f64 {
        libm::sqrt(-2.0 * libm::log(1.0 - self.fraction()))
            * libm::cos(std::f64::consts::TAU * self.fraction())
    }
}

impl Draw for Random {}
