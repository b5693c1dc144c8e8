//! Laurent polynomials whose coefficients are nodes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::Symbolic;
use crate::algebra::{Instance, Monomial, Terms, VARIABLES};
use crate::graph::{Graph, NodeId};
use crate::limits;

/// Why a problem could not be written as polynomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Terms,
    Degree,
    Variables,
    ZeroDivisor,
}

pub(super) type Outcome<T> = Result<T, Obstacle>;

/// Terms from the largest monomial down, none of them zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial(pub(crate) Vec<(Monomial, NodeId)>);

impl Polynomial {
    pub(crate) fn term(monomial: Monomial, coefficient: NodeId) -> Self {
        Self(if coefficient == NodeId::ZERO { Vec::new() } else { vec![(monomial, coefficient)] })
    }

    pub(crate) fn constant(coefficient: NodeId) -> Self {
        Self::term(Monomial::ONE, coefficient)
    }

    pub(crate) fn variable(index: usize) -> Self {
        Self::term(Monomial::variable(index), NodeId::ONE)
    }

    /// From terms with distinct monomials, in any order.
    pub(crate) fn from_terms(terms: impl IntoIterator<Item = (Monomial, NodeId)>) -> Self {
        let mut terms: Vec<(Monomial, NodeId)> =
            terms.into_iter().filter(|term| term.1 != NodeId::ZERO).collect();
        terms.sort_unstable_by_key(|term| Reverse(term.0));
        Self(terms)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn monomials(&self) -> impl Iterator<Item = Monomial> + '_ {
        self.0.iter().map(|term| term.0)
    }

    pub(crate) fn degree(&self) -> i32 {
        self.0.first().map_or(0, |term| term.0.degree())
    }

    pub(crate) fn coefficient(&self, monomial: Monomial) -> NodeId {
        self.0.binary_search_by(|term| monomial.cmp(&term.0)).map_or(NodeId::ZERO, |index| self.0[index].1)
    }

    pub(crate) fn shifted(&self, by: Monomial) -> Self {
        Self(self.0.iter().map(|&(monomial, coefficient)| (monomial * by, coefficient)).collect())
    }

    /// In variables that are the `kept` ones, in their order. It holds no others.
    pub(super) fn renamed(&self, kept: &[usize]) -> Self {
        let rename = |monomial: Monomial| {
            kept.iter()
                .enumerate()
                .fold(Monomial::ONE, |renamed, (new, &old)| renamed.with(new, monomial.exponent(old)))
        };
        Self::from_terms(self.0.iter().map(|&(monomial, coefficient)| (rename(monomial), coefficient)))
    }

    /// The least power, over all terms, of each variable in the mask.
    pub(super) fn content(&self, mask: u64) -> Monomial {
        (0..VARIABLES).filter(|index| mask >> index & 1 == 1).fold(Monomial::ONE, |content, index| {
            content.with(index, self.monomials().map(|monomial| monomial.exponent(index)).min().unwrap_or(0))
        })
    }

    /// Divided by its content in the variables of the mask.
    pub(super) fn primitive(&self, mask: u64) -> Self {
        self.shifted(Monomial::ONE / self.content(mask))
    }

    pub(crate) fn on(&self, instance: &Instance) -> Terms {
        let terms = self.0.iter().map(|&(monomial, coefficient)| (monomial, instance.value(coefficient)));
        terms.filter(|term| term.1 != 0).collect()
    }

    /// Its value at the graph's unknowns.
    pub(super) fn to_node(&self, graph: &mut Graph) -> NodeId {
        self.0.iter().rev().fold(NodeId::ZERO, |sum, &(monomial, coefficient)| {
            let term = monomial.factors().fold(coefficient, |product, (index, exponent)| {
                let unknown = graph.unknown(index);
                let power = graph.pow(unknown, exponent.unsigned_abs());
                graph.mul(product, power)
            });
            graph.add(sum, term)
        })
    }
}

