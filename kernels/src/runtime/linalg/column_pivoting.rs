//! Column pivoting: the basis is chosen for each instance, among the monomials that the template can write in it.

use core::ops::Range;

use super::elimination::{Elimination, eliminate_column, equilibrate_rows, raise_pivot};
use super::scalar::{LaneLayout, Real, stage};
use super::tolerances::COLUMN_PIVOT_THRESHOLD;

/// The freedom that a template leaves. The columns after the excess are its *monomials*, which are counted from 0.
#[derive(Clone, Copy, Debug)]
pub struct Pivoting<'a> {
    /// The new place of each column of the template.
    pub places: &'a [u16],
    /// How many of the first places hold a column that no basis can express.
    pub excess: usize,
    /// The last monomials may be in the basis: the product of each with the action.
    pub products: &'a [u16],
    /// How each of the template's unknowns follows from the monomials.
    pub ratios: &'a [Ratio<'a>],
}

/// An unknown is the quotient of each pair of monomials, times a power of the action.
#[derive(Clone, Copy, Debug)]
pub struct Ratio<'a> {
    /// Numerators and denominators.
    pub pairs: &'a [[u16; 2]],
    /// The power of the action.
    pub power: i32,
}

const MOST: usize = Pivoting::MOST_MONOMIALS;

/// The basis that one instance got.
pub(crate) struct Choice {
    /// The monomial of each reduced row, first those that follow a block; then the basis, block by block.
    pub order: [u16; MOST],
    /// Where each monomial is in that order.
    pub ranks: [u16; MOST],
    /// The scale of each monomial's column, which is about the monomial's typical value.
    pub weights: [f64; MOST],
    lengths: [u16; MOST],
    block_count: usize,
    /// As for [`Elimination::run`].
    pub pivot_ratio: f64,
}

impl Choice {
    pub(crate) fn blocks(&self) -> &[u16] {
        &self.lengths[..self.block_count]
    }
}

