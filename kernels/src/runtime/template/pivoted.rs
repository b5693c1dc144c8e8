//! A problem in the basis that column pivoting chose for one instance, as a model that the routes can run.

use super::instance::Instance;
use super::linalg::column_pivoting::{Choice, Pivoting};
use super::linalg::elimination::Elimination;
use super::model::{Model, Phase, Plan, Program, Reduction, Setup, Workspace};
use super::scalar::{LaneLayout, Number, Real, ValueSource};

/// Its reduced rows are already among the values. Loops take the place of the programs that depend on the basis.
pub(crate) struct Pivoted<'a, M> {
    model: &'a M,
    plan: Plan<'a>,
    pivoting: &'a Pivoting<'a>,
    choice: &'a Choice,
}

/// Chooses a basis for the instance whose parameters are the first values, and calls `route` with it.
#[inline(always)]
pub(crate) fn with_pivoted<M: Model, V: Real, T: LaneLayout<V>>(
    model: &M,
    pivoting: &Pivoting,
    memory: &mut Workspace<T, V>,
    route: impl FnOnce(&Pivoted<M>, &mut Workspace<T, V>) -> bool,
) -> bool {
    let plan = model.plan();
    let pivot_ratio =
        Instance::new(model, memory.values).reduce(model, memory.vectors, Reduction::BeforeTemplate);
    let (known, out) = memory.values.split_at_mut(plan.reduced());
    let mut choice = pivoting.reduce(plan.template(), known, out, memory.vectors);
    choice.pivot_ratio = choice.pivot_ratio.min(pivot_ratio.lane(0));
    let elimination = Elimination { wanted: pivoting.monomials() - plan.basis(), ..*plan.template() };
    let phases = &[Phase { elimination, ..plan.phases[plan.phases.len() - 1] }];
    let plan = Plan { phases, blocks: choice.blocks(), determinant: None, ..*plan };
    route(&Pivoted { model, plan, pivoting, choice: &choice }, memory)
}

/// Calls `measure` with a plan that is as large as that of any basis which pivoting may choose, to size its memory.
pub(crate) fn with_largest_plan<R>(plan: &Plan, measure: impl FnOnce(&Plan) -> R) -> R {
    let Some(pivoting) = plan.pivoting else { return measure(plan) };
    let wanted = pivoting.monomials() - plan.basis();
    let last = plan.phases[plan.phases.len() - 1];
    measure(&Plan {
        phases: &[Phase { elimination: Elimination { wanted, ..last.elimination }, ..last }],
        blocks: &[1; Pivoting::MOST_MONOMIALS][..wanted.min(plan.basis())],
        determinant: None,
        readout: Program { registers: pivoting.monomials(), ..plan.readout },
        ..*plan
    })
}

macro_rules! unchanged {
    ($($name:ident),*) => {$(
        #[inline(always)]
        fn $name<T: Real>(&self, known: impl ValueSource<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
            self.model.$name(known, inputs, out, registers);
        }
    )*};
}

impl<M: Model> Model for Pivoted<'_, M> {
    unchanged!(recover, equations, results);

    #[inline(always)]
    fn plan(&self) -> &Plan<'_> {
        &self.plan
    }

    #[inline(always)]
    fn interpreted(&self) -> impl Model {
        Pivoted { model: &self.plan, plan: self.plan, pivoting: self.pivoting, choice: self.choice }
    }

    #[inline(always)]
    fn setup<V: Real, T: LaneLayout<V>>(&self, setup: &mut Setup<T, V>) {
        setup.pivot_ratio = T::splat(self.choice.pivot_ratio);
    }

    #[inline(always)]
    fn polynomial_matrix<T: Number>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        _: &mut [T],
    ) {
        let (blocks, mut position) = (self.plan.blocks, self.plan.reduced());
        for (block, &length) in blocks.iter().enumerate() {
            let last = position + usize::from(length) - 1;
            for (row, entries) in out.chunks_exact_mut(blocks.len()).enumerate() {
                let offset = row * self.plan.basis();
                let mut entry = known.at(offset + last);
                if row == block {
                    entry = entry + inputs[0];
                }
                for index in (offset + position..offset + last).rev() {
                    entry = entry.mul_add(inputs[0], known.at(index));
                }
                entries[block] = entry;
            }
            position = last + 1;
        }
    }

    #[inline(always)]
    fn readout<T: Number>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        let (plan, zero) = (&self.plan, T::splat(0.0));
        let monomials = &mut registers[..self.pivoting.monomials()];
        let (reduced, basis) = monomials.split_at_mut(plan.template().wanted);
        let (eigenvalue, mut end): (T, usize) = (inputs[plan.blocks.len()], 0);
        for ((&length, &start), after) in plan.blocks.iter().zip(inputs).zip(&mut *reduced) {
            *after = start;
            for member in &mut basis[end..end + usize::from(length)] {
                (*member, *after) = (*after, *after * eigenvalue);
            }
            end += usize::from(length);
        }
        for (row, value) in reduced.iter_mut().enumerate().skip(plan.blocks.len()) {
            let mut sums = [zero; 4];
            for (index, &member) in (plan.reduced() + row * basis.len()..).zip(&*basis) {
                sums = [sums[1], sums[2], sums[3], known.at(index).neg_mul_add(member, sums[0])];
            }
            *value = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
        // Only the large entries of an eigenvector are accurate, so each unknown is a least-squares ratio.
        let value = |monomial: u16| monomials[usize::from(self.choice.ranks[usize::from(monomial)])];
        for (unknown, ratio) in out.iter_mut().zip(self.pivoting.ratios) {
            let (mut above, mut below) = (zero, zero);
            for &[numerator, denominator] in ratio.pairs {
                let weight = self.choice.weights[usize::from(denominator)];
                let weighted = value(denominator) * T::splat((weight * weight).recip());
                above = weighted.mul_add(value(numerator), above);
                below = weighted.mul_add(value(denominator), below);
            }
            *unknown = above / below;
            for _ in 0..ratio.power.unsigned_abs() {
                *unknown = if ratio.power < 0 { *unknown / eigenvalue } else { *unknown * eigenvalue };
            }
        }
    }
}
