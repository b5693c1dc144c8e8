//! The derivative error of the planar solvers on Gaussian problems.

use elimgen_kernels::{Input, Output};
use solvers_gen::{planar_2v, planar_3v};

use crate::measure::{gaussian, percent};
use crate::scenes::{Scenes, derivative_error};

const PROBLEMS: usize = 100_000;

/// `errors` gives those of an answer's solutions.
fn row<P: Scenes + Input, S: Default + Output>(
    name: &str,
    solver: &impl elimgen_kernels::Solver,
    solve: fn(&P) -> S,
    errors: impl Fn(&P, &S) -> Vec<f64>,
) {
    let (mut all, mut lost): (Vec<f64>, usize) = (Vec::new(), 0);
    for params in gaussian::<P>(PROBLEMS) {
        let (found, mut reference) = (errors(&params, &solve(&params)), S::default());
        elimgen_kernels::solve_extended(solver, &params, &mut reference);
        lost += errors(&params, &reference).len().saturating_sub(found.len());
        all.extend(found);
    }
    all.sort_by(f64::total_cmp);
    let above = percent(all.iter().map(|&error| error > 1e-6));
    println!("| {name} | {} | {:.1e} | {above:.3}% | {lost} |", all.len(), all[all.len() / 2]);
}

pub fn report() {
    println!("\n| solver | solutions of {PROBLEMS} problems | median derivative error | above 1e-6 | lost |");
    println!("| --- | --- | --- | --- | --- |");
    row("planar_2v", &planar_2v::Compiled, planar_2v::solve, |p, answer| {
        answer.iter().map(|found| derivative_error(found.x, p.u1, &[(p.H, p.u2)])).collect()
    });
    row("planar_3v", &planar_3v::Compiled, planar_3v::solve, |p, answer| {
        answer.iter().map(|found| derivative_error(found.x, p.u1, &[(p.H2, p.u2), (p.H3, p.u3)])).collect()
    });
}
