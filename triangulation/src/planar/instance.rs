//! A track's cost with its terms stored, for the solvers that go over them many times.

use nalgebra::{Matrix3, Vector2, Vector3};

use super::certificate;
use super::chart::{Chart, Term, Terms, affine, fit};
use super::newton::{self, Descent};
use crate::answer::Optimum;
use crate::{Solver, subdivision};

pub struct Instance<'a> {
    pub chart: Chart<'a>,
    pub terms: Vec<Term>,
    pub focal_length: f64,
}

impl<'a> Instance<'a> {
    pub fn new(chart: Chart<'a>) -> Self {
        Self { chart, terms: chart.terms().collect(), focal_length: chart.focal_length() }
    }

    pub fn views(&self) -> usize {
        self.terms.len() + 1
    }

    pub fn terms(&self) -> impl Terms {
        self.terms.iter().copied()
    }

    /// The same cost in the image of another observation.
    pub fn anchored_at(&self, anchor: usize) -> Self {
        Self::new(self.chart.anchored_at(anchor))
    }

    /// The offset in this image of what `other` sees at `x`.
    pub fn offset_from(&self, other: &Chart, x: &Vector2<f64>) -> Vector2<f64> {
        if other.anchor() == self.chart.anchor() { *x } else { self.chart.offset(&other.plane_point(x)) }
    }

    pub fn descend(&self, start: Vector2<f64>) -> Descent {
        newton::descend(self.terms(), start)
    }

    /// Whether a certificate shows that the stationary point `x` is the global minimum.
    pub fn certifies(&self, x: &Vector2<f64>, cost: f64) -> bool {
        certificate::poles_are_far(self.terms(), cost)
            || certificate::convex_on_sublevel_set(&self.terms, x, cost)
    }

    /// The same by subdivision, which is slower and decides nearly every case.
    pub fn has_nothing_below(&self, x: &Vector2<f64>) -> bool {
        let view = |Term { numerators: [a, b], denominator }| {
            Matrix3::from_columns(&[a, b, denominator]).transpose()
        };
        let views: Vec<_> = std::iter::once(Matrix3::identity()).chain(self.terms().map(view)).collect();
        subdivision::nothing_is_lower(&views, x)
    }

    /// The observation whose camera magnifies the plane most at `x`. Its image confines the point best.
    pub fn sharpest_view(&self, x: &Vector2<f64>) -> usize {
        let magnification = |Term { numerators: [a, b], denominator }: &Term| {
            (a.cross(b).dot(denominator) / affine(denominator, x).powi(3)).abs()
        };
        let others = self
            .terms
            .iter()
            .enumerate()
            .map(|(i, term)| (self.chart.observation_of(i), magnification(term)));
        others.fold((self.chart.anchor(), 1.0), |best, next| if next.1 > best.1 { next } else { best }).0
    }

    pub fn optimum(&self, x: &Vector2<f64>, solver: Solver, global: bool) -> Optimum<Vector3<f64>> {
        Optimum { point: self.chart.plane_point(x), fit: fit(self.terms(), x), solver, global }
    }
}
