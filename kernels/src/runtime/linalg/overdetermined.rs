//! Linear systems with as many rows as unknowns or more, as in a Newton step: each row is a gradient and a value.
//!
//! Both ways return the residual that the step leaves, and how much cancelled in the pivots.

use super::lu;
use super::scalar::{Number, Real};
use super::tolerances::UNDERFLOW_GUARD;

/// How much a function with the gradient `row` changes when each unknown moves by its scale.
#[inline(always)]
pub(crate) fn sensitivity<V: Number>(row: &[V], scales: &[V]) -> V::Real {
    let mut sum = V::Real::splat(UNDERFLOW_GUARD * UNDERFLOW_GUARD);
    for (slope, &scale) in row.iter().zip(scales) {
        sum = slope.abs().mul_add(scale.re(), sum);
    }
    sum
}

/// The step on the equations that pivoting picks.
#[inline(always)]
pub(crate) fn pivoted<V: Number>(rows: &mut [V], step: &mut [V]) -> (V::Real, V::Real) {
    let (unknowns, width, zero) = (step.len(), step.len() + 1, V::Real::splat(0.0));
    lu::lu_in_place(rows, width, unknowns);
    lu::null_vector(rows, step);
    let (mut residual, mut cancellation) = (zero, zero);
    for row in rows[unknowns * width..].chunks_exact(width) {
        residual = residual + row[unknowns].abs();
    }
    for column in 1..unknowns {
        let mut above = zero;
        for row in 0..column {
            above = above.max(rows[row * width + column].abs());
        }
        cancellation = cancellation.max(above * rows[column * width + column].abs());
    }
    (residual, cancellation)
}

/// The step on all equations, each scaled to the relative distance to where it holds. The normal equations need no
/// pivoting, and a root that is too ill-conditioned for them goes on to extended precision.
#[inline(always)]
pub(crate) fn least_squares<V: Real>(
    rows: &mut [V],
    scales: &[V],
    spare: &mut [V],
    step: &mut [V],
) -> (V, V) {
    let (unknowns, width, zero) = (step.len(), step.len() + 1, V::splat(0.0));
    let normal = &mut spare[..unknowns * width];
    normal.fill(zero);
    for row in rows.chunks_exact_mut(width) {
        let weight = sensitivity(row, scales).recip();
        for value in row.iter_mut() {
            *value = *value * weight;
        }
        for i in 0..unknowns {
            for j in i..width {
                normal[i * width + j] = row[i].mul_add(row[j], normal[i * width + j]);
            }
        }
    }
    let (mut residual, mut cancellation) = (zero, zero);
    for i in 0..unknowns {
        let diagonal = normal[i * width + i];
        for above in 0..i {
            let factor = normal[above * width + i] * normal[above * width + above];
            for j in i..width {
                normal[i * width + j] = factor.neg_mul_add(normal[above * width + j], normal[i * width + j]);
            }
        }
        normal[i * width + i] = normal[i * width + i].recip();
        cancellation = cancellation.max((diagonal * normal[i * width + i]).abs());
    }
    lu::null_vector(normal, step);
    for row in rows.chunks_exact(width) {
        let mut rest = row[unknowns];
        for (&slope, &change) in row.iter().zip(&*step) {
            rest = slope.mul_add(change, rest);
        }
        residual = residual + rest.abs();
    }
    (residual, cancellation)
}
