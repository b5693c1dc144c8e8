//! The solutions at the ends of paths, each once.

use super::homotopy::path::{is_near, is_nearly_real};
use super::model::{Continuation, Output, Path, Reason, Status, Verdict, split, total};
use super::refine::backward_error::Evaluator;
use super::refine::found::{self, Found, Layout};
use super::scalar::{Complex, Extended, Number, Plain, Real};
use super::tolerances::{ends, newton};

/// Which solutions an answer lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solutions {
    /// The real ones, each with the problem's results.
    Real,
    /// All, each with the real and the imaginary part of every declared unknown.
    Complex,
}

/// The ends are gone through twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sweep {
    /// For the solutions of the instance as given.
    Exact,
    /// For complex ones whose real part fits within the rounding of the input: a tangency, unless a real solution
    /// stands for it already.
    Rounded,
}

fn lengths(tables: &Continuation) -> [usize; 3] {
    let most = tables.paths() * tables.orbit() + 1;
    let declared = tables.form.map_or(0, |form| 2 * form.declared.outputs.len());
    [2 * (most + 1) * tables.unknowns, 2 * most, found::scratch(most, &tables.results).max(declared)]
}

/// The plain numbers of scratch memory that [`Gathered`] needs.
pub(super) fn scratch(tables: &Continuation) -> usize {
    total(lengths(tables))
}

pub(super) struct Gathered<'a> {
    tables: &'a Continuation<'a>,
    wanted: Solutions,
    pub evaluator: Evaluator<'a>,
    /// The unknowns of each solution, and then those of a candidate.
    points: &'a mut [[f64; 2]],
    /// For each, how many ends it is the mean of, and the largest [`Path::radius`] among those that are singular.
    clusters: &'a mut [[f64; 2]],
    count: usize,
    /// How many of them the first sweep found.
    exact: usize,
    rows: &'a mut [f64],
}

impl<'a> Gathered<'a> {
    pub(super) fn new(
        tables: &'a Continuation<'a>,
        wanted: Solutions,
        values: &[Extended],
        vectors: &'a mut [Complex<Plain>],
        numbers: &'a mut [f64],
    ) -> Self {
        let ([points, clusters, rows], _) = split(numbers, lengths(tables));
        let (points, clusters) = (points.as_chunks_mut().0, clusters.as_chunks_mut().0);
        let evaluator = Evaluator::new(tables, values, vectors);
        Self { tables, wanted, evaluator, points, clusters, count: 0, exact: 0, rows }
    }

    /// How many of the first unknowns are the problem's.
    pub(super) fn own_unknowns(&self) -> usize {
        self.tables.unknowns - self.tables.multipliers
    }

    /// Whether an end belongs to this sweep. It becomes the candidate.
    pub(super) fn is_wanted(
        &mut self,
        sweep: Sweep,
        path: &Path,
        end: impl Iterator<Item = [f64; 2]>,
    ) -> bool {
        let own = self.own_unknowns();
        let point = &mut self.points[self.count * self.tables.unknowns..][..self.tables.unknowns];
        point.iter_mut().zip(end).for_each(|(unknown, value)| *unknown = value);
        let is_exact =
            self.wanted == Solutions::Complex || is_nearly_real(&point[..own], ends::SAME + path.radius);
        if sweep == Sweep::Exact { is_exact } else { !is_exact && is_nearly_real(point, ends::NEARLY_REAL) }
    }

    /// Whether an ill-conditioned end misses being a solution by no more than the rounding of the input may explain.
    pub(super) fn is_close_call(
        &mut self,
        sweep: Sweep,
        path: &Path,
        end: impl Iterator<Item = [f64; 2]>,
    ) -> bool {
        if !self.is_wanted(sweep, path, end) {
            return false;
        }
        let point = &self.points[self.count * self.tables.unknowns..][..self.tables.unknowns];
        let reach = ends::ROUNDING / path.least_pivot;
        let largest = |part: usize| point.iter().map(|value| value[part].abs()).fold(0.0, f64::max);
        let is_in_reach = path.least_pivot <= ends::ACCURATE_PIVOT
            && (sweep == Sweep::Exact || is_nearly_real(point, reach));
        let may_be_tangent = sweep == Sweep::Rounded
            && self.tables.has_dependent_params
            && largest(1) < ends::DEPENDENT_TANGENCY * largest(0);
        (is_in_reach || may_be_tangent) && {
            let fit = self.evaluator.fit(point.iter().copied());
            fit.error < reach.clamp(newton::RESIDUAL, ends::SURPLUS_RESIDUAL)
                && fit.clearance > newton::CLEARANCE + path.radius
        }
    }

