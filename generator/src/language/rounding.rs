//! Bounds on the error of a computed solution, as expressions. They decide an inequality at its boundary.
//!
//! No fixed tolerance would do: a concentration of 1e-18 is positive, and a coordinate of 1e-17 is zero.

use std::collections::{BTreeSet, HashMap};

use crate::graph::{Function, Graph, Node, NodeId};

/// Each of these is a power of 1/10. The relative error of an operation, with room to spare:
const ROUNDING_DIGITS: u32 = 14;
/// That of the terms of a long expression:
const CANCELLED_DIGITS: u32 = 13;
/// The error of any unknown beside the largest, which an equation may then show to be less:
const NORMWISE_DIGITS: u32 = 12;
/// The same where no equation pins the unknown down, and the least size that this is relative to:
const LOOSEST_DIGITS: u32 = 10;
const LEAST_SIZE_DIGITS: u32 = 5;
/// What keeps a bound above zero:
const UNDERFLOW_DIGITS: u32 = 150;

/// Over more operations on unknowns than this, a bound on an error compounds until it hides true values.
const MOST_OPERATIONS: usize = 24;

/// The error of each of the `values` at a computed root of the `equations` in this many `unknowns`.
pub(super) fn errors(
    graph: &mut Graph,
    values: &[NodeId],
    equations: &[NodeId],
    unknowns: usize,
) -> Vec<NodeId> {
    let operations =
        |value: NodeId| graph.schedule([value]).into_iter().filter(|&id| graph.uses(id).unknowns).count();
    let short: Vec<NodeId> =
        values.iter().copied().filter(|&value| operations(value) <= MOST_OPERATIONS).collect();
    let of_unknowns = if short.is_empty() { Vec::new() } else { of_unknowns(graph, equations, unknowns) };
    let known: HashMap<NodeId, NodeId> =
        short.iter().copied().zip(propagated(graph, &short, &of_unknowns)).collect();
    let (share, tiny) = (graph.tolerance(CANCELLED_DIGITS), graph.tolerance(UNDERFLOW_DIGITS));
    let mut of_last_sum = |value: NodeId| {
        let size = size_of_terms(graph, value);
        graph.dot(&[size, tiny], &[share, NodeId::ONE])
    };
    values.iter().map(|value| known.get(value).copied().unwrap_or_else(|| of_last_sum(*value))).collect()
}

/// What a sum would be if none of its terms cancelled. A sign or another factor may stand before it.
fn size_of_terms(graph: &mut Graph, value: NodeId) -> NodeId {
    let product = if let Node::Neg(inner) = graph.node(value) { inner } else { value };
    let factors = if let Node::Mul(a, b) = graph.node(product) { [a, b] } else { [product, NodeId::ONE] };
    let [a, b] = factors.map(|factor| {
        let (mut pending, mut size) = (BTreeSet::from([factor]), NodeId::ZERO);
        while let Some(id) = pending.pop_last() {
            if matches!(graph.node(id), Node::Add(..) | Node::Sub(..) | Node::Neg(_)) {
                pending.extend(graph.operands(id));
            } else {
                let term = graph.abs(id);
                size = graph.add(size, term);
            }
        }
        size
    });
    graph.mul(a, b)
}

