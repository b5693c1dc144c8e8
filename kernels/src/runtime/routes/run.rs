//! Runs a route through the template: lends it memory, loads the parameters, and picks compiled code or tables. Each
//! function returns whether its answer can be trusted.

use super::enclosing::Effort;
use super::memory::Route;
use super::model::{Input, Memory, Model, Output, Plan, Solver, Verdict, Workspace};
use super::refine::witness::{self, Lender};
use super::scalar::{Complex, DoubleDouble, LaneLayout, Plain, Real, Target, stage};
use super::template::pivoted::with_pivoted;
use super::{enclosing, fast};

/// The fast route, or at a high degree enclosed eigenvalues in the template's own basis.
#[inline(always)]
pub(super) fn first<I: Target, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) -> bool {
    if const { S::COMPILED && I::SPECIALISED && !S::HIGH_DEGREE } {
        compiled::<I, S>(solver, params, out)
    } else if solver.plan().has_high_degree() {
        enclosed::<I, S>(solver, &enclosing::FIRST, params, out)
    } else if const { S::COMPILED } {
        interpreted::<I, S>(solver.plan(), params, out)
    } else {
        interpreted::<I, S>(solver, params, out)
    }
}

/// Enclosed eigenvalues, in a basis that is chosen for the instance.
#[inline(always)]
pub(super) fn pivoted<I: Target, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) -> bool {
    enclosed::<I, S>(solver, &enclosing::SECOND, params, out)
}

/// The first route in double-double arithmetic, in such a basis.
#[inline(never)]
pub(super) fn extended<I: Target, S: Solver>(
    plan: &Plan,
    params: &impl Input,
    out: &mut impl Output,
) -> bool {
    S::Extended::lend(
        || Route::Extended.sizes(plan),
        |mut memory: Workspace<DoubleDouble<I::Scalar>, DoubleDouble<I::Vector>>| {
            load(params, memory.values);
            match &plan.pivoting {
                _ if const { S::HIGH_DEGREE || !S::COMPILED } && plan.has_high_degree() => {
                    enclosed_in_any_basis(plan, &enclosing::THIRD, &mut memory, lend::<S>, out)
                }
                Some(pivoting) => with_pivoted(plan, pivoting, &mut memory, |pivoted, memory| {
                    fast_from_tables(pivoted, memory, lend::<S>, out)
                }),
                None => fast_from_tables(plan, &mut memory, lend::<S>, out),
            }
        },
    )
}

#[inline(never)]
fn compiled<I: Target, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) -> bool {
    stage!(I, {
        S::Single::lend(
            || Route::Single.sizes(solver.plan()),
            #[inline(always)]
            |mut memory: Workspace<I::Scalar, I::Vector>| {
                load(params, memory.values);
                fast::solve(solver, &mut memory, lend::<S>, core::slice::from_mut(out)) == 0
            },
        )
    })
}

/// The fast route, for a solver or an instruction set without code of its own.
#[inline(never)]
fn interpreted<I: Target, S: Solver>(model: &impl Model, params: &impl Input, out: &mut impl Output) -> bool {
    S::Pivoted::lend(
        || Route::Pivoted.sizes(model.plan()),
        |mut memory: Workspace<I::Scalar, I::Vector>| {
            load(params, memory.values);
            fast_from_tables(model, &mut memory, lend::<S>, out)
        },
    )
}

#[inline(never)]
fn enclosed<I: Target, S: Solver>(
    solver: &S,
    effort: &Effort,
    params: &impl Input,
    out: &mut impl Output,
) -> bool {
    S::Pivoted::lend(
        || Route::Pivoted.sizes(solver.plan()),
        |mut memory: Workspace<I::Scalar, I::Vector>| {
            load(params, memory.values);
            // Run from their tables, all solvers of a crate share one copy of the code.
            if const { !S::COMPILED || I::SPECIALISED } {
                enclosed_in_any_basis(solver, effort, &mut memory, lend::<S>, out)
            } else {
                enclosed_in_any_basis(solver.plan(), effort, &mut memory, lend::<S>, out)
            }
        },
    )
}

#[inline(always)]
fn enclosed_in_any_basis<V: LaneLayout<V>, T: LaneLayout<V>>(
    model: &impl Model,
    effort: &Effort,
    memory: &mut Workspace<T, V>,
    lend: Lender,
    out: &mut dyn Output,
) -> bool {
    match &model.plan().pivoting {
        Some(pivoting) if effort.verdict != Verdict::Fast => {
            with_pivoted(model, pivoting, memory, |pivoted, memory| {
                enclosing::solve(pivoted, effort, memory, lend, out)
            })
        }
        _ => enclosing::solve(model, effort, memory, lend, out),
    }
}

#[inline(never)]
fn fast_from_tables<V: Real, T: LaneLayout<V>>(
    model: &impl Model,
    memory: &mut Workspace<T, V>,
    lend: Lender,
    out: &mut dyn Output,
) -> bool {
    stage!(V, fast::solve(model, memory, lend, &mut [out]) == 0)
}

#[inline(always)]
pub(super) fn load<T: Real>(params: &impl Input, values: &mut [T]) {
    params.read(
        #[inline(always)]
        |position, value| values[position] = T::splat(value),
    );
}

/// The [`Lender`] of a solver.
pub(super) fn lend<S: Solver>(plan: &Plan, work: &mut dyn FnMut(&mut [Complex<Plain>])) {
    S::Witness::lend(|| witness::sizes(plan), |memory: Workspace<Plain, _>| work(memory.vectors));
}
