//! A rough model of a solver's time, in cycles of a core with four lanes. It only ranks templates.

use elimgen_kernels::{Program, Verdict};

use super::Lowered;

/// No determinant of a larger polynomial matrix is expanded.
pub(crate) const MOST_EXPANDED_BLOCKS: usize = 12;
const MOST_EXPANDED_OPERATIONS: usize = 5000;

/// With `updates` multiplications, for a matrix of `rows` and `basis` more columns.
pub(crate) fn elimination(updates: usize, rows: usize, basis: usize) -> f64 {
    (updates / 3 + rows * (40 + 3 * rows + basis)) as f64
}

/// The characteristic polynomial by Hessenberg reduction.
pub(crate) fn hessenberg(basis: usize, blocks: usize) -> f64 {
    let reflections = basis - basis / blocks;
    (reflections * (basis * basis / 2 + 8 * basis + 80) + basis * basis * (basis / 16 + 6) + 100 * basis)
        as f64
}

/// The multiplications in the Laplace expansion of the polynomial matrix's determinant.
fn laplace_operations(basis: usize, blocks: usize) -> usize {
    let length = basis as f64 / blocks as f64 + 0.3;
    let subsets = 1usize << blocks.min(30);
    ((subsets * blocks / 2) as f64 * length * (length * (blocks - 1) as f64 / 2.0)) as usize
}

/// Whether that expansion is short enough to try.
pub(crate) fn may_expand(basis: usize, blocks: usize) -> bool {
    blocks <= MOST_EXPANDED_BLOCKS && laplace_operations(basis, blocks) <= MOST_EXPANDED_OPERATIONS
}

/// The characteristic polynomial by that expansion.
pub(crate) fn laplace(basis: usize, blocks: usize) -> f64 {
    if may_expand(basis, blocks) { 0.6 * laplace_operations(basis, blocks) as f64 } else { f64::INFINITY }
}

/// From the polynomial to solutions, with `operations` to evaluate the equations once.
pub(crate) fn roots(basis: usize, blocks: usize, operations: usize) -> f64 {
    let vectors = 0.6 + libm::sqrt(basis as f64) / 4.0;
    let polynomial_matrix = (blocks * blocks * blocks * 3 / 4 + blocks * (basis + 25)) as f64;
    (600 + 2 * basis * basis + 40 * basis) as f64
        + polynomial_matrix * (1.0 + vectors)
        + vectors * (300.0 + 0.6 * operations as f64)
}

/// An instance that is answered by this route, after the quicker ones gave up.
pub(crate) fn of_route(lowered: &Lowered, verdict: Verdict) -> f64 {
    let (basis, blocks) = (lowered.basis(), lowered.blocks.len());
    let pace = |steps: usize| steps * if steps <= Program::UNROLL_LIMIT { 1 } else { 8 };
    let programs: usize = lowered.phases.iter().map(|phase| pace(phase.program.steps.len())).sum();
    let eliminations: f64 = (lowered.phases.iter().map(|phase| &phase.matrix))
        .map(|matrix| {
            elimination(matrix.updates(), matrix.row_ends.len(), matrix.columns - matrix.row_ends.len())
        })
        .sum();
    let polynomial = lowered
        .determinant
        .as_ref()
        .map_or(hessenberg(basis, blocks), |code| 0.6 * pace(code.steps.len()) as f64);
    let plain = 0.6 * programs as f64
        + eliminations
        + polynomial
        + roots(basis, blocks, pace(lowered.equations.steps.len()));
    let enclosing = (basis * (12 * basis + 150) + 1000) as f64;
    let fast = plain + if lowered.has_high_degree() { enclosing } else { 0.0 };
    let pivoted =
        if lowered.pivoting.is_some() { 2.0 } else { 1.3 } * (plain + enclosing) + hessenberg(basis, blocks);
    match verdict {
        Verdict::Fast => fast,
        Verdict::Pivoted => fast + pivoted,
        _ => pivoted + 15.0 * plain,
    }
}

/// Homotopy continuation with this many real multiply-adds, as straight-line code or from tables. A path to a
/// real instance takes about twice the steps of one between generic ones.
pub(crate) fn tracking(operations: usize, compiled: bool) -> f64 {
    operations as f64 * if compiled { 0.25 } else { 1.6 }
}
