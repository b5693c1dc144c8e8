//! The eigenvalues of a Hessenberg matrix, by Francis's double-shift QR iteration.

use super::real::{Real, stage};

/// A square matrix, by rows.
struct Matrix<'a> {
    entries: &'a mut [f64],
    size: usize,
}

impl Matrix<'_> {
    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.size + column]
    }

    #[inline(always)]
    fn set(&mut self, row: usize, column: usize, value: f64) {
        self.entries[row * self.size + column] = value;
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
    fn sweep<T: Real>(&mut self, first: usize, last: usize, sum: f64, product: f64) {
        let (corner, under) = (self.get(first, first), self.get(first + 1, first));
        let mut bulge: [f64; 3] = [
            corner * (corner - sum) + product + self.get(first, first + 1) * under,
            under * (corner + self.get(first + 1, first + 1) - sum),
            under * self.get(first + 2, first + 1),
        ];
        for top in first..last - 1 {
            self.reflect::<T, 3>(bulge, top, first, last);
            let below = if top + 3 <= last { self.get(top + 3, top) } else { 0.0 };
            bulge = [self.get(top + 1, top), self.get(top + 2, top), below];
        }
        self.reflect::<T, 2>([bulge[0], bulge[1]], last - 1, first, last);
    }

    /// The similarity on `N` rows and columns from `top` on that leaves only the first entry of `bulge`.
    #[inline(always)]
    fn reflect<T: Real, const N: usize>(&mut self, bulge: [f64; N], top: usize, first: usize, last: usize) {
        let square: f64 = bulge.iter().map(|value| value * value).sum();
        if square == 0.0 {
            return;
        }
        let norm = T::splat(square).sqrt().lane(0).copysign(bulge[0]);
        let (mut normal, mut weights) = (bulge, bulge);
        (normal[0], weights[0]) = (1.0, bulge[0] + norm);
        let (head, inverse) = (weights[0].recip(), norm.recip());
        normal[1..].iter_mut().for_each(|value| *value *= head);
        weights.iter_mut().for_each(|value| *value *= inverse);
        let mirror = |values: [f64; N]| -> [f64; N] {
            let dot = (1..N).fold(values[0], |sum, index| sum + normal[index] * values[index]);
            core::array::from_fn(|index| values[index] - dot * weights[index])
        };

        let (left, mut rows) =
            (top.max(first + 1) - 1, self.entries[top * self.size..].chunks_exact_mut(self.size));
        let mut rows: [&mut [f64]; N] =
            core::array::from_fn(|_| &mut rows.next().unwrap_or_default()[left..last + 1]);
        for column in 0..last + 1 - left {
            let mirrored = mirror(core::array::from_fn(|index| rows[index][column]));
            rows.iter_mut().zip(mirrored).for_each(|(row, value)| row[column] = value);
        }
        let end = last.min(top + 3) + 1;
        for row in self.entries[first * self.size..end * self.size].chunks_exact_mut(self.size) {
            if let Some(values) = row[top..].first_chunk_mut() {
                *values = mirror(*values);
            }
        }
    }
}

/// Writes the real and imaginary part of each eigenvalue, with conjugates side by side. Returns whether the
/// iteration converged. It runs with the instructions of `T`.
#[inline(never)]
pub(super) fn eigenvalues<T: Real>(entries: &mut [f64], out: &mut [[f64; 2]]) -> bool {
    stage!(T, {
        const SWEEPS_PER_EIGENVALUE: usize = 40;
        let mut matrix = Matrix { entries, size: out.len() };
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
                matrix.sweep::<T>(first, last, 1.5 * shift, shift * shift);
            } else {
                matrix.sweep::<T>(first, last, a + d, a * d - cross);
            }
        }
        true
    })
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