/// The error of each of the `roots`, from those of the unknowns and from rounding.
fn propagated(graph: &mut Graph, roots: &[NodeId], of_unknowns: &[NodeId]) -> Vec<NodeId> {
    let (rounding, tiny) = (graph.tolerance(ROUNDING_DIGITS), graph.tolerance(UNDERFLOW_DIGITS));
    let mut errors: Vec<NodeId> = vec![NodeId::ZERO; graph.len()];
    for id in graph.schedule(roots.iter().copied()) {
        let of = |operand: NodeId| errors[operand.index()];
        let inherited = match graph.node(id) {
            _ if !graph.uses(id).unknowns => NodeId::ZERO,
            Node::Unknown(index) => of_unknowns[index as usize],
            Node::Add(a, b) | Node::Sub(a, b) => graph.add(of(a), of(b)),
            Node::Neg(a) | Node::Apply(Function::Sin | Function::Cos, a) => of(a),
            Node::Mul(a, b) => {
                let sizes = [graph.abs(b), graph.abs(a)];
                graph.dot(&[of(a), of(b)], &sizes)
            }
            Node::Inv(a) => {
                let square = graph.mul(id, id);
                graph.mul(of(a), square)
            }
            Node::Sqrt(a) => {
                let widened = graph.sum([a, of(a), tiny]);
                let root = graph.sqrt(widened);
                graph.div(of(a), root)
            }
            Node::Atan2(y, x) => {
                let moved = graph.add(of(y), of(x));
                let sizes = [graph.abs(y), graph.abs(x), moved, tiny];
                let radius = graph.sum(sizes);
                graph.div(moved, radius)
            }
            _ => NodeId::ZERO,
        };
        let size = graph.abs(id);
        errors[id.index()] = graph.dot(&[inherited, size], &[NodeId::ONE, rounding]);
    }
    roots.iter().map(|root| graph.add(errors[root.index()], tiny)).collect()
}

/// Within a factor of their number, the least of the quotients. The denominators may be zero.
fn least(graph: &mut Graph, quotients: &[(NodeId, NodeId)]) -> NodeId {
    let inverses: Vec<NodeId> =
        quotients.iter().map(|&(numerator, denominator)| graph.div(denominator, numerator)).collect();
    let sum = graph.sum(inverses);
    graph.inv(sum)
}

/// The error of each unknown at a computed root of the `equations`. Each equation bounds it by its own residual and
/// rounding, and by an error that all other unknowns may have.
fn of_unknowns(graph: &mut Graph, equations: &[NodeId], count: usize) -> Vec<NodeId> {
    let unknowns: Vec<NodeId> = (0..count).map(|index| graph.unknown(index)).collect();
    let sizes: Vec<NodeId> = unknowns.iter().map(|&unknown| graph.abs(unknown)).collect();
    let size = graph.sum(sizes);
    let [normwise, loosest, least_size, tiny] =
        [NORMWISE_DIGITS, LOOSEST_DIGITS, LEAST_SIZE_DIGITS, UNDERFLOW_DIGITS]
            .map(|digits| graph.tolerance(digits));
    let loosest = (graph.dot(&[size, least_size], &[loosest, loosest]), NodeId::ONE);
    let slopes: Vec<Vec<NodeId>> = (0..count)
        .map(|unknown| {
            graph.derivatives(equations, unknown).into_iter().map(|slope| graph.abs(slope)).collect()
        })
        .collect();
    let spare = graph.integer(2 * equations.len() as i64 + 2);
    let (mut noises, mut distance) = (propagated(graph, equations, &vec![NodeId::ZERO; count]), tiny);
    for (row, noise) in noises.iter_mut().enumerate() {
        let residual = graph.abs(equations[row]);
        *noise = graph.dot(&[*noise, residual], &[NodeId::ONE, spare]);
        let slope = graph.sum(slopes.iter().map(|column| column[row]));
        let own = least(graph, &[(*noise, slope), loosest]);
        distance = graph.add(distance, own);
    }
    let shared = graph.dot(&[distance, size], &[NodeId::ONE, normwise]);
    let error = |unknown: usize| {
        let mut bounds = vec![loosest];
        for (row, &noise) in noises.iter().enumerate() {
            let others =
                graph.sum((0..count).filter(|&other| other != unknown).map(|other| slopes[other][row]));
            bounds.push((graph.dot(&[noise, others], &[NodeId::ONE, shared]), slopes[unknown][row]));
        }
        least(graph, &bounds)
    };
    (0..count).map(error).collect()
}
