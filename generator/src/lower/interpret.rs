//! Runs the kernels on tables, with memory from the heap.
//!
//! What uses the machine's own instructions is `#[inline]`, so that only a crate that calls it compiles the kernels for
//! them. All else gives the same bits on every machine.

use elimgen_kernels::{
    self as kernels, Continuation, Input, InstructionSet, Interval, Memory, Model, Number, Output, Path,
    Plan, Real, Reason, Sizes, Solutions, Tracked, ValueSource, Verdict, Workspace,
};

use super::code::Code;
use super::phases::Phase;
use super::rows::Rows;

pub(crate) struct Solved {
    pub(crate) solutions: Vec<Vec<f64>>,
    pub(crate) verdict: Verdict,
}

impl Solved {
    pub(crate) fn suspect(reason: Reason) -> Self {
        Self { solutions: Vec::new(), verdict: Verdict::Suspect(reason) }
    }

    pub(crate) fn by(run: impl FnOnce(&mut Self)) -> Self {
        let mut solved = Self::suspect(Reason::IllConditioned);
        run(&mut solved);
        solved
    }
}

impl Output for Solved {
    fn capacity(&self) -> usize {
        usize::MAX
    }

    fn start(&mut self, count: usize, verdict: Verdict) {
        *self = Self { solutions: vec![Vec::new(); count], verdict };
    }

    fn set(&mut self, index: usize, results: &[f64]) {
        self.solutions[index] = results.to_vec();
    }
}

pub(crate) struct Heap;

impl Memory for Heap {
    /// Inlined, so that `work` keeps the instructions that its caller has enabled.
    #[inline(always)]
    fn lend<T: Number, V: Number, R>(
        sizes: impl FnOnce() -> Sizes,
        work: impl FnOnce(Workspace<T, V>) -> R,
    ) -> R {
        crate::cancel::checkpoint();
        let sizes = sizes();
        work(Workspace {
            values: &mut vec![T::splat(0.0); sizes.values],
            vectors: &mut vec![V::splat(0.0); sizes.vectors],
            intervals: &mut vec![Interval::default(); sizes.intervals],
            numbers: &mut vec![0.0; sizes.numbers],
            paths: &mut vec![Path::default(); sizes.paths],
        })
    }
}

/// A plan whose programs run by their schedules.
pub(super) struct Interpreter<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) phases: &'a [Phase],
    pub(super) determinant: Option<&'a Code>,
    /// In the order of the plan's fields.
    pub(super) per_root: [&'a Code; 5],
}

macro_rules! programs {
    ($($name:ident: $list:ident[$index:literal],)*) => {$(
        #[inline(always)]
        fn $name<T: Number>(&self, known: impl ValueSource<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
            self.$list[$index].run(known, inputs, out, registers);
        }
    )*};
}

impl Model for Interpreter<'_> {
    #[inline(always)]
    fn plan(&self) -> &Plan<'_> {
        self.plan
    }

    #[inline(always)]
    fn coefficients<T: Real>(&self, phase: usize, known: &[T], out: &mut [T], registers: &mut [T]) {
        self.phases[phase].program.run(known, &[], out, registers);
    }

    #[inline(always)]
    fn determinant<T: Real>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        if let Some(code) = self.determinant {
            code.run(known, inputs, out, registers);
        }
    }

    programs! {
        polynomial_matrix: per_root[0],
        readout: per_root[1],
        recover: per_root[2],
        equations: per_root[3],
        results: per_root[4],
    }
}

impl kernels::Solver for Interpreter<'_> {
    const COMPILED: bool = false;
    const HIGH_DEGREE: bool = false;
    const LANE_BATCHES: bool = true;
    type Single = Heap;
    type Batch = Heap;
    type Pivoted = Heap;
    type Extended = Heap;
    type Witness = Heap;

    /// The caller sees this verdict, and tracks the instance if it has a homotopy.
    fn last_resort(&self, _: InstructionSet, _: &impl Input, out: &mut impl Output) {
        out.start(0, Verdict::Suspect(Reason::IllConditioned));
    }
}

impl Interpreter<'_> {
    /// By the routes through the template. What they cannot answer is suspect as [`Reason::IllConditioned`].
    pub(super) fn solve_portably(&self, params: &[f64]) -> Solved {
        Solved::by(|out| kernels::solve_portably(self, &params, out))
    }

    /// The same with a `set` of the machine's instructions, and if so asked an instance in each lane.
    #[inline]
    pub(super) fn solve(&self, set: InstructionSet, in_lanes: bool, instances: &[&[f64]], out: &mut [Rows]) {
        if in_lanes {
            return kernels::solve_batch(self, set, instances, out);
        }
        instances.iter().zip(out).for_each(|(params, out)| kernels::solve(self, set, params, out));
    }

    pub(super) fn solve_extended(&self, params: &[f64]) -> Solved {
        Solved::by(|out| kernels::solve_extended(self, &params, out))
    }
}

/// A homotopy whose programs run from their tables.
struct Tables<'a>(&'a Continuation<'a>);

/// One whose two hot programs run by their schedules.
struct Scheduled<'a> {
    tables: Continuation<'a>,
    programs: [&'a Code; 2],
}

impl Tracked for Tables<'_> {
    fn continuation(&self) -> &Continuation<'_> {
        self.0
    }
}

impl Tracked for Scheduled<'_> {
    #[inline(always)]
    fn continuation(&self) -> &Continuation<'_> {
        &self.tables
    }

    programs! {
        coefficients: programs[0],
        system: programs[1],
    }
}

macro_rules! trackers {
    ($($name:ident: $overrides:literal),*) => {$(
        impl kernels::Tracker for $name<'_> {
            const COMPILED: bool = $overrides;
            type Ends = Heap;
            type Steps = Heap;
            type Jets = Heap;
        }
    )*};
}

trackers!(Tables: false, Scheduled: true);

pub(crate) fn track_portably(tables: &Continuation, wanted: Solutions, params: &[f64]) -> Solved {
    Solved::by(|out| kernels::solve_by_tracking_portably(&Tables(tables), wanted, &params, out))
}

/// The `programs` are the tables' `coefficients` and `system`.
#[inline]
pub(crate) fn track(
    tables: &Continuation,
    programs: [&Code; 2],
    set: InstructionSet,
    wanted: Solutions,
    params: &[f64],
    mut out: &mut dyn Output,
) {
    let [coefficients, system] = programs.map(Code::scheduled);
    let tracker = Scheduled { tables: Continuation { coefficients, system, ..*tables }, programs };
    kernels::solve_by_tracking(&tracker, set, wanted, &params, &mut out);
}

pub(crate) fn jacobian(tables: &Continuation, params: &[f64], solution: &[f64]) -> Option<Vec<f64>> {
    let mut matrix = vec![0.0; solution.len() * params.len()];
    kernels::jacobian(&Tables(tables), &params, &solution, &mut matrix).then_some(matrix)
}

pub(crate) fn follow(tables: &Continuation, from: &[f64], solution: &[f64], to: &[f64]) -> Option<Vec<f64>> {
    kernels::follow(&Tables(tables), (&from, &solution), &to, |results| results.collect())
}
