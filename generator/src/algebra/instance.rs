//! A random instance of a problem modulo a prime, with the value of every node.

use std::collections::HashMap;

use super::circle::{Angle, Circle};
use super::{Draw, Matrix, Prime, Random, VARIABLES, random};
use crate::graph::{Function, Graph, Node, NodeId, Nullspace};

/// Node evaluations to spend on finding an instance in which every square root exists.
const REDRAW_WORK: usize = 30_000_000;
/// A root that is missing this often in a row is a constant's, which only another prime mends.
const STUBBORN: usize = 24;

/// Why a node has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unlucky {
    DivisionByZero(NodeId),
    NoSquareRoot(NodeId),
    LowRank(NodeId),
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) prime: Prime,
    seed: u64,
    params: Vec<u32>,
    randoms: Vec<u32>,
    unknowns: Vec<u32>,
    /// By node. One that has no value is zero.
    values: Vec<u32>,
    /// The entries of each kernel (true) or reduced matrix (false), unless the rank was too low.
    matrices: HashMap<(bool, u32), Option<Vec<u32>>>,
    /// Only where the problem takes sines or cosines.
    circle: Option<Circle>,
    /// Of the nodes that those are taken of.
    angles: HashMap<NodeId, Angle>,
    /// Of the parameters, once their samples are drawn.
    param_angles: Vec<Angle>,
}

impl Instance {
    /// Draws parameters by their `samples` until the `needed` nodes all have values.
    pub(crate) fn draw(
        graph: &Graph,
        samples: &[NodeId],
        randoms: usize,
        needed: &[NodeId],
        seed: u64,
    ) -> Result<Self, Unlucky> {
        const ACCIDENTS: usize = 4;
        let mut stream = random(&[seed]);
        let (drawing, using) =
            (graph.schedule(samples.iter().copied()), graph.schedule(needed.iter().copied()));
        let order = Circle::order_for(graph);
        let mut instance = Self::free(samples.len(), randoms, order, seed, &mut stream);
        let (mut accidents, mut repeats, mut last): (usize, usize, NodeId) = (0, 0, NodeId::ZERO);
        let mut tries_left = (REDRAW_WORK / (graph.len() + 200)).max(100);
        while let Err(unlucky) = instance.check(graph, samples, &drawing, &using) {
            let mut afresh = true;
            if let Unlucky::NoSquareRoot(node) = unlucky {
                (repeats, last) = (if node == last { repeats + 1 } else { 0 }, node);
                afresh = repeats >= STUBBORN || !instance.redraw_one_leaf(graph, samples, node, &mut stream);
            } else {
                accidents += 1;
            }
            tries_left = tries_left.saturating_sub(if afresh { 10 } else { 1 });
            if accidents == ACCIDENTS || tries_left == 0 {
                return Err(unlucky);
            }
            if afresh {
                (instance, repeats) = (Self::free(samples.len(), randoms, order, seed, &mut stream), 0);
            }
        }
        instance.values.clear();
        instance.extend(graph);
        Ok(instance)
    }

    fn free(params: usize, randoms: usize, order: Option<u32>, seed: u64, stream: &mut Random) -> Self {
        let circle = order.map(|order| Circle::draw(order, stream));
        let prime = circle.as_ref().map_or_else(|| Prime::draw(stream), |circle| circle.prime);
        let [params, randoms, unknowns] =
            [params, randoms, VARIABLES].map(|count| (0..count).map(|_| prime.element(stream)).collect());
        let (values, matrices, angles, param_angles) = Default::default();
        Self { prime, seed, params, randoms, unknowns, values, matrices, circle, angles, param_angles }
    }

    fn check(
        &mut self,
        graph: &Graph,
        samples: &[NodeId],
        drawing: &[NodeId],
        using: &[NodeId],
    ) -> Result<(), Unlucky> {
        self.values.resize(graph.len(), 0);
        self.matrices.clear();
        self.angles.clear();
        self.param_angles.clear();
        for &id in drawing {
            self.values[id.index()] = self.evaluate(graph, id)?;
        }
        self.params = samples.iter().map(|&sample| self.value(sample)).collect();
        self.param_angles = samples.iter().map_while(|&sample| self.angle(graph, sample)).collect();
        for &id in using {
            self.values[id.index()] = self.evaluate(graph, id)?;
        }
        Ok(())
    }

    /// Changing one leaf keeps most of the other square roots. Returns false if the node has none.
    fn redraw_one_leaf(
        &mut self,
        graph: &Graph,
        samples: &[NodeId],
        node: NodeId,
        stream: &mut Random,
    ) -> bool {
        let drawn_as = |id: NodeId| match graph.node(id) {
            Node::Param(index) => Some(samples[index as usize]),
            Node::Random(_) => Some(id),
            _ => None,
        };
        let mut leaves = graph.schedule(graph.schedule([node]).into_iter().filter_map(drawn_as));
        leaves.retain(|&id| drawn_as(id).is_some());
        match leaves.get(stream.below(leaves.len().max(1))).map(|&leaf| graph.node(leaf)) {
            Some(Node::Param(index)) => self.params[index as usize] = self.prime.element(stream),
            Some(Node::Random(index)) => self.randoms[index as usize] = self.prime.element(stream),
            _ => return false,
        }
        true
    }

