//! The scale of a monic polynomial's roots.

use super::scalar::{MAX_LANES, Real};
use super::tolerances::ZERO_ROOT_ROUNDINGS;

/// Where the small roots can be told from zero. Non-generic input often has several there, which rounding turns complex.
#[inline(always)]
pub(crate) fn is_clear_of_zero<T: Real>(polynomial: &[T]) -> T::Mask {
    let mut neighbours = T::splat(0.0);
    for value in polynomial.iter().take(5).skip(2) {
        neighbours = neighbours.max(value.abs());
    }
    (neighbours * T::splat(ZERO_ROOT_ROUNDINGS * T::EPSILON)).less(polynomial[0].abs())
}

/// The relative error of a typical coefficient that may turn a pair of roots at zero or at infinity real or complex.
#[inline(always)]
pub(crate) fn margin_at_ends<T: Real>(polynomial: &[T]) -> T {
    let ([first, _, third, ..], [.., third_last, _, last]) = (polynomial, polynomial) else {
        return T::splat(1.0);
    };
    (first.abs() / third.abs()).min(last.abs() / third_last.abs())
}

/// About the moduli of the smallest and the largest root of a monic polynomial.
#[inline(always)]
pub(crate) fn extreme_roots<T: Real>(polynomial: &[T]) -> [T; 2] {
    let ([first, second, third, ..], [.., third_last, second_last, _]) = (polynomial, polynomial) else {
        return [T::splat(1.0); 2];
    };
    [
        (*first / *second).abs().min((*first / *third).abs().sqrt()),
        second_last.abs().max(third_last.abs().sqrt()),
    ]
}

/// Measures the variable of a monic polynomial in `unit`. Returns the factor that keeps it monic.
#[inline(always)]
pub(crate) fn rescale<T: Real>(polynomial: &mut [T], unit: T) -> T {
    let (inverse, mut factor, degree) = (unit.recip(), T::splat(1.0), polynomial.len() - 1);
    for value in polynomial[..degree].iter_mut().rev() {
        factor = factor * inverse;
        *value = *value * factor;
    }
    factor
}

/// Roughly the geometric mean of the roots of a monic polynomial, from the exponent of its constant term.
/// It is never a simple number, so the roots of non-generic input do not fall on the ends of intervals.
#[inline(always)]
pub(crate) fn typical_root<T: Real>(constant: T, degree: usize) -> T {
    const ONE: i64 = 1f64.to_bits() as i64;
    let mut lanes = [0.0; MAX_LANES];
    for (lane, root) in lanes[..T::LANES].iter_mut().enumerate() {
        let logarithm = (constant.lane(lane).abs().to_bits() as i64 - ONE) >> 32;
        *root = f64::from_bits((ONE + ((logarithm / degree.max(1) as i64) << 32)) as u64);
    }
    T::from_lanes(&lanes) * T::splat(1.018_734_529_1)
}
