//! Balancing and Hessenberg reduction of an action matrix.
//!
//! Its basis is made of Krylov blocks `b, a b, a² b, ...`, so it is a shift but for the last row of each block. It is
//! given by the lengths of the `blocks`, the longest last, and by the negatives of those rows, the `reduced` rows.

use super::scalar::{LaneLayout, Real};

/// The vectors of scratch memory that [`reduce`] needs, and the characteristic polynomial beside the matrix.
pub(crate) const fn scratch(size: usize, per_vector: usize) -> usize {
    (size + 2) * (size + 1).div_ceil(per_vector)
}

/// Leaves an upper Hessenberg matrix similar to the action matrix in the first rows of `scratch`, and returns
/// how many vectors they take. What lies below the subdiagonal is rounding noise and must not be read.
#[inline(always)]
pub(crate) fn reduce<V: Real, T: LaneLayout<V>>(
    blocks: &[u16],
    size: usize,
    reduced: &[T],
    scratch: &mut [V],
    sweeps: usize,
) -> usize {
    debug_assert_eq!(blocks.iter().map(|&length| usize::from(length)).sum::<usize>(), size);
    let stride = (size + 1).div_ceil(T::PER_VECTOR);
    let (matrix, rest) = scratch[..(size + 2) * stride].split_at_mut(size * stride);
    let (scales, inverses) = rest.split_at_mut(stride);
    matrix.fill(V::splat(0.0));
    scales.fill(V::splat(1.0));
    inverses.fill(V::splat(1.0));
    for _ in 0..sweeps {
        balance(blocks, size, reduced, scales, inverses);
    }
    // Transposed, the unit entries of a block lie on the subdiagonal. The longest block comes first, so that
    // its columns need no reflection.
    let longest = usize::from(blocks[blocks.len() - 1]);
    let place = |index: usize| if index < size - longest { index + longest } else { index + longest - size };
    let mut end: usize = 0;
    for (&length, reduced) in blocks.iter().zip(reduced.chunks_exact(size)) {
        for index in end + 1..end + usize::from(length) {
            let unit = T::entry(scales, index) * T::entry(inverses, index - 1);
            T::set_entry(&mut matrix[place(index) * stride..], place(index) - 1, unit);
        }
        end += usize::from(length);
        let inverse = -T::entry(inverses, end - 1);
        for (index, &value) in reduced.iter().enumerate() {
            let scaled = value * T::entry(scales, index) * inverse;
            T::set_entry(&mut matrix[place(index) * stride..], place(end - 1), scaled);
        }
    }
    for column in longest - 1..size.saturating_sub(2) {
        reflect::<V, T>(matrix, scales, inverses, column);
    }
    size * stride
}

/// One sweep of Osborne's iteration, which scales the basis so that each row of the action matrix is as large as
/// its column. It reads only the entries that are not zero.
#[inline(always)]
fn balance<V: Real, T: LaneLayout<V>>(
    blocks: &[u16],
    size: usize,
    reduced: &[T],
    scales: &mut [V],
    inverses: &mut [V],
) {
    let zero = T::splat(0.0);
    let mut start: usize = 0;
    for (&length, own) in blocks.iter().zip(reduced.chunks_exact(size)) {
        let last = start + usize::from(length) - 1;
        for index in start..last + 1 {
            let mut down = if index > start { T::entry(inverses, index - 1) } else { zero };
            let (mut across, mut end): (T, usize) = (zero, 0);
            for (&length, row) in blocks.iter().zip(reduced.chunks_exact(size)) {
                end += usize::from(length);
                down = row[index].abs().mul_add(T::entry(inverses, end - 1), down);
            }
            if index < last {
                across = T::entry(scales, index + 1);
            } else {
                for (column, value) in own.iter().enumerate() {
                    across = value.abs().mul_add(T::entry(scales, column), across);
                }
            }
            let scale = T::select(zero.less(down) & zero.less(across), (across / down).sqrt(), T::splat(1.0));
            T::set_entry(scales, index, scale);
            T::set_entry(inverses, index, scale.recip());
        }
        start = last + 1;
    }
}

/// Clears `column` below the subdiagonal by a Householder similarity.
#[inline(always)]
fn reflect<V: Real, T: LaneLayout<V>>(matrix: &mut [V], normal: &mut [V], image: &mut [V], column: usize) {
    let (stride, top) = (normal.len(), column + 1);
    // A short row is quicker whole, as a loop of known length.
    let first = if stride <= 7 { 0 } else { column / T::PER_VECTOR };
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
    let (image, direction) = (&image[first..], &normal[first..]);
    let overlap = dot::<V, T>(image, direction);
    let (upper, lower) = matrix.split_at_mut(top * stride);
    for row in upper.chunks_exact_mut(stride) {
        let right = (dot::<V, T>(&row[first..], direction) * weight).widen();
        for (value, &direction) in row[first..].iter_mut().zip(direction) {
            *value = right.neg_mul_add(direction, *value);
        }
    }
    for (index, row) in lower.chunks_exact_mut(stride).enumerate() {
        let left = T::entry(normal, top + index) * weight;
        let right = (left.neg_mul_add(overlap, dot::<V, T>(&row[first..], direction)) * weight).widen();
        for ((value, &image), &direction) in row[first..].iter_mut().zip(image).zip(direction) {
            *value = right.neg_mul_add(direction, left.widen().neg_mul_add(image, *value));
        }
    }
}

/// With two sums, which halves the wait for each.
#[inline(always)]
fn dot<V: Real, T: LaneLayout<V>>(a: &[V], b: &[V]) -> T {
    let ((a_pairs, a_rest), (b_pairs, b_rest)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
    let (mut even, mut odd) = (V::splat(0.0), V::splat(0.0));
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        (even, odd) = (a[0].mul_add(b[0], even), a[1].mul_add(b[1], odd));
    }
    if let ([a], [b]) = (a_rest, b_rest) {
        even = a.mul_add(*b, even);
    }
    T::total(even + odd)
}
