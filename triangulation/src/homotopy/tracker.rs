//! The predictor-corrector tracker. Each vector lane follows its own path with its own step, and takes
//! the next path when it is done. Nothing is allocated.

use pulp::{Arch, Simd, WithSimd};

use super::family::Point;
use super::lanes::{MAX_LANES, Pairs, Reals};
use super::segment::{Measures, Segment};

/// How carefully to track.
#[derive(Clone, Copy)]
pub struct Care {
    /// The prediction error that steps aim at, relative to the distance from poles and from other paths.
    pub aim: f64,
    /// In the end zone, a path this near to a pole or to infinity is taken to diverge.
    pub divergence: f64,
}

impl Care {
    /// For a first attempt at a target that may be degenerate.
    pub const BRISK: Self = Self { aim: 0.02, divergence: 3e-4 };
    /// For a general target.
    pub const USUAL: Self = Self { aim: 0.02, divergence: 1e-14 };
    /// For a target where another attempt has failed.
    pub const SLOW: Self = Self { aim: 0.004, divergence: 1e-14 };
}

/// A step is taken again when its error is this many times the aim.
const REJECTION_FACTOR: f64 = 4.0;
const FIRST_STRIDE: f64 = 0.1;
const MAX_STEPS: u32 = 1000;
/// Corrections below this relative size are rounding, and say nothing about convergence.
const NOISE: f64 = 1e-8;
/// A path that stops below this `s` has met a pole or another path at the target itself.
const END_ZONE: f64 = 1e-3;
/// Below this `s` the start no longer shows in the coefficients.
const SMALLEST_S: f64 = 1e-15;

/// How a path ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// At a simple root of the target.
    Regular,
    /// Just short of the target, running into a pole or a multiple root. Degenerate rigs have many.
    Singular,
    /// On the way, so that a root may be missing.
    Lost,
}

/// The last point of a path.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub point: Point,
    pub outcome: Outcome,
}

impl Path {
    pub fn starting_at(point: Point) -> Self {
        Self { point, outcome: Outcome::Regular }
    }
}

/// Moves each of `paths` from the start of `segment` to its target.
pub fn track(segment: &Segment, paths: &mut [Path], care: Care) {
    Arch::new().dispatch(Tracking { segment, paths, care });
}

struct Tracking<'a> {
    segment: &'a Segment,
    paths: &'a mut [Path],
    care: Care,
}

impl WithSimd for Tracking<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { segment, paths, care } = self;
        let (mut point, mut velocity) = (Pairs::zeros(simd), Pairs::zeros(simd));
        let (mut s, mut step) = (Reals::splat(simd, 1.0), Reals::splat(simd, 0.0));
        let mut lanes: [Option<Progress>; MAX_LANES] = [None; MAX_LANES];
        let lanes = &mut lanes[..S::F64_LANES];
        let mut waiting = 0..paths.len();
        loop {
            for (lane, slot) in lanes.iter_mut().enumerate() {
                if slot.is_none()
                    && let Some(path) = waiting.next()
                {
                    *slot = Some(Progress::new(path));
                    point.set_lane(lane, paths[path].point);
                    velocity.set_lane(lane, Point::default());
                }
                s.set_lane(lane, slot.map_or(1.0, |progress| progress.s));
                step.set_lane(lane, slot.map_or(0.0, |progress| progress.stride * progress.s));
            }
            if lanes.iter().all(Option::is_none) {
                return;
            }

            let trial = Trial::new(simd, segment, point, velocity, s, step);
            for (lane, slot) in lanes.iter_mut().enumerate() {
                let Some(progress) = slot else { continue };

                if progress.judge(trial.measures.lane(lane), care) {
                    point.set_lane(lane, trial.point.lane(lane));
                    velocity.set_lane(lane, trial.velocity.lane(lane));
                }
                if let Some(outcome) = progress.outcome() {
                    paths[progress.path] = Path { point: point.lane(lane), outcome };
                    *slot = None;
                }
            }
        }
    }
}

/// One step in every lane: a Runge-Kutta prediction and two Newton corrections.
struct Trial<S: Simd> {
    point: Pairs<S>,
    velocity: Pairs<S>,
    measures: Measures<Reals<S>>,
}

