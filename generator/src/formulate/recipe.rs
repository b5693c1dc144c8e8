//! A formulation of a problem as polynomial equations, and the recipe that makes it again.

use serde::{Deserialize, Serialize};

use super::coordinates::Coordinates;
use super::exchange::Exchange;
use super::expand::{Expander, projective_degrees};
use super::polynomial::{Obstacle, Outcome};
use super::symmetry::Symmetry;
use super::{Family, Polynomial, Symbolic};
use crate::algebra::VARIABLES;
use crate::graph::NodeId;

/// With more guards than this, their product gets one name.
const NAMED_GUARDS: usize = 2;

/// The steps from a problem to a formulation, in the order in which they are taken. Stored templates hold
/// one, so a step must never change its meaning: a new behaviour needs a new field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Recipe {
    /// Takes each factor of an equation once, whatever its power.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) factors_once: bool,
    /// Solves the linear equations for some of the unknowns.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) eliminate_linear: bool,
    /// The unknowns to replace by the polynomials in the others that combinations of the equations give.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) substituted: Vec<usize>,
    /// Takes linear denominators as coordinates.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) denominator_coordinates: bool,
    /// Takes their ratios to the first one instead.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) projective: bool,
    /// Takes the other coordinates at right angles to those.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) right_angles: bool,
    /// Takes a combination of all unknowns as the first coordinate, so that it separates the solutions.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) separating_coordinate: bool,
    /// States constrained critical points by minors, without multipliers.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) eliminate_multipliers: bool,
    /// Gives multipliers to the constraints of lowest degree alone, and mixes no surplus ones in.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) lowest_constraints: bool,
    /// Adds the `derived` lines, and a cost's derivatives along the zero sets of its denominators.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) derived_equations: bool,
    /// Names each expression that must not vanish by a new unknown, which a template can divide by.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) name_nonzero: bool,
    /// How many times the equations of the next fall in degree are added.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) falls: usize,
    /// A variable that is zero at no solution but the origin, which is a multiple one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) origin_apart: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) symmetries: Vec<Symmetry>,
    /// Brings the equations to reduced echelon form.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) echelon: bool,
}

pub(crate) fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Recipe {
    /// The other changes of coordinates take the unknowns for affine in them, which substituted ones are not.
    pub(super) fn allows_substitution(&self) -> bool {
        !(self.eliminate_linear || self.denominator_coordinates || self.separating_coordinate)
    }

    /// A few words for the report.
    pub(crate) fn description(&self) -> String {
        let steps = [
            (self.factors_once, "factors taken once"),
            (self.eliminate_linear, "linear equations eliminated"),
            (!self.substituted.is_empty(), "unknowns substituted"),
            (self.denominator_coordinates, "denominators as coordinates"),
            (self.projective, "the first at infinity"),
            (self.right_angles, "the others at right angles"),
            (self.separating_coordinate, "separating coordinate"),
            (self.eliminate_multipliers, "no multipliers"),
            (self.lowest_constraints, "lowest constraints"),
            (self.derived_equations, "derived equations"),
            (self.name_nonzero, "nonzero factors named"),
            (self.falls > 0, "falls in degree"),
            (self.origin_apart.is_some(), "origin set apart"),
            (!self.symmetries.is_empty(), "symmetry divided out"),
            (self.echelon, "echelon form"),
        ];
        let taken: Vec<&str> =
            steps.into_iter().filter_map(|(taken, words)| taken.then_some(words)).collect();
        if taken.is_empty() { "as written".into() } else { taken.join(", ") }
    }
}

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
    /// Squared sines that must be clear of zero for the coordinates to be sound.
    pub(crate) rank_checks: Vec<NodeId>,
    /// Symmetries of the problem by which an instance may get better coordinates.
    pub(super) exchanges: Vec<Exchange>,
    /// Whether the origin is a solution that a step took away, and whether it is a multiple one.
    pub(crate) origin_is_solution: bool,
    pub(crate) origin_is_multiple: bool,
}

