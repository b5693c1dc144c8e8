//! Complex numbers, with their parts in separate vectors.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::real::{Number, Real, inlined, stage};

/// A debug build may leave an operation as a function of its own, which must then enable its instructions itself.
macro_rules! enabled {
    ($body:expr) => {
        if cfg!(debug_assertions) { stage!(R, $body) } else { $body }
    };
}

/// A complex number in each lane.
#[derive(Clone, Copy, Debug)]
pub struct Complex<R> {
    /// The real part.
    pub re: R,
    /// The imaginary part.
    pub im: R,
}

impl<R: Real> Complex<R> {
    inlined! {
        /// The real and the imaginary part, in every lane.
        pub fn from_parts([re, im]: [f64; 2]) -> Self {
            Self { re: R::splat(re), im: R::splat(im) }
        }

        /// The parts of one lane, rounded to `f64`.
        pub fn lane(&self, lane: usize) -> [f64; 2] {
            [self.re.lane(lane), self.im.lane(lane)]
        }

        /// Overwrites one lane.
        pub fn set_lane(&mut self, lane: usize, [re, im]: [f64; 2]) {
            self.re.set_lane(lane, re);
            self.im.set_lane(lane, im);
        }

        /// The conjugate.
        pub fn conj(self) -> Self {
            Self { re: self.re, im: -self.im }
        }

        /// The modulus.
        pub fn modulus(self) -> R {
            self.re.mul_add(self.re, self.im * self.im).sqrt()
        }

        /// One of the two square roots.
        pub fn sqrt(self) -> Self {
            let larger = ((self.modulus() + self.re.abs()) * R::splat(0.5)).sqrt();
            let smaller = self.im / (larger + larger + R::splat(f64::MIN_POSITIVE));
            let is_left = self.re.less(R::splat(0.0));
            Self { re: R::select(is_left, smaller, larger), im: R::select(is_left, larger, smaller) }
        }

        /// `self` times a real number.
        pub fn scale(self, factor: R) -> Self {
            enabled!(Self { re: self.re * factor, im: self.im * factor })
        }

        /// `self * factor + addend`, for a real `factor`.
        pub fn scale_add(self, factor: R, addend: Self) -> Self {
            enabled!(Self { re: self.re.mul_add(factor, addend.re), im: self.im.mul_add(factor, addend.im) })
        }
    }
}

impl<R: Real> Add for Complex<R> {
    type Output = Self;
    inlined! {
        fn add(self, other: Self) -> Self {
            enabled!(Self { re: self.re + other.re, im: self.im + other.im })
        }
    }
}

impl<R: Real> Sub for Complex<R> {
    type Output = Self;
    inlined! {
        fn sub(self, other: Self) -> Self {
            enabled!(Self { re: self.re - other.re, im: self.im - other.im })
        }
    }
}

impl<R: Real> Neg for Complex<R> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self { re: -self.re, im: -self.im }
        }
    }
}

impl<R: Real> Mul for Complex<R> {
    type Output = Self;
    inlined! {
        fn mul(self, b: Self) -> Self {
            enabled!(Self { re: self.im.neg_mul_add(b.im, self.re * b.re), im: self.im.mul_add(b.re, self.re * b.im) })
        }
    }
}

impl<R: Real> Div for Complex<R> {
    type Output = Self;
    inlined! {
        #[allow(clippy::suspicious_arithmetic_impl)]
        fn div(self, other: Self) -> Self {
            self * other.recip()
        }
    }
}

impl<R: Real> Number for Complex<R> {
    type Real = R;

    inlined! {
        fn enable<O>(work: impl FnOnce() -> O) -> O {
            R::enable(work)
        }

        fn splat(value: f64) -> Self {
            Self::from_real(R::splat(value))
        }

        fn constant(parts: [f64; 2]) -> Self {
            Self::from_real(R::constant(parts))
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            enabled!(Self {
                re: self.im.neg_mul_add(b.im, self.re.mul_add(b.re, c.re)),
                im: self.im.mul_add(b.re, self.re.mul_add(b.im, c.im)),
            })
        }

        fn neg_mul_add(self, b: Self, c: Self) -> Self {
            enabled!(Self {
                re: self.im.mul_add(b.im, self.re.neg_mul_add(b.re, c.re)),
                im: self.im.neg_mul_add(b.re, self.re.neg_mul_add(b.im, c.im)),
            })
        }

        fn recip(self) -> Self {
            enabled!(self.conj().scale(self.re.mul_add(self.re, self.im * self.im).recip()))
        }

        fn signed(self, sign: f64) -> Self {
            Self { re: self.re.signed(sign), im: self.im.signed(sign) }
        }

        fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
            Self { re: R::select(mask, yes.re, no.re), im: R::select(mask, yes.im, no.im) }
        }

        fn from_real(re: R) -> Self {
            Self { re, im: R::splat(0.0) }
        }

        fn angle(self, x: Self) -> Self {
            let length = self.re.map(x.re, libm::hypot).max(R::splat(f64::MIN_POSITIVE));
            let sinh = (self.im * x.re - x.im * self.re) / length;
            Self { re: self.re.atan2(x.re), im: sinh.map(sinh, |value, _| libm::asinh(value)) }
        }

        fn re(self) -> R {
            self.re
        }

        fn abs(self) -> R {
            self.re.abs() + self.im.abs()
        }
    }
}
