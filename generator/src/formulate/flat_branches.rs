//! Choices of signs for the absolute values under which the equations conflict.
//!
//! `abs(x - a) + abs(x + a) = b` is flat between its kinks. That part has no solution, or for `b = 2a` infinitely many.
//! No solution of another instance comes near them, so neither an eigenvalue nor a path would show them.

use super::relations::{Relation, givens, relations};
use super::{Family, Recipe};
use crate::graph::{Graph, NodeId};
use crate::limits;
use crate::problem::{Located, Problem};

const MOST_SIGNS: usize = 8;
/// Multiplications for all Gröbner bases.
const WORK: u64 = limits::GROEBNER_WORK / 64;
/// A power of 1/10 that keeps a sum of sizes above zero.
const UNDERFLOW_DIGITS: u32 = 150;

/// With a precondition for each such choice, which is zero where it has solutions.
pub(crate) fn with_branch_checks(mut problem: Problem) -> Problem {
    let signs = problem.unknowns.iter().filter(|field| field.name.starts_with("sign("));
    let signs: Vec<Located> =
        signs.map(|field| Located { node: field.entries[0], span: field.span }).collect();
    let is_square = problem.cost.is_none() && problem.equations.len() == problem.unknown_count();
    if !is_square || !(1..=MOST_SIGNS).contains(&signs.len()) {
        return problem;
    }
    let (givens, first) = (givens(&problem), problem.unknown_count());
    let conditions = |choice: usize| {
        let mut branch = Problem { derived: Vec::new(), ..problem.clone() };
        for (index, sign) in signs.iter().enumerate() {
            let value = branch.graph.integer([1, -1][choice >> index & 1]);
            branch.equations.push(Located { node: branch.graph.sub(sign.node, value), ..*sign });
        }
        let budget = WORK >> signs.len();
        let formulation = Family::new(&branch, 0, 0).ok()?.formulate(&Recipe::default()).ok()?;
        let basis = formulation.basis_with(formulation.symbolic.instance(), &[], budget).ok()?;
        basis.is_whole_ring().then(|| relations(branch, &givens, budget))?
    };
    let found: Vec<Vec<Relation>> = (0..1 << signs.len()).filter_map(conditions).collect();
    for relations in found.iter().filter(|relations| relations[0][0].0.degree() > 0) {
        let graph = &mut problem.graph;
        let distances: Vec<NodeId> = relations
            .iter()
            .map(|relation| distance(graph, relation, |index| givens[index - first]))
            .collect();
        problem.preconditions.push(graph.dot(&distances, &distances));
    }
    problem
}

/// The relation's value, relative to the sizes of its terms.
fn distance(graph: &mut Graph, relation: &Relation, variable: impl Fn(usize) -> NodeId) -> NodeId {
    let (mut value, mut size) = (NodeId::ZERO, graph.tolerance(UNDERFLOW_DIGITS));
    for (monomial, weight) in relation {
        let mut term = graph.fraction(*weight.numer(), *weight.denom());
        for (index, exponent) in monomial.factors() {
            let power = graph.pow(variable(index), exponent.unsigned_abs());
            term = graph.mul(term, power);
        }
        let own = graph.abs(term);
        (value, size) = (graph.add(value, term), graph.add(size, own));
    }
    graph.div(value, size)
}
