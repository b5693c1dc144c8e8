//! What a template is worth before it is lowered and measured.

use super::system::System;
use crate::elimination_template::EliminationTemplate;
use crate::lower::cost;

/// How much a template's area counts beside its estimated time. This steers the walks towards small templates.
const AREA_WEIGHT: f64 = 1.6;
/// Well below this area only time counts.
const SMALL_AREA: usize = 600;

pub(super) fn log_area(rows: usize, basis: usize) -> f64 {
    libm::log((SMALL_AREA + rows * (rows + basis)) as f64)
}

pub(super) fn score(system: &System, layout: &EliminationTemplate) -> f64 {
    let offline = layout.shifts.iter().filter(|shift| system.offline[shift.equation]).count();
    let (basis, blocks) = (layout.basis_size(), layout.blocks.len());
    let rows = (layout.shifts.len() - offline).max(blocks);
    let terms: usize = system.equations.iter().map(Vec::len).sum();
    let cycles = (10 * terms + 30 * offline) as f64
        + cost::elimination(rows * rows * (rows + 3 * basis) / 10, rows, basis)
        + cost::hessenberg(basis, blocks).min(cost::laplace(basis, blocks))
        + cost::roots(basis, blocks, 10 * terms);
    let risks = [
        (layout.spectrum.spurious_roots, 0.12),
        (layout.spectrum.zero_eigenvalues > 0, 0.03),
        (layout.spectrum.multiple_roots, 3.0),
        (!layout.action.is_regular(0), 0.03),
    ];
    libm::log(cycles)
        + AREA_WEIGHT * log_area(rows, basis)
        + risks.iter().filter(|risk| risk.0).map(|risk| risk.1).sum::<f64>()
}
