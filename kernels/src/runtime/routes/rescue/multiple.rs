//! The eigenvalues of a problem whose roots are always multiple.
//!
//! A root of even multiplicity changes no sign, and noise may turn it complex. The derivative does change sign there,
//! and places a double root to the full precision.

use super::super::model::Plan;
use super::super::roots::halley::refine;
use super::super::roots::isolate::{Interval, Lanes, Polynomials, Region, isolate};
use super::super::scalar::{LaneLayout, Real};
use super::EXTENDED_RESOLUTION;

/// Bounds on the relative value between two roots that makes them one. Below the first, noise parts a fourfold root.
const FLATNESS: [f64; 2] = [1e-24, 1e-15];

/// The numbers of scratch memory that [`distinct_roots`] needs beside the vectors.
pub(crate) fn scratch(plan: &Plan) -> usize {
    if plan.has_multiple_roots { 2 * plan.degree() } else { 0 }
}

/// Leaves each real root once at the start of `scratch`, for coefficients with this relative error. Returns their number.
pub(crate) fn distinct_roots<T: LaneLayout<T>>(
    polynomial: &[T],
    error: f64,
    scratch: &mut [T],
    vectors: &mut [T],
    intervals: &mut [Interval],
) -> usize {
    let degree = polynomial.len() - 1;
    let (roots, derivative) = scratch[..2 * degree].split_at_mut(degree);
    for (power, slope) in derivative.iter_mut().enumerate() {
        *slope = polynomial[power + 1] * T::splat((power + 1) as f64);
    }
    let noise = (100.0 * error).max(1e-20);
    let flatness = (100.0 * error).clamp(FLATNESS[0], FLATNESS[1]);
    let mut count: usize = 0;
    for (coefficients, is_derivative) in [(&*derivative, true), (polynomial, false)] {
        if coefficients.len() < 2 {
            continue;
        }
        // With a tolerance, each multiple root would be listed over and over and crowd out the others.
        let (tolerance, resolution) = (T::splat(0.0), T::splat(EXTENDED_RESOLUTION));
        let polynomials = Polynomials {
            coefficients,
            tolerance,
            resolution,
            floor: 0.0,
            instances: 1,
            region: Region::Line,
        };
        let isolated = isolate(&polynomials, vectors, intervals);
        for interval in intervals[..isolated.count].chunks(1) {
            let root = refine(coefficients, &Lanes::of(interval, 1), vectors);
            let is_same = |&other: &T| {
                let is_flat =
                    |share| vanishes(polynomial, (other - root).mul_add(T::splat(share), root), flatness);
                is_flat(0.382) && is_flat(0.618)
            };
            let is_root = !is_derivative || vanishes(polynomial, root, noise);
            if is_root && count < roots.len() && !roots[..count].iter().any(is_same) {
                roots[count] = root;
                count += 1;
            }
        }
    }
    count
}

fn vanishes<T: Real>(polynomial: &[T], x: T, tolerance: f64) -> bool {
    let (mut value, mut size) = (T::splat(0.0), 0.0);
    for &coefficient in polynomial.iter().rev() {
        value = value.mul_add(x, coefficient);
        size = size * x.lane(0).abs() + coefficient.lane(0).abs();
    }
    value.lane(0).abs() <= tolerance * size
}
