//! One harness for every solver: its time and its accuracy on the same kind of instances.

use std::hint::black_box;
use std::ops::Deref;
use std::time::Instant;

use elimgen_kernels::{Input, Model, Output, Verdict};

use crate::scenes::{Miss, Random, Scenes};
use crate::textbook::Textbook;

const PASSES: usize = 15;
/// The distance within which the planted solution counts as found.
const FOUND: f64 = 1e-6;

pub struct Subject<P, S, M> {
    pub name: &'static str,
    /// Instances to time. Ten times as many are checked for accuracy.
    pub count: usize,
    pub model: M,
    pub solve: fn(&P) -> S,
    pub solve_batch: fn(&[P], &mut [S]),
    pub verdict: fn(&S) -> Verdict,
}

/// The best of several passes, in nanoseconds per instance. The passes of all `jobs` take turns, so that
/// a noisy moment does not fall on one alone.
pub fn nanoseconds<const N: usize>(count: usize, mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best: [f64; N] = [f64::INFINITY; N];
    for _ in 0..PASSES {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let start = Instant::now();
            job();
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / count as f64);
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
    (0..count).map(|_| P::filled(&mut || random.gaussian())).collect()
}

pub fn truth_found<T>(answers: &[impl Deref<Target = [T]>], misses: &[Miss<T>]) -> f64 {
    percent(answers.iter().zip(misses).map(|(answer, miss)| answer.iter().any(|found| miss(found) < FOUND)))
}

impl<P, S, M> Subject<P, S, M>
where
    P: Scenes + Input,
    S: Clone + Default + Output + Deref<Target = [P::Solution]>,
    M: Model,
{
    /// Prints a row for planted and one for Gaussian instances. `yardstick` times PoseLib, which it does
    /// just before and after each row, since the speed of a machine drifts.
    pub fn report(self, yardstick: impl Fn() -> Option<f64>) {
        let mut textbook = Textbook::new(self.model);
        let (scenes, misses) = planted::<P>(10 * self.count);
        for (kind, all) in [("planted", scenes), ("Gaussian", gaussian(10 * self.count))] {
            let (timed, mut out) = (&all[..self.count], vec![S::default(); self.count]);
            let before = yardstick();
            let [single, batch] = nanoseconds(
                self.count,
                [&mut || timed.iter().for_each(|params| _ = black_box(&(self.solve)(params))), &mut || {
                    (self.solve_batch)(timed, &mut out)
                }],
            );
            let peer = before.zip(yardstick()).map(|(before, after)| before.min(after));
            let start = Instant::now();
            timed.iter().zip(&mut out).for_each(|(params, out)| textbook.solve(params, out));
            let baseline = start.elapsed().as_secs_f64() * 1e9 / self.count as f64;

            let answers: Vec<S> = all.iter().map(self.solve).collect();
            let share =
                |verdict: Verdict| percent(answers.iter().map(|answer| (self.verdict)(answer) == verdict));
            let found = |answers: &[S]| {
                if kind == "planted" {
                    format!("{:.2}%", truth_found(answers, &misses))
                } else {
                    String::new()
                }
            };
            let ratio = peer.map_or("|".into(), |time| format!("{time:.0} | {:.2}", single / time));
            println!(
                "| {} | {kind} | {single:.0} | {ratio} | {batch:.0} | {:.1}x | {} | {:.2}% | {:.2}% | {:.2}% | {baseline:.0} | {} |",
                self.name,
                single / batch,
                found(&answers),
                share(Verdict::Pivoted),
                share(Verdict::Extended),
                percent(answers.iter().map(|answer| (self.verdict)(answer) >= Verdict::Tracked)),
                found(&out),
            );
        }
    }
}
