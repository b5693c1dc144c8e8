//! The eigenvalues of a Hessenberg matrix, by Francis's double-shift QR iteration.

use super::real::{Instances, Real};

/// A matrix of one instance.
struct Matrix<'a, V, T> {
    rows: &'a mut [V],
    stride: usize,
    entry: core::marker::PhantomData<T>,
}

impl<V: Real, T: Instances<V>> Matrix<'_, V, T> {
    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> f64 {
        T::entry(self.rows, row * self.stride * T::PER_VECTOR + column).lane(0)
    }

    #[inline(always)]
    fn set(&mut self, row: usize, column: usize, value: f64) {
        T::set_entry(self.rows, row * self.stride * T::PER_VECTOR + column, T::splat(value));
    }

    /// Where the unreduced block that ends at `last` starts.
    #[inline(always)]
    fn block_start(&self, last: usize) -> usize {
        let negligible = |i: usize| {
            self.get(i, i - 1).abs() <= f64::EPSILON * (self.get(i, i).abs() + self.get(i - 1, i - 1).abs())
        };
        (1..=last).rev().find(|&i| negligible(i)).unwrap_or(0)
    }

    /// Chases a bulge down the block, for the two shifts with this sum and product.
    #[inline(always)]
    fn sweep(&mut self, first: usize, last: usize, sum: f64, product: f64) {
        let (corner, under) = (self.get(first, first), self.get(first + 1, first));
        let mut bulge: [f64; 3] = [
            corner * (corner - sum) + product + self.get(first, first + 1) * under,
            under * (corner + self.get(first + 1, first + 1) - sum),
            under * self.get(first + 2, first + 1),
        ];
        for top in first..last {
            // The last reflection has two rows: its third weight is zero, so any row can stand in.
            let third = (top + 2).min(last);
            let [x, y, z] = bulge;
            let norm = libm::sqrt(x * x + y * y + z * z).copysign(x);
            if norm != 0.0 {
                let (weight, u, v) = ((x + norm) / norm, y / (x + norm), z / (x + norm));
                for column in top.max(first + 1) - 1..=last {
                    let [a, b, c] =
                        [self.get(top, column), self.get(top + 1, column), self.get(third, column)];
                    let dot = weight * (a + u * b + v * c);
                    self.set(third, column, c - dot * v);
                    self.set(top + 1, column, b - dot * u);
                    self.set(top, column, a - dot);
                }
                for row in first..=last.min(top + 3) {
                    let [a, b, c] = [self.get(row, top), self.get(row, top + 1), self.get(row, third)];
                    let dot = weight * (a + u * b + v * c);
                    self.set(row, third, c - dot * v);
                    self.set(row, top + 1, b - dot * u);
                    self.set(row, top, a - dot);
                }
            }
            for (offset, value) in bulge.iter_mut().enumerate() {
                *value = if top + 1 + offset <= last { self.get(top + 1 + offset, top) } else { 0.0 };
            }
        }
    }
}

/// Writes the real and imaginary part of each eigenvalue, with conjugates side by side. Returns whether the
/// iteration converged.
#[inline(always)]
pub(super) fn eigenvalues<V: Real, T: Instances<V>>(
    rows: &mut [V],
    stride: usize,
    out: &mut [[f64; 2]],
) -> bool {
    const SWEEPS_PER_EIGENVALUE: usize = 40;
    let mut matrix: Matrix<V, T> = Matrix { rows, stride, entry: core::marker::PhantomData };
    let (mut end, mut sweeps): (usize, usize) = (out.len(), 0);
    while let Some(last) = end.checked_sub(1) {
        let first = matrix.block_start(last);
        let d = matrix.get(last, last);
        if first == last {
            out[last] = [d, 0.0];
            (end, sweeps) = (last, 0);
            continue;
        }
        let (a, cross) =
            (matrix.get(last - 1, last - 1), matrix.get(last, last - 1) * matrix.get(last - 1, last));
        if first + 1 == last {
            out[first..end].copy_from_slice(&pair(a, d, cross));
            (end, sweeps) = (first, 0);
            continue;
        }
        sweeps += 1;
        if sweeps > SWEEPS_PER_EIGENVALUE {
            return false;
        }
        for row in first + 2..end {
            matrix.set(row, row - 2, 0.0);
            matrix.set(row, row.max(first + 3) - 3, 0.0);
        }
        if sweeps.is_multiple_of(10) {
            // An unrelated shift breaks the cycles that symmetric spectra cause.
            let shift = d + matrix.get(last, last - 1).abs() + matrix.get(last - 1, last - 2).abs();
            matrix.sweep(first, last, 1.5 * shift, shift * shift);
        } else {
            matrix.sweep(first, last, a + d, a * d - cross);
        }
    }
    true
}

/// The eigenvalues of a 2x2 matrix with diagonal `a`, `d` and off-diagonal product `cross`.
fn pair(a: f64, d: f64, cross: f64) -> [[f64; 2]; 2] {
    let half = 0.5 * (a - d);
    let discriminant = half * half + cross;
    let root = libm::sqrt(discriminant.abs());
    if discriminant < 0.0 {
        return [[d + half, root], [d + half, -root]];
    }
    let far = half + root.copysign(half);
    [[d + far, 0.0], [if far == 0.0 { d } else { d - cross / far }, 0.0]]
}
