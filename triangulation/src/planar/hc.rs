//! Critical points by homotopy continuation.

use nalgebra::{Vector2, Vector3};

use super::chart::Term;
use super::critical::Proposal;
use super::instance::Instance;
use super::normalised::Normalised;
use crate::homotopy::{self, NEARLY_REAL, Point, Quotient};

pub fn propose(cost: &Normalised, attempt: usize) -> Proposal {
    let ends = homotopy::for_points(cost.terms.len() + 1).solve(&quotients(cost), attempt);
    let real_part = |[x, y]: &Point| {
        let real = Vector2::new(x.re, y.re);
        (Vector2::new(x.im, y.im).norm() <= NEARLY_REAL * (1.0 + real.norm())).then_some(real)
    };
    Proposal { points: ends.points.iter().filter_map(real_part).collect(), complete: ends.complete }
}

/// The number of complex critical points, by monodromy from the real one at `offset`.
pub fn count(instance: &Instance, offset: &Vector2<f64>, seed: u64) -> Option<usize> {
    let cost = Normalised::new(instance);
    let root = cost.point(offset)?;
    Some(homotopy::count(&quotients(&cost), [root.x.into(), root.y.into()], seed))
}

fn quotients(cost: &Normalised) -> Vec<Quotient<1>> {
    let complex = |form: Vector3<f64>| form.map(Into::into);
    let quotient =
        |term: &Term| Quotient::of_squares(term.numerators.map(complex), [complex(term.denominator)]);
    cost.terms.iter().map(quotient).collect()
}
