//! Runs an algebraic solver until its answer passes the checks.

use nalgebra::{Vector2, Vector3};

use super::critical::{Critical, CriticalSet, Proposal};
use super::instance::Instance;
use super::normalised::Normalised;
use super::{gb, hc};
use crate::answer::Optimum;
use crate::{CriticalKind, Error, Solver, homotopy, tilt};

/// A way to propose all real critical points.
pub struct Algebraic {
    pub solver: Solver,
    pub max_views: usize,
    attempts: usize,
    propose: fn(&Normalised, usize) -> Proposal,
}

pub const GB: Algebraic = Algebraic {
    solver: Solver::Gb,
    max_views: gb::MAX_VIEWS,
    attempts: tilt::ATTEMPTS,
    propose: gb::propose,
};

pub const HC: Algebraic = Algebraic {
    solver: Solver::Hc,
    max_views: homotopy::MAX_VIEWS,
    attempts: homotopy::ATTEMPTS,
    propose: hc::propose,
};

impl Algebraic {
    /// The lowest critical point.
    pub fn optimum(&self, instance: &Instance) -> Result<Optimum<Vector3<f64>>, Error> {
        let (found, global) = self.run(instance, self.prover(instance))?;
        let lowest = found.points.first().ok_or(Error::NoSolution { solver: self.solver })?;
        Ok(instance.optimum(&lowest.x, self.solver, global))
    }

    /// All real critical points, and whether the lowest is proved to be the optimum.
    pub fn critical_points<'a>(&self, instance: &'a Instance) -> Result<(CriticalSet<'a>, bool), Error> {
        let (mut is_proved, mut global) = (self.prover(instance), false);
        let (found, _) = self.run(instance, |found, complete| {
            global = global || is_proved(found, complete);
            global && complete && found.morse_count_holds()
        })?;
        Ok((found, global))
    }

    /// Tells whether the lowest point of a set is the optimum, given whether a solve was complete.
    fn prover(&self, instance: &Instance) -> impl FnMut(&CriticalSet, bool) -> bool {
        // Continuation accounts for every complex root. A template only says that it saw nothing amiss.
        let counts_roots = self.solver == Solver::Hc;
        let mut subdivided = f64::NAN;
        move |found, complete| {
            let Some(&Critical { x, cost, kind: CriticalKind::Minimum }) = found.points.first() else {
                return false;
            };
            instance.certifies(&x, cost)
                || (counts_roots && complete && found.morse_count_holds_below_minimum())
                || (std::mem::replace(&mut subdivided, cost) != cost && instance.has_nothing_below(&x))
        }
    }

    /// Pools the points of successive attempts until `suffices`, which is told whether any was complete.
    fn run<'a>(
        &self,
        instance: &'a Instance,
        mut suffices: impl FnMut(&CriticalSet, bool) -> bool,
    ) -> Result<(CriticalSet<'a>, bool), Error> {
        let views = instance.views();
        if views > self.max_views {
            return Err(Error::TooManyViews { solver: self.solver, views, limit: self.max_views });
        }
        let (mut found, mut complete) = (CriticalSet::new(instance), false);
        for attempt in 0..self.attempts {
            let Proposal { mut points, complete: this_complete } = self.attempt(instance, attempt);
            complete |= this_complete;
            points.retain(|&x| !found.polish_and_add(x));
            if suffices(&found, complete) {
                return Ok((found, true));
            }
            // A rough point that Newton's method cannot polish may still lie above the optimum.
            for x in points {
                found.polish_and_add(instance.descend(x).x);
            }
            if suffices(&found, complete) {
                return Ok((found, true));
            }
        }
        Ok((found, false))
    }

    /// One run of the solver, with its points as offsets in the instance's image.
    fn attempt(&self, instance: &Instance, attempt: usize) -> Proposal {
        // What is badly scaled in one image is often fine in another.
        let posed = instance.anchored_at(attempt % instance.views());
        let cost = Normalised::new(&posed);
        // Merging hides the slivers between nearly equal poles, so the last attempt does without.
        let cost = if attempt + 1 < self.attempts { cost.merged() } else { cost };
        let mut proposal = if cost.terms.is_empty() {
            Proposal { points: vec![Vector2::zeros()], complete: true }
        } else {
            (self.propose)(&cost, attempt)
        };
        proposal.points.iter_mut().for_each(|x| *x = instance.offset_from(&posed.chart, &cost.offset(x)));
        proposal
    }
}
