//! The optimal point on the plane.

mod certificate;
mod chart;
mod frame;
mod newton;

use nalgebra::Vector3;

use self::chart::{Chart, fit};
pub use self::frame::{PlaneFrame, PlaneView};
use crate::answer::Optimum;
use crate::track::spread;
use crate::{Error, Method, Observation, Options, Solver};

/// The optimum of a checked track, as a homogeneous point of the plane.
#[inline]
pub fn solve(
    views: &[PlaneView],
    track: &[Observation],
    options: &Options,
) -> Result<Optimum<Vector3<f64>>, Error> {
    match options.method {
        Method::Auto => certified_newton(views, track).map_or_else(|| best_descent(views, track), Ok),
    }
}

#[inline]
fn certified_newton(views: &[PlaneView], track: &[Observation]) -> Option<Optimum<Vector3<f64>>> {
    let chart = Chart::new(views, track, 0);
    let x = newton::from_anchor(chart.terms())?;
    let fit = fit(chart.terms(), &x);
    certificate::poles_are_far(chart.terms(), fit.cost).then(|| Optimum {
        point: chart.plane_point(&x),
        fit,
        solver: Solver::Newton,
        global: true,
    })
}

fn best_descent(views: &[PlaneView], track: &[Observation]) -> Result<Optimum<Vector3<f64>>, Error> {
    let first = Chart::new(views, track, 0);
    let descents = spread(track.len(), 8).map(|anchor| {
        let start = first.offset(&Chart::new(views, track, anchor).plane_point(&Default::default()));
        newton::descend(first.terms(), start)
    });
    let best = descents.filter(|d| d.cost.is_finite()).min_by(|a, b| a.cost.total_cmp(&b.cost));
    let best = best.ok_or(Error::OutOfRange)?;
    let global = best.settled && certificate::poles_are_far(first.terms(), best.cost);
    Ok(Optimum {
        point: first.plane_point(&best.x),
        fit: fit(first.terms(), &best.x),
        solver: Solver::Newton,
        global,
    })
}
