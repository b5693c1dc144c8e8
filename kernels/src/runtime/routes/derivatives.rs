//! The derivatives of a solution by the parameters. Where the equations `F(z, p) = 0` hold, the implicit function
//! theorem gives `dz/dp` from `∂F/∂z dz/dp = -∂F/∂p`, and the chain rule carries that to the results.

use super::following::look_up;
use super::linalg::gram_schmidt::Qr;
use super::model::jet::{self, DIRECTIONS, Jet};
use super::model::{Continuation, Input, Memory, Sizes, Tracker, Workspace, split, total};
use super::run::load;
use super::scalar::{Number, Plain, Real, generic_weight};
use super::tolerances::UNDERFLOW_GUARD;
use super::tolerances::derivatives::{FITS, LEAST_SCALE, NUDGE, NUDGED, SAME};
use super::tolerances::newton::SCALE_SHARE;

fn equations(tables: &Continuation) -> usize {
    tables.residuals.outputs.len() - tables.guards
}

/// The values, the inputs, the outputs and the registers of any program that is run here, with the sizes of its terms.
fn frame_lengths(tables: &Continuation) -> [usize; 4] {
    let (results, inverse) = (tables.results.outputs.len(), tables.inverse.map_or(0, |own| own.registers));
    let registers =
        [tables.constants.registers, 2 * tables.residuals.registers, tables.results.registers, inverse];
    [
        tables.values(),
        tables.unknowns.max(results),
        (2 * tables.residuals.outputs.len()).max(results).max(tables.unknowns),
        registers.into_iter().max().unwrap_or(0),
    ]
}

/// The point as complex and as real numbers, a step from it, the equations' weights, a right-hand side, `Q` and `R`.
fn number_lengths(tables: &Continuation) -> [usize; 7] {
    let (rows, columns) = (equations(tables), tables.unknowns);
    [2 * columns, columns, columns, rows, rows, rows * columns, columns * columns]
}

impl Continuation<'_> {
    /// The memory for [`jacobian`].
    pub fn jacobian_sizes(&self) -> Sizes {
        let frame = total(frame_lengths(self));
        Sizes {
            values: frame,
            numbers: total(number_lengths(self)) + (1 + DIRECTIONS) * frame,
            ..Sizes::NONE
        }
    }
}

/// The memory in which the programs run.
struct Frame<'a, T> {
    tables: &'a Continuation<'a>,
    values: &'a mut [T],
    inputs: &'a mut [T],
    out: &'a mut [T],
    registers: &'a mut [T],
}

impl<'a, T> Frame<'a, T> {
    fn new(tables: &'a Continuation<'a>, memory: &'a mut [T]) -> Self {
        let ([values, inputs, out, registers], _) = split(memory, frame_lengths(tables));
        Self { tables, values, inputs, out, registers }
    }
}

impl Frame<'_, Plain> {
    /// Computes the values from the parameters among them.
    fn prepare(&mut self) {
        let (params, constants) = self.values.split_at_mut(self.tables.params);
        self.tables.constants.run(&*params, &[], constants, self.registers);
    }

    /// The unknowns, from the numbers of a solution among the inputs. Returns whether those tell.
    fn invert(&mut self, point: &mut [f64]) -> bool {
        let Some(program) = &self.tables.inverse else { return false };
        program.run(
            &*self.values,
            &self.inputs[..self.tables.results.outputs.len()],
            self.out,
            self.registers,
        );
        point.iter_mut().zip(&*self.out).for_each(|(unknown, value)| *unknown = value.lane(0));
        true
    }

    /// For each equation its value, and the size of its terms if each unknown is larger by `floor`.
    fn evaluate(&mut self, point: &[f64], floor: f64) -> impl Iterator<Item = (f64, f64)> {
        self.inputs.iter_mut().zip(point).for_each(|(input, &value)| *input = Plain::splat(value));
        let (program, inputs) = (&self.tables.residuals, &self.inputs[..point.len()]);
        program.run_with_sizes(
            self.values,
            inputs,
            |size| size + Plain::splat(floor),
            self.out,
            self.registers,
        );
        let (values, sizes) = self.out.split_at(program.outputs.len());
        values
            .iter()
            .zip(sizes)
            .map(|(value, size)| (value.lane(0), size.lane(0)))
            .take(equations(self.tables))
    }

    /// The sum of the equations' weighted values. Unlike a maximum, it keeps a NaN.
    fn error(&mut self, point: &[f64], weights: &[f64]) -> f64 {
        self.evaluate(point, 0.0).zip(weights).map(|((value, _), weight)| value.abs() * weight).sum()
    }
}

