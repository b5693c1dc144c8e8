//! A formulation on one instance, as the search sees it.

use rayon::prelude::*;

use crate::algebra::{Monomial, MonomialMap, Prime, Terms};
use crate::elimination_template::Shift;
use crate::formulate::Variant;

/// Ratios and products of two variables are tried as the action up to these numbers of variables.
const RATIO_VARIABLES: usize = 4;
const PRODUCT_VARIABLES: usize = 2;

/// A monomial that takes a different value at each solution.
pub(super) struct Action {
    pub(super) monomial: Monomial,
    /// The polynomial whose roots those values are.
    pub(super) eliminant: Vec<u32>,
}

pub(super) struct System {
    pub(super) prime: Prime,
    pub(super) variables: usize,
    /// How many of the first variables must be read out.
    pub(super) coordinates: usize,
    pub(super) equations: Vec<Terms>,
    /// For each equation: whether its rows are eliminated offline.
    pub(super) offline: Vec<bool>,
    /// A bit for each variable that is zero at no solution.
    pub(super) invertible: u64,
    pub(super) has_multiple_roots: bool,
    pub(super) actions: Vec<Action>,
}

impl System {
    pub(super) fn new(Variant { formulation, roots }: &Variant) -> Self {
        let (variables, invertible) = (formulation.names.len(), roots.invertible());
        let each = || (0..variables).map(Monomial::variable);
        let mut monomials: Vec<Monomial> = each().chain(each().map(|variable| variable.pow(-1))).collect();
        for (index, first) in each().enumerate().filter(|_| variables <= RATIO_VARIABLES) {
            for second in each().take(index) {
                monomials.extend([first / second, second / first]);
                monomials.extend((variables <= PRODUCT_VARIABLES).then_some(first * second));
            }
        }
        monomials.retain(|monomial| monomial.is_regular(invertible));
        let action = |monomial: Monomial| Some(Action { monomial, eliminant: roots.eliminant(monomial)? });
        Self {
            prime: formulation.symbolic.prime(),
            variables,
            coordinates: formulation.coordinates,
            equations: formulation
                .equations
                .iter()
                .map(|equation| equation.on(formulation.symbolic.instance()))
                .collect(),
            offline: formulation.equations.iter().map(|equation| formulation.is_constant(equation)).collect(),
            invertible,
            has_multiple_roots: roots.distinct() < roots.count,
            actions: monomials.into_par_iter().filter_map(action).collect(),
        }
    }

    /// Whether a variable alone tells the solutions apart.
    pub(super) fn has_separating_variable(&self) -> bool {
        self.actions.iter().any(|action| action.monomial.degree() == 1)
    }

    /// Whether the monomial is finite and not zero at every solution.
    pub(super) fn is_unit(&self, monomial: &Monomial) -> bool {
        monomial.support() & !self.invertible == 0
    }

    pub(super) fn monomials(&self, shift: Shift) -> impl Iterator<Item = Monomial> + '_ {
        self.equations[shift.equation].iter().map(move |term| term.0 * shift.by)
    }

    /// Every shift whose monomials are all among the `columns`.
    pub(super) fn fitting(&self, columns: &Columns) -> Vec<Shift> {
        let mut shifts: Vec<Shift> = Vec::new();
        for (equation, terms) in self.equations.iter().enumerate() {
            let leader = terms[0].0;
            for column in &columns.monomials {
                let offset = column.key().wrapping_sub(leader.key());
                if terms
                    .iter()
                    .rev()
                    .all(|term| columns.positions.contains_key(&term.0.key().wrapping_add(offset)))
                {
                    shifts.push(Shift { equation, by: *column / leader });
                }
            }
        }
        shifts.retain(|shift| shift.by.is_regular(self.invertible));
        shifts
    }
}

/// A set of monomials that keeps their order.
#[derive(Clone, Default)]
pub(super) struct Columns {
    pub(super) monomials: Vec<Monomial>,
    positions: MonomialMap<usize>,
}

impl Columns {
    pub(super) fn len(&self) -> usize {
        self.monomials.len()
    }

    #[inline]
    pub(super) fn position(&self, monomial: &Monomial) -> Option<usize> {
        self.positions.get(&monomial.key()).copied()
    }

    /// Adds `monomial * by`, and returns its position.
    #[inline]
    pub(super) fn insert(&mut self, monomial: &Monomial, by: &Monomial) -> usize {
        *self.positions.entry(monomial.key().wrapping_add(by.key())).or_insert_with(|| {
            self.monomials.push(*monomial * *by);
            self.monomials.len() - 1
        })
    }
}

impl FromIterator<Monomial> for Columns {
    fn from_iter<I: IntoIterator<Item = Monomial>>(monomials: I) -> Self {
        let mut columns = Self::default();
        for monomial in monomials {
            columns.insert(&monomial, &Monomial::ONE);
        }
        columns
    }
}