    /// Evaluates the nodes that the graph has gained.
    pub(crate) fn extend(&mut self, graph: &Graph) {
        for id in graph.ids_from(self.values.len()) {
            let value = self.evaluate(graph, id).unwrap_or(0);
            self.values.push(value);
        }
    }

    pub(crate) fn value(&self, id: NodeId) -> u32 {
        self.values[id.index()]
    }

    fn evaluate(&mut self, graph: &Graph, id: NodeId) -> Result<u32, Unlucky> {
        let prime = self.prime;
        Ok(match graph.node(id) {
            Node::Constant(_) => graph.value(id).map_or(0, |value| prime.rational(value)),
            Node::Param(index) => self.params[index as usize],
            Node::Unknown(index) => self.unknowns[index as usize % VARIABLES],
            Node::Random(index) => self.randoms[index as usize],
            Node::Add(a, b) => prime.add(self.value(a), self.value(b)),
            Node::Sub(a, b) => prime.sub(self.value(a), self.value(b)),
            Node::Mul(a, b) => prime.mul(self.value(a), self.value(b)),
            Node::Neg(a) => prime.neg(self.value(a)),
            Node::Inv(a) if self.value(a) == 0 => return Err(Unlucky::DivisionByZero(id)),
            Node::Inv(a) => prime.inv(self.value(a)),
            Node::Sqrt(a) => prime.sqrt(self.value(a)).ok_or(Unlucky::NoSquareRoot(id))?,
            Node::Apply(function @ (Function::Cos | Function::Sin), a) => {
                let point = self
                    .angle(graph, a)
                    .zip(self.circle.as_ref())
                    .map(|(angle, circle)| circle.point(&angle));
                point.map_or(0, |point| point[usize::from(function == Function::Sin)])
            }
            Node::Pi => self.unrelated(0, [0, 0]),
            Node::Sign(a) => self.unrelated(1, [self.value(a), 0]),
            Node::Apply(Function::Floor, a) => self.unrelated(2, [self.value(a), 0]),
            Node::Atan2(y, x) => self.unrelated(3, [self.value(y), self.value(x)]),
            node @ (Node::Kernel { nullspace: matrix, entry } | Node::Reduced { matrix, entry }) => {
                let key = (matches!(node, Node::Kernel { .. }), matrix);
                if !self.matrices.contains_key(&key) {
                    let entries = self.solve(&graph.nullspaces()[matrix as usize], key);
                    self.matrices.insert(key, entries);
                }
                self.matrices[&key].as_ref().ok_or(Unlucky::LowRank(id))?[entry as usize]
            }
        })
    }

    /// The value of a function that obeys no algebraic identity. A sign counts as one: were it 1 or -1, the generator
    /// could take `abs(a)` for `a`.
    fn unrelated(&self, function: u64, [a, b]: [u32; 2]) -> u32 {
        self.prime.element(&mut random(&[self.seed, 8 + function, a.into(), b.into()]))
    }

    /// For a node that has its value. None if the problem has no angles.
    fn angle(&mut self, graph: &Graph, root: NodeId) -> Option<Angle> {
        let circle = self.circle.as_ref()?;
        let mut pending: Vec<NodeId> = vec![root];
        while let Some(&id) = pending.last() {
            let waiting = pending.len();
            pending.extend(graph.operands(id).filter(|operand| !self.angles.contains_key(operand)));
            if pending.len() == waiting {
                let angle = match graph.node(id) {
                    Node::Param(index) => self.param_angles.get(index as usize).cloned(),
                    _ => circle.combine(graph, id, |operand| &self.angles[&operand]),
                };
                self.angles.insert(id, angle.unwrap_or_else(|| circle.atom(self.values[id.index()])));
                pending.pop();
            }
        }
        self.angles.get(&root).cloned()
    }

    fn solve(&self, matrix: &Nullspace, (is_kernel, index): (bool, u32)) -> Option<Vec<u32>> {
        let (rows, columns) = (matrix.rows, matrix.columns);
        let mut echelon = Matrix::from_fn(self.prime, rows, columns, |row, column| {
            self.value(matrix.entries[row * columns + column])
        });
        let pivots = echelon.reduce();
        if pivots.len() < rows || !(is_kernel || pivots.iter().all(|&pivot| pivot < rows)) {
            return None;
        }
        if !is_kernel {
            return Some(
                (0..rows)
                    .flat_map(|row| (rows..columns).map(move |column| (row, column)))
                    .map(|(row, column)| echelon.get(row, column))
                    .collect(),
            );
        }
        // The solver's basis is no special one, so this one is mixed at random.
        let (basis, nullity) = (echelon.kernel(&pivots), columns - rows);
        let mut stream = random(&[self.seed, 1, index.into()]);
        let mixing = Matrix::from_fn(self.prime, nullity, nullity, |_, _| self.prime.element(&mut stream));
        let row =
            |column: usize| mixing.apply(&basis.iter().map(|vector| vector[column]).collect::<Vec<u32>>());
        Some((0..columns).flat_map(row).collect())
    }
}
