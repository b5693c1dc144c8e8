//! The freedom that a template leaves to column pivoting.

use std::collections::BTreeMap;

use elimgen_kernels as kernels;

use super::assemble::Assembled;
use crate::algebra::Monomial;
use crate::elimination_template::{EliminationTemplate, Readout};

/// The owned form of a [`kernels::Pivoting`].
#[derive(Clone, Debug)]
pub(super) struct Pivoting {
    pub(super) places: Vec<u16>,
    pub(super) excess: usize,
    pub(super) products: Vec<u16>,
    /// The pairs and the power of each.
    pub(super) ratios: Vec<(Vec<[u16; 2]>, i32)>,
}

impl Pivoting {
    /// None if the template's basis is the only one. Every other spans the same space, so the spectrum stays.
    pub(super) fn new(
        Assembled { columns, spanned, .. }: &Assembled,
        layout: &EliminationTemplate,
    ) -> Option<Self> {
        let is_free = |monomial: &Monomial| {
            spanned.contains(monomial) && spanned.contains(&(*monomial * layout.action))
        };
        let mut ordered = columns.clone();
        ordered.sort_by_key(|monomial| (spanned.contains(monomial), is_free(monomial)));
        let excess = columns.len() - spanned.len();
        let places: BTreeMap<Monomial, usize> = ordered.iter().copied().zip(0..).collect();
        let index = |monomial: Monomial| Some(places.get(&monomial)?.checked_sub(excess)? as u16);
        let products: Vec<u16> =
            ordered[excess..].iter().filter_map(|&monomial| index(monomial * layout.action)).collect();
        let ratio = |readout: &Readout| {
            let quotient = readout.numerator / readout.denominator;
            let pair = |&below: &Monomial| Some([index(below * quotient)?, index(below)?]);
            (ordered[excess..].iter().filter_map(pair).collect(), readout.power)
        };
        (products.len() > layout.basis_size() && spanned.len() <= kernels::Pivoting::MOST_MONOMIALS).then(
            || Self {
                places: columns.iter().map(|monomial| places[monomial] as u16).collect(),
                excess,
                products,
                ratios: layout.readouts.iter().map(ratio).collect(),
            },
        )
    }
}
