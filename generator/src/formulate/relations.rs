//! What the parameters must satisfy where equations that conflict in general have a solution.

use std::collections::BTreeSet;

use num_rational::Rational64;

use super::{Family, Recipe};
use crate::algebra::{Basis, Instance, Matrix, Monomial, Prime, Terms, VARIABLES};
use crate::graph::{Node, NodeId};
use crate::limits;
use crate::problem::{Field, Problem, Shape};

/// The most monomials among which a relation is sought.
const MOST_MONOMIALS: usize = 1000;

/// A polynomial in the problem's unknowns and then the [`givens`], of which it holds only the latter.
pub(super) type Relation = Vec<(Monomial, Rational64)>;

pub(super) fn fraction(prime: Prime, value: u32) -> Rational64 {
    let (numerator, denominator) = prime.small_fraction(value);
    Rational64::new(numerator, denominator)
}

/// The values that the conditions are rational in: parameters, and their roots and sines.
pub(super) fn givens(problem: &Problem) -> Vec<NodeId> {
    let graph = &problem.graph;
    let is_given = |&id: &NodeId| {
        graph.uses(id).params
            && !matches!(
                graph.node(id),
                Node::Add(..) | Node::Sub(..) | Node::Mul(..) | Node::Neg(_) | Node::Inv(_)
            )
    };
    let used = graph.schedule(problem.equations.iter().chain(&problem.nonzero).map(|line| line.node));
    used.into_iter().filter(is_given).collect()
}

/// The polynomials of least degree in the `givens` that are zero wherever the problem has a solution. With those as
/// unknowns, they are the first dependencies among the normal forms of their monomials.
pub(super) fn relations(mut problem: Problem, givens: &[NodeId], budget: u64) -> Option<Vec<Relation>> {
    let (first, graph) = (problem.unknown_count(), &mut problem.graph);
    let is_sampled =
        |&id: &NodeId| matches!(graph.node(id), Node::Param(index) if problem.samples[index as usize] != id);
    if givens.iter().any(is_sampled) || first + givens.len() >= VARIABLES {
        return None;
    }
    let variables = first..first + givens.len();
    let entries: Vec<NodeId> = variables.clone().map(|index| graph.unknown(index)).collect();
    for line in problem.equations.iter_mut().chain(&mut problem.nonzero) {
        line.node = graph.substitute(&[line.node], |_, id| Some(entries[givens.binary_search(&id).ok()?]))[0];
    }
    problem.unknowns.push(Field {
        shape: Shape::Vector(entries.len()),
        entries,
        ..problem.unknowns[0].clone()
    });
    let formulation = Family::new(&problem, 0, 0).ok()?.formulate(&Recipe::default()).ok()?;
    let on = |instance: &Instance| {
        let basis = formulation.basis_with(instance, &[], budget / 2).ok()?;
        first_dependencies(&basis, instance.prime, variables.clone())
    };
    // Coefficients that are too long for one prime differ between two.
    let relations = on(&formulation.symbolic.instances[0])?;
    (on(&formulation.symbolic.instances[1])? == relations).then_some(relations)
}

fn first_dependencies(
    basis: &Basis,
    prime: Prime,
    variables: std::ops::Range<usize>,
) -> Option<Vec<Relation>> {
    let mut monomials: BTreeSet<Monomial> = BTreeSet::from([Monomial::ONE]);
    for _ in 0..limits::DEGREE {
        let forms = basis
            .normal_forms(&monomials.iter().map(|&monomial| vec![(monomial, 1)]).collect::<Vec<Terms>>())
            .ok()?;
        let rows: Vec<Monomial> =
            forms.iter().flatten().map(|term| term.0).collect::<BTreeSet<_>>().into_iter().collect();
        let mut matrix = Matrix::zeros(prime, rows.len() + 1, forms.len());
        for (column, form) in forms.iter().enumerate() {
            form.iter().for_each(|(monomial, value)| {
                matrix.set(rows.partition_point(|row| row < monomial), column, *value)
            });
        }
        let pivots = matrix.reduce();
        let relation = |weights: Vec<u32>| {
            let terms = monomials.iter().zip(weights).rev().filter(|term| term.1 != 0);
            terms.map(|(&monomial, weight)| (monomial, fraction(prime, weight))).collect()
        };
        let relations: Vec<Relation> = matrix.kernel(&pivots).into_iter().map(relation).collect();
        if !relations.is_empty() {
            return Some(relations);
        }
        let raised = monomials
            .iter()
            .flat_map(|&monomial| variables.clone().map(move |index| monomial * Monomial::variable(index)));
        monomials.extend(raised.collect::<Vec<Monomial>>());
        if monomials.len() > MOST_MONOMIALS {
            break;
        }
    }
    None
}
