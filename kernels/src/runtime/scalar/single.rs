//! The number type of one instance solved alone.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::isa::{Isa, Portable};
use super::layout::{LaneLayout, RowVector, one_entry_per_vector};
use super::real::{MAX_LANES, Number, Real, inlined, own_real_part};

/// One `f64`, with no fused operation.
pub type Plain = Scalar<Portable>;

/// An `f64` that rounds as the lanes of the same instruction set do.
#[derive(Clone, Copy)]
pub struct Scalar<I>(f64, PhantomData<I>);

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<I> $trait for Scalar<I> {
            type Output = Self;
            inlined! {
                fn $method(self, other: Self) -> Self {
                    Self(self.0.$method(other.0), PhantomData)
                }
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<I> Neg for Scalar<I> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self(-self.0, PhantomData)
        }
    }
}

impl<I: Isa> Number for Scalar<I> {
    own_real_part!();

    inlined! {
        fn enable<R>(work: impl FnOnce() -> R) -> R {
            I::enable(work)
        }

        fn splat(value: f64) -> Self {
            Self(value, PhantomData)
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            Self::splat(I::mul_add(self.0, b.0, c.0))
        }

        fn abs(self) -> Self {
            Self::splat(self.0.abs())
        }

        fn select(mask: bool, yes: Self, no: Self) -> Self {
            Self::splat(select_unpredictable(mask, yes.0, no.0))
        }
    }
}

impl<I: Isa> Real for Scalar<I> {
    const LANES: usize = 1;
    const EPSILON: f64 = f64::EPSILON / 2.0;
    const FUSED: bool = I::FUSED;
    type Mask = bool;

    inlined! {
        fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
            Self::splat(lanes[0])
        }

        fn lane(&self, _: usize) -> f64 {
            self.0
        }

        fn set_lane(&mut self, _: usize, value: f64) {
            self.0 = value;
        }

        fn sqrt(self) -> Self {
            Self::splat(I::sqrt(self.0))
        }

        fn max(self, other: Self) -> Self {
            Self::select(other.less(self), self, other)
        }

        fn min(self, other: Self) -> Self {
            Self::select(self.less(other), self, other)
        }

        fn less(self, other: Self) -> bool {
            self.0 < other.0
        }

        fn bits(mask: bool) -> u32 {
            u32::from(mask)
        }
    }
}

impl<I: Isa, V: RowVector> LaneLayout<V> for Scalar<I> {
    const PER_VECTOR: usize = V::LANES;

    inlined! {
        fn entry(row: &[V], column: usize) -> Self {
            Self::splat(V::get(row, column))
        }

        fn set_entry(row: &mut [V], column: usize, value: Self) {
            V::set(row, column, value.0);
        }

        fn widen(self) -> V {
            V::splat(self.0)
        }

        fn total(vector: V) -> Self {
            debug_assert_eq!(V::LANES, 4);
            let lanes = [vector.lane(0), vector.lane(1), vector.lane(2), vector.lane(3)];
            Self::splat((lanes[0] + lanes[2]) + (lanes[1] + lanes[3]))
        }

        fn spread(&self, _: &[u32; MAX_LANES]) -> V {
            V::splat(self.0)
        }
    }
}

impl LaneLayout<Self> for Plain {
    one_entry_per_vector!();

    inlined! {
        fn spread(&self, _: &[u32; MAX_LANES]) -> Self {
            *self
        }
    }
}
