//! Computes what depends on sines and π alone, to more digits than any solver uses.
//!
//! This comes last, since the rounded values keep no identity modulo a prime.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::node::{Function, Node, NodeId};
use super::store::Graph;

/// Numbers here are whole multiples of `2^-FRACTION_BITS`.
const FRACTION_BITS: u64 = 320;
/// A constant or product is left to the solver if it is further than this many bits from 1.
const RANGE_BITS: u64 = 128;

fn one() -> BigInt {
    BigInt::one() << FRACTION_BITS
}

fn product(a: &BigInt, b: &BigInt) -> BigInt {
    (a * b) >> FRACTION_BITS
}

fn quotient(a: &BigInt, b: &BigInt) -> Option<BigInt> {
    (a << FRACTION_BITS).checked_div(b)
}

fn in_range(value: BigInt) -> Option<BigInt> {
    (value.bits().abs_diff(FRACTION_BITS) <= RANGE_BITS).then_some(value)
}

/// By Taylor's series, for an angle of a few radians at most.
fn series(function: Function, angle: &BigInt) -> BigInt {
    let (mut term, mut order) = if function == Function::Sin { (angle.clone(), 1u32) } else { (one(), 0) };
    let (square, mut sum) = (product(angle, angle), BigInt::zero());
    while !term.is_zero() {
        sum += &term;
        term = -product(&term, &square) / ((order + 1) * (order + 2));
        order += 2;
    }
    sum
}

/// Each step triples the digits.
fn pi() -> BigInt {
    (0..6).fold(one() * 3, |pi: BigInt, _| series(Function::Sin, &pi) + pi)
}

/// `A⁻¹ B` by rows, for the rows of `[A | B]`.
fn reduced(mut rows: Vec<Vec<BigInt>>) -> Option<Vec<BigInt>> {
    let size = rows.len();
    for step in 0..size {
        let pivot = (step..size).max_by_key(|&row| rows[row][step].abs())?;
        rows.swap(step, pivot);
        let inverse = in_range(quotient(&one(), &rows[step][step])?)?;
        let top: Vec<BigInt> = rows[step].iter().map(|entry| product(entry, &inverse)).collect();
        for row in &mut rows {
            let factor = row[step].clone();
            row.iter_mut().zip(&top).for_each(|(entry, above)| *entry -= product(&factor, above));
        }
        rows[step] = top;
    }
    Some(rows.into_iter().flat_map(|row| row.into_iter().skip(size)).collect())
}

struct Values {
    pi: BigInt,
    /// By node, for those that are known.
    known: HashMap<NodeId, BigInt>,
    matrices: HashMap<usize, Option<Vec<BigInt>>>,
}

impl Values {
    fn evaluate(&mut self, graph: &Graph, id: NodeId) -> Option<BigInt> {
        let of = |operand: NodeId| self.known.get(&operand);
        match graph.node(id) {
            _ if id == NodeId::ZERO => Some(BigInt::zero()),
            Node::Constant(_) => {
                graph.value(id).and_then(|value| in_range(quotient(value.numer(), value.denom())?))
            }
            Node::Pi => Some(self.pi.clone()),
            Node::Add(a, b) => Some(of(a)? + of(b)?),
            Node::Sub(a, b) => Some(of(a)? - of(b)?),
            Node::Neg(a) => of(a).map(|value| -value),
            Node::Mul(a, b) => {
                let factors = [of(a)?, of(b)?];
                // Terms that cancel exactly leave only rounding, and so do their products.
                let is_zero = factors.iter().any(|factor| factor.bits() < FRACTION_BITS / 8);
                if is_zero { Some(BigInt::zero()) } else { in_range(product(factors[0], factors[1])) }
            }
            Node::Inv(a) => in_range(quotient(&one(), of(a)?)?),
            Node::Sqrt(a) => {
                of(a).filter(|value| value.is_positive()).map(|value| (value << FRACTION_BITS).sqrt())
            }
            Node::Apply(function @ (Function::Sin | Function::Cos), a) => {
                Some(series(function, &(of(a)? % (&self.pi * 2))))
            }
            Node::Reduced { matrix, entry } => {
                let solve = || {
                    let matrix = &graph.nullspaces()[matrix as usize];
                    let row = |row: &[NodeId]| row.iter().map(|&entry| of(entry).cloned()).collect();
                    reduced(matrix.entries.chunks(matrix.columns).map(row).collect::<Option<_>>()?)
                };
                Some(
                    self.matrices.entry(matrix as usize).or_insert_with(solve).as_ref()?[entry as usize]
                        .clone(),
                )
            }
            _ => None,
        }
    }
}

impl Graph {
    /// The `roots` with constants in the place of all that follows from constants and their sines, but for the
    /// reduction of the matrix that the solver must `keep`.
    pub(crate) fn folded(&mut self, roots: &[NodeId], keep: Option<usize>) -> Vec<NodeId> {
        let needed = self.schedule(roots.iter().copied());
        if !needed
            .iter()
            .any(|&id| matches!(self.node(id), Node::Pi | Node::Apply(Function::Sin | Function::Cos, _)))
        {
            return roots.to_vec();
        }
        let mut values = Values {
            pi: pi(),
            known: HashMap::new(),
            matrices: keep.map(|matrix| (matrix, None)).into_iter().collect(),
        };
        let mut is_read: Vec<bool> = vec![false; self.len()];
        roots.iter().for_each(|root| is_read[root.index()] = true);
        for id in needed {
            match values.evaluate(self, id) {
                Some(value) => _ = values.known.insert(id, value),
                None => self.operands(id).for_each(|operand| is_read[operand.index()] = true),
            }
        }
        self.substitute(roots, |graph, id| {
            let value = values.known.get(&id)?;
            let is_wanted = is_read[id.index()] && graph.value(id).is_none();
            Some(if is_wanted { graph.constant(BigRational::new(value.clone(), one())) } else { id })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sines_of_constants_have_far_more_digits_than_a_double() {
        let mut graph = Graph::new();
        let (angle, two) = (graph.times_pi(&BigRational::new(401.into(), 4.into())), graph.integer(2));
        let (sine, root) = (graph.apply(Function::Sin, angle), graph.sqrt(two));
        let product = graph.mul(sine, root);
        let folded = graph.folded(&[product], None)[0];
        let error = graph.value(folded).unwrap() - BigRational::one();
        assert!(error.abs() < BigRational::new(1.into(), BigInt::from(10).pow(80)));
    }
}
