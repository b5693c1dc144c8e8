//! The homotopy that moves a problem's parameters from one instance to another.

use super::model::{Continuation, Program, Shape, Tracked, split, total};
use super::path::{Homotopy, modulus};
use super::scalar::{Complex, Extended, Number, Real};
use super::tolerances::endgame::{DEPENDENT_END, END};
use super::tolerances::tracking::SMALLEST_HORIZON;

/// The way between two instances.
///
/// A slot goes straight from its value at `t = 1` to that at 0, but at the pace `t / (t + (1 - t) w)`. With a weight `w`
/// below 1, it nears a very large target only at a small `t`, where floating-point numbers lie densely.
pub struct Segment<'a, M> {
    model: &'a M,
    from: &'a [[f64; 2]],
    to: &'a [[Extended; 2]],
    /// The common weight of the slots that are values. Each variable of the family has its own.
    weight: f64,
    horizon: f64,
}

fn size(target: &[Extended; 2]) -> f64 {
    modulus(target.map(|part| part.lane(0)))
}

fn weight(from: f64, to: f64) -> f64 {
    (from.max(1.0) / to).min(1.0)
}

impl<'a, M: Tracked> Segment<'a, M> {
    /// It follows the model's family if the slots include the variables of that.
    pub fn new(model: &'a M, from: &'a [[f64; 2]], to: &'a [[Extended; 2]]) -> Self {
        let tables = model.continuation();
        let sizes = || tables.moving.iter().zip(to).map(|(&position, value)| (position, size(value)));
        let largest = from[..tables.moving.len()].iter().copied().map(modulus).fold(0.0, f64::max);
        let weight = weight(largest, sizes().map(|(_, size)| size).fold(0.0, f64::max));
        // Computed values that are tiny may be rounding noise, but given ones are meant.
        let given = sizes().filter(|&(position, size)| (position as usize) < tables.params && size > 0.0);
        Self {
            model,
            from,
            to,
            weight,
            horizon: weight * given.map(|(_, size)| size).fold(1.0, f64::min).max(SMALLEST_HORIZON),
        }
    }

    /// Whether the target is so large that no path would reach it.
    pub(crate) fn is_out_of_reach(&self) -> bool {
        self.weight < SMALLEST_HORIZON
    }

    /// The same way, with the programs of another model of the same problem.
    pub(crate) fn with_model<N>(&self, model: &'a N) -> Segment<'a, N> {
        Segment { model, from: self.from, to: self.to, weight: self.weight, horizon: self.horizon }
    }
}

/// The values that the programs read; the targets and the ways to them; the results of the samples; registers.
#[inline(always)]
fn lengths(tables: &Continuation) -> [usize; 4] {
    let (slots, samples) = (tables.generic.len(), tables.family.as_ref().map(|family| &family.samples));
    let registers = tables.coefficients.registers.max(tables.system.registers);
    [
        2 * slots + tables.coefficients.outputs.len(),
        2 * slots,
        samples.map_or(0, |program| program.outputs.len()),
        samples.map_or(registers, |program| program.registers.max(registers)),
    ]
}

impl Continuation<'_> {
    /// The size of its homotopy.
    #[inline(always)]
    pub fn shape(&self) -> Shape {
        let equations = (self.system.outputs.len() - self.guards) / (self.unknowns + 2);
        Shape { unknowns: self.unknowns, equations, guards: self.guards, memory: total(lengths(self)) }
    }
}

/// The share of the way that is left at `t`, its derivative, and the share that is done. The last is not taken from
/// the first, which would cancel on the way to a very large target.
#[inline(always)]
fn pace<V: Real>(t: V, weight: f64) -> (V, V, V) {
    let done = (V::splat(1.0) - t) * V::splat(weight);
    let inverse = (done + t).recip();
    (t * inverse, inverse * inverse * V::splat(weight), done * inverse)
}

impl<M: Tracked> Homotopy for Segment<'_, M> {
    #[inline(always)]
    fn shape(&self) -> Shape {
        self.model.continuation().shape()
    }

    #[inline(always)]
    fn horizon(&self) -> f64 {
        self.horizon
    }

    #[inline(always)]
    fn end(&self) -> f64 {
        let tables = self.model.continuation();
        self.horizon
            * if tables.has_dependent_params && tables.family.is_none() { DEPENDENT_END } else { END }
    }

    #[inline(always)]
    fn prepare<V: Real>(&self, memory: &mut [Complex<V>]) {
        let ([_, ends, ..], _) = split(memory, lengths(self.model.continuation()));
        for ((pair, &from), to) in ends.chunks_exact_mut(2).zip(self.from).zip(self.to) {
            pair[0] = Complex { re: V::constant(to[0].parts()), im: V::constant(to[1].parts()) };
            pair[1] = Complex::from_parts(from);
        }
    }

    #[inline(always)]
    fn move_to<V: Real>(&self, t: V, memory: &mut [Complex<V>]) {
        let tables = self.model.continuation();
        let ([known, ends, samples, registers], _) = split(memory, lengths(tables));
        let (slots, (mut left, mut rate, mut done)) = (tables.generic.len(), pace(t, self.weight));
        for (slot, pair) in ends.chunks_exact(2).enumerate().take(self.to.len()) {
            if slot >= tables.moving.len() {
                (left, rate, done) = pace(t, weight(modulus(self.from[slot]), size(&self.to[slot])));
            }
            known[slot] = pair[1].scale_add(left, pair[0].scale(done));
            known[slots + slot] = (pair[1] - pair[0]).scale(rate);
        }
        if let Some(family) = tables.family.as_ref().filter(|_| self.to.len() == slots) {
            family.fill(known, slots, samples, registers);
        }
        let (known, out) = known.split_at_mut(2 * slots);
        self.model.coefficients(&*known, &[], out, registers);
    }

    #[inline(always)]
    fn evaluate<V: Real>(&self, x: &[Complex<V>], out: &mut [Complex<V>], memory: &mut [Complex<V>]) {
        let ([known, _, _, registers], _) = split(memory, lengths(self.model.continuation()));
        self.model.system(&*known, x, out, registers);
    }

    #[inline(always)]
    fn orbit(&self) -> usize {
        self.model.continuation().orbit()
    }

    #[inline(always)]
    fn image(&self, element: usize, unknown: usize, value: [f64; 2]) -> [f64; 2] {
        self.model.continuation().image(element, unknown, value)
    }
}

/// Equations that do not move: a program that reads an instance's values.
pub(crate) struct Fixed<'a> {
    pub unknowns: usize,
    pub program: &'a Program<'a>,
    pub values: &'a [Extended],
}

impl Fixed<'_> {
    pub(crate) fn shape_of(unknowns: usize, program: &Program, values: usize) -> Shape {
        let equations = program.outputs.len() / (unknowns + 2);
        Shape { unknowns, equations, guards: 0, memory: values + program.registers }
    }
}

impl Homotopy for Fixed<'_> {
    fn shape(&self) -> Shape {
        Self::shape_of(self.unknowns, self.program, self.values.len())
    }

    #[inline(always)]
    fn move_to<V: Real>(&self, _: V, memory: &mut [Complex<V>]) {
        for (known, value) in memory.iter_mut().zip(self.values) {
            *known = Complex::constant(value.parts());
        }
    }

    #[inline(always)]
    fn evaluate<V: Real>(&self, x: &[Complex<V>], out: &mut [Complex<V>], memory: &mut [Complex<V>]) {
        let (known, registers) = memory.split_at_mut(self.values.len());
        self.program.run(&*known, x, out, registers);
    }
}
