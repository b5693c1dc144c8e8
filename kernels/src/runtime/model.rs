//! What a generated solver supplies to the kernels.

use super::characteristic::Reduction;
use super::memory::Memory;
use super::plan::Plan;
use super::real::{Instances, Known, Real};

/// The scratch memory and settings of the phases.
pub struct Setup<'a, T, V> {
    pub(super) values: &'a mut [T],
    pub(super) registers: &'a mut [T],
    pub(super) vectors: &'a mut [V],
    pub(super) reduction: Reduction,
    pub(super) health: T,
}

impl<V: Real, T: Instances<V>> Setup<'_, T, V> {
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
        self.health = phase.elimination.run(known, out, self.vectors, equilibrate).min(self.health);
    }
}

macro_rules! programs {
    ($($name:ident),*) => {$(
        #[doc = concat!("Runs [`Plan::", stringify!($name), "`].")]
        #[inline(always)]
        fn $name<T: Real>(&self, known: impl Known<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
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
    fn setup<V: Real, T: Instances<V>>(&self, setup: &mut Setup<T, V>) {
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
    fn determinant<T: Real>(&self, known: impl Known<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
        if let Some(program) = &self.plan().determinant {
            program.run(known, inputs, out, registers);
        }
    }

    programs!(pencil, readout, recover, equations, results);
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
    /// Memory for [`Route::Single`](super::Route::Single).
    type Single: Memory;
    /// Memory for [`Route::Batch`](super::Route::Batch).
    type Batch: Memory;
    /// Memory for [`Route::Careful`](super::Route::Careful).
    type Careful: Memory;
    /// Memory for [`Route::Extended`](super::Route::Extended).
    type Extended: Memory;
    /// Memory for [`Route::Rescue`](super::Route::Rescue).
    type Rescue: Memory;
}

/// A user's parameters.
pub trait Input {
    /// Passes each scalar to `visit`, with its position.
    fn read(&self, visit: impl FnMut(usize, f64));
}

impl Input for &[f64] {
    fn read(&self, mut visit: impl FnMut(usize, f64)) {
        self.iter().enumerate().for_each(|(position, &value)| visit(position, value));
    }
}

/// A user's list of solutions.
pub trait Output {
    /// Starts an answer of `count` solutions, at most [`Plan::max_solutions`].
    fn start(&mut self, count: usize, verdict: Verdict);
    /// Sets one of them from the numbers of [`Plan::results`].
    fn set(&mut self, index: usize, results: &[f64]);
}

/// Which route gave an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The first one, with every check passed.
    Fast,
    /// Pivoting and enclosed eigenvalues, with every check passed.
    Careful,
    /// Extended precision, with every root accounted for.
    Rescued,
    /// No route could show that the answer is complete.
    Suspect,
}
