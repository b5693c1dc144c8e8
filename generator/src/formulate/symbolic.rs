//! Coefficients as nodes of the graph, told apart by their values on random instances.

use std::collections::HashMap;

use num_rational::BigRational;

use crate::algebra::{Draw, Instance, Matrix, Prime, random};
use crate::graph::{Graph, NodeId, Nullspace};

/// With three primes of 28 bits, values that agree by chance are not a concern.
pub(super) const INSTANCES: usize = 3;

/// A graph in which a coefficient that is zero, constant or equal to another on every instance becomes so.
#[derive(Clone, Debug)]
pub(crate) struct Symbolic {
    pub(crate) graph: Graph,
    pub(super) instances: Vec<Instance>,
    by_value: HashMap<[u32; INSTANCES], NodeId>,
    /// Products of terms so far, which [`Polynomial`](super::Polynomial) arithmetic bounds.
    pub(super) products: usize,
}

impl Symbolic {
    pub(super) fn new(graph: Graph, instances: Vec<Instance>) -> Self {
        Self { graph, instances, by_value: HashMap::new(), products: 0 }
    }

    /// The instance that structure is read from.
    pub(crate) fn instance(&self) -> &Instance {
        &self.instances[0]
    }

    pub(crate) fn prime(&self) -> Prime {
        self.instance().prime
    }

    /// The first node that was seen with the same values.
    pub(crate) fn simplest(&mut self, node: NodeId) -> NodeId {
        if self.graph.value(node).is_some() {
            return self.evaluated(node);
        }
        self.evaluated(node);
        let values: [u32; INSTANCES] = std::array::from_fn(|index| self.instances[index].value(node));
        if let Some(&known) = self.by_value.get(&values) {
            return known;
        }
        let negated: [u32; INSTANCES] =
            std::array::from_fn(|index| self.instances[index].prime.neg(values[index]));
        if let Some(&known) = self.by_value.get(&negated) {
            return self.neg(known);
        }
        let (numerator, denominator) = self.prime().small_fraction(values[0]);
        let is_constant = self.instances.iter().zip(values).all(|(Instance { prime, .. }, value)| {
            prime.mul(value, prime.integer(denominator)) == prime.integer(numerator)
        });
        let node = match is_constant {
            true => self.graph.constant(BigRational::new(numerator.into(), denominator.into())),
            false => node,
        };
        self.by_value.insert(values, node);
        self.evaluated(node)
    }

    /// Gives values to the nodes that the graph has gained.
    pub(super) fn evaluate(&mut self) {
        self.instances.iter_mut().for_each(|instance| instance.extend(&self.graph));
    }

    fn evaluated(&mut self, node: NodeId) -> NodeId {
        self.evaluate();
        node
    }

    pub(crate) fn is_constant(&self, node: NodeId) -> bool {
        self.graph.value(node).is_some()
    }

    pub(crate) fn integer(&mut self, value: i64) -> NodeId {
        let node = self.graph.integer(value);
        self.evaluated(node)
    }

    /// A fixed fraction of magnitude 0.5 to 1.5 that has no simple relation to those of other indices.
    pub(crate) fn generic_constant(&mut self, index: usize) -> NodeId {
        let mut stream = random(&[index as u64, 2]);
        let numerator = (5000 + stream.below(10_000) as i64) * [1, -1][stream.below(2)];
        let node = self.graph.constant(BigRational::new(numerator.into(), 10_007.into()));
        self.evaluated(node)
    }

    pub(crate) fn neg(&mut self, a: NodeId) -> NodeId {
        let node = self.graph.neg(a);
        self.evaluated(node)
    }

    pub(crate) fn inv(&mut self, a: NodeId) -> NodeId {
        let node = self.graph.inv(a);
        self.simplest(node)
    }

    pub(crate) fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let node = self.graph.mul(a, b);
        self.simplest(node)
    }

    /// `c - a * b`.
    pub(crate) fn neg_mul_add(&mut self, a: NodeId, b: NodeId, c: NodeId) -> NodeId {
        let product = self.graph.mul(a, b);
        let node = self.graph.sub(c, product);
        self.simplest(node)
    }

    /// The values of a matrix of nodes on the first instance.
    pub(crate) fn matrix(
        &self,
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> NodeId,
    ) -> Matrix {
        Matrix::from_fn(self.prime(), rows, columns, |row, column| self.instance().value(entry(row, column)))
    }

    /// The rows that are no combination of earlier ones.
    pub(crate) fn independent_rows(&self, rows: &[Vec<NodeId>]) -> Vec<usize> {
        self.matrix(rows.first().map_or(0, Vec::len), rows.len(), |column, row| rows[row][column]).reduce()
    }

    /// For independent rows: the first independent columns, and the rows combined so that those columns are
    /// the identity. The solver does this by a pivoted elimination.
    pub(super) fn echelon(&mut self, rows: &[Vec<NodeId>]) -> (Vec<usize>, Vec<Vec<NodeId>>) {
        let (height, width) = (rows.len(), rows.first().map_or(0, Vec::len));
        let pivots = self.matrix(height, width, |row, column| rows[row][column]).reduce();
        let others: Vec<usize> = (0..width).filter(|column| !pivots.contains(column)).collect();
        let entries =
            rows.iter().flat_map(|row| pivots.iter().chain(&others).map(|&column| row[column])).collect();
        let reduced = self.graph.reduce(Nullspace { rows: height, columns: width, entries });
        let mut result: Vec<Vec<NodeId>> = vec![vec![NodeId::ZERO; width]; height];
        for (index, row) in result.iter_mut().enumerate() {
            row[pivots[index]] = NodeId::ONE;
            for (&column, &entry) in others.iter().zip(&reduced[index * others.len()..]) {
                row[column] = self.simplest(entry);
            }
        }
        (pivots, result)
    }
}
