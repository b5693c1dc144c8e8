//! The predictor-corrector loop, with one path in each lane. A lane whose path ends takes the next one.

use super::corrector::{Correction, Corrector};
use super::endgame::Endgame;
use super::model::{Path, Shape, Status, split, total};
use super::path::{Homotopy, Paths, modulus};
use super::predictor::{NODES, Predictor};
use super::scalar::{Complex, MAX_LANES, Real, stage};
use super::tolerances::tracking::{self, Caution};
use super::tolerances::{Precision, endgame};

#[inline(always)]
fn lengths(shape: Shape) -> [usize; 7] {
    let Shape { unknowns, memory, .. } = shape;
    [2 * NODES * unknowns, unknowns, unknowns, unknowns, unknowns, shape.outputs(), memory]
}

/// The complex vectors of scratch memory that [`track`] needs.
pub(crate) fn scratch(shape: Shape) -> usize {
    total(lengths(shape))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The first correction, which gives the first tangent.
    Starting,
    Stepping,
    /// Newton's method goes on at `t = 0`. Until it has converged, the last step may still be taken back.
    Arriving,
}

/// The path in one lane.
#[derive(Clone, Copy)]
struct Lane {
    index: usize,
    stage: Stage,
    /// Of the newest point, and of the one being tried.
    t: f64,
    next: f64,
    /// The relative change at the newest point as `t` falls by a factor e.
    drift: f64,
    /// The error of the prediction, if the last step was rejected.
    rejected: f64,
    /// How often a shorter step did not lower that error, which is then rounding noise.
    strikes: u32,
    steps: u32,
    endgame: Endgame,
}

/// What became of a step.
enum Outcome {
    Accepted,
    Repeat,
    Ended(Status),
}

/// The numbers of one lane after a correction.
struct Trial {
    steps: [f64; 2],
    speed: f64,
    /// By how much the step could have been longer.
    room: f64,
}

impl Lane {
    /// Judges the step, and plans the next.
    #[inline(always)]
    fn judge(
        &mut self,
        Trial { steps: [first, second], speed, room }: Trial,
        caution: &Caution,
        noise: f64,
    ) -> Outcome {
        let contracts =
            first < noise || (second < caution.contraction * first && first < caution.largest_error);
        let length = self.t - self.next;
        self.steps += 1;
        if self.steps > tracking::MOST_STEPS
            || (!contracts && (self.stage == Stage::Starting || self.t == 0.0))
        {
            return Outcome::Ended(self.endgame.conclude(self.t, self.drift));
        }
        if !contracts {
            self.strikes += u32::from(first < tracking::LARGEST_NOISE && first > 0.5 * self.rejected);
            // A NaN takes the strongest cut.
            let cut = if room > tracking::STEP_RATIOS[0] { room.min(0.5) } else { tracking::STEP_RATIOS[0] };
            (self.stage, self.rejected, self.next) = (Stage::Stepping, first, self.t - cut * length);
            let is_stalled = self.strikes > tracking::MOST_STRIKES || self.next == self.t;
            return if is_stalled {
                Outcome::Ended(self.endgame.conclude(self.t, self.drift))
            } else {
                Outcome::Repeat
            };
        }
        if self.next == 0.0 {
            let is_done = self.stage == Stage::Arriving && second < noise;
            self.stage = Stage::Arriving;
            return if is_done { Outcome::Ended(Status::Regular) } else { Outcome::Repeat };
        }
        let length = match self.stage {
            Stage::Starting => caution.first_change / speed,
            _ => length * room.clamp(tracking::STEP_RATIOS[0], tracking::STEP_RATIOS[1]),
        };
        (self.stage, self.t, self.drift, self.rejected) =
            (Stage::Stepping, self.next, self.next * speed, f64::INFINITY);
        self.next = if tracking::LAST_STRETCH * length < self.t { self.t - length } else { 0.0 };
        Outcome::Accepted
    }
}

