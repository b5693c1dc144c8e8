//! A search for the lowest local minimum, for tracks beyond the algebraic solvers. It proves nothing.

use nalgebra::Vector2;

use super::cells::regions;
use super::chart::fit;
use super::instance::Instance;
use super::newton::Descent;
use crate::track::spread;

/// How many observations are tried as starting points.
const OBSERVATIONS: usize = 64;
/// Times the number of views, this bounds the work of listing cells.
const CELL_BUDGET: usize = 100_000;
/// How many of the lowest starting points of each kind are descended from.
const DESCENTS: usize = 24;

/// Descends from the observations, and then from the cells that could hold something lower.
pub fn lowest_minimum(instance: &Instance, known: Descent) -> Descent {
    let observed = spread(instance.views(), OBSERVATIONS)
        .map(|anchor| instance.offset_from(&instance.chart.anchored_at(anchor), &Vector2::zeros()));
    let best = descend_from_lowest(instance, observed, known);
    let cells = regions(&instance.terms, best.cost, CELL_BUDGET / instance.views()).unwrap_or_default();
    descend_from_lowest(instance, cells.iter().map(|region| region.middle()), best)
}

fn descend_from_lowest(
    instance: &Instance,
    starts: impl Iterator<Item = Vector2<f64>>,
    known: Descent,
) -> Descent {
    let mut starts: Vec<_> = starts.map(|x| (fit(instance.terms(), &x).cost, x)).collect();
    starts.retain(|(cost, _)| cost.is_finite());
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let descents = starts.iter().take(DESCENTS).map(|(_, x)| instance.descend(*x));
    descents.fold(known, |best, next| if next.cost < best.cost || best.cost.is_nan() { next } else { best })
}
