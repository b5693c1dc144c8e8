//! Takes a complex eigenvalue through the problem's equations. That shows whether a pair near the real line is truly
//! complex, and an instance with no real solution has nothing else to show that its action matrix is right.

use super::linalg::overdetermined::{self, sensitivity};
use super::model::{Model, Plan, Sizes, split, total};
use super::polish::{substitute, take_scales, undo};
use super::roots::enclose::Witness;
use super::roots::laguerre::{self, Root};
use super::scalar::{Complex, Number, Plain, Real};

type Point = Complex<Plain>;

/// Calls a function with complex numbers of scratch memory. Routes that all solvers share take it as a value.
pub(crate) type Lender = fn(&Plan, &mut dyn FnMut(&mut [Point]));

fn lengths(plan: &Plan) -> [usize; 7] {
    let (blocks, unknowns) = (plan.blocks.len(), plan.unknowns());
    let programs = [&plan.polynomial_matrix, &plan.readout, &plan.recover, &plan.equations];
    let registers = programs.iter().map(|program| program.registers).max().unwrap_or(0);
    let matrix = plan.equations.outputs.len().max(blocks * blocks);
    [blocks + 1, plan.readout.outputs.len(), unknowns, unknowns, unknowns, matrix, registers]
}

/// The memory that [`measure`] needs.
pub(crate) fn sizes(plan: &Plan) -> Sizes {
    Sizes { vectors: plan.values() + plan.basis() + 1 + total(lengths(plan)), ..Sizes::NONE }
}

/// One instance among those in the lanes of some values.
#[derive(Clone, Copy)]
pub(crate) struct Lane<'a, T> {
    pub values: &'a [T],
    pub lane: usize,
}

/// From the characteristic `polynomial` in the variable `(eigenvalue - centre) / unit`. It takes the first root
/// near one of the `starts` that comes within the `longest_step` of a solution.
#[inline(never)]
pub(crate) fn measure<T: Real>(
    model: &impl Model,
    known: Lane<T>,
    (polynomial, [centre, unit]): (&[T], [f64; 2]),
    (starts, longest_step): (&[[f64; 2]], f64),
    lend: Lender,
) -> Option<Witness> {
    let (plan, mut witness) = (model.plan(), None);
    lend(plan, &mut |memory| {
        let ([values, coefficients], memory) = split(memory, [known.values.len(), polynomial.len()]);
        // Laguerre's method squares the polynomial, which may be tiny.
        let scale = polynomial.iter().map(|value| value.lane(known.lane).abs()).fold(0.0, f64::max);
        for (copies, originals, factor) in
            [(&mut *values, known.values, 1.0), (&mut *coefficients, polynomial, scale.recip())]
        {
            copies
                .iter_mut()
                .zip(originals)
                .for_each(|(copy, value)| *copy = Point::splat(factor * value.lane(known.lane)));
        }
        witness = starts.iter().find_map(|&start| {
            let Root { x, slope, size } = laguerre::root(coefficients, start)?;
            let [distance, imaginary] =
                distance(model, values, x.signed(unit) + Point::splat(centre), memory);
            let modulus = x.modulus().lane(0);
            (distance < longest_step).then_some(Witness {
                distance,
                imaginary,
                modulus,
                slope: slope * scale,
                size: size * scale,
            })
        });
    });
    witness
}

/// Of an eigenvalue's point, relatively: from a solution, and from the real points.
#[inline(never)]
fn distance(model: &impl Model, known: &[Point], eigenvalue: Point, memory: &mut [Point]) -> [f64; 2] {
    let plan = model.plan();
    let ([eigenvector, root, point, scales, step, matrix, registers], _) = split(memory, lengths(plan));
    substitute(model, known, eigenvalue, [&mut *matrix, eigenvector, &mut *root, &mut *registers]);
    let [imaginary, size] = root.iter().fold([0.0; 2], |[imaginary, size], value| {
        [imaginary + value.im.abs().lane(0), size + value.abs().lane(0)]
    });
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
    let (residual, cancellation) = overdetermined::pivoted(equations, step);
    // What the other equations leave may stand for a far longer step, along which none of them changes much.
    let residual = residual * cancellation.max(Plain::splat(1.0));
    let distance =
        step.iter().zip(&*scales).fold(residual, |sum, (change, scale)| sum + change.abs() / scale.re);
    [distance.lane(0), imaginary / size]
}

fn any_root(power: Point, order: u8) -> Point {
    if order == 2 {
        return power.sqrt();
    }
    let ([re, im], exponent) = (power.lane(0), f64::from(order).recip());
    let (sine, cosine) = libm::sincos(libm::atan2(im, re) * exponent);
    Point::from_parts([cosine, sine]).signed(libm::pow(libm::hypot(re, im), exponent))
}
