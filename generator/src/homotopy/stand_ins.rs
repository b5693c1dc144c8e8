//! Parameters that a homotopy moves in the place of other values, and that have those values at its end.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::Signed;

use crate::graph::{Function, Graph, Node, NodeId};
use crate::problem::Problem;

/// A constant below one over this is tiny.
const INVERSE_TINY: i64 = 100;

pub(super) struct StandIns {
    /// Each parameter, with what it stands for. A given rotation stands for the nearest true one, since the way to that is
    /// of too high a degree to move along.
    pairs: Vec<(NodeId, NodeId)>,
    rotations: usize,
    /// The first parameter that is unused.
    pub(super) next: usize,
}

impl StandIns {
    pub(super) fn new(problem: &Problem) -> Self {
        Self { pairs: problem.rounded.clone(), rotations: problem.rounded.len(), next: problem.param_count() }
    }

    pub(super) fn add(&mut self, graph: &mut Graph, value: NodeId) -> NodeId {
        let param = graph.param(self.next);
        self.pairs.push((param, value));
        self.next += 1;
        param
    }

    pub(super) fn value(&self, param: NodeId) -> Option<NodeId> {
        self.pairs.iter().find(|pair| pair.0 == param).map(|pair| pair.1)
    }

    /// The `roots` in the given rotations, with their constants folded.
    pub(super) fn simplified(&self, graph: &mut Graph, roots: &[NodeId]) -> Vec<NodeId> {
        let given: HashMap<NodeId, NodeId> =
            self.pairs[..self.rotations].iter().map(|&(given, nearest)| (nearest, given)).collect();
        let roots = graph.substitute(roots, |_, id| given.get(&id).copied());
        graph.folded(&roots, None)
    }

    /// The `roots` with a parameter for each constant angle and each tiny constant. None if they hold neither.
    pub(super) fn for_constants(&mut self, graph: &mut Graph, roots: &[NodeId]) -> Option<Vec<NodeId>> {
        let (tiny, mut params) = (BigRational::new(1.into(), INVERSE_TINY.into()), HashMap::new());
        let roots = graph.substitute(roots, |graph, id| {
            let mut param = |graph: &mut Graph, value: NodeId| {
                *params.entry(value).or_insert_with(|| self.add(graph, value))
            };
            match graph.node(id) {
                Node::Apply(function @ (Function::Cos | Function::Sin), angle)
                    if !graph.uses(angle).params =>
                {
                    let angle = param(graph, angle);
                    Some(graph.apply(function, angle))
                }
                _ => (id != NodeId::ZERO && graph.value(id)?.abs() < tiny).then(|| param(graph, id)),
            }
        });
        (!params.is_empty()).then_some(roots)
    }
}
