//! Steps that make always-multiple roots simple, so that they take the fast route and come to all digits.

use super::expand::factors;
use super::polynomial::{Obstacle, Outcome};
use super::{Family, Formulation, Polynomial, Recipe};
use crate::algebra::Monomial;
use crate::graph::{Graph, NodeId};

impl Family<'_> {
    /// Whether an equation is written with a power of a factor. Critical points depend on those of their constraints.
    pub(super) fn has_repeated_factors(&self) -> bool {
        let graph = &self.problem.graph;
        let is_repeated = |&(factor, exponent): &(NodeId, i32)| exponent > 1 && graph.uses(factor).unknowns;
        self.problem.cost.is_none()
            && self.equations.iter().any(|&equation| factors(graph, equation).iter().any(is_repeated))
    }

    /// The `eq` entries, with each factor once if the recipe says so.
    pub(super) fn stated_equations(&self, graph: &mut Graph, recipe: &Recipe) -> Vec<NodeId> {
        if !recipe.factors_once {
            return self.equations.clone();
        }
        let once = |&equation: &NodeId| {
            let kept = factors(graph, equation).into_iter().filter(|&(_, exponent)| exponent > 0);
            kept.fold(NodeId::ONE, |product, (factor, _)| graph.mul(product, factor))
        };
        self.equations.iter().map(once).collect()
    }
}

impl Formulation {
    /// Whether the origin is among the roots of the equations as they stand.
    pub(super) fn holds_origin(&self) -> bool {
        let vanishes = |polynomial: &Polynomial| polynomial.coefficient(Monomial::ONE) == NodeId::ZERO;
        self.nonzero == 0 && self.equations.iter().all(vanishes) && !self.guards.iter().any(vanishes)
    }

    pub(super) fn holds_multiple_origin(&self) -> bool {
        let count = self.names.len();
        let slopes = |equation: &Polynomial| {
            (0..count).map(|index| equation.coefficient(Monomial::variable(index))).collect()
        };
        let jacobian: Vec<Vec<NodeId>> = self.equations.iter().map(slopes).collect();
        self.holds_origin() && self.symbolic.independent_rows(&jacobian).len() < count
    }

    /// Allows division by a variable, and leaves the origin for the solver to add.
    pub(super) fn divide_by(&mut self, variable: usize) {
        if self.holds_origin() {
            (self.origin_is_solution, self.origin_is_multiple) = (true, self.holds_multiple_origin());
        }
        self.nonzero |= 1 << variable;
    }

    /// This drops all solutions at which the variable is zero, so the caller compares counts.
    pub(super) fn set_origin_apart(&mut self, variable: usize) -> Outcome<()> {
        if variable >= self.coordinates || !self.holds_origin() {
            return Err(Obstacle::Variables);
        }
        self.divide_by(variable);
        for polynomial in self.equations.iter_mut().chain(&mut self.guards) {
            *polynomial = polynomial.primitive(self.nonzero);
        }
        self.recipe.origin_apart = Some(variable);
        Ok(())
    }
}
