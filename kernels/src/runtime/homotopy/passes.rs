//! Takes every path to its end: all of them quickly, and again with more care those whose end is in doubt.

use super::model::{Memory, Path, Shape, Sizes, Status, Workspace};
use super::path::{Homotopy, Paths, floor_of, is_near, modulus};
use super::scalar::{Complex, DoubleDouble, InstructionSet, Job, Portable, Real, Target, generic_weight};
use super::tolerances::endgame::LATEST_STALL;
use super::tolerances::ends;
use super::tolerances::tracking::{CAUTIOUS, COMPONENTWISE, Caution, HANDOVER, QUICK, STRICT};
use super::{descent, tracker};

impl Shape {
    /// The memory to track its paths in.
    pub fn sizes(self) -> Sizes {
        Sizes { vectors: tracker::scratch(self).max(descent::scratch(self)), ..Sizes::NONE }
    }
}

/// How much work a path is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// One pass in `f64`. A path may jump to another, and one that is not regular at its end is lost.
    OnePass,
    /// Whatever it takes, up to short steps in double-double arithmetic.
    Full,
}

/// Takes the paths from their `starts` at `t = 1` to 0, as [`Effort::OnePass`] does. `M` lends [`Shape::sizes`]. It has no
/// code for the later passes, since compiling large equations in double-double arithmetic takes minutes.
pub fn track_once<M: Memory>(
    set: InstructionSet,
    homotopy: &impl Homotopy,
    starts: &[[f64; 2]],
    paths: &mut Paths,
) {
    struct Once<'a, 'p, M, H>(&'a H, &'a [[f64; 2]], &'a mut Paths<'p>, core::marker::PhantomData<M>);
    impl<M: Memory, H: Homotopy> Job for Once<'_, '_, M, H> {
        fn run<I: Target, B: Target>(self) {
            first_pass::<I, M>(self.0, self.1, self.2);
        }
    }
    set.dispatch(Once::<M, _>(homotopy, starts, paths, core::marker::PhantomData));
}

/// The same with any `effort`, and with [`InstructionSet::PORTABLE`] alone.
pub fn track_portably<M: Memory>(
    homotopy: &impl Homotopy,
    effort: Effort,
    starts: &[[f64; 2]],
    paths: &mut Paths,
) {
    first_pass::<Portable, M>(homotopy, starts, paths);
    if effort == Effort::Full {
        later_passes::<Portable, M>(homotopy, homotopy, starts, paths);
    }
}

pub(crate) fn first_pass<I: Target, M: Memory>(
    homotopy: &impl Homotopy,
    starts: &[[f64; 2]],
    paths: &mut Paths,
) {
    paths.states.fill(Path::default());
    paths.points.copy_from_slice(starts);
    pass::<I::Vector, M>(homotopy, &QUICK, HANDOVER * homotopy.horizon(), paths);
}

/// `compiled` and `general` are the same homotopy. The first need not run in double-double arithmetic. Returns whether
/// any path was in doubt after the first pass.
pub(crate) fn later_passes<I: Target, M: Memory>(
    compiled: &impl Homotopy,
    general: &impl Homotopy,
    starts: &[[f64; 2]],
    paths: &mut Paths,
) -> bool {
    // A path that jumped shares its end with another, or took a neighbour's way to infinity.
    let is_crowded =
        |paths: &Paths, index: usize, distance: f64| neighbours(general, paths, index, distance) > 0;
    let is_lost = |paths: &Paths, index: usize| paths.states[index].status == Status::Lost;
    let is_unsure = |paths: &Paths, index: usize| {
        paths.states[index].status != Status::Regular || is_crowded(paths, index, ends::CROWDED)
    };
    let has_unsure = select(paths, Some(starts), &is_unsure);
    pass::<I::Vector, M>(compiled, &CAUTIOUS, HANDOVER * general.horizon(), paths);

    // Beside paths that run into a pole, one of them may pass for regular.
    let needs_precision = |paths: &Paths, index: usize| {
        let pivot = paths.states[index].least_pivot;
        let may_be_real = || may_be_real(general, paths.point(index));
        (has_unsure && is_unsure(paths, index))
            || pivot < ends::SINGULAR_PIVOT
            || ((has_unsure || pivot < ends::ACCURATE_PIVOT) && may_be_real())
    };
    if select(paths, None, &needs_precision) {
        pass::<DoubleDouble<I::Vector>, M>(general, &QUICK, 0.0, paths);
        let shares_end = |paths: &Paths, index: usize| {
            paths.states[index].status == Status::Regular && is_crowded(paths, index, ends::SAME)
        };
        select(paths, Some(starts), &|paths, index| is_lost(paths, index) || shares_end(paths, index));
        pass::<DoubleDouble<I::Vector>, M>(general, &CAUTIOUS, 0.0, paths);
        select(paths, Some(starts), &shares_end);
        pass::<DoubleDouble<I::Vector>, M>(general, &STRICT, 0.0, paths);
    }

    // Unknowns of very different sizes hide the errors of the small ones, which then seem to diverge or to hit a guard.
    let may_hide = general.horizon() < ends::NEARLY_ZERO && general.shape().guards > 0;
    select(paths, Some(starts), &|paths, index| {
        let (Path { status, t, .. }, point) = (paths.states[index], paths.point(index));
        match status {
            Status::Regular => {
                may_hide && point.iter().any(|&value| modulus(value) < ends::NEARLY_ZERO * floor_of(point))
            }
            Status::Diverged => t > LATEST_STALL * general.horizon(),
            _ => status == Status::Lost,
        }
    });
    pass::<DoubleDouble<I::Vector>, M>(general, &COMPONENTWISE, 0.0, paths);
    has_unsure
}

