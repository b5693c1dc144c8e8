//! The baseline: a solver's own template, by dense LU and a general eigensolver, with no polish and no check.

use elimgen_kernels::{Input, Model, Number, Output, Plain, Plan, Real, Verdict};
use nalgebra::{DMatrix, DVector};

/// The values that the later programs read, which end with the template's reduced rows.
fn reduce(model: &impl Model, params: &impl Input, registers: &mut [Plain]) -> Option<Vec<Plain>> {
    let mut values: Vec<Plain> = Vec::new();
    params.read(|_, value| values.push(Plain::splat(value)));
    for (index, phase) in model.plan().phases.iter().enumerate() {
        values.resize(phase.start + phase.program.outputs.len(), Plain::splat(0.0));
        let (known, out) = values.split_at_mut(phase.start);
        model.coefficients(index, known, out, registers);
        let table = &phase.elimination;
        let (rows, mut row) = (table.row_ends.len(), 0);
        let mut matrix: DMatrix<f64> = DMatrix::zeros(rows, table.columns);
        for (entry, (&column, &value)) in table.entry_columns.iter().zip(table.entry_values).enumerate() {
            row += usize::from(entry as u32 == table.entry_ends[row]);
            matrix[(row, column.into())] = values[value as usize].lane(0);
        }
        let reduced =
            matrix.columns(0, rows).into_owned().lu().solve(&matrix.columns(rows, table.columns - rows))?;
        values.extend(
            reduced
                .rows(rows - table.wanted, table.wanted)
                .transpose()
                .iter()
                .map(|&value| Plain::splat(value)),
        );
    }
    Some(values)
}

/// The action matrix, and the position of each block's first monomial.
fn action_matrix(plan: &Plan, values: &[Plain]) -> (DMatrix<f64>, Vec<usize>) {
    let size: usize = plan.blocks.iter().map(|&length| usize::from(length)).sum();
    let wanted = plan.phases[plan.phases.len() - 1].elimination.wanted;
    let mut action = DMatrix::from_fn(size, size, |row, column| f64::from(column == row + 1));
    let (mut starts, mut end): (Vec<usize>, usize) = (Vec::new(), 0);
    for (&length, reduced) in plan.blocks.iter().zip(values[values.len() - wanted * size..].chunks(size)) {
        starts.push(end);
        end += usize::from(length);
        action.row_mut(end - 1).iter_mut().zip(reduced).for_each(|(entry, value)| *entry = -value.lane(0));
    }
    (action, starts)
}

/// The real points that a root of the template stands for.
fn undo_symmetries(plan: &Plan, root: Vec<Plain>) -> Vec<Vec<Plain>> {
    plan.symmetries.iter().fold(vec![root], |roots, symmetry| {
        let lifted = |root: &Vec<Plain>, factor: f64| -> Vec<Plain> {
            let own = |index: usize| if index == symmetry.pivot { 1.0 } else { root[index].lane(0) };
            symmetry
                .powers
                .iter()
                .enumerate()
                .map(|(index, &power)| Plain::splat(own(index) * factor.powi(power.into())))
                .collect()
        };
        let factors = |power: f64| match symmetry.order {
            2 if power < 0.0 => vec![],
            2 => vec![power.sqrt(), -power.sqrt()],
            order => vec![power.abs().powf(f64::from(order).recip()).copysign(power)],
        };
        roots
            .iter()
            .flat_map(|root| {
                factors(root[symmetry.pivot].lane(0)).into_iter().map(|factor| lifted(root, factor))
            })
            .collect()
    })
}

pub struct Textbook<'a, M> {
    model: &'a M,
    registers: Vec<Plain>,
}

impl<'a, M: Model> Textbook<'a, M> {
    pub fn new(model: &'a M) -> Self {
        Self { model, registers: vec![Plain::splat(0.0); elimgen_kernels::Operation::REGISTERS] }
    }

    pub fn solve(&mut self, params: &impl Input, out: &mut impl Output) {
        let solutions = self.solutions(params).unwrap_or_default();
        let count = solutions.len().min(self.model.plan().max_solutions);
        out.start(count, Verdict::Pivoted);
        solutions.iter().take(count).enumerate().for_each(|(index, results)| out.set(index, results));
    }

    fn solutions(&mut self, params: &impl Input) -> Option<Vec<Vec<f64>>> {
        let (model, registers) = (self.model, &mut self.registers[..]);
        let (plan, values) = (model.plan(), reduce(model, params, registers)?);
        let (action, starts) = action_matrix(plan, &values);
        let size = action.nrows();
        let eigenvalues = action.clone().try_schur(f64::EPSILON, 100 * size)?.complex_eigenvalues();
        let zeros = |count: usize| vec![Plain::splat(0.0); count];
        let mut solutions: Vec<Vec<f64>> = Vec::new();
        for eigenvalue in eigenvalues.iter().filter(|value| value.im == 0.0).map(|value| value.re) {
            // nalgebra has no eigenvectors of a general matrix, so one step of inverse iteration finds them.
            let shifted = &action - DMatrix::identity(size, size) * eigenvalue;
            let Some(vector) = shifted.lu().solve(&DVector::repeat(size, 1.0)) else { continue };
            let last = vector[starts[starts.len() - 1]];
            let inputs: Vec<Plain> = starts
                .iter()
                .map(|&start| vector[start] / last)
                .chain([eigenvalue])
                .map(Plain::splat)
                .collect();
            let mut root = zeros(plan.readout.outputs.len());
            model.readout(&values[..], &inputs, &mut root, registers);
            for branch in undo_symmetries(plan, root) {
                let (mut point, mut results) =
                    (zeros(plan.recover.outputs.len()), zeros(plan.results.outputs.len()));
                model.recover(&values[..], &branch, &mut point, registers);
                model.results(&values[..], &point, &mut results, registers);
                solutions.push(results.iter().map(|value| value.lane(0)).collect());
            }
        }
        Some(solutions)
    }
}
