//! The last route: extended precision, and for input that defeats the template, nearby input.
//!
//! A well-conditioned solution survives a small change of the parameters, and that change makes the instance
//! generic. So the roots of a perturbed instance are starts for Newton's method on the true equations.

mod follow;
mod multiple;
mod sweep;

use self::follow::{Solutions, Tally, largest};
use self::sweep::BALANCING_SWEEPS;
use super::fast::{self, FixedRoots};
use super::linalg::hessenberg;
use super::model::{Output, Plan, Reduction, Sizes, Verdict, Workspace};
use super::refine::found::Found;
use super::refine::polish::Polisher;
use super::roots::halley::refine;
use super::roots::isolate::{self, Interval, Lanes, Polynomials, Region, isolate};
use super::scalar::{DoubleDouble, Number, Plain, Real, generic_weight};
use super::template::instance::Instance;
use super::tolerances::{DEGENERATE_PIVOT_RATIO, Precision, newton};

pub(crate) type Extended = DoubleDouble<Plain>;

const EXTENDED_RESOLUTION: f64 = Precision::of(Extended::EPSILON).resolution;

pub(crate) fn sizes(plan: &Plan) -> Sizes {
    let fast = fast::sizes(plan, 1, 1, false);
    let values = fast.values + plan.values() + plan.max_solutions * plan.unknowns() + scratch(plan);
    let matrix = hessenberg::scratch(plan.basis(), 1);
    let roots = isolate::scratch(plan.degree(), 1, 1).max(matrix);
    let vectors = (fast.vectors + plan.equations.registers).max(matrix + roots);
    Sizes { values, vectors, ..fast }
}

/// A small one keeps remote roots in place, and a large one parts those that share an eigenvalue.
const PERTURBATIONS: [f64; 9] = [0.0, 1e-12, 1e-9, 1e-7, -1e-7, 1e-5, -1e-5, 1e-4, 1e-2];
/// Below this pivot ratio, extended precision does not show that the template holds.
const LEAST_HEALTH: f64 = 1e-24;
const LARGEST_TOLERANCE: f64 = 1e-12;

/// The values of scratch memory for the eigenvalues of one attempt.
pub(crate) fn scratch(plan: &Plan) -> usize {
    multiple::scratch(plan).max(isolate::capacity(plan.degree(), 1))
}

/// Answers the instance whose parameters are the first values.
#[inline(never)]
pub(crate) fn solve(plan: &Plan, memory: Workspace<Extended, Extended>, out: &mut dyn Output) {
    let (truth, rest) = memory.values.split_at_mut(plan.values());
    let (points, rest) = rest.split_at_mut(plan.max_solutions * plan.unknowns());
    let (roots, rest) = rest.split_at_mut(scratch(plan));
    let mut instance = Instance::new(plan, rest);
    let horizon = 1e4 * largest(&truth[..plan.params]).max(1.0);
    let found = Found::new(plan, memory.numbers);
    let mut solutions =
        Solutions { found, points, count: 0, sound: false, healthy: false, singular: false, horizon };
    let (mut complete, mut last_accounted, mut swept): (bool, bool, Option<Swept>) = (false, false, None);
    for (index, &size) in PERTURBATIONS.iter().enumerate() {
        perturb(&truth[..plan.params], size, index - usize::from(size < 0.0), instance.values);
        let pivot_ratio = instance.reduce(plan, memory.vectors, Reduction::Equilibrated);
        let exact = index == 0;
        if exact {
            truth.copy_from_slice(instance.values);
            solutions.sound =
                pivot_ratio.lane(0) > LEAST_HEALTH && truth.iter().all(|value| value.lane(0).is_finite());
            solutions.healthy = solutions.sound && pivot_ratio.lane(0) > DEGENERATE_PIVOT_RATIO;
        }
        instance.find_polynomial(plan, memory.vectors, BALANCING_SWEEPS);
        let product = instance.polynomial[plan.zero_eigenvalues].lane(0);
        let (vectors, intervals) = (&mut *memory.vectors, &mut *memory.intervals);
        let mut attempt =
            Attempt { plan, instance: &mut instance, pivot_ratio, truth, roots, vectors, intervals };
        let accounted = attempt.around_zero(&mut solutions, exact);
        let confirmed = swept.take().is_some_and(|swept| swept.agrees_with(product, solutions.count));
        if exact
            && !accounted
            && solutions.sound
            && sweep::applies(plan)
            && attempt.by_sweeping(&mut solutions)
        {
            swept = Some(Swept { product, solutions: solutions.count });
        }
        // Two close roots may turn complex under a perturbation, but then stay real under its opposite.
        let shown = confirmed || (accounted && (exact || (size < 0.0 && last_accounted)));
        last_accounted = accounted;
        // No instance has more isolated solutions than a generic one.
        complete = (solutions.sound && shown) || solutions.count == plan.max_solutions;
        if complete {
            break;
        }
    }
    let trusted = complete && (plan.has_multiple_roots || !solutions.singular);
    solutions.found.deliver(0, if trusted { Verdict::Extended } else { Verdict::Suspect }, out);
}

