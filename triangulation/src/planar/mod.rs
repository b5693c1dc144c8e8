//! The optimal point on the plane: the methods, and the order in which they try the solvers.

mod algebraic;
mod cells;
mod certificate;
mod chart;
mod critical;
mod frame;
mod gb;
mod hc;
mod instance;
mod newton;
mod normalised;
mod search;

use nalgebra::{Vector2, Vector3};

use self::algebraic::{GB, HC};
use self::chart::{Chart, Terms, fit};
pub use self::frame::{PlaneFrame, PlaneView};
pub use self::gb::MAX_VIEWS as MAX_GB_VIEWS;
use self::instance::Instance;
use self::newton::Descent;
use crate::answer::{Fit, Optimum, SAME_COST};
use crate::{CriticalKind, Error, Method, Observation, Options, Solver};

/// An optimum as a homogeneous point of the plane.
type Found = Optimum<Vector3<f64>>;

/// The optimum of a checked track.
#[inline]
pub fn solve(views: &[PlaneView], track: &[Observation], options: &Options) -> Result<Found, Error> {
    if options.method == Method::Auto
        && let Some(found) = certified_newton(&Chart::new(views, track, 0))
    {
        return Ok(found);
    }
    solve_thoroughly(views, track, options)
}

/// The terms of a short track stay in registers. Those of a long one are computed again on each pass,
/// which needs no memory.
#[inline(always)]
fn certified_newton(chart: &Chart) -> Option<Found> {
    let (x, fit) = match chart.views() {
        2 => certified_minimum(chart.stored_terms::<1>().iter().copied()),
        3 => certified_minimum(chart.stored_terms::<2>().iter().copied()),
        4 => certified_minimum(chart.stored_terms::<3>().iter().copied()),
        _ => certified_minimum(chart.terms()),
    }?;
    Some(Optimum { point: chart.plane_point(&x), fit, solver: Solver::Newton, global: true })
}

#[inline(always)]
fn certified_minimum(terms: impl Terms) -> Option<(Vector2<f64>, Fit)> {
    let x = newton::from_anchor(terms.clone())?;
    let fit = fit(terms.clone(), &x);
    certificate::poles_are_far(terms, fit.cost).then_some((x, fit))
}

#[inline(never)]
fn solve_thoroughly(views: &[PlaneView], track: &[Observation], options: &Options) -> Result<Found, Error> {
    let instance = Instance::new(Chart::new(views, track, 0));
    match options.method {
        Method::Auto => auto(&instance),
        Method::Gb => GB.optimum(&instance),
        Method::Hc => HC.optimum(&instance),
        Method::Paper => paper(&instance, options.threshold),
    }
}

fn paper(instance: &Instance, threshold: f64) -> Result<Found, Error> {
    let Ok(by_gb) = GB.optimum(instance) else { return HC.optimum(instance) };
    if by_gb.fit.max_squared_error.sqrt() <= threshold {
        return Ok(by_gb);
    }
    let by_hc = HC.optimum(instance).ok();
    Ok(by_hc.filter(|by_hc| by_hc.fit.cost <= by_gb.fit.cost * (1.0 + SAME_COST)).unwrap_or(by_gb))
}

fn auto(first: &Instance) -> Result<Found, Error> {
    let from_first = first.descend(Vector2::zeros());
    let instance = &first.anchored_at(first.sharpest_view(&from_first.x));
    let mut descent = instance.descend(instance.offset_from(&first.chart, &from_first.x));
    let is_certified = |descent: &Descent| descent.converged && instance.certifies(&descent.x, descent.cost);
    // Subdivision stops at the first lower point, so it costs little where it fails.
    if is_certified(&descent) || (instance.views() <= HC.max_views && instance.has_nothing_below(&descent.x))
    {
        return Ok(instance.optimum(&descent.x, Solver::Newton, true));
    }
    let mut best: Option<Found> = None;
    for found in [GB, HC].iter().filter_map(|algebraic| algebraic.optimum(first).ok()) {
        let known = best.map_or(descent.cost, |best| best.fit.cost);
        // A solve that missed a point already seen was not complete, whatever it says.
        if found.fit.cost <= known * (1.0 + SAME_COST) || known.is_nan() {
            if found.global {
                return Ok(found);
            }
            best = Some(found);
        }
    }
    descent = search::lowest_minimum(instance, descent);
    match best {
        Some(best) if best.fit.cost <= descent.cost * (1.0 + SAME_COST) => Ok(best),
        _ if descent.cost.is_finite() => {
            Ok(instance.optimum(&descent.x, Solver::Newton, is_certified(&descent)))
        }
        _ => Err(Error::OutOfRange),
    }
}

/// The real critical points of a checked track, lowest first.
pub fn critical_points(
    views: &[PlaneView],
    track: &[Observation],
    method: Method,
) -> Result<Vec<(Found, CriticalKind)>, Error> {
    let instance = Instance::new(Chart::new(views, track, 0));
    let algebraic = if method == Method::Gb { GB } else { HC };
    let (found, global) = algebraic.critical_points(&instance)?;
    let ranked = found.points.iter().enumerate();
    Ok(ranked
        .map(|(rank, point)| (instance.optimum(&point.x, algebraic.solver, global && rank == 0), point.kind))
        .collect())
}

/// The number of complex critical points of a checked track, by monodromy.
pub fn count_critical_points(views: &[PlaneView], track: &[Observation], seed: u64) -> Result<usize, Error> {
    let instance = Instance::new(Chart::new(views, track, 0));
    if track.len() > HC.max_views {
        return Err(Error::TooManyViews { solver: HC.solver, views: track.len(), limit: HC.max_views });
    }
    let minimum = search::lowest_minimum(&instance, instance.descend(Vector2::zeros()));
    hc::count(&instance, &minimum.x, seed)
        .filter(|_| minimum.converged)
        .ok_or(Error::NoSolution { solver: HC.solver })
}
