//! Linear combinations of the rows of a matrix.

use core::ops::Range;

use super::scalar::Real;

/// How many vectors are summed together, which hides the latency of each sum.
const BLOCK: usize = 4;

/// From some `vectors` of `row`, subtracts each row of `others` times its `factor`.
///
/// Rows before `first_nonzero` of a vector are zero from that vector on. The last vectors are written first, so
/// `factor` may read the first one.
#[inline(always)]
pub(crate) fn subtract_rows<V: Real>(
    row: &mut [V],
    vectors: Range<usize>,
    others: &[V],
    first_nonzero: impl Fn(usize) -> usize,
    factor: impl Fn(&[V], usize) -> V,
) {
    let mut end = vectors.end;
    for _ in 0..vectors.len() / BLOCK {
        end -= BLOCK;
        subtract_block::<V, BLOCK>(row, end, others, first_nonzero(end), &factor);
    }
    for vector in (vectors.start..end).rev() {
        subtract_block::<V, 1>(row, vector, others, first_nonzero(vector), &factor);
    }
}

#[inline(always)]
fn subtract_block<V: Real, const N: usize>(
    row: &mut [V],
    first: usize,
    others: &[V],
    skipped: usize,
    factor: &impl Fn(&[V], usize) -> V,
) {
    let (stride, mut sums) = (row.len(), [row[first]; N]);
    sums.copy_from_slice(&row[first..first + N]);
    for index in (skipped..others.len() / stride).rev() {
        let factor = factor(row, index);
        for (sum, &value) in sums.iter_mut().zip(&others[index * stride + first..][..N]) {
            *sum = factor.neg_mul_add(value, *sum);
        }
    }
    row[first..first + N].copy_from_slice(&sums);
}
