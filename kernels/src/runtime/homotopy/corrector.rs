//! Newton's method at a fixed `t`. With more equations than unknowns, pivoting picks those that it uses.

use super::linalg::lu;
use super::model::Shape;
use super::path::{Homotopy, scale_floor};
use super::scalar::{Complex, Number, Real};
use super::tolerances::UNDERFLOW_GUARD;
use super::tolerances::tracking::{PIVOT_THRESHOLD, SURPLUS_ROW_FLOOR};

pub(super) struct Corrector<'a, V> {
    pub point: &'a mut [Complex<V>],
    /// The last Newton step.
    pub step: &'a mut [Complex<V>],
    /// The derivative of the path by `t`.
    pub tangent: &'a mut [Complex<V>],
    /// In the real parts, what an error in each unknown is relative to.
    pub scales: &'a mut [Complex<V>],
    /// As [`Homotopy::evaluate`] writes them.
    pub rows: &'a mut [Complex<V>],
}

/// What two Newton steps showed.
pub(super) struct Correction<V> {
    /// Their relative lengths.
    pub steps: [V; 2],
    /// The relative length of the tangent.
    pub speed: V,
    /// The least pivot of the scaled Jacobian, if it was equilibrated.
    pub least_pivot: V,
}

impl<V: Real> Corrector<'_, V> {
    /// Takes the scales from the point and the `previous` one, which counts by this `share`.
    #[inline(always)]
    pub(super) fn measure(&mut self, previous: &[Complex<V>], share: V) {
        let mut largest = V::splat(0.0);
        for ((scale, value), old) in self.scales.iter_mut().zip(&*self.point).zip(previous) {
            scale.re = value.abs().max(old.abs() * share);
            largest = largest.max(scale.re);
        }
        let floor = scale_floor(largest);
        for scale in self.scales.iter_mut() {
            *scale = Complex { re: scale.re + floor, im: (scale.re + floor).recip() };
        }
    }

    /// Takes two steps. To `equilibrate` costs time, and keeps the units of the equations out of the pivoting.
    #[inline(always)]
    pub(super) fn correct(
        &mut self,
        homotopy: &impl Homotopy,
        memory: &mut [Complex<V>],
        equilibrate: bool,
        is_componentwise: bool,
    ) -> Correction<V> {
        let Shape { unknowns, equations, .. } = homotopy.shape();
        let (width, mut steps) = (unknowns + 2, [V::splat(0.0); 2]);
        // The compiler would otherwise unroll this loop, and double the code.
        for length in &mut steps[..core::hint::black_box(2)] {
            homotopy.evaluate(self.point, self.rows, memory);
            let rows = &mut self.rows[..equations * width];
            if is_componentwise {
                narrow_scales(rows, self.point, self.scales);
            }
            if equilibrate {
                equilibrate_rows(rows, self.scales);
            }
            lu::lu_with_threshold(rows, width, unknowns, if equilibrate { 1.0 } else { PIVOT_THRESHOLD });
            lu::back_substitute(rows, width, unknowns, self.step);
            *length = norm(self.step, self.scales);
            for (value, &change) in self.point.iter_mut().zip(&*self.step) {
                *value = *value + change;
            }
        }
        lu::back_substitute(self.rows, width, unknowns + 1, self.tangent);
        let mut inverse = V::splat(0.0);
        for (column, scale) in self.scales.iter().enumerate() {
            inverse = inverse.max(self.rows[column * width + column].abs() * scale.im);
        }
        Correction { steps, speed: norm(self.tangent, self.scales), least_pivot: inverse.recip() }
    }
}

/// Relative to the scales, whose reciprocals are in their imaginary parts. A sum, unlike a maximum, keeps a NaN.
#[inline(always)]
fn norm<V: Real>(vector: &[Complex<V>], scales: &[Complex<V>]) -> V {
    let mut sum = V::splat(0.0);
    for (value, scale) in vector.iter().zip(scales) {
        let relative = value.scale(scale.im);
        sum = relative.re.mul_add(relative.re, relative.im.mul_add(relative.im, sum));
    }
    sum.sqrt()
}

/// Lowers each scale to the change in its unknown that would alter some equation by as much as all its terms.
#[inline(always)]
fn narrow_scales<V: Real>(rows: &[Complex<V>], point: &[Complex<V>], scales: &mut [Complex<V>]) {
    for row in rows.chunks_exact(scales.len() + 2) {
        let mut terms = V::splat(UNDERFLOW_GUARD);
        for (slope, value) in row.iter().zip(point) {
            terms = slope.abs().mul_add(value.abs(), terms);
        }
        for (slope, scale) in row.iter().zip(&mut *scales) {
            let inverse = scale.im.max(slope.abs() / terms);
            *scale = Complex { re: inverse.recip(), im: inverse };
        }
    }
}

/// Scales each row by how much it changes when each unknown moves by its scale.
#[inline(always)]
fn equilibrate_rows<V: Real>(rows: &mut [Complex<V>], scales: &[Complex<V>]) {
    let (width, mut floor) = (scales.len() + 2, V::splat(UNDERFLOW_GUARD));
    if rows.len() > scales.len() * width {
        // A surplus row whose gradient vanishes is noise, and must not become a pivot.
        for row in rows.chunks_exact(width) {
            floor = floor.max(sensitivity(row, scales) * V::splat(SURPLUS_ROW_FLOOR));
        }
    }
    for row in rows.chunks_exact_mut(width) {
        let weight = (sensitivity(row, scales) + floor).recip();
        for value in row {
            *value = value.scale(weight);
        }
    }
}

#[inline(always)]
fn sensitivity<V: Real>(row: &[Complex<V>], scales: &[Complex<V>]) -> V {
    let mut sum = V::splat(0.0);
    for (slope, scale) in row.iter().zip(scales) {
        sum = slope.abs().mul_add(scale.re, sum);
    }
    sum
}