/// Whether Newton's method converges quadratically from beside a solution at this `point`, which it overwrites.
pub(crate) fn is_simple<I: Target, M: Memory>(homotopy: &impl Homotopy, point: &mut [[f64; 2]]) -> bool {
    let floor = if point.iter().all(|&value| value == [0.0; 2]) { 1.0 } else { floor_of(point) };
    for (index, value) in point.iter_mut().enumerate() {
        value[0] += ends::NUDGE * (modulus(*value) + floor) * generic_weight(index);
    }
    let states = &mut [Path { t: 0.0, ..Path::default() }];
    pass::<DoubleDouble<I::Vector>, M>(homotopy, &CAUTIOUS, 0.0, &mut Paths { states, points: point });
    states[0].status == Status::Regular
}

#[inline(never)]
fn pass<V: Real, M: Memory>(homotopy: &impl Homotopy, caution: &Caution, stop: f64, paths: &mut Paths) {
    if paths.states.iter().any(|path| path.status == Status::Pending) {
        M::lend(
            || homotopy.shape().sizes(),
            |memory: Workspace<V, Complex<V>>| tracker::track(homotopy, caution, stop, paths, memory.vectors),
        );
    }
}

/// Makes the `chosen` paths pending, from their `starts` or from where they are. Returns whether there are any.
fn select(paths: &mut Paths, starts: Option<&[[f64; 2]]>, chosen: &dyn Fn(&Paths, usize) -> bool) -> bool {
    // No path changes until all are chosen.
    for index in 0..paths.states.len() {
        paths.states[index].is_marked = chosen(paths, index);
    }
    let unknowns = paths.points.len() / paths.states.len().max(1);
    for (index, path) in paths.states.iter_mut().enumerate().filter(|(_, path)| path.is_marked) {
        path.status = Status::Pending;
        if let Some(starts) = starts {
            path.t = 1.0;
            paths.points[index * unknowns..][..unknowns]
                .copy_from_slice(&starts[index * unknowns..][..unknowns]);
        }
    }
    paths.states.iter().any(|path| path.is_marked)
}

/// How many other paths, those by symmetry included, end within a relative `distance` of one.
pub(crate) fn neighbours(homotopy: &impl Homotopy, paths: &Paths, index: usize, distance: f64) -> usize {
    let (point, mut count) = (paths.point(index), 0);
    for (other, end) in paths.points.chunks_exact(point.len()).enumerate() {
        let is_finite = matches!(paths.states[other].status, Status::Regular | Status::Singular);
        // A start that a symmetry keeps in place is not its own neighbour.
        let is_own = other == index && paths.states[index].status == Status::Regular;
        for element in (usize::from(other == index)..homotopy.orbit()).filter(|_| is_finite && !is_own) {
            count += usize::from(is_near(
                point,
                |unknown| homotopy.image(element, unknown, end[unknown]),
                distance,
            ));
        }
    }
    count
}

fn may_be_real(homotopy: &impl Homotopy, point: &[[f64; 2]]) -> bool {
    // A symmetry may turn a complex point into a real one.
    let floor = floor_of(point);
    (0..homotopy.orbit()).any(|element| {
        let mut image = (0..).zip(point).map(|(unknown, &value)| homotopy.image(element, unknown, value));
        image.all(|value| value[1].abs() <= ends::NEARLY_REAL * (modulus(value) + floor))
    })
}
