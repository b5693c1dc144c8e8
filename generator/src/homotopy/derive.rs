//! Chooses a homotopy for a problem, and finds where its paths start.

use elimgen_kernels::{Effort, Solutions, Verdict};

use super::lowered::Lowered;
use super::monodromy::{Monodromy, Node, STALLED_NODES};
use super::recipe::{Equations, Homotopy, Number, Recipe};
use super::trace;
use crate::algebra::random;
use crate::formulate::{Counted, Family};
use crate::limits;
use crate::lower::{Sampler, track_portably};

/// A homotopy with more solutions than the problem may have this many times as many paths, or the second number.
const MOST_PATHS: (usize, usize) = (4, 64);
/// Monodromy gives up after this many.
const MOST_NODES: usize = 24;
/// Instances on which the solutions are counted. On a real one, a few may be out of the tracker's reach.
const TRIALS: usize = 3;

/// What is known of the number of distinct solutions.
#[derive(Clone, Copy)]
pub(crate) enum Count {
    Exactly(usize),
    /// The same, and some of them are multiple on every instance.
    WithMultiple(usize),
    Unknown,
}

impl Count {
    pub(crate) fn of(counted: &Counted) -> Self {
        let distinct = counted.roots.distinct();
        if counted.has_multiple_roots() { Self::WithMultiple(distinct) } else { Self::Exactly(distinct) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    TooManyPaths,
    Incomplete,
}

impl Homotopy {
    /// One with no paths, for a problem that has to do with its template.
    pub(crate) fn none() -> Self {
        Self {
            recipe: Recipe::PLAIN,
            instance: Vec::new(),
            starts: Vec::new(),
            solutions: 0,
            steps: 0,
            unconfirmed: false,
        }
    }

    /// For one whose solutions nothing has counted.
    pub(crate) fn trace_tested(self, family: &Family) -> Self {
        let passes = Lowered::of(family, &self).is_some_and(|lowered| lowered.with_tables(trace::confirms));
        Self { unconfirmed: !passes, ..self }
    }
}

/// Takes the first recipe that works. Those that free the parameters from their `sample` lines and square the system
/// come first, since they also find what only a special instance has.
pub(crate) fn derive(family: &Family, count: Count) -> Result<Homotopy, Failure> {
    let plain = Lowered::new(family, Recipe::PLAIN).ok_or(Failure::Incomplete)?;
    let (is_overdetermined, is_sampled) = (plain.is_overdetermined(), plain.is_sampled);
    let highest = Recipe { equations: Equations::Highest, ..Recipe::PLAIN };
    let first = Recipe { equations: Equations::First, ..Recipe::PLAIN };
    let all = Recipe { equations: Equations::All, ..Recipe::PLAIN };
    let orbit = |lowered: &Lowered| lowered.with_tables(|tables| tables.orbit());
    let recipes = [
        (
            is_overdetermined
                && Lowered::new(family, first).is_some_and(|first| orbit(&first) > orbit(&plain)),
            first,
        ),
        (true, Recipe::PLAIN),
        (is_overdetermined, highest),
        (is_overdetermined || is_sampled, Recipe { stays_in_family: is_sampled, ..all }),
        (matches!(count, Count::Exactly(_)), Recipe { stays_in_family: true, moves_constants: true, ..all }),
    ];
    let shifted = [(true, Recipe { shifted: true, ..highest })];
    let (recipes, count) = match count {
        Count::WithMultiple(count) => (&shifted[..], Count::Exactly(count)),
        _ => (&recipes[..], count),
    };
    let mut failure = Failure::Incomplete;
    for &(_, recipe) in recipes.iter().filter(|(applies, _)| *applies) {
        if recipe == highest && failure == Failure::TooManyPaths {
            continue;
        }
        match Lowered::new(family, recipe).map(|lowered| populate(family, recipe, lowered, count)) {
            Some(Ok(homotopy)) => return Ok(homotopy),
            Some(Err(cause)) => failure = cause,
            None => {}
        }
    }
    Err(failure)
}

/// Otherwise the tracked system may have more solutions than the problem, and nothing says how many.
fn has_same_solutions(recipe: Recipe, lowered: &Lowered) -> bool {
    !recipe.shifted
        && lowered.moves_only_params
        && (recipe.equations == Equations::All || !(lowered.is_overdetermined() || lowered.is_sampled))
}

/// Whether the starts are distinct solutions of the generic instance, and lead to all of the problem's.
pub(crate) fn is_complete(family: &Family, homotopy: &Homotopy, lowered: &Lowered) -> bool {
    let count = lowered.with_tables(|tables| {
        let mut monodromy = Monodromy::new(tables, random(&[]));
        monodromy.add(Node { instance: homotopy.instance.clone(), solutions: Vec::new() });
        monodromy.admit(0, Effort::Full, &homotopy.starts);
        (monodromy.fullest().solutions.len() == homotopy.starts.len()).then(|| monodromy.count())
    });
    match has_same_solutions(homotopy.recipe, lowered) {
        true => count == Some(homotopy.solutions),
        false if homotopy.recipe.moves_constants => count >= Some(homotopy.solutions),
        false => {
            count.is_some()
                && distinct_solutions(family, lowered).is_none_or(|found| found == homotopy.solutions)
        }
    }
}

fn populate(
    family: &Family,
    recipe: Recipe,
    mut lowered: Lowered,
    count: Count,
) -> Result<Homotopy, Failure> {
    let is_same = has_same_solutions(recipe, &lowered);
    let (most_paths, enough) = match count {
        Count::Exactly(count) if is_same => (count, count),
        Count::Exactly(count) if !recipe.shifted => ((MOST_PATHS.0 * count).max(MOST_PATHS.1), usize::MAX),
        _ => (limits::SOLUTIONS, usize::MAX),
    };
    let tables = lowered.clone();
    tables.with_tables(|tables| {
        let mut monodromy = Monodromy::new(tables, random(&[0, 9]));
        let (mut found, mut stalled): (usize, usize) = (0, 0);
        for _ in 0..MOST_NODES {
            monodromy.grow(enough.min(most_paths * tables.orbit() + 1));
            let paths = monodromy.fullest().solutions.len();
            (stalled, found) = (if paths == found { stalled + 1 } else { 0 }, paths);
            if paths > most_paths {
                return Err(Failure::TooManyPaths);
            }
            if paths == 0 || stalled > 2 * STALLED_NODES {
                break;
            }
            if monodromy.count() < enough && (stalled < STALLED_NODES || enough < usize::MAX) {
                continue;
            }
            let (instance, starts) = (monodromy.fullest().instance.clone(), sorted(monodromy.fullest()));
            (lowered.generic, lowered.starts) = (instance.clone(), starts.concat());
            let solutions = match count {
                Count::Exactly(count) if is_same => Some(count),
                // The furthest solutions of the problem itself may pass for infinite.
                Count::Exactly(count) if recipe.moves_constants => {
                    (monodromy.count() >= count).then_some(count)
                }
                Count::Exactly(count) | Count::WithMultiple(count) => {
                    distinct_solutions(family, &lowered).is_none_or(|found| found == count).then_some(count)
                }
                Count::Unknown => distinct_solutions(family, &lowered).filter(|&found| found > 0),
            };
            if let Some(solutions) = solutions {
                let steps = monodromy.work.1.checked_div(monodromy.work.0).unwrap_or(TYPICAL_STEPS);
                let steps = if recipe.shifted { SINGULAR_END_FACTOR * steps } else { steps };
                return Ok(Homotopy { recipe, instance, starts, solutions, steps, unconfirmed: false });
            }
        }
        Err(Failure::Incomplete)
    })
}

/// Where descent alone found every solution, no path has been measured.
const TYPICAL_STEPS: usize = 25;
/// A path to a multiple solution takes about this many times the work, most of it in double-double arithmetic.
const SINGULAR_END_FACTOR: usize = 100;

fn sorted(node: &Node) -> Vec<Vec<Number>> {
    let mut starts = node.solutions.clone();
    starts.sort_by(|a, b| a[0][0].total_cmp(&b[0][0]));
    starts
}

/// The most complex solutions that the homotopy finds, with no doubt, on a few random instances. None if the problem
/// has no real instance.
fn distinct_solutions(family: &Family, lowered: &Lowered) -> Option<usize> {
    let solve =
        |params: Vec<f64>| lowered.with_tables(|tables| track_portably(tables, Solutions::Complex, &params));
    let answers = Sampler::new(family.problem).take(TRIALS).map(solve);
    answers.map(|answer| if answer.verdict == Verdict::Tracked { answer.solutions.len() } else { 0 }).max()
}
