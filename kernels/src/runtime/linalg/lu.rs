//! LU decomposition of small dense matrices with partial pivoting. Right-hand sides are further columns, so `L` is
//! not kept.

use super::scalar::{Bits, Number, Real};

/// With more rows than this it pays to find the pivots first, and to swap only the rows that some lane chose.
const FEW_ROWS: usize = 10;

/// Clears the first `steps` columns of a matrix with `width` columns below the diagonal, where it leaves
/// the reciprocals of the pivots. Returns the product of the pivots, with the sign of the row swaps.
#[inline(always)]
pub(crate) fn lu_in_place<V: Number>(matrix: &mut [V], width: usize, steps: usize) -> V {
    let rows = matrix.len() / width;
    debug_assert!(steps <= rows.min(width));
    let mut product = V::splat(1.0);
    for step in 0..steps {
        let top = step * width;
        if rows <= FEW_ROWS {
            for row in step + 1..rows {
                raise_if_larger(matrix, width, step, row);
            }
        } else {
            raise_largest(matrix, width, step);
        }
        product = product * matrix[top + step];
        clear_column(matrix, width, step);
    }
    product
}

/// The same with threshold pivoting: rows are swapped only if some lane has an entry `threshold` times its pivot.
/// Among complex numbers that is rare, and the swaps cost more than the elimination.
#[inline(always)]
pub(crate) fn lu_with_threshold<V: Number>(matrix: &mut [V], width: usize, steps: usize, threshold: f64) {
    let rows = matrix.len() / width;
    for step in 0..steps {
        let mut largest = V::Real::splat(0.0);
        for row in step + 1..rows {
            largest = largest.max(matrix[row * width + step].abs());
        }
        if V::Real::bits((matrix[step * width + step].abs() * V::Real::splat(threshold)).less(largest)) != 0 {
            raise_largest(matrix, width, step);
        }
        clear_column(matrix, width, step);
    }
}

/// Finds each lane's pivot first, and swaps only the rows that some lane chose.
#[inline(always)]
fn raise_largest<V: Number>(matrix: &mut [V], width: usize, step: usize) {
    let (mut best, mut size) = (V::Real::splat(step as f64), matrix[step * width + step].abs());
    for row in step + 1..matrix.len() / width {
        let candidate = matrix[row * width + step].abs();
        best = V::Real::select(size.less(candidate), V::Real::splat(row as f64), best);
        size = candidate.max(size);
    }
    for lane in Bits(V::Real::bits(V::Real::splat(step as f64).less(best))) {
        raise_if_larger(matrix, width, step, best.lane(lane) as usize);
    }
}

#[inline(always)]
fn clear_column<V: Number>(matrix: &mut [V], width: usize, step: usize) {
    let (top, rows) = (step * width, matrix.len() / width);
    let inverse = matrix[top + step].recip();
    matrix[top + step] = inverse;
    for row in step + 1..rows {
        let factor = matrix[row * width + step] * inverse;
        let (upper, lower) = matrix.split_at_mut(row * width);
        for (value, &above) in lower[step + 1..width].iter_mut().zip(&upper[top + step + 1..top + width]) {
            *value = factor.neg_mul_add(above, *value);
        }
    }
}

/// Swaps `row` with the row of this `step` in the lanes where it has the larger pivot.
#[inline(always)]
fn raise_if_larger<V: Number>(matrix: &mut [V], width: usize, step: usize, row: usize) {
    let top = step * width;
    let larger = matrix[top + step].abs().less(matrix[row * width + step].abs());
    for column in step..width {
        let (upper, lower) = (matrix[top + column], matrix[row * width + column]);
        matrix[top + column] = V::select(larger, lower, upper);
        // Negating one row of the two keeps the determinant.
        matrix[row * width + column] = V::select(larger, -upper, lower);
    }
}

/// Of a square matrix, which it overwrites.
#[inline(always)]
pub(crate) fn determinant<V: Number>(matrix: &mut [V], size: usize) -> V {
    lu_in_place(matrix, size, size - 1) * matrix[size * size - 1]
}

/// After [`lu_in_place`] on all columns but the last: the `x` for which the leading rows annihilate `[x, 1]`.
#[inline(always)]
pub(crate) fn null_vector<V: Number>(matrix: &[V], x: &mut [V]) {
    back_substitute(matrix, x.len() + 1, x.len(), x);
}

/// After [`lu_in_place`] on the first `x.len()` columns: their combination that cancels a later `column`.
#[inline(always)]
pub(crate) fn back_substitute<V: Number>(matrix: &[V], width: usize, column: usize, x: &mut [V]) {
    for index in (0..x.len()).rev() {
        let row = &matrix[index * width..][..width];
        let mut sum = -row[column];
        for later in (index + 1..x.len()).rev() {
            sum = row[later].neg_mul_add(x[later], sum);
        }
        x[index] = sum * row[index];
    }
}