/// The monomials of the polynomials, largest first, and a row of coefficients for each.
pub(super) fn coefficient_rows(polynomials: &[Polynomial]) -> Outcome<(Vec<Monomial>, Vec<Vec<NodeId>>)> {
    let monomials: BTreeSet<Monomial> = polynomials.iter().flat_map(Polynomial::monomials).collect();
    if monomials.len() * polynomials.len() > limits::TERM_PRODUCTS {
        return Err(Obstacle::Terms);
    }
    let row = |polynomial: &Polynomial| {
        monomials.iter().rev().map(|&monomial| polynomial.coefficient(monomial)).collect()
    };
    let rows = polynomials.iter().map(row).collect();
    Ok((monomials.into_iter().rev().collect(), rows))
}

impl Symbolic {
    fn spend(&mut self, products: usize) -> Outcome<()> {
        self.products += products;
        if self.products > limits::TERM_PRODUCTS { Err(Obstacle::Terms) } else { Ok(()) }
    }

    fn collect(&mut self, sums: BTreeMap<Monomial, NodeId>) -> Outcome<Polynomial> {
        let size = |monomial: &Monomial| {
            monomial.factors().map(|(_, exponent)| exponent.unsigned_abs() as usize).sum()
        };
        if sums.keys().map(size).any(|degree: usize| degree > 2 * limits::DEGREE) {
            return Err(Obstacle::Degree);
        }
        let terms = sums.into_iter().rev().map(|(monomial, sum)| (monomial, self.simplest(sum)));
        Ok(Polynomial(terms.filter(|term| term.1 != NodeId::ZERO).collect()))
    }

    /// `start` plus the products of the pairs.
    pub(crate) fn sum_of_products(
        &mut self,
        start: &Polynomial,
        pairs: &[(&Polynomial, &Polynomial)],
    ) -> Outcome<Polynomial> {
        let mut sums: BTreeMap<Monomial, NodeId> = start.0.iter().copied().collect();
        self.spend(start.0.len() / 4)?;
        for &(a, b) in pairs {
            self.spend(a.0.len() * b.0.len())?;
            let is_square = a == b;
            for (index, &(left, factor)) in a.0.iter().enumerate() {
                let doubled = if is_square { self.graph.add(factor, factor) } else { factor };
                for (position, &(right, other)) in
                    b.0.iter().enumerate().skip(if is_square { index } else { 0 })
                {
                    let product = self.graph.mul(if position == index { factor } else { doubled }, other);
                    let sum = sums.entry(left * right).or_insert(NodeId::ZERO);
                    *sum = self.graph.add(*sum, product);
                }
            }
        }
        self.collect(sums)
    }

    pub(crate) fn plus(&mut self, a: &Polynomial, b: &Polynomial) -> Outcome<Polynomial> {
        self.sum_of_products(a, &[(&Polynomial::constant(NodeId::ONE), b)])
    }

    pub(crate) fn negated(&mut self, a: &Polynomial) -> Polynomial {
        Polynomial(a.0.iter().map(|&(monomial, coefficient)| (monomial, self.neg(coefficient))).collect())
    }

    pub(crate) fn minus(&mut self, a: &Polynomial, b: &Polynomial) -> Outcome<Polynomial> {
        let negated = self.negated(b);
        self.plus(a, &negated)
    }

    pub(crate) fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Outcome<Polynomial> {
        self.sum_of_products(&Polynomial::default(), &[(a, b)])
    }

    /// With `images` in the place of the variables, which have no negative powers.
    pub(super) fn composed(&mut self, polynomial: &Polynomial, images: &[Polynomial]) -> Outcome<Polynomial> {
        let mut sum = Polynomial::default();
        for &(monomial, coefficient) in &polynomial.0 {
            let mut factors =
                monomial.factors().flat_map(|(index, exponent)| (0..exponent).map(move |_| &images[index]));
            let product = factors
                .try_fold(Polynomial::constant(NodeId::ONE), |product, image| self.times(&product, image))?;
            sum = self.sum_of_products(&sum, &[(&Polynomial::constant(coefficient), &product)])?;
        }
        Ok(sum)
    }

