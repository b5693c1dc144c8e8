//! The optimal point in space.

mod certificate;
mod chart;
mod gb;
mod newton;

use nalgebra::{Vector3, Vector4};

use self::chart::Chart;
use crate::answer::{Optimum, SAME_COST};
use crate::camera::{Camera, ROUNDING};
use crate::track::spread;
use crate::{Error, Method, Observation, Solver, subdivision, tilt};

/// Views whose pairs give starting points when the first descent proves nothing.
const START_VIEWS: usize = 6;

type Candidate = Optimum<Vector4<f64>>;

/// The optimum of a checked track, measured from the cameras' origin.
pub fn solve(
    cameras: &[Camera],
    track: &[Observation],
    method: Method,
) -> Result<Optimum<Vector3<f64>>, Error> {
    let baseline = baseline(cameras, track)?;
    let best = match method {
        _ if track.len() > gb::MAX_VIEWS => best_descent(cameras, track),
        Method::Auto => match best_descent(cameras, track).map(|found| subdivided(cameras, track, found)) {
            Some(found) if found.global => Some(found),
            descent => lower(by_gb(cameras, track), descent),
        },
        Method::Gb => Some(by_gb(cameras, track).ok_or(Error::NoSolution { solver: Solver::Gb })?),
        Method::Hc | Method::Paper => match by_gb(cameras, track) {
            Some(found) if found.global => Some(found),
            found => lower(found, best_descent(cameras, track)),
        },
    };
    let Optimum { point, fit, solver, global } = best.ok_or(Error::OutOfRange)?;
    if point.w.abs() * baseline <= 8.0 * f64::EPSILON * point.xyz().norm() {
        return Err(Error::PointAtInfinity);
    }
    Ok(Optimum { point: point.xyz() / point.w, fit, solver, global })
}

/// The longest distance from the first camera to another, if the track says anything about depth.
fn baseline(cameras: &[Camera], track: &[Observation]) -> Result<f64, Error> {
    let first = &cameras[track[0].view];
    let apart = track.iter().filter(|seen| !first.shares_centre_with(&cameras[seen.view]));
    let mut others = apart.map(|seen| (seen, &cameras[seen.view])).peekable();
    if others.peek().is_none() {
        return Err(Error::NoBaseline);
    }
    let at_epipole = |(seen, camera): (&Observation, &Camera)| {
        let (epipole, pixel) = (camera.matrix * first.centre, seen.pixel.to_homogeneous());
        epipole.cross(&pixel).norm_squared()
            <= ROUNDING * ROUNDING * epipole.norm_squared() * pixel.norm_squared()
    };
    if others.clone().all(at_epipole) {
        return Err(Error::NoParallax);
    }
    Ok(others.map(|(_, camera)| (camera.centre - first.centre).norm_squared()).fold(0.0, f64::max).sqrt())
}

fn descend(chart: &Chart, start: Vector3<f64>, solver: Solver) -> Option<Candidate> {
    let descent = newton::descend(chart, start);
    let fit = chart.fit(&descent.x);
    let global = descent.converged && certificate::holds(chart, &descent.x, fit.cost);
    fit.cost.is_finite().then(|| Optimum { point: chart.space_point(&descent.x), fit, solver, global })
}

/// The first candidate that is proved, or else the lowest.
fn best_of(candidates: impl Iterator<Item = Candidate>) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    for candidate in candidates {
        if candidate.global {
            return Some(candidate);
        }
        if best.is_none_or(|best| candidate.fit.cost < best.fit.cost) {
            best = Some(candidate);
        }
    }
    best
}

/// The first, unless the second is lower by more than rounding.
fn lower(first: Option<Candidate>, second: Option<Candidate>) -> Option<Candidate> {
    let beaten =
        |first: &Candidate| second.is_some_and(|second| second.fit.cost * (1.0 + SAME_COST) < first.fit.cost);
    first.filter(|first| !beaten(first)).or(second)
}

/// Tries subdivision on a candidate that no certificate has proved.
fn subdivided(cameras: &[Camera], track: &[Observation], found: Candidate) -> Candidate {
    let chart = Chart::new(cameras, track, 0);
    let is_lowest = |x: Vector3<f64>| subdivision::nothing_is_lower(&chart.error_cameras(), &x);
    Optimum { global: found.global || chart.coordinates(&found.point).is_some_and(is_lowest), ..found }
}

/// The lowest point of a generated solver, polished on the true cost.
fn by_gb(cameras: &[Camera], track: &[Observation]) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    for attempt in 0..tilt::ATTEMPTS {
        let chart = Chart::new(cameras, track, attempt % track.len());
        let mut points = gb::propose(&chart, attempt).unwrap_or_default();
        points.retain(|x| chart.fit(x).cost.is_finite());
        points.sort_by(|a, b| chart.fit(a).cost.total_cmp(&chart.fit(b).cost));
        let Some(found) = best_of(points.iter().filter_map(|&x| descend(&chart, x, Solver::Gb))) else {
            continue;
        };
        if found.global || best.is_none_or(|best| found.fit.cost * (1.0 + SAME_COST) < best.fit.cost) {
            best = Some(subdivided(cameras, track, found));
        }
        if best.is_some_and(|best| best.global) {
            break;
        }
    }
    best
}

/// Descends from the linear estimate on the first ray, and if need be from pairs of views.
fn best_descent(cameras: &[Camera], track: &[Observation]) -> Option<Candidate> {
    let first = Chart::new(cameras, track, 0);
    let linear = descend(&first, newton::start_on_ray(first.terms()), Solver::Newton);
    let from_pairs = spread(track.len(), START_VIEWS).flat_map(|anchor| {
        let chart = Chart::new(cameras, track, anchor);
        spread(track.len() - 1, START_VIEWS).filter_map(move |other| {
            descend(&chart, newton::start_on_ray(chart.terms().skip(other).take(1)), Solver::Newton)
        })
    });
    best_of(linear.into_iter().chain(from_pairs))
}
