//! What one segment adds to the cost of a line.
//!
//! In a frame at the segment's middle and along it, let the line's image be `m`, and the ends `(±h, 0)`. Their
//! squared distances from it add up to `|r|² / |d|²`, with `r = √2 (h m₀, m₂)` and `d = (m₀, m₁)`.

use std::f64::consts::SQRT_2;

use nalgebra::{Matrix3, Matrix4x3, Vector2, Vector3};

use crate::Segment;
use crate::answer::Fit;

/// A segment's own frame.
pub struct Frame {
    /// From homogeneous points in the frame to those of the image.
    pub to_image: Matrix3<f64>,
    pub half_length: f64,
}

impl Frame {
    pub fn new(Segment { ends: [first, second], .. }: &Segment) -> Self {
        let half = (second - first) / 2.0;
        let (along, middle) = (half.try_normalize(0.0).unwrap_or(Vector2::x()), first + half);
        let to_image = Matrix3::new(along.x, -along.y, middle.x, along.y, along.x, middle.y, 0.0, 0.0, 1.0);
        Self { to_image, half_length: half.norm() }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// From a line of the plane to `m`.
    pub to_frame: Matrix3<f64>,
    pub half_length: f64,
}

impl Term {
    /// `from_image` takes the points of the segment's image to those of the plane.
    pub fn new(from_image: &Matrix3<f64>, segment: &Segment) -> Self {
        let Frame { to_image, half_length } = Frame::new(segment);
        Self::scaled((from_image * to_image).transpose(), half_length)
    }

    /// With a denominator whose coefficients are near 1.
    pub fn scaled(to_frame: Matrix3<f64>, half_length: f64) -> Self {
        Self { to_frame: to_frame / to_frame.fixed_rows::<2>(0).norm(), half_length }
    }

    /// From a line to `r` and `d`.
    pub fn forms(&self) -> Matrix4x3<f64> {
        let [a, b, c] = [0, 1, 2].map(|row| self.to_frame.row(row).into_owned());
        Matrix4x3::from_rows(&[a * (SQRT_2 * self.half_length), c * SQRT_2, a, b])
    }

    /// The line that the segment lies on.
    pub fn own_line(&self) -> Vector3<f64> {
        self.to_frame.row(0).cross(&self.to_frame.row(2)).transpose().normalize()
    }

    /// The one real line whose cost is infinite: that which the camera sees at infinity.
    pub fn pole(&self) -> Vector3<f64> {
        self.to_frame.row(0).cross(&self.to_frame.row(1)).transpose().normalize()
    }
}

/// From each segment's `m` and `h`.
pub fn fit_of_images(images: impl Iterator<Item = (Vector3<f64>, f64)>) -> Fit {
    let mut fit = Fit::of_one(0.0);
    for (m, half_length) in images {
        for end in [-half_length, half_length] {
            fit.add((m.x * end + m.z).powi(2) / m.xy().norm_squared());
        }
    }
    fit
}

pub fn fit(terms: &[Term], line: &Vector3<f64>) -> Fit {
    fit_of_images(terms.iter().map(|term| (term.to_frame * line, term.half_length)))
}
