//! The equations that a solver polishes and checks its roots on: the problem's own, not expanded.

use super::critical::weight_index;
use super::expand::factors;
use super::symbolic::Symbolic;
use super::{Family, Recipe};
use crate::graph::{Graph, NodeId};

/// In the problem's unknowns, which the multipliers follow.
pub(crate) struct Conditions {
    pub(crate) equations: Vec<NodeId>,
    /// What must not be zero.
    pub(crate) guards: Vec<NodeId>,
    /// The multipliers at a critical point, from the problem's unknowns.
    pub(crate) multipliers: Vec<NodeId>,
}

impl Family<'_> {
    /// The factors that must not be zero.
    pub(super) fn guards(&self) -> Vec<NodeId> {
        let problem = self.problem;
        let mut guards: Vec<NodeId> = problem
            .nonzero
            .iter()
            .flat_map(|line| factors(&problem.graph, line.node))
            .map(|(factor, _)| factor)
            .collect();
        guards.retain(|&guard| problem.graph.uses(guard).unknowns);
        guards.sort_unstable();
        guards.dedup();
        guards
    }

    /// The conditions with each factor taken once, and their graph.
    pub(crate) fn stated(&self) -> (Graph, Conditions) {
        let mut symbolic = self.symbolic.clone();
        let recipe = Recipe { factors_once: self.has_repeated_factors(), ..Recipe::default() };
        let conditions = self.conditions(&mut symbolic, &recipe);
        (symbolic.graph, conditions)
    }

    pub(crate) fn conditions(&self, symbolic: &mut Symbolic, recipe: &Recipe) -> Conditions {
        let (problem, unknowns) = (self.problem, self.problem.unknown_count());
        let equations = self.stated_equations(&mut symbolic.graph, recipe);
        let mut conditions = Conditions { equations, guards: self.guards(), multipliers: Vec::new() };
        let Some(cost) = problem.cost else { return conditions };

        let (kept, surplus) = self.equations.split_at(self.multipliers);
        let mut functions: Vec<NodeId> = vec![cost.node];
        for (index, &constraint) in kept.iter().enumerate() {
            let weights: Vec<NodeId> = (0..surplus.len())
                .map(|other| symbolic.generic_constant(weight_index(index, other)))
                .collect();
            let rest = symbolic.graph.dot(&weights, surplus);
            functions.push(symbolic.graph.add(constraint, rest));
        }
        let graph = &mut symbolic.graph;
        let gradients = graph.jacobian(&functions, unknowns);
        let slopes: Vec<Vec<NodeId>> =
            (0..unknowns).map(|unknown| gradients.iter().map(|row| row[unknown]).collect()).collect();
        let factors: Vec<NodeId> = [NodeId::ONE]
            .into_iter()
            .chain((0..kept.len()).map(|index| graph.unknown(unknowns + index)))
            .collect();
        conditions.equations.extend(slopes.iter().map(|row| graph.dot(&factors, row)));
        conditions.multipliers = least_squares(graph, &slopes);
        conditions
    }
}

/// The `x` that makes the rows times `[1; x]` smallest. The normal equations need no pivoting.
pub(super) fn least_squares(graph: &mut Graph, rows: &[Vec<NodeId>]) -> Vec<NodeId> {
    let size = rows[0].len() - 1;
    let columns: Vec<Vec<NodeId>> =
        (1..=size).chain([0]).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    let mut normal: Vec<Vec<NodeId>> = columns[..size]
        .iter()
        .map(|left| columns.iter().map(|right| graph.dot(left, right)).collect())
        .collect();
    for step in 0..size {
        let top: Vec<NodeId> =
            normal[step].iter().map(|&entry| graph.div(entry, normal[step][step])).collect();
        for row in &mut normal {
            let factor = row[step];
            for (entry, &above) in row.iter_mut().zip(&top) {
                let product = graph.mul(factor, above);
                *entry = graph.sub(*entry, product);
            }
        }
        normal[step] = top;
    }
    normal.iter().map(|row| graph.neg(row[size])).collect()
}
