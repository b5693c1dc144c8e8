//! The last route: extended precision, and for input that defeats the template, nearby input.
//!
//! A well-conditioned solution survives a small change of the parameters, and that change makes the instance
//! generic. So the roots of a perturbed instance are starts for Newton's method on the true equations.

use super::characteristic::{DEGENERATE, Instance, Reduction};
use super::fast::{EXTENDED_RESOLUTION, FixedRoots};
use super::found::{Found, irregular};
use super::isolate::{Interval, Lanes, Polynomials, Region, isolate};
use super::memory::Workspace;
use super::model::{Output, Verdict};
use super::multiple;
use super::newton::reach;
use super::plan::Plan;
use super::polish::Polisher;
use super::real::{MAX_LANES, Real};
use super::refine::refine;
use super::single::Plain;

type Wide = super::wide::Wide<Plain>;

/// A small one keeps remote roots in place, and a large one parts those that share an eigenvalue.
const PERTURBATIONS: [f64; 9] = [0.0, 1e-12, 1e-9, 1e-7, -1e-7, 1e-5, -1e-5, 1e-4, 1e-2];
/// Below this health, extended precision does not show that the template holds.
const LEAST_HEALTH: f64 = 1e-24;
const LARGEST_TOLERANCE: f64 = 1e-12;
const BALANCING_SWEEPS: usize = 6;
const NEWTON_STEPS: usize = 30;
/// Enough for ten digits of a tenfold root.
const CREEPING_STEPS: usize = 220;
/// A relative residual that the rounding of the input explains.
const ROUNDING: f64 = 2e-15;

/// Answers the instance whose parameters are the first values.
#[inline(never)]
pub(super) fn solve(plan: &Plan, memory: Workspace<Wide, Wide>, out: &mut dyn Output) {
    let (truth, rest) = memory.values.split_at_mut(plan.values());
    let (points, rest) = rest.split_at_mut(plan.max_solutions * plan.unknowns());
    let (roots, rest) = rest.split_at_mut(multiple::scratch(plan));
    let mut instance = Instance::new(plan, rest);
    let horizon = 1e4 * largest(&truth[..plan.params]).max(1.0);
    let found = Found::new(plan, memory.numbers);
    let mut state = State { found, points, count: 0, healthy: false, singular: false, horizon };
    let (mut complete, mut sound, mut last_accounted) = (false, false, false);
    for (attempt, &size) in PERTURBATIONS.iter().enumerate() {
        perturb(&truth[..plan.params], size, attempt - usize::from(size < 0.0), instance.values);
        let health = instance.reduce(plan, memory.vectors, Reduction::Equilibrated);
        if attempt == 0 {
            truth.copy_from_slice(instance.values);
            sound = health.lane(0) > LEAST_HEALTH && truth.iter().all(|value| value.lane(0).is_finite());
            state.healthy = sound && health.lane(0) > DEGENERATE;
        }
        let scratch = (&mut *roots, &mut *memory.vectors, &mut *memory.intervals);
        let accounted = state.attempt(plan, &mut instance, health, truth, scratch, attempt == 0);
        // Two close roots may turn complex under a perturbation, but then stay real under its opposite.
        let shown = accounted && (size == 0.0 || (size < 0.0 && last_accounted));
        last_accounted = accounted;
        // No instance has more isolated solutions than a generic one.
        complete = (sound && shown) || state.count == plan.max_solutions;
        if complete {
            break;
        }
    }
    let trusted = complete && (plan.has_multiple_roots || !state.singular);
    state.found.deliver(0, if trusted { Verdict::Rescued } else { Verdict::Suspect }, out);
}

fn largest(values: &[Wide]) -> f64 {
    values.iter().map(|value| value.lane(0).abs()).fold(0.0, f64::max)
}

/// Moves each parameter by about `size` of itself. A zero moves as well, by as much as a 1 or the largest one.
fn perturb(params: &[Wide], size: f64, direction: usize, out: &mut [Wide]) {
    let floor = largest(params).min(1.0);
    for (index, (moved, &value)) in out.iter_mut().zip(params).enumerate() {
        let noise = 2.0 * (irregular(PERTURBATIONS.len() * index + direction) - 1.0);
        *moved = value + Wide::splat(size * noise * (value.lane(0).abs() + floor));
    }
}

/// What came of the starts of one attempt.
#[derive(Default)]
struct Tally {
    starts: usize,
    /// A bit for each solution that one of them reached.
    reached: [u64; 16],
    /// Whether one reached none.
    unexplained: bool,
}

