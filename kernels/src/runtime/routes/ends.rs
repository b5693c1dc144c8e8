//! What the ends of the paths show: which are isolated solutions, and whether there may be others.

use super::homotopy::descent::{STARTS, generic_number};
use super::homotopy::parameter::Segment;
use super::homotopy::passes::neighbours;
use super::homotopy::path::{Homotopy, Paths, floor_of, is_near, is_nearly_real, modulus};
use super::model::{Continuation, Path, Reason, Status};
use super::solutions::{Gathered, Sweep};
use super::tolerances::{ends, newton};

/// From a centre and some points: moves each within its hyperplane around the centre, and returns the residuals.
type Descent<'a> = dyn Fn(&[[f64; 2]], &mut [[f64; 2]]) -> [f64; STARTS] + 'a;

/// Of a point, which it overwrites.
type Test<'a> = dyn Fn(&mut [[f64; 2]]) -> bool + 'a;

/// The ends of an instance's paths, with the means to look around them.
pub(super) struct Ends<'a> {
    pub segment: &'a Segment<'a, Continuation<'a>>,
    pub paths: &'a Paths<'a>,
    /// Room for [`STARTS`] points.
    pub probes: &'a mut [[f64; 2]],
    pub descend: &'a Descent<'a>,
    /// Tells a simple root from a multiple one. None if no two paths can end together.
    pub is_simple: Option<&'a Test<'a>>,
    /// The gravest reason to suspect the answer.
    pub doubt: Option<Reason>,
}

