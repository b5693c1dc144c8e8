//! Floating-point operations that lose nothing, for moving the origin of map coordinates.

use nalgebra::{Vector3, Vector4};

/// The rounded sum, and what the rounding lost.
#[inline]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `form · (point, 1)` as if computed in twice the precision (Ogita, Rump and Oishi).
pub fn affine_form(form: &Vector4<f64>, point: &Vector3<f64>) -> f64 {
    let (mut sum, mut lost) = (form.w, 0.0);
    for i in 0..3 {
        let product = form[i] * point[i];
        let (next, rounding) = two_sum(sum, product);
        lost += rounding + form[i].mul_add(point[i], -product);
        sum = next;
    }
    sum + lost
}

/// A power of two near `1 / magnitude`. Scaling by it is exact.
pub fn inverse_power_of_two(magnitude: f64) -> f64 {
    const BIAS: u64 = 1023;
    let exponent = (magnitude.to_bits() >> 52) & 0x7ff;
    f64::from_bits((2 * BIAS - exponent.clamp(1, 2 * BIAS - 1)) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn affine_form_survives_cancellation() {
        let tiny = 2f64.powi(-30);
        let form = Vector4::new(1.0 + tiny, 0.0, 0.0, -1.0);
        assert_eq!(affine_form(&form, &Vector3::new(1.0 - tiny, 0.0, 0.0)), -tiny * tiny);
    }

    #[test]
    fn scaling_reaches_the_ends_of_the_range() {
        for magnitude in [1e-300, 0.3, 1.0, 7.0, 1e300] {
            assert!((1.0..2.0).contains(&(magnitude * inverse_power_of_two(magnitude))));
        }
        assert!(inverse_power_of_two(f64::MAX) > 0.0 && inverse_power_of_two(5e-324).is_finite());
    }
}
