//! Finds a set of monomials that a matrix of shifts closes under an action.

use super::macaulay::Macaulay;
use super::system::{Action, System};
use crate::algebra::{Matrix, Monomial};
use crate::elimination_template::{EliminationTemplate, Readout, Spectrum};

/// The monomials whose span is closed under the action, with a basis chosen among them.
pub(super) struct Closure<'a> {
    system: &'a System,
    action: &'a Action,
    macaulay: &'a Macaulay,
    /// Each column in the basis, where `spanned`.
    coordinates: Matrix,
    spanned: Vec<bool>,
    /// The column of each member of the basis, and of its product with the action.
    members: Vec<usize>,
    products: Vec<usize>,
}

impl<'a> Closure<'a> {
    /// Takes members in the order of `preference`, a list of all columns.
    pub(super) fn find(
        (system, action): (&'a System, &'a Action),
        macaulay: &'a Macaulay,
        mut images: Matrix,
        preference: &[usize],
        work: &mut u64,
    ) -> Option<Self> {
        let columns = &macaulay.columns;
        let product: Vec<Option<usize>> = columns
            .monomials
            .iter()
            .map(|&monomial| columns.position(&(monomial * action.monomial)))
            .collect();
        let mut spanned: Vec<bool> = vec![true; columns.len()];
        let mut permitted: Vec<usize> =
            preference.iter().copied().filter(|&column| product[column].is_some()).collect();
        images.work = 200 * columns.len() as u64;
        loop {
            let members = images.reduce_in_order(&permitted);
            *work += std::mem::take(&mut images.work);
            if members.len() + 1 < action.eliminant.len() {
                return None;
            }
            for row in members.len()..images.rows() {
                spanned
                    .iter_mut()
                    .enumerate()
                    .for_each(|(column, spanned)| *spanned &= images.get(row, column) == 0);
            }
            images.truncate(members.len());
            let before = permitted.len();
            permitted.retain(|&column| product[column].is_some_and(|product| spanned[product]));
            if permitted.len() == before {
                let products = members.iter().filter_map(|&member| product[member]).collect();
                return Some(Self {
                    system,
                    action,
                    macaulay,
                    coordinates: images,
                    spanned,
                    members,
                    products,
                });
            }
        }
    }

    fn monomial(&self, column: usize) -> Monomial {
        self.macaulay.columns.monomials[column]
    }

    /// `chosen` with the members that it takes to write `column`, and to stay closed.
    fn closed_with(&self, mut chosen: Vec<bool>, column: usize) -> Vec<bool> {
        let mut pending: Vec<usize> = vec![column];
        while let Some(column) = pending.pop() {
            for (member, chosen) in chosen.iter_mut().enumerate() {
                if !*chosen && self.coordinates.get(member, column) != 0 {
                    *chosen = true;
                    pending.push(self.products[member]);
                }
            }
        }
        chosen
    }

    /// The smallest closed subset that sees every solution, because one member vanishes at none.
    fn smallest(&self) -> Option<Vec<bool>> {
        let mut best: Option<Vec<bool>> = None;
        for (index, &member) in self.members.iter().enumerate() {
            // Along a block the subsets only shrink, so its end stands for it.
            let is_end =
                !self.members.contains(&self.products[index]) || !self.system.is_unit(&self.action.monomial);
            if is_end && self.system.is_unit(&self.monomial(member)) {
                let closed = self.closed_with(vec![false; self.members.len()], member);
                if size(&closed) + 1 == self.action.eliminant.len() {
                    return Some(closed);
                }
                best = best.into_iter().chain([closed]).min_by_key(|closed| size(closed));
            }
        }
        best
    }

    /// The blocks of a closed subset, ending with the longest one that vanishes at no solution.
    fn blocks(&self, chosen: &[bool]) -> Vec<Vec<Monomial>> {
        let mut next: Vec<Option<usize>> = vec![None; self.spanned.len()];
        let mut starts: Vec<usize> = Vec::new();
        for index in (0..chosen.len()).filter(|&index| chosen[index]) {
            next[self.members[index]] = Some(self.products[index]);
            starts.push(self.members[index]);
        }
        starts.retain(|&start| !next.contains(&Some(start)));
        let block = |start: usize| {
            let columns = std::iter::successors(Some(start), |&column| {
                next[column].filter(|&after| next[after].is_some())
            });
            columns.map(|column| self.monomial(column)).collect()
        };
        let mut blocks: Vec<Vec<Monomial>> = starts.into_iter().map(block).collect();
        blocks
            .sort_by_key(|block| (self.system.is_unit(&block[0]), block.len(), std::cmp::Reverse(block[0])));
        blocks
    }

