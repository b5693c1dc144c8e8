//! Parameters that a homotopy moves in the place of other values, and that have those values at its end.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::Signed;

use crate::graph::{Function, Graph, Node, NodeId};
use crate::language;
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

    /// The `problem`'s `equations` with parameters for constants that may hold it near to a special one.
    pub(super) fn for_constants(
        &mut self,
        problem: &Problem,
        graph: &mut Graph,
        equations: &[NodeId],
    ) -> Option<Vec<NodeId>> {
        let has_sines = graph
            .schedule(equations.iter().copied())
            .into_iter()
            .any(|id| matches!(graph.node(id), Node::Apply(..)));
        if has_sines { self.for_angles(graph, equations) } else { self.for_decimals(problem, graph) }
    }

    /// For each decimal fraction in the text. The graph has only what was computed from them, which may not move apart:
    /// a cosine and a sine that are written by a tangent, say.
    fn for_decimals(&mut self, problem: &Problem, graph: &mut Graph) -> Option<Vec<NodeId>> {
        let (mut free, values) = language::with_free_decimals(&problem.source)?;
        (problem.cost.is_none() && free.unknown_count() == problem.unknown_count()).then_some(())?;
        let mut images: Vec<NodeId> = Vec::new();
        for value in values {
            let value = graph.constant(value);
            images.push(self.add(graph, value));
        }
        images.extend((0..problem.param_count()).map(|index| graph.param(index)));
        let mut given: HashMap<NodeId, NodeId> =
            (0..).map(|index| free.graph.param(index)).take(images.len()).zip(images).collect();
        given.extend(free.rounded.iter().zip(&problem.rounded).map(|(own, other)| (own.1, other.1)));
        let mut equations: Vec<NodeId> = free.equations.iter().map(|line| line.node).collect();
        equations.retain(|&equation| free.graph.uses(equation).unknowns);
        graph.copied(&free.graph, &equations, &given)
    }

    /// For each constant angle and each tiny constant. None if the `roots` hold neither.
    fn for_angles(&mut self, graph: &mut Graph, roots: &[NodeId]) -> Option<Vec<NodeId>> {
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
