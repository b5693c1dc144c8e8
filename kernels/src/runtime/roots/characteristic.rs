//! The characteristic polynomial of a Hessenberg matrix: its coefficients, and Newton's step towards its roots.

use super::linalg::rows::subtract_rows;
use super::scalar::{LaneLayout, Real};

/// La Budde's recurrence over the leading minors of the `matrix`, in powers of `x - centre`.
#[inline(always)]
pub(crate) fn coefficients<V: Real, T: LaneLayout<V>>(
    size: usize,
    matrix: &[V],
    centre: T,
    minors: &mut [V],
    out: &mut [T],
) {
    let (stride, out) = ((size + 1).div_ceil(T::PER_VECTOR), &mut out[..=size]);
    minors[..(size + 1) * stride].fill(V::splat(0.0));
    T::set_entry(minors, 0, T::splat(1.0));
    for column in 0..size {
        let (known, next) = minors.split_at_mut((column + 1) * stride);
        for power in 0..=column {
            T::set_entry(next, power + 1, T::entry(&known[column * stride..], power));
        }
        // Until the end, `out` holds the factor of each minor.
        let mut subdiagonal = T::splat(1.0);
        out[column] = T::entry(&matrix[column * stride..], column) - centre;
        for index in (0..column).rev() {
            subdiagonal = subdiagonal * T::entry(&matrix[(index + 1) * stride..], index);
            out[index] = T::entry(&matrix[index * stride..], column) * subdiagonal;
        }
        let (next, vectors) = (&mut next[..stride], 0..column / T::PER_VECTOR + 1);
        subtract_rows(
            next,
            vectors,
            known,
            #[inline(always)]
            |vector| vector * T::PER_VECTOR,
            #[inline(always)]
            |_, index| out[index].widen(),
        );
    }
    for (power, value) in out.iter_mut().enumerate() {
        *value = T::entry(&minors[size * stride..], power);
    }
}

/// Newton's step towards an eigenvalue from each lane of `at`, by Hyman's recurrence, which is as accurate as the
/// matrix itself.
#[inline(always)]
pub(crate) fn newton_step<V: Real, T: LaneLayout<V>>(
    size: usize,
    matrix: &[V],
    at: V,
    scratch: &mut [V],
) -> V {
    let (stride, zero) = ((size + 1).div_ceil(T::PER_VECTOR), V::splat(0.0));
    // Each entry of a vector that all rows but the first annihilate, and its derivative.
    let vector: &mut [[V; 2]] = &mut scratch.as_chunks_mut().0[..size];
    let mut next = [V::splat(1.0), zero];
    for (index, row) in matrix.chunks_exact(stride).enumerate().rev() {
        vector[index] = next;
        next = [at * next[0], at.mul_add(next[1], next[0])];
        for (column, pair) in vector.iter().enumerate().skip(index).rev() {
            let entry = T::entry(row, column).widen();
            next = [entry.neg_mul_add(pair[0], next[0]), entry.neg_mul_add(pair[1], next[1])];
        }
        if index > 0 {
            let inverse = T::entry(row, index - 1).recip().widen();
            next = [next[0] * inverse, next[1] * inverse];
        }
    }
    -next[0] / next[1]
}
