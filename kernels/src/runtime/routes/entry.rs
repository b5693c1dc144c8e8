//! The entry points, which choose the code for an instruction set.

use super::model::{Input, Memory, Output, Reason, Solver, Tracker, Verdict, Workspace};
use super::policy::Routes;
use super::scalar::{Bits, InstructionSet, Job, LaneLayout, Portable, Real, Target, stage};
use super::solutions::Solutions;
use super::{fast, policy, run, tracking};

/// Solves one instance.
#[inline(always)]
pub fn solve(solver: &impl Solver, set: InstructionSet, params: &impl Input, out: &mut impl Output) {
    set.dispatch(One { solver, routes: Routes::All, params, out });
}

/// The same, but an instance that would go to the tracker is suspect.
#[inline(always)]
pub fn solve_by_template(
    solver: &impl Solver,
    set: InstructionSet,
    params: &impl Input,
    out: &mut impl Output,
) {
    set.dispatch(One { solver, routes: Routes::Template, params, out });
}

/// The same with [`InstructionSet::PORTABLE`], and no code for any other.
pub fn solve_portably(solver: &impl Solver, params: &impl Input, out: &mut impl Output) {
    policy::solve::<Portable, _>(solver, Routes::All, params, out);
}

/// Solves one instance by the template in double-double arithmetic alone, with the same bits on every machine.
pub fn solve_extended<S: Solver>(solver: &S, params: &impl Input, out: &mut impl Output) {
    if solver.plan().has_multiple_roots || !run::extended::<Portable, S>(solver.plan(), params, out) {
        out.start(0, Verdict::Suspect(Reason::IllConditioned));
    }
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

/// Solves one instance by homotopy continuation.
#[inline(always)]
pub fn solve_by_tracking(
    tracker: &impl Tracker,
    set: InstructionSet,
    wanted: Solutions,
    params: &impl Input,
    out: &mut impl Output,
) {
    set.dispatch(Tracking { tracker, wanted, params, out });
}

/// The same with [`InstructionSet::PORTABLE`], and no code for any other.
pub fn solve_by_tracking_portably(
    tracker: &impl Tracker,
    wanted: Solutions,
    params: &impl Input,
    out: &mut impl Output,
) {
    Tracking { tracker, wanted, params, out }.run::<Portable, Portable>();
}

struct One<'a, S, P, O> {
    solver: &'a S,
    routes: Routes,
    params: &'a P,
    out: &'a mut O,
}

impl<S: Solver, P: Input, O: Output> Job for One<'_, S, P, O> {
    #[inline(always)]
    fn run<I: Target, B: Target>(self) {
        policy::solve::<I, S>(self.solver, self.routes, self.params, self.out);
    }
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
                policy::solve::<I, S>(solver, Routes::All, params, out);
            }
            return;
        }
        if const { S::COMPILED } {
            solve_in_lanes::<I, B::Vector, S>(solver, params, out);
        } else {
            solve_in_lanes::<I, B::Widest, S>(solver, params, out);
        }
    }
}

#[inline(always)]
fn solve_in_lanes<I: Target, V: LaneLayout<V>, S: Solver>(
    solver: &S,
    params: &[impl Input],
    out: &mut [impl Output],
) {
    stage!(V, {
        S::Batch::lend(
            || fast::sizes(solver.plan(), V::LANES, V::LANES, S::COMPILED),
            #[inline(always)]
            |mut memory: Workspace<V, V>| {
                for (params, out) in params.chunks(V::LANES).zip(out.chunks_mut(V::LANES)) {
                    load_lanes(params, memory.values);
                    for lane in Bits(fast::solve(solver, &mut memory, run::lend::<S>, out)) {
                        policy::solve::<I, S>(solver, Routes::Later, &params[lane], &mut out[lane]);
                    }
                }
            },
        )
    });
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

struct Tracking<'a, S, P, O> {
    tracker: &'a S,
    wanted: Solutions,
    params: &'a P,
    out: &'a mut O,
}

impl<S: Tracker, P: Input, O: Output> Job for Tracking<'_, S, P, O> {
    #[inline(never)]
    fn run<I: Target, B: Target>(self) {
        let Self { tracker, wanted, params, out } = self;
        if !policy::refuse_not_finite(params, out) {
            tracking::solve::<I, S>(tracker, wanted, params, &mut |found, reason| found.deliver(reason, out));
        }
    }
}
