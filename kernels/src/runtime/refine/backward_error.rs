//! How well a point fits a problem's equations, relative to the size of their terms. Unlike a Newton step, this
//! means the same at a singular point.

use super::model::{Continuation, Program, split, total};
use super::scalar::{Complex, Extended, Number, Plain, Real};
use super::tolerances::UNDERFLOW_GUARD;
use super::tolerances::ends::{NEARLY_ZERO, ROUNDING, SAME};
use super::tolerances::newton::{CLEARANCE, RESIDUAL, SCALE_SHARE};

fn lengths(tables: &Continuation) -> [usize; 4] {
    let of_form = tables.form.iter().flat_map(|form| [&form.declared, &form.representative]);
    let programs = || of_form.clone().chain(&tables.inverse).chain([&tables.results]);
    [
        tables.values(),
        tables.unknowns.max(tables.results.outputs.len()),
        programs().map(|program| program.outputs.len()).fold(2 * tables.residuals.outputs.len(), usize::max),
        programs().map(|program| program.registers).fold(2 * tables.residuals.registers, usize::max),
    ]
}

/// The complex numbers of scratch memory that an [`Evaluator`] needs.
pub(crate) fn scratch(tables: &Continuation) -> usize {
    total(lengths(tables))
}

/// Runs the programs of an instance on one point at a time.
pub(crate) struct Evaluator<'a> {
    tables: &'a Continuation<'a>,
    values: &'a mut [Complex<Plain>],
    inputs: &'a mut [Complex<Plain>],
    out: &'a mut [Complex<Plain>],
    registers: &'a mut [Complex<Plain>],
}

pub(crate) struct Fit {
    /// The largest value of an equation.
    pub error: f64,
    /// The least value of a guard.
    pub clearance: f64,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(
        tables: &'a Continuation<'a>,
        instance: &[Extended],
        memory: &'a mut [Complex<Plain>],
    ) -> Self {
        let ([values, inputs, out, registers], _) = split(memory, lengths(tables));
        values.iter_mut().zip(instance).for_each(|(value, exact)| *value = Complex::splat(exact.lane(0)));
        Self { tables, values, inputs, out, registers }
    }

    /// The size of the largest parameter, or 1.
    pub(crate) fn scale(&self) -> f64 {
        self.values[..self.tables.params].iter().map(|value| value.abs().lane(0)).fold(1.0, f64::max)
    }

    fn load(&mut self, numbers: impl Iterator<Item = [f64; 2]>) {
        self.inputs.iter_mut().zip(numbers).for_each(|(input, number)| *input = Complex::from_parts(number));
    }

    pub(crate) fn fit(&mut self, point: impl Iterator<Item = [f64; 2]>) -> Fit {
        self.load(point);
        let largest =
            self.inputs[..self.tables.unknowns].iter().map(|value| value.abs().lane(0)).fold(0.0, f64::max);
        // Rounding the largest unknown may move one that is zero.
        let floor = largest.min(1.0).max(SCALE_SHARE * largest);
        let fit = self.fit_above(floor, NEARLY_ZERO * largest);
        if fit.clearance >= CLEARANCE {
            return fit;
        }
        // Tiny unknowns are no such noise if the equations hold to their last digits with them, and fail without.
        let strict = self.fit_above(0.0, 0.0);
        for value in &mut self.inputs[..self.tables.unknowns] {
            *value = if value.abs().lane(0) < CLEARANCE * floor { Complex::splat(0.0) } else { *value };
        }
        if strict.error < ROUNDING && self.fit_above(0.0, 0.0).error > RESIDUAL { strict } else { fit }
    }

    /// Of the point that is loaded, with each unknown below the `noise` counted as larger by `floor`.
    fn fit_above(&mut self, floor: f64, noise: f64) -> Fit {
        let (program, point) = (&self.tables.residuals, &self.inputs[..self.tables.unknowns]);
        let noise = noise + UNDERFLOW_GUARD;
        let size = |own: Plain| own + Plain::splat(floor * noise / (own.lane(0) + noise));
        program.run_with_sizes(self.values, point, size, self.out, self.registers);
        let (values, sizes) = self.out.split_at(program.outputs.len());
        let mut relative = values
            .iter()
            .zip(sizes)
            .map(|(value, size)| value.abs().lane(0) / (size.re.lane(0) + UNDERFLOW_GUARD * UNDERFLOW_GUARD));
        let equations = relative.by_ref().take(values.len() - self.tables.guards);
        let error =
            equations.fold(0.0, |error, each| if each.is_nan() { f64::INFINITY } else { each.max(error) });
        Fit { error, clearance: relative.fold(1.0, f64::min) }
    }

    /// The numbers of the solution at a real point.
    pub(crate) fn results(&mut self, point: &[[f64; 2]]) -> impl Iterator<Item = f64> + Clone {
        self.run(&self.tables.results, point).iter().map(|value| value.re.lane(0))
    }

    fn run(&mut self, program: &Program, point: &[[f64; 2]]) -> &[Complex<Plain>] {
        self.load(point.iter().copied());
        program.run(&*self.values, &self.inputs[..point.len()], self.out, self.registers);
        &self.out[..program.outputs.len()]
    }

    /// Writes the declared unknowns at a complex point. None if a root is not the principal one.
    pub(crate) fn declared<'b>(
        &mut self,
        point: &'b [[f64; 2]],
        room: &'b mut [[f64; 2]],
    ) -> Option<&'b [[f64; 2]]> {
        let Some(form) = &self.tables.form else { return Some(point) };
        let noise = SAME * point.iter().map(|[re, _]| re.abs()).fold(0.0, f64::max);
        let values = self.run(&form.declared, point);
        let (declared, roots) = values.split_at(values.len() - form.roots);
        let is_principal = |[re, im]: [f64; 2]| {
            let noise = noise + SAME * im.abs();
            re > noise || (re >= -noise && im >= -noise)
        };
        room.iter_mut().zip(declared).for_each(|(number, value)| *number = value.lane(0));
        roots.iter().all(|root| is_principal(root.lane(0))).then_some(&room[..declared.len()])
    }

    /// Moves a real point to the one that has the results of its solution.
    pub(crate) fn represent(&mut self, point: &mut [[f64; 2]]) {
        if let Some(form) = &self.tables.form {
            let values = self.run(&form.representative, point);
            point.iter_mut().zip(values).for_each(|(unknown, value)| *unknown = value.lane(0));
        }
    }

    /// The point from the numbers of a solution, which `read` passes on. Returns whether they tell.
    pub(crate) fn invert(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut(usize, f64)),
        point: &mut [[f64; 2]],
    ) -> bool {
        let Some(program) = &self.tables.inverse else { return false };
        read(&mut |position, value| self.inputs[position] = Complex::splat(value));
        program.run(
            &*self.values,
            &self.inputs[..self.tables.results.outputs.len()],
            self.out,
            self.registers,
        );
        point.iter_mut().zip(&*self.out).for_each(|(unknown, value)| *unknown = value.lane(0));
        true
    }
}
