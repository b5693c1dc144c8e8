//! A cost in the form that algebraic solvers like: coefficients near 1, and no pole twice.

use nalgebra::{Matrix2x3, Matrix3, Matrix4x3, Vector2, Vector3};

use super::chart::Term;
use super::instance::Instance;

/// Poles that differ by less than this angle are merged. Polishing on the true cost removes the error.
const SAME_POLE: f64 = 1e-6;

/// The cost `|x|² + Σ terms`, which is that of an instance up to a factor and a constant.
pub struct Normalised {
    /// Each has a denominator of unit length.
    pub terms: Vec<Term>,
    to_offset: Matrix2x3<f64>,
}

impl Normalised {
    /// Only changes the unit of length.
    pub fn new(instance: &Instance) -> Self {
        let unit = typical_pole_distance(instance);
        let stretch = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 1.0 / unit));
        let rescale =
            |term: &Term| substitute(&Term { denominator: term.denominator * unit, ..*term }, &stretch);
        Self { terms: instance.terms.iter().map(rescale).collect(), to_offset: Matrix2x3::identity() * unit }
    }

    /// Joins the views that share a pole, as those of a rectified rig or a repeated camera do. Their
    /// squared errors add up to that of one camera plus a constant, so the problem is one of fewer views
    /// and no longer degenerate.
    pub fn merged(self) -> Self {
        let anchor = Term { numerators: [Vector3::x(), Vector3::y()], denominator: Vector3::z() };
        let mut groups = vec![anchor];
        for term in &self.terms {
            match groups
                .iter_mut()
                .find(|group| group.denominator.cross(&term.denominator).norm() < SAME_POLE)
            {
                Some(group) => *group = merge(group, term),
                None => groups.push(*term),
            }
        }
        let Term { numerators: [a, b], denominator } = groups[0];
        let Some(from_merged) = Matrix3::from_columns(&[a, b, denominator]).transpose().try_inverse() else {
            return self;
        };
        let terms = groups[1..].iter().map(|term| substitute(term, &from_merged)).collect();
        Self { terms, to_offset: self.to_offset * from_merged }
    }

    /// The offset in the instance's image of the point `x`.
    pub fn offset(&self, x: &Vector2<f64>) -> Vector2<f64> {
        self.to_offset * x.push(1.0)
    }

    /// The inverse of [`offset`](Self::offset).
    pub fn point(&self, offset: &Vector2<f64>) -> Option<Vector2<f64>> {
        self.to_offset
            .fixed_columns::<2>(0)
            .try_inverse()
            .map(|inverse| inverse * (offset - self.to_offset.column(2)))
    }
}

/// The critical points other than the optimum gather at about this distance from the observation.
fn typical_pole_distance(instance: &Instance) -> f64 {
    let (least, most) = (instance.focal_length, instance.focal_length * 30.0);
    let nearness =
        |term: &Term| 1.0 / (term.denominator.z.abs() / term.denominator.xy().norm()).max(least).min(most);
    instance.terms.len() as f64 / instance.terms.iter().map(nearness).sum::<f64>()
}

/// The term in new coordinates, given the map from those to its own.
fn substitute(term: &Term, to_old: &Matrix3<f64>) -> Term {
    let denominator = to_old.tr_mul(&term.denominator);
    let size = denominator.norm();
    Term {
        numerators: term.numerators.map(|form| to_old.tr_mul(&form) / size),
        denominator: denominator / size,
    }
}

/// A QR factorisation turns four squares into three, and in this basis the third is a multiple of `w²`.
fn merge(group: &Term, other: &Term) -> Term {
    let w = group.denominator;
    let along = w.cross(&Vector3::ith(w.iamin(), 1.0)).normalize();
    let basis = Matrix3::from_columns(&[along, w.cross(&along), w]);
    let ([a, b], [c, d]) = (group.numerators, other.numerators);
    let squares = Matrix4x3::from_rows(&[a, b, c, d].map(|form| form.transpose()));
    let reduced = (squares * basis).qr().r();
    Term { numerators: [0, 1].map(|row| basis * reduced.row(row).transpose()), denominator: w }
}