    /// Adds an end if it is wanted and a solution, and returns whether it is. `is_pair` tells that at most one other end
    /// is near it.
    pub(super) fn add(
        &mut self,
        sweep: Sweep,
        path: &Path,
        is_pair: &dyn Fn() -> bool,
        end: impl Iterator<Item = [f64; 2]>,
    ) -> bool {
        if !self.is_wanted(sweep, path, end) || self.count == self.clusters.len() {
            return false;
        }
        let (unknowns, own) = (self.tables.unknowns, self.own_unknowns());
        let (known, free) = self.points.split_at_mut(self.count * unknowns);
        let point = &mut free[..unknowns];
        if self.wanted == Solutions::Real {
            point.iter_mut().for_each(|value| value[1] = 0.0);
        }
        let tolerance = match sweep {
            Sweep::Exact => tolerance(self.tables, path),
            Sweep::Rounded if self.tables.has_dependent_params => ends::DEPENDENT_ROUNDING,
            Sweep::Rounded => ends::ROUNDING,
        };
        if tolerance.is_finite() || self.tables.guards > 0 {
            let fit = self.evaluator.fit(point.iter().copied());
            if fit.error > tolerance || fit.clearance < newton::CLEARANCE {
                return false;
            }
        }
        let radius = if path.status == Status::Singular { path.radius.max(ends::SAME) } else { 0.0 };
        for (index, (other, [members, largest])) in
            known.chunks_exact_mut(unknowns).zip(&mut *self.clusters).enumerate()
        {
            let is_within = |distance: f64| is_near(&other[..own], |unknown| point[unknown], distance);
            let may_be_one = || {
                sweep == Sweep::Rounded || *largest + radius > 0.0 || (is_within(ends::TANGENCY) && is_pair())
            };
            // Two points are one multiple solution if the equations also hold between them.
            let between =
                other.iter().zip(&*point).map(|(a, b)| [0, 1].map(|part| 0.618 * a[part] + 0.382 * b[part]));
            let is_same = is_within(ends::CLUSTER)
                && (is_within(ends::SAME + *largest + radius)
                    || (may_be_one() && self.evaluator.fit(between).error < ends::ROUNDING));
            if is_same && (sweep == Sweep::Exact || index >= self.exact) {
                (*members, *largest) = (*members + 1.0, largest.max(radius));
                for (mean, value) in other.as_flattened_mut().iter_mut().zip(point.as_flattened()) {
                    *mean += (value - *mean) / *members;
                }
            }
            if is_same {
                return true;
            }
        }
        self.clusters[self.count] = [1.0, radius];
        self.count += 1;
        self.exact += usize::from(sweep == Sweep::Exact);
        true
    }

    /// The unknowns of each solution, beside the means to evaluate it.
    pub(super) fn points(&mut self) -> (impl Iterator<Item = &[[f64; 2]]>, &mut Evaluator<'a>) {
        (self.points.chunks_exact(self.tables.unknowns).take(self.count), &mut self.evaluator)
    }

    pub(super) fn deliver(&mut self, mut reason: Option<Reason>, out: &mut dyn Output) {
        let verdict = |reason: Option<Reason>| reason.map_or(Verdict::Tracked, Verdict::Suspect);
        let (capacity, points) =
            (out.capacity().min(self.count), self.points.chunks_exact(self.tables.unknowns));
        if self.wanted == Solutions::Complex {
            let (points, room) = (points.take(self.count), self.rows.as_chunks_mut().0);
            let count = points.clone().filter(|point| self.evaluator.declared(point, room).is_some()).count();
            let mut places = 0..count.min(capacity);
            out.start(places.len(), verdict(reason.or((capacity < count).then_some(Reason::TooMany))));
            for point in points {
                if let Some(declared) = self.evaluator.declared(point, room)
                    && let Some(place) = places.next()
                {
                    out.set(place, declared.as_flattened());
                }
            }
            return;
        }
        let (layout, mut found) =
            (Layout::new(capacity, &self.tables.results, self.tables.has_cost), Found::new(self.rows));
        for (point, &[members, radius]) in points.zip(&self.clusters[..self.count]) {
            let key = found::key(point.iter().map(|value| Plain::splat(value[0]))).map(|part| part.lane(0));
            let results = self.evaluator.results(point);
            if !results.clone().all(f64::is_finite) {
                // At a singular solution, that is how a 0 / 0 shows which stands for many results. With a form, the first
                // result only tells that the solution is on another branch, or fails an inequality.
                let is_undefined = !results.skip(usize::from(self.tables.form.is_some())).all(f64::is_finite);
                reason = reason
                    .or((is_undefined && (members > 1.0 || radius > 0.0)).then_some(Reason::Degenerate));
            } else if !found.add(layout, 0, key, results, false) {
                reason = reason.or(Some(Reason::TooMany));
            }
        }
        found.deliver(layout, 0, verdict(reason), out);
    }
}

/// The backward error up to which the end of a path is a solution of all the equations.
fn tolerance(tables: &Continuation, path: &Path) -> f64 {
    match path.status {
        Status::Regular if !tables.is_overdetermined() && tables.family.is_none() => f64::INFINITY,
        // It was polished in double-double arithmetic, and nothing else rounds.
        Status::Regular if !tables.has_dependent_params && path.least_pivot < ends::ACCURATE_PIVOT => {
            ends::ROUNDING
        }
        _ => newton::RESIDUAL.max(path.radius * path.radius),
    }
}
