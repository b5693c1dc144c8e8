//! The fast route: the real roots of the characteristic polynomial, for one instance or one per lane.
//!
//! Newton's first step on the problem's equations tells how wrong each root was, whatever went wrong before. The count
//! of real roots is trusted only if an error of that size could not change it.

use super::linalg::hessenberg;
use super::model::{Model, Output, Plan, Reduction, Sizes, Verdict, Workspace};
use super::refine::found::{self, Found, Layout};
use super::refine::polish::{self, polish};
use super::refine::witness::{self, Lane, Lender};
use super::roots::enclose::ANYWHERE;
use super::roots::halley::refine;
use super::roots::isolate::{self, Lanes, Polynomials, Region, isolate};
use super::roots::scaling::{extreme_roots, margin_at_ends};
use super::scalar::{Bits, LaneLayout, MAX_LANES, Real, Spread};
use super::template::instance::{self, Instance};
use super::tolerances::{CLUSTER_MARGIN, DISTANT_MARGIN, FAST_FIRST_STEP, MEASURED_REACH, Precision};

const BALANCING_SWEEPS: usize = 3;

/// The memory for this many `instances` at a time, in vectors of this many `lanes`.
pub(crate) fn sizes(plan: &Plan, instances: usize, lanes: usize, compiled: bool) -> Sizes {
    let per_vector = lanes / instances;
    let eliminations = plan.phases.iter().map(|phase| phase.elimination.scratch(per_vector));
    let stages = [
        if plan.determinant.is_none() { 2 * hessenberg::scratch(plan.basis(), per_vector) } else { 0 },
        isolate::scratch(plan.degree(), instances),
        polish::scratch(plan, compiled),
    ];
    Sizes {
        values: instance::scratch(plan, compiled),
        vectors: eliminations.chain(stages).max().unwrap_or(0),
        intervals: isolate::capacity(plan.degree(), instances),
        numbers: instances * found::scratch(plan.max_solutions, &plan.results),
        paths: 0,
    }
}

