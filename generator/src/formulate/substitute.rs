//! Unknowns that a combination of the equations gives as polynomials in the others.

use std::collections::BTreeSet;

use super::expand::Expander;
use super::polynomial::{Obstacle, Outcome, coefficient_rows};
use super::{Family, Polynomial, Symbolic};
use crate::algebra::Monomial;
use crate::graph::NodeId;

/// The coefficients of independent equations, with the columns in the order that solves for the `chosen` unknowns.
struct Arranged {
    monomials: Vec<Monomial>,
    rows: Vec<Vec<NodeId>>,
    /// The column of each chosen unknown. Those before hold its other monomials, and those after hold none.
    columns: Vec<usize>,
}

impl Arranged {
    /// None unless the echelon form has a row for each chosen unknown.
    fn new(symbolic: &Symbolic, equations: &[Polynomial], chosen: &[usize]) -> Option<Self> {
        let (monomials, rows) = coefficient_rows(equations).ok()?;
        let is_chosen = |monomial: &Monomial| chosen.iter().any(|&index| monomial.exponent(index) != 0);
        let mut order: Vec<usize> = (0..monomials.len()).collect();
        order.sort_by_key(|&column| (!is_chosen(&monomials[column]), monomials[column].degree() == 1));
        let arranged = |row: &Vec<NodeId>| order.iter().map(|&column| row[column]).collect();
        let rows: Vec<Vec<NodeId>> = rows.iter().map(arranged).collect();
        let monomials: Vec<Monomial> = order.iter().map(|&column| monomials[column]).collect();
        let pivots = symbolic.matrix(rows.len(), monomials.len(), |row, column| rows[row][column]).reduce();
        let pivot = |&index: &usize| {
            pivots.iter().copied().find(|&pivot| monomials[pivot] == Monomial::variable(index))
        };
        let columns: Vec<usize> = chosen.iter().map(pivot).collect::<Option<_>>()?;
        (pivots.len() == rows.len()).then_some(Self { monomials, rows, columns })
    }
}

impl Family<'_> {
    /// The equations without their denominators, in the problem's unknowns.
    pub(super) fn numerators(&self, symbolic: &mut Symbolic) -> Outcome<Vec<Polynomial>> {
        let unknowns: Vec<Polynomial> = (0..self.problem.unknown_count()).map(Polynomial::variable).collect();
        let mut expander = Expander::new(symbolic, &unknowns, unknowns.len());
        let numerator =
            |&node: &NodeId| expander.expand(node).and_then(|rational| expander.numerator(&rational));
        self.equations.iter().map(numerator).collect()
    }

    /// Sets of unknowns to substitute: those that are in the fewest monomials come first, as far as they go, and the
    /// same without the last one or two, which raise the degree most.
    pub(super) fn substitutions(&self) -> Vec<Vec<usize>> {
        let (mut symbolic, count) = (self.symbolic.clone(), self.problem.unknown_count());
        let equations = self.numerators(&mut symbolic).unwrap_or_default();
        let monomials: BTreeSet<Monomial> = equations.iter().flat_map(Polynomial::monomials).collect();
        let occurrences = |index: usize| {
            equations
                .iter()
                .flat_map(Polynomial::monomials)
                .filter(|monomial| monomial.degree() > 1 && monomial.exponent(index) != 0)
                .count()
        };
        let mut candidates: Vec<usize> =
            (0..count).filter(|&index| monomials.contains(&Monomial::variable(index))).collect();
        candidates.sort_by_cached_key(|&index| occurrences(index));
        let mut chosen: Vec<usize> = Vec::new();
        for candidate in candidates {
            // A template needs one unknown to act with.
            if chosen.len() + 1 < count
                && Arranged::new(&symbolic, &equations, &[&chosen[..], &[candidate]].concat()).is_some()
            {
                chosen.push(candidate);
            }
        }
        (1..=chosen.len()).rev().take(3).map(|length| chosen[..length].to_vec()).collect()
    }

    /// Each of the problem's unknowns in those that are not `chosen`.
    pub(super) fn substituted(&self, symbolic: &mut Symbolic, chosen: &[usize]) -> Outcome<Vec<Polynomial>> {
        let count = self.problem.unknown_count();
        let free: Vec<usize> = (0..count).filter(|index| !chosen.contains(index)).collect();
        if free.is_empty() || free.len() + chosen.len() != count {
            return Err(Obstacle::Variables);
        }
        let equations = self.numerators(symbolic)?;
        let Arranged { monomials, rows, columns } =
            Arranged::new(symbolic, &equations, chosen).ok_or(Obstacle::Variables)?;
        // Only the rows that the last of those columns depends on are reduced.
        let width = columns.iter().max().map_or(0, |last| last + 1);
        let leading: Vec<Vec<NodeId>> = rows.iter().map(|row| row[..width].to_vec()).collect();
        let rows: Vec<Vec<NodeId>> =
            symbolic.independent_rows(&leading).into_iter().map(|row| rows[row].clone()).collect();
        let (pivots, reduced) = symbolic.echelon(&rows);

        let mut images: Vec<Polynomial> = vec![Polynomial::default(); count];
        free.iter().enumerate().for_each(|(new, &old)| images[old] = Polynomial::variable(new));
        for (&index, column) in chosen.iter().zip(&columns) {
            let row = &reduced[pivots.binary_search(column).map_err(|_| Obstacle::Variables)?];
            let rest = monomials.iter().copied().zip(row.iter().copied()).skip(width);
            images[index] = symbolic.negated(&Polynomial::from_terms(rest).renamed(&free));
        }
        Ok(images)
    }
}
