//! Gaussian elimination with row pivoting on a matrix whose sparsity is known in advance.

use super::rows::subtract_rows;
use super::scalar::{LaneLayout, Real};
use super::tolerances::{ROW_PIVOT_THRESHOLD, UNDERFLOW_GUARD};

/// A matrix `[A | B]` with `A` square, of which the last rows of `A⁻¹ B` are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Elimination<'a> {
    /// The columns of `A` and `B` together.
    pub columns: usize,
    /// For each column of `A`, the row from which on it is zero, whatever pivots were taken before.
    pub row_ends: &'a [u16],
    /// For each row, where its entries end in `entry_columns` and `entry_values`.
    pub entry_ends: &'a [u32],
    /// The column of each entry that is not zero.
    pub entry_columns: &'a [u16],
    /// The position among the values of each entry that is not zero.
    pub entry_values: &'a [u32],
    /// How many rows are wanted.
    pub wanted: usize,
}

/// In a larger matrix it pays to skip the rows that need no update.
const SPARSE_ROWS: usize = 30;

impl Elimination<'_> {
    #[inline(always)]
    pub(crate) const fn rows(&self) -> usize {
        self.row_ends.len()
    }

    /// The vectors of scratch memory that `run` needs.
    #[inline(always)]
    pub(crate) const fn scratch(&self, per_vector: usize) -> usize {
        (self.rows() + 1) * self.columns.div_ceil(per_vector)
    }

    /// Writes the wanted rows to `out`. Returns the least ratio of a pivot to the entries above it, the *pivot
    /// ratio*, which tells how much cancelled. With `equilibrate`, the units of the data do not reach that ratio.
    #[inline(always)]
    pub(crate) fn run<V: Real, T: LaneLayout<V>>(
        &self,
        values: &[T],
        out: &mut [T],
        scratch: &mut [V],
        equilibrate: bool,
    ) -> T {
        let (rows, stride) = (self.rows(), self.columns.div_ceil(T::PER_VECTOR));
        debug_assert!(self.wanted <= rows && self.row_ends.is_sorted());
        let scratch = &mut scratch[..self.scratch(T::PER_VECTOR)];
        scratch.fill(V::splat(0.0));
        let (matrix, largest) = scratch.split_at_mut(rows * stride);
        self.fill(values, matrix, stride, |column| column);
        if equilibrate {
            equilibrate_rows::<V, T>(matrix, largest);
            largest.fill(V::splat(0.0));
        }
        let mut pivot_ratio = T::splat(1.0);
        for (step, &end) in self.row_ends.iter().enumerate() {
            let active = &mut matrix[step * stride..usize::from(end) * stride];
            pivot_ratio = pivot_ratio.min(eliminate_column::<V, T>(active, largest, step, rows));
        }
        let width = self.columns - rows;
        self.substitute_back::<V, T>(
            matrix,
            stride,
            #[inline(always)]
            |index, row| {
                for (column, value) in out[index * width..][..width].iter_mut().enumerate() {
                    *value = T::entry(row, rows + column);
                }
            },
        );
        pivot_ratio
    }

    #[inline(always)]
    pub(crate) fn fill<V: Real, T: LaneLayout<V>>(
        &self,
        values: &[T],
        matrix: &mut [V],
        stride: usize,
        place: impl Fn(usize) -> usize,
    ) {
        let mut start: usize = 0;
        for (row, &end) in matrix.chunks_exact_mut(stride).zip(self.entry_ends) {
            let entries = start..end as usize;
            for (&column, &value) in
                self.entry_columns[entries.clone()].iter().zip(&self.entry_values[entries])
            {
                T::set_entry(row, place(usize::from(column)), values[value as usize]);
            }
            start = end as usize;
        }
    }

    /// Reduces each wanted row in place, and passes it to `finished`.
    #[inline(always)]
    pub(crate) fn substitute_back<V: Real, T: LaneLayout<V>>(
        &self,
        matrix: &mut [V],
        stride: usize,
        mut finished: impl FnMut(usize, &[V]),
    ) {
        let rows = self.rows();
        for index in (0..self.wanted).rev() {
            let position = rows - self.wanted + index;
            let (row, below) = matrix[position * stride..].split_at_mut(stride);
            let below = &below[..(self.wanted - index - 1) * stride];
            subtract_rows(
                row,
                rows / T::PER_VECTOR..stride,
                below,
                #[inline(always)]
                |_| 0,
                #[inline(always)]
                |row, offset| T::entry(row, position + 1 + offset).widen(),
            );
            finished(index, row);
        }
    }
}

