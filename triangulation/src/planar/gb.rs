//! Critical points by the generated solvers.

use nalgebra::{Matrix3, Vector2, Vector3};
use solvers_gen::{planar_2v, planar_3v, planar_4v};

use super::chart::Term;
use super::critical::Proposal;
use super::normalised::Normalised;
use crate::tilt::{self, Directions};

pub const MAX_VIEWS: usize = 4;

pub fn propose(cost: &Normalised, attempt: usize) -> Proposal {
    let tilt = tilt::size(attempt, least_determinant(&cost.terms));
    let mut directions = Directions::new(attempt);
    // A rigid motion of the first image leaves the cost alone, and hides the zeros of a non-generic rig.
    let (turn, shift) = (directions.draw::<2>().normalize(), directions.draw::<2>() * 0.25);
    let to_cost =
        Matrix3::new(turn.x, -turn.y, 0.0, turn.y, turn.x, 0.0, 0.0, 0.0, 1.0).prepend_translation(&-shift);
    let mut homographies = [[[0.0; 3]; 3]; MAX_VIEWS - 1];
    for (rows, Term { numerators: [a, b], denominator }) in homographies.iter_mut().zip(&cost.terms) {
        *rows = [*a, *b, denominator + directions.draw() * tilt].map(|form| to_cost.tr_mul(&form).into());
    }

    let ([h2, h3, h4], u1, u) = (homographies, shift.into(), [0.0; 2]);
    let back = |x: [f64; 2]| (to_cost * Vector2::from(x).push(1.0)).xy();
    let (points, suspect) = match cost.terms.len() {
        1 => {
            let found = planar_2v::solve_by_template(&planar_2v::Params { H: h2, u1, u2: u });
            (found.iter().map(|solution| back(solution.x)).collect(), found.is_suspect())
        }
        2 => {
            let found = planar_3v::solve_by_template(&planar_3v::Params { H2: h2, H3: h3, u1, u2: u, u3: u });
            (found.iter().map(|solution| back(solution.x)).collect(), found.is_suspect())
        }
        _ => {
            let found = planar_4v::solve_by_template(&planar_4v::Params {
                H2: h2,
                H3: h3,
                H4: h4,
                u1,
                u2: u,
                u3: u,
                u4: u,
            });
            (found.iter().map(|solution| back(solution.x)).collect(), found.is_suspect())
        }
    };
    Proposal { points, complete: tilt == 0.0 && !suspect }
}

/// How far the poles and the line at infinity are from having two alike or three through a point.
fn least_determinant(terms: &[Term]) -> f64 {
    let mut least = f64::INFINITY;
    for (i, first) in terms.iter().enumerate() {
        least = least.min(first.denominator.xy().norm());
        for (j, second) in terms[..i].iter().enumerate() {
            let crossing = first.denominator.cross(&second.denominator);
            let thirds = terms[..j].iter().map(|third| third.denominator).chain([Vector3::z()]);
            least = thirds.map(|third| crossing.dot(&third).abs()).fold(least, f64::min);
        }
    }
    least
}
