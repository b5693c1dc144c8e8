//! Each numeric kernel alone, against `nalgebra` or exact arithmetic. They lie outside `runtime`, which users get a copy of.

mod eigenvalues;
mod lu;
mod numbers;
mod polynomials;

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::runtime::scalar::{Portable, Target};
use crate::{Number, Plain, Real};

type Vector = <Portable as Target>::Vector;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Half are small integers, so that zeros and ties are common.
fn entry() -> impl Strategy<Value = f64> {
    prop_oneof![-2.0..2.0, (-2..=2).prop_map(f64::from)]
}

fn plain(values: &[f64]) -> Vec<Plain> {
    values.iter().map(|&value| Plain::splat(value)).collect()
}

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

fn floats(values: &[Plain]) -> Vec<f64> {
    values.iter().map(|value| value.lane(0)).collect()
}