struct State<'a> {
    found: Found<'a>,
    /// The unknowns of each solution so far.
    points: &'a mut [Wide],
    count: usize,
    /// Whether the template holds on the true instance by more than its rounding. Its solutions are then isolated.
    healthy: bool,
    /// Whether a multiple solution was met.
    singular: bool,
    /// A singular point beyond this is a root at infinity.
    horizon: f64,
}

impl State<'_> {
    /// Returns whether the real eigenvalues are known for sure, and each gave a solution of its own.
    fn attempt(
        &mut self,
        plan: &Plan,
        instance: &mut Instance<Wide>,
        health: Wide,
        truth: &[Wide],
        (scratch, vectors, intervals): (&mut [Wide], &mut [Wide], &mut [Interval]),
        exact: bool,
    ) -> bool {
        instance.find_polynomial(plan, vectors, BALANCING_SWEEPS);
        let assessment = instance.assess(plan, health);
        if !assessment.total_error.less(Wide::splat(if exact { LARGEST_TOLERANCE } else { 1e-3 })) {
            return false;
        }
        let (coefficients, values) = (&instance.polynomial[plan.zero_eigenvalues..], &*instance.values);
        let (error, unit) = (assessment.total_error, assessment.unit);
        let mut sure = assessment.clear_of_zero && error.lane(0) < LARGEST_TOLERANCE;
        let (roots, intervals): (&[Wide], &[Interval]) = if plan.has_multiple_roots {
            (multiple::distinct_roots(coefficients, error.lane(0), scratch, vectors, intervals), &[])
        } else {
            let resolution = Wide::splat(if exact { EXTENDED_RESOLUTION } else { 1e-13 });
            let polynomials = Polynomials {
                coefficients,
                tolerance: error,
                resolution,
                floor: 0.0,
                instances: 1,
                region: Region::Line,
            };
            let isolated = isolate(&polynomials, vectors, intervals);
            sure &= isolated.doubts == 0;
            (&[], &intervals[..isolated.count])
        };

        let (mut polisher, mut fixed) = (Polisher::new(plan, vectors), FixedRoots::of(plan));
        let mut tally = Tally::default();
        for &root in roots {
            self.follow_branches(&mut polisher, values, Some(root * unit), truth, &mut tally);
        }
        for interval in intervals.chunks(1) {
            let root = refine(coefficients, &Lanes::of(interval, 1), polisher.matrix);
            self.follow_branches(&mut polisher, values, Some(root * unit), truth, &mut tally);
        }
        while let Some(eigenvalue) = fixed.next() {
            self.follow_branches(&mut polisher, values, eigenvalue, truth, &mut tally);
        }
        let Tally { starts, reached, unexplained } = tally;
        let distinct = reached.iter().map(|word| word.count_ones() as usize).sum::<usize>() == starts;
        let accounted = match plan.has_false_roots {
            true => {
                plan.has_multiple_roots
                    || (self.found.adds_up(0) && starts <= self.count + plan.false_starts())
            }
            false => !unexplained && (distinct || plan.has_multiple_roots),
        };
        sure && accounted
    }

    /// Follows each real point that an eigenvalue stands for, or without one the origin.
    fn follow_branches(
        &mut self,
        polisher: &mut Polisher<Plan, Wide>,
        values: &[Wide],
        eigenvalue: Option<Wide>,
        truth: &[Wide],
        tally: &mut Tally,
    ) {
        let origin = polisher.model.branches();
        let mut branches = origin..origin + 1;
        if let Some(eigenvalue) = eigenvalue {
            polisher.substitute(values, eigenvalue);
            branches = 0..origin;
        }
        let is_exact = eigenvalue.is_none() && polisher.model.origin_is_multiple;
        for branch in branches {
            if !polisher.start(if is_exact { truth } else { values }, branch) {
                continue;
            }
            tally.starts += 1;
            let reached = match is_exact {
                true => polisher.is_allowed(truth).then(|| self.add(polisher, truth, false)).flatten(),
                false => self.follow(polisher, truth),
            };
            match reached {
                Some(index) => tally.reached[index / 64 % 16] |= 1 << (index % 64),
                None => tally.unexplained = true,
            }
        }
    }

    /// Runs Newton's method from the polisher's point, and returns the number of the solution that it reaches.
    fn follow(&mut self, polisher: &mut Polisher<Plan, Wide>, truth: &[Wide]) -> Option<usize> {
        let (mut previous, mut stalls): (f64, usize) = (f64::INFINITY, 0);
        for _ in 0..NEWTON_STEPS {
            let residual = weigh(polisher, truth);
            let step = polisher.solve_step(false);
            let size = step.size.lane(0);
            if step.clearance.lane(0) < 1e-13 {
                return None;
            }
            let converged = step.is_last(1e-10);
            // At a multiple root the step is noise over noise, or shrinks only slowly.
            let multiple = residual < ROUNDING && !converged && (size.is_nan() || size >= 1e6 * residual);
            // Far out, the Jacobian of a simple root cancels too. At infinity it cancels to the last digit.
            let remote = largest(polisher.point) > self.horizon;
            let cancels = step.cancellation.lane(0) > if remote { 1e25 } else { 1e13 };
            if multiple || (converged && (size > 0.1 * previous || cancels)) {
                if remote {
                    return None;
                }
                self.singular = true;
                if !(self.healthy && step.clearance.lane(0) > 1e-6) {
                    return None;
                }
                if polisher.model.has_multiple_roots {
                    let unknowns = polisher.point.len();
                    creep(polisher, truth, self.points[self.count * unknowns..].get_mut(..unknowns)?, size);
                }
                return self.add(polisher, truth, true);
            }
            stalls += usize::from(size > 0.8 * previous);
            if stalls > 3 || !size.is_finite() {
                return None;
            }
            polisher.advance();
            if converged {
                return self.add(polisher, truth, false);
            }
            previous = size;
        }
        None
    }

    /// Records the polisher's point unless it is known, and returns its number.
    fn add(&mut self, polisher: &mut Polisher<Plan, Wide>, truth: &[Wide], multiple: bool) -> Option<usize> {
        let unknowns = polisher.point.len();
        let (known, free) = self.points.split_at_mut(self.count * unknowns);
        let point = free.get_mut(..unknowns)?;
        point.copy_from_slice(polisher.point);
        for (index, other) in known.chunks_exact(unknowns).enumerate() {
            let gaps = point.iter().zip(other).zip(&*polisher.scales);
            let distance = gaps.map(|((&a, &b), &scale)| ((a - b) / scale).lane(0).abs()).fold(0.0, f64::max);
            if distance < 1e-7 {
                return Some(index);
            }
            if (multiple || self.singular) && distance < 0.1 {
                // Two points are one multiple root if the equations also hold between them.
                for ((middle, &a), &b) in polisher.point.iter_mut().zip(&*point).zip(other) {
                    *middle = (b - a).mul_add(Wide::splat(0.382), a);
                }
                if weigh(polisher, truth) < ROUNDING {
                    return Some(index);
                }
            }
        }
        polisher.point.copy_from_slice(point);
        polisher.record(truth, true, false, &[0; MAX_LANES], &mut self.found);
        self.count += 1;
        Some(self.count - 1)
    }
}

