//! What a kernel may ask of a number.

use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

/// The most lanes that any [`Real`] has.
pub const MAX_LANES: usize = 8;

/// A real or complex number in each of one or more lanes.
pub trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// The type of its real part.
    type Real: Real;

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
    /// `self` times `sign`, which is 1 or -1.
    #[inline(always)]
    fn signed(self, sign: f64) -> Self {
        self * Self::splat(sign)
    }
    /// `yes` where `mask` is set and `no` elsewhere, without a branch.
    fn select(mask: <Self::Real as Real>::Mask, yes: Self, no: Self) -> Self;
    /// A real number as one of these.
    fn from_real(value: Self::Real) -> Self;
    /// The angle of the point `(x, self)`, which is real or on the unit circle.
    #[inline(always)]
    fn angle(self, x: Self) -> Self {
        Self::from_real(self.re().atan2(x.re()))
    }
    /// The real part.
    fn re(self) -> Self::Real;
    /// The sum of the absolute values of the parts, which is within a factor of 1.5 of the modulus.
    fn abs(self) -> Self::Real;
}

/// A real number in each of one or more lanes. No operation mixes lanes.
pub trait Real: Number<Real = Self> {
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

    /// The first `LANES` of `lanes`.
    fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self;
    /// One lane, rounded to `f64`.
    fn lane(&self, lane: usize) -> f64;
    /// Overwrites one lane.
    fn set_lane(&mut self, lane: usize, value: f64);
    /// -1 below zero, otherwise 1.
    #[inline(always)]
    fn sign(self) -> Self {
        Self::select(self.less(Self::splat(0.0)), Self::splat(-1.0), Self::splat(1.0))
    }
    /// A function of each lane and the same lane of `other`, to the precision of an `f64`.
    #[inline(always)]
    fn map(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let mut lanes = [0.0; MAX_LANES];
        for (lane, value) in lanes[..Self::LANES].iter_mut().enumerate() {
            *value = function(self.lane(lane), other.lane(lane));
        }
        Self::from_lanes(&lanes)
    }
    /// The sine.
    #[inline(always)]
    fn sin(self) -> Self {
        self.map(self, |angle, _| libm::sin(angle))
    }
    /// The cosine.
    #[inline(always)]
    fn cos(self) -> Self {
        self.map(self, |angle, _| libm::cos(angle))
    }
    /// The angle of the point `(x, self)`.
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        self.map(x, libm::atan2)
    }
    /// The largest whole number that is not above it.
    #[inline(always)]
    fn floor(self) -> Self {
        self.map(self, |value, _| libm::floor(value))
    }
    /// The square root.
    fn sqrt(self) -> Self;
    /// The larger one. What a NaN gives differs between machines.
    fn max(self, other: Self) -> Self;
    /// The smaller one. What a NaN gives differs between machines.
    fn min(self, other: Self) -> Self;
    /// `self < other`, which is false for a NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// One bit per lane.
    fn bits(mask: Self::Mask) -> u32;
}

/// The positions of the set bits, lowest first.
pub(crate) struct Bits(pub u32);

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
pub(crate) fn first_lanes<V: Real>(count: usize) -> V::Mask {
    V::from_lanes(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]).less(V::splat(count as f64))
}

/// A fixed number in (0.5, 1.5) that has no simple relation to those of other indices.
#[inline(always)]
pub(crate) fn generic_weight(index: usize) -> f64 {
    let square = (index as u32).wrapping_add(7).wrapping_pow(2);
    0.5 + f64::from(square.wrapping_mul(0x9E37_79B9).rotate_left(13).wrapping_mul(0x85EB_CA6B))
        / 4_294_967_296.0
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
pub(crate) use stage;

/// Inlines methods only in optimised builds: unoptimised, each inlined call would keep its own stack slots.
macro_rules! inlined {
    ($($method:item)*) => {
        $(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))] $method)*
    };
}
pub(crate) use inlined;

/// The items of [`Number`] that every real type has alike.
macro_rules! own_real_part {
    () => {
        type Real = Self;

        inlined! {
            fn from_real(value: Self) -> Self {
                value
            }

            fn re(self) -> Self {
                self
            }
        }
    };
}
pub(crate) use own_real_part;
