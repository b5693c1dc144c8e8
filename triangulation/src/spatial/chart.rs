//! The cost of one track over all of space, in coordinates that suit it.
//!
//! A point is `(x, y, λ)`: its offset from the observation in the anchor's image, and its inverse depth
//! there. The cost is then close to quadratic, and infinity is an ordinary place.

use nalgebra::{Matrix3x4, Matrix4, Vector2, Vector3, Vector4};

use crate::Observation;
use crate::answer::Fit;
use crate::camera::Camera;

/// The reprojection error in one view. Each field holds the coefficients of `(x, y, λ, 1)`.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub numerators: [Vector4<f64>; 2],
    pub denominator: Vector4<f64>,
}

#[inline(always)]
pub fn affine(form: &Vector4<f64>, x: &Vector3<f64>) -> f64 {
    form.x * x.x + form.y * x.y + form.z * x.z + form.w
}

impl Term {
    /// The camera whose image of `(x, y, λ, 1)` is the error.
    pub fn camera(&self) -> Matrix3x4<f64> {
        let [a, b] = self.numerators;
        Matrix3x4::from_rows(&[a, b, self.denominator].map(|form| form.transpose()))
    }

    #[inline(always)]
    pub fn numerator(&self, x: &Vector3<f64>) -> Vector2<f64> {
        Vector2::new(affine(&self.numerators[0], x), affine(&self.numerators[1], x))
    }

    /// How the numerator changes with inverse depth. It vanishes for an observation at the epipole.
    #[inline(always)]
    pub fn parallax(&self) -> Vector2<f64> {
        Vector2::new(self.numerators[0].z, self.numerators[1].z)
    }
}

/// Coordinates centred on the observation `track[anchor]`.
#[derive(Clone, Copy)]
pub struct Chart<'a> {
    cameras: &'a [Camera],
    track: &'a [Observation],
    anchor: usize,
    to_space: Matrix4<f64>,
}

impl<'a> Chart<'a> {
    pub fn new(cameras: &'a [Camera], track: &'a [Observation], anchor: usize) -> Self {
        let seen = &track[anchor];
        let Camera { back_projection, centre, .. } = &cameras[seen.view];
        let ray = back_projection * seen.pixel.to_homogeneous();
        let columns = [back_projection.column(0).into(), back_projection.column(1).into(), *centre, ray];
        Self { cameras, track, anchor, to_space: Matrix4::from_columns(&columns) }
    }

    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = Term> + Clone {
        (1..self.track.len()).map(
            #[inline(always)]
            move |i| self.term(&self.track[if i <= self.anchor { i - 1 } else { i }]),
        )
    }

    #[inline(always)]
    fn term(&self, seen: &Observation) -> Term {
        let projection = self.cameras[seen.view].matrix * self.to_space;
        let row = |i| projection.row(i).transpose();
        let denominator = row(2);
        Term {
            numerators: [row(0) - denominator * seen.pixel.x, row(1) - denominator * seen.pixel.y],
            denominator,
        }
    }

    /// For the anchor and then each other view, the camera whose image of `(x, y, λ, 1)` is the error.
    pub fn error_cameras(&self) -> Vec<Matrix3x4<f64>> {
        let anchor = Term { numerators: [Vector4::x(), Vector4::y()], denominator: Vector4::w() };
        std::iter::once(anchor).chain(self.terms()).map(|term| term.camera()).collect()
    }

    /// The coordinates of a homogeneous point of space.
    pub fn coordinates(&self, point: &Vector4<f64>) -> Option<Vector3<f64>> {
        let x = self.to_space.try_inverse()? * point;
        Some(x.xyz() / x.w)
    }

    /// The offset that turns the ray by about a radian: the scale of the image, whatever its units.
    pub fn focal_length(&self) -> f64 {
        self.to_space.column(3).norm() / self.to_space.fixed_columns::<2>(0).norm()
    }

    pub fn fit(&self, x: &Vector3<f64>) -> Fit {
        let mut fit = Fit::of_one(x.xy().norm_squared());
        for term in self.terms() {
            fit.add(term.numerator(x).norm_squared() / affine(&term.denominator, x).powi(2));
        }
        fit
    }

    /// The homogeneous point of space at `x`.
    pub fn space_point(&self, x: &Vector3<f64>) -> Vector4<f64> {
        self.to_space * x.push(1.0)
    }
}
