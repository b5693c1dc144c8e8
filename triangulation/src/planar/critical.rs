//! The real critical points that algebraic solvers propose, checked on the true cost.

use nalgebra::Vector2;

use super::cells::{regions, same_cell};
use super::chart::fit;
use super::instance::Instance;
use super::newton::{polish, relative_length};
use crate::CriticalKind;

/// Points closer than this, in the squared measure of [`relative_length`], are one.
const SAME_POINT: f64 = 1e-12;

/// What one run of an algebraic solver proposes.
pub struct Proposal {
    /// Approximate real critical points, in the coordinates of the cost that it was given.
    pub points: Vec<Vector2<f64>>,
    /// Whether the solver saw no sign of having missed one.
    pub complete: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Critical {
    pub x: Vector2<f64>,
    pub cost: f64,
    pub kind: CriticalKind,
}

/// Distinct critical points of one instance, lowest first.
pub struct CriticalSet<'a> {
    instance: &'a Instance<'a>,
    pub points: Vec<Critical>,
}

impl<'a> CriticalSet<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, points: Vec::new() }
    }

    /// Adds the critical point near `guess`, and says whether there is one.
    pub fn polish_and_add(&mut self, guess: Vector2<f64>) -> bool {
        let Instance { focal_length, .. } = *self.instance;
        let terms = self.instance.terms();
        let Some((x, hessian)) = polish(terms.clone(), focal_length, guess) else { return false };
        let is_same =
            |known: &Critical| relative_length(terms.clone(), focal_length, &x, &(known.x - x)) < SAME_POINT;
        let cost = fit(terms.clone(), &x).cost;
        if cost.is_finite() && !self.points.iter().any(is_same) {
            let kind = match (hessian.is_positive(), hessian.determinant() > 0.0) {
                (true, _) => CriticalKind::Minimum,
                (false, true) => CriticalKind::Maximum,
                (false, false) => CriticalKind::Saddle,
            };
            self.points
                .insert(self.points.partition_point(|known| known.cost <= cost), Critical { x, cost, kind });
        }
        true
    }

    /// Morse's count, as a check on the solver. The cost rises without bound towards every pole, so in
    /// each cell the minima and maxima outnumber the saddles by one. Only cells that could hold a point
    /// as low as the lowest are counted: a nearly degenerate rig has slivers that no solver resolves.
    pub fn morse_count_holds_below_minimum(&self) -> bool {
        let Some(lowest @ Critical { kind: CriticalKind::Minimum, .. }) = self.points.first() else {
            return false;
        };
        let terms = &self.instance.terms;
        let balances = |inside: &Vector2<f64>| {
            self.points.iter().filter(|point| same_cell(terms, &point.x, inside)).map(index).sum::<isize>()
                == 1
        };
        let regions = regions(terms, lowest.cost, usize::MAX);
        balances(&lowest.x) && regions.is_some_and(|all| all.iter().all(|region| balances(&region.middle())))
    }

    /// Morse's count over all the cells that poles in general position make.
    pub fn morse_count_holds(&self) -> bool {
        let views = self.instance.views() as isize;
        self.points.iter().map(index).sum::<isize>() == 1 + views * (views - 1) / 2
    }
}

fn index(point: &Critical) -> isize {
    if point.kind == CriticalKind::Saddle { -1 } else { 1 }
}
