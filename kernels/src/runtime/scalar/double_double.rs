//! Double-double arithmetic: about 32 digits from pairs of `f64` (Dekker 1971), in each lane.

use core::ops::{Add, Div, Mul, Neg, Sub};
use core::slice;

use super::layout::LaneLayout;
use super::real::{MAX_LANES, Number, Real, inlined, own_real_part};
use super::single::Plain;

/// One double-double number, with the same bits on every machine.
pub type Extended = DoubleDouble<Plain>;

/// The unevaluated sum `high + low`.
#[derive(Clone, Copy)]
pub struct DoubleDouble<R> {
    high: R,
    low: R,
}

/// Without fused operations, an operation on several lanes is so long that inlining it only slows the compiler down.
macro_rules! compact {
    ($body:expr) => {
        if const { R::FUSED || R::LANES == 1 } { $body } else { called(move || $body) }
    };
}

#[inline(never)]
fn called<T>(work: impl FnOnce() -> T) -> T {
    work()
}

impl<R: Real> DoubleDouble<R> {
    /// The first lane as [`Number::constant`] takes it.
    #[inline(always)]
    pub fn parts(&self) -> [f64; 2] {
        [self.high.lane(0), self.low.lane(0)]
    }

    inlined! {
        fn exact(high: R) -> Self {
            Self { high, low: R::splat(0.0) }
        }

        /// Exact if `large` is the larger in magnitude.
        fn normalised(large: R, small: R) -> Self {
            let high = large + small;
            Self { high, low: small - (high - large) }
        }

        /// Two halves of 26 bits, whose products are exact.
        fn halves(value: R) -> (R, R) {
            let shifted = R::splat(134_217_729.0) * value;
            let upper = shifted - (shifted - value);
            (upper, value - upper)
        }

        /// The product, not normalised.
        fn product(self, other: Self) -> Self {
            let high = self.high * other.high;
            let error = if R::FUSED {
                self.high.mul_sub(other.high, high)
            } else {
                let ((a, b), (c, d)) = (Self::halves(self.high), Self::halves(other.high));
                ((a * c - high) + a * d + b * c) + b * d
            };
            Self { high, low: self.high.mul_add(other.low, self.low.mul_add(other.high, error)) }
        }
    }
}

impl<R: Real> Add for DoubleDouble<R> {
    type Output = Self;
    inlined! {
        fn add(self, other: Self) -> Self {
            let sum = self.high + other.high;
            let share = sum - self.high;
            let error = (self.high - (sum - share)) + (other.high - share);
            Self::normalised(sum, error + (self.low + other.low))
        }
    }
}

impl<R: Real> Neg for DoubleDouble<R> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self { high: -self.high, low: -self.low }
        }
    }
}

impl<R: Real> Sub for DoubleDouble<R> {
    type Output = Self;
    inlined! {
        fn sub(self, other: Self) -> Self {
            self + -other
        }
    }
}

impl<R: Real> Mul for DoubleDouble<R> {
    type Output = Self;
    inlined! {
        fn mul(self, other: Self) -> Self {
            compact!({
                let Self { high, low } = self.product(other);
                Self::normalised(high, low)
            })
        }
    }
}

impl<R: Real> Div for DoubleDouble<R> {
    type Output = Self;
    inlined! {
        fn div(self, other: Self) -> Self {
            compact!({
                let estimate = self.high / other.high;
                let remainder = other.neg_mul_add(Self::exact(estimate), self);
                Self::normalised(estimate, remainder.high / other.high)
            })
        }
    }
}

impl<R: Real> Number for DoubleDouble<R> {
    own_real_part!();

    inlined! {
        fn enable<O>(work: impl FnOnce() -> O) -> O {
            R::enable(work)
        }

        fn splat(value: f64) -> Self {
            Self::exact(R::splat(value))
        }

        fn constant([high, low]: [f64; 2]) -> Self {
            Self { high: R::splat(high), low: R::splat(low) }
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            compact!(self.product(b) + c)
        }

        fn signed(self, sign: f64) -> Self {
            Self { high: self.high.signed(sign), low: self.low.signed(sign) }
        }

        fn abs(self) -> Self {
            Self::select(self.high.less(R::splat(0.0)), -self, self)
        }

        fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
            Self { high: R::select(mask, yes.high, no.high), low: R::select(mask, yes.low, no.low) }
        }
    }
}

impl<R: Real> Real for DoubleDouble<R> {
    const LANES: usize = R::LANES;
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
    const FUSED: bool = false;
    type Mask = R::Mask;

    inlined! {
        fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
            Self::exact(R::from_lanes(lanes))
        }

        fn lane(&self, lane: usize) -> f64 {
            self.high.lane(lane)
        }

        fn set_lane(&mut self, lane: usize, value: f64) {
            self.high.set_lane(lane, value);
            self.low.set_lane(lane, 0.0);
        }

        fn sqrt(self) -> Self {
            let root = self.high.sqrt();
            let remainder = Self::exact(root).neg_mul_add(Self::exact(root), self);
            Self::normalised(root, remainder.high / (root + root + R::splat(f64::MIN_POSITIVE)))
        }

        fn max(self, other: Self) -> Self {
            Self::select(other.less(self), self, other)
        }

        fn min(self, other: Self) -> Self {
            Self::select(self.less(other), self, other)
        }

        fn less(self, other: Self) -> R::Mask {
            (self.high - other.high).less(other.low - self.low)
        }

        fn bits(mask: R::Mask) -> u32 {
            R::bits(mask)
        }
    }
}

impl<V: Real, T: LaneLayout<V>> LaneLayout<DoubleDouble<V>> for DoubleDouble<T> {
    const PER_VECTOR: usize = T::PER_VECTOR;

    inlined! {
        fn entry(row: &[DoubleDouble<V>], column: usize) -> Self {
            let (DoubleDouble { high, low }, column) = (&row[column / T::PER_VECTOR], column % T::PER_VECTOR);
            Self { high: T::entry(slice::from_ref(high), column), low: T::entry(slice::from_ref(low), column) }
        }

        fn set_entry(row: &mut [DoubleDouble<V>], column: usize, value: Self) {
            let (DoubleDouble { high, low }, column) = (&mut row[column / T::PER_VECTOR], column % T::PER_VECTOR);
            T::set_entry(slice::from_mut(high), column, value.high);
            T::set_entry(slice::from_mut(low), column, value.low);
        }

        fn widen(self) -> DoubleDouble<V> {
            DoubleDouble { high: self.high.widen(), low: self.low.widen() }
        }

        fn total(vector: DoubleDouble<V>) -> Self {
            let mut sum = Self::entry(&[vector], 0);
            for column in 1..T::PER_VECTOR {
                sum = sum + Self::entry(&[vector], column);
            }
            sum
        }

        fn spread(&self, instances: &[u32; MAX_LANES]) -> DoubleDouble<V> {
            DoubleDouble { high: self.high.spread(instances), low: self.low.spread(instances) }
        }
    }
}