    /// The power of the action by which `numerator / denominator` falls short of the variable, if it is one.
    fn readout(&self, variable: usize, numerator: Monomial, denominator: Monomial) -> Option<Readout> {
        let (rest, action) = (Monomial::variable(variable) * denominator / numerator, self.action.monomial);
        let (index, sign) = action.factors().next()?;
        let power = rest.exponent(index) * sign;
        let matches = rest.key() == action.key().wrapping_mul(i64::from(power) as u64);
        (matches && (power >= 0 || self.system.is_unit(&action))).then_some(Readout {
            numerator,
            denominator,
            power,
        })
    }

    fn readouts<'b>(
        &'b self,
        variable: usize,
        numerators: &'b [Monomial],
        denominators: &'b [Monomial],
    ) -> impl Iterator<Item = Readout> + 'b {
        let units = denominators.iter().rev().filter(|denominator| self.system.is_unit(denominator));
        units.flat_map(move |&denominator| {
            numerators.iter().filter_map(move |&numerator| self.readout(variable, numerator, denominator))
        })
    }

    /// The smallest basis from which every coordinate can be read. Its shifts and spectrum are not set.
    pub(super) fn layout(&self) -> Option<(EliminationTemplate, Vec<usize>)> {
        let mut chosen = self.smallest()?;
        let mut extras: Vec<Monomial> = Vec::new();
        loop {
            let blocks = self.blocks(&chosen);
            let starts: Vec<Monomial> = blocks.iter().map(|block| block[0]).collect();
            let known: Vec<Monomial> = extras
                .iter()
                .filter(|extra| !blocks.iter().flatten().any(|member| member == *extra))
                .chain(&starts)
                .copied()
                .collect();
            let found = |variable: usize| self.readouts(variable, &known, &known).next().ok_or(variable);
            match (0..self.system.coordinates).map(found).collect::<Result<Vec<Readout>, usize>>() {
                Ok(readouts) => {
                    let members = blocks
                        .iter()
                        .flatten()
                        .filter_map(|member| self.macaulay.columns.position(member))
                        .collect();
                    let layout = EliminationTemplate {
                        action: self.action.monomial,
                        shifts: Vec::new(),
                        blocks,
                        readouts,
                        spectrum: Spectrum::default(),
                    };
                    return Some((layout, members));
                }
                Err(variable) => {
                    let (extra, closed) = self.extra_for(variable, &blocks, &chosen)?;
                    if extras.contains(&extra) {
                        return None;
                    }
                    extras.push(extra);
                    chosen = closed;
                }
            }
        }
    }

    /// A neighbour of the basis in the direction of `variable`, and the basis that it needs.
    fn extra_for(
        &self,
        variable: usize,
        blocks: &[Vec<Monomial>],
        chosen: &[bool],
    ) -> Option<(Monomial, Vec<bool>)> {
        let step = Monomial::variable(variable);
        let above = blocks
            .iter()
            .rev()
            .flatten()
            .filter(|member| self.system.is_unit(member))
            .map(|&member| member * step);
        let below = blocks
            .iter()
            .rev()
            .flatten()
            .map(|&member| member / step)
            .filter(|below| self.system.is_unit(below));
        let column = |monomial: Monomial| {
            self.macaulay.columns.position(&monomial).filter(|&column| self.spanned[column])
        };
        let extended = |column: usize| (self.monomial(column), self.closed_with(chosen.to_vec(), column));
        above.chain(below).filter_map(column).take(8).map(extended).min_by_key(|(_, closed)| size(closed))
    }

    /// Of the action on the basis with these columns. None if no solver could use it.
    pub(super) fn spectrum(&self, basis: &[usize], work: &mut u64) -> Option<Spectrum> {
        let eliminant = &self.action.eliminant;
        if basis.len() + 1 == eliminant.len() {
            let zero_is_root = eliminant[0] == 0;
            return Some(Spectrum {
                zero_eigenvalues: zero_is_root.into(),
                zero_is_root,
                ..Spectrum::default()
            });
        }
        let index = |column: &usize| self.members.iter().position(|member| member == column);
        let indices: Vec<usize> = basis.iter().rev().filter_map(index).collect();
        let entry =
            |row: usize, column: usize| self.coordinates.get(indices[column], self.products[indices[row]]);
        *work += 4 * (basis.len() as u64).pow(3);
        let spectrum = Spectrum::of(
            self.system.prime,
            Matrix::from_fn(self.system.prime, basis.len(), basis.len(), entry),
            eliminant,
        )?;
        (self.system.has_multiple_roots || !spectrum.multiple_roots).then_some(spectrum)
    }
}

fn size(chosen: &[bool]) -> usize {
    chosen.iter().filter(|&&chosen| chosen).count()
}