impl Family<'_> {
    pub(crate) fn formulate(&self, recipe: &Recipe) -> Outcome<Formulation> {
        let mut symbolic = self.symbolic.clone();
        let Coordinates { unknowns, mut names, rank_checks, eliminated } =
            self.coordinates(&mut symbolic, recipe)?;
        let coordinates = names.len();
        let codimension = self.multipliers.saturating_sub(eliminated);
        if !recipe.eliminate_multipliers {
            names.extend((0..codimension).map(|index| format!("multiplier({index})")));
        }
        if names.len() >= VARIABLES {
            return Err(Obstacle::Variables);
        }

        let written = self.stated_equations(&mut symbolic.graph, recipe);
        let (unknowns, divisor) = unknowns.split_at(self.problem.unknown_count());
        let mut expander = Expander::new(&mut symbolic, unknowns, names.len());
        expander.projective =
            divisor.first().map(|divisor| (divisor, projective_degrees(&self.problem.graph)));
        let derived = self.problem.derived.iter().filter(|_| recipe.derived_equations).map(|line| line.node);
        let stated: Vec<NodeId> =
            written.into_iter().chain(self.problem.cost.map(|cost| cost.node)).chain(derived).collect();
        self.problem.nonzero.iter().try_for_each(|line| expander.require_nonzero(line.node))?;
        let mut rationals: Vec<Polynomial> =
            stated.iter().map(|&node| expander.expand(node)).collect::<Outcome<_>>()?;
        if self.problem.cost.is_some() {
            let cost = rationals.remove(self.equations.len());
            let constraints = &rationals[..self.equations.len()];
            let critical =
                expander.critical_equations(&cost, constraints, coordinates, codimension, recipe)?;
            rationals.extend(critical);
        }
        let guards = expander.guards()?;
        let equations =
            rationals.iter().map(|rational| expander.equation(rational, &guards)).collect::<Outcome<_>>()?;
        let nonzero = expander.nonzero;

        let graph = &mut symbolic.graph;
        let divisor = divisor.first().map_or(NodeId::ONE, |divisor| divisor.to_node(graph));
        let recovered = |unknown: &Polynomial| {
            let numerator = unknown.to_node(graph);
            graph.div(numerator, divisor)
        };
        let recover = unknowns.iter().map(recovered).collect();
        let exchanges = self.exchanges(&rank_checks, &symbolic.graph);
        let mut formulation = Formulation {
            recipe: Recipe {
                origin_apart: None,
                symmetries: Vec::new(),
                echelon: false,
                falls: 0,
                ..recipe.clone()
            },
            symbolic,
            names,
            equations,
            nonzero,
            guards,
            coordinates,
            recover,
            rank_checks,
            exchanges,
            origin_is_solution: false,
            origin_is_multiple: false,
        };
        formulation.drop_dependent()?;
        if recipe.name_nonzero {
            formulation.name_guards()?;
        }
        for _ in 0..recipe.falls {
            formulation.add_fall()?;
        }
        if let Some(variable) = recipe.origin_apart {
            formulation.set_origin_apart(variable)?;
        }
        for symmetry in &recipe.symmetries {
            formulation.divide_out(symmetry)?;
        }
        if recipe.echelon {
            formulation.bring_to_echelon_form()?;
        }
        Ok(formulation)
    }
}

impl Formulation {
    /// Keeps the equations of lowest degree, among dependent ones.
    pub(super) fn drop_dependent(&mut self) -> Outcome<()> {
        self.equations.sort_by_key(Polynomial::degree);
        let independent = self.symbolic.independent(&self.equations)?;
        self.equations = independent.into_iter().map(|index| self.equations[index].clone()).collect();
        Ok(())
    }

    fn name_guards(&mut self) -> Outcome<()> {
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
