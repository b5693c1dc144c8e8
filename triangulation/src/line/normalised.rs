//! A line's cost in the form that algebraic solvers like: lengths near 1, and no denominator twice.

use nalgebra::{Matrix3, Vector3};

use super::term::Term;

/// Denominators that differ by less than this are merged. Polishing on the true cost removes the error.
const SAME_DENOMINATOR: f64 = 1e-8;

/// The cost up to a factor and a constant, in the frame of one segment.
pub struct Normalised {
    /// The first is that segment's.
    pub terms: Vec<Term>,
    /// From a line in that frame to the line of the plane.
    pub to_plane: Matrix3<f64>,
}

impl Normalised {
    /// Each `attempt` takes the next longest segment, since what is badly scaled in one image is often fine in another.
    pub fn new(terms: &[Term], attempt: usize) -> Option<Self> {
        let separate = Self::in_frame(terms.to_vec(), 0)?;
        let Self { terms, to_plane } = Self::in_frame(merged(&separate.terms)?, attempt)?;
        Some(Self { terms, to_plane: separate.to_plane * to_plane })
    }

    fn in_frame(mut terms: Vec<Term>, rank: usize) -> Option<Self> {
        terms.sort_by(|a, b| b.half_length.total_cmp(&a.half_length));
        let with_length = terms.iter().filter(|term| term.half_length > 0.0).count();
        terms.swap(0, rank % with_length.max(1));
        let Term { to_frame, half_length } = terms[0];
        let unit = if half_length > 0.0 { half_length } else { to_frame.row(2).norm() };
        let stretch = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 1.0 / unit));
        let to_plane = (stretch * to_frame).try_inverse()?;
        for term in &mut terms {
            *term = Term::scaled(stretch * term.to_frame * to_plane, term.half_length / unit);
        }
        Some(Self { terms, to_plane })
    }
}

/// Joins the views whose images differ by a similarity, as those of a repeated camera do, or of one that moves
/// before a wall. The problem is then one of fewer views, and no longer degenerate.
fn merged(terms: &[Term]) -> Option<Vec<Term>> {
    let denominator =
        |term: &Term| term.to_frame.fixed_rows::<2>(0).tr_mul(&term.to_frame.fixed_rows::<2>(0));
    let mut groups = Vec::new();
    for term in terms {
        match groups
            .iter()
            .position(|group| (denominator(group) - denominator(term)).norm() < SAME_DENOMINATOR)
        {
            Some(index) => groups[index] = merge(&groups[index], term)?,
            None => groups.push(*term),
        }
    }
    Some(groups)
}

/// Up to a constant, the ends of two segments pull as those of one along their principal axis.
fn merge(group: &Term, other: &Term) -> Option<Term> {
    let from_frame = group.to_frame.try_inverse()?;
    let [a, b] = [group, other].map(|term| term.forms().fixed_rows::<2>(0) * from_frame);
    let moments = (a.tr_mul(&a) + b.tr_mul(&b)) / 2.0;
    let middle = moments.column(2) / moments.m33.sqrt();
    let scatter = moments - middle * middle.transpose();
    let (difference, mixed) = (scatter.m11 - scatter.m22, 2.0 * scatter.m12);
    let (sin, cos) = libm::sincos(libm::atan2(mixed, difference) / 2.0);
    let turn = Matrix3::new(cos, sin, 0.0, -sin, cos, 0.0, middle.x, middle.y, middle.z);
    Some(Term { to_frame: turn * group.to_frame, half_length: libm::hypot(mixed, difference).sqrt() })
}

#[cfg(test)]
mod tests {
    use nalgebra::Point2;

    use super::super::term::fit;
    use super::*;
    use crate::Segment;

    #[test]
    fn merging_changes_the_cost_by_a_constant() {
        let from_image = Matrix3::new(1.0, 0.2, 0.0, -0.3, 0.9, 0.5, 0.1, 0.2, 1.0);
        let similarity = Matrix3::new(1.2, -0.5, 3.0, 0.5, 1.2, -1.0, 0.0, 0.0, 1.0);
        let term = |map, ends: [[f64; 2]; 2]| Term::new(&map, &Segment::new(0, ends.map(Point2::from)));
        let terms = [
            term(from_image, [[0.0, 0.0], [1.0, 2.0]]),
            term(Matrix3::identity(), [[1.0, 0.0], [0.0, 1.0]]),
            term(from_image * similarity, [[-1.0, 0.5], [2.0, 0.0]]),
        ];
        let fewer = merged(&terms).unwrap();
        assert_eq!(fewer.len(), 2);
        let [a, b, c] = [[1.0, 0.0, 0.0], [0.3, -1.0, 2.0], [1.0, 1.0, -0.7]]
            .map(|line| fit(&terms, &line.into()).cost - fit(&fewer, &line.into()).cost);
        assert!((a - b).abs() < 1e-10 && (a - c).abs() < 1e-10, "{a} {b} {c}");
    }
}
