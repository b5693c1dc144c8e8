//! One complex root of a real polynomial, by Laguerre's method.

use super::scalar::{Complex, Number, Plain, Real};
use super::tolerances::LAST_LAGUERRE_STEP;

type Point = Complex<Plain>;

const ITERATIONS: usize = 40;

/// A root, with what the polynomial is like there.
#[derive(Clone, Copy)]
pub(crate) struct Root {
    pub x: Point,
    /// The modulus of the derivative.
    pub slope: f64,
    /// The sum of the terms' moduli.
    pub size: f64,
}

/// One near the `start`. None if the iteration does not settle.
pub(crate) fn root(coefficients: &[Point], start: [f64; 2]) -> Option<Root> {
    let (degree, mut x) = ((coefficients.len() - 1) as f64, Point::from_parts(start));
    for _ in 0..ITERATIONS {
        let ([mut value, mut slope, mut bend], mut size) = ([Point::splat(0.0); 3], 0.0);
        let modulus = x.modulus().lane(0);
        for &coefficient in coefficients.iter().rev() {
            (bend, slope) = (bend.mul_add(x, slope), slope.mul_add(x, value));
            value = value.mul_add(x, coefficient);
            size = size * modulus + coefficient.re.abs().lane(0);
        }
        let square = (slope * slope).signed(degree - 1.0) - (value * bend).signed(2.0 * degree);
        let spread = square.signed(degree - 1.0).sqrt();
        let larger = Point::select((slope + spread).abs().less((slope - spread).abs()), -spread, spread);
        let step = value.signed(degree) / (slope + larger);
        x = x - step;
        if step.abs().lane(0) < LAST_LAGUERRE_STEP * x.abs().lane(0) {
            return Some(Root { x, slope: slope.modulus().lane(0), size });
        }
    }
    None
}
