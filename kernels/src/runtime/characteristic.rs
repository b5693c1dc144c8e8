//! From parameters to the characteristic polynomial, with an estimate of its error.

use super::model::{Model, Setup};
use super::real::{Instances, MAX_LANES, Real, stage};
use super::{hessenberg, small};

/// Below this health the input is degenerate to within its own rounding.
pub(super) const DEGENERATE: f64 = 1e-13;

/// How the matrices of the phases are eliminated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reduction {
    Quick,
    Equilibrated,
    /// Equilibrated, but the last one is left to column pivoting.
    BeforeTemplate,
}

/// The numbers of a group of instances.
pub(super) struct Instance<'a, T> {
    pub values: &'a mut [T],
    /// The characteristic polynomial, lowest power first.
    pub polynomial: &'a mut [T],
    pencil: &'a mut [T],
    registers: &'a mut [T],
}

/// What [`Instance::assess`] learnt of the polynomial.
pub(super) struct Assessment<T: Real> {
    /// The eigenvalue that the polynomial's variable is now measured in.
    pub unit: T,
    /// The relative error of the coefficients, with a margin.
    pub tolerance: T,
    /// The same with the error of the reduced rows.
    pub total_error: T,
    /// See [`is_clear_of_zero`].
    pub clear_of_zero: T::Mask,
}

impl<'a, T: Real> Instance<'a, T> {
    #[inline(always)]
    pub(super) fn new(model: &impl Model, memory: &'a mut [T]) -> Self {
        let plan = model.plan();
        let (values, rest) = memory.split_at_mut(plan.values());
        let (polynomial, rest) = rest.split_at_mut(plan.basis() + 1);
        let (pencil, registers) = rest.split_at_mut(plan.chains.len() * plan.chains.len());
        Self { values, polynomial, pencil, registers }
    }

    /// From the parameters among the values, all the others. Returns the health of the eliminations.
    #[inline(never)]
    pub(super) fn reduce<V: Real>(&mut self, model: &impl Model, vectors: &mut [V], reduction: Reduction) -> T
    where
        T: Instances<V>,
    {
        stage!(T, {
            let mut setup = Setup {
                values: self.values,
                registers: self.registers,
                vectors,
                reduction,
                health: T::splat(1.0),
            };
            model.setup(&mut setup);
            let (health, mut rank) = (setup.health, T::splat(1.0));
            for &position in model.plan().rank_checks {
                rank = rank.min(self.values[position as usize]);
            }
            if model.plan().rank_checks.is_empty() {
                return health;
            }
            // With dependent rows, no precision mends what the input lacks.
            let (rank, none) = (rank.sqrt(), T::splat(0.0));
            T::select(T::splat(DEGENERATE).less(rank), health.min(rank), none)
        })
    }

    #[inline(always)]
    pub(super) fn find_polynomial<V: Real>(
        &mut self,
        model: &impl Model,
        vectors: &mut [V],
        balancing_sweeps: usize,
    ) where
        T: Instances<V>,
    {
        if model.plan().determinant.is_some() {
            model.determinant(&*self.values, &[], self.polynomial, self.registers);
        } else {
            let length = hessenberg::reduce(model, self.values, vectors, balancing_sweeps);
            let (matrix, minors) = vectors.split_at_mut(length);
            hessenberg::characteristic(model, matrix, T::splat(0.0), minors, self.polynomial);
        }
    }

    /// Scales the polynomial, and measures its error against the pencil's determinant by pivoted elimination.
    #[inline(never)]
    pub(super) fn assess(&mut self, model: &impl Model, health: T) -> Assessment<T> {
        stage!(T, {
            let plan = model.plan();
            let polynomial = &mut self.polynomial[plan.zero_eigenvalues..];
            let clear_of_zero = is_clear_of_zero(polynomial);
            let unit = typical_root(polynomial[0], plan.degree());
            let mut factor = rescale(polynomial, unit);
            for _ in 0..plan.zero_eigenvalues {
                factor = factor * unit.recip();
            }
            let (tolerance, total_error) = self.probe(model, unit, factor, health);
            Assessment { unit, tolerance, total_error, clear_of_zero }
        })
    }

    /// The tolerance and the total error, from the `eigenvalue` at which the polynomial's variable is 1. The `factor`
    /// brings the pencil's determinant to its scale.
    #[inline(always)]
    pub(super) fn probe(&mut self, model: &impl Model, eigenvalue: T, factor: T, health: T) -> (T, T) {
        let plan = model.plan();
        let (mut sum, mut size) = (T::splat(1.0), T::splat(1.0));
        for value in self.polynomial[plan.zero_eigenvalues..][..plan.degree()].iter().rev() {
            (sum, size) = (sum + *value, size + value.abs());
        }
        model.pencil(&*self.values, &[eigenvalue], self.pencil, self.registers);
        let determinant = small::determinant(self.pencil, plan.chains.len());
        let error = determinant.mul_sub(factor, sum).abs() / size;
        let tolerance = error.mul_add(T::splat(30.0), T::splat(100.0 * T::EPSILON));
        (tolerance, tolerance.mul_add(T::splat(3.0), T::splat(10.0 * T::EPSILON) / health))
    }
}

/// Where the small roots can be told from zero. Tidy input often has several there, which rounding turns complex.
#[inline(always)]
pub(super) fn is_clear_of_zero<T: Real>(polynomial: &[T]) -> T::Mask {
    let mut neighbours = T::splat(0.0);
    for value in polynomial.iter().take(5).skip(2) {
        neighbours = neighbours.max(value.abs());
    }
    (neighbours * T::splat(1e3 * T::EPSILON)).less(polynomial[0].abs())
}

/// Measures the variable of a monic polynomial in `unit`. Returns the factor that keeps it monic.
#[inline(always)]
pub(super) fn rescale<T: Real>(polynomial: &mut [T], unit: T) -> T {
    let (inverse, mut factor, degree) = (unit.recip(), T::splat(1.0), polynomial.len() - 1);
    for value in polynomial[..degree].iter_mut().rev() {
        factor = factor * inverse;
        *value = *value * factor;
    }
    factor
}

/// Roughly the geometric mean of the roots of a monic polynomial, from the exponent of its constant term.
/// It is never a simple number, so the roots of tidy input do not fall on the ends of intervals.
#[inline(always)]
pub(super) fn typical_root<T: Real>(constant: T, degree: usize) -> T {
    const ONE: i64 = 1f64.to_bits() as i64;
    let mut lanes = [0.0; MAX_LANES];
    for (lane, root) in lanes[..T::LANES].iter_mut().enumerate() {
        let logarithm = (constant.lane(lane).abs().to_bits() as i64 - ONE) >> 32;
        *root = f64::from_bits((ONE + ((logarithm / degree.max(1) as i64) << 32)) as u64);
    }
    T::from_lanes(&lanes) * T::splat(1.018_734_529_1)
}
