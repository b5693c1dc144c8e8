//! One complex root of a real polynomial, by Laguerre's method.

use super::scalar::{Complex, Number, Plain, Real};
use super::tolerances::LAST_LAGUERRE_STEP;

type Point = Complex<Plain>;

const ITERATIONS: usize = 40;

/// A root near the `start`, and its sensitivity: the relative error of the coefficients that would move it by its own
/// size. None if the iteration does not settle.
pub(crate) fn root(
    coefficients: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + Clone,
    start: [f64; 2],
) -> Option<(Point, f64)> {
    let (degree, mut x) = ((coefficients.len() - 1) as f64, Point::from_parts(start));
    for _ in 0..ITERATIONS {
        let ([mut value, mut slope, mut bend], mut size) = ([Point::splat(0.0); 3], 0.0);
        let modulus = x.modulus().lane(0);
        for coefficient in coefficients.clone().rev() {
            (bend, slope) = (bend.mul_add(x, slope), slope.mul_add(x, value));
            value = value.mul_add(x, Point::splat(coefficient));
            size = size * modulus + coefficient.abs();
        }
        let square = (slope * slope).signed(degree - 1.0) - (value * bend).signed(2.0 * degree);
        let spread = square.signed(degree - 1.0).sqrt();
        let larger = Point::select((slope + spread).abs().less((slope - spread).abs()), -spread, spread);
        let step = value.signed(degree) / (slope + larger);
        x = x - step;
        if step.abs().lane(0) < LAST_LAGUERRE_STEP * x.abs().lane(0) {
            return Some((x, (x * slope).modulus().lane(0) / size));
        }
    }
    None
}
