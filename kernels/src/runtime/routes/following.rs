//! Follows one real solution from an instance to a nearby one, along the straight line between them.

use super::homotopy::parameter::Segment;
use super::homotopy::path::Paths;
use super::homotopy::tracker;
use super::model::{Input, Memory, Path, Status, Tracker, Workspace, split};
use super::run::load;
use super::scalar::{Complex, Extended, Plain, Portable, Real};
use super::solutions::{Gathered, Solutions, Sweep};
use super::tolerances::derivatives::LEAST_SCALE;
use super::tolerances::tracking::CAUTIOUS;
use super::tracking::{self, number_lengths, prepare, value_lengths};

/// Passes to `make` the results of what a `solution` of the instance `from` becomes at `to`. There is none if it turns
/// complex or singular on the way.
pub fn follow<S: Tracker, P: Input, R>(
    tracker: &S,
    (from, solution): (&P, &impl Input),
    to: &P,
    make: impl FnOnce(&mut dyn Iterator<Item = f64>) -> R,
) -> Option<R> {
    let tables = tracker.continuation();
    (!tables.starts.is_empty()).then_some(())?;
    S::Ends::lend(
        || tables.sizes(),
        |memory: Workspace<Extended, Complex<Plain>>| {
            let ([values, targets, registers], _) = split(memory.values, value_lengths(tables));
            let ([origin, point, numbers], _) = split(memory.numbers, number_lengths(tables));
            let (origin, targets) =
                (origin.as_chunks_mut().0, &mut targets.as_chunks_mut().0[..tables.moving.len()]);
            let point = &mut point.as_chunks_mut().0[..tables.unknowns];
            load(from, values);
            prepare(tables, values, targets, registers).is_none().then_some(())?;
            origin.iter_mut().zip(&*targets).for_each(|(slot, value)| *slot = [value[0].lane(0), 0.0]);
            let mut before = Gathered::new(tables, Solutions::Real, values, memory.vectors, numbers);
            if !before.evaluator.invert(|visit| solution.read(visit), point) {
                look_up(tracker, from, solution, point);
            }

            load(to, values);
            prepare(tables, values, targets, registers).is_none().then_some(())?;
            let segment = Segment::new(tracker, &origin[..targets.len()], targets);
            let mut paths = Paths { states: &mut [Path::default()], points: point };
            S::Steps::lend(
                || tables.tracker_sizes(),
                |steps: Workspace<Plain, Complex<Plain>>| {
                    tracker::track(&segment, &CAUTIOUS, 0.0, &mut paths, steps.vectors)
                },
            );
            let path = Some(paths.states[0]).filter(|path| path.status == Status::Regular)?;
            let mut after = Gathered::new(tables, Solutions::Real, values, memory.vectors, numbers);
            after.evaluator.represent(point);
            // No double-double pass has polished it, whatever its pivot.
            after.add(Sweep::Exact, &Path { least_pivot: 1.0, ..path }, &|| false, point.iter().copied());
            let (mut points, evaluator) = after.points();
            let mut results = evaluator.results(points.next()?);
            results.clone().all(f64::is_finite).then(|| make(&mut results))
        },
    )
}

/// Where the results do not tell the unknowns, solves the instance and takes the solution that is nearest.
/// Returns its relative distance.
#[inline(never)]
pub(super) fn look_up<S: Tracker>(
    tracker: &S,
    params: &impl Input,
    solution: &impl Input,
    point: &mut [[f64; 2]],
) -> f64 {
    let (mut least, mut size) = (f64::INFINITY, LEAST_SCALE);
    solution.read(|_, value| size += value.abs());
    point.fill([f64::NAN; 2]);
    tracking::solve::<Portable, S>(tracker, Solutions::Real, params, &mut |found, _| {
        let (candidates, evaluator) = found.points();
        for candidate in candidates {
            let (mut results, mut distance) = (evaluator.results(candidate), 0.0);
            solution.read(|_, value| distance += (results.next().unwrap_or(f64::NAN) - value).abs());
            if distance < least {
                least = distance;
                point.copy_from_slice(candidate);
            }
        }
    });
    least / size
}
