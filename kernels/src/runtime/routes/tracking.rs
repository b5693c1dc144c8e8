//! The route by homotopy continuation: the last resort of a template, and the only one of a problem without one.

use super::ends::Ends;
use super::homotopy::descent::{STARTS, descend, generic_number};
use super::homotopy::parameter::{Fixed, Segment};
use super::homotopy::passes::{first_pass, is_simple, later_passes};
use super::homotopy::path::{Homotopy, Paths};
use super::memory::LANES;
use super::model::{Continuation, Input, Memory, Reason, Sizes, Tracker, Workspace, split, total};
use super::refine::backward_error;
use super::run::load;
use super::scalar::{Complex, Extended, Number, Plain, Real, Target};
use super::solutions::{self, Gathered, Solutions};
use super::tolerances::{DEGENERATE_PIVOT_RATIO, ends::ROUNDING, newton::RESIDUAL};

/// How often the variables of a family are looked for from new starts.
const PREIMAGE_ROUNDS: usize = 8;

/// The instance's values, the targets of the slots, and registers.
pub(super) fn value_lengths(tables: &Continuation) -> [usize; 3] {
    [tables.values(), 2 * tables.generic.len(), tables.constants.registers]
}

/// The points of the paths or of another instance, the starts of a descent, and what the ends need.
pub(super) fn number_lengths(tables: &Continuation) -> [usize; 3] {
    let variables = tables.unknowns.max(tables.generic.len() - tables.moving.len());
    [2 * tables.starts.len().max(tables.moving.len()), 2 * STARTS * variables, solutions::scratch(tables)]
}

impl Continuation<'_> {
    /// The memory for an instance and the ends of its paths.
    pub fn sizes(&self) -> Sizes {
        let (values, numbers) = (total(value_lengths(self)), total(number_lengths(self)));
        Sizes { values, vectors: backward_error::scratch(self), intervals: 0, numbers, paths: self.paths() }
    }

    /// The memory for the tracker's steps.
    pub fn tracker_sizes(&self) -> Sizes {
        let charts = self.family.iter().flat_map(|family| family.charts);
        let shapes = charts.map(|(unknowns, program)| Fixed::shape_of(*unknowns, program, self.values()));
        shapes.fold(self.shape().sizes(), |sizes, shape| sizes.max(shape.sizes()))
    }

    /// Both in bytes, at most.
    pub fn bytes(&self) -> usize {
        self.sizes().bytes(2, 2) + self.tracker_sizes().bytes(0, 4 * LANES)
    }
}

/// Computes the values from the parameters among them, and the targets that are values. Returns why it could not.
pub(super) fn prepare(
    tables: &Continuation,
    values: &mut [Extended],
    targets: &mut [[Extended; 2]],
    registers: &mut [Extended],
) -> Option<Reason> {
    let (params, constants) = values.split_at_mut(tables.params);
    tables.constants.run(&*params, &[], constants, registers);
    for (target, &position) in targets.iter_mut().zip(tables.moving) {
        *target = [values[position as usize], Extended::splat(0.0)];
    }
    let has_rank = |check: &Extended| check.lane(0) > DEGENERATE_PIVOT_RATIO * DEGENERATE_PIVOT_RATIO;
    let checks = &values[values.len() - tables.rank_checks..];
    if checks.iter().any(|check| check.lane(0) < 0.0) {
        return Some(Reason::OutsideFamily);
    }
    let is_defined =
        targets.iter().all(|target| target[0].lane(0).is_finite()) && checks.iter().all(has_rank);
    (!is_defined).then_some(Reason::Degenerate)
}

