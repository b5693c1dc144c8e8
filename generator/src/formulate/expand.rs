//! Expands rational functions of the unknowns into polynomials, with one more variable for each inverse.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::circles::Circle;
use super::polynomial::{Obstacle, Outcome};
use super::{Polynomial, Symbolic};
use crate::algebra::{Monomial, VARIABLES};
use crate::graph::{Graph, Node, NodeId};
use crate::limits;

/// A product's factors with their exponents. One that holds no unknown is not split further.
pub(super) fn factors(graph: &Graph, product: NodeId) -> Vec<(NodeId, i32)> {
    let mut pending: BTreeMap<NodeId, i32> = BTreeMap::from([(product, 1)]);
    let mut found: Vec<(NodeId, i32)> = Vec::new();
    while let Some((id, exponent)) = pending.pop_last() {
        let mut push = |id: NodeId, exponent: i32| {
            let sum = pending.entry(id).or_insert(0);
            *sum = (*sum + exponent).clamp(-(1 << 20), 1 << 20);
        };
        match graph.node(id) {
            Node::Mul(a, b) if graph.uses(id).unknowns => {
                [a, b].into_iter().for_each(|id| push(id, exponent))
            }
            Node::Inv(a) if graph.uses(id).unknowns => push(a, -exponent),
            // Signs move outwards, so only the product itself can have one.
            Node::Neg(a) if graph.uses(id).unknowns => push(a, exponent),
            _ => found.push((id, exponent)),
        }
    }
    found.reverse();
    found
}

/// For each node: the power of `h` that is divided out when the unknowns are written as ratios `x / h`.
pub(super) fn projective_degrees(graph: &Graph) -> Vec<i32> {
    let mut degrees: Vec<i32> = Vec::with_capacity(graph.len());
    for id in graph.ids_from(0) {
        let of = |operand: NodeId| degrees[operand.index()];
        degrees.push(match graph.node(id) {
            Node::Unknown(_) => 1,
            Node::Add(a, b) | Node::Sub(a, b) => of(a).max(of(b)),
            Node::Mul(a, b) => (of(a) + of(b)).clamp(-(1 << 20), 1 << 20),
            Node::Neg(a) => of(a),
            Node::Inv(a) => -of(a),
            _ => 0,
        });
    }
    degrees
}

pub(super) struct Expander<'a> {
    pub(super) symbolic: &'a mut Symbolic,
    /// The problem's unknowns in the variables.
    unknowns: &'a [Polynomial],
    /// If those are all over one more polynomial `h`: that, and the [`projective_degrees`]. An expansion then lacks
    /// its power of `h`.
    pub(super) projective: Option<(&'a Polynomial, Vec<i32>)>,
    /// Products are reduced on these.
    pub(super) circles: &'a [Circle],
    /// How many variables there are before the inverses.
    pub(super) variables: usize,
    expansions: HashMap<NodeId, Polynomial>,
    /// What each further variable is the inverse of, in the variables before it.
    pub(super) denominators: Vec<Polynomial>,
    /// A bit for each variable that must not be zero. Those may have negative powers.
    pub(super) nonzero: u64,
}

impl<'a> Expander<'a> {
    pub(super) fn new(symbolic: &'a mut Symbolic, unknowns: &'a [Polynomial], variables: usize) -> Self {
        Self {
            symbolic,
            unknowns,
            projective: None,
            circles: &[],
            variables,
            expansions: HashMap::new(),
            denominators: Vec::new(),
            nonzero: 0,
        }
    }

    pub(super) fn expand(&mut self, root: NodeId) -> Outcome<Polynomial> {
        let mut pending: Vec<NodeId> = vec![root];
        while let Some(&id) = pending.last() {
            if self.expansions.contains_key(&id) {
                pending.pop();
                continue;
            }
            let graph = &self.symbolic.graph;
            let mut missing: Vec<NodeId> = match graph.node(id) {
                _ if !graph.uses(id).unknowns => Vec::new(),
                Node::Inv(a) => factors(graph, a).into_iter().map(|(factor, _)| factor).collect(),
                _ => graph.operands(id).collect(),
            };
            missing.retain(|operand| !self.expansions.contains_key(operand));
            if missing.is_empty() {
                let expansion = self.combine(id)?;
                self.expansions.insert(id, expansion);
            }
            pending.extend(missing.into_iter().rev());
        }
        Ok(self.expansions[&root].clone())
    }

