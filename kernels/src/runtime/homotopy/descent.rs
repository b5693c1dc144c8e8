//! Damped Gauss-Newton descent on a homotopy's equations at `t = 0`, from a different start in each lane. Unlike the
//! tracker it needs no solution to start from and no regular Jacobian, and it promises nothing.

use super::linalg::lu;
use super::model::{Memory, Shape, Sizes, Workspace, split, total};
use super::path::Homotopy;
use super::scalar::{Complex, Number, Portable, Real, Target, generic_weight, stage};
use super::tolerances::UNDERFLOW_GUARD;
use super::tolerances::descent::{DAMPING_ROUNDINGS, LAST_STEP_ROUNDINGS, MOST_STEPS};

/// How many starts it takes at a time, whatever the width of a vector.
pub const STARTS: usize = 4;

#[inline(always)]
fn lengths(shape: Shape) -> [usize; 7] {
    let unknowns = shape.unknowns;
    [
        unknowns,
        unknowns,
        unknowns + 2,
        unknowns * (unknowns + 1),
        shape.equations,
        shape.outputs(),
        shape.memory,
    ]
}

pub(super) fn scratch(shape: Shape) -> usize {
    total(lengths(shape))
}

/// A fixed complex number around the unit circle, with no simple relation to those of other indices.
pub(crate) fn generic_number(index: usize) -> [f64; 2] {
    [3.0 * (generic_weight(2 * index) - 1.0), 3.0 * (generic_weight(2 * index + 1) - 1.0)]
}

/// Moves each of [`STARTS`] `points` towards a solution, and returns what is left of its equations, each relative
/// to its size at the start. With a `centre`, each stays in the hyperplane through its start that is at right angles to its offset from that centre.
#[inline(never)]
pub(crate) fn descend<I: Target, M: Memory>(
    homotopy: &impl Homotopy,
    centre: Option<&[[f64; 2]]>,
    points: &mut [[f64; 2]],
) -> [f64; STARTS] {
    M::lend(
        || Sizes { vectors: scratch(homotopy.shape()), ..Sizes::NONE },
        |memory: Workspace<I::Scalar, Complex<I::Vector>>| iterate(homotopy, centre, points, memory.vectors),
    )
}

/// Moves each of [`STARTS`] `points` towards a solution at `t = 0`, and returns what is left of its equations.
pub fn descend_portably<M: Memory>(homotopy: &impl Homotopy, points: &mut [[f64; 2]]) -> [f64; STARTS] {
    descend::<Portable, M>(homotopy, None, points)
}

#[inline(never)]
fn iterate<V: Real>(
    homotopy: &impl Homotopy,
    centre: Option<&[[f64; 2]]>,
    points: &mut [[f64; 2]],
    scratch: &mut [Complex<V>],
) -> [f64; STARTS] {
    stage!(V, {
        let (shape, zero) = (homotopy.shape(), Complex::<V>::splat(0.0));
        let (unknowns, width) = (shape.unknowns, shape.unknowns + 2);
        let ([point, step, plane, normal, weights, rows, memory], _) = split(scratch, lengths(shape));
        debug_assert_eq!((V::LANES, points.len()), (STARTS, STARTS * unknowns));
        plane.fill(zero);
        for (index, &value) in points.iter().enumerate() {
            point[index % unknowns].set_lane(index / unknowns, value);
        }
        for ((slope, &value), &centre) in plane.iter_mut().zip(&*point).zip(centre.unwrap_or(&[])) {
            *slope = (value - Complex::from_parts(centre)).conj();
        }
        homotopy.prepare(memory);
        homotopy.move_to(V::splat(0.0), memory);
        let (mut residual, mut active) = (V::splat(0.0), V::splat(0.0).less(V::splat(1.0)));
        for iteration in 0..MOST_STEPS {
            homotopy.evaluate(point, rows, memory);
            normal.fill(zero);
            residual = V::splat(0.0);
            for (row, weight) in rows.chunks_exact_mut(width).zip(&mut *weights) {
                if iteration == 0 {
                    weight.re = row_size(row, point).recip();
                }
                for value in row.iter_mut() {
                    *value = value.scale(weight.re);
                }
                residual = residual + row[unknowns].abs();
                accumulate(normal, row);
            }
            if V::bits(active) == 0 {
                break;
            }
            solve(normal, plane, step);
            let (mut length, mut size) = (V::splat(0.0), V::splat(UNDERFLOW_GUARD));
            for (value, change) in point.iter().zip(&*step) {
                (length, size) = (length + change.abs(), size + value.abs());
            }
            // A step longer than the point is far past where the Jacobian holds.
            let share = ((size + V::splat(1.0)) / (length + V::splat(UNDERFLOW_GUARD))).min(V::splat(1.0));
            active = active & length.less(V::splat(f64::INFINITY));
            for (index, value) in point.iter_mut().enumerate() {
                let change = Complex::select(active, step[index].scale(share), zero);
                (*value, plane[unknowns]) = (*value + change, plane[index].mul_add(change, plane[unknowns]));
            }
            active = active & (size * V::splat(LAST_STEP_ROUNDINGS * f64::EPSILON)).less(length);
        }
        for (index, value) in points.iter_mut().enumerate() {
            *value = point[index % unknowns].lane(index / unknowns);
        }
        [residual.lane(0), residual.lane(1), residual.lane(2), residual.lane(3)]
    })
}

/// How much an equation may change when each unknown moves by its size, or by 1.
#[inline(always)]
fn row_size<V: Real>(row: &[Complex<V>], point: &[Complex<V>]) -> V {
    let mut size = row[point.len()].abs() + V::splat(UNDERFLOW_GUARD);
    for (slope, value) in row.iter().zip(point) {
        size = slope.abs().mul_add(value.abs() + V::splat(1.0), size);
    }
    size
}

/// Adds a row, with its value after its gradient, to the normal equations.
#[inline(always)]
fn accumulate<V: Real>(normal: &mut [Complex<V>], row: &[Complex<V>]) {
    for (sums, slope) in normal.chunks_exact_mut(row.len() - 1).zip(row) {
        for (sum, &value) in sums.iter_mut().zip(row) {
            *sum = slope.conj().mul_add(value, *sum);
        }
    }
}

/// The step along the `plane`, which weighs as much as all the equations. Damping keeps it finite where they leave
/// a direction free.
#[inline(always)]
fn solve<V: Real>(normal: &mut [Complex<V>], plane: &mut [Complex<V>], step: &mut [Complex<V>]) {
    let (unknowns, width) = (step.len(), step.len() + 1);
    let (mut trace, mut square) = (V::splat(UNDERFLOW_GUARD), V::splat(0.0));
    for index in 0..unknowns {
        trace = trace + normal[index * width + index].re;
        square = square + (plane[index] * plane[index].conj()).re;
    }
    let factor = V::select(V::splat(0.0).less(square), (trace / square).sqrt(), V::splat(0.0));
    for slope in plane.iter_mut() {
        *slope = slope.scale(factor);
    }
    accumulate(normal, plane);
    for index in 0..unknowns {
        let diagonal = &mut normal[index * width + index].re;
        *diagonal =
            diagonal.mul_add(V::splat(DAMPING_ROUNDINGS * V::EPSILON), *diagonal + V::splat(UNDERFLOW_GUARD));
    }
    lu::lu_in_place(normal, width, unknowns);
    lu::null_vector(normal, step);
}
