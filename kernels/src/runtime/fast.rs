//! The fast route: the real roots of the characteristic polynomial, for one instance or one per lane.

use super::characteristic::{Instance, Reduction};
use super::found::Found;
use super::isolate::{Lanes, Polynomials, Region, isolate};
use super::memory::Workspace;
use super::model::{Model, Output, Verdict};
use super::polish::Polisher;
use super::real::{Bits, Instances, MAX_LANES, Real, Spread};
use super::refine::refine;

/// With coefficients less sure than this, the route gives up at once.
const LARGEST_ERROR: f64 = 1e-5;
/// The same in extended precision. It turns away input that is degenerate to within its own rounding.
const LARGEST_EXTENDED_ERROR: f64 = 1e-17;
/// Closer eigenvalues than this may be one that two solutions share.
const RESOLUTION: f64 = 2e-5;
/// The same in extended precision, where only the rounding of the input parts a double root, by about 1e-8.
pub(super) const EXTENDED_RESOLUTION: f64 = 1e-7;
/// An error moves a close pair by its square root, and the estimate of that error comes from a single probe.
const MARGIN: f64 = 10.0;
/// A small eigenvalue has the absolute error of a typical one.
const FLOOR: f64 = 0.4;
/// A start further than this from its solution shows that the polynomial may also have lost a pair of roots.
const LONGEST_STEP: f64 = 5e-3;
const BALANCING_SWEEPS: usize = 3;

/// Answers each of `out`, whose parameters are in the lanes of the first values. Returns a bit for each
/// answer that is in doubt and must be replaced.
#[inline(always)]
pub(super) fn solve<V: Real, T: Instances<V>, O: Output>(
    model: &impl Model,
    memory: &mut Workspace<T, V>,
    out: &mut [O],
) -> u32 {
    let (plan, all): (_, u32) = (model.plan(), (1 << out.len()) - 1);
    if plan.has_multiple_roots {
        return all;
    }
    let (extended, verdict) =
        if T::EPSILON < 1e-20 { (true, Verdict::Rescued) } else { (false, Verdict::Fast) };
    let mut instance = Instance::new(model, memory.values);
    let health = instance.reduce(
        model,
        memory.vectors,
        if extended { Reduction::Equilibrated } else { Reduction::Quick },
    );
    instance.find_polynomial(model, memory.vectors, BALANCING_SWEEPS);
    let assessment = instance.assess(model, health);
    let limit = T::splat(if extended { LARGEST_EXTENDED_ERROR } else { LARGEST_ERROR });
    let sound = T::bits(assessment.total_error.less(limit) & assessment.clear_of_zero) & all;

    let coefficients = &instance.polynomial[plan.zero_eigenvalues..];
    let polynomials = Polynomials {
        coefficients,
        tolerance: assessment.tolerance,
        resolution: (assessment.total_error.sqrt() * T::splat(MARGIN)).max(T::splat(if extended {
            EXTENDED_RESOLUTION
        } else {
            RESOLUTION
        })),
        floor: if extended { 0.0 } else { FLOOR },
        instances: sound,
        region: Region::Line,
    };
    let isolated = isolate(&polynomials, memory.vectors, memory.intervals);
    let mut doubts = (all & !sound) | isolated.doubts;
    if doubts == all {
        return all;
    }

    let mut found = Found::new(plan, memory.numbers);
    let mut polisher = Polisher::new(model, memory.vectors);
    polisher.longest_step = LONGEST_STEP;
    let mut chunks = memory.intervals[..isolated.count].chunks(V::LANES);
    let mut fixed = FixedRoots::of(model);
    loop {
        // One call of the polisher for every kind of root keeps the compiled solver small.
        let (instances, eigenvalues, count) = if let Some(chunk) = chunks.next() {
            let lanes = Lanes::of(chunk, V::LANES);
            let roots =
                refine(coefficients, &lanes, polisher.matrix) * assessment.unit.spread(&lanes.instances);
            (lanes.instances, Some(roots), chunk.len())
        } else if let Some(eigenvalues) = fixed.next() {
            (EACH_INSTANCE, eigenvalues, out.len())
        } else {
            break;
        };
        doubts |= polisher.solve(
            Spread { values: &*instance.values, instances: &instances },
            eigenvalues,
            count,
            &mut found,
        );
    }
    for lane in Bits(all & !doubts) {
        doubts |= u32::from(!found.deliver(lane, verdict, &mut out[lane])) << lane;
    }
    doubts
}

const EACH_INSTANCE: [u32; MAX_LANES] = [0, 1, 2, 3, 4, 5, 6, 7];

/// The roots that every instance has.
pub(super) struct FixedRoots {
    zero: bool,
    origin: bool,
}

impl FixedRoots {
    #[inline(always)]
    pub(super) fn of(model: &impl Model) -> Self {
        Self { zero: model.plan().zero_is_root, origin: model.plan().origin_is_solution }
    }

    /// The next one's eigenvalue, which the origin does not have.
    #[inline(always)]
    pub(super) fn next<V: Real>(&mut self) -> Option<Option<V>> {
        if core::mem::take(&mut self.zero) {
            return Some(Some(V::splat(0.0)));
        }
        core::mem::take(&mut self.origin).then_some(None)
    }
}