impl Frame<'_, Jet> {
    /// Sets the columns of `matrix` to the derivatives of the weighted equations by each unknown.
    fn by_unknowns(&mut self, values: &[Plain], point: &[f64], weights: &[f64], matrix: &mut [f64]) {
        self.values.iter_mut().zip(values).for_each(|(jet, value)| *jet = jet::constant(value.lane(0)));
        for (group, columns) in matrix.chunks_mut(DIRECTIONS * weights.len()).enumerate() {
            for (index, (input, &value)) in self.inputs.iter_mut().zip(point).enumerate() {
                *input = jet::variable(value, index, group * DIRECTIONS);
            }
            self.tables.residuals.run_on_jets(
                self.values,
                &self.inputs[..point.len()],
                self.out,
                self.registers,
            );
            for (part, column) in (1..).zip(columns.chunks_exact_mut(weights.len())) {
                self.weighted_slopes(part, weights, column);
            }
        }
    }

    /// Sets the outputs to the jets of the equations by the parameters from number `first` on.
    fn by_params(&mut self, first: usize, point: &[f64]) {
        let (params, constants) = self.values.split_at_mut(self.tables.params);
        params
            .iter_mut()
            .enumerate()
            .for_each(|(index, param)| *param = jet::variable(param[0], index, first));
        self.tables.constants.run_on_jets(params, &[], constants, self.registers);
        self.inputs.iter_mut().zip(point).for_each(|(input, &value)| *input = jet::constant(value));
        self.tables.residuals.run_on_jets(self.values, &self.inputs[..point.len()], self.out, self.registers);
    }

    fn weighted_slopes(&self, part: usize, weights: &[f64], slopes: &mut [f64]) {
        for ((slope, jet), weight) in slopes.iter_mut().zip(&*self.out).zip(weights) {
            *slope = jet[part] * weight;
        }
    }
}

/// Writes for each number of a `solution` a row of its derivatives by the `params`. Returns false if it is no solution
/// of theirs, or a singular one.
pub fn jacobian<S: Tracker>(
    tracker: &S,
    params: &impl Input,
    solution: &impl Input,
    out: &mut [f64],
) -> bool {
    let tables = tracker.continuation();
    equations(tables) >= tables.unknowns
        && S::Jets::lend(
            || tables.jacobian_sizes(),
            |memory: Workspace<Plain, Plain>| {
                let mut plain = Frame::new(tables, memory.values);
                load(params, plain.values);
                load(solution, plain.inputs);
                let find = &|point: &mut [[f64; 2]]| look_up(tracker, params, solution, point);
                differentiate(&mut plain, find, memory.numbers, out).is_some()
            },
        )
}

fn differentiate(
    plain: &mut Frame<Plain>,
    look_up: &dyn Fn(&mut [[f64; 2]]) -> f64,
    numbers: &mut [f64],
    out: &mut [f64],
) -> Option<()> {
    let tables = plain.tables;
    let ([found, point, step, weights, target, q, r], rest) = split(numbers, number_lengths(tables));
    let mut jets = Frame::new(tables, rest.as_chunks_mut().0);
    plain.prepare();
    if !plain.invert(point) {
        (look_up(found.as_chunks_mut().0) < SAME).then_some(())?;
        point.iter_mut().zip(found.iter().step_by(2)).for_each(|(unknown, &real)| *unknown = real);
    }

    let largest = point.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let floor = largest.clamp(LEAST_SCALE, 1.0).max(SCALE_SHARE * largest);
    for (weight, (_, size)) in weights.iter_mut().zip(plain.evaluate(point, floor)) {
        *weight = 1.0 / (size + UNDERFLOW_GUARD);
    }
    let error = plain.error(point, weights);
    (error < FITS * weights.len() as f64).then_some(())?;
    jets.by_unknowns(plain.values, point, weights, q);
    let qr = Qr::new(q, weights.len(), r)?;

    // At a multiple root, a change of the equations by a few roundings moves the point to where they are not linear.
    for (index, (entry, (_, size))) in target.iter_mut().zip(plain.evaluate(point, 0.0)).enumerate() {
        *entry = NUDGE * generic_weight(index) * size * weights[index];
    }
    qr.solve(target, step);
    step.iter_mut().zip(&*point).for_each(|(step, value)| *step += value);
    (plain.error(step, weights) < 2.0 * error + NUDGED * weights.len() as f64).then_some(())?;

    for first in (0..tables.params).step_by(DIRECTIONS) {
        let count = DIRECTIONS.min(tables.params - first);
        jets.by_params(first, point);
        for part in 1..=count {
            jets.weighted_slopes(part, weights, target);
            qr.solve(target, step);
            jets.inputs.iter_mut().zip(&*step).for_each(|(input, slope)| input[part] = -slope);
        }
        tables.results.run_on_jets(jets.values, &jets.inputs[..point.len()], jets.out, jets.registers);
        for (row, jet) in out.chunks_exact_mut(tables.params).zip(&*jets.out) {
            row[first..][..count].copy_from_slice(&jet[1..=count]);
        }
    }
    out.iter().all(|slope| slope.is_finite()).then_some(())
}
