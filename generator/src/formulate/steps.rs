//! Takes the steps of a recipe in their order.

use super::circles::Circle;
use super::coordinates::Coordinates;
use super::expand::{Expander, projective_degrees};
use super::polynomial::{Obstacle, Outcome};
use super::{Family, Formulation, Polynomial, Recipe};
use crate::algebra::VARIABLES;
use crate::graph::NodeId;

impl Family<'_> {
    pub(crate) fn formulate(&self, recipe: &Recipe) -> Outcome<Formulation> {
        let uses_circles = !recipe.kept.is_empty() || recipe.half_angles;
        let circles = if uses_circles && recipe.allows_circles() { self.circles() } else { Vec::new() };
        if uses_circles && circles.is_empty() {
            return Err(Obstacle::Variables);
        }
        let mut formulation = self.expanded(recipe, &circles)?;
        if !recipe.kept.is_empty() {
            formulation.project(self, &circles, &recipe.kept)?;
        }
        if recipe.half_angles {
            formulation.take_half_angles()?;
        }
        if recipe.name_nonzero {
            formulation.name_guards()?;
        }
        for _ in 0..recipe.degree_falls {
            formulation.add_degree_fall()?;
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

    /// The steps up to the polynomials, which are reduced on the `circles`.
    pub(super) fn expanded(&self, recipe: &Recipe, circles: &[Circle]) -> Outcome<Formulation> {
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
        expander.circles = circles;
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
        let mut equations: Vec<Polynomial> =
            rationals.iter().map(|rational| expander.equation(rational, &guards)).collect::<Outcome<_>>()?;
        let nonzero = expander.nonzero;
        equations.extend(circles.iter().map(|&circle| symbolic.circle_equation(circle)));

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
                degree_falls: 0,
                kept: Vec::new(),
                half_angles: false,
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
        Ok(formulation)
    }
}
