//! What a solver computes from the reduced rows.
//!
//! At an eigenvalue, each block of the basis is its first monomial times powers of that eigenvalue. The reduced
//! rows of the blocks then form a small square matrix of polynomials, the polynomial matrix, whose determinant is the
//! characteristic polynomial and whose kernel holds those first monomials.

use crate::algebra::Monomial;
use crate::elimination_template::EliminationTemplate;
use crate::formulate::{Polynomial, Symbolic};
use crate::graph::{Graph, NodeId};

pub(super) struct PolynomialMatrix<'a> {
    layout: &'a EliminationTemplate,
    /// For each target and each block: coefficients from the lowest power, with the target itself left out.
    rows: Vec<Vec<Vec<NodeId>>>,
}

fn horner(graph: &mut Graph, coefficients: &[NodeId], at: NodeId) -> NodeId {
    coefficients.iter().rev().fold(NodeId::ZERO, |sum, &coefficient| {
        let product = graph.mul(sum, at);
        graph.add(product, coefficient)
    })
}

impl<'a> PolynomialMatrix<'a> {
    /// `reduced` holds a row for each target. Entries that are constant on every instance become constants.
    pub(super) fn new(symbolic: &mut Symbolic, layout: &'a EliminationTemplate, reduced: &[NodeId]) -> Self {
        let mut entries = reduced.iter().map(|&entry| {
            let simplest = symbolic.simplest(entry);
            if symbolic.is_constant(simplest) { simplest } else { entry }
        });
        let row =
            |_| layout.blocks.iter().map(|block| entries.by_ref().take(block.len()).collect()).collect();
        Self { layout, rows: (0..reduced.len() / layout.basis_size()).map(row).collect() }
    }

    fn entry(&self, row: usize, block: usize) -> Vec<NodeId> {
        self.rows[row][block].iter().copied().chain((row == block).then_some(NodeId::ONE)).collect()
    }

    /// The polynomial matrix by rows, at the graph's first unknown.
    pub(super) fn evaluated(&self, graph: &mut Graph) -> Vec<NodeId> {
        let (size, eigenvalue) = (self.layout.blocks.len(), graph.unknown(0));
        (0..size * size)
            .map(|index| horner(graph, &self.entry(index / size, index % size), eigenvalue))
            .collect()
    }

    /// The characteristic polynomial by Laplace expansion, lowest power first.
    pub(super) fn determinant(&self, symbolic: &mut Symbolic) -> Option<Vec<NodeId>> {
        let size = self.layout.blocks.len();
        let power = |exponent: usize| Monomial::ONE.with(0, exponent as i32);
        // Transposed, with the longest block expanded last, the many small minors have low degrees.
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_key(|&block| std::cmp::Reverse(self.layout.blocks[block].len()));
        let polynomial =
            |row: usize, block: usize| Polynomial::from_terms((0..).map(power).zip(self.entry(row, block)));
        let rows: Vec<Vec<Polynomial>> =
            order.iter().map(|&block| order.iter().map(|&row| polynomial(row, block)).collect()).collect();
        let determinant = symbolic.maximal_minors(&rows).ok()?.into_values().next()?;
        Some(
            (0..=self.layout.basis_size()).map(|exponent| determinant.coefficient(power(exponent))).collect(),
        )
    }

    /// The coordinates, from unknowns that stand for the first monomial of each block and then the eigenvalue.
    pub(super) fn readouts(&self, graph: &mut Graph) -> Vec<NodeId> {
        let (size, targets) = (self.layout.blocks.len(), self.layout.targets());
        let starts: Vec<NodeId> =
            (0..size - 1).map(|block| graph.unknown(block)).chain([NodeId::ONE]).collect();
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
            None => starts[self.layout.blocks.iter().take_while(|block| block[0] != monomial).count()],
        };
        let mut members: Vec<(Monomial, NodeId)> = Vec::new();
        for (block, &start) in self.layout.blocks.iter().zip(&starts) {
            let powers = std::iter::successors(Some(start), |&member| Some(graph.mul(member, eigenvalue)));
            members.extend(block.iter().copied().zip(powers));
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
