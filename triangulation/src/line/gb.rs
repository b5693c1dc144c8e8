//! Critical lines by the generated solvers.

use nalgebra::Vector3;
use solvers_gen::{planar_line_2v, planar_line_3v};

use super::normalised::Normalised;
use super::term::Term;
use crate::tilt::{self, Directions};

pub const MAX_VIEWS: usize = 3;

/// Approximate real critical lines. Some may be missing.
pub fn propose(cost: &Normalised, attempt: usize) -> Option<Vec<Vector3<f64>>> {
    let (tilt, mut directions) =
        (tilt::size(attempt, least_separation(&cost.terms)), Directions::new(attempt));
    let ends = |view: usize| [-1.0, 1.0].map(|side| [side * cost.terms[view].half_length, 0.0]);
    let mut homography = |view: usize| -> Option<[[f64; 3]; 3]> {
        let (mut to_frame, change) = (cost.terms[view].to_frame, directions.draw::<3>() * tilt);
        let [along, across, offset] = [0, 1, 2].map(|row| to_frame.row(row).into_owned());
        let offset = offset / cost.terms[view].half_length.max(1e-3);
        // Each view's denominator changes a little, and its numerator hardly at all.
        to_frame.set_row(0, &(along + offset * change[0]));
        to_frame.set_row(1, &(across + along * change[1] + offset * change[2]));
        // Points map by the inverse's transpose, whose rows are these columns.
        Some(to_frame.try_inverse()?.normalize().into())
    };
    let (s1, s2, h2) = (ends(0), ends(1), homography(1)?);
    Some(if cost.terms.len() == 2 {
        let found = planar_line_2v::solve(&planar_line_2v::Params { H: h2, s1, s2 });
        found.iter().map(|solution| solution.line.into()).collect()
    } else {
        let params = planar_line_3v::Params { H2: h2, H3: homography(2)?, s1, s2, s3: ends(2) };
        planar_line_3v::solve(&params).iter().map(|solution| solution.line.into()).collect()
    })
}

/// How far the poles are from having two alike.
fn least_separation(terms: &[Term]) -> f64 {
    let pairs = terms.iter().enumerate().flat_map(|(i, a)| terms[..i].iter().map(move |b| (a, b)));
    pairs.map(|(a, b)| a.pole().cross(&b.pole()).norm()).fold(f64::INFINITY, f64::min)
}
