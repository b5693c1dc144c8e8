//! New expressions from old ones: derivatives and substitutions.

use std::collections::HashMap;

use super::node::{Function, Node, NodeId, Nullspace};
use super::store::Graph;

impl Graph {
    /// The derivatives of `roots` by one unknown.
    pub(crate) fn derivatives(&mut self, roots: &[NodeId], unknown: usize) -> Vec<NodeId> {
        let mut slopes: Vec<NodeId> = vec![NodeId::ZERO; self.len()];
        for id in self.schedule(roots.iter().copied()) {
            if !self.uses(id).unknowns {
                continue;
            }
            let slope = |of: NodeId| slopes[of.index()];
            slopes[id.index()] = match self.node(id) {
                Node::Unknown(index) if index as usize == unknown => NodeId::ONE,
                Node::Add(a, b) => self.add(slope(a), slope(b)),
                Node::Sub(a, b) => self.sub(slope(a), slope(b)),
                Node::Neg(a) => self.neg(slope(a)),
                Node::Mul(a, b) => {
                    let terms = [self.mul(slope(a), b), self.mul(a, slope(b))];
                    self.sum(terms)
                }
                Node::Inv(a) => {
                    let square = self.mul(id, id);
                    let product = self.mul(slope(a), square);
                    self.neg(product)
                }
                Node::Sqrt(a) => {
                    let twice = self.add(id, id);
                    self.div(slope(a), twice)
                }
                Node::Apply(Function::Sin, a) => {
                    let cosine = self.apply(Function::Cos, a);
                    self.mul(slope(a), cosine)
                }
                Node::Apply(Function::Cos, a) => {
                    let sine = self.apply(Function::Sin, a);
                    let product = self.mul(slope(a), sine);
                    self.neg(product)
                }
                Node::Atan2(y, x) => {
                    let minus_y = self.neg(y);
                    let (turn, square) =
                        (self.dot(&[x, minus_y], &[slope(y), slope(x)]), self.dot(&[x, y], &[x, y]));
                    self.div(turn, square)
                }
                _ => NodeId::ZERO,
            };
        }
        roots.iter().map(|root| slopes[root.index()]).collect()
    }

    /// The `roots` of an `other` graph, with the nodes that `given` answers for as their leaves. None if they are not
    /// rational in those and the unknowns.
    pub(crate) fn copied(
        &mut self,
        other: &Self,
        roots: &[NodeId],
        given: &HashMap<NodeId, NodeId>,
    ) -> Option<Vec<NodeId>> {
        let mut images: Vec<Option<NodeId>> = vec![None; other.len()];
        for id in other.schedule(roots.iter().copied()) {
            let image = |of: NodeId| images[of.index()];
            let rebuilt = || match other.node(id) {
                Node::Unknown(index) => Some(self.unknown(index as usize)),
                Node::Add(a, b) => Some(self.add(image(a)?, image(b)?)),
                Node::Sub(a, b) => Some(self.sub(image(a)?, image(b)?)),
                Node::Mul(a, b) => Some(self.mul(image(a)?, image(b)?)),
                Node::Neg(a) => Some(self.neg(image(a)?)),
                Node::Inv(a) => Some(self.inv(image(a)?)),
                _ => Some(self.constant(other.value(id)?.clone())),
            };
            images[id.index()] = given.get(&id).copied().or_else(rebuilt);
        }
        roots.iter().map(|root| images[root.index()]).collect()
    }

    /// Rebuilds `roots` with each node that `replace` answers for swapped for the answer.
    pub(crate) fn substitute(
        &mut self,
        roots: &[NodeId],
        replace: impl FnMut(&mut Self, NodeId) -> Option<NodeId>,
    ) -> Vec<NodeId> {
        self.rebuild(roots, replace, Self::kernel)
    }

    /// The same, with each `nullspace` replaced by the basis that `kernel` makes of its matrix.
    pub(crate) fn rebuild(
        &mut self,
        roots: &[NodeId],
        mut replace: impl FnMut(&mut Self, NodeId) -> Option<NodeId>,
        kernel: impl FnMut(&mut Self, Nullspace) -> Vec<NodeId>,
    ) -> Vec<NodeId> {
        self.rewrite(roots, |graph, id, _| replace(graph, id), kernel)
    }

    /// The same, where `replace` also sees what each earlier node became, by its index.
    pub(crate) fn rewrite(
        &mut self,
        roots: &[NodeId],
        mut replace: impl FnMut(&mut Self, NodeId, &[NodeId]) -> Option<NodeId>,
        mut kernel: impl FnMut(&mut Self, Nullspace) -> Vec<NodeId>,
    ) -> Vec<NodeId> {
        let mut images: Vec<NodeId> = vec![NodeId::ZERO; self.len()];
        let mut results: HashMap<(bool, u32), Vec<NodeId>> = HashMap::new();
        for id in self.schedule(roots.iter().copied()) {
            if let Some(replacement) = replace(self, id, &images) {
                images[id.index()] = replacement;
                continue;
            }
            let image = |of: NodeId| images[of.index()];
            images[id.index()] = match self.node(id) {
                node @ (Node::Kernel { nullspace: matrix, entry } | Node::Reduced { matrix, entry }) => {
                    let is_kernel = matches!(node, Node::Kernel { .. });
                    results.entry((is_kernel, matrix)).or_insert_with(|| {
                        let mut matrix = self.nullspaces()[matrix as usize].clone();
                        matrix.entries.iter_mut().for_each(|value| *value = image(*value));
                        if is_kernel { kernel(self, matrix) } else { self.reduce(matrix) }
                    })[entry as usize]
                }
                _ if self.operands(id).all(|operand| image(operand) == operand) => id,
                Node::Add(a, b) => self.add(image(a), image(b)),
                Node::Sub(a, b) => self.sub(image(a), image(b)),
                Node::Mul(a, b) => self.mul(image(a), image(b)),
                Node::Neg(a) => self.neg(image(a)),
                Node::Inv(a) => self.inv(image(a)),
                Node::Sqrt(a) => self.sqrt(image(a)),
                Node::Sign(a) => self.sign(image(a)),
                Node::Apply(function, a) => self.apply(function, image(a)),
                Node::Atan2(y, x) => self.atan2(image(y), image(x)),
                Node::Constant(_) | Node::Pi | Node::Param(_) | Node::Unknown(_) | Node::Random(_) => id,
            };
        }
        roots.iter().map(|root| images[root.index()]).collect()
    }
}
