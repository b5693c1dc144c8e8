//! Runs finished solvers on instances that chose nothing, and picks between the two methods.

use elimgen_kernels::Verdict;
use rayon::prelude::*;

use crate::lower::{Sampler, cost};
use crate::solver::Solver;
use crate::template::{Measured, Template};

/// Estimated cycles to spend on each kind of run, within bounds on the number of instances.
const TEMPLATE_RUNS: (f64, usize, usize) = (2e8, 8, 3000);
const CROSS_CHECKS: (f64, usize, usize) = (1e8, 4, 64);
const HOMOTOPY_RUNS: (f64, usize, usize) = (7e8, 8, 200);
/// Failure rates that differ by less than this and their noise are alike.
const ALIKE: f64 = 0.002;

/// How a solver did.
struct Trial<'a> {
    solver: &'a Solver,
    /// For each instance: the route that answered, and the number of solutions.
    answers: Vec<(Verdict, usize)>,
}

impl<'a> Trial<'a> {
    /// `cycles` is a first guess at its time.
    fn run(solver: &'a Solver, (budget, fewest, most): (f64, usize, usize), cycles: f64) -> Self {
        let count = ((budget / cycles) as usize).clamp(fewest, most);
        let instances: Vec<Vec<f64>> = Sampler::fresh(&solver.problem).take(count).collect();
        let answers = instances.par_iter().map(|params| solver.run(params));
        Self { solver, answers: answers.map(|answer| (answer.verdict, answer.solutions.len())).collect() }
    }

    /// The answers that are suspect, or have fewer solutions than a trusted one of the `other` method.
    fn failures(&self, other: Option<&Self>) -> usize {
        let trusted = |index: usize| other?.answers.get(index).filter(|answer| answer.0.reason().is_none());
        let failed = |(index, (verdict, count)): &(usize, &(Verdict, usize))| {
            verdict.reason().is_some() || trusted(*index).is_some_and(|other| other.1 > *count)
        };
        self.answers.iter().enumerate().filter(failed).count()
    }

    /// The failure rate, less or plus this many standard deviations.
    fn failure_rate(&self, other: &Self, deviations: f64) -> f64 {
        let failures = self.failures(Some(other)) as f64;
        (failures + deviations * failures.sqrt()) / self.answers.len().max(1) as f64
    }

    fn cycles(&self) -> f64 {
        self.answers.iter().map(|answer| cycles(self.solver, answer.0)).sum::<f64>()
            / self.answers.len().max(1) as f64
    }

    fn record(&self, other: Option<&Self>) -> Template {
        let (mut template, summary) = (self.solver.template.clone(), self.solver.summary());
        let usual = if self.solver.lowered().is_some() { Verdict::Fast } else { Verdict::Tracked };
        template.stored.measured = Measured {
            rows: summary.rows,
            columns: summary.columns,
            basis: summary.basis,
            operations: summary.operations,
            instances: self.answers.len(),
            slow: self.answers.iter().filter(|answer| answer.0 != usual).count(),
            failures: self.failures(other),
        };
        template
    }
}

/// Of an instance that this route answers.
pub(crate) fn cycles(solver: &Solver, verdict: Verdict) -> f64 {
    let operations =
        solver.homotopy().filter(|_| verdict >= Verdict::Tracked).map_or(0, |homotopy| homotopy.operations());
    let by_template = solver.lowered().map_or(0.0, |lowered| cost::of_route(lowered, verdict));
    by_template + cost::tracking(operations, solver.lowered().is_none())
}

/// The template of the more accurate solver, or else of the faster one, with what was measured. `tracking` has no
/// elimination template. It wins only if it may, and otherwise serves as the check on the other.
pub(crate) fn choose(
    eliminating: Option<&Solver>,
    tracking: Option<&Solver>,
    may_track: bool,
) -> Option<Template> {
    let track = |solver, runs| Trial::run(solver, runs, cycles(solver, Verdict::Tracked));
    let Some(solver) = eliminating else { return Some(track(tracking?, HOMOTOPY_RUNS).record(None)) };
    let Measured { instances, failures, .. } = solver.template.stored.measured;
    let tracked_share = (failures + 1) as f64 / (instances + 1) as f64;
    let guess = cycles(solver, Verdict::Fast) + tracked_share * cycles(solver, Verdict::Tracked);
    let (first, second) =
        (Trial::run(solver, TEMPLATE_RUNS, guess), tracking.map(|solver| track(solver, CROSS_CHECKS)));
    let is_better = |second: &&Trial| {
        let is_worse = |a: &Trial, b: &Trial| a.failure_rate(b, -1.0) > b.failure_rate(a, 1.0) + ALIKE;
        may_track
            && !is_worse(second, &first)
            && (is_worse(&first, second) || second.cycles() < first.cycles())
    };
    Some(match second.as_ref().filter(is_better) {
        Some(second) => track(second.solver, HOMOTOPY_RUNS).record(Some(&first)),
        None => first.record(second.as_ref()),
    })
}
