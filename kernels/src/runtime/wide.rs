//! Double-double arithmetic: about 32 digits from pairs of `f64` (Dekker 1971), with no fused operation.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::real::{Instances, MAX_LANES, Real};

/// The unevaluated sum `high + low`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    high: f64,
    low: f64,
}

impl Wide {
    /// Exact if `large` is the larger in magnitude.
    #[inline]
    fn normalised(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// Two halves of 26 bits, whose products are exact.
    #[inline]
    fn halves(value: f64) -> (f64, f64) {
        let shifted = 134_217_729.0 * value;
        let upper = shifted - (shifted - value);
        (upper, value - upper)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = self.high + other.high;
        let share = sum - self.high;
        let error = (self.high - (sum - share)) + (other.high - share);
        Self::normalised(sum, error + (self.low + other.low))
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let ((a, b), (c, d)) = (Self::halves(self.high), Self::halves(other.high));
        let error = ((a * c - product) + a * d + b * c) + b * d;
        Self::normalised(product, error + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let estimate = self.high / other.high;
        let remainder = self - other * Self::splat(estimate);
        Self::normalised(estimate, remainder.high / other.high)
    }
}

impl Real for Wide {
    const LANES: usize = 1;
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
    type Mask = bool;

    #[inline]
    fn splat(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    #[inline]
    fn constant([high, low]: [f64; 2]) -> Self {
        Self { high, low }
    }

    #[inline]
    fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
        Self::splat(lanes[0])
    }

    #[inline]
    fn gather(rows: &[&[Self]; MAX_LANES], _: &[usize; MAX_LANES], index: usize) -> Self {
        rows[0][index]
    }

    #[inline]
    fn lane(&self, _: usize) -> f64 {
        self.high
    }

    #[inline]
    fn mul_add(self, b: Self, c: Self) -> Self {
        self * b + c
    }

    #[inline]
    fn signed(self, sign: f64) -> Self {
        Self { high: self.high * sign, low: self.low * sign }
    }

    fn sqrt(self) -> Self {
        let root = libm::sqrt(self.high);
        if root == 0.0 {
            return Self::splat(0.0);
        }
        let remainder = self - Self::splat(root) * Self::splat(root);
        Self::normalised(root, remainder.high / (2.0 * root))
    }

    #[inline]
    fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self::select(other.less(self), self, other)
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }

    #[inline]
    fn less(self, other: Self) -> bool {
        self.high < other.high || (self.high == other.high && self.low < other.low)
    }

    #[inline]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline]
    fn bits(mask: bool) -> u32 {
        u32::from(mask)
    }
}

impl Instances<Self> for Wide {
    const PER_VECTOR: usize = 1;

    #[inline]
    fn entry(row: &[Self], column: usize) -> Self {
        row[column]
    }

    #[inline]
    fn set_entry(row: &mut [Self], column: usize, value: Self) {
        row[column] = value;
    }

    #[inline]
    fn widen(self) -> Self {
        self
    }

    #[inline]
    fn total(vector: Self) -> Self {
        vector
    }

    #[inline]
    fn spread(&self, _: &[u32; MAX_LANES]) -> Self {
        *self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_thirty_digits() {
        let third = Wide::splat(3.0).recip();
        assert!((third * Wide::splat(3.0) - Wide::splat(1.0)).high.abs() < 1e-31);
        let root = Wide::splat(2.0).sqrt();
        assert!((root * root - Wide::splat(2.0)).high.abs() < 1e-30);
        assert_eq!((Wide::splat(1.0) + Wide::splat(1e-25) - Wide::splat(1.0)).high, 1e-25);
    }
}
