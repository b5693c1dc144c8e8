//! The matrix of a set of shifts, and what its rows make of each monomial.

use super::system::{Columns, System};
use crate::algebra::{Matrix, Monomial};
use crate::elimination_template::Shift;

pub(super) struct Macaulay {
    pub(super) shifts: Vec<Shift>,
    pub(super) columns: Columns,
    /// For each shift, the column of each term of its equation.
    pub(super) rows: Vec<Vec<usize>>,
    /// For each column, how many rows have it.
    pub(super) counts: Vec<usize>,
}

impl Macaulay {
    pub(super) fn new(system: &System, shifts: Vec<Shift>) -> Self {
        let mut columns = Columns::default();
        let row = |shift: &Shift| {
            system.equations[shift.equation].iter().map(|term| columns.insert(&term.0, &shift.by)).collect()
        };
        let rows: Vec<Vec<usize>> = shifts.iter().map(row).collect();
        if system.invertible == 0 {
            // Then only 1 vanishes at no solution, and no row has it if the origin is one.
            columns.insert(&Monomial::ONE, &Monomial::ONE);
        }
        let mut counts: Vec<usize> = vec![0; columns.len()];
        rows.iter().flatten().for_each(|&column| counts[column] += 1);
        Self { shifts, columns, rows, counts }
    }

    /// Calls `visit` with the row, column and value of each entry.
    pub(super) fn entries(&self, system: &System, mut visit: impl FnMut(usize, usize, u32)) {
        for (row, (shift, columns)) in self.shifts.iter().zip(&self.rows).enumerate() {
            for (&column, term) in columns.iter().zip(&system.equations[shift.equation]) {
                visit(row, column, term.1);
            }
        }
    }

    /// The columns from the rarest on, an order in which elimination fills in little.
    pub(super) fn by_rarity(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by_key(|&column| self.counts[column]);
        order
    }

    /// A matrix whose columns are the monomials modulo the span of the rows.
    pub(super) fn images(&self, system: &System) -> Matrix {
        let width = self.columns.len();
        let mut matrix = Matrix::zeros(system.prime, self.shifts.len(), width);
        self.entries(system, |row, column, value| matrix.set(row, column, value));
        let pivots = matrix.reduce_in_order(&self.by_rarity());
        let mut is_free: Vec<bool> = vec![true; width];
        pivots.iter().for_each(|&pivot| is_free[pivot] = false);
        let mut images = Matrix::zeros(system.prime, width - pivots.len(), width);
        for (index, free) in (0..width).filter(|&column| is_free[column]).enumerate() {
            images.set(index, free, 1);
            for (row, &pivot) in pivots.iter().enumerate() {
                images.set(index, pivot, system.prime.neg(matrix.get(row, free)));
            }
        }
        images.work += matrix.work + 40 * self.counts.iter().sum::<usize>() as u64;
        images
    }
}
