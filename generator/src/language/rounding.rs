//! Bounds on the error of a computed solution, as expressions. They decide an inequality at its boundary.
//!
//! No fixed tolerance would do: a concentration of 1e-18 is positive, and a coordinate of 1e-17 is zero.

use crate::graph::{Function, Graph, Node, NodeId};

/// Each of these is a power of 1/10. The relative error of an operation, with room to spare:
const ROUNDING_DIGITS: u32 = 14;
/// The error of any unknown beside the largest, which an equation may then show to be less:
const NORMWISE_DIGITS: u32 = 12;
/// The same where no equation pins the unknown down, and the least size that this is relative to:
const LOOSEST_DIGITS: u32 = 10;
const LEAST_SIZE_DIGITS: u32 = 5;
/// What keeps a bound above zero:
const UNDERFLOW_DIGITS: u32 = 150;

/// The error of each of the `roots`, from those of the unknowns and from rounding.
pub(super) fn propagated(graph: &mut Graph, roots: &[NodeId], of_unknowns: &[NodeId]) -> Vec<NodeId> {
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
pub(super) fn of_unknowns(graph: &mut Graph, equations: &[NodeId], count: usize) -> Vec<NodeId> {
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
