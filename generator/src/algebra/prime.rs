//! Arithmetic modulo a prime of 28 bits, small enough that a `u64` holds the sum of 255 products.

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;

use super::{Draw, Random};

/// A prime that is 3 modulo 4, which makes a square root one power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prime {
    modulus: u32,
    /// `2^64 / modulus`, for Barrett's reduction.
    reciprocal: u64,
}

/// For a number above 2.
pub(super) fn is_prime(number: u32) -> bool {
    number % 2 == 1 && (3..=number.isqrt()).step_by(2).all(|divisor| !number.is_multiple_of(divisor))
}

impl Prime {
    /// How many products can be added to a reduced value without overflow.
    pub(crate) const HEADROOM: usize = 250;

    pub(crate) fn draw(random: &mut Random) -> Self {
        let mut modulus: u32 = ((1 << 28) - 1 - random.below(1 << 26) as u32) | 3;
        while !is_prime(modulus) {
            modulus -= 4;
        }
        Self::new(modulus)
    }

    /// Any prime will do for everything but [`Self::sqrt`].
    pub(crate) fn new(modulus: u32) -> Self {
        Self { modulus, reciprocal: u64::MAX / u64::from(modulus) }
    }

    pub(crate) fn modulus(self) -> u32 {
        self.modulus
    }

    pub(crate) fn element(self, random: &mut Random) -> u32 {
        random.below(self.modulus as usize) as u32
    }

    #[inline(always)]
    pub(crate) fn reduce(self, value: u64) -> u32 {
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = (value - quotient * u64::from(self.modulus)) as u32;
        if rest >= self.modulus { rest - self.modulus } else { rest }
    }

    #[inline(always)]
    pub(crate) fn add(self, a: u32, b: u32) -> u32 {
        if a + b >= self.modulus { a + b - self.modulus } else { a + b }
    }

    #[inline(always)]
    pub(crate) fn neg(self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.modulus - a }
    }

    #[inline(always)]
    pub(crate) fn sub(self, a: u32, b: u32) -> u32 {
        self.add(a, self.neg(b))
    }

    #[inline(always)]
    pub(crate) fn mul(self, a: u32, b: u32) -> u32 {
        self.mul_add(a, b, 0)
    }

    #[inline(always)]
    pub(crate) fn mul_add(self, a: u32, b: u32, c: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b) + u64::from(c))
    }

    fn pow(self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// Euclid's algorithm down to a remainder of at most `bound`: that remainder, and the multiple of
    /// `value` that it is.
    fn euclid(self, value: u32, bound: u32) -> (u32, i32) {
        let (mut previous, mut current): ((u32, i32), (u32, i32)) = ((self.modulus, 0), (value, 1));
        while current.0 > bound {
            let quotient = previous.0 / current.0;
            (previous, current) =
                (current, (previous.0 % current.0, previous.1 - quotient as i32 * current.1));
        }
        current
    }

    /// The inverse, or zero for zero.
    pub(crate) fn inv(self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.integer(self.euclid(a, 1).1.into()) }
    }

    /// The smaller square root, so that a small square has its usual one.
    pub(crate) fn sqrt(self, a: u32) -> Option<u32> {
        let root = self.pow(a, self.modulus / 4 + 1);
        (self.mul(root, root) == a).then(|| root.min(self.neg(root)))
    }

    pub(crate) fn integer(self, value: i64) -> u32 {
        value.rem_euclid(self.modulus.into()) as u32
    }

    pub(crate) fn rational(self, value: &BigRational) -> u32 {
        let residue = |integer: &BigInt| {
            let magnitude = (integer.magnitude() % self.modulus).iter_u32_digits().next().unwrap_or(0);
            if integer.sign() == Sign::Minus { self.neg(magnitude) } else { magnitude }
        };
        self.mul(residue(value.numer()), self.inv(residue(value.denom())))
    }

    /// The numerator and denominator of a fraction of small integers with this residue.
    pub(crate) fn small_fraction(self, value: u32) -> (i64, i64) {
        let (numerator, denominator) = self.euclid(value, 1 << 13);
        (numerator.into(), denominator.into())
    }
}
