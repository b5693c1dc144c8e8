//! Dense matrices modulo a prime.

use super::Prime;

/// Runs `work`, which must be inlined, with this machine's widest vectors. Without the `FnOnce` bound, a closure is
/// called through a shim that is compiled without them.
pub(super) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Entries are stored wide, so that elimination can put off their reduction.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    prime: Prime,
    rows: usize,
    columns: usize,
    entries: Vec<u64>,
    /// The multiplications spent on it.
    pub(crate) work: u64,
}

impl Matrix {
    pub(crate) fn zeros(prime: Prime, rows: usize, columns: usize) -> Self {
        Self { prime, rows, columns, entries: vec![0; rows * columns], work: (rows * columns) as u64 }
    }

    pub(crate) fn from_fn(
        prime: Prime,
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> u32,
    ) -> Self {
        let mut matrix = Self::zeros(prime, rows, columns);
        for (row, entries) in matrix.entries.chunks_exact_mut(columns.max(1)).enumerate() {
            for (column, value) in entries.iter_mut().enumerate() {
                *value = entry(row, column).into();
            }
        }
        matrix
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: usize, column: usize) -> u32 {
        self.entries[row * self.columns + column] as u32
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, row: usize, column: usize, value: u32) {
        self.entries[row * self.columns + column] = value.into();
    }

    pub(crate) fn truncate(&mut self, rows: usize) {
        self.rows = rows;
        self.entries.truncate(rows * self.columns);
    }

    pub(crate) fn apply(&self, vector: &[u32]) -> Vec<u32> {
        let dot = |row: &[u64]| {
            row.iter().zip(vector).fold(0, |sum, (&a, &b)| self.prime.mul_add(a as u32, b, sum))
        };
        self.entries.chunks_exact(self.columns).map(dot).collect()
    }

    /// Reduced echelon form. Returns the pivot column of each leading row.
    pub(crate) fn reduce(&mut self) -> Vec<usize> {
        let order: Vec<usize> = (0..self.columns).collect();
        self.reduce_in_order(&order)
    }

    /// The same with pivots only in the columns of `order`, tried in that order.
    pub(crate) fn reduce_in_order(&mut self, order: &[usize]) -> Vec<usize> {
        vectorised(
            #[inline(always)]
            || self.gauss_jordan(order),
        )
    }

    #[inline(always)]
    fn gauss_jordan(&mut self, order: &[usize]) -> Vec<usize> {
        let (prime, width) = (self.prime, self.columns);
        let mut pivots: Vec<usize> = Vec::new();
        let mut top: Vec<u32> = vec![0; width];
        for &column in order {
            crate::cancel::checkpoint();
            let rank = pivots.len();
            let Some(found) =
                (rank..self.rows).find(|row| prime.reduce(self.entries[row * width + column]) != 0)
            else {
                self.work += 2 * (self.rows - rank) as u64;
                continue;
            };
            let scale = prime.inv(prime.reduce(self.entries[found * width + column]));
            for (value, &wide) in top.iter_mut().zip(&self.entries[found * width..]) {
                *value = if wide == 0 { 0 } else { prime.mul(prime.reduce(wide), scale) };
            }
            self.entries.copy_within(rank * width..(rank + 1) * width, found * width);
            let first = top.iter().position(|&value| value != 0).unwrap_or(0);
            let last = top.iter().rposition(|&value| value != 0).unwrap_or(0);
            for (index, row) in self.entries.chunks_exact_mut(width).enumerate() {
                if index == rank {
                    row.iter_mut().zip(&top).for_each(|(wide, &value)| *wide = value.into());
                } else if row[column] != 0 {
                    let factor = u64::from(prime.neg(prime.reduce(row[column])));
                    if factor != 0 {
                        for (wide, &value) in row[first..=last].iter_mut().zip(&top[first..=last]) {
                            *wide = wide.wrapping_add(factor.wrapping_mul(value.into()));
                        }
                        self.work += (last - first + 30) as u64;
                    }
                    row[column] = 0;
                }
            }
            self.work += (12 * width + 4 * self.rows + 400) as u64;
            pivots.push(column);
            if pivots.len().is_multiple_of(Prime::HEADROOM) {
                self.normalise();
            }
        }
        self.normalise();
        pivots
    }

    /// Makes `column` the pivot column of `row`, in a matrix in reduced echelon form.
    pub(crate) fn exchange(&mut self, row: usize, column: usize) {
        let (prime, width) = (self.prime, self.columns);
        let scale = prime.inv(self.get(row, column));
        let top: Vec<u32> = (0..width).map(|index| prime.mul(self.get(row, index), scale)).collect();
        for (index, entries) in self.entries.chunks_exact_mut(width).enumerate() {
            let factor = prime.sub(u32::from(index == row), entries[column] as u32);
            if factor != 0 {
                for (wide, &value) in entries.iter_mut().zip(&top).filter(|pair| *pair.1 != 0) {
                    *wide = prime.mul_add(factor, value, *wide as u32).into();
                }
                self.work += 4 * width as u64;
            }
        }
    }

    fn normalise(&mut self) {
        let prime = self.prime;
        self.entries.iter_mut().for_each(|wide| *wide = prime.reduce(*wide).into());
        self.work += 5 * self.entries.len() as u64;
    }

    /// A basis of the kernel, from the reduced echelon form with these pivots.
    pub(crate) fn kernel(&self, pivots: &[usize]) -> Vec<Vec<u32>> {
        let vector = |free: usize| {
            let mut vector: Vec<u32> = vec![0; self.columns];
            vector[free] = 1;
            for (row, &pivot) in pivots.iter().enumerate() {
                vector[pivot] = self.prime.neg(self.get(row, free));
            }
            vector
        };
        (0..self.columns).filter(|column| !pivots.contains(column)).map(vector).collect()
    }

    /// The characteristic polynomial, lowest power first, by way of Hessenberg form.
    pub(crate) fn characteristic(mut self) -> Vec<u32> {
        let (prime, size) = (self.prime, self.rows);
        for top in 1..size {
            let Some(found) = (top..size).find(|&row| self.get(row, top - 1) != 0) else { continue };
            for index in 0..size {
                self.entries.swap(top * size + index, found * size + index);
            }
            self.entries.chunks_exact_mut(size).for_each(|row| row.swap(top, found));
            let inverse = prime.inv(self.get(top, top - 1));
            for row in top + 1..size {
                let factor = prime.mul(self.get(row, top - 1), inverse);
                if factor == 0 {
                    continue;
                }
                for index in top - 1..size {
                    self.set(
                        row,
                        index,
                        prime.mul_add(prime.neg(factor), self.get(top, index), self.get(row, index)),
                    );
                }
                for index in 0..size {
                    self.set(index, top, prime.mul_add(factor, self.get(index, row), self.get(index, top)));
                }
            }
        }
        let mut minors: Vec<Vec<u32>> = vec![vec![1]];
        for column in 0..size {
            let mut next: Vec<u32> = [&[0], &minors[column][..]].concat();
            let mut subdiagonal: u32 = 1;
            for row in (0..=column).rev() {
                let factor = prime.neg(prime.mul(self.get(row, column), subdiagonal));
                for (sum, &value) in next.iter_mut().zip(&minors[row]) {
                    *sum = prime.mul_add(factor, value, *sum);
                }
                subdiagonal = prime.mul(subdiagonal, self.get(row, row.saturating_sub(1)));
            }
            minors.push(next);
        }
        minors.swap_remove(size)
    }
}
