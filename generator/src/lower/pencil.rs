//! What a solver computes from the reduced rows.
//!
//! At an eigenvalue, each chain of the basis is its first monomial times powers of that eigenvalue. The reduced
//! rows of the chains then form a small square matrix of polynomials, the pencil, whose determinant is the
//! characteristic polynomial and whose kernel holds those first monomials.

use crate::algebra::Monomial;
use crate::formulate::{Polynomial, Symbolic};
use crate::graph::{Graph, NodeId};
use crate::layout::Layout;

pub(super) struct Pencil<'a> {
    layout: &'a Layout,
    /// For each target and each chain: coefficients from the lowest power, with the target itself left out.
    rows: Vec<Vec<Vec<NodeId>>>,
}

fn horner(graph: &mut Graph, coefficients: &[NodeId], at: NodeId) -> NodeId {
    coefficients.iter().rev().fold(NodeId::ZERO, |sum, &coefficient| {
        let product = graph.mul(sum, at);
        graph.add(product, coefficient)
    })
}

impl<'a> Pencil<'a> {
    /// `reduced` holds a row for each target. Entries that are constant on every instance become constants.
    pub(super) fn new(symbolic: &mut Symbolic, layout: &'a Layout, reduced: &[NodeId]) -> Self {
        let mut entries = reduced.iter().map(|&entry| {
            let simplest = symbolic.simplest(entry);
            if symbolic.is_constant(simplest) { simplest } else { entry }
        });
        let row =
            |_| layout.chains.iter().map(|chain| entries.by_ref().take(chain.len()).collect()).collect();
        Self { layout, rows: (0..reduced.len() / layout.basis_size()).map(row).collect() }
    }

    fn entry(&self, row: usize, chain: usize) -> Vec<NodeId> {
        self.rows[row][chain].iter().copied().chain((row == chain).then_some(NodeId::ONE)).collect()
    }

    /// The pencil by rows, at the graph's first unknown.
    pub(super) fn evaluated(&self, graph: &mut Graph) -> Vec<NodeId> {
        let (size, eigenvalue) = (self.layout.chains.len(), graph.unknown(0));
        (0..size * size)
            .map(|index| horner(graph, &self.entry(index / size, index % size), eigenvalue))
            .collect()
    }

    /// The characteristic polynomial by Laplace expansion, lowest power first.
    pub(super) fn determinant(&self, symbolic: &mut Symbolic) -> Option<Vec<NodeId>> {
        let size = self.layout.chains.len();
        let power = |exponent: usize| Monomial::ONE.with(0, exponent as i32);
        // Transposed, with the longest chain expanded last, the many small minors have low degrees.
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_key(|&chain| std::cmp::Reverse(self.layout.chains[chain].len()));
        let polynomial =
            |row: usize, chain: usize| Polynomial::from_terms((0..).map(power).zip(self.entry(row, chain)));
        let rows: Vec<Vec<Polynomial>> =
            order.iter().map(|&chain| order.iter().map(|&row| polynomial(row, chain)).collect()).collect();
        let determinant = symbolic.maximal_minors(&rows).ok()?.into_values().next()?;
        Some(
            (0..=self.layout.basis_size()).map(|exponent| determinant.coefficient(power(exponent))).collect(),
        )
    }

    /// The coordinates, from unknowns that stand for the first monomial of each chain and then the eigenvalue.
    pub(super) fn readouts(&self, graph: &mut Graph) -> Vec<NodeId> {
        let (size, targets) = (self.layout.chains.len(), self.layout.targets());
        let starts: Vec<NodeId> =
            (0..size - 1).map(|chain| graph.unknown(chain)).chain([NodeId::ONE]).collect();
        let eigenvalue = graph.unknown(size);
        let value = |graph: &mut Graph, monomial: Monomial| match targets
            .iter()
            .position(|&target| target == monomial)
        {
            Some(row) => {
                let weights: Vec<NodeId> =
                    self.rows[row].iter().map(|entry| horner(graph, entry, eigenvalue)).collect();
                let sum = graph.dot(&weights, &starts);
                graph.neg(sum)
            }
            None => starts[self.layout.chains.iter().take_while(|chain| chain[0] != monomial).count()],
        };
        let mut members: Vec<(Monomial, NodeId)> = Vec::new();
        for (chain, &start) in self.layout.chains.iter().zip(&starts) {
            let powers = std::iter::successors(Some(start), |&member| Some(graph.mul(member, eigenvalue)));
            members.extend(chain.iter().copied().zip(powers));
        }
        let mut coordinates: Vec<NodeId> = Vec::new();
        for (variable, readout) in self.layout.readouts.iter().enumerate() {
            let mut parts: [NodeId; 2] = [NodeId::ONE; 2];
            if readout.numerator != readout.denominator {
                parts = [value(graph, readout.numerator), value(graph, readout.denominator)];
            }
            let (side, power) =
                (usize::from(readout.power < 0), graph.pow(eigenvalue, readout.power.unsigned_abs()));
            parts[side] = graph.mul(parts[side], power);
            // Only the large entries of an eigenvector are accurate, and which they are differs between roots.
            // So a coordinate is the least-squares ratio over all pairs that give it.
            let pair = |&(monomial, below): &(Monomial, NodeId)| {
                let above =
                    members.iter().find(|member| member.0 == monomial * Monomial::variable(variable))?;
                Some((above.1, below))
            };
            let (mut above, mut below): (Vec<NodeId>, Vec<NodeId>) = members.iter().filter_map(pair).unzip();
            if readout.numerator != readout.denominator && !above.is_empty() {
                above.push(parts[0]);
                below.push(parts[1]);
                parts = [graph.dot(&above, &below), graph.dot(&below, &below)];
            }
            coordinates.push(graph.div(parts[0], parts[1]));
        }
        coordinates
    }
}
