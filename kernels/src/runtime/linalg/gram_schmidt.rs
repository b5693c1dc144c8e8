//! Least squares for many right-hand sides, by the modified Gram-Schmidt process. Unlike the normal equations, it does
//! not square the condition number (Björck 1967).

use super::tolerances::derivatives::LEAST_SINE;

/// A matrix with independent columns, as `Q R` with orthonormal columns in `Q`.
pub(crate) struct Qr<'a> {
    /// By columns.
    q: &'a [f64],
    /// By columns.
    r: &'a [f64],
    rows: usize,
}

/// Takes from `vector` its share of each of the orthonormal `columns` in turn.
fn project_out(columns: &[f64], vector: &mut [f64], shares: &mut [f64]) {
    for (column, share) in columns.chunks_exact(vector.len()).zip(shares) {
        *share = column.iter().zip(&*vector).map(|(a, b)| a * b).sum();
        vector.iter_mut().zip(column).for_each(|(entry, along)| *entry -= *share * along);
    }
}

fn length(vector: &[f64]) -> f64 {
    libm::sqrt(vector.iter().map(|entry| entry * entry).sum())
}

impl<'a> Qr<'a> {
    /// Of a `matrix` by columns, which it overwrites. None if they are dependent to within rounding.
    pub(crate) fn new(matrix: &'a mut [f64], rows: usize, r: &'a mut [f64]) -> Option<Self> {
        let columns = matrix.len() / rows;
        for (index, shares) in r.chunks_exact_mut(columns).enumerate() {
            let (earlier, rest) = matrix.split_at_mut(index * rows);
            let column = &mut rest[..rows];
            let before = length(column);
            project_out(earlier, column, shares);
            shares[index] = length(column);
            (shares[index] > LEAST_SINE * before).then_some(())?;
            column.iter_mut().for_each(|entry| *entry /= shares[index]);
        }
        Some(Self { q: matrix, r, rows })
    }

    /// The `x` whose product with the matrix is nearest to `target`, which it overwrites.
    pub(crate) fn solve(&self, target: &mut [f64], x: &mut [f64]) {
        project_out(self.q, &mut target[..self.rows], x);
        for (index, column) in self.r.chunks_exact(x.len()).enumerate().rev() {
            let value = x[index] / column[index];
            x.iter_mut().zip(&column[..index]).for_each(|(earlier, entry)| *earlier -= value * entry);
            x[index] = value;
        }
    }
}