/// Tracks every path, and passes the solutions at their ends to `finish`, with any reason to suspect them.
#[inline(never)]
pub(super) fn solve<I: Target, S: Tracker>(
    tracker: &S,
    wanted: Solutions,
    params: &impl Input,
    finish: &mut dyn FnMut(&mut Gathered, Option<Reason>),
) {
    let tables = tracker.continuation();
    S::Ends::lend(
        || tables.sizes(),
        |memory: Workspace<Extended, Complex<Plain>>| {
            let ([values, targets, registers], _) = split(memory.values, value_lengths(tables));
            let ([points, probes, numbers], _) = split(memory.numbers, number_lengths(tables));
            let (targets, probes) = (targets.as_chunks_mut().0, probes.as_chunks_mut().0);
            load(params, values);
            let undefined = prepare(tables, values, targets, registers);
            let mut found = Gathered::new(tables, wanted, values, memory.vectors, numbers);
            let mut holds_anywhere =
                || found.evaluator.fit((0..tables.unknowns).map(generic_number)).error < ROUNDING;
            if let Some(reason) = undefined.or_else(|| holds_anywhere().then_some(Reason::NotIsolated)) {
                return finish(&mut found, Some(reason));
            }
            let outside =
                find_preimage::<I, S::Steps>(tables, values, &mut targets[tables.moving.len()..], probes);
            let segment = Segment::new(tables, tables.generic, targets);
            if tables.starts.is_empty() || segment.is_out_of_reach() {
                return finish(&mut found, Some(Reason::IllConditioned));
            }
            let points = &mut points.as_chunks_mut().0[..tables.starts.len()];
            let mut paths = Paths { states: &mut memory.paths[..tables.paths()], points };
            let probes = &mut probes[..STARTS * segment.shape().unknowns];
            let descend = &|centre: &[[f64; 2]], points: &mut [[f64; 2]]| {
                descend::<I, S::Steps>(&segment, Some(centre), points)
            };
            // Run from their tables, all solvers of a crate share one copy of the code.
            let (compiled, starts) = (&segment.with_model(tracker), tables.starts);
            match const { S::COMPILED && I::SPECIALISED } {
                true => first_pass::<I, S::Steps>(compiled, starts, &mut paths),
                false => first_pass::<I, S::Steps>(&segment, starts, &mut paths),
            }
            // Paths that end on a curve are the dearest by far, and no care with them would clear the answer.
            let mut ends =
                Ends { segment: &segment, paths: &paths, probes, descend, is_simple: None, doubt: outside };
            let (is_hopeless, doubt) = (!ends.are_regular() && ends.has_any_curve(&mut found), ends.doubt);
            let may_share = match const { S::COMPILED && I::SPECIALISED } {
                _ if is_hopeless => false,
                true => later_passes::<I, S::Steps>(compiled, &segment, starts, &mut paths),
                false => later_passes::<I, S::Steps>(&segment, &segment, starts, &mut paths),
            };
            let test = |point: &mut [[f64; 2]]| is_simple::<I, S::Steps>(&segment, point);
            let is_simple = may_share.then_some(&test as _);
            let mut ends = Ends { segment: &segment, paths: &paths, probes, descend, is_simple, doubt };
            ends.gather(&mut found);
            finish(&mut found, ends.doubt);
        },
    );
}

/// Finds values of the family's variables that give the instance, or as near to it as they can.
fn find_preimage<I: Target, M: Memory>(
    tables: &Continuation,
    values: &[Extended],
    mut targets: &mut [[Extended; 2]],
    probes: &mut [[f64; 2]],
) -> Option<Reason> {
    let mut reason = None;
    for (unknowns, program) in tables.family.iter().flat_map(|family| family.charts) {
        let (chart, points) =
            (Fixed { unknowns: *unknowns, program, values }, &mut probes[..STARTS * unknowns]);
        let (own, mut best) = (targets.split_off_mut(..*unknowns)?, f64::INFINITY);
        own.fill([Extended::splat(0.0); 2]);
        for round in 0..PREIMAGE_ROUNDS {
            for (index, value) in (round * points.len()..).zip(&mut *points) {
                *value = generic_number(index);
            }
            for (residual, point) in
                descend::<I, M>(&chart, None, points).into_iter().zip(points.chunks(*unknowns))
            {
                if residual < best {
                    best = residual;
                    own.iter_mut()
                        .zip(point)
                        .for_each(|(target, value)| *target = value.map(Extended::splat));
                }
            }
            if best < ROUNDING * *unknowns as f64 {
                break;
            }
        }
        reason = reason.or((best > RESIDUAL).then_some(Reason::OutsideFamily));
    }
    reason
}
