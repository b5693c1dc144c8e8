//! The values of an instance that a homotopy's programs read, and the slots through which some of them move.

use std::collections::{BTreeSet, HashMap};

use crate::graph::{Graph, Node, NodeId};
use crate::lower::{Code, householder};

/// Whether a node is a rational function of its operands.
pub(super) fn is_rational(node: Node) -> bool {
    matches!(
        node,
        Node::Constant(_) | Node::Add(..) | Node::Sub(..) | Node::Mul(..) | Node::Neg(_) | Node::Inv(_)
    )
}

/// The parameters, and the other functions of them such as a `nullspace`, that `roots` are rational in.
pub(super) fn leaves(graph: &Graph, roots: &[NodeId]) -> BTreeSet<NodeId> {
    let (mut seen, mut pending): (BTreeSet<NodeId>, Vec<NodeId>) = (BTreeSet::new(), roots.to_vec());
    let is_leaf =
        |id: NodeId| !is_rational(graph.node(id)) && !graph.uses(id).unknowns && !graph.uses(id).random;
    while let Some(id) = pending.pop() {
        if graph.uses(id).params && seen.insert(id) && !is_leaf(id) {
            pending.extend(graph.operands(id));
        }
    }
    seen.into_iter().filter(|&id| is_leaf(id)).collect()
}

/// Compiles `roots` from the nodes at known `positions`.
pub(super) fn compile(
    graph: &mut Graph,
    roots: &[NodeId],
    positions: &HashMap<NodeId, u32>,
    inputs: usize,
) -> Code {
    let roots = graph.rebuild(
        roots,
        |_, id| positions.contains_key(&id).then_some(id),
        |graph, matrix| householder::kernel(graph, &matrix, &mut Vec::new()),
    );
    Code::compile(graph, &roots, positions, inputs)
}

/// Nodes of their own for what moves, and for its derivatives by `t`.
pub(super) struct Slots {
    /// The slot of each node that moves.
    of: HashMap<NodeId, usize>,
    /// The slots, then their derivatives.
    nodes: Vec<NodeId>,
}

impl Slots {
    /// The new nodes are parameters from number `first` on.
    pub(super) fn new(graph: &mut Graph, moving: &[NodeId], first: usize) -> Self {
        let nodes = (0..2 * moving.len()).map(|index| graph.param(first + index)).collect();
        Self { of: moving.iter().copied().zip(0..).collect(), nodes }
    }

    pub(super) fn positions(&self) -> HashMap<NodeId, u32> {
        self.nodes.iter().copied().zip(0..).collect()
    }

    /// For each of the `functions` of the slots and of this many `unknowns`: its gradient, its value, and its derivative
    /// by `t`.
    pub(super) fn rows(&self, graph: &mut Graph, functions: &[NodeId], unknowns: usize) -> Vec<NodeId> {
        let (time, (values, rates)) = (graph.unknown(unknowns), self.nodes.split_at(self.of.len()));
        let along = |graph: &mut Graph, id: NodeId| {
            let slot = *self.of.get(&id)?;
            Some(graph.dot(&[values[slot], rates[slot]], &[NodeId::ONE, time]))
        };
        let functions = graph
            .rebuild(functions, along, |graph, matrix| householder::kernel(graph, &matrix, &mut Vec::new()));
        let rows = rows(graph, &functions, unknowns);
        graph.substitute(&rows, |_, id| (id == time).then_some(NodeId::ZERO))
    }
}

/// A row for each function: its gradient, its value, and its derivative by the next unknown, which stands for `t`.
pub(super) fn rows(graph: &mut Graph, functions: &[NodeId], unknowns: usize) -> Vec<NodeId> {
    let mut rows = graph.jacobian(functions, unknowns + 1);
    rows.iter_mut().zip(functions).for_each(|(row, &value)| row.insert(unknowns, value));
    rows.concat()
}
