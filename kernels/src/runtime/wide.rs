//! Double-double arithmetic: about 32 digits from pairs of `f64` (Dekker 1971), in each lane.

use core::ops::{Add, Div, Mul, Neg, Sub};
use core::slice;

use super::real::{Instances, MAX_LANES, Real, inlined};
use super::single::Plain;

/// The numbers of the rescue: one lane, and the same bits on every machine.
pub(super) type Extended = Wide<Plain>;

/// The unevaluated sum `high + low`.
#[derive(Clone, Copy)]
pub(super) struct Wide<R> {
    high: R,
    low: R,
}

impl<R: Real> Wide<R> {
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

impl<R: Real> Add for Wide<R> {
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

impl<R: Real> Neg for Wide<R> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self { high: -self.high, low: -self.low }
        }
    }
}

impl<R: Real> Sub for Wide<R> {
    type Output = Self;
    inlined! {
        fn sub(self, other: Self) -> Self {
            self + -other
        }
    }
}

impl<R: Real> Mul for Wide<R> {
    type Output = Self;
    inlined! {
        fn mul(self, other: Self) -> Self {
            let Self { high, low } = self.product(other);
            Self::normalised(high, low)
        }
    }
}

impl<R: Real> Div for Wide<R> {
    type Output = Self;
    inlined! {
        fn div(self, other: Self) -> Self {
            let estimate = self.high / other.high;
            let remainder = other.neg_mul_add(Self::exact(estimate), self);
            Self::normalised(estimate, remainder.high / other.high)
        }
    }
}

impl<R: Real> Real for Wide<R> {
    const LANES: usize = R::LANES;
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
    const FUSED: bool = false;
    type Mask = R::Mask;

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

        fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
            Self::exact(R::from_lanes(lanes))
        }

        fn gather(rows: &[&[Self]; MAX_LANES], lanes: &[usize; MAX_LANES], index: usize) -> Self {
            let (mut high, mut low) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
            for i in 0..R::LANES {
                (high[i], low[i]) = (rows[i][index].high.lane(lanes[i]), rows[i][index].low.lane(lanes[i]));
            }
            Self { high: R::from_lanes(&high), low: R::from_lanes(&low) }
        }

        fn lane(&self, lane: usize) -> f64 {
            self.high.lane(lane)
        }

        fn set_lane(&mut self, lane: usize, value: f64) {
            self.high.set_lane(lane, value);
            self.low.set_lane(lane, 0.0);
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            self.product(b) + c
        }

        fn signed(self, sign: f64) -> Self {
            Self { high: self.high.signed(sign), low: self.low.signed(sign) }
        }

        fn sqrt(self) -> Self {
            let root = self.high.sqrt();
            let remainder = Self::exact(root).neg_mul_add(Self::exact(root), self);
            Self::normalised(root, remainder.high / (root + root + R::splat(f64::MIN_POSITIVE)))
        }

        fn abs(self) -> Self {
            Self::select(self.high.less(R::splat(0.0)), -self, self)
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

        fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
            Self { high: R::select(mask, yes.high, no.high), low: R::select(mask, yes.low, no.low) }
        }

        fn bits(mask: R::Mask) -> u32 {
            R::bits(mask)
        }
    }
}

impl<V: Real, T: Instances<V>> Instances<Wide<V>> for Wide<T> {
    const PER_VECTOR: usize = T::PER_VECTOR;

    inlined! {
        fn entry(row: &[Wide<V>], column: usize) -> Self {
            let (Wide { high, low }, column) = (&row[column / T::PER_VECTOR], column % T::PER_VECTOR);
            Self { high: T::entry(slice::from_ref(high), column), low: T::entry(slice::from_ref(low), column) }
        }

        fn set_entry(row: &mut [Wide<V>], column: usize, value: Self) {
            let (Wide { high, low }, column) = (&mut row[column / T::PER_VECTOR], column % T::PER_VECTOR);
            T::set_entry(slice::from_mut(high), column, value.high);
            T::set_entry(slice::from_mut(low), column, value.low);
        }

        fn widen(self) -> Wide<V> {
            Wide { high: self.high.widen(), low: self.low.widen() }
        }

        fn total(vector: Wide<V>) -> Self {
            let mut sum = Self::entry(&[vector], 0);
            for column in 1..T::PER_VECTOR {
                sum = sum + Self::entry(&[vector], column);
            }
            sum
        }

        fn spread(&self, instances: &[u32; MAX_LANES]) -> Wide<V> {
            Wide { high: self.high.spread(instances), low: self.low.spread(instances) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Extended, Real};

    #[test]
    fn keeps_thirty_digits() {
        let third = Extended::splat(3.0).recip();
        assert!((third * Extended::splat(3.0) - Extended::splat(1.0)).lane(0).abs() < 1e-31);
        let root = Extended::splat(2.0).sqrt();
        assert!((root * root - Extended::splat(2.0)).lane(0).abs() < 1e-30);
        assert_eq!((Extended::splat(1.0) + Extended::splat(1e-25) - Extended::splat(1.0)).lane(0), 1e-25);
        assert_eq!(Extended::splat(0.0).sqrt().lane(0), 0.0);
    }
}
