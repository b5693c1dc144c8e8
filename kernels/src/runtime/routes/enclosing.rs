//! The route that encloses each eigenvalue within its error: the second one, and at a high degree all three.

use super::fast::{self, FixedRoots};
use super::linalg::hessenberg;
use super::model::{Model, Output, Plan, Reduction, Sizes, Verdict, Workspace, split, total};
use super::refine::found::{self, Found, Layout};
use super::refine::polish::{self, polish};
use super::refine::witness::{self, Lane, Lender};
use super::roots::enclose::{self, Search};
use super::roots::isolate;
use super::scalar::{LaneLayout, MAX_LANES, Real, Spread, stage};
use super::template::action::ActionMatrix;
use super::template::instance::Instance;
use super::tolerances::enclosure::MEASURED_MARGIN;
use super::tolerances::{ELIMINATION_ROUNDINGS, ENCLOSED_FIRST_STEP, PIVOTED_FIRST_STEP, Precision};

/// How hard the route tries.
pub(crate) struct Effort {
    reduction: Reduction,
    balancing_sweeps: usize,
    /// A start further than this from its solution shows that the matrix may have lost a pair of roots.
    longest_step: f64,
    /// How many times the least error that the equations show at a root the rows may have.
    margin: f64,
    pub verdict: Verdict,
}

pub(crate) const FIRST: Effort = Effort {
    reduction: Reduction::Quick,
    balancing_sweeps: 2,
    longest_step: ENCLOSED_FIRST_STEP,
    margin: MEASURED_MARGIN,
    verdict: Verdict::Fast,
};
pub(crate) const SECOND: Effort = Effort {
    reduction: Reduction::Equilibrated,
    balancing_sweeps: 4,
    longest_step: PIVOTED_FIRST_STEP,
    margin: MEASURED_MARGIN,
    verdict: Verdict::Pivoted,
};
/// The eigenvalues are rounded to `f64`, so what the equations show is already far above the error of the rows.
pub(crate) const THIRD: Effort = Effort { margin: 1.0, verdict: Verdict::Extended, ..SECOND };

#[inline(always)]
fn lengths(plan: &Plan) -> [usize; 2] {
    [enclose::NUMBERS * plan.basis(), found::scratch(plan.max_solutions, &plan.results)]
}

/// The memory in vectors of this many `lanes`.
pub(crate) fn sizes(plan: &Plan, lanes: usize) -> Sizes {
    let (fast, matrix) = (fast::sizes(plan, 1, lanes, false), hessenberg::scratch(plan.basis(), lanes));
    // It keeps the matrix while it isolates the roots of two bounds, of full degree.
    let search = plan.basis() + 1 + isolate::scratch(plan.basis(), lanes).max(polish::scratch(plan, false));
    Sizes {
        values: fast.values,
        vectors: fast.vectors.max(matrix + matrix.max(search)),
        intervals: isolate::capacity(plan.basis(), lanes),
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
    lend: Lender,
    out: &mut dyn Output,
) -> bool {
    stage!(V, {
        let plan = model.plan();
        let mut instance = Instance::new(model, memory.values);
        let pivot_ratio = instance.reduce(model, memory.vectors, effort.reduction);
        let (matrix, vectors) =
            ActionMatrix::new(model, instance.values, memory.vectors, effort.balancing_sweeps);
        let error = ELIMINATION_ROUNDINGS * T::EPSILON / pivot_ratio.lane(0);
        if effort.verdict == Verdict::Extended
            && (error.is_nan() || error > Precision::of(T::EPSILON).largest_error)
        {
            return false;
        }
        let known = Lane { values: &*instance.values, lane: 0 };
        let mut search = Search {
            error: error + f64::EPSILON,
            measure: &|expansion, starts| {
                witness::measure(&model.interpreted(), known, expansion, (starts, effort.longest_step), lend)
            },
            typical: 0.0,
            matrix,
            polynomial: instance.polynomial,
            vectors,
            intervals: memory.intervals,
        };
        let ([numbers, rows], _) = split(memory.numbers, lengths(plan));
        let (mut found, mut counted) = (Found::new(rows), None);
        // A search after the polish only confirms the count, with the error that the equations showed.
        loop {
            let Some(real) = search.real_eigenvalues(numbers) else { return false };
            if let Some(count) = counted {
                return real.len() == count && found.deliver(Layout::of(plan), 0, effort.verdict, out);
            }
            let Some([mut distance, largest]) =
                polish_all(model, effort, known.values, real, search.vectors, &mut found)
            else {
                return false;
            };
            if distance == f64::INFINITY && plan.degree() > 0 {
                distance = search.any_witness().map_or(distance, |witness| witness.distance);
            }
            // Among many roots, the largest says nothing of the matrix.
            let error = (effort.margin * distance).max(if plan.has_high_degree() { 0.0 } else { largest });
            if error <= search.error || plan.degree() == 0 {
                return found.deliver(Layout::of(plan), 0, effort.verdict, out);
            }
            (search.error, counted) = (error, Some(real.len()));
        }
    })
}

/// Adds the solutions at the `real` eigenvalues and at the `fixed` ones, unless one is in doubt. Returns the least and
/// the largest distance of an eigenvalue's point from its solution. All but the least also show their own condition.
#[inline(always)]
fn polish_all<V: Real, T: LaneLayout<V>>(
    model: &impl Model,
    effort: &Effort,
    values: &[T],
    real: &[f64],
    scratch: &mut [V],
    found: &mut Found,
) -> Option<[f64; 2]> {
    let (mut chunks, mut fixed, mut range) =
        (real.chunks(V::LANES), FixedRoots::of(model), [f64::INFINITY, 0.0]);
    loop {
        let (eigenvalues, count, measured) = if let Some(chunk) = chunks.next() {
            let mut lanes = [chunk[0]; MAX_LANES];
            lanes[..chunk.len()].copy_from_slice(chunk);
            (Some(V::from_lanes(&lanes)), chunk.len(), chunk.len())
        } else if let Some(eigenvalues) = fixed.next() {
            (eigenvalues, 1, 0)
        } else {
            return Some(range);
        };
        let known = Spread { values, instances: &[0; MAX_LANES] };
        let polished = polish(model, known, (eigenvalues, count), effort.longest_step, scratch, found);
        (polished.doubts == 0).then_some(())?;
        for distance in
            (0..measured).map(|lane| polished.distances.lane(lane)).filter(|&distance| distance >= 0.0)
        {
            range = [distance.min(range[0]), distance.max(range[1])];
        }
    }
}
