//! Takes a complex eigenvalue through the problem's equations. That shows whether a pair near the real line is truly
//! complex, and an instance with no real solution has nothing else to show that its action matrix is right.

use super::linalg::overdetermined::{self, sensitivity};
use super::model::{Model, Plan, Sizes, split, total};
use super::polish::{substitute, take_scales, undo};
use super::roots::laguerre;
use super::scalar::{Complex, Number, Plain, Real};

type Point = Complex<Plain>;

/// Calls a function with complex numbers of scratch memory. Routes that all solvers share take it as a value.
pub(crate) type Lender = fn(&Plan, &mut dyn FnMut(&mut [Point]));

/// Where to look for any root that is not spurious. The polynomial's lie around magnitude 1.
pub(crate) const ANYWHERE: [[f64; 2]; 6] =
    [[0.3, 0.7], [-0.9, 0.4], [1.7, 0.9], [-0.1, 0.2], [-2.3, 2.9], [0.7, 0.1]];

fn lengths(plan: &Plan) -> [usize; 7] {
    let (blocks, unknowns) = (plan.blocks.len(), plan.unknowns());
    let programs = [&plan.polynomial_matrix, &plan.readout, &plan.recover, &plan.equations];
    let registers = programs.iter().map(|program| program.registers).max().unwrap_or(0);
    let matrix = plan.equations.outputs.len().max(blocks * blocks);
    [blocks + 1, plan.readout.outputs.len(), unknowns, unknowns, unknowns, matrix, registers]
}

/// The memory that [`measure`] needs.
pub(crate) fn sizes(plan: &Plan) -> Sizes {
    Sizes { vectors: plan.values() + plan.degree() + 1 + total(lengths(plan)), ..Sizes::NONE }
}

/// One instance among those in the lanes of some values.
#[derive(Clone, Copy)]
pub(crate) struct Lane<'a, T> {
    pub values: &'a [T],
    pub lane: usize,
}

/// How far an eigenvalue was from giving a solution.
pub(crate) struct Witness {
    /// The relative length of Newton's step on the equations.
    pub distance: f64,
    /// See [`laguerre::root`].
    pub sensitivity: f64,
}

/// From the characteristic `polynomial` in the variable `eigenvalue / unit`. It takes the first root
/// near one of the `starts` that comes within the `longest_step` of a solution.
#[inline(never)]
pub(crate) fn measure<T: Real>(
    model: &impl Model,
    known: Lane<T>,
    (polynomial, unit): (&[T], f64),
    (starts, longest_step): (&[[f64; 2]], f64),
    lend: Lender,
) -> Option<Witness> {
    let (plan, mut witness) = (model.plan(), None);
    lend(plan, &mut |memory| {
        let ([values, coefficients], memory) = split(memory, [known.values.len(), polynomial.len()]);
        for (copies, originals) in [(&mut *values, known.values), (&mut *coefficients, polynomial)] {
            copies
                .iter_mut()
                .zip(originals)
                .for_each(|(copy, value)| *copy = Point::splat(value.lane(known.lane)));
        }
        witness = starts.iter().find_map(|&start| {
            let (root, sensitivity) = laguerre::root(coefficients, start)?;
            let distance = distance(model, values, root.signed(unit), memory);
            (distance < longest_step).then_some(Witness { distance, sensitivity })
        });
    });
    witness
}

#[inline(never)]
fn distance(model: &impl Model, known: &[Point], eigenvalue: Point, memory: &mut [Point]) -> f64 {
    let plan = model.plan();
    let ([eigenvector, root, point, scales, step, matrix, registers], _) = split(memory, lengths(plan));
    substitute(model, known, eigenvalue, [&mut *matrix, eigenvector, &mut *root, &mut *registers]);
    for symmetry in plan.symmetries {
        undo(symmetry, any_root(root[symmetry.pivot], symmetry.order), root);
    }
    plan.recover.run(known, root, point, registers);
    plan.equations.run(known, point, matrix, registers);
    take_scales(point, scales);
    let equations = &mut matrix[..plan.equation_count() * (point.len() + 1)];
    for row in equations.chunks_exact_mut(point.len() + 1) {
        let weight = sensitivity(row, scales).recip();
        row.iter_mut().for_each(|value| *value = value.scale(weight));
    }
    let (residual, _) = overdetermined::pivoted(equations, step);
    step.iter().zip(&*scales).fold(residual, |sum, (change, scale)| sum + change.abs() / scale.re).lane(0)
}

fn any_root(power: Point, order: u8) -> Point {
    if order == 2 {
        return power.sqrt();
    }
    let ([re, im], exponent) = (power.lane(0), f64::from(order).recip());
    let (sine, cosine) = libm::sincos(libm::atan2(im, re) * exponent);
    Point::from_parts([cosine, sine]).signed(libm::pow(libm::hypot(re, im), exponent))
}
