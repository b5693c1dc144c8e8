//! Polynomials in the Bernstein basis of an interval, one in each lane.
//!
//! `x = ±t / (1 - t)` maps `0 < t < 1` onto a half line, where the Bernstein coefficients are the polynomial's own over
//! binomials. Splitting an interval only averages them, so it adds next to no error.

use super::scalar::{LaneLayout, Real};
use super::tolerances::LEAST_SPLIT;

/// The coefficients on the half line of each lane's `sign`.
#[inline(always)]
pub(super) fn of_half_line<V: Real, T: LaneLayout<V>>(coefficients: &[T], sign: V, out: &mut [V]) {
    let (mut weight, degree) = (V::splat(1.0), out.len() - 1);
    for (power, (value, coefficient)) in out.iter_mut().zip(coefficients).enumerate() {
        let weighted = coefficient.widen() * weight;
        *value = if power % 2 == 1 { weighted * sign } else { weighted };
        weight = weight * (V::splat((power + 1) as f64) / V::splat((degree - power).max(1) as f64));
    }
}

/// The sum of the sizes of the terms at `t`, on the scale of the values on a half line.
#[inline(always)]
pub(super) fn size_at<V: Real, T: LaneLayout<V>>(coefficients: &[T], t: V) -> V {
    let rest = V::splat(1.0) - t;
    let (mut size, mut power) = (V::splat(0.0), V::splat(1.0));
    for coefficient in coefficients {
        size = size.mul_add(rest, coefficient.widen().abs() * power);
        power = power * t;
    }
    size
}

/// De Casteljau's scheme: from an interval's coefficients in `right`, those of its parts on each side of a `share`. It
/// takes two levels per pass and scales once at the end, which saves stores and products.
#[inline(always)]
pub(super) fn subdivide<V: Real>(left: &mut [V], right: &mut [V], share: V) {
    let (degree, rest) = (right.len() - 1, V::splat(1.0) - share);
    let ratio = share / rest;
    left[0] = right[0];
    for pass in 0..degree / 2 {
        let last = degree - 2 * pass;
        let (mut value, mut sum) = (right[1], ratio.mul_add(right[1], right[0]));
        left[2 * pass + 1] = sum;
        for index in 2..=last {
            let next = ratio.mul_add(right[index], value);
            right[index - 2] = ratio.mul_add(next, sum);
            (value, sum) = (right[index], next);
        }
        right[last - 1] = sum;
        left[2 * pass + 2] = right[0];
    }
    if degree % 2 == 1 {
        right[0] = ratio.mul_add(right[1], right[0]);
        left[degree] = right[0];
    }
    let mut scale = rest;
    for level in 1..=degree {
        left[level] = left[level] * scale;
        right[degree - level] = right[degree - level] * scale;
        scale = scale * rest;
    }
}

/// What Descartes' rule says of the roots in an interval.
pub(super) struct Crossings<V: Real> {
    /// There is one.
    pub single: V::Mask,
    /// There may be more.
    pub several: V::Mask,
    /// The share of the interval at which the control polygon crosses zero, which is near a single root.
    pub share: V,
}

#[inline(always)]
pub(super) fn crossings<V: Real>(coefficients: &[V]) -> Crossings<V> {
    let (zero, degree) = (V::splat(0.0), coefficients.len() - 1);
    let (mut any, mut several) = (zero.less(zero), zero.less(zero));
    let (mut index, mut before, mut after) = (zero, V::splat(1.0), zero);
    for position in 0..degree {
        let (left, right) = (coefficients[position], coefficients[position + 1]);
        let crosses = left.less(zero) ^ right.less(zero);
        (any, several) = (any | crosses, several | (any & crosses));
        index = V::select(crosses, V::splat(position as f64), index);
        (before, after) = (V::select(crosses, left, before), V::select(crosses, right, after));
    }
    let share = (index + before / (before - after)) * V::splat(1.0 / degree as f64);
    Crossings { single: any ^ several, several, share }
}

/// The share at which to split an interval. With one pair of roots, real or nearly so, it is where the control polygon
/// turns, which converges quadratically on the point between them. With more it is a half.
#[inline(always)]
pub(super) fn split_point<V: Real>(coefficients: &[V]) -> V {
    let (zero, degree) = (V::splat(0.0), coefficients.len() - 1);
    let (mut any, mut several) = (zero.less(zero), zero.less(zero));
    let (mut index, mut rise, mut fall) = (zero, V::splat(1.0), zero);
    for position in 1..degree {
        let value = coefficients[position];
        let (before, after) = (value - coefficients[position - 1], coefficients[position + 1] - value);
        let turns = (before.less(zero) ^ after.less(zero)) & (value.less(zero) ^ coefficients[0].less(zero));
        (any, several) = (any | turns, several | (any & turns));
        index = V::select(turns, V::splat((position - 1) as f64), index);
        (rise, fall) = (V::select(turns, before, rise), V::select(turns, after, fall));
    }
    let turn = (index + rise / (rise - fall)) * V::splat(1.0 / (degree.max(2) - 1) as f64);
    V::select(any ^ several, turn.max(V::splat(LEAST_SPLIT)).min(V::splat(1.0 - LEAST_SPLIT)), V::splat(0.5))
}

/// The size of the second derivative at the left end, by the share of the interval.
#[inline(always)]
pub(super) fn curvature<V: Real>(coefficients: &[V]) -> V {
    let [first, second, third, ..] = *coefficients else { return V::splat(0.0) };
    let degree = coefficients.len() - 1;
    ((first - second) - (second - third)).abs() * V::splat((degree * (degree - 1)) as f64)
}