    fn combine(&mut self, id: NodeId) -> Outcome<Polynomial> {
        let (symbolic, of) = (&mut *self.symbolic, &self.expansions);
        match symbolic.graph.node(id) {
            _ if !symbolic.graph.uses(id).unknowns => Ok(Polynomial::constant(symbolic.simplest(id))),
            Node::Unknown(index) => Ok(self.unknowns[index as usize].clone()),
            node @ (Node::Add(a, b) | Node::Sub(a, b)) => {
                let mut terms = [Cow::Borrowed(&of[&a]), Cow::Borrowed(&of[&b])];
                if let Some((h, degrees)) = &self.projective {
                    for (term, operand) in terms.iter_mut().zip([a, b]) {
                        for _ in degrees[operand.index()]..degrees[id.index()] {
                            *term = Cow::Owned(symbolic.times(term, h)?);
                        }
                    }
                }
                let [a, b] = &terms;
                if matches!(node, Node::Add(..)) { symbolic.plus(a, b) } else { symbolic.minus(a, b) }
            }
            Node::Mul(a, b) => symbolic
                .times(&of[&a], &of[&b])
                .and_then(|product| symbolic.on_circles(product, self.circles)),
            Node::Neg(a) => Ok(symbolic.negated(&of[&a])),
            Node::Inv(a) => self.inverse_of_product(a),
            _ => unreachable!("the language allows no other operation on unknowns in equations"),
        }
    }

    fn inverse_of_product(&mut self, node: NodeId) -> Outcome<Polynomial> {
        let mut product = Polynomial::constant(NodeId::ONE);
        for (factor, exponent) in factors(&self.symbolic.graph, node) {
            let mut base = self.expansions[&factor].clone();
            if exponent > 0 {
                base = self.inverse(&base)?;
            }
            for _ in 0..exponent.abs() {
                product = self.symbolic.times(&product, &base)?;
            }
        }
        Ok(product)
    }

    fn inverse(&mut self, polynomial: &Polynomial) -> Outcome<Polynomial> {
        if polynomial.is_zero() {
            return Err(Obstacle::ZeroDivisor);
        }
        let content = polynomial.content((1 << self.variables) - 1);
        self.nonzero |= content.support();
        let rest = polynomial.shifted(Monomial::ONE / content);
        if let [(Monomial::ONE, coefficient)] = rest.0[..] {
            return Ok(Polynomial::term(Monomial::ONE / content, self.symbolic.inv(coefficient)));
        }
        let is_multiple = |known: &Polynomial| {
            known.monomials().eq(rest.monomials())
                && self.symbolic.independent(&[known.clone(), rest.clone()]).is_ok_and(|rows| rows.len() == 1)
        };
        let index = self.denominators.iter().position(is_multiple).unwrap_or(self.denominators.len());
        // One variable is kept spare for saturation by the others.
        if self.variables + index + 1 >= VARIABLES {
            return Err(Obstacle::Variables);
        }
        if index == self.denominators.len() {
            self.denominators.push(rest.clone());
        }
        let inverse = self.symbolic.inv(rest.0[0].1);
        let ratio = self.symbolic.mul(self.denominators[index].0[0].1, inverse);
        Ok(Polynomial::term(Monomial::variable(self.variables + index) / content, ratio))
    }

    /// Counts the node's factors among the denominators.
    pub(super) fn require_nonzero(&mut self, node: NodeId) -> Outcome<()> {
        for (factor, _) in factors(&self.symbolic.graph, node) {
            let expansion = self.expand(factor)?;
            self.inverse(&expansion)?;
        }
        Ok(())
    }

    /// A polynomial without inverses or negative powers that vanishes at the same allowed points.
    pub(super) fn numerator(&mut self, rational: &Polynomial) -> Outcome<Polynomial> {
        let mut cleared = rational.clone();
        for (index, denominator) in self.denominators.iter().enumerate().rev() {
            let inverse = self.variables + index;
            let mut layers: BTreeMap<i32, Vec<(Monomial, NodeId)>> = BTreeMap::new();
            for (monomial, coefficient) in std::mem::take(&mut cleared.0) {
                layers
                    .entry(monomial.exponent(inverse))
                    .or_default()
                    .push((monomial.with(inverse, 0), coefficient));
            }
            for power in 0..=layers.keys().last().copied().unwrap_or(0) {
                let layer = Polynomial::from_terms(layers.remove(&power).unwrap_or_default());
                cleared = self.symbolic.sum_of_products(&layer, &[(&cleared, denominator)])?;
            }
        }
        cleared = cleared.primitive(self.nonzero);
        if cleared.degree() as usize > limits::DEGREE { Err(Obstacle::Degree) } else { Ok(cleared) }
    }

    /// The polynomials, other than variables, that must not vanish.
    pub(super) fn guards(&mut self) -> Outcome<Vec<Polynomial>> {
        let mut guards: Vec<Polynomial> = self
            .denominators
            .clone()
            .iter()
            .map(|denominator| self.numerator(denominator))
            .collect::<Outcome<_>>()?;
        if guards.iter().any(Polynomial::is_zero) {
            return Err(Obstacle::ZeroDivisor);
        }
        guards.retain(|guard| guard.degree() > 0);
        Ok(guards)
    }

    /// The numerator, without factors that are `guards`.
    pub(super) fn equation(&mut self, rational: &Polynomial, guards: &[Polynomial]) -> Outcome<Polynomial> {
        let mut equation = self.numerator(rational)?;
        for guard in guards {
            while !equation.is_zero()
                && let Some(quotient) = self.symbolic.exact_quotient(&equation, guard)?
            {
                equation = quotient;
            }
        }
        Ok(equation)
    }
}
