//! Where a path is going that Newton's method cannot finish.
//!
//! Near `t = 0`, each unknown and guard behaves as a power of `t`. A path leaves the problem's domain if an unknown has
//! a negative one or a guard a positive one, and otherwise tends to a singular solution. The tracker goes on in ever
//! shorter steps until one of the two is plain, or its precision is used up.

use super::model::Status;
use super::tolerances::endgame;

/// The growth of a path's size, between checkpoints in `t`.
#[derive(Clone, Copy)]
pub(super) struct Endgame {
    /// See [`Homotopy::end`](super::path::Homotopy::end).
    end: f64,
    /// The `t` of the last checkpoint, and the logarithm of the size there.
    checkpoint: Option<(f64, f64)>,
    /// The power of `1 / t` that the size grew as, up to that checkpoint.
    growth: Option<f64>,
    /// The sum of the moduli there.
    extent: f64,
    /// The same at the first checkpoint.
    first_extent: f64,
}

impl Endgame {
    pub(super) fn new(end: f64) -> Self {
        Self { end, checkpoint: None, growth: None, extent: 1.0, first_extent: 1.0 }
    }

    #[inline(always)]
    pub(super) fn wants_checkpoint(&self, t: f64) -> bool {
        t < self.checkpoint.map_or(endgame::START, |(last, _)| last / endgame::CHECKPOINT_RATIO)
    }

    /// From the moduli of the unknowns, and the reciprocals of those of the guards.
    pub(super) fn record(&mut self, t: f64, moduli: &mut dyn Iterator<Item = f64>) {
        let size: f64;
        (size, self.extent) =
            moduli.fold((0.0, 0.0), |(size, sum), each| (size + libm::log1p(each), sum + each));
        self.first_extent = self.checkpoint.map_or(self.extent, |_| self.first_extent);
        self.growth = self.checkpoint.map(|(last, before)| (size - before) / libm::log(last / t));
        self.checkpoint = Some((t, size));
    }

    /// The end of a path that could go on, if that is plain. `drift` is its relative change as `t` falls by a factor e.
    #[inline(always)]
    pub(super) fn decide(&self, t: f64, drift: f64) -> Option<Status> {
        if t > self.end {
            return None;
        }
        match self.growth? > endgame::DIVERGENCE {
            true => self.has_grown().then_some(Status::Diverged),
            false => self.is_within(drift, endgame::CONVERGED).then_some(Status::Singular),
        }
    }

    /// Near a curve of solutions, a path may wander for long and go nowhere.
    fn has_grown(&self) -> bool {
        self.extent > (endgame::LEAST_GROWTH * self.first_extent).min(endgame::LARGE_EXTENT)
    }

    /// On the way to the origin, the relative drift never falls, but the absolute one does.
    fn is_within(&self, drift: f64, tolerance: f64) -> bool {
        drift * self.extent.min(1.0) < tolerance
    }

    /// The end of a path that cannot go on.
    pub(super) fn conclude(&self, t: f64, drift: f64) -> Status {
        let (earliest, factor) = endgame::EARLY_STALL;
        let is_late = t < endgame::LATEST_STALL || (t < earliest && self.extent > factor * self.first_extent);
        match self.growth {
            Some(growth) if growth > endgame::DIVERGENCE && is_late && self.has_grown() => Status::Diverged,
            Some(growth)
                if growth <= endgame::DIVERGENCE && self.is_within(drift, endgame::STALLED_DRIFT) =>
            {
                Status::Singular
            }
            _ => Status::Lost,
        }
    }
}
