//! A problem as polynomial equations in variables of the generator's choice.

use std::collections::BTreeMap;

use super::polynomial::Outcome;
use super::{Polynomial, Recipe, Symbolic};
use crate::graph::NodeId;

/// With more guards than this, their product gets one name.
const NAMED_GUARDS: usize = 2;

/// Pairs of parameters, in both directions.
pub(super) type Exchange = BTreeMap<NodeId, NodeId>;

#[derive(Clone, Debug)]
pub(crate) struct Formulation {
    pub(crate) recipe: Recipe,
    pub(crate) symbolic: Symbolic,
    /// Of the variables.
    pub(crate) names: Vec<String>,
    pub(crate) equations: Vec<Polynomial>,
    /// A bit for each variable that must not be zero.
    pub(super) nonzero: u64,
    /// The other polynomials that must not vanish.
    pub(super) guards: Vec<Polynomial>,
    /// How many of the first variables the problem's unknowns are recovered from.
    pub(crate) coordinates: usize,
    /// The problem's unknowns, with the graph's unknowns standing for the coordinates before any symmetry.
    pub(crate) recover: Vec<NodeId>,
    /// Squared sines that must be clear of zero for the coordinates to be well conditioned.
    pub(crate) rank_checks: Vec<NodeId>,
    /// Symmetries of the problem by which an instance may get better coordinates.
    pub(super) exchanges: Vec<Exchange>,
    /// Whether the origin is a solution that a step took away, and whether it is a multiple one.
    pub(crate) origin_is_solution: bool,
    pub(crate) origin_is_multiple: bool,
}

impl Formulation {
    /// Keeps the equations of lowest degree, among dependent ones.
    pub(super) fn drop_dependent(&mut self) -> Outcome<()> {
        self.equations.sort_by_key(Polynomial::degree);
        let independent = self.symbolic.independent(&self.equations)?;
        self.equations = independent.into_iter().map(|index| self.equations[index].clone()).collect();
        Ok(())
    }

    pub(super) fn name_guards(&mut self) -> Outcome<()> {
        let mut guards = std::mem::take(&mut self.guards);
        if guards.len() > NAMED_GUARDS {
            let one = Polynomial::constant(NodeId::ONE);
            guards =
                vec![guards.iter().try_fold(one, |product, guard| self.symbolic.times(&product, guard))?];
        }
        for (index, guard) in guards.iter().enumerate() {
            let variable = self.names.len();
            self.names.push(format!("nonzero({index})"));
            self.nonzero |= 1 << variable;
            self.equations.push(self.symbolic.minus(&Polynomial::variable(variable), guard)?);
        }
        Ok(())
    }

    /// Whether the equation's rows are eliminated offline: all its coefficients but one are constants.
    pub(crate) fn is_constant(&self, equation: &Polynomial) -> bool {
        let constants = equation.0.iter().filter(|term| self.symbolic.is_constant(term.1)).count();
        constants + 1 >= equation.0.len() && constants >= 2
    }
}
