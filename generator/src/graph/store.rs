//! The graph itself, and its arithmetic.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::node::{Node, NodeId, Nullspace, Uses};

/// Equal operations get one node, constants fold exactly, and signs move outwards so that they cancel.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    uses: Vec<Uses>,
    constants: Vec<BigRational>,
    nullspaces: Vec<Nullspace>,
    node_ids: HashMap<Node, NodeId>,
    /// By numerator and denominator: a `BigRational` hashes by a slow, recursive continued fraction.
    constant_ids: HashMap<(BigInt, BigInt), NodeId>,
}

impl Graph {
    pub(crate) fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            uses: Vec::new(),
            constants: Vec::new(),
            nullspaces: Vec::new(),
            node_ids: HashMap::new(),
            constant_ids: HashMap::new(),
        };
        graph.integer(0);
        graph.integer(1);
        graph
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    pub(crate) fn uses(&self, id: NodeId) -> Uses {
        self.uses[id.index()]
    }

    /// The node's exact value, if it is a constant.
    pub(crate) fn value(&self, id: NodeId) -> Option<&BigRational> {
        match self.node(id) {
            Node::Constant(index) => Some(&self.constants[index as usize]),
            _ => None,
        }
    }

    pub(crate) fn newest_constant(&self) -> Option<&BigRational> {
        self.constants.last()
    }

    pub(crate) fn nullspaces(&self) -> &[Nullspace] {
        &self.nullspaces
    }

    pub(crate) fn operands(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.operands_of(self.node(id))
    }

    fn operands_of(&self, node: Node) -> impl Iterator<Item = NodeId> + '_ {
        let (direct, matrix): ([Option<NodeId>; 2], &[NodeId]) = match node {
            Node::Constant(_) | Node::Pi | Node::Param(_) | Node::Unknown(_) | Node::Random(_) => {
                ([None, None], &[])
            }
            Node::Add(a, b) | Node::Sub(a, b) | Node::Mul(a, b) | Node::Atan2(a, b) => {
                ([Some(a), Some(b)], &[])
            }
            Node::Neg(a) | Node::Inv(a) | Node::Sqrt(a) | Node::Sign(a) | Node::Apply(_, a) => {
                ([Some(a), None], &[])
            }
            Node::Kernel { nullspace: matrix, .. } | Node::Reduced { matrix, .. } => {
                ([None, None], &self.nullspaces[matrix as usize].entries)
            }
        };
        direct.into_iter().flatten().chain(matrix.iter().copied())
    }

    /// Every node that `roots` need, operands first. Walking this list needs no recursion.
    pub(crate) fn schedule(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut needed: Vec<bool> = vec![false; self.len()];
        let mut pending: Vec<NodeId> = roots.into_iter().collect();
        let mut found: Vec<NodeId> = Vec::new();
        let mut opened: Vec<bool> = vec![false; self.nullspaces.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut needed[id.index()], true) {
                found.push(id);
                if self.matrix_of(id).is_none_or(|matrix| !std::mem::replace(&mut opened[matrix], true)) {
                    pending.extend(self.operands(id));
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// Which of the [`Self::nullspaces`] the node is computed from.
    pub(crate) fn matrix_of(&self, id: NodeId) -> Option<usize> {
        match self.node(id) {
            Node::Kernel { nullspace: matrix, .. } | Node::Reduced { matrix, .. } => Some(matrix as usize),
            _ => None,
        }
    }

    /// The nodes from the `start`th on.
    pub(crate) fn ids_from(&self, start: usize) -> impl Iterator<Item = NodeId> + use<> {
        (start as u32..self.len() as u32).map(NodeId)
    }

    pub(super) fn intern(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.node_ids.get(&node) {
            return id;
        }
        let own = Uses {
            params: matches!(node, Node::Param(_)),
            unknowns: matches!(node, Node::Unknown(_)),
            random: matches!(node, Node::Random(_)),
        };
        let uses = match node {
            // The entries of one result are made in a row, and share their many operands.
            Node::Kernel { entry: 1.., .. } | Node::Reduced { entry: 1.., .. } => self.uses[self.len() - 1],
            _ => self.operands_of(node).map(|id| self.uses(id)).fold(own, |a, b| Uses {
                params: a.params || b.params,
                unknowns: a.unknowns || b.unknowns,
                random: a.random || b.random,
            }),
        };
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(node);
        self.uses.push(uses);
        self.node_ids.insert(node, id);
        id
    }

    pub(crate) fn constant(&mut self, value: BigRational) -> NodeId {
        let key = value.into_raw();
        if let Some(&id) = self.constant_ids.get(&key) {
            return id;
        }
        self.constants.push(BigRational::new_raw(key.0.clone(), key.1.clone()));
        let id = self.intern(Node::Constant(self.constants.len() as u32 - 1));
        self.constant_ids.insert(key, id);
        id
    }

    pub(crate) fn integer(&mut self, value: i64) -> NodeId {
        self.constant(BigRational::from_integer(value.into()))
    }

    pub(crate) fn fraction(&mut self, numerator: i64, denominator: i64) -> NodeId {
        self.constant(BigRational::new(numerator.into(), denominator.into()))
    }

    /// A rational multiple of π. Sums and multiples of those fold, so that each has one node.
    pub(crate) fn times_pi(&mut self, factor: &BigRational) -> NodeId {
        let (pi, size) = (self.intern(Node::Pi), self.constant(factor.abs()));
        let id = match size {
            NodeId::ZERO => return size,
            NodeId::ONE => pi,
            _ => self.intern(Node::Mul(size, pi)),
        };
        self.signed(id, factor.is_negative())
    }

    /// The factor, if the node is a rational multiple of π other than zero.
    pub(crate) fn pi_factor(&self, id: NodeId) -> Option<BigRational> {
        match self.node(id) {
            Node::Pi => Some(BigRational::from_integer(1.into())),
            Node::Mul(factor, pi) if self.node(pi) == Node::Pi => self.value(factor).cloned(),
            Node::Neg(inner) => self.pi_factor(inner).map(|factor| -factor),
            _ => None,
        }
    }

    pub(crate) fn param(&mut self, index: usize) -> NodeId {
        self.intern(Node::Param(index as u32))
    }

    pub(crate) fn unknown(&mut self, index: usize) -> NodeId {
        self.intern(Node::Unknown(index as u32))
    }

    pub(crate) fn random(&mut self, index: usize) -> NodeId {
        self.intern(Node::Random(index as u32))
    }

    /// The node without its outer sign, and whether it had one.
    pub(super) fn unsigned(&mut self, id: NodeId) -> (NodeId, bool) {
        match self.node(id) {
            Node::Neg(inner) => (inner, true),
            _ if self.value(id).is_some_and(Signed::is_negative) => (self.neg(id), true),
            _ => (id, false),
        }
    }

    pub(super) fn signed(&mut self, id: NodeId, negative: bool) -> NodeId {
        if negative { self.neg(id) } else { id }
    }

    pub(crate) fn neg(&mut self, a: NodeId) -> NodeId {
        match (self.node(a), self.value(a)) {
            (Node::Neg(inner), _) => inner,
            (_, Some(value)) => self.constant(-value),
            _ => self.intern(Node::Neg(a)),
        }
    }

    pub(crate) fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::ZERO || b == NodeId::ZERO {
            return a.max(b);
        }
        if let (Some(x), Some(y)) = (self.value(a), self.value(b)) {
            return self.constant(x + y);
        }
        if let (Some(x), Some(y)) = (self.pi_factor(a), self.pi_factor(b)) {
            return self.times_pi(&(x + y));
        }
        let (a, b) = (self.unsigned(a), self.unsigned(b));
        let ((first, negative), (second, second_negative)) = (a.min(b), a.max(b));
        let id = match negative == second_negative {
            true => self.intern(Node::Add(first, second)),
            false if first == second => NodeId::ZERO,
            false => self.intern(Node::Sub(first, second)),
        };
        self.signed(id, negative)
    }

    pub(crate) fn sub(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let negated = self.neg(b);
        self.add(a, negated)
    }

    pub(crate) fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::ZERO || b == NodeId::ZERO {
            return NodeId::ZERO;
        }
        if let (Some(x), Some(y)) = (self.value(a), self.value(b)) {
            return self.constant(x * y);
        }
        let multiple = |a: NodeId, b: NodeId| Some(self.value(a)? * self.pi_factor(b)?);
        if let Some(factor) = multiple(a, b).or_else(|| multiple(b, a)) {
            return self.times_pi(&factor);
        }
        let ((a, a_negative), (b, b_negative)) = (self.unsigned(a), self.unsigned(b));
        let id = if a.min(b) == NodeId::ONE { a.max(b) } else { self.intern(Node::Mul(a.min(b), a.max(b))) };
        self.signed(id, a_negative != b_negative)
    }

    /// `1 / a`. The inverse of the constant zero stays a node, which no instance can evaluate.
    pub(crate) fn inv(&mut self, a: NodeId) -> NodeId {
        if let Some(value) = self.value(a).filter(|value| !value.is_zero()) {
            return self.constant(value.recip());
        }
        let (a, negative) = self.unsigned(a);
        let id = self.intern(Node::Inv(a));
        self.signed(id, negative)
    }

    pub(crate) fn div(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let inverse = self.inv(b);
        self.mul(a, inverse)
    }

    pub(crate) fn sqrt(&mut self, a: NodeId) -> NodeId {
        if let Some(value) = self.value(a).filter(|value| !value.is_negative()) {
            let root = BigRational::new(value.numer().sqrt(), value.denom().sqrt());
            if &root * &root == *value {
                return self.constant(root);
            }
        }
        self.intern(Node::Sqrt(a))
    }

    pub(crate) fn sign(&mut self, a: NodeId) -> NodeId {
        match self.value(a).map(Signed::is_negative) {
            Some(negative) => self.signed(NodeId::ONE, negative),
            None => self.intern(Node::Sign(a)),
        }
    }

    pub(crate) fn dot(&mut self, a: &[NodeId], b: &[NodeId]) -> NodeId {
        a.iter().zip(b).fold(NodeId::ZERO, |total, (&a, &b)| {
            let product = self.mul(a, b);
            self.add(total, product)
        })
    }

    pub(crate) fn pow(&mut self, base: NodeId, exponent: u32) -> NodeId {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(NodeId::ONE, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub(crate) fn sum(&mut self, terms: impl IntoIterator<Item = NodeId>) -> NodeId {
        terms.into_iter().fold(NodeId::ZERO, |total, term| self.add(total, term))
    }

    /// The entries, by rows, of a `columns x (columns - rows)` basis of the matrix's kernel.
    pub(crate) fn kernel(&mut self, matrix: Nullspace) -> Vec<NodeId> {
        let count = (matrix.columns * (matrix.columns - matrix.rows)) as u32;
        let nullspace = self.intern_matrix(matrix);
        (0..count).map(|entry| self.intern(Node::Kernel { nullspace, entry })).collect()
    }

    /// The entries, by rows, of `A⁻¹ B` for the matrix `[A | B]`.
    pub(crate) fn reduce(&mut self, matrix: Nullspace) -> Vec<NodeId> {
        let count = (matrix.rows * (matrix.columns - matrix.rows)) as u32;
        let matrix = self.intern_matrix(matrix);
        (0..count).map(|entry| self.intern(Node::Reduced { matrix, entry })).collect()
    }

    fn intern_matrix(&mut self, matrix: Nullspace) -> u32 {
        self.nullspaces.iter().position(|known| *known == matrix).unwrap_or_else(|| {
            self.nullspaces.push(matrix);
            self.nullspaces.len() - 1
        }) as u32
    }
}
