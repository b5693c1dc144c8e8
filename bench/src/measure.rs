//! Instances, timing and the test of the truth: the same for our solvers and for every peer.

use std::ops::Deref;
use std::time::Instant;

use crate::scenes::{Miss, Random, Scenes};

const PASSES: usize = 15;
/// The distance within which the planted solution counts as found.
const FOUND: f64 = 1e-6;
/// A looser one, which tells a peer's rough solutions from those that it lost.
pub const NEAR: f64 = 1e-3;

/// The nanoseconds that `work` takes.
pub fn timed(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e9
}

/// The best of several passes, in nanoseconds per instance. Each job times one pass over `count` instances. They take
/// turns, so that a noisy moment does not fall on one alone.
pub fn nanoseconds<const N: usize>(count: usize, mut jobs: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let mut best: [f64; N] = [f64::INFINITY; N];
    for _ in 0..PASSES {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            *best = best.min(job() / count as f64);
        }
    }
    best
}

pub fn percent(hits: impl ExactSizeIterator<Item = bool>) -> f64 {
    100.0 / hits.len() as f64 * hits.filter(|&hit| hit).count() as f64
}

pub fn planted<P: Scenes>(count: usize) -> (Vec<P>, Vec<Miss<P::Solution>>) {
    let mut random = Random::new(1);
    (0..count).map(|_| P::planted(&mut random)).unzip()
}

pub fn gaussian<P: Scenes>(count: usize) -> Vec<P> {
    let mut random = Random::new(2);
    (0..count).map(|_| P::filled(&mut || random.gaussian()).in_family()).collect()
}

pub fn truth_found<T>(answers: &[impl Deref<Target = [T]>], misses: &[Miss<T>]) -> f64 {
    truth_within(FOUND, answers, misses)
}

pub fn truth_within<T>(bound: f64, answers: &[impl Deref<Target = [T]>], misses: &[Miss<T>]) -> f64 {
    percent(answers.iter().zip(misses).map(|(answer, miss)| answer.iter().any(|found| miss(found) < bound)))
}

/// The head of a Markdown table.
pub fn print_head(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
