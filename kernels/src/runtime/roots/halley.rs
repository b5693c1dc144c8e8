//! Refinement of isolated real roots by Halley's method inside their brackets, one root in each lane.

use super::isolate::Lanes;
use super::scalar::{LaneLayout, Real};
use super::tolerances::Precision;

const ITERATIONS: usize = 60;

/// The root in each interval, and its sensitivity: the relative error of the coefficients that would move it by its
/// own size. `scratch` holds one vector per coefficient.
#[inline(always)]
pub(crate) fn refine<V: Real, T: LaneLayout<V>>(
    coefficients: &[T],
    lanes: &Lanes,
    scratch: &mut [V],
) -> [V; 2] {
    let (zero, one, degree) = (V::splat(0.0), V::splat(1.0), coefficients.len() - 1);
    let (sign, guess) = (V::from_lanes(&lanes.sign), V::from_lanes(&lanes.guess));
    let (start, width) = (V::from_lanes(&lanes.low), V::from_lanes(&lanes.width));
    // Beyond magnitude 1 the reversed polynomial is solved for 1 / x, so the variable stays in (0, 1].
    let reversed = !start.less(V::splat(0.5));
    let polynomial = &mut scratch[..=degree];
    for (power, value) in polynomial.iter_mut().enumerate() {
        let (own, mirror) = (&coefficients[power], &coefficients[degree - power]);
        let chosen = V::select(reversed, mirror.spread(&lanes.instances), own.spread(&lanes.instances));
        *value = if power % 2 == 1 { chosen * sign } else { chosen };
    }
    let near = V::select(reversed, one - start - width, start);
    let guess = V::select(reversed, one - guess, guess);
    let (mut low, mut high) = (near / (one - near), (near + width) / (one - near - width));
    let mut x = guess / (one - guess);
    let negative_at_low = evaluate(polynomial, low)[0].less(zero);

    let tolerance = V::splat(Precision::of(V::EPSILON).last_halley_step);
    let (mut active, mut last_slope) = (zero.less(one), zero);
    for _ in 0..ITERATIONS {
        let [value, slope, bend] = evaluate(polynomial, x);
        let (square, correction) = (slope * slope, value * bend);
        let next = x - value * slope / (square - correction);
        let past = value.less(zero) ^ negative_at_low;
        (low, high) = (V::select(past, low, x), V::select(past, x, high));
        let settled =
            value.abs().less(tolerance * x * slope.abs()) & correction.abs().less(tolerance * square);
        let inside = settled | (low.less(next) & next.less(high));
        x = V::select(active, V::select(inside, next, (low + high) * V::splat(0.5)), x);
        (active, last_slope) = (active & !settled, slope);
        if V::bits(active) == 0 {
            break;
        }
    }
    let mut size = zero;
    for coefficient in polynomial.iter().rev() {
        size = size.mul_add(x, coefficient.abs());
    }
    [sign * V::select(reversed, x.recip(), x), x * last_slope.abs() / size]
}

/// The value, the derivative and half the second derivative.
#[inline(always)]
fn evaluate<V: Real>(polynomial: &[V], x: V) -> [V; 3] {
    let degree = polynomial.len() - 1;
    let [mut value, mut slope, mut bend] = [polynomial[degree], V::splat(0.0), V::splat(0.0)];
    for &coefficient in polynomial[..degree].iter().rev() {
        bend = bend.mul_add(x, slope);
        slope = slope.mul_add(x, value);
        value = value.mul_add(x, coefficient);
    }
    [value, slope, bend]
}
