//! The portable vector: four plain numbers, with no fused operation.
//!
//! It calls no library, which keeps it usable in an unoptimised build script that derives a template.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::real::{Instances, MAX_LANES, Real, inlined, one_entry_per_vector};
use super::single::Vector;

#[derive(Clone, Copy)]
pub(super) struct Quad([f64; 4]);

/// An array from an expression for each lane.
macro_rules! lanes {
    ($i:ident => $value:expr) => {
        [lanes!($i = 0, $value), lanes!($i = 1, $value), lanes!($i = 2, $value), lanes!($i = 3, $value)]
    };
    ($i:ident = $lane:literal, $value:expr) => {{
        let $i: usize = $lane;
        $value
    }};
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:tt),*) => {$(
        impl $trait for Quad {
            type Output = Self;
            inlined! {
                fn $method(self, other: Self) -> Self {
                    Self(lanes!(i => self.0[i] $operator other.0[i]))
                }
            }
        }
    )*};
}

operators!(Add add +, Sub sub -, Mul mul *, Div div /);

impl Neg for Quad {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self(lanes!(i => -self.0[i]))
        }
    }
}

impl Real for Quad {
    const LANES: usize = 4;
    const EPSILON: f64 = f64::EPSILON / 2.0;
    const FUSED: bool = false;
    /// A bit per lane, and any bits above those.
    type Mask = u32;

    inlined! {
        fn splat(value: f64) -> Self {
            Self([value, value, value, value])
        }

        fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
            Self(lanes!(i => lanes[i]))
        }

        fn gather(rows: &[&[Self]; MAX_LANES], lanes: &[usize; MAX_LANES], index: usize) -> Self {
            Self(lanes!(i => rows[i][index].lane(lanes[i])))
        }

        fn lane(&self, lane: usize) -> f64 {
            self.0[lane % 4]
        }

        fn set_lane(&mut self, lane: usize, value: f64) {
            self.0[lane % 4] = value;
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            Self(lanes!(i => self.0[i] * b.0[i] + c.0[i]))
        }

        fn sqrt(self) -> Self {
            Self(lanes!(i => libm::sqrt(self.0[i])))
        }

        fn abs(self) -> Self {
            Self(lanes!(i => self.0[i].abs()))
        }

        fn max(self, other: Self) -> Self {
            Self(lanes!(i => self.0[i].max(other.0[i])))
        }

        fn min(self, other: Self) -> Self {
            Self(lanes!(i => self.0[i].min(other.0[i])))
        }

        fn less(self, other: Self) -> u32 {
            let [a, b, c, d] = lanes!(i => ((self.0[i] < other.0[i]) as u32) << i);
            a | b | c | d
        }

        fn select(mask: u32, yes: Self, no: Self) -> Self {
            Self(lanes!(i => if mask >> i & 1 == 1 { yes.0[i] } else { no.0[i] }))
        }

        fn bits(mask: u32) -> u32 {
            mask & 0b1111
        }
    }
}

impl Instances<Self> for Quad {
    one_entry_per_vector!();

    inlined! {
        fn spread(&self, instances: &[u32; MAX_LANES]) -> Self {
            Self(lanes!(i => self.lane(instances[i] as usize)))
        }
    }
}

impl Vector for Quad {
    inlined! {
        fn get(row: &[Self], column: usize) -> f64 {
            row[column / 4].0[column % 4]
        }

        fn set(row: &mut [Self], column: usize, value: f64) {
            row[column / 4].0[column % 4] = value;
        }
    }
}
