//! What a generated solver supplies to the kernels.

use super::memory::Memory;
use super::plan::{Phase, Plan};
use super::real::{Instances, Known, Real};

/// The scratch memory and settings of the phases.
pub struct Setup<'a, T, V> {
    pub(super) values: &'a mut [T],
    pub(super) registers: &'a mut [T],
    pub(super) vectors: &'a mut [V],
    pub(super) equilibrate: bool,
    pub(super) health: T,
}

impl<V: Real, T: Instances<V>> Setup<'_, T, V> {
    /// The values that a phase's program reads, and the place for its results.
    #[inline(always)]
    pub fn operands(&mut self, phase: &Phase) -> (&[T], &mut [T]) {
        let (known, out) = self.values.split_at_mut(phase.start);
        (known, out)
    }

    /// Runs a phase's program from its table.
    #[inline(always)]
    pub fn interpret(&mut self, phase: &Phase) {
        let (known, out) = self.values.split_at_mut(phase.start);
        phase.program.run(&*known, &[], out, self.registers);
    }

    /// Runs a phase's elimination.
    #[inline(always)]
    pub fn eliminate(&mut self, phase: &Phase) {
        let (known, out) = self.values.split_at_mut(phase.start + phase.program.outputs.len());
        self.health = phase.elimination.run(known, out, self.vectors, self.equilibrate).min(self.health);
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
        for phase in self.plan().phases {
            setup.interpret(phase);
            setup.eliminate(phase);
        }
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
    /// Whether a batch puts one instance in each lane. That takes too much stack for a large template.
    const LANE_BATCHES: bool;
    /// Memory for [`Route::Single`](super::Route::Single).
    type Single: Memory;
    /// Memory for [`Route::Batch`](super::Route::Batch).
    type Batch: Memory;
    /// Memory for [`Route::Careful`](super::Route::Careful), on both plans.
    type Careful: Memory;
    /// Memory for [`Route::Rescue`](super::Route::Rescue).
    type Rescue: Memory;

    /// The plan for instances on which the fast route is in doubt: one that assumes less, if there is one.
    fn fallback(&self) -> &Plan<'_> {
        self.plan()
    }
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
    /// The characteristic polynomial, with every check passed.
    Fast,
    /// The QR iteration, with every check passed.
    Careful,
    /// Extended precision, with every root accounted for.
    Rescued,
    /// No route could show that the answer is complete.
    Suspect,
}
