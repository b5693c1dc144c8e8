//! Laurent monomials, in graded reverse lexicographic order.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::{Div, Mul};

/// The unknowns of a problem, with those that the generator adds.
pub(crate) const VARIABLES: usize = 58;

/// A product of integer powers of the variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Monomial {
    /// Linear in the exponents, so a product's key is the sum of its factors' keys.
    key: u64,
    degree: i32,
    exponents: [i16; VARIABLES],
}

/// Looks monomials up by [`Monomial::key`]. Never iterate over one: its order is arbitrary.
pub(crate) type MonomialMap<V> = HashMap<u64, V, BuildHasherDefault<KeyHasher>>;

#[derive(Default)]
pub(crate) struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    #[inline(always)]
    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// SplitMix64's output for the variable.
fn variable_key(index: usize) -> u64 {
    let mut key = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    key = (key ^ key >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    key = (key ^ key >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    key ^ key >> 31
}

impl Monomial {
    pub(crate) const ONE: Self = Self { key: 0, degree: 0, exponents: [0; VARIABLES] };

    pub(crate) fn variable(index: usize) -> Self {
        Self::ONE.with(index, 1)
    }

    /// The same with one exponent changed.
    pub(crate) fn with(mut self, index: usize, exponent: i32) -> Self {
        let change = exponent - self.exponent(index);
        self.exponents[index] = exponent as i16;
        self.degree += change;
        self.key = self.key.wrapping_add(variable_key(index).wrapping_mul(i64::from(change) as u64));
        self
    }

    #[inline(always)]
    pub(crate) fn key(&self) -> u64 {
        self.key
    }

    pub(crate) fn degree(&self) -> i32 {
        self.degree
    }

    #[inline(always)]
    pub(crate) fn exponent(&self, index: usize) -> i32 {
        self.exponents[index].into()
    }

    /// Each variable that occurs, with its exponent.
    pub(crate) fn factors(&self) -> impl Iterator<Item = (usize, i32)> + '_ {
        self.exponents.iter().map(|&exponent| i32::from(exponent)).enumerate().filter(|factor| factor.1 != 0)
    }

    /// A bit for each variable that occurs.
    pub(crate) fn support(&self) -> u64 {
        self.factors().fold(0, |bits, (index, _)| bits | 1 << index)
    }

    /// Whether it is finite where only the variables in the mask `invertible` are known not to vanish.
    pub(crate) fn is_regular(&self, invertible: u64) -> bool {
        self.factors().all(|(index, exponent)| exponent > 0 || invertible >> index & 1 == 1)
    }

    pub(crate) fn divides(&self, other: &Self) -> bool {
        self.degree <= other.degree && self.exponents.iter().zip(&other.exponents).all(|(a, b)| a <= b)
    }

    pub(crate) fn lcm(self, other: &Self) -> Self {
        (0..VARIABLES).fold(self, |lcm, index| match other.exponents[index] > lcm.exponents[index] {
            true => lcm.with(index, other.exponent(index)),
            false => lcm,
        })
    }

    pub(crate) fn pow(self, exponent: i32) -> Self {
        self.factors().fold(Self::ONE, |power, (index, own)| power.with(index, own * exponent))
    }

    /// As in `x^2*y^-1`.
    pub(crate) fn to_text(self, names: &[String]) -> String {
        let factor = |(index, exponent): (usize, i32)| match exponent {
            1 => names[index].clone(),
            _ => format!("{}^{exponent}", names[index]),
        };
        let factors: Vec<String> = self.factors().map(factor).collect();
        if factors.is_empty() { "1".into() } else { factors.join("*") }
    }

    pub(crate) fn from_text(text: &str, names: &[String]) -> Option<Self> {
        const LARGEST_EXPONENT: i32 = 4096;
        if text == "1" {
            return Some(Self::ONE);
        }
        text.split('*').try_fold(Self::ONE, |product, factor| {
            let (name, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
            let index = names.iter().take(VARIABLES).position(|known| known == name)?;
            let exponent = i32::from(exponent.parse::<i16>().ok()?);
            (exponent.abs() <= LARGEST_EXPONENT).then(|| product.with(index, exponent))
        })
    }
}

impl Mul for Monomial {
    type Output = Self;

    #[inline]
    #[expect(clippy::suspicious_arithmetic_impl, reason = "exponents add")]
    fn mul(mut self, other: Self) -> Self {
        self.exponents
            .iter_mut()
            .zip(other.exponents)
            .for_each(|(own, other)| *own = own.wrapping_add(other));
        Self { key: self.key.wrapping_add(other.key), degree: self.degree + other.degree, ..self }
    }
}

impl Div for Monomial {
    type Output = Self;

    #[inline]
    #[expect(clippy::suspicious_arithmetic_impl, reason = "exponents subtract")]
    fn div(mut self, other: Self) -> Self {
        self.exponents
            .iter_mut()
            .zip(other.exponents)
            .for_each(|(own, other)| *own = own.wrapping_sub(other));
        Self { key: self.key.wrapping_sub(other.key), degree: self.degree - other.degree, ..self }
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree.cmp(&other.degree).then_with(|| match self.key == other.key {
            true => Ordering::Equal,
            false => other.exponents.iter().rev().cmp(self.exponents.iter().rev()),
        })
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Monomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.key);
    }
}
