//! What the tracker is given: a homotopy, and paths on it.

use super::model::{Path, Shape};
use super::scalar::{Complex, Real};
use super::tolerances::endgame::END;
use super::tolerances::tracking::{SCALE_SHARE, SMALLEST_SCALE};

/// Equations `H(x, t) = 0`, on any number type. The `memory` is its own, and keeps its contents between calls.
pub trait Homotopy {
    /// Its size.
    fn shape(&self) -> Shape;

    /// Below which `t` the equations differ little from those at 0, even in their smallest parameter.
    fn horizon(&self) -> f64 {
        1.0
    }

    /// Below which `t` they differ from them by less than the rounding of the instance.
    fn end(&self) -> f64 {
        END * self.horizon()
    }

    /// Sets up what does not depend on `t`.
    fn prepare<V: Real>(&self, _memory: &mut [Complex<V>]) {}

    /// Sets up what depends on `t` alone, which differs between lanes.
    fn move_to<V: Real>(&self, t: V, memory: &mut [Complex<V>]);

    /// Writes a row for each equation, with its gradient, value and derivative by `t`, and then each guard's value.
    /// Like the other methods, it must be inlined or run inside [`Number::enable`](super::scalar::Number::enable).
    fn evaluate<V: Real>(&self, x: &[Complex<V>], out: &mut [Complex<V>], memory: &mut [Complex<V>]);

    /// How many solutions each path stands for, by symmetry.
    fn orbit(&self) -> usize {
        1
    }

    /// One coordinate of the image of a point under the `element`th symmetry. The first is the identity.
    fn image(&self, _element: usize, _unknown: usize, value: [f64; 2]) -> [f64; 2] {
        value
    }
}

/// Paths, and the point that each has reached.
pub struct Paths<'a> {
    /// How far each has come.
    pub states: &'a mut [Path],
    /// The real and imaginary parts of their unknowns, one path after the other.
    pub points: &'a mut [[f64; 2]],
}

impl Paths<'_> {
    /// The unknowns of one path.
    #[inline(always)]
    pub fn point(&self, index: usize) -> &[[f64; 2]] {
        let unknowns = self.points.len() / self.states.len();
        &self.points[index * unknowns..][..unknowns]
    }
}

/// What an error in an unknown counts against beside its own size, since that may be zero.
#[inline(always)]
pub(crate) fn scale_floor<V: Real>(largest: V) -> V {
    largest.mul_add(V::splat(SCALE_SHARE), V::splat(SMALLEST_SCALE)).min(V::splat(1.0))
}

pub(crate) fn modulus([re, im]: [f64; 2]) -> f64 {
    re.abs() + im.abs()
}

pub(crate) fn floor_of(point: &[[f64; 2]]) -> f64 {
    let largest = point.iter().copied().map(modulus).fold(0.0, f64::max);
    (largest * SCALE_SHARE + SMALLEST_SCALE).min(1.0)
}

/// Whether each unknown of `other` is within a relative `tolerance` of that of the `point`.
pub fn is_near(point: &[[f64; 2]], other: impl Fn(usize) -> [f64; 2], tolerance: f64) -> bool {
    let is_within = |floor: f64| {
        point.iter().enumerate().all(|(unknown, &[re, im])| {
            let other = other(unknown);
            modulus([re - other[0], im - other[1]]) <= tolerance * (modulus([re, im]) + floor)
        })
    };
    // Most pairs are far apart, and the largest floor shows that sooner.
    is_within(1.0) && is_within(floor_of(point))
}

pub(crate) fn is_nearly_real(point: &[[f64; 2]], tolerance: f64) -> bool {
    is_near(point, |unknown| [point[unknown][0], 0.0], tolerance)
}
