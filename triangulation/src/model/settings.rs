//! The choices a caller of [`improve`](super::improve) can make.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Depths, Plane};
use crate::Options;

/// Where the planes come from, and which points go onto them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Procedure {
    /// Detects planes, and moves a point only if it and its neighbours scatter about one no more than
    /// the image noise explains.
    #[default]
    Detect,
    /// Takes these planes as they are. One that lists no points gets them as in [`Procedure::Detect`].
    /// A listed point is moved unless it is off the plane both by the threshold and by its noise.
    Known(Vec<Plane>),
    /// The procedure of Hrubý and Shehu: groups from each depth map in turn, a plane for each group, and
    /// the hybrid rule. With no depth maps, the groups come from the model's own depths.
    Paper(Vec<Depths>),
}

/// Settings of [`improve`](super::improve). The default is [`Procedure::Detect`], seed 0 and 5 px.
#[derive(Clone)]
pub struct Settings<'a> {
    pub(super) procedure: Procedure,
    pub(super) seed: u64,
    pub(super) threshold: f64,
    listener: Listener<'a>,
}

type Listener<'a> = &'a (dyn Fn(&str, f64) + Sync);

impl Default for Settings<'_> {
    fn default() -> Self {
        let threshold = Options::DEFAULT_THRESHOLD;
        Self { procedure: Procedure::default(), seed: 0, threshold, listener: &|_, _| {} }
    }
}

impl<'a> Settings<'a> {
    /// Sets the procedure.
    #[must_use]
    pub fn procedure(self, procedure: Procedure) -> Self {
        Self { procedure, ..self }
    }

    /// Sets the seed of RANSAC. The result does not depend on the number of threads.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the hybrid rule's limit on the reprojection error in any view, in pixels.
    /// [`Procedure::Detect`] does not use it.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Has `listener` called now and then, from any thread, with what is being done and the share of it
    /// that is finished.
    #[must_use]
    pub fn progress(self, listener: &'a (dyn Fn(&str, f64) + Sync)) -> Self {
        Self { listener, ..self }
    }

    pub(super) fn stage(&self, name: &'static str, steps: usize) -> Stage<'a> {
        (self.listener)(name, 0.0);
        Stage { name, steps, done: AtomicUsize::new(0), listener: self.listener }
    }
}

impl fmt::Debug for Settings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("procedure", &self.procedure)
            .field("seed", &self.seed)
            .field("threshold", &self.threshold)
            .finish_non_exhaustive()
    }
}

/// Counts the steps of one part of the work for the listener.
pub(super) struct Stage<'a> {
    name: &'static str,
    steps: usize,
    done: AtomicUsize,
    listener: Listener<'a>,
}

impl Stage<'_> {
    pub fn tick(&self) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        if done.is_multiple_of(self.steps / 200 + 1) {
            (self.listener)(self.name, done as f64 / self.steps as f64);
        }
    }
}
