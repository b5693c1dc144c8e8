//! The route that encloses each eigenvalue within its error: the second one, and at a high degree also the first.

use super::fast::{self, FixedRoots};
use super::linalg::hessenberg;
use super::model::{Model, Output, Plan, Reduction, Sizes, Verdict, Workspace, split, total};
use super::refine::found::{self, Found};
use super::refine::polish::{self, Polisher};
use super::roots::enclose::{self, Search};
use super::roots::isolate;
use super::scalar::{LaneLayout, MAX_LANES, Spread, stage};
use super::template::action::ActionMatrix;
use super::template::instance::Instance;
use super::tolerances::{ELIMINATION_ROUNDINGS, ENCLOSED_FIRST_STEP, PIVOTED_FIRST_STEP};

/// How hard the route tries.
pub(crate) struct Effort {
    reduction: Reduction,
    balancing_sweeps: usize,
    /// A start further than this from its solution shows that the matrix may have lost a pair of roots.
    longest_step: f64,
    verdict: Verdict,
}

pub(crate) const FIRST: Effort = Effort {
    reduction: Reduction::Quick,
    balancing_sweeps: 2,
    longest_step: ENCLOSED_FIRST_STEP,
    verdict: Verdict::Fast,
};
pub(crate) const SECOND: Effort = Effort {
    reduction: Reduction::Equilibrated,
    balancing_sweeps: 4,
    longest_step: PIVOTED_FIRST_STEP,
    verdict: Verdict::Pivoted,
};

#[inline(always)]
fn lengths(plan: &Plan) -> [usize; 2] {
    [enclose::NUMBERS * plan.basis(), found::scratch(plan.max_solutions, &plan.results)]
}

/// The memory in vectors of this many `lanes`.
pub(crate) fn sizes(plan: &Plan, lanes: usize) -> Sizes {
    let (fast, matrix) = (fast::sizes(plan, 1, lanes, false), hessenberg::scratch(plan.basis(), lanes));
    // It keeps the matrix while it isolates the roots of two bounds, of full degree.
    let search =
        plan.basis() + 1 + isolate::scratch(plan.basis(), 2, lanes).max(polish::scratch(plan, false));
    Sizes {
        values: fast.values,
        vectors: fast.vectors.max(matrix + matrix.max(search)),
        intervals: 2 * isolate::capacity(plan.basis(), 2),
        numbers: total(lengths(plan)),
        paths: 0,
    }
}

/// Answers the instance whose parameters are the first values. Returns whether the answer can be trusted.
#[inline(never)]
pub(crate) fn solve<V: LaneLayout<V>, T: LaneLayout<V>>(
    model: &impl Model,
    effort: &Effort,
    memory: &mut Workspace<T, V>,
    out: &mut dyn Output,
) -> bool {
    stage!(V, {
        let plan = model.plan();
        let mut instance = Instance::new(model, memory.values);
        let pivot_ratio = instance.reduce(model, memory.vectors, effort.reduction);
        let (matrix, vectors) =
            ActionMatrix::new(model, instance.values, memory.vectors, effort.balancing_sweeps);
        let mut search = Search {
            error: ELIMINATION_ROUNDINGS * T::EPSILON / pivot_ratio.lane(0),
            typical: 0.0,
            matrix,
            polynomial: instance.polynomial,
            vectors,
            intervals: memory.intervals,
        };
        let ([numbers, rows], _) = split(memory.numbers, lengths(plan));
        let Some(real) = search.real_eigenvalues(numbers) else { return false };

        let mut found = Found::of_template(plan, rows);
        let mut polisher = Polisher::new(model, memory.vectors, effort.longest_step);
        let (mut chunks, mut fixed) = (real.chunks(V::LANES), FixedRoots::of(model));
        loop {
            let (eigenvalues, count) = if let Some(chunk) = chunks.next() {
                let mut lanes = [chunk[0]; MAX_LANES];
                lanes[..chunk.len()].copy_from_slice(chunk);
                (Some(V::from_lanes(&lanes)), chunk.len())
            } else if let Some(eigenvalues) = fixed.next() {
                (eigenvalues, 1)
            } else {
                return found.deliver(0, effort.verdict, out);
            };
            let known = Spread { values: &*instance.values, instances: &[0; MAX_LANES] };
            if polisher.solve(known, eigenvalues, count, &mut found) != 0 {
                return false;
            }
        }
    })
}
