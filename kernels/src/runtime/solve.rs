//! The entry points, which try the routes from the fastest to the most robust.

use super::isa::{InstructionSet, Isa, Job, Portable};
use super::memory::{Memory, Route, Workspace};
use super::model::{Input, Output, Solver, Verdict};
use super::plan::Plan;
use super::real::{Bits, Real};
use super::wide::Wide;
use super::{careful, fast, rescue};

/// Solves one instance.
#[inline(always)]
pub fn solve(solver: &impl Solver, set: InstructionSet, params: &impl Input, out: &mut impl Output) {
    set.dispatch(One { solver, params, out });
}

/// The same with [`InstructionSet::PORTABLE`], and no code for any other.
pub fn solve_portably(solver: &impl Solver, params: &impl Input, out: &mut impl Output) {
    One { solver, params, out }.run::<Portable>();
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
    #[inline(never)]
    fn run<I: Isa>(self) {
        let Self { solver, params, out } = self;
        let trusted = if const { S::COMPILED && I::SPECIALISED } {
            compiled::<I, S>(solver, params, out)
        } else {
            from_tables::<I, S>(solver.plan(), Verdict::Fast, params, out)
        };
        if !trusted {
            fall_back::<I, S>(solver, params, out);
        }
    }
}

#[inline(never)]
fn compiled<I: Isa, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) -> bool {
    I::enable(
        #[inline(always)]
        || {
            S::Single::lend(
                || solver.plan().sizes(Route::Single),
                #[inline(always)]
                |mut memory: Workspace<I::Single, I::Vector>| {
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
    fn run<I: Isa>(self) {
        let Self { solver, params, out } = self;
        if const { !(S::LANE_BATCHES && I::SPECIALISED) } {
            for (params, out) in params.iter().zip(out) {
                One { solver, params, out }.run::<I>();
            }
            return;
        }
        I::enable(
            #[inline(always)]
            || {
                S::Batch::lend(
                    || solver.plan().sizes(Route::Batch),
                    #[inline(always)]
                    |mut memory: Workspace<I::Batch, I::Batch>| {
                        for (params, out) in
                            params.chunks(I::Batch::LANES).zip(out.chunks_mut(I::Batch::LANES))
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
fn fall_back<I: Isa, S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) {
    let mut finite = true;
    params.read(|_, value| finite &= value.is_finite());
    if !finite {
        out.start(0, Verdict::Suspect);
    } else if !from_tables::<I, S>(solver.plan(), Verdict::Careful, params, out) {
        solve_extended(solver, params, out);
    }
}

/// Solves one instance in extended precision alone: slow, and the reference for the other routes.
#[inline(never)]
pub fn solve_extended<S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) {
    let plan = solver.plan();
    S::Rescue::lend(
        || plan.sizes(Route::Rescue),
        |memory: Workspace<Wide, Wide>| {
            load(params, memory.values);
            rescue::solve(plan, memory, out);
        },
    );
}

#[inline(never)]
fn from_tables<I: Isa, S: Solver>(
    plan: &Plan,
    route: Verdict,
    params: &impl Input,
    out: &mut impl Output,
) -> bool {
    S::Careful::lend(
        || plan.sizes(Route::Careful),
        |mut memory: Workspace<I::Single, I::Vector>| {
            load(params, memory.values);
            if const { !(S::COMPILED && I::SPECIALISED) } && route == Verdict::Fast {
                shared_fast::<I>(plan, &mut memory, out)
            } else {
                shared_careful::<I>(plan, &mut memory, out)
            }
        },
    )
}

// These two depend on no solver's types, so all solvers of a crate share one copy.

#[inline(never)]
fn shared_fast<I: Isa>(
    plan: &Plan,
    memory: &mut Workspace<I::Single, I::Vector>,
    out: &mut dyn Output,
) -> bool {
    I::enable(
        #[inline(always)]
        || fast::solve(plan, memory, &mut [out]) == 0,
    )
}

#[inline(never)]
fn shared_careful<I: Isa>(
    plan: &Plan,
    memory: &mut Workspace<I::Single, I::Vector>,
    mut out: &mut dyn Output,
) -> bool {
    I::enable(
        #[inline(always)]
        || careful::solve(plan, memory, &mut out),
    )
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
