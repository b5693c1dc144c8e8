//! Runs the kernels on a plan's tables, with memory from the heap.

use elimgen_kernels::{self as kernels, Interval, Memory, Model, Plan, Real, Sizes, Verdict, Workspace};

use super::Lowered;

pub(crate) struct Solved {
    pub(crate) solutions: Vec<Vec<f64>>,
    pub(crate) verdict: Verdict,
}

impl kernels::Output for Solved {
    fn start(&mut self, count: usize, verdict: Verdict) {
        *self = Self { solutions: vec![Vec::new(); count], verdict };
    }

    fn set(&mut self, index: usize, results: &[f64]) {
        self.solutions[index] = results.to_vec();
    }
}

struct Heap;

impl Memory for Heap {
    fn lend<T: Real, V: Real, R>(
        sizes: impl FnOnce() -> Sizes,
        work: impl FnOnce(Workspace<T, V>) -> R,
    ) -> R {
        let sizes = sizes();
        work(Workspace {
            values: &mut vec![T::splat(0.0); sizes.values],
            vectors: &mut vec![V::splat(0.0); sizes.vectors],
            intervals: &mut vec![Interval::default(); sizes.intervals],
            numbers: &mut vec![0.0; sizes.numbers],
        })
    }
}

struct Interpreter<'a>(&'a Plan<'a>);

impl Model for Interpreter<'_> {
    fn plan(&self) -> &Plan<'_> {
        self.0
    }
}

impl kernels::Solver for Interpreter<'_> {
    const COMPILED: bool = false;
    const HIGH_DEGREE: bool = false;
    const LANE_BATCHES: bool = false;
    type Single = Heap;
    type Batch = Heap;
    type Pivoted = Heap;
    type Extended = Heap;
    type Rescue = Heap;
}

impl Lowered {
    fn interpret(&self, run: impl FnOnce(&Interpreter, &mut Solved)) -> Solved {
        let mut solved = Solved { solutions: Vec::new(), verdict: Verdict::Suspect };
        self.with_plan(|plan| run(&Interpreter(plan), &mut solved));
        solved
    }

    /// With the same bits on every machine.
    pub(crate) fn solve_portably(&self, params: &[f64]) -> Solved {
        self.interpret(|solver, out| kernels::solve_portably(solver, &params, out))
    }

    pub(crate) fn solve_extended(&self, params: &[f64]) -> Solved {
        self.interpret(|solver, out| kernels::solve_extended(solver, &params, out))
    }
}
