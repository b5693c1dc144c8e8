//! Finds few shifts that still write the targets in the basis.
//!
//! One random combination of the targets needs the same shifts as all of them. Its cofactors are fixed up to
//! a syzygy, and each syzygy that cancels more of them than it brings in is applied.

use super::macaulay::Macaulay;
use super::system::System;
use crate::algebra::{Draw, Matrix, Random};
use crate::elimination_template::Shift;

/// What a row costs, and one that is eliminated offline.
const WEIGHTS: [i64; 2] = [16, 1];
const PASSES: usize = 6;

/// The cofactors in the last column, and a syzygy for each shift that is no pivot.
struct Tableau<'a> {
    system: &'a System,
    matrix: Matrix,
    pivots: Vec<usize>,
    weights: Vec<i64>,
    /// Of each pivot's cofactor.
    inverses: Vec<u32>,
}

/// Takes shifts in the order of `preference`, a list of all rows. `basis` and `targets` are columns.
pub(super) fn needed_shifts(
    system: &System,
    macaulay: &Macaulay,
    (basis, targets): (&[usize], &[usize]),
    preference: &[usize],
    (random, work): (&mut Random, &mut u64),
) -> Vec<Shift> {
    let count = macaulay.shifts.len();
    let mut rows: Vec<Option<usize>> = vec![None; macaulay.columns.len()];
    for (row, column) in macaulay.by_rarity().into_iter().filter(|column| !basis.contains(column)).enumerate()
    {
        rows[column] = Some(row);
    }
    let mut places: Vec<usize> = vec![0; count];
    preference.iter().enumerate().for_each(|(place, &shift)| places[shift] = place);
    let mut matrix = Matrix::zeros(system.prime, rows.len() - basis.len(), count + 1);
    macaulay.entries(system, |shift, column, value| {
        rows[column].into_iter().for_each(|row| matrix.set(row, places[shift], value))
    });
    for row in targets.iter().filter_map(|&target| rows[target]) {
        matrix.set(row, count, system.prime.element(random));
    }
    let pivots = matrix.reduce_in_order(&(0..count).collect::<Vec<usize>>());
    matrix.truncate(pivots.len());

    let weight = |&shift: &usize| WEIGHTS[usize::from(system.offline[macaulay.shifts[shift].equation])];
    let mut tableau = Tableau {
        system,
        matrix,
        pivots,
        weights: preference.iter().map(weight).collect(),
        inverses: Vec::new(),
    };
    for _ in 0..PASSES {
        if !tableau.descend(random) {
            break;
        }
    }
    *work += tableau.matrix.work;
    let used = (0..tableau.pivots.len()).filter(|&row| tableau.matrix.get(row, count) != 0);
    let mut shifts: Vec<Shift> = used.map(|row| macaulay.shifts[preference[tableau.pivots[row]]]).collect();
    shifts.sort_unstable();
    shifts
}

impl Tableau<'_> {
    /// Tries each syzygy once. Returns whether any gained.
    fn descend(&mut self, random: &mut Random) -> bool {
        let mut gained = false;
        for column in 0..self.weights.len() {
            if self.pivots.contains(&column) {
                continue;
            }
            if let Some((gain, row)) = self.best_exchange(column)
                && (gain > 0 || (gain == 0 && random.chance(0.15)))
            {
                self.matrix.exchange(row, column);
                self.pivots[row] = column;
                self.inverses.clear();
                gained |= gain > 0;
            }
        }
        gained
    }

    /// The most weight that a multiple of one syzygy saves, and a row that it frees.
    fn best_exchange(&mut self, column: usize) -> Option<(i64, usize)> {
        let prime = self.system.prime;
        if self.inverses.is_empty() {
            self.inverses = (0..self.pivots.len())
                .map(|row| prime.inv(self.matrix.get(row, self.weights.len())))
                .collect();
            self.matrix.work += 300 * self.pivots.len() as u64;
        }
        let mut added = self.weights[column];
        let mut ratios: Vec<(u32, usize)> = Vec::new();
        for (row, &inverse) in self.inverses.iter().enumerate() {
            match (self.matrix.get(row, column), inverse) {
                (0, _) => {}
                (_, 0) => added += self.weights[self.pivots[row]],
                (entry, _) => ratios.push((prime.mul(entry, inverse), row)),
            }
        }
        self.matrix.work += (8 * self.pivots.len() + 40 * ratios.len()) as u64;
        ratios.sort_unstable();
        let saving = |run: &[(u32, usize)]| {
            (run.iter().map(|&(_, row)| self.weights[self.pivots[row]]).sum::<i64>() - added, run[0].1)
        };
        ratios.chunk_by(|a, b| a.0 == b.0).map(saving).max()
    }
}