impl Ends<'_> {
    /// Adds every end that is an isolated solution.
    pub(super) fn gather(&mut self, solutions: &mut Gathered) {
        for sweep in [Sweep::Exact, Sweep::Rounded] {
            for (index, path) in self.paths.states.iter().enumerate() {
                let point = self.paths.point(index);
                let segment = self.segment;
                let images = |element: usize| {
                    (0..).zip(point).map(move |(unknown, &value)| segment.image(element, unknown, value))
                };
                if !matches!(path.status, Status::Regular | Status::Singular) {
                    continue;
                }
                let is_singular =
                    path.least_pivot < ends::SINGULAR_PIVOT || self.is_shared_and_multiple(index);
                let is_wanted = (0..self.segment.orbit())
                    .any(|element| solutions.is_wanted(sweep, path, images(element)));
                // An end that is not wanted may still show a curve.
                let is_examined = is_singular && (is_wanted || sweep == Sweep::Exact);
                if (is_examined && !self.is_isolated(index, solutions)) || !is_wanted {
                    continue;
                }
                let is_pair = || neighbours(self.segment, self.paths, index, ends::NEARLY_REAL) <= 1;
                for element in 0..self.segment.orbit() {
                    let is_added = solutions.add(sweep, path, &is_pair, images(element));
                    if !is_added && solutions.is_close_call(sweep, path, images(element)) {
                        self.suspect(Reason::IllConditioned);
                    }
                }
            }
        }
        if self.paths.states.iter().any(|path| path.status == Status::Lost) {
            self.suspect(Reason::IllConditioned);
        }
    }

    pub(super) fn are_regular(&self) -> bool {
        self.paths
            .states
            .iter()
            .all(|path| path.status == Status::Regular && path.least_pivot >= ends::SINGULAR_PIVOT)
    }

    /// Looks anywhere. Where paths leave the domain, there may be a curve that none of them reaches.
    pub(super) fn has_any_curve(&mut self, solutions: &mut Gathered) -> bool {
        self.has_curve(&[[0.0; 2]; u8::MAX as usize][..self.segment.shape().unknowns], 1.0, solutions)
    }

    fn suspect(&mut self, reason: Reason) {
        self.doubt = Some(self.doubt.map_or(reason, |other| other.min(reason)));
    }

    /// Where a whole row of the Jacobian vanishes, the scaled pivots do not show a multiple root. At a simple root that two
    /// paths share, one of them has jumped.
    fn is_shared_and_multiple(&mut self, index: usize) -> bool {
        let is_shared = |_: &&Test| neighbours(self.segment, self.paths, index, ends::SAME) > 0;
        let (Some(is_simple), point) = (self.is_simple.filter(is_shared), self.paths.point(index)) else {
            return false;
        };
        self.probes[..point.len()].copy_from_slice(point);
        let has_jumped = is_simple(&mut self.probes[..point.len()]);
        if has_jumped {
            self.suspect(Reason::IllConditioned);
        }
        !has_jumped
    }

    /// Of an end with a singular Jacobian: whether it is clear of the guards and on no curve.
    fn is_isolated(&mut self, index: usize, solutions: &mut Gathered) -> bool {
        let (path, point) = (self.paths.states[index], self.paths.point(index));
        if solutions.evaluator.fit(point.iter().copied()).clearance < newton::CLEARANCE + path.radius
            || self.has_curve(point, ends::CURVE_DISTANCE, solutions)
        {
            return false;
        }
        // A path that the precision failed so far from its end may belong to any solution of a cluster, or to none.
        if path.radius > ends::LARGEST_RADIUS
            && is_nearly_real(&point[..solutions.own_unknowns()], path.radius)
        {
            self.suspect(Reason::IllConditioned);
            return false;
        }
        // As many paths end at an isolated solution as its multiplicity says.
        if path.status == Status::Singular && neighbours(self.segment, self.paths, index, ends::CLUSTER) == 0
        {
            self.suspect(Reason::IllConditioned);
        }
        true
    }

    /// A curve of solutions through the `centre` meets hyperplanes at a relative `distance` from it. An isolated
    /// solution does not.
    fn has_curve(&mut self, centre: &[[f64; 2]], distance: f64, solutions: &mut Gathered) -> bool {
        let extent = |point: &[[f64; 2]]| point.iter().copied().map(modulus).fold(0.0, f64::max);
        let floor = if extent(centre) == 0.0 { 1.0 } else { floor_of(centre) };
        for (index, probe) in self.probes.iter_mut().enumerate() {
            let (middle, direction) = (centre[index % centre.len()], generic_number(index));
            *probe = [0, 1].map(|part| middle[part] + distance * (modulus(middle) + floor) * direction[part]);
        }
        let remote = ends::REMOTE * solutions.evaluator.scale();
        let residuals = (self.descend)(centre, self.probes);
        if residuals.iter().all(|residual| residual.is_nan()) && extent(centre) < remote {
            self.suspect(Reason::Degenerate);
            return true;
        }
        let mut first: Option<&[[f64; 2]]> = None;
        let mut may_hide = false;
        for (probe, residual) in self.probes.chunks_exact(centre.len()).zip(residuals) {
            let fit = solutions.evaluator.fit(probe.iter().copied());
            let is_apart = fit.clearance > ends::CURVE_CLEARANCE
                && extent(probe) < remote
                && !is_near(probe, |unknown| centre[unknown], ends::NEARLY_REAL);
            let is_on_curve = is_apart && fit.error < ends::CURVE_RESIDUAL;
            // On a curve of the tracked equations alone, the others may hold at points that no path ends at.
            may_hide |= is_apart && residual < ends::CURVE_RESIDUAL && fit.error > ends::SURPLUS_RESIDUAL;
            // Where only the multipliers vary, the curve is one solution. Others of its kind may go unseen.
            let own = &probe[..solutions.own_unknowns()];
            if is_on_curve && first.is_some_and(|first| is_near(own, |unknown| first[unknown], ends::SAME)) {
                let path = Path { status: Status::Singular, ..Path::default() };
                solutions.add(Sweep::Exact, &path, &|| false, probe.iter().copied());
            }
            first = first.or(is_on_curve.then_some(probe));
        }
        let is_found = first.is_some();
        if is_found {
            self.suspect(Reason::NotIsolated);
        } else if may_hide && extent(centre) > 0.0 {
            self.suspect(Reason::Degenerate);
        }
        is_found
    }
}
