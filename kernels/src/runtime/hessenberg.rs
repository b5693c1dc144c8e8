//! The action matrix in Hessenberg form, and its characteristic polynomial.

use super::plan::Plan;
use super::real::{Instances, Real};

/// The vectors of scratch memory that [`reduce`] and [`characteristic`] need.
pub(super) const fn scratch(size: usize, per_vector: usize) -> usize {
    (2 * size + 2) * (size + 1).div_ceil(per_vector)
}

/// Leaves an upper Hessenberg matrix similar to the action matrix in the first rows of `scratch`, and returns
/// their stride. What lies below the subdiagonal is rounding noise and must not be read.
#[inline(always)]
pub(super) fn reduce<V: Real, T: Instances<V>>(
    plan: &Plan,
    values: &[T],
    scratch: &mut [V],
    sweeps: usize,
) -> usize {
    let size = plan.basis();
    let stride = (size + 1).div_ceil(T::PER_VECTOR);
    scratch[..(size + 2) * stride].fill(V::splat(0.0));
    let (matrix, rest) = scratch.split_at_mut(size * stride);
    let (normal, rest) = rest.split_at_mut(stride);
    // Transposed, the unit entries of a chain lie on the subdiagonal. The longest chain comes first, so that
    // its columns need no reflection.
    let longest = usize::from(plan.chains[plan.chains.len() - 1]);
    let place = |index: usize| if index < size - longest { index + longest } else { index + longest - size };
    let mut end: usize = 0;
    for (&length, reduced) in plan.chains.iter().zip(values[plan.reduced()..].chunks_exact(size)) {
        for index in end + 1..end + usize::from(length) {
            T::set_entry(&mut matrix[place(index) * stride..], place(index) - 1, T::splat(1.0));
        }
        end += usize::from(length);
        for (index, &value) in reduced.iter().enumerate() {
            T::set_entry(&mut matrix[place(index) * stride..], place(end - 1), -value);
        }
    }
    for _ in 0..sweeps {
        balance::<V, T>(matrix, stride);
    }
    for column in longest - 1..size.saturating_sub(2) {
        reflect::<V, T>(matrix, normal, &mut rest[..stride], column);
    }
    stride
}

/// One sweep of Osborne's iteration, which makes each row as large as its column.
#[inline(always)]
fn balance<V: Real, T: Instances<V>>(matrix: &mut [V], stride: usize) {
    let size = matrix.len() / stride;
    for index in 0..size {
        let (mut across, mut down) = (V::splat(0.0), T::splat(0.0));
        for value in &matrix[index * stride..][..stride] {
            across = across + value.abs();
        }
        for row in matrix.chunks_exact(stride) {
            down = down + T::entry(row, index).abs();
        }
        let (across, zero) = (T::total(across), T::splat(0.0));
        let scale = T::select(zero.less(down) & zero.less(across), (across / down).sqrt(), T::splat(1.0));
        let inverse = scale.recip().widen();
        for row in matrix.chunks_exact_mut(stride) {
            T::set_entry(row, index, T::entry(row, index) * scale);
        }
        for value in &mut matrix[index * stride..][..stride] {
            *value = *value * inverse;
        }
    }
}

/// Clears `column` below the subdiagonal by a Householder similarity.
#[inline(always)]
fn reflect<V: Real, T: Instances<V>>(matrix: &mut [V], normal: &mut [V], image: &mut [V], column: usize) {
    let (stride, top) = (normal.len(), column + 1);
    let first = column / T::PER_VECTOR;
    normal.fill(V::splat(0.0));
    let mut square = T::splat(0.0);
    for (index, row) in matrix.chunks_exact(stride).enumerate().skip(top) {
        let value = T::entry(row, column);
        square = value.mul_add(value, square);
        T::set_entry(normal, index, value);
    }
    let head = T::entry(normal, top);
    let norm = square.sqrt() * head.sign();
    T::set_entry(normal, top, head + norm);
    let weight = T::select(T::splat(0.0).less(square), head.mul_add(norm, square).recip(), T::splat(0.0));

    image.fill(V::splat(0.0));
    for (index, row) in matrix.chunks_exact(stride).enumerate().skip(top) {
        let factor = T::entry(normal, index).widen();
        for (sum, &value) in image[first..].iter_mut().zip(&row[first..]) {
            *sum = factor.mul_add(value, *sum);
        }
    }
    for (index, row) in matrix.chunks_exact_mut(stride).enumerate() {
        let (row, mut dot) = (&mut row[first..], V::splat(0.0));
        let factor = (T::entry(normal, index) * weight).widen();
        for ((value, &image), &normal) in row.iter_mut().zip(&image[first..]).zip(&normal[first..]) {
            *value = factor.neg_mul_add(image, *value);
            dot = value.mul_add(normal, dot);
        }
        let factor = (T::total(dot) * weight).widen();
        for (value, &normal) in row.iter_mut().zip(&normal[first..]) {
            *value = factor.neg_mul_add(normal, *value);
        }
    }
}

/// La Budde's recurrence over the leading minors of the matrix that [`reduce`] left in `scratch`.
#[inline(always)]
pub(super) fn characteristic<V: Real, T: Instances<V>>(scratch: &mut [V], stride: usize, out: &mut [T]) {
    let size = out.len() - 1;
    let (matrix, minors) = scratch.split_at_mut(size * stride);
    minors[..(size + 1) * stride].fill(V::splat(0.0));
    T::set_entry(minors, 0, T::splat(1.0));
    for column in 0..size {
        let (known, next) = minors.split_at_mut((column + 1) * stride);
        for power in 0..=column {
            T::set_entry(next, power + 1, T::entry(&known[column * stride..], power));
        }
        let mut subdiagonal = T::splat(1.0);
        for index in (0..=column).rev() {
            let row = &matrix[index * stride..];
            let factor = (T::entry(row, column) * subdiagonal).widen();
            for (sum, &value) in next.iter_mut().zip(&known[index * stride..][..=index / T::PER_VECTOR]) {
                *sum = factor.neg_mul_add(value, *sum);
            }
            subdiagonal = subdiagonal * T::entry(row, index.saturating_sub(1));
        }
    }
    for (power, value) in out.iter_mut().enumerate() {
        *value = T::entry(&minors[size * stride..], power);
    }
}
