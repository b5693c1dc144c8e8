//! The optimal line on the plane: the methods, and the order in which they try the solvers.

use nalgebra::Vector3;

use super::newton::{self, Descent};
use super::normalised::Normalised;
use super::term::{Term, fit};
use super::{gb, hc, proof};
use crate::answer::{Optimum, SAME_COST};
use crate::camera::ROUNDING;
use crate::planar::PlaneView;
use crate::subdivision::Finding;
use crate::track::spread;
use crate::{Error, Method, Options, Segment, Solver, homotopy, tilt};

/// How often a descent starts again from a lower line that subdivision has found.
const RESTARTS: usize = 16;
/// How many segments give starting lines when that proves nothing.
const STARTS: usize = 64;

/// An optimum as a homogeneous line of the plane.
type Found = Optimum<Vector3<f64>>;

/// The optimum of checked segments.
pub fn solve(views: &[PlaneView], segments: &[Segment], options: &Options) -> Result<Found, Error> {
    let terms = terms(views, segments)?;
    match options.method {
        Method::Auto => auto(&terms),
        Method::Gb => algebraic(&terms, Solver::Gb),
        Method::Hc => algebraic(&terms, Solver::Hc),
        Method::Paper => match algebraic(&terms, Solver::Gb) {
            Ok(by_gb) if by_gb.fit.max_squared_error.sqrt() <= options.threshold => Ok(by_gb),
            Ok(by_gb) => Ok(algebraic(&terms, Solver::Hc).map_or(by_gb, |by_hc| lower(by_hc, by_gb))),
            Err(_) => algebraic(&terms, Solver::Hc),
        },
    }
}

/// The number of complex critical lines of checked segments, by monodromy.
pub fn count_critical_lines(views: &[PlaneView], segments: &[Segment], seed: u64) -> Result<usize, Error> {
    let terms = terms(views, segments)?;
    check_views(&terms, Solver::Hc, homotopy::MAX_VIEWS)?;
    let cost = Normalised::new(&terms, 0).ok_or(Error::OutOfRange)?;
    let minimum = newton::lowest(&cost.terms, cost.terms.iter().map(Term::own_line));
    Ok(hc::count(&cost, &minimum.ok_or(Error::NoSolution { solver: Solver::Hc })?.line, seed))
}

fn terms(views: &[PlaneView], segments: &[Segment]) -> Result<Vec<Term>, Error> {
    let terms: Vec<_> = segments.iter().map(|seen| Term::new(&views[seen.view].from_image, seen)).collect();
    if !terms.iter().all(|term| term.forms().norm_squared().is_finite()) {
        return Err(Error::OutOfRange);
    }
    let middle = |term: &Term| term.to_frame.row(2).normalize();
    let is_first_point =
        |term: &Term| term.half_length == 0.0 && middle(term).cross(&middle(&terms[0])).norm() <= ROUNDING;
    if terms.iter().all(is_first_point) { Err(Error::LineNotDetermined) } else { Ok(terms) }
}

fn auto(terms: &[Term]) -> Result<Found, Error> {
    let longest = terms
        .iter()
        .fold(&terms[0], |best, next| if next.half_length > best.half_length { next } else { best });
    let mut descent = newton::descend(terms, longest.own_line());
    for _ in 0..RESTARTS {
        match proof::examine(terms, &descent.line) {
            Finding::NothingLower => return Ok(found(terms, &descent, Solver::Newton, true)),
            Finding::Lower(line) => descent = newton::descend(terms, line),
            Finding::Undecided => break,
        }
    }
    let starts = spread(terms.len(), STARTS).map(|index| terms[index].own_line()).chain([descent.line]);
    let lowest = newton::lowest(terms, starts).ok_or(Error::OutOfRange)?;
    let is_new = lowest.cost < descent.cost * (1.0 - SAME_COST) || descent.cost.is_nan();
    let best = found(terms, &lowest, Solver::Newton, is_new && is_optimum(terms, &lowest));
    Ok(if best.global { best } else { algebraic(terms, Solver::Hc).map_or(best, |by_hc| lower(by_hc, best)) })
}

/// Runs a solver until its lowest line, polished on the true cost, is proved.
fn algebraic(terms: &[Term], solver: Solver) -> Result<Found, Error> {
    let (limit, attempts) = match solver {
        Solver::Gb => (gb::MAX_VIEWS, tilt::ATTEMPTS),
        _ => (homotopy::MAX_VIEWS, homotopy::ATTEMPTS),
    };
    check_views(terms, solver, limit)?;
    let mut best: Option<Descent> = None;
    for attempt in 0..attempts {
        let Some(cost) = Normalised::new(terms, attempt) else { continue };
        let (lines, complete) = match solver {
            _ if cost.terms.len() == 1 => (vec![cost.terms[0].own_line()], true),
            Solver::Gb => (gb::propose(&cost, attempt).unwrap_or_default(), false),
            _ => hc::propose(&cost, attempt),
        };
        let Some(lowest) = newton::lowest(terms, lines.iter().map(|line| cost.to_plane * line)) else {
            continue;
        };
        // A solve that missed a line already seen was not complete, whatever it says.
        if best.is_none_or(|best| lowest.cost <= best.cost * (1.0 + SAME_COST)) {
            if complete || is_optimum(terms, &lowest) {
                return Ok(found(terms, &lowest, solver, true));
            }
            best = Some(lowest);
        }
    }
    best.map(|best| found(terms, &best, solver, false)).ok_or(Error::NoSolution { solver })
}

fn check_views(terms: &[Term], solver: Solver, limit: usize) -> Result<(), Error> {
    if terms.len() <= limit { Ok(()) } else { Err(Error::TooManyViews { solver, views: terms.len(), limit }) }
}

fn is_optimum(terms: &[Term], descent: &Descent) -> bool {
    matches!(proof::examine(terms, &descent.line), Finding::NothingLower)
}

/// The first, unless the second is lower by more than rounding.
fn lower(first: Found, second: Found) -> Found {
    if first.fit.cost <= second.fit.cost * (1.0 + SAME_COST) { first } else { second }
}

fn found(terms: &[Term], descent: &Descent, solver: Solver, global: bool) -> Found {
    Optimum { point: descent.line, fit: fit(terms, &descent.line), solver, global }
}