/// Moves each parameter by about `size` of itself. A zero moves as well, by as much as a 1 or the largest one.
fn perturb(params: &[Extended], size: f64, direction: usize, out: &mut [Extended]) {
    let floor = largest(params).min(1.0);
    for (index, (moved, &value)) in out.iter_mut().zip(params).enumerate() {
        let noise = 2.0 * (generic_weight(PERTURBATIONS.len() * index + direction) - 1.0);
        *moved = value + Extended::splat(size * noise * (value.lane(0).abs() + floor));
    }
}

/// A sweep that accounted for every eigenvalue, which the least perturbation must confirm. Rounding turns many
/// eigenvalues at zero into a complex ring that looks like a cluster, but whose product is noise.
struct Swept {
    /// Of the eigenvalues that are not always zero.
    product: f64,
    solutions: usize,
}

impl Swept {
    fn agrees_with(&self, product: f64, solutions: usize) -> bool {
        solutions == self.solutions && (product / self.product - 1.0).abs() < 1e-2
    }
}

/// A reduced instance with its polynomial: the `truth` or one near it. Each way to follow its real eigenvalues returns
/// whether they are known for sure, and each gave a solution of its own.
struct Attempt<'a, 'm> {
    plan: &'a Plan<'a>,
    instance: &'a mut Instance<'m, Extended>,
    pivot_ratio: Extended,
    truth: &'a [Extended],
    roots: &'a mut [Extended],
    vectors: &'a mut [Extended],
    intervals: &'a mut [Interval],
}

impl Attempt<'_, '_> {
    fn around_zero(&mut self, solutions: &mut Solutions, exact: bool) -> bool {
        let plan = self.plan;
        let assessment = self.instance.assess(plan, self.pivot_ratio);
        let error = assessment.total_error;
        if !error.less(Extended::splat(if exact { LARGEST_TOLERANCE } else { 1e-3 })) {
            return false;
        }
        let coefficients = &self.instance.polynomial[plan.zero_eigenvalues..];
        let mut sure = assessment.clear_of_zero && error.lane(0) < LARGEST_TOLERANCE;
        let count = if plan.has_multiple_roots {
            multiple::distinct_roots(coefficients, error.lane(0), self.roots, self.vectors, self.intervals)
        } else {
            let polynomials = Polynomials {
                coefficients,
                tolerance: error,
                resolution: Extended::splat(if exact { EXTENDED_RESOLUTION } else { 1e-13 }),
                floor: 0.0,
                instances: 1,
                region: Region::Line,
            };
            let isolated = isolate(&polynomials, self.vectors, self.intervals);
            sure &= isolated.doubts == 0;
            for (root, interval) in self.roots.iter_mut().zip(self.intervals[..isolated.count].chunks(1)) {
                *root = refine(coefficients, &Lanes::of(interval, 1), self.vectors);
            }
            isolated.count
        };
        self.roots[..count].iter_mut().for_each(|root| *root = *root * assessment.unit);
        let tally = self.follow(count, solutions);
        sure && solutions.account_for(plan, &tally)
    }

    /// The sweep allows a larger error, so each solution must also show that its eigenvalue was accurate.
    fn by_sweeping(&mut self, solutions: &mut Solutions) -> bool {
        let memory = (&mut *self.vectors, &mut *self.intervals);
        let (count, sure) =
            sweep::real_eigenvalues(self.plan, self.instance, self.pivot_ratio, memory, self.roots);
        let tally = self.follow(count, solutions);
        sure && solutions.account_for(self.plan, &tally) && solutions.all_started_near(&tally)
    }

    /// Follows the first `count` roots, and those that every instance has.
    fn follow(&mut self, count: usize, solutions: &mut Solutions) -> Tally {
        let (mut polisher, mut fixed) =
            (Polisher::new(self.plan, self.vectors, newton::LONGEST_STEP), FixedRoots::of(self.plan));
        let mut tally = Tally::default();
        for eigenvalue in
            self.roots[..count].iter().copied().map(Some).chain(core::iter::from_fn(|| fixed.next()))
        {
            solutions.follow_branches(
                &mut polisher,
                self.instance.values,
                eigenvalue,
                self.truth,
                &mut tally,
            );
        }
        tally
    }
}