/// Takes each path that is [`Status::Pending`] as far as it goes, or until its `t` is below `stop`.
#[inline(never)]
pub(crate) fn track<V: Real>(
    homotopy: &impl Homotopy,
    caution: &Caution,
    stop: f64,
    paths: &mut Paths,
    scratch: &mut [Complex<V>],
) {
    stage!(V, {
        let (shape, noise) = (homotopy.shape(), Precision::of(V::EPSILON).newton_noise);
        let ([nodes, point, step, tangent, scales, rows, memory], _) = split(scratch, lengths(shape));
        let (mut predictor, mut corrector) =
            (Predictor::new(nodes), Corrector { point, step, tangent, scales, rows });
        let mut lanes: [Option<Lane>; MAX_LANES] = [None; MAX_LANES];
        let mut waiting = 0..paths.states.len();
        homotopy.prepare(memory);
        loop {
            let (mut times, mut arriving, mut is_near_end) = ([1.0; MAX_LANES], [0.0; MAX_LANES], false);
            for (position, slot) in lanes[..V::LANES].iter_mut().enumerate() {
                if slot.is_none()
                    && let Some(index) = waiting.find(|&index| paths.states[index].status == Status::Pending)
                {
                    predictor.start(position, paths.point(index));
                    *slot = Some(start(index, paths.states[index].t, homotopy.end()));
                }
                if let Some(lane) = slot {
                    (times[position], arriving[position]) =
                        (lane.next, f64::from(lane.stage == Stage::Arriving));
                    is_near_end |= lane.stage == Stage::Arriving;
                }
            }
            if lanes[..V::LANES].iter().all(Option::is_none) {
                return;
            }
            let (t, stepping) = (V::from_lanes(&times), V::from_lanes(&arriving).less(V::splat(0.5)));
            predictor.predict(t, stepping, corrector.point);
            corrector.measure(
                predictor.newest().0,
                V::select(stepping, V::splat(1.0), V::splat(tracking::ARRIVAL_SHARE)),
            );
            homotopy.move_to(t, memory);
            let Correction { steps, speed, least_pivot } = corrector.correct(
                homotopy,
                memory,
                caution.equilibrates || is_near_end,
                caution.is_componentwise,
            );
            // The error of a prediction grows about as the fourth power of the newest step.
            let contraction = (steps[1] - V::splat(noise)) / (steps[0] + V::splat(noise));
            let excess =
                (contraction / V::splat(caution.contraction)).max(steps[0] / V::splat(caution.largest_error));
            let room = (V::splat(tracking::AIM) / (excess + V::splat(noise))).sqrt().sqrt();

            let mut accepted = [0.0; MAX_LANES];
            for (position, slot) in lanes[..V::LANES].iter_mut().enumerate() {
                let Some(lane) = slot else { continue };
                let steps = [steps[0].lane(position), steps[1].lane(position)];
                let trial = Trial { steps, speed: speed.lane(position), room: room.lane(position) };
                let status = match lane.judge(trial, caution, noise) {
                    Outcome::Repeat => continue,
                    Outcome::Ended(status) => status,
                    Outcome::Accepted => {
                        accepted[position] = 1.0;
                        if lane.endgame.wants_checkpoint(lane.t) {
                            let guards = &corrector.rows[shape.outputs() - shape.guards..];
                            checkpoint(lane, position, corrector.point, guards);
                        }
                        let Some(status) = lane
                            .endgame
                            .decide(lane.t, lane.drift)
                            .or((lane.t < stop).then_some(Status::Lost))
                        else {
                            continue;
                        };
                        status
                    }
                };
                let (point, doubt) = match (status, accepted[position] == 1.0) {
                    (Status::Regular, _) => (&*corrector.point, &*corrector.step),
                    (_, true) => (&*corrector.point, &*corrector.tangent),
                    (_, false) => predictor.newest(),
                };
                finish(lane, position, (status, least_pivot.lane(position)), (point, doubt), paths);
                let floor = noise * homotopy.horizon() * extent(predictor.newest().0, position);
                if status == Status::Regular && extent(point, position) < floor {
                    end_at_origin::<V>(lane.index, paths);
                }
                *slot = None;
            }
            predictor.push(&accepted, t, corrector.point, corrector.tangent);
        }
    })
}

fn start(index: usize, t: f64, end: f64) -> Lane {
    let (drift, rejected, endgame) = (f64::INFINITY, f64::INFINITY, Endgame::new(end));
    Lane { index, stage: Stage::Starting, t, next: t, drift, rejected, strikes: 0, steps: 0, endgame }
}

fn checkpoint<V: Real>(lane: &mut Lane, position: usize, point: &[Complex<V>], guards: &[Complex<V>]) {
    let size = |value: &Complex<V>| libm::hypot(value.re.lane(position), value.im.lane(position));
    lane.endgame
        .record(lane.t, &mut point.iter().map(size).chain(guards.iter().map(|guard| size(guard).recip())));
}

fn extent<V: Real>(point: &[Complex<V>], position: usize) -> f64 {
    point.iter().map(|value| modulus(value.lane(position))).sum()
}

/// For an end that is within the rounding noise of the point before it. Only double-double arithmetic has the last word.
fn end_at_origin<V: Real>(index: usize, paths: &mut Paths) {
    let unknowns = paths.point(index).len();
    paths.points[index * unknowns..][..unknowns].fill([0.0; 2]);
    if V::EPSILON >= f64::EPSILON / 2.0 {
        paths.states[index].least_pivot = 0.0;
    }
}

/// Stores the end of a path. The `doubt` is its last Newton step if it is regular, and otherwise its tangent.
fn finish<V: Real>(
    lane: &Lane,
    position: usize,
    (status, least_pivot): (Status, f64),
    (point, doubt): (&[Complex<V>], &[Complex<V>]),
    paths: &mut Paths,
) {
    let (t, least_pivot, margin) = match status {
        Status::Regular => (0.0, least_pivot, 1.0 / endgame::DIVERGENCE),
        Status::Singular => (lane.t, 0.0, lane.t / endgame::DIVERGENCE),
        _ => (lane.t, 0.0, 0.0),
    };
    let radius = if status == Status::Singular { lane.drift / endgame::DIVERGENCE } else { 0.0 };
    let steps = paths.states[lane.index].steps + lane.steps;
    paths.states[lane.index] = Path { status, t, least_pivot, radius, steps, is_marked: false };
    for ((stored, value), doubt) in paths.points[lane.index * point.len()..].iter_mut().zip(point).zip(doubt)
    {
        // An unknown that cannot be told from zero is zero, since no relative test would show that later.
        let is_zero = modulus(value.lane(position)) < margin * modulus(doubt.lane(position));
        *stored = if is_zero { [0.0; 2] } else { value.lane(position) };
    }
}
