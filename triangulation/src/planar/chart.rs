//! The cost of one track, as a function of the offset from one of its observations.
//!
//! With `x` the offset in the anchor's image, the cost is `|x|² + Σ |n(x) / w(x)|²`: one [`Term`] of
//! affine functions `n` and `w` for each other view. The lines `w = 0` are its poles.

use nalgebra::{Matrix3, Vector2, Vector3};

use super::frame::PlaneView;
use crate::Observation;
use crate::answer::Fit;

/// The reprojection error in one view. Each field holds the coefficients of `(x, y, 1)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    pub numerators: [Vector3<f64>; 2],
    pub denominator: Vector3<f64>,
}

/// The terms of a cost, which can be walked more than once without being stored.
pub trait Terms: Iterator<Item = Term> + Clone {}
impl<T: Iterator<Item = Term> + Clone> Terms for T {}

#[inline(always)]
pub fn affine(form: &Vector3<f64>, x: &Vector2<f64>) -> f64 {
    form.x * x.x + form.y * x.y + form.z
}

impl Term {
    #[inline(always)]
    pub fn squared_error(&self, x: &Vector2<f64>) -> f64 {
        let [a, b] = &self.numerators;
        (affine(a, x).powi(2) + affine(b, x).powi(2)) / affine(&self.denominator, x).powi(2)
    }
}

#[inline(always)]
pub fn fit(terms: impl Terms, x: &Vector2<f64>) -> Fit {
    let mut fit = Fit::of_one(x.norm_squared());
    for term in terms {
        fit.add(term.squared_error(x));
    }
    fit
}

/// Coordinates centred on the observation `track[anchor]`.
#[derive(Clone, Copy)]
pub struct Chart<'a> {
    views: &'a [PlaneView],
    track: &'a [Observation],
    anchor: usize,
    to_plane: Matrix3<f64>,
}

impl<'a> Chart<'a> {
    #[inline(always)]
    pub fn new(views: &'a [PlaneView], track: &'a [Observation], anchor: usize) -> Self {
        let seen = &track[anchor];
        let mut to_plane = views[seen.view].from_image;
        to_plane.set_column(2, &(to_plane * seen.pixel.to_homogeneous()));
        Self { views, track, anchor, to_plane }
    }

    pub fn anchored_at(&self, anchor: usize) -> Self {
        Self::new(self.views, self.track, anchor)
    }

    #[inline(always)]
    pub fn views(&self) -> usize {
        self.track.len()
    }

    pub fn anchor(&self) -> usize {
        self.anchor
    }

    /// The position in the track of the observation behind a term.
    #[inline(always)]
    pub fn observation_of(&self, term: usize) -> usize {
        term + usize::from(term >= self.anchor)
    }

    /// The offset that turns the ray by about a radian: the scale of the image, whatever its units.
    pub fn focal_length(&self) -> f64 {
        self.to_plane.column(2).norm() / self.to_plane.fixed_columns::<2>(0).norm()
    }

    #[inline(always)]
    pub fn terms(&self) -> impl Terms {
        Computed { chart: self, next: 0 }
    }

    /// The terms of a track of `N + 1` views.
    #[inline(always)]
    pub fn stored_terms<const N: usize>(&self) -> [Term; N] {
        let mut terms = [Term::default(); N];
        for (i, term) in terms.iter_mut().enumerate() {
            *term = self.term(&self.track[self.observation_of(i)]);
        }
        terms
    }

    #[inline(always)]
    fn term(&self, seen: &Observation) -> Term {
        let homography = self.views[seen.view].to_image * self.to_plane;
        let row = |i| homography.row(i).transpose();
        let denominator = row(2);
        Term {
            numerators: [row(0) - denominator * seen.pixel.x, row(1) - denominator * seen.pixel.y],
            denominator,
        }
    }

    /// The homogeneous point of the plane at offset `x`.
    #[inline(always)]
    pub fn plane_point(&self, x: &Vector2<f64>) -> Vector3<f64> {
        self.to_plane * x.push(1.0)
    }

    /// The offset at which the anchor sees a homogeneous point of the plane.
    pub fn offset(&self, point: &Vector3<f64>) -> Vector2<f64> {
        let seen = &self.track[self.anchor];
        let image = self.views[seen.view].to_image * point;
        image.xy() / image.z - seen.pixel.coords
    }
}

/// Terms made as they are needed. The compiler does not inline a closure of this size through `map`.
#[derive(Clone)]
struct Computed<'a> {
    chart: &'a Chart<'a>,
    next: usize,
}

impl Iterator for Computed<'_> {
    type Item = Term;

    #[inline(always)]
    fn next(&mut self) -> Option<Term> {
        let seen = self.chart.track.get(self.chart.observation_of(self.next))?;
        self.next += 1;
        Some(self.chart.term(seen))
    }
}
