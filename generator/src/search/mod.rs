//! The search for a template: many starts, local search on the promising ones, and a choice by measurement.
//!
//! Every budget is counted in work and every job has its own random stream, so neither the machine nor the
//! number of threads reaches the result.

mod basis;
mod estimate;
mod grow;
mod judge;
mod macaulay;
mod prune;
mod system;
mod walk;

use rayon::prelude::*;

use self::grow::{Growth, Start};
pub(crate) use self::judge::Entry;
use self::judge::Judge;
use self::system::System;
use self::walk::{Builder, Walker};
use crate::algebra::random;
use crate::error::Error;
use crate::formulate::{Counted, Variant};
use crate::limits;
use crate::lower::Unfit;
use crate::options::Options;

/// Ways to grow each formulation.
const GROWTHS: usize = 4;
/// If no matrix with this many columns holds a template, falls in degree are tried.
const PLAIN_COLUMNS: usize = 512;
/// Multiplications for all growth together, and for each round of walks, at effort 1.
const GROWTH_WORK: u64 = 30_000_000_000;
const ROUND_WORK: u64 = 8_000_000_000;
/// In each round: how many walkers go on, and the most steps that each takes.
const ROUNDS: [(usize, usize); 4] = [(32, 50), (16, 100), (8, 200), (4, 400)];

/// What the search found.
pub(crate) struct Outcome {
    pub(crate) variants: Vec<Variant>,
    /// The candidates that were measured, the winner first.
    pub(crate) entries: Vec<Entry>,
}

/// Looks in matrices of up to `most_columns`.
pub(crate) fn search(counted: &Counted, options: &Options, most_columns: usize) -> Result<Outcome, Error> {
    let source = &counted.family.problem.source;
    for separating in [false, true] {
        let mut variants = counted.variants(separating);
        let mut systems: Vec<System> = variants.par_iter().map(System::new).collect();
        options.report(1, ROUNDS.len() + 3);
        let mut starts = grow_all(&systems, options.effort, PLAIN_COLUMNS);
        if starts.is_empty() {
            let fallen = counted.after_degree_falls(&variants);
            systems.par_extend(fallen.par_iter().map(System::new));
            variants.extend(fallen);
            starts = grow_all(&systems, options.effort, most_columns);
        }
        options.report(2, ROUNDS.len() + 3);
        // A separating coordinate makes no template smaller than an unknown that separates does.
        if starts.is_empty() && systems.iter().any(System::has_separating_variable) {
            break;
        }
        match tournament(walkers(&systems, starts), Judge::new(&counted.family, &variants), options) {
            Ok(entries) => return Ok(Outcome { variants, entries }),
            Err(Unfit::TooManyRegisters) => {
                let limit = limits::REGISTERS;
                let message = format!("the solver would hold more than the limit of {limit} numbers at once");
                return Err(Error::in_file(source, message)
                    .help("add up long sums over data in your program, and pass the totals as parameters"));
            }
            Err(_) => {}
        }
    }
    let message = format!("found no elimination template within the limit of {most_columns} columns");
    Err(Error::in_file(source, message).help(
        "eliminate unknowns, add `derived` equations of low degree, or search longer with a higher effort",
    ))
}

/// First templates, each with its formulation, best first. None if no matrix of `most_columns` holds one.
fn grow_all(systems: &[System], effort: u32, most_columns: usize) -> Vec<(usize, Start)> {
    let mut growths: Vec<Growth> = (systems.iter().enumerate())
        .filter(|(_, system)| !system.actions.is_empty())
        .flat_map(|(variant, system)| (0..GROWTHS).map(move |index| Growth::new(variant, system, index)))
        .collect();
    let share = GROWTH_WORK * u64::from(effort) / growths.len().max(1) as u64;
    let mut columns: usize = 128;
    loop {
        let had_one = growths.iter().any(|growth| !growth.starts.is_empty());
        // Until there is a template, the growth by degree may take the whole budget: it is sure to end.
        growths.par_iter_mut().enumerate().with_max_len(1).for_each(|(index, growth)| {
            let is_last_resort = !had_one && index % GROWTHS == 0;
            growth.grow(columns, if is_last_resort { 2 * share * GROWTHS as u64 } else { share });
        });
        let has_none = growths.iter().all(|growth| growth.starts.is_empty());
        if had_one || columns >= limits::TEMPLATE_COLUMNS || (has_none && columns >= most_columns) {
            break;
        }
        columns *= 2;
    }
    let mut found: Vec<(usize, Start)> = growths
        .into_iter()
        .flat_map(|growth| growth.starts.into_iter().map(move |start| (growth.variant, start)))
        .collect();
    found.sort_by(|a, b| a.1.scored.score.total_cmp(&b.1.scored.score));
    found
}

/// One from the best start of each formulation and action, with spurious roots allowed and without.
fn walkers(systems: &[System], starts: Vec<(usize, Start)>) -> Vec<Walker<'_>> {
    let mut walkers: Vec<Walker> = Vec::new();
    for (variant, start) in starts {
        for strict in [false, true]
            .into_iter()
            .filter(|strict| !(*strict && start.scored.layout.spectrum.spurious_roots))
        {
            let is_same = |walker: &Walker| {
                (walker.variant, walker.builder.action, walker.builder.strict)
                    == (variant, start.action, strict)
            };
            if !walkers.iter().any(is_same) {
                let random = random(&[walkers.len() as u64, 5]);
                let builder =
                    Builder { system: &systems[variant], action: start.action, strict, random, work: 0 };
                walkers.push(Walker::new(variant, builder, start.scored.clone()));
            }
        }
    }
    walkers
}

/// Successive halving. From the second round on, the walkers are ranked by measurement.
fn tournament(mut walkers: Vec<Walker>, mut judge: Judge, options: &Options) -> Result<Vec<Entry>, Unfit> {
    let effort = options.effort as usize;
    for (round, (count, steps)) in ROUNDS.into_iter().enumerate() {
        keep_diverse(&mut walkers, count);
        let work = ROUND_WORK * effort as u64 / walkers.len().max(1) as u64;
        walkers.par_iter_mut().with_max_len(1).for_each(|walker| walker.walk(steps * effort, work));
        let mut scores: Vec<f64> = walkers.iter().map(|walker| walker.best.score).collect();
        if round > 0 {
            scores = judge.weigh(
                &walkers.iter().map(|walker| (walker.variant, &walker.best.layout)).collect::<Vec<_>>(),
            );
        }
        let mut ranked: Vec<(f64, Walker)> = scores.into_iter().zip(walkers).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        walkers = ranked.into_iter().map(|(_, walker)| walker).collect();
        options.report(round + 3, ROUNDS.len() + 3);
    }
    let entries = judge.decide();
    options.report(ROUNDS.len() + 3, ROUNDS.len() + 3);
    entries
}

/// Keeps the first `count`, but a few places go to the best of each formulation, with spurious roots and without.
fn keep_diverse(walkers: &mut Vec<Walker>, count: usize) {
    let mut kinds: Vec<(usize, bool)> = Vec::new();
    let mut ranked: Vec<(bool, Walker)> = Vec::new();
    for walker in walkers.drain(..) {
        let kind = (walker.variant, walker.builder.strict);
        let is_reserved = kinds.len() < count / 2 && !kinds.contains(&kind);
        kinds.extend(is_reserved.then_some(kind));
        ranked.push((!is_reserved, walker));
    }
    ranked.sort_by_key(|entry| entry.0);
    walkers.extend(ranked.into_iter().take(count).map(|entry| entry.1));
}
