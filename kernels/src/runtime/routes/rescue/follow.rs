//! The solutions that the rescue gathers, by Newton's method in extended precision from one start at a time.

use super::super::linalg::overdetermined::sensitivity;
use super::super::model::Plan;
use super::super::refine::found::Found;
use super::super::refine::polish::Polisher;
use super::super::scalar::{MAX_LANES, Number, Real};
use super::Extended;

const NEWTON_STEPS: usize = 30;
/// Enough for ten digits of a tenfold root.
const CREEPING_STEPS: usize = 220;
/// A relative residual that the rounding of the input explains.
const ROUNDING: f64 = 2e-15;
/// A start this close to its solution, relatively, shows that its eigenvalue was accurate.
const NEAR: f64 = 1e-4;

/// A set of solutions, by their numbers.
#[derive(Default)]
struct Marks([u64; 16]);

impl Marks {
    fn insert(&mut self, index: usize) {
        self.0[index / 64 % 16] |= 1 << (index % 64);
    }

    fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// What came of the starts of one attempt.
#[derive(Default)]
pub(crate) struct Tally {
    starts: usize,
    reached: Marks,
    /// The solutions that had a start [`NEAR`] them.
    near: Marks,
    /// Whether a start reached none.
    unexplained: bool,
}

pub(crate) struct Solutions<'a> {
    pub found: Found<'a>,
    /// The unknowns of each one so far.
    pub points: &'a mut [Extended],
    pub count: usize,
    /// Whether the template holds on the true instance, as far as extended precision shows.
    pub sound: bool,
    /// Whether it does so by more than the rounding of the input. The solutions are then isolated.
    pub healthy: bool,
    /// Whether a multiple solution was met.
    pub singular: bool,
    /// A singular point beyond this is a root at infinity.
    pub horizon: f64,
}

pub(crate) fn largest(values: &[Extended]) -> f64 {
    values.iter().map(|value| value.lane(0).abs()).fold(0.0, f64::max)
}

impl Solutions<'_> {
    /// Whether each start gave a solution of its own, or can have been a spurious root.
    pub(crate) fn account_for(&self, plan: &Plan, tally: &Tally) -> bool {
        match plan.has_spurious_roots {
            true => {
                plan.has_multiple_roots
                    || (self.found.adds_up(0) && tally.starts <= self.count + plan.spurious_starts())
            }
            false => !tally.unexplained && (tally.reached.count() == tally.starts || plan.has_multiple_roots),
        }
    }

    pub(crate) fn all_started_near(&self, tally: &Tally) -> bool {
        tally.near.count() == self.count
    }

    /// Follows each real point that an eigenvalue stands for, or without one the origin.
    pub(crate) fn follow_branches(
        &mut self,
        polisher: &mut Polisher<Plan, Extended>,
        values: &[Extended],
        eigenvalue: Option<Extended>,
        truth: &[Extended],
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
            let mut first_step: f64 = 0.0;
            let reached = match is_exact {
                true => polisher.is_allowed(truth).then(|| self.add(polisher, truth, false)).flatten(),
                false => self.follow(polisher, truth, &mut first_step),
            };
            tally.unexplained |= reached.is_none();
            if let Some(index) = reached {
                tally.reached.insert(index);
                if first_step < NEAR {
                    tally.near.insert(index);
                }
            }
        }
    }

    /// Runs Newton's method from the polisher's point, and returns the number of the solution that it reaches.
    fn follow(
        &mut self,
        polisher: &mut Polisher<Plan, Extended>,
        truth: &[Extended],
        first_step: &mut f64,
    ) -> Option<usize> {
        let (mut previous, mut stalls): (f64, usize) = (f64::INFINITY, 0);
        for iteration in 0..NEWTON_STEPS {
            let residual = weigh(polisher, truth);
            let step = polisher.solve_step(false);
            let size = step.size.lane(0);
            if iteration == 0 {
                *first_step = size;
            }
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
                if !self.sound && has_free_unknown(polisher, truth) {
                    self.singular = true;
                    return None;
                }
                return self.add(polisher, truth, false);
            }
            previous = size;
        }
        None
    }

    /// Records the polisher's point unless it is known, and returns its number.
    fn add(
        &mut self,
        polisher: &mut Polisher<Plan, Extended>,
        truth: &[Extended],
        multiple: bool,
    ) -> Option<usize> {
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
                    *middle = (b - a).mul_add(Extended::splat(0.382), a);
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

/// Whether no equation depends on some unknown at the point. Newton's method converges as usual onto a line of
/// solutions along that axis, since the unknown's column of the Jacobian shrinks as a whole and nothing cancels.
fn has_free_unknown(polisher: &mut Polisher<Plan, Extended>, truth: &[Extended]) -> bool {
    weigh(polisher, truth);
    let rows = polisher.matrix.chunks_exact(polisher.point.len() + 1).take(polisher.model.equation_count());
    let mut scales = polisher.scales.iter().enumerate();
    scales.any(|(column, &scale)| rows.clone().all(|row| (row[column] * scale).lane(0).abs() < ROUNDING))
}

/// Goes on towards a root that is always multiple, from a step of this `size`. Newton's method gains a fixed share each
/// time there, so a step is kept only if the next is shorter.
fn creep(
    polisher: &mut Polisher<Plan, Extended>,
    truth: &[Extended],
    previous: &mut [Extended],
    mut size: f64,
) {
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
fn weigh(polisher: &mut Polisher<Plan, Extended>, truth: &[Extended]) -> f64 {
    polisher.evaluate(truth);
    let (plan, width) = (polisher.model, polisher.point.len() + 1);
    let (rows, sizes) = polisher.matrix.split_at_mut(plan.equations.outputs.len());
    plan.equations.magnitudes(truth, polisher.scales, sizes, polisher.registers);
    let mut residual: f64 = 0.0;
    for (row, sizes) in
        rows.chunks_exact_mut(width).zip(sizes.chunks_exact(width)).take(plan.equation_count())
    {
        let weight = (sizes[width - 1] + sensitivity(row, polisher.scales)).recip();
        row.iter_mut().for_each(|value| *value = *value * weight);
        residual += row[width - 1].lane(0).abs();
    }
    residual
}
