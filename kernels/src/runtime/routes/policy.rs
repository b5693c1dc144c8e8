//! The entry points, which try the routes from the fastest to the most robust.

use super::memory::Route;
use super::model::{Input, Memory, Model, Output, Plan, Solver, Verdict, Workspace};
use super::rescue::Extended;
use super::scalar::{Bits, DoubleDouble, InstructionSet, Job, LaneLayout, Portable, Real, Target, stage};
use super::template::pivoted::with_pivoted;
use super::{enclosing, fast, rescue};

/// Solves one instance.
#[inline(always)]
pub fn solve(solver: &impl Solver, set: InstructionSet, params: &impl Input, out: &mut impl Output) {
    set.dispatch(One { solver, params, out });
}

/// The same with [`InstructionSet::PORTABLE`], and no code for any other.
pub fn solve_portably(solver: &impl Solver, params: &impl Input, out: &mut impl Output) {
    one::<Portable, _>(solver, params, out);
}

/// Solves the instances that both slices have room for, several at a time.
#[inline(always)]
pub fn solve_batch(
    solver: &impl Solver,
    set: InstructionSet,
    params: &[impl Input],
    out: &mut [impl Output],
) {
    let count = params.len().min(out.len());
    set.dispatch(Many { solver, params: &params[..count], out: &mut out[..count] });
}

struct One<'a, S, P, O> {
    solver: &'a S,
    params: &'a P,
    out: &'a mut O,
}

impl<S: Solver, P: Input, O: Output> Job for One<'_, S, P, O> {
    #[inline(always)]
    fn run<I: Target, B: Target>(self) {
        one::<I, S>(self.solver, self.params, self.out);
    }
}

#[inline(never)]
fn one<I: Target, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) {
    let trusted = if const { S::COMPILED && I::SPECIALISED && !S::HIGH_DEGREE } {
        compiled::<I, S>(solver, params, out)
    } else if solver.plan().has_high_degree() {
        enclosed::<I, S>(solver, true, params, out)
    } else {
        interpreted::<I, S>(solver.plan(), params, out)
    };
    if !trusted {
        fall_back::<I, S>(solver, params, out);
    }
}

#[inline(never)]
fn compiled<I: Target, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) -> bool {
    I::enable(
        #[inline(always)]
        || {
            S::Single::lend(
                || Route::Single.sizes(solver.plan()),
                #[inline(always)]
                |mut memory: Workspace<I::Scalar, I::Vector>| {
                    load(params, memory.values);
                    fast::solve(solver, &mut memory, core::slice::from_mut(out)) == 0
                },
            )
        },
    )
}

struct Many<'a, S, P, O> {
    solver: &'a S,
    params: &'a [P],
    out: &'a mut [O],
}

impl<S: Solver, P: Input, O: Output> Job for Many<'_, S, P, O> {
    #[inline(never)]
    fn run<I: Target, B: Target>(self) {
        let Self { solver, params, out } = self;
        if const { !(S::LANE_BATCHES && I::SPECIALISED) } {
            for (params, out) in params.iter().zip(out) {
                one::<I, S>(solver, params, out);
            }
            return;
        }
        B::enable(
            #[inline(always)]
            || {
                S::Batch::lend(
                    || Route::Batch.sizes(solver.plan()),
                    #[inline(always)]
                    |mut memory: Workspace<B::Vector, B::Vector>| {
                        for (params, out) in
                            params.chunks(B::Vector::LANES).zip(out.chunks_mut(B::Vector::LANES))
                        {
                            load_lanes(params, memory.values);
                            for lane in Bits(fast::solve(solver, &mut memory, out)) {
                                fall_back::<I, S>(solver, &params[lane], &mut out[lane]);
                            }
                        }
                    },
                )
            },
        );
    }
}

#[cold]
#[inline(never)]
fn fall_back<I: Target, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) {
    let mut finite = true;
    params.read(|_, value| finite &= value.is_finite());
    if !finite {
        out.start(0, Verdict::Suspect);
        return;
    }
    let trusted = enclosed::<I, S>(solver, false, params, out)
        || (const { S::COMPILED && I::FUSED } && fast_extended::<I, S>(solver.plan(), params, out));
    if !trusted {
        solve_extended(solver, params, out);
    }
}

