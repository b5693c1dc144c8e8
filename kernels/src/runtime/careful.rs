//! The second route: an equilibrated elimination, and eigenvalues by the QR iteration.

use super::characteristic::Instance;
use super::fast::{FixedRoots, RESOLUTION};
use super::found::Found;
use super::memory::Workspace;
use super::model::{Model, Output, Verdict};
use super::polish::Polisher;
use super::real::{Instances, MAX_LANES, Real, Spread, stage};
use super::{hessenberg, qr};

const LARGEST_TOLERANCE: f64 = 3e-4;
const BALANCING_SWEEPS: usize = 4;

/// Answers the instance whose parameters are the first values. Returns whether the answer can be trusted.
#[inline(never)]
pub(super) fn solve<V: Real, T: Instances<V>>(
    model: &impl Model,
    memory: &mut Workspace<T, V>,
    out: &mut dyn Output,
) -> bool {
    stage!(V, {
        let plan = model.plan();
        if plan.has_multiple_roots {
            return false;
        }
        let mut instance = Instance::new(model, memory.values);
        let health = instance.reduce(model, memory.vectors, true);
        let (eigenvalues, rows) = memory.numbers.split_at_mut(2 * plan.basis());
        let eigenvalues: &mut [[f64; 2]] = eigenvalues.as_chunks_mut().0;
        let stride = hessenberg::reduce(model, instance.values, memory.vectors, BALANCING_SWEEPS);
        let matrix = &mut rows[..plan.basis().pow(2)];
        for (entries, row) in matrix.chunks_exact_mut(plan.basis()).zip(memory.vectors.chunks(stride)) {
            for (column, entry) in entries.iter_mut().enumerate() {
                *entry = T::entry(row, column).lane(0);
            }
        }
        if !qr::eigenvalues::<T>(matrix, eigenvalues) {
            return false;
        }
        expand(eigenvalues, instance.polynomial);
        let assessment = instance.assess(model, health);
        if T::bits(assessment.total_error.less(T::splat(LARGEST_TOLERANCE)) & assessment.clear_of_zero) == 0 {
            return false;
        }
        // An error of the matrix moves a pair of close eigenvalues by its square root.
        let margin = libm::sqrt(assessment.total_error.lane(0));
        let Some(real) = real_eigenvalues(eigenvalues, plan.zero_eigenvalues, margin) else { return false };

        let mut found = Found::new(plan, rows);
        let mut polisher = Polisher::new(model, memory.vectors);
        let (mut chunks, mut fixed) = (real.chunks(V::LANES), FixedRoots::of(model));
        loop {
            let (eigenvalues, count) = if let Some(chunk) = chunks.next() {
                let lanes: [f64; MAX_LANES] =
                    core::array::from_fn(|lane| chunk[lane.min(chunk.len() - 1)][0]);
                (Some(V::from_lanes(&lanes)), chunk.len())
            } else if let Some(eigenvalues) = fixed.next() {
                (eigenvalues, 1)
            } else {
                return found.deliver(0, Verdict::Careful, out);
            };
            if polisher.solve(
                Spread { values: &*instance.values, instances: &[0; MAX_LANES] },
                eigenvalues,
                count,
                &mut found,
            ) != 0
            {
                return false;
            }
        }
    })
}

/// The monic polynomial with these roots.
#[inline(always)]
fn expand<T: Real>(roots: &[[f64; 2]], polynomial: &mut [T]) {
    polynomial.fill(T::splat(0.0));
    polynomial[0] = T::splat(1.0);
    for &[real, imaginary] in roots.iter().filter(|root| root[1] >= 0.0) {
        let factor: [f64; 3] = match imaginary == 0.0 {
            true => [-real, 1.0, 0.0],
            false => [real * real + imaginary * imaginary, -2.0 * real, 1.0],
        };
        for power in (0..polynomial.len()).rev() {
            let terms = factor.iter().zip(polynomial[..=power].iter().rev());
            polynomial[power] = T::splat(terms.map(|(a, b)| a * b.lane(0)).sum());
        }
    }
}

/// The real eigenvalues without the `zeros` smallest, unless one is too close to call.
fn real_eigenvalues(eigenvalues: &mut [[f64; 2]], zeros: usize, margin: f64) -> Option<&[[f64; 2]]> {
    let size = |[real, imaginary]: &[f64; 2]| real.abs() + imaginary.abs();
    eigenvalues.sort_unstable_by(|a, b| size(a).total_cmp(&size(b)));
    let (zeros, others) = eigenvalues.split_at_mut(zeros);
    if zeros.last().zip(others.first()).is_some_and(|(zero, other)| size(zero) > 0.1 * size(other))
        || others.iter().any(|&[real, imaginary]| imaginary != 0.0 && imaginary.abs() <= margin * real.abs())
    {
        return None;
    }
    others.sort_unstable_by(|a, b| a[1].abs().total_cmp(&b[1].abs()).then(a[0].total_cmp(&b[0])));
    let real = &others[..others.partition_point(|value| value[1] == 0.0)];
    real.windows(2).all(|pair| pair[1][0] - pair[0][0] > RESOLUTION * pair[0][0].abs()).then_some(real)
}