impl Pivoting<'_> {
    /// No more monomials than this are pivoted among.
    pub const MOST_MONOMIALS: usize = 512;

    pub(crate) fn monomials(&self) -> usize {
        self.places.len() - self.excess
    }

    /// Eliminates the template, and writes a reduced row to `out` for each monomial that is not in the basis.
    #[inline(never)]
    pub(crate) fn reduce<V: Real, T: LaneLayout<V>>(
        &self,
        template: &Elimination,
        values: &[T],
        out: &mut [T],
        scratch: &mut [V],
    ) -> Choice {
        stage!(V, {
            let (rows, columns) = (template.rows(), template.columns);
            let stride = columns.div_ceil(T::PER_VECTOR);
            let scratch = &mut scratch[..template.scratch(T::PER_VECTOR)];
            scratch.fill(V::splat(0.0));
            let (matrix, largest) = scratch.split_at_mut(rows * stride);
            template.fill(values, matrix, stride, |column| usize::from(self.places[column]));
            equilibrate_rows::<V, T>(matrix, largest);
            let mut choice = Choice {
                order: [0; MOST],
                ranks: [0; MOST],
                weights: [0.0; MOST],
                lengths: [0; MOST],
                block_count: 0,
                pivot_ratio: 1.0,
            };
            for (monomial, weight) in choice.weights[..self.monomials()].iter_mut().enumerate() {
                // A power of two scales without rounding.
                *weight =
                    f64::from_bits(T::entry(largest, self.excess + monomial).lane(0).to_bits() >> 52 << 52);
                T::set_entry(largest, self.excess + monomial, T::splat(*weight));
            }
            for row in matrix.chunks_exact_mut(stride) {
                for (value, &weight) in row.iter_mut().zip(&*largest) {
                    *value = *value * weight;
                }
            }
            largest.fill(V::splat(0.0));

            let mut labels: [u16; MOST] = core::array::from_fn(|monomial| monomial as u16);
            let (wanted, mut pivot_ratio) = (rows - self.excess, T::splat(1.0));
            for step in 0..rows {
                if step >= columns - self.products.len()
                    && let Some(better) =
                        better_column::<V, T>(&mut matrix[step * stride..], stride, step..columns)
                {
                    labels.swap(step - self.excess, better - self.excess);
                    for row in matrix.chunks_exact_mut(stride).chain([&mut *largest]) {
                        let (here, there) = (T::entry(row, step), T::entry(row, better));
                        T::set_entry(row, step, there);
                        T::set_entry(row, better, here);
                    }
                }
                pivot_ratio = pivot_ratio.min(eliminate_column::<V, T>(
                    &mut matrix[step * stride..],
                    largest,
                    step,
                    columns,
                ));
            }
            choice.pivot_ratio = pivot_ratio.lane(0);

            let mut positions: [u16; MOST] = [0; MOST];
            for (position, &monomial) in labels[..self.monomials()].iter().enumerate() {
                positions[usize::from(monomial)] = position as u16;
            }
            self.arrange(&labels[..self.monomials()], &positions, wanted, &mut choice);
            Elimination { wanted, ..*template }.substitute_back::<V, T>(matrix, stride, |_, _| {});
            let place = |monomial: u16| self.excess + usize::from(positions[usize::from(monomial)]);
            let (reduced, basis) = choice.order[..self.monomials()].split_at(wanted);
            for (out, &monomial) in out.chunks_exact_mut(basis.len()).zip(reduced) {
                let (row, weight) =
                    (&matrix[place(monomial) * stride..], choice.weights[usize::from(monomial)]);
                for (value, &member) in out.iter_mut().zip(basis) {
                    *value =
                        T::entry(row, place(member)) * T::splat(weight / choice.weights[usize::from(member)]);
                }
            }
            for (rank, &monomial) in choice.order[..self.monomials()].iter().enumerate() {
                choice.ranks[usize::from(monomial)] = rank as u16;
            }
            choice
        })
    }

    /// Splits the basis, which is the `labels` after the first `reduced`, into Krylov blocks. The longest comes last.
    fn arrange(&self, labels: &[u16], positions: &[u16; MOST], reduced: usize, choice: &mut Choice) {
        let product =
            |monomial: u16| self.products[usize::from(monomial) + self.products.len() - labels.len()];
        let is_member = |monomial: &u16| usize::from(positions[usize::from(*monomial)]) >= reduced;
        let block = |start: u16| {
            core::iter::successors(Some(start), |&member| Some(product(member)).filter(is_member))
        };
        let mut is_product: [bool; MOST] = [false; MOST];
        labels[reduced..].iter().for_each(|&member| is_product[usize::from(product(member))] = true);

        let mut starts: [u16; MOST] = [0; MOST];
        for &start in labels[reduced..].iter().filter(|&&member| !is_product[usize::from(member)]) {
            starts[choice.block_count] = start;
            choice.block_count += 1;
        }
        let starts = &mut starts[..choice.block_count];
        let longest = (0..starts.len()).max_by_key(|&index| block(starts[index]).count());
        starts.swap(longest.unwrap_or(0), choice.block_count - 1);

        let mut end = reduced;
        for (index, &start) in starts.iter().enumerate() {
            for member in block(start) {
                (choice.order[end], end) = (member, end + 1);
                choice.lengths[index] += 1;
            }
            choice.order[index] = product(choice.order[end - 1]);
        }
        let others = labels[..reduced].iter().filter(|&&monomial| !is_product[usize::from(monomial)]);
        choice.order[starts.len()..].iter_mut().zip(others).for_each(|(slot, &monomial)| *slot = monomial);
    }
}

/// Raises the pivot of the first of the `columns`, and returns the column of a much larger entry in its row.
#[inline(always)]
fn better_column<V: Real, T: LaneLayout<V>>(
    active: &mut [V],
    stride: usize,
    columns: Range<usize>,
) -> Option<usize> {
    let (top, below) = active.split_at_mut(stride);
    let (mut best, mut largest) =
        (None, COLUMN_PIVOT_THRESHOLD * raise_pivot::<V, T>(top, below, columns.start).abs().lane(0));
    for column in columns {
        let size = T::entry(top, column).abs().lane(0);
        if size > largest {
            (best, largest) = (Some(column), size);
        }
    }
    best
}
