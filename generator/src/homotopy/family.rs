//! A way between two instances that stays among those which the `sample` lines give.

use std::collections::{BTreeSet, HashMap};

use super::values::{Slots, compile, is_rational, leaves, rows};
use crate::graph::{Function, Graph, Node, NodeId};
use crate::lower::Code;

/// Sampled parameters, in groups that share no variable.
pub(super) struct Charts(Vec<Chart>);

#[derive(Default)]
struct Chart {
    variables: BTreeSet<NodeId>,
    /// Each parameter with its sample.
    samples: Vec<(NodeId, NodeId)>,
}

/// The owned form of an [`elimgen_kernels::Family`].
#[derive(Clone, Debug)]
pub(super) struct LoweredFamily {
    pub(super) sampled: Vec<u32>,
    pub(super) samples: Code,
    pub(super) charts: Vec<(usize, Code)>,
}

/// Samples for the cosines and sines of parameters that the `equations` hold in pairs, which keep them on their circle.
/// They take `random` values from `spare` on: two each, since one would miss a point.
pub(super) fn on_circles(
    graph: &mut Graph,
    equations: &[NodeId],
    spare: &mut usize,
) -> Vec<(NodeId, NodeId)> {
    let (leaves, mut samples) = (leaves(graph, equations), Vec::new());
    for &cosine in &leaves {
        let Node::Apply(Function::Cos, angle) = graph.node(cosine) else { continue };
        let sine = graph.apply(Function::Sin, angle);
        if leaves.contains(&sine) {
            let half = [*spare, *spare + 1].map(|index| graph.random(index));
            let (whole, square) = (graph.turned(half, half, 1), graph.dot(&half, &half));
            samples.extend([cosine, sine].into_iter().zip(whole.map(|part| graph.div(part, square))));
            *spare += half.len();
        }
    }
    samples
}

impl Charts {
    /// None if a sample is no rational function of its variables, the `random` values. Those from `spare` on are unused.
    pub(super) fn new(graph: &mut Graph, samples: &[(NodeId, NodeId)], spare: usize) -> Option<Self> {
        let mut charts: Vec<Chart> = Vec::new();
        for (index, &(param, sample)) in samples.iter().enumerate() {
            let mut variables: BTreeSet<NodeId> = graph.schedule([sample]).into_iter().collect();
            variables.retain(|&id| graph.uses(id).random && !is_rational(graph.node(id)));
            variables.iter().all(|&id| matches!(graph.node(id), Node::Random(_))).then_some(())?;
            if variables.is_empty() {
                // Its chart only checks it, but has no form without a variable.
                variables.insert(graph.random(spare + index));
            }
            let mut merged = Chart { variables, samples: vec![(param, sample)] };
            let shared: Vec<Chart> =
                charts.extract_if(.., |chart| !chart.variables.is_disjoint(&merged.variables)).collect();
            for chart in shared {
                merged.variables.extend(chart.variables);
                merged.samples.extend(chart.samples);
            }
            charts.push(merged);
        }
        Some(Self(charts))
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = NodeId> {
        self.0.iter().flat_map(|chart| chart.variables.iter().copied())
    }

    /// `moving` are the nodes of the `slots`, and `positions` those of an instance's values.
    pub(super) fn lower(
        &self,
        graph: &mut Graph,
        (slots, moving): (&Slots, &[NodeId]),
        positions: &HashMap<NodeId, u32>,
    ) -> LoweredFamily {
        let (params, samples): (Vec<NodeId>, Vec<NodeId>) =
            self.0.iter().flat_map(|chart| chart.samples.clone()).unzip();
        let pairs = slots.rows(graph, &samples, 0);
        let samples: Vec<NodeId> =
            [0, 1].into_iter().flat_map(|part| pairs.chunks(2).map(move |pair| pair[part])).collect();
        let samples = compile(graph, &samples, &slots.positions(), 0);
        let chart = |Chart { variables, samples }: &Chart| {
            let gaps: Vec<NodeId> = samples.iter().map(|&(param, sample)| graph.sub(sample, param)).collect();
            let gaps = graph.substitute(&gaps, |graph, id| {
                Some(graph.unknown(variables.iter().position(|&own| own == id)?))
            });
            let rows = rows(graph, &gaps, variables.len());
            (variables.len(), compile(graph, &rows, positions, variables.len()))
        };
        let slot = |param: &NodeId| moving.iter().take_while(|&id| id != param).count() as u32;
        LoweredFamily {
            sampled: params.iter().map(slot).collect(),
            samples,
            charts: self.0.iter().map(chart).collect(),
        }
    }
}