/// Clears `column` below the first row of `active`, which is scaled to a unit pivot. Returns the pivot ratio.
/// `largest` keeps the largest entry so far in each of the first `candidates` columns, which may get a pivot.
#[inline(always)]
pub(crate) fn eliminate_column<V: Real, T: LaneLayout<V>>(
    active: &mut [V],
    largest: &mut [V],
    column: usize,
    candidates: usize,
) -> T {
    let stride = largest.len();
    let (top, below) = active.split_at_mut(stride);
    let first = column / T::PER_VECTOR;
    let pivot = raise_pivot::<V, T>(top, below, column);
    let pivot_ratio = pivot.abs() / T::entry(largest, column).max(pivot.abs());
    let scale = pivot.recip().widen();
    for vector in first..candidates.div_ceil(T::PER_VECTOR) {
        largest[vector] = largest[vector].max(top[vector].abs());
    }
    let first = (column + 1) / T::PER_VECTOR;
    let top = &mut top[first..];
    for value in top.iter_mut() {
        *value = *value * scale;
    }
    for row in below.chunks_exact_mut(stride) {
        let factor = T::entry(row, column);
        if candidates > SPARSE_ROWS
            && T::bits(factor.abs().less(T::splat(f64::MIN_POSITIVE))).count_ones() as usize == T::LANES
        {
            continue;
        }
        let factor = factor.widen();
        for (value, &above) in row[first..].iter_mut().zip(&*top) {
            *value = factor.neg_mul_add(above, *value);
        }
    }
    pivot_ratio
}

/// Swaps each lane's pivot row into `top`, and returns the pivot.
#[inline(always)]
pub(crate) fn raise_pivot<V: Real, T: LaneLayout<V>>(top: &mut [V], below: &mut [V], column: usize) -> T {
    let (stride, first) = (top.len(), column / T::PER_VECTOR);
    let mut size = T::entry(top, column).abs() * T::splat(ROW_PIVOT_THRESHOLD);
    if T::LANES == 1 {
        let mut best: usize = 0;
        for (index, row) in below.chunks_exact(stride).enumerate() {
            let candidate = T::entry(row, column).abs();
            best = core::hint::select_unpredictable(T::bits(size.less(candidate)) != 0, index + 1, best);
            size = candidate.max(size);
        }
        if best > 0 {
            top[first..].swap_with_slice(&mut below[(best - 1) * stride..][first..stride]);
        }
        return T::entry(top, column);
    }
    let (mut best, mut position) = (V::splat(-1.0), V::splat(0.0));
    let mut size = size.widen();
    for row in below.chunks_exact(stride) {
        let candidate = row[column].abs();
        best = V::select(size.less(candidate), position, best);
        size = candidate.max(size);
        position = position + V::splat(1.0);
    }
    // Lanes with the same pivot row swap it together.
    let mut waiting = V::bits(V::splat(-0.5).less(best));
    while waiting != 0 {
        let position = best.lane(waiting.trailing_zeros() as usize);
        let chosen = (best - V::splat(position)).abs().less(V::splat(0.5));
        waiting &= !V::bits(chosen);
        let row = &mut below[position as u16 as usize * stride..][first..stride];
        for (upper, lower) in top[first..].iter_mut().zip(row) {
            (*upper, *lower) = (V::select(chosen, *lower, *upper), V::select(chosen, *upper, *lower));
        }
    }
    T::entry(top, column)
}

/// Sinkhorn's iteration. Only the row scales are applied, since column scales change no row pivot. Those are
/// left in `weights`.
#[inline(always)]
pub(crate) fn equilibrate_rows<V: Real, T: LaneLayout<V>>(matrix: &mut [V], weights: &mut [V]) {
    const SWEEPS: usize = 4;
    let (stride, tiny) = (weights.len(), V::splat(UNDERFLOW_GUARD));
    for _ in 0..SWEEPS {
        weights.fill(tiny);
        for row in matrix.chunks_exact(stride) {
            for (sum, value) in weights.iter_mut().zip(row) {
                *sum = *sum + value.abs();
            }
        }
        for weight in weights.iter_mut() {
            *weight = weight.recip();
        }
        for row in matrix.chunks_exact_mut(stride) {
            let (mut sum, mut other) = (tiny, tiny);
            for (value, &weight) in row.iter().zip(&*weights) {
                (sum, other) = (other, value.abs().mul_add(weight, sum));
            }
            let scale = T::total(sum + other).recip().widen();
            for value in row {
                *value = *value * scale;
            }
        }
    }
}
