//! Pivoting among denominators.
//!
//! With more linear denominators than unknowns, only some become coordinates, and the solver is inaccurate where
//! those are nearly parallel. Often they belong to like terms of a cost, such as the views of a point. Exchanging the
//! parameters of two such terms leaves the problem as it is, so each instance can take the denominators that are
//! furthest from parallel.

use std::collections::{BTreeMap, BTreeSet};

use super::formulation::Exchange;
use super::{Family, Formulation, Symbolic};
use crate::graph::{Graph, Node, NodeId};

/// No more exchanges than this are weighed for each instance.
const MOST_EXCHANGES: usize = 12;

fn params_in(graph: &Graph, nodes: &[NodeId]) -> BTreeSet<NodeId> {
    let used = graph.schedule(nodes.iter().copied());
    used.into_iter().filter(|&id| matches!(graph.node(id), Node::Param(_))).collect()
}

fn summands(graph: &Graph, sum: NodeId) -> Vec<NodeId> {
    let (mut pending, mut found): (BTreeSet<NodeId>, Vec<NodeId>) = (BTreeSet::from([sum]), Vec::new());
    while let Some(id) = pending.pop_last() {
        match graph.node(id) {
            Node::Add(..) | Node::Sub(..) | Node::Neg(_) => pending.extend(graph.operands(id)),
            _ => found.push(id),
        }
    }
    found
}

impl Family<'_> {
    /// Those that bring in a denominator which the `rank_checks` of the coordinates do not depend on.
    pub(super) fn exchanges(&self, rank_checks: &[NodeId], graph: &Graph) -> Vec<Exchange> {
        let problem = self.problem;
        // An exchange could lead out of a family that `sample` lines describe.
        let is_free = |(index, &sample): (usize, &NodeId)| graph.node(sample) == Node::Param(index as u32);
        let Some(cost) = problem.cost.filter(|_| problem.samples.iter().enumerate().all(is_free)) else {
            return Vec::new();
        };
        let (terms, guards) = (summands(graph, cost.node), self.guards());
        let own_params = |guard: &NodeId| {
            let (with, without): (Vec<NodeId>, Vec<NodeId>) =
                terms.iter().partition(|&&term| graph.schedule([term]).contains(guard));
            &params_in(graph, &with) - &params_in(graph, &without)
        };
        let checked = params_in(graph, rank_checks);
        let (spare, adopted): (Vec<BTreeSet<NodeId>>, Vec<BTreeSet<NodeId>>) =
            guards.iter().map(own_params).partition(|own| own.is_disjoint(&checked));
        let by_index = |own: &BTreeSet<NodeId>| {
            let mut params: Vec<NodeId> = own.iter().copied().collect();
            params.sort_by_key(|param| problem.samples.iter().position(|sample| sample == param));
            params
        };
        let mut symbolic = self.symbolic.clone();
        let pairs = spare.iter().flat_map(|spare| adopted.iter().map(move |adopted| (spare, adopted)));
        pairs
            .filter(|(spare, adopted)| spare.len() == adopted.len() && spare.is_disjoint(adopted))
            .map(|(spare, adopted)| by_index(spare).into_iter().zip(by_index(adopted)))
            .map(|pairs| pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect())
            .filter(|exchange| {
                [&[cost.node][..], &self.equations, &guards]
                    .iter()
                    .all(|nodes| keeps(&mut symbolic, exchange, nodes))
            })
            .take(MOST_EXCHANGES)
            .collect()
    }
}

/// Whether the exchange only permutes the `nodes`.
fn keeps(symbolic: &mut Symbolic, exchange: &Exchange, nodes: &[NodeId]) -> bool {
    let images = symbolic.graph.substitute(nodes, |_, id| exchange.get(&id).copied());
    let mut values =
        |nodes: &[NodeId]| nodes.iter().map(|&node| symbolic.simplest(node)).collect::<BTreeSet<NodeId>>();
    values(nodes) == values(&images)
}

impl Formulation {
    /// The `roots` after every exchange that improves the coordinates of the instance.
    pub(crate) fn exchanged(&self, graph: &mut Graph, roots: &[NodeId]) -> Vec<NodeId> {
        let mut current: BTreeMap<NodeId, NodeId> =
            self.exchanges.iter().flat_map(Exchange::keys).map(|&param| (param, param)).collect();
        let quality = |graph: &mut Graph, params: &BTreeMap<NodeId, NodeId>| {
            let checks = graph.substitute(&self.rank_checks, |_, id| params.get(&id).copied());
            graph.sum(checks)
        };
        for exchange in &self.exchanges {
            let image = |param: &NodeId| current[exchange.get(param).unwrap_or(param)];
            let other: BTreeMap<NodeId, NodeId> =
                current.keys().map(|param| (*param, image(param))).collect();
            let (before, after) = (quality(graph, &current), quality(graph, &other));
            let gain = graph.sub(after, before);
            // Weights of 0 and 1 select exactly, without a branch.
            let take = graph.step(gain);
            let weights = [take, graph.sub(NodeId::ONE, take)];
            for param in exchange.keys() {
                current.insert(*param, graph.dot(&weights, &[other[param], current[param]]));
            }
        }
        graph.substitute(roots, |_, id| current.get(&id).copied())
    }
}
