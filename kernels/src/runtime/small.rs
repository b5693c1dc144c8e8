//! Elimination on small dense matrices, with a different matrix and different pivots in each lane.

use super::real::{Bits, Real};

/// With more rows than this it pays to find the pivots first, and to swap only the rows that some lane chose.
const FEW_ROWS: usize = 10;

/// Clears the first `steps` columns of a matrix with `width` columns below the diagonal, where it leaves
/// the reciprocals of the pivots. Returns the product of the pivots, with the sign of the row swaps.
#[inline(always)]
pub(super) fn triangulate<V: Real>(matrix: &mut [V], width: usize, steps: usize) -> V {
    let rows = matrix.len() / width;
    let mut product = V::splat(1.0);
    for step in 0..steps {
        let top = step * width;
        if rows <= FEW_ROWS {
            for row in step + 1..rows {
                raise_if_larger(matrix, width, step, row);
            }
        } else {
            let (mut best, mut size) = (V::splat(step as f64), matrix[top + step].abs());
            for row in step + 1..rows {
                let candidate = matrix[row * width + step].abs();
                best = V::select(size.less(candidate), V::splat(row as f64), best);
                size = candidate.max(size);
            }
            for lane in Bits(V::bits(V::splat(step as f64).less(best))) {
                raise_if_larger(matrix, width, step, best.lane(lane) as usize);
            }
        }
        product = product * matrix[top + step];
        let inverse = matrix[top + step].recip();
        matrix[top + step] = inverse;
        for row in step + 1..rows {
            let factor = matrix[row * width + step] * inverse;
            let (upper, lower) = matrix.split_at_mut(row * width);
            for (value, &above) in lower[step + 1..width].iter_mut().zip(&upper[top + step + 1..top + width])
            {
                *value = factor.neg_mul_add(above, *value);
            }
        }
    }
    product
}

/// Swaps `row` with the row of this `step` in the lanes where it has the larger pivot.
#[inline(always)]
fn raise_if_larger<V: Real>(matrix: &mut [V], width: usize, step: usize, row: usize) {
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
pub(super) fn determinant<V: Real>(matrix: &mut [V], size: usize) -> V {
    triangulate(matrix, size, size - 1) * matrix[size * size - 1]
}

/// After [`triangulate`] on all columns but the last: the `x` for which the leading rows annihilate `[x, 1]`.
#[inline(always)]
pub(super) fn kernel<V: Real>(matrix: &[V], x: &mut [V]) {
    let size = x.len();
    for index in (0..size).rev() {
        let row = &matrix[index * (size + 1)..][..size + 1];
        let mut sum = -row[size];
        for column in (index + 1..size).rev() {
            sum = row[column].neg_mul_add(x[column], sum);
        }
        x[index] = sum * row[index];
    }
}
