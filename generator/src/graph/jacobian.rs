//! Jacobians with few operations, by vertex elimination (Griewank and Reese 1991).
//!
//! Each edge of the graph is labelled with a partial derivative. Eliminating a node joins its operands to its users, and
//! when only unknowns and functions are left, the labels are the Jacobian. The order decides the cost.

use std::collections::{BTreeMap, BTreeSet};

use super::node::{Node, NodeId};
use super::store::Graph;

#[derive(Clone, Copy)]
enum Order {
    Forward,
    /// The node with the fewest pairs of an operand and a user first, and among those the earliest or the latest.
    Markowitz {
        latest: bool,
    },
}

/// Functions are numbered after the nodes.
#[derive(Clone, Default)]
struct Edges {
    operands: BTreeMap<usize, BTreeMap<usize, NodeId>>,
    users: BTreeMap<usize, BTreeSet<usize>>,
}

impl Edges {
    fn add(&mut self, graph: &mut Graph, operand: usize, user: usize, label: NodeId) {
        let sum = self.operands.entry(user).or_default().entry(operand).or_insert(NodeId::ZERO);
        *sum = graph.add(*sum, label);
        self.users.entry(operand).or_default().insert(user);
    }

    fn priority(&self, node: usize, order: Order) -> (usize, usize, usize) {
        let (operands, users) = (self.operands[&node].len(), self.users.get(&node).map_or(0, BTreeSet::len));
        match order {
            Order::Forward => (0, 0, node),
            Order::Markowitz { latest } => (operands * users, if latest { !node } else { 0 }, node),
        }
    }

    fn eliminate(&mut self, graph: &mut Graph, inner: &[usize], order: Order) {
        let mut queue: BTreeSet<_> = inner.iter().map(|&node| self.priority(node, order)).collect();
        while let Some((.., node)) = queue.pop_first() {
            let (operands, users) =
                (self.operands[&node].clone(), self.users.remove(&node).unwrap_or_default());
            let mut waiting: Vec<usize> = operands.keys().chain(&users).copied().collect();
            waiting.retain(|&other| {
                self.operands.contains_key(&other) && queue.remove(&self.priority(other, order))
            });
            for &user in &users {
                let outer = self.operands.entry(user).or_default().remove(&node).unwrap_or(NodeId::ZERO);
                for (&operand, &label) in &operands {
                    let product = graph.mul(outer, label);
                    self.add(graph, operand, user, product);
                }
            }
            for &operand in operands.keys() {
                self.users.entry(operand).or_default().remove(&node);
            }
            queue.extend(waiting.into_iter().map(|other| self.priority(other, order)));
        }
    }
}

impl Graph {
    /// For each function, its derivatives by the first `unknowns`.
    pub(crate) fn jacobian(&mut self, functions: &[NodeId], unknowns: usize) -> Vec<Vec<NodeId>> {
        let inputs: Vec<NodeId> = (0..unknowns).map(|index| self.unknown(index)).collect();
        let (mut edges, mut inner, first) = (Edges::default(), Vec::new(), self.len());
        for id in self.schedule(functions.iter().copied()) {
            if !self.uses(id).unknowns || matches!(self.node(id), Node::Unknown(_)) {
                continue;
            }
            edges.operands.entry(id.index()).or_default();
            for (operand, label) in self.partials(id, &inputs) {
                if self.uses(operand).unknowns {
                    edges.add(self, operand.index(), id.index(), label);
                }
            }
            inner.push(id.index());
        }
        for (row, function) in functions.iter().enumerate() {
            edges.add(self, function.index(), first + row, NodeId::ONE);
        }
        let orders = [Order::Forward, Order::Markowitz { latest: false }, Order::Markowitz { latest: true }];
        let candidates = orders.map(|order| {
            let mut edges = edges.clone();
            edges.eliminate(self, &inner, order);
            let entry =
                |row: usize, input: &NodeId| edges.operands[&(first + row)].get(&input.index()).copied();
            let row =
                |row: usize| inputs.iter().map(|input| entry(row, input).unwrap_or(NodeId::ZERO)).collect();
            (0..functions.len()).map(row).collect::<Vec<Vec<NodeId>>>()
        });
        let cost = |rows: &Vec<Vec<NodeId>>| {
            let nodes = self.schedule(rows.iter().flatten().chain(functions).copied());
            nodes
                .into_iter()
                .filter(|&id| self.uses(id).unknowns && !matches!(self.node(id), Node::Neg(_)))
                .count()
        };
        candidates.into_iter().min_by_key(cost).unwrap_or_default()
    }

    /// The derivatives of a node by the nodes that it is computed from.
    fn partials(&mut self, id: NodeId, inputs: &[NodeId]) -> Vec<(NodeId, NodeId)> {
        let minus_one = self.neg(NodeId::ONE);
        match self.node(id) {
            Node::Add(a, b) => vec![(a, NodeId::ONE), (b, NodeId::ONE)],
            Node::Sub(a, b) => vec![(a, NodeId::ONE), (b, minus_one)],
            Node::Neg(a) => vec![(a, minus_one)],
            Node::Mul(a, b) => vec![(a, b), (b, a)],
            Node::Inv(a) => {
                let negated = self.neg(id);
                vec![(a, self.mul(negated, id))]
            }
            _ => (0..inputs.len()).map(|index| (inputs[index], self.derivatives(&[id], index)[0])).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_forward_one_with_fewer_operations() {
        let mut graph = Graph::new();
        let point = [0, 1, 2].map(|index| graph.unknown(index));
        let [x, y, z] = [0, 3, 6].map(|first| {
            let row = [0, 1, 2].map(|index| graph.param(first + index));
            graph.dot(&row, &point)
        });
        let image = [graph.div(x, z), graph.div(y, z)];
        let cost = [graph.dot(&image, &image)];
        let forward: Vec<_> = (0..3).map(|unknown| graph.derivatives(&cost, unknown)[0]).collect();
        let eliminated = graph.jacobian(&cost, 3).concat();
        assert!(graph.schedule(eliminated.clone()).len() < graph.schedule(forward.clone()).len());

        let numbers = graph.substitute(&[forward, eliminated].concat(), |graph, id| match graph.node(id) {
            Node::Param(_) | Node::Unknown(_) => Some(graph.integer(id.index().pow(2) as i64 % 17 + 1)),
            _ => None,
        });
        assert!(numbers[..3] == numbers[3..] && graph.value(numbers[0]).is_some());
    }
}
