//! The symmetries of tracked equations that multiply the unknowns by roots of unity. One path serves a whole orbit.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::recipe::Number;
use crate::algebra::{Matrix, Prime};
use crate::graph::{Graph, Node, NodeId};

const ORDERS: [u32; 6] = [2, 3, 5, 7, 11, 13];
/// A prime above any number of solutions.
const LARGE_ORDER: u32 = 65_521;

/// The owned form of an [`elimgen_kernels::Scaling`].
#[derive(Clone, Debug)]
pub(super) struct Scaling {
    pub(super) roots: Vec<Number>,
    pub(super) weights: Vec<u8>,
}

/// Generators of the scalings under which every sum in the `functions` has terms of one weight.
pub(super) fn scalings(graph: &Graph, functions: &[NodeId], unknowns: usize) -> Vec<Scaling> {
    let schedule = graph.schedule(functions.iter().copied());
    let differences = |order: u32| {
        // Of one term of each node: its exponents, modulo the order.
        let mut exponents: Vec<Vec<u32>> = vec![Vec::new(); graph.len()];
        let mut differences: BTreeSet<Vec<u32>> = BTreeSet::new();
        for &id in schedule.iter().filter(|&&id| graph.uses(id).unknowns) {
            let of = |node: NodeId, index: usize| exponents[node.index()].get(index).copied().unwrap_or(0);
            let each = |exponent: &dyn Fn(usize) -> u32| {
                (0..unknowns).map(|index| exponent(index) % order).collect()
            };
            exponents[id.index()] = match graph.node(id) {
                Node::Unknown(own) => each(&|index| u32::from(index == own as usize)),
                Node::Mul(a, b) => each(&|index| of(a, index) + of(b, index)),
                Node::Inv(a) => each(&|index| order - of(a, index)),
                Node::Add(a, b) | Node::Sub(a, b) => {
                    differences.insert(each(&|index| of(a, index) + order - of(b, index)));
                    each(&|index| of(a, index))
                }
                Node::Neg(a) => each(&|index| of(a, index)),
                _ => return None,
            };
        }
        Some(differences)
    };
    let reduced = |order: u32, fixed: &[usize]| {
        let units = fixed.iter().map(|&own| (0..unknowns).map(|index| u32::from(index == own)).collect());
        let rows: Vec<Vec<u32>> = differences(order)?.into_iter().chain(units).collect();
        let mut matrix =
            Matrix::from_fn(Prime::new(order), rows.len(), unknowns, |row, column| rows[row][column]);
        Some((matrix.reduce(), matrix))
    };
    // A scaling of every order moves no isolated solution. It is that of an unknown which is always zero.
    let Some((pivots, _)) = reduced(LARGE_ORDER, &[]) else { return Vec::new() };
    let fixed: Vec<usize> = (0..unknowns).filter(|index| !pivots.contains(index)).collect();
    let of_order = |order: u32| {
        let Some((pivots, matrix)) = reduced(order, &fixed) else { return Vec::new() };
        let scaling = |weights: Vec<u32>| Scaling {
            roots: (0..order).map(|power| root_of_unity(power, order)).collect(),
            weights: weights.into_iter().map(|weight| weight as u8).collect(),
        };
        matrix.kernel(&pivots).into_iter().map(scaling).collect()
    };
    ORDERS.into_iter().flat_map(of_order).collect()
}

fn root_of_unity(power: u32, order: u32) -> Number {
    let angle = TAU * f64::from(power) / f64::from(order);
    if 2 * power == order { [-1.0, 0.0] } else { [libm::cos(angle), libm::sin(angle)] }
}
