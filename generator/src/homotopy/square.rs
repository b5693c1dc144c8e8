//! The equations that a homotopy tracks.

use num_rational::BigRational;

use super::recipe::Equations;
use crate::algebra::{Draw, random};
use crate::graph::{Graph, Node, NodeId};

pub(super) fn tracked(
    graph: &mut Graph,
    equations: &[NodeId],
    unknowns: usize,
    choice: Equations,
) -> Vec<NodeId> {
    if choice == Equations::All || equations.len() <= unknowns {
        return equations.to_vec();
    }
    if choice == Equations::First {
        return equations[..unknowns].to_vec();
    }
    let degrees = degrees(graph, equations);
    let mut sorted = equations.to_vec();
    sorted
        .sort_by_key(|equation| degrees[equation.index()] * if choice == Equations::Lowest { 1 } else { -1 });
    let ((kept, surplus), mut stream) = (sorted.split_at(unknowns), random(&[0, 8]));
    let mix = |&row: &NodeId| {
        let others = surplus.iter().filter(|other| degrees[other.index()] <= degrees[row.index()]);
        others.fold(row, |sum, &other| {
            let numerator = (300 + stream.below(700) as i64) * [1, -1][stream.below(2)];
            let weight = graph.constant(BigRational::new(numerator.into(), 1024.into()));
            let term = graph.mul(weight, other);
            graph.add(sum, term)
        })
    };
    kept.iter().map(mix).collect()
}

/// A bound on each node's degree in the unknowns, with a divisor counted as a factor.
fn degrees(graph: &Graph, roots: &[NodeId]) -> Vec<i64> {
    let mut degrees: Vec<i64> = vec![0; graph.len()];
    for id in graph.schedule(roots.iter().copied()).into_iter().filter(|&id| graph.uses(id).unknowns) {
        let operands = graph.operands(id).map(|operand| degrees[operand.index()]);
        degrees[id.index()] = match graph.node(id) {
            Node::Unknown(_) => 1,
            Node::Mul(..) => operands.fold(0, i64::saturating_add),
            _ => operands.max().unwrap_or(0),
        };
    }
    degrees
}