/// The fast route in extended precision. With fused vector instructions it is far quicker than the rescue.
#[inline(never)]
fn fast_extended<I: Target, S: Solver>(plan: &Plan, params: &impl Input, out: &mut impl Output) -> bool {
    S::Extended::lend(
        || Route::Extended.sizes(plan),
        |mut memory: Workspace<DoubleDouble<I::Scalar>, DoubleDouble<I::Vector>>| {
            load(params, memory.values);
            match &plan.pivoting {
                Some(pivoting) => with_pivoted(plan, pivoting, &mut memory, |pivoted, memory| {
                    fast_from_tables(pivoted, memory, out)
                }),
                None => fast_from_tables(plan, &mut memory, out),
            }
        },
    )
}

/// Solves one instance in extended precision alone: slow, and the reference for the other routes.
#[inline(never)]
pub fn solve_extended<S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) {
    let plan = solver.plan();
    S::Rescue::lend(
        || Route::Rescue.sizes(plan),
        |memory: Workspace<Extended, Extended>| {
            load(params, memory.values);
            rescue::solve(plan, memory, out);
        },
    );
}

/// The fast route, for a solver or an instruction set without code of its own.
#[inline(never)]
fn interpreted<I: Target, S: Solver>(plan: &Plan, params: &impl Input, out: &mut impl Output) -> bool {
    S::Pivoted::lend(
        || Route::Pivoted.sizes(plan),
        |mut memory: Workspace<I::Scalar, I::Vector>| {
            load(params, memory.values);
            fast_from_tables(plan, &mut memory, out)
        },
    )
}

/// As the `first` route, in the template's own basis.
#[inline(never)]
fn enclosed<I: Target, S: Solver>(
    solver: &S,
    first: bool,
    params: &impl Input,
    out: &mut impl Output,
) -> bool {
    !solver.plan().has_multiple_roots
        && S::Pivoted::lend(
            || Route::Pivoted.sizes(solver.plan()),
            |mut memory: Workspace<I::Scalar, I::Vector>| {
                load(params, memory.values);
                // Run from their tables, all solvers of a crate share one copy of the code.
                if const { S::COMPILED && I::SPECIALISED } {
                    enclosed_in_any_basis(solver, first, &mut memory, out)
                } else {
                    enclosed_in_any_basis(solver.plan(), first, &mut memory, out)
                }
            },
        )
}

#[inline(always)]
fn enclosed_in_any_basis<V: LaneLayout<V>, T: LaneLayout<V>>(
    model: &impl Model,
    first: bool,
    memory: &mut Workspace<T, V>,
    out: &mut dyn Output,
) -> bool {
    let effort = if first { &enclosing::FIRST } else { &enclosing::SECOND };
    match &model.plan().pivoting {
        Some(pivoting) if !first => with_pivoted(model, pivoting, memory, |pivoted, memory| {
            enclosing::solve(pivoted, effort, memory, out)
        }),
        _ => enclosing::solve(model, effort, memory, out),
    }
}

#[inline(never)]
fn fast_from_tables<V: Real, T: LaneLayout<V>>(
    model: &impl Model,
    memory: &mut Workspace<T, V>,
    out: &mut dyn Output,
) -> bool {
    stage!(V, fast::solve(model, memory, &mut [out]) == 0)
}

#[inline(always)]
fn load<T: Real>(params: &impl Input, values: &mut [T]) {
    params.read(
        #[inline(always)]
        |position, value| values[position] = T::splat(value),
    );
}

/// Spare lanes repeat the last instance.
#[inline(always)]
fn load_lanes<T: Real>(params: &[impl Input], values: &mut [T]) {
    for lane in 0..T::LANES {
        params[lane.min(params.len() - 1)].read(
            #[inline(always)]
            |position, value| values[position].set_lane(lane, value),
        );
    }
}
