//! Runs the kernels on tables, with memory from the heap and the same bits on every machine.

use elimgen_kernels::{
    self as kernels, Continuation, Input, InstructionSet, Interval, Memory, Model, Number, Output, Path,
    Plan, Reason, Sizes, Solutions, Tracked, Verdict, Workspace,
};

pub(crate) struct Solved {
    pub(crate) solutions: Vec<Vec<f64>>,
    pub(crate) verdict: Verdict,
}

impl Solved {
    pub(crate) fn suspect(reason: Reason) -> Self {
        Self { solutions: Vec::new(), verdict: Verdict::Suspect(reason) }
    }

    fn by(run: impl FnOnce(&mut Self)) -> Self {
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
    fn lend<T: Number, V: Number, R>(
        sizes: impl FnOnce() -> Sizes,
        work: impl FnOnce(Workspace<T, V>) -> R,
    ) -> R {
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

struct Interpreter<'a, T>(&'a T);

impl Model for Interpreter<'_, Plan<'_>> {
    fn plan(&self) -> &Plan<'_> {
        self.0
    }
}

impl kernels::Solver for Interpreter<'_, Plan<'_>> {
    const COMPILED: bool = false;
    const HIGH_DEGREE: bool = false;
    const LANE_BATCHES: bool = false;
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

impl Tracked for Interpreter<'_, Continuation<'_>> {
    fn continuation(&self) -> &Continuation<'_> {
        self.0
    }
}

impl kernels::Tracker for Interpreter<'_, Continuation<'_>> {
    const COMPILED: bool = false;
    type Ends = Heap;
    type Steps = Heap;
}

/// By the routes through the template. What they cannot answer is suspect as [`Reason::IllConditioned`].
pub(super) fn solve_portably(plan: &Plan, params: &[f64]) -> Solved {
    Solved::by(|out| kernels::solve_portably(&Interpreter(plan), &params, out))
}

pub(super) fn solve_extended(plan: &Plan, params: &[f64]) -> Solved {
    Solved::by(|out| kernels::solve_extended(&Interpreter(plan), &params, out))
}

pub(crate) fn track_portably(tables: &Continuation, wanted: Solutions, params: &[f64]) -> Solved {
    Solved::by(|out| kernels::solve_by_tracking_portably(&Interpreter(tables), wanted, &params, out))
}

pub(crate) fn follow(tables: &Continuation, from: &[f64], solution: &[f64], to: &[f64]) -> Option<Vec<f64>> {
    kernels::follow(&Interpreter(tables), (&from, &solution), &to, |results| results.collect())
}