/// Answers each of `out`, whose parameters are in the lanes of the first values. Returns a bit for each
/// answer that is in doubt and must be replaced.
#[inline(always)]
pub(crate) fn solve<V: Real, T: LaneLayout<V>, O: Output>(
    model: &impl Model,
    memory: &mut Workspace<T, V>,
    lend: Lender,
    out: &mut [O],
) -> u32 {
    let (plan, all): (_, u32) = (model.plan(), (1 << out.len()) - 1);
    debug_assert!(!plan.has_multiple_roots);
    let precision = Precision::of(T::EPSILON);
    let (reduction, verdict) = match T::EPSILON < f64::EPSILON / 2.0 {
        true => (Reduction::Equilibrated, Verdict::Extended),
        false => (Reduction::Quick, Verdict::Fast),
    };
    let mut instance = Instance::new(model, memory.values);
    let pivot_ratio = instance.reduce(model, memory.vectors, reduction);
    instance.find_polynomial(model, memory.vectors, BALANCING_SWEEPS);
    let assessment = instance.assess(model, pivot_ratio);
    let limit = T::splat(precision.largest_error);
    let accurate = T::bits(assessment.total_error.less(limit) & assessment.clear_of_zero) & all;

    let coefficients = &instance.polynomial[plan.zero_eigenvalues..=plan.basis()];
    let polynomials = Polynomials {
        coefficients,
        tolerance: assessment.tolerance,
        resolution: (assessment.total_error.sqrt() * T::splat(CLUSTER_MARGIN))
            .max(T::splat(precision.resolution)),
        floor: precision.floor,
        instances: accurate,
        region: Region::Line,
    };
    let isolated = isolate(&polynomials, memory.vectors, memory.intervals);
    let mut doubts = (all & !accurate) | isolated.doubts;
    if doubts == all {
        return all;
    }

    let mut found = Found::new(memory.numbers);
    let mut chunks = memory.intervals[..isolated.count].chunks(V::LANES);
    let mut fixed = FixedRoots::of(model);
    let mut shown = [Shown::NOTHING; MAX_LANES];
    loop {
        // One call of `polish` for every kind of root keeps the compiled solver small.
        let (instances, eigenvalues, sensitivities, count) = if let Some(chunk) = chunks.next() {
            let lanes = Lanes::of(chunk, V::LANES);
            let [roots, sensitivities] = refine(coefficients, &lanes, memory.vectors);
            (
                lanes.instances,
                Some(roots * assessment.unit.spread(&lanes.instances)),
                Some(sensitivities),
                chunk.len(),
            )
        } else if let Some(eigenvalues) = fixed.next() {
            (EACH_INSTANCE, eigenvalues, None, out.len())
        } else {
            break;
        };
        let known = Spread { values: &*instance.values, instances: &instances };
        let polished =
            polish(model, known, (eigenvalues, count), FAST_FIRST_STEP, memory.vectors, &mut found);
        doubts |= polished.doubts;
        if let (Some(sensitivities), Some(eigenvalues)) = (sensitivities, eigenvalues) {
            let (errors, moduli) = (polished.distances * sensitivities, eigenvalues.abs());
            for (lane, &instance) in instances[..V::LANES].iter().enumerate() {
                shown[instance as usize % T::LANES].add(errors.lane(lane), moduli.lane(lane));
            }
        }
    }
    let (at_ends, extremes) = (margin_at_ends(coefficients), extreme_roots(coefficients));
    for lane in Bits(all & !doubts) {
        let (margin, at_ends) = (isolated.margins[lane], at_ends.lane(lane));
        let is_within = |error: f64, margin: f64| precision.measured_margin * error < margin;
        let measure = |starts: &[[f64; 2]]| {
            let (known, unit) = (Lane { values: &*instance.values, lane }, assessment.unit.lane(lane));
            witness::measure(
                &model.interpreted(),
                known,
                (coefficients, [0.0, unit]),
                (starts, FAST_FIRST_STEP),
                lend,
            )
            .map_or(f64::INFINITY, |witness| witness.relative_error())
        };
        let (unit, mut shown) = (assessment.unit.lane(lane), shown[lane]);
        if shown.error < 0.0 && plan.degree() > 0 {
            shown.add(measure(&ANYWHERE), unit);
        }
        let [smallest, largest] = [extremes[0].lane(lane), extremes[1].lane(lane)];
        let is_far = [
            MEASURED_REACH * unit * smallest < shown.smallest,
            unit * largest > MEASURED_REACH * shown.largest,
        ];
        for (modulus, is_far) in [smallest, largest].into_iter().zip(is_far) {
            if is_far && verdict == Verdict::Fast && plan.degree() > 1 {
                shown.add(measure(&[ANYWHERE[0].map(|part| part * modulus)]), unit * modulus);
            }
        }
        let error = shown.error.max(0.0);
        // The error at a root may be far from that around the narrowest place, which alone counts if that is narrow.
        let is_wide =
            is_within((DISTANT_MARGIN * error).max(assessment.total_error.lane(lane)), margin.value);
        let is_complete = is_within(error, at_ends)
            && (is_wide || (verdict == Verdict::Fast && is_within(measure(&[margin.place()]), margin.value)));
        doubts |= u32::from(!(is_complete && found.deliver(Layout::of(plan), lane, verdict, &mut out[lane])))
            << lane;
    }
    doubts
}

/// What the equations showed at the roots of one instance.
#[derive(Clone, Copy)]
struct Shown {
    /// The largest error of the polynomial, or a negative number.
    error: f64,
    /// The moduli of those eigenvalues.
    smallest: f64,
    largest: f64,
}

impl Shown {
    const NOTHING: Self = Self { error: -1.0, smallest: f64::INFINITY, largest: 0.0 };

    #[inline(always)]
    fn add(&mut self, error: f64, modulus: f64) {
        self.error = if error > self.error { error } else { self.error };
        self.smallest = if modulus < self.smallest { modulus } else { self.smallest };
        self.largest = if modulus > self.largest { modulus } else { self.largest };
    }
}

const EACH_INSTANCE: [u32; MAX_LANES] = [0, 1, 2, 3, 4, 5, 6, 7];

/// The roots that every instance has.
pub(crate) struct FixedRoots {
    zero: bool,
    origin: bool,
}

impl FixedRoots {
    #[inline(always)]
    pub(crate) fn of(model: &impl Model) -> Self {
        Self { zero: model.plan().zero_is_root, origin: model.plan().origin_is_solution }
    }

    /// The next one's eigenvalue, which the origin does not have.
    #[inline(always)]
    pub(crate) fn next<V: Real>(&mut self) -> Option<Option<V>> {
        if core::mem::take(&mut self.zero) {
            return Some(Some(V::splat(0.0)));
        }
        core::mem::take(&mut self.origin).then_some(None)
    }
}
