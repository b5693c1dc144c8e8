//! The portable vector: four plain numbers, with no fused operation.
//!
//! It calls no library, which keeps it usable in an unoptimised build script that derives a template.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::layout::{LaneLayout, RowVector, one_entry_per_vector};
use super::real::{MAX_LANES, Number, Real, inlined, own_real_part};

#[derive(Clone, Copy)]
pub(crate) struct PortableF64x4([f64; 4]);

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
        impl $trait for PortableF64x4 {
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

impl Neg for PortableF64x4 {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self(lanes!(i => -self.0[i]))
        }
    }
}

impl Number for PortableF64x4 {
    own_real_part!();

    inlined! {
        fn splat(value: f64) -> Self {
            Self([value, value, value, value])
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            Self(lanes!(i => self.0[i] * b.0[i] + c.0[i]))
        }

        fn abs(self) -> Self {
            Self(lanes!(i => self.0[i].abs()))
        }

        fn select(mask: u32, yes: Self, no: Self) -> Self {
            Self(lanes!(i => if mask >> i & 1 == 1 { yes.0[i] } else { no.0[i] }))
        }
    }
}

impl Real for PortableF64x4 {
    const LANES: usize = 4;
    const EPSILON: f64 = f64::EPSILON / 2.0;
    const FUSED: bool = false;
    /// A bit per lane, and any bits above those.
    type Mask = u32;

    inlined! {
        fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
            Self(lanes!(i => lanes[i]))
        }

        fn lane(&self, lane: usize) -> f64 {
            self.0[lane % 4]
        }

        fn set_lane(&mut self, lane: usize, value: f64) {
            self.0[lane % 4] = value;
        }

        fn sqrt(self) -> Self {
            Self(lanes!(i => libm::sqrt(self.0[i])))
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

        fn bits(mask: u32) -> u32 {
            mask & 0b1111
        }
    }
}

impl LaneLayout<Self> for PortableF64x4 {
    one_entry_per_vector!();

    inlined! {
        fn spread(&self, instances: &[u32; MAX_LANES]) -> Self {
            Self(lanes!(i => self.lane(instances[i] as usize)))
        }
    }
}

impl RowVector for PortableF64x4 {
    inlined! {
        fn get(row: &[Self], column: usize) -> f64 {
            row[column / 4].0[column % 4]
        }

        fn set(row: &mut [Self], column: usize, value: f64) {
            row[column / 4].0[column % 4] = value;
        }
    }
}
