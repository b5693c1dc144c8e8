//! From parameters to the characteristic polynomial, with an estimate of its error.

use super::action::ActionMatrix;
use super::linalg::lu;
use super::model::{Model, Plan, Reduction, Setup, split, total};
use super::roots::enclose::Eigenproblem;
use super::roots::scaling::{is_clear_of_zero, rescale, typical_root};
use super::scalar::{LaneLayout, Real, stage};
use super::tolerances::{
    COEFFICIENT_ROUNDINGS, DEGENERATE_PIVOT_RATIO, ELIMINATION_ROUNDINGS, PROBE_MARGIN, TOTAL_ERROR_MARGIN,
};

/// The numbers of a group of instances.
pub(crate) struct Instance<'a, T> {
    pub values: &'a mut [T],
    /// The characteristic polynomial, lowest power first.
    pub polynomial: &'a mut [T],
    polynomial_matrix: &'a mut [T],
    registers: &'a mut [T],
}

/// What [`Instance::assess`] learnt of the polynomial.
pub(crate) struct Assessment<T: Real> {
    /// The eigenvalue that the polynomial's variable is now measured in.
    pub unit: T,
    /// The relative error of the coefficients, with a margin.
    pub tolerance: T,
    /// The same with the error of the reduced rows.
    pub total_error: T,
    /// See [`is_clear_of_zero`].
    pub clear_of_zero: T::Mask,
}

#[inline(always)]
fn lengths(plan: &Plan) -> [usize; 3] {
    [plan.values(), plan.basis() + 1, plan.blocks.len() * plan.blocks.len()]
}

/// The values of scratch memory that an [`Instance`] needs.
pub(crate) fn scratch(plan: &Plan, compiled: bool) -> usize {
    let phases = plan.phases.iter().map(|phase| &phase.program);
    let programs = phases.chain(&plan.determinant).chain([&plan.polynomial_matrix]);
    total(lengths(plan)) + programs.map(|program| program.scratch(compiled)).max().unwrap_or(0)
}

impl<'a, T: Real> Instance<'a, T> {
    #[inline(always)]
    pub(crate) fn new(model: &impl Model, memory: &'a mut [T]) -> Self {
        let ([values, polynomial, polynomial_matrix], registers) = split(memory, lengths(model.plan()));
        Self { values, polynomial, polynomial_matrix, registers }
    }

    /// The same slices. Past a call that is not inlined, the compiler must be told their lengths again, or it unrolls nothing.
    #[inline(always)]
    fn sized(&mut self, model: &impl Model) -> Instance<'_, T> {
        let [values, polynomial, polynomial_matrix] = lengths(model.plan());
        Instance {
            values: &mut self.values[..values],
            polynomial: &mut self.polynomial[..polynomial],
            polynomial_matrix: &mut self.polynomial_matrix[..polynomial_matrix],
            registers: self.registers,
        }
    }

    /// From the parameters among the values, all the others. Returns the pivot ratio of the eliminations.
    #[inline(never)]
    pub(crate) fn reduce<V: Real>(&mut self, model: &impl Model, vectors: &mut [V], reduction: Reduction) -> T
    where
        T: LaneLayout<V>,
    {
        stage!(T, {
            let Instance { values, registers, .. } = self.sized(model);
            let mut setup = Setup { values, registers, vectors, reduction, pivot_ratio: T::splat(1.0) };
            model.setup(&mut setup);
            let (pivot_ratio, mut rank) = (setup.pivot_ratio, T::splat(1.0));
            for &position in model.plan().rank_checks {
                rank = rank.min(values[position as usize]);
            }
            if model.plan().rank_checks.is_empty() {
                return pivot_ratio;
            }
            // With dependent rows, no precision mends what the input lacks.
            let (rank, none) = (rank.sqrt(), T::splat(0.0));
            T::select(T::splat(DEGENERATE_PIVOT_RATIO).less(rank), pivot_ratio.min(rank), none)
        })
    }

    #[inline(always)]
    pub(crate) fn find_polynomial<V: Real>(
        &mut self,
        model: &impl Model,
        vectors: &mut [V],
        balancing_sweeps: usize,
    ) where
        T: LaneLayout<V>,
    {
        if model.plan().determinant.is_some() {
            let Instance { values, polynomial, registers, .. } = self.sized(model);
            model.determinant(&*values, &[], polynomial, registers);
        } else {
            let (matrix, minors) = ActionMatrix::new(model, self.values, vectors, balancing_sweeps);
            matrix.expand(T::splat(0.0), minors, self.polynomial);
        }
    }

    /// Scales the polynomial, and measures its error against the polynomial matrix's determinant by pivoted elimination.
    #[inline(never)]
    pub(crate) fn assess(&mut self, model: &impl Model, pivot_ratio: T) -> Assessment<T> {
        stage!(T, {
            let (plan, mut instance) = (model.plan(), self.sized(model));
            let polynomial = &mut instance.polynomial[plan.zero_eigenvalues..];
            let clear_of_zero = is_clear_of_zero(polynomial);
            let unit = typical_root(polynomial[0], plan.degree());
            let mut factor = rescale(polynomial, unit);
            for _ in 0..plan.zero_eigenvalues {
                factor = factor * unit.recip();
            }
            let (tolerance, total_error) = instance.probe(model, unit, factor, pivot_ratio);
            Assessment { unit, tolerance, total_error, clear_of_zero }
        })
    }

    /// The tolerance and the total error, from the `eigenvalue` at which the polynomial's variable is 1. The `factor`
    /// brings the polynomial matrix's determinant to its scale.
    #[inline(always)]
    fn probe(&mut self, model: &impl Model, eigenvalue: T, factor: T, pivot_ratio: T) -> (T, T) {
        let plan = model.plan();
        let (mut sum, mut size) = (T::splat(1.0), T::splat(1.0));
        for value in self.polynomial[plan.zero_eigenvalues..][..plan.degree()].iter().rev() {
            (sum, size) = (sum + *value, size + value.abs());
        }
        model.polynomial_matrix(&*self.values, &[eigenvalue], self.polynomial_matrix, self.registers);
        let determinant = lu::determinant(self.polynomial_matrix, plan.blocks.len());
        let error = determinant.mul_sub(factor, sum).abs() / size;
        let tolerance = error.mul_add(T::splat(PROBE_MARGIN), T::splat(COEFFICIENT_ROUNDINGS * T::EPSILON));
        (
            tolerance,
            tolerance.mul_add(
                T::splat(TOTAL_ERROR_MARGIN),
                T::splat(ELIMINATION_ROUNDINGS * T::EPSILON) / pivot_ratio,
            ),
        )
    }
}