impl<S: Simd> Trial<S> {
    #[inline(always)]
    fn new(
        simd: S,
        segment: &Segment,
        point: Pairs<S>,
        velocity: Pairs<S>,
        s: Reals<S>,
        step: Reals<S>,
    ) -> Self {
        let (mut stage, mut mean) = (velocity, velocity * Reals::splat(simd, 1.0 / 6.0));
        for (reach, weight) in [(0.5, 1.0 / 3.0), (0.5, 1.0 / 3.0), (1.0, 1.0 / 6.0)] {
            let part = step * Reals::splat(simd, reach);
            stage = segment.local::<S, false, true>(simd, point + stage * part, s - part).velocity;
            mean = mean + stage * Reals::splat(simd, weight);
        }
        let (predicted, s) = (point + mean * step, s - step);
        let first = segment.local::<S, true, false>(simd, predicted, s).correction;
        let second = segment.local::<S, true, true>(simd, predicted - first, s);
        let point = predicted - first - second.correction;
        let measures = segment.measure(simd, point, s, [first, second.correction]);
        Self { point, velocity: second.velocity, measures }
    }
}

/// The step control of one path.
#[derive(Clone, Copy)]
struct Progress {
    path: usize,
    s: f64,
    /// The next step as a share of `s`: a path to a singularity keeps a steady stride, not a steady step.
    /// The first is zero, to find the velocity.
    stride: f64,
    steps: u32,
    refinements: u32,
    converged: bool,
    diverged: bool,
}

impl Progress {
    fn new(path: usize) -> Self {
        Self { path, s: 1.0, stride: 0.0, steps: 0, refinements: 0, converged: false, diverged: false }
    }

    /// Whether to accept a trial. Sets the next step.
    #[inline(always)]
    fn judge(&mut self, Measures { first, second, nearness }: Measures<f64>, care: Care) -> bool {
        self.steps += 1;
        // The ratio of the corrections is about the prediction's error over the distance to the next path.
        let contraction = if second < NOISE * NOISE { 0.0 } else { second / first };
        let error = (first + contraction).sqrt() / care.aim;
        let accepted = error < REJECTION_FACTOR;
        if self.s == 0.0 {
            self.refinements += 1;
        }

        if accepted {
            self.s -= self.stride * self.s;
            self.converged = self.s == 0.0 && second < NOISE * NOISE;
            self.diverged = self.s > 0.0 && self.s < END_ZONE && nearness * care.divergence.powi(2) > 1.0;
        }
        let growth = if error.is_nan() { 0.0 } else { 1.0 / error.sqrt().sqrt() };
        self.stride = match (self.steps, accepted) {
            (1, _) => FIRST_STRIDE,
            (_, true) => (self.stride * growth.min(2.5)).min(1.0),
            (_, false) => self.stride * growth.clamp(0.25, 0.6),
        };
        accepted
    }

    #[inline(always)]
    fn outcome(&self) -> Option<Outcome> {
        if self.converged {
            return Some(Outcome::Regular);
        }
        let in_end_zone = self.s < END_ZONE;
        let shortest = if in_end_zone { 1e-4 } else { 1e-9 };
        let stuck =
            if self.s == 0.0 { self.refinements >= 2 } else { self.stride < shortest || self.s < SMALLEST_S };
        (stuck || self.diverged || self.steps >= MAX_STEPS).then_some(if in_end_zone {
            Outcome::Singular
        } else {
            Outcome::Lost
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;
    use crate::homotopy::family::Quotient;
    use crate::homotopy::start_system;

    fn three_view_segment() -> (Segment, Vec<Path>) {
        let mut rng = ChaCha8Rng::seed_from_u64(7);
        let start = start_system(3);
        let target = [Quotient::random(&mut rng), Quotient::random(&mut rng)];
        let paths = start.roots.iter().copied().map(Path::starting_at).collect();
        (Segment::new(start.cost.iter().copied(), &target), paths)
    }

    #[test]
    fn tracking_allocates_nothing() {
        let (segment, mut paths) = three_view_segment();
        let counted = allocation_counter::measure(|| track(&segment, &mut paths, Care::USUAL));
        assert_eq!(counted.count_total, 0);
        assert!(paths.iter().all(|path| path.outcome == Outcome::Regular));
    }

    #[test]
    fn vector_and_scalar_code_agree_to_the_bit() {
        let (segment, mut vector) = three_view_segment();
        let mut scalar = vector.clone();
        track(&segment, &mut vector, Care::USUAL);
        Arch::Scalar.dispatch(Tracking { segment: &segment, paths: &mut scalar, care: Care::USUAL });
        assert!(vector.iter().zip(&scalar).all(|(a, b)| a.point == b.point));
    }
}