    pub(super) fn derivative(&mut self, polynomial: &Polynomial, index: usize) -> Polynomial {
        let term = |&(monomial, coefficient): &(Monomial, NodeId)| {
            let exponent = self.integer(monomial.exponent(index).into());
            (monomial / Monomial::variable(index), self.mul(exponent, coefficient))
        };
        Polynomial::from_terms(polynomial.0.iter().map(term))
    }

    /// The quotient, if `divisor` divides without remainder.
    pub(super) fn exact_quotient(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
    ) -> Outcome<Option<Polynomial>> {
        let (mut rest, mut quotient) = (dividend.clone(), Polynomial::default());
        let (leader, inverse) = (divisor.0[0].0, self.inv(divisor.0[0].1));
        while let Some(&(monomial, coefficient)) = rest.0.first() {
            if !leader.divides(&monomial) {
                return Ok(None);
            }
            let factor = self.mul(coefficient, inverse);
            quotient.0.push((monomial / leader, factor));
            let step = Polynomial::term(monomial / leader, self.neg(factor));
            rest = self.sum_of_products(&rest, &[(&step, divisor)])?;
        }
        Ok(Some(quotient))
    }

    /// What is left when no term is a multiple of the divisor's first. A first coefficient that is no constant
    /// might vanish, so it divides nothing.
    pub(super) fn remainder(&mut self, dividend: &Polynomial, divisor: &Polynomial) -> Outcome<Polynomial> {
        let (mut rest, (leader, lead)) = (dividend.clone(), divisor.0[0]);
        while self.is_constant(lead)
            && let Some(&(monomial, coefficient)) = rest.0.iter().find(|term| leader.divides(&term.0))
        {
            let inverse = self.inv(lead);
            let factor = self.neg_mul_add(coefficient, inverse, NodeId::ZERO);
            rest = self.sum_of_products(&rest, &[(&Polynomial::term(monomial / leader, factor), divisor)])?;
        }
        Ok(rest)
    }

    /// The minors that use every row, by the mask of their columns. Zero ones are left out.
    pub(crate) fn maximal_minors(&mut self, rows: &[Vec<Polynomial>]) -> Outcome<BTreeMap<u64, Polynomial>> {
        let mut minors: BTreeMap<u64, Polynomial> = BTreeMap::from([(0, Polynomial::constant(NodeId::ONE))]);
        for row in rows.iter().rev() {
            let negated: Vec<Polynomial> = row.iter().map(|entry| self.negated(entry)).collect();
            let mut expansions: BTreeMap<u64, Vec<(&Polynomial, &Polynomial)>> = BTreeMap::new();
            for (&mask, minor) in &minors {
                for column in
                    (0..row.len()).filter(|&column| mask >> column & 1 == 0 && !row[column].is_zero())
                {
                    let entries =
                        if (mask & ((1 << column) - 1)).count_ones() % 2 == 0 { row } else { &negated };
                    expansions.entry(mask | 1 << column).or_default().push((&entries[column], minor));
                }
            }
            let expand = |(mask, pairs): (u64, Vec<_>)| {
                Ok((mask, self.sum_of_products(&Polynomial::default(), &pairs)?))
            };
            minors = expansions.into_iter().map(expand).collect::<Outcome<_>>()?;
            minors.retain(|_, minor| !minor.is_zero());
        }
        Ok(minors)
    }

    /// The positions of the polynomials that are no linear combination of earlier ones.
    pub(super) fn independent(&self, polynomials: &[Polynomial]) -> Outcome<Vec<usize>> {
        Ok(self.independent_rows(&coefficient_rows(polynomials)?.1))
    }
}
