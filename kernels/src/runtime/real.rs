//! The number types that every kernel is written over.

use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

/// The most lanes that any [`Real`] has.
pub const MAX_LANES: usize = 8;

/// A real number in each of one or more lanes. No operation but `gather` mixes lanes.
pub trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// How many numbers one value holds: a power of two.
    const LANES: usize;
    /// The relative size of one rounding error.
    const EPSILON: f64;
    /// Whether `mul_add` rounds only once.
    const FUSED: bool;
    /// A truth value per lane.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + BitXor<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// Runs `work`, which must be inlined, with the instructions of this type enabled.
    #[inline(always)]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    /// `value` in every lane.
    fn splat(value: f64) -> Self;
    /// `high + low` in every lane, where `low` is below the rounding error of `high`.
    #[inline(always)]
    fn constant([high, _low]: [f64; 2]) -> Self {
        Self::splat(high)
    }
    /// The first `LANES` of `lanes`.
    fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self;
    /// Lane `i` is taken from lane `lanes[i]` of `rows[i][index]`.
    fn gather(rows: &[&[Self]; MAX_LANES], lanes: &[usize; MAX_LANES], index: usize) -> Self;
    /// One lane, rounded to `f64`.
    fn lane(&self, lane: usize) -> f64;
    /// Overwrites one lane.
    fn set_lane(&mut self, lane: usize, value: f64);
    /// `self * b + c`.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// `self * b - c`.
    #[inline(always)]
    fn mul_sub(self, b: Self, c: Self) -> Self {
        self.mul_add(b, -c)
    }
    /// `c - self * b`.
    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        (-self).mul_add(b, c)
    }
    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }
    /// -1 below zero, otherwise 1.
    #[inline(always)]
    fn sign(self) -> Self {
        Self::select(self.less(Self::splat(0.0)), Self::splat(-1.0), Self::splat(1.0))
    }
    /// `self` times `sign`, which is 1 or -1.
    #[inline(always)]
    fn signed(self, sign: f64) -> Self {
        self * Self::splat(sign)
    }
    /// The square root.
    fn sqrt(self) -> Self;
    /// The magnitude.
    fn abs(self) -> Self;
    /// The larger one. What a NaN gives differs between machines.
    fn max(self, other: Self) -> Self;
    /// The smaller one. What a NaN gives differs between machines.
    fn min(self, other: Self) -> Self;
    /// `self < other`, which is false for a NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// `yes` where `mask` is set and `no` elsewhere, without a branch.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// One bit per lane.
    fn bits(mask: Self::Mask) -> u32;
}

/// The number type of a group of instances, and how it is stored in vectors `V`.
///
/// With one instance, a vector holds neighbouring entries of a matrix row. With one instance per lane,
/// it holds one entry. The matrix kernels are the same for both.
pub trait Instances<V: Real>: Real {
    /// The entries of a row that one vector holds.
    const PER_VECTOR: usize;
    /// One entry of a row.
    fn entry(row: &[V], column: usize) -> Self;
    /// Overwrites one entry of a row.
    fn set_entry(row: &mut [V], column: usize, value: Self);
    /// A vector whose every entry is `self`.
    fn widen(self) -> V;
    /// The sum of a vector's entries.
    fn total(vector: V) -> Self;
    /// A vector whose lane `i` belongs to the instance `instances[i]`.
    fn spread(&self, instances: &[u32; MAX_LANES]) -> V;
}

/// The values that a straight-line program reads by position.
pub trait Known<T>: Copy {
    /// One value.
    fn at(self, index: usize) -> T;
    /// The first `count`. Their known number spares `at` its bounds checks.
    fn up_to(self, count: usize) -> Self;
}

impl<T: Copy> Known<T> for &[T] {
    #[inline(always)]
    fn at(self, index: usize) -> T {
        self[index]
    }

    #[inline(always)]
    fn up_to(self, count: usize) -> Self {
        &self[..count]
    }
}

/// The values of a group of instances, as a vector of their roots sees them.
#[derive(Clone, Copy)]
pub(super) struct Spread<'a, T> {
    pub values: &'a [T],
    pub instances: &'a [u32; MAX_LANES],
}

impl<V: Real, T: Instances<V>> Known<V> for Spread<'_, T> {
    #[inline(always)]
    fn at(self, index: usize) -> V {
        self.values[index].spread(self.instances)
    }

    #[inline(always)]
    fn up_to(self, count: usize) -> Self {
        Self { values: &self.values[..count], ..self }
    }
}

/// The positions of the set bits, lowest first.
pub(super) struct Bits(pub u32);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let position = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(position % MAX_LANES)
    }
}

/// A mask of the lanes below `count`.
#[inline(always)]
pub(super) fn first_lanes<V: Real>(count: usize) -> V::Mask {
    V::from_lanes(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]).less(V::splat(count as f64))
}

/// Compiles a stage as a function of its own, with the instructions of a number type enabled. The routes then share
/// it, and no function grows so long that it is slow to compile.
macro_rules! stage {
    ($number:ty, $body:expr) => {
        <$number>::enable(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(super) use stage;

/// Inlines methods only in optimised builds: unoptimised, each inlined call would keep its own stack slots.
macro_rules! inlined {
    ($($method:item)*) => {
        $(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))] $method)*
    };
}
pub(super) use inlined;

/// The items of [`Instances`] for a type that is its own vector, but for `spread`.
macro_rules! one_entry_per_vector {
    () => {
        const PER_VECTOR: usize = 1;

        inlined! {
            fn entry(row: &[Self], column: usize) -> Self {
                row[column]
            }

            fn set_entry(row: &mut [Self], column: usize, value: Self) {
                row[column] = value;
            }

            fn widen(self) -> Self {
                self
            }

            fn total(vector: Self) -> Self {
                vector
            }
        }
    };
}
pub(super) use one_entry_per_vector;
