//! What a generated solver supplies to the kernels.

use super::continuation::Continuation;
use super::io::{Input, Output};
use super::plan::Plan;
use super::scalar::{InstructionSet, LaneLayout, Number, Real, ValueSource};
use super::workspace::Memory;

/// How the matrices of the phases are eliminated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reduction {
    Quick,
    Equilibrated,
    /// Equilibrated, but the last one is left to column pivoting.
    BeforeTemplate,
}

/// The scratch memory and settings of the phases.
pub struct Setup<'a, T, V> {
    pub(crate) values: &'a mut [T],
    pub(crate) registers: &'a mut [T],
    pub(crate) vectors: &'a mut [V],
    pub(crate) reduction: Reduction,
    pub(crate) pivot_ratio: T,
}

impl<V: Real, T: LaneLayout<V>> Setup<'_, T, V> {
    /// Runs one phase.
    #[inline(always)]
    pub fn run(&mut self, model: &(impl Model + ?Sized), index: usize) {
        let phase = &model.plan().phases[index];
        let (known, out) = self.values.split_at_mut(phase.start);
        model.coefficients(index, known, out, self.registers);
        if self.reduction == Reduction::BeforeTemplate && index + 1 == model.plan().phases.len() {
            return;
        }
        let equilibrate = self.reduction != Reduction::Quick;
        let (known, out) = self.values.split_at_mut(phase.start + phase.program.outputs.len());
        self.pivot_ratio = phase.elimination.run(known, out, self.vectors, equilibrate).min(self.pivot_ratio);
    }
}

macro_rules! programs {
    ($bound:ident: $($name:ident),*) => {$(
        #[doc = concat!("Runs [`Plan::", stringify!($name), "`].")]
        #[inline(always)]
        fn $name<T: $bound>(&self, known: impl ValueSource<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
            self.plan().$name.run(known, inputs, out, registers);
        }
    )*};
}

/// The programs of a plan. By default they are interpreted; a generated solver overrides the short ones.
pub trait Model {
    /// The tables.
    fn plan(&self) -> &Plan<'_>;

    /// Runs every phase.
    #[inline(always)]
    fn setup<V: Real, T: LaneLayout<V>>(&self, setup: &mut Setup<T, V>) {
        for phase in 0..self.plan().phases.len() {
            setup.run(self, phase);
        }
    }

    /// Runs the program of a phase.
    #[inline(always)]
    fn coefficients<T: Real>(&self, phase: usize, known: &[T], out: &mut [T], registers: &mut [T]) {
        self.plan().phases[phase].program.run(known, &[], out, registers);
    }

    /// Runs [`Plan::determinant`].
    #[inline(always)]
    fn determinant<T: Real>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        if let Some(program) = &self.plan().determinant {
            program.run(known, inputs, out, registers);
        }
    }

    programs!(Number: polynomial_matrix, readout);
    programs!(Real: recover, equations, results);

    /// The same model with no compiled code, which a rare route can run on another number type at no cost in size.
    #[inline(always)]
    fn interpreted(&self) -> impl Model {
        *self.plan()
    }
}

impl Model for Plan<'_> {
    #[inline(always)]
    fn plan(&self) -> &Plan<'_> {
        self
    }
}

/// A model with the memory to run it in.
pub trait Solver: Model {
    /// Whether the model overrides every program of at most [`UNROLL_LIMIT`](super::Program::UNROLL_LIMIT) steps.
    const COMPILED: bool;
    /// [`Plan::has_high_degree`], which spares a compiled solver the code of a route that it never takes.
    const HIGH_DEGREE: bool;
    /// Whether a batch puts one instance in each lane. That takes too much stack for a large template.
    const LANE_BATCHES: bool;
    /// Memory for `Route::Single`.
    type Single: Memory;
    /// Memory for `Route::Batch`.
    type Batch: Memory;
    /// Memory for `Route::Pivoted`.
    type Pivoted: Memory;
    /// Memory for `Route::Extended`.
    type Extended: Memory;
    /// Memory for `Route::Witness`.
    type Witness: Memory;

    /// Answers an instance that the template could not, as a rule by homotopy continuation.
    fn last_resort(&self, set: InstructionSet, params: &impl Input, out: &mut impl Output);
}

/// The programs of a homotopy. By default they are interpreted; a solver that has no template overrides them.
pub trait Tracked {
    /// The tables.
    fn continuation(&self) -> &Continuation<'_>;

    /// Runs [`Continuation::coefficients`].
    #[inline(always)]
    fn coefficients<T: Number>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        self.continuation().coefficients.run(known, inputs, out, registers);
    }

    /// Runs [`Continuation::system`].
    #[inline(always)]
    fn system<T: Number>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        self.continuation().system.run(known, inputs, out, registers);
    }
}

impl Tracked for Continuation<'_> {
    #[inline(always)]
    fn continuation(&self) -> &Continuation<'_> {
        self
    }
}

/// A homotopy with the memory to run it in.
pub trait Tracker: Tracked {
    /// Whether it overrides its programs.
    const COMPILED: bool;
    /// Memory for [`Continuation::sizes`].
    type Ends: Memory;
    /// Memory for [`Continuation::tracker_sizes`].
    type Steps: Memory;
    /// Memory for [`Continuation::jacobian_sizes`].
    type Jets: Memory;
}
