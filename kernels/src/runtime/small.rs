//! Elimination on small dense matrices, with a different matrix and different pivots in each lane.

use super::real::Real;

/// Clears the first `steps` columns of a matrix with `width` columns below the diagonal, where it leaves
/// the reciprocals of the pivots. Returns the product of the pivots, with the sign of the row swaps.
#[inline(always)]
pub(super) fn triangulate<V: Real>(matrix: &mut [V], width: usize, steps: usize) -> V {
    let rows = matrix.len() / width;
    let mut product = V::splat(1.0);
    for step in 0..steps {
        let top = step * width;
        for row in step + 1..rows {
            let larger = matrix[top + step].abs().less(matrix[row * width + step].abs());
            for column in step..width {
                let (upper, lower) = (matrix[top + column], matrix[row * width + column]);
                matrix[top + column] = V::select(larger, lower, upper);
                // Negating one row of the two keeps the determinant.
                matrix[row * width + column] = V::select(larger, -upper, lower);
            }
        }
        product = product * matrix[top + step];
        let inverse = matrix[top + step].recip();
        matrix[top + step] = inverse;
        for row in step + 1..rows {
            let factor = matrix[row * width + step] * inverse;
            for column in step + 1..width {
                matrix[row * width + column] =
                    factor.neg_mul_add(matrix[top + column], matrix[row * width + column]);
            }
        }
    }
    product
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
