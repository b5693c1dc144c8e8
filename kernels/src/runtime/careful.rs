//! The route that encloses each eigenvalue within its error: the second one, and at a high degree also the first.

use super::characteristic::{Instance, Reduction};
use super::enclose::{self, Search};
use super::fast::FixedRoots;
use super::found::Found;
use super::hessenberg;
use super::memory::Workspace;
use super::model::{Model, Output, Verdict};
use super::polish::Polisher;
use super::real::{Instances, MAX_LANES, Spread, stage};

/// How hard the route tries.
pub(super) struct Care {
    reduction: Reduction,
    balancing_sweeps: usize,
    /// A start further than this from its solution shows that the matrix may have lost a pair of roots.
    longest_step: f64,
    verdict: Verdict,
}

pub(super) const FIRST: Care =
    Care { reduction: Reduction::Quick, balancing_sweeps: 2, longest_step: 1e-3, verdict: Verdict::Fast };
pub(super) const SECOND: Care = Care {
    reduction: Reduction::Equilibrated,
    balancing_sweeps: 4,
    longest_step: 2e-2,
    verdict: Verdict::Careful,
};

/// Answers the instance whose parameters are the first values. Returns whether the answer can be trusted.
#[inline(never)]
pub(super) fn solve<V: Instances<V>, T: Instances<V>>(
    model: &impl Model,
    care: &Care,
    memory: &mut Workspace<T, V>,
    out: &mut dyn Output,
) -> bool {
    stage!(V, {
        let plan = model.plan();
        let mut instance = Instance::new(model, memory.values);
        let health = instance.reduce(model, memory.vectors, care.reduction);
        let length = hessenberg::reduce(model, instance.values, memory.vectors, care.balancing_sweeps);
        let (matrix, vectors) = memory.vectors.split_at_mut(length);
        let mut search = Search {
            model,
            values: instance.values,
            error: 10.0 * T::EPSILON / health.lane(0),
            typical: 0.0,
            matrix,
            polynomial: instance.polynomial,
            vectors,
            intervals: memory.intervals,
        };
        let (numbers, rows) = memory.numbers.split_at_mut(enclose::NUMBERS * plan.basis());
        let Some(real) = search.real_eigenvalues(numbers) else { return false };

        let mut found = Found::new(plan, rows);
        let mut polisher = Polisher::new(model, memory.vectors);
        polisher.longest_step = care.longest_step;
        let (mut chunks, mut fixed) = (real.chunks(V::LANES), FixedRoots::of(model));
        loop {
            let (eigenvalues, count) = if let Some(chunk) = chunks.next() {
                let mut lanes = [chunk[0]; MAX_LANES];
                lanes[..chunk.len()].copy_from_slice(chunk);
                (Some(V::from_lanes(&lanes)), chunk.len())
            } else if let Some(eigenvalues) = fixed.next() {
                (eigenvalues, 1)
            } else {
                return found.deliver(0, care.verdict, out);
            };
            let known = Spread { values: &*instance.values, instances: &[0; MAX_LANES] };
            if polisher.solve(known, eigenvalues, count, &mut found) != 0 {
                return false;
            }
        }
    })
}