/// Goes on towards a root that is always multiple, from a step of this `size`. Newton's method gains a fixed share each
/// time there, so a step is kept only if the next is shorter.
fn creep(polisher: &mut Polisher<Plan, Wide>, truth: &[Wide], previous: &mut [Wide], mut size: f64) {
    for _ in 0..CREEPING_STEPS {
        if !(1e-14..1e-2).contains(&size) {
            return;
        }
        previous.copy_from_slice(polisher.point);
        polisher.advance();
        let residual = weigh(polisher, truth);
        let next = polisher.solve_step(false).size.lane(0);
        if !(residual < ROUNDING && next < size) {
            return polisher.point.copy_from_slice(previous);
        }
        size = next;
    }
}

/// Evaluates the equations and scales each by the size of its terms, which unlike its gradient does not
/// vanish at a singular point. Returns the largest scaled value.
fn weigh(polisher: &mut Polisher<Plan, Wide>, truth: &[Wide]) -> f64 {
    polisher.evaluate(truth);
    let (plan, width) = (polisher.model, polisher.point.len() + 1);
    let (rows, sizes) = polisher.matrix.split_at_mut(plan.equations.outputs.len());
    plan.equations.magnitudes(truth, polisher.scales, sizes, polisher.registers);
    let mut residual: f64 = 0.0;
    for (row, sizes) in
        rows.chunks_exact_mut(width).zip(sizes.chunks_exact(width)).take(plan.equation_count())
    {
        let weight = (sizes[width - 1] + reach(row, polisher.scales)).recip();
        row.iter_mut().for_each(|value| *value = *value * weight);
        residual += row[width - 1].lane(0).abs();
    }
    residual
}

impl Output for &mut dyn Output {
    fn start(&mut self, count: usize, verdict: Verdict) {
        (**self).start(count, verdict);
    }

    fn set(&mut self, index: usize, results: &[f64]) {
        (**self).set(index, results);
    }
}
