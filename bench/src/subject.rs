//! One of our solvers beside PoseLib's and beside the textbook's: times and accuracy on the same instances.

use std::hint::black_box;
use std::ops::Deref;

use elimgen_kernels::{Input, InstructionSet, Model, Output, Verdict};

use crate::measure::{gaussian, nanoseconds, percent, planted, print_head, timed, truth_found};
use crate::poselib::PoseLib;
use crate::scenes::{Miss, Random, Scenes};
use crate::textbook::Textbook;

/// This many times as many instances are checked as are timed.
const CHECKED: usize = 10;

/// What a solver is set against in PoseLib.
pub enum Peer<T> {
    None,
    /// It has no solver for the problem, so its five-point solver serves as the unit of time.
    Yardstick,
    /// A solver's name in `peer/serve.py`, the numbers in each of its solutions, and what they stand for.
    Solver(&'static str, usize, fn(&[f64]) -> T),
}

pub struct Subject<P: Scenes, S, M> {
    pub name: &'static str,
    /// Instances to time.
    pub count: usize,
    pub peer: Peer<P::Solution>,
    pub model: M,
    pub solve: fn(&P) -> S,
    pub solve_with: fn(InstructionSet, &P, &mut S),
    pub solve_batch: fn(&[P], &mut [S]),
    pub verdict: fn(&S) -> Verdict,
}

/// A subject's rows in each table.
pub trait Rows {
    fn name(&self) -> &str;
    /// A row for Gaussian instances and one for planted scenes.
    fn beside_poselib(&self, poselib: Option<&mut PoseLib>);
    fn beside_textbook(&self);
}

pub fn print_poselib_head() {
    let times = ["solver", "instances", "µs", "batch, µs", "PoseLib, µs", "single", "batch", "SSE2"];
    let answers = ["truth", "its truth", "solutions", "its solutions", "slow", "suspect"];
    print_head(&[&times[..], &answers].concat());
}

pub fn print_textbook_head() {
    print_head(&["solver", "µs", "textbook, µs", "truth", "its truth"]);
}

fn numbers(params: &impl Input) -> Vec<f64> {
    let mut numbers = Vec::new();
    params.read(|_, value| numbers.push(value));
    numbers
}

/// Five pairs of rays.
fn yardstick_instances(count: usize, is_planted: bool) -> Vec<Vec<f64>> {
    let mut random = Random::new(1);
    let instance = |_| match is_planted {
        true => random.ray_pairs::<5>().0.as_flattened().concat(),
        false => (0..30).map(|_| random.gaussian()).collect(),
    };
    (0..count).map(instance).collect()
}

/// Three digits.
fn rounded(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 3.0) as usize)
}

/// The share of scenes whose truth was found, and the solutions per instance.
fn accuracy<T>(answers: &[impl Deref<Target = [T]>], misses: Option<&[Miss<T>]>) -> [String; 2] {
    let solutions = answers.iter().map(|answer| answer.len()).sum::<usize>() as f64 / answers.len() as f64;
    let truth = misses.map(|misses| format!("{:.3}%", truth_found(answers, misses)));
    [truth.unwrap_or_default(), format!("{solutions:.2}")]
}

impl<P, S, M> Subject<P, S, M>
where
    P: Scenes + Input,
    S: Clone + Default + Deref<Target = [P::Solution]>,
{
    fn time_singly(&self, instances: &[P]) -> f64 {
        timed(|| instances.iter().for_each(|params| _ = black_box(&(self.solve)(params))))
    }

    fn print_row(&self, all: &[P], misses: Option<&[Miss<P::Solution>]>, poselib: Option<&mut PoseLib>) {
        let mut poselib = poselib.and_then(|poselib| {
            match self.peer {
                Peer::None => return None,
                Peer::Yardstick => {
                    poselib.load("relpose_5pt", &yardstick_instances(self.count, misses.is_some()));
                }
                Peer::Solver(name, ..) => poselib.load(name, &all.iter().map(numbers).collect::<Vec<_>>()),
            }
            Some(poselib)
        });
        let (instances, mut out) = (&all[..self.count], vec![S::default(); self.count]);
        let mut portably = |params| (self.solve_with)(InstructionSet::PORTABLE, params, &mut S::default());
        let [single, batch, portable, peer] = nanoseconds(
            self.count,
            [
                &mut || self.time_singly(instances),
                &mut || timed(|| (self.solve_batch)(instances, &mut out)),
                &mut || timed(|| instances.iter().for_each(black_box(&mut portably))),
                &mut || poselib.as_mut().map_or(f64::INFINITY, |poselib| poselib.time(self.count)),
            ],
        );
        let times = [single / 1e3, batch / 1e3, peer / 1e3, single / peer, batch / peer, portable / peer];
        let times = times.map(|time| if time.is_normal() { rounded(time) } else { String::new() });

        let answers: Vec<S> = all.iter().map(self.solve).collect();
        let [truth, solutions] = accuracy(&answers, misses);
        let [its_truth, its_solutions] = match (&self.peer, poselib) {
            (&Peer::Solver(_, size, read), Some(poselib)) => {
                let answer = |numbers: &Vec<f64>| numbers.chunks_exact(size).map(read).collect::<Vec<_>>();
                accuracy(&poselib.solve().iter().map(answer).collect::<Vec<_>>(), misses)
            }
            _ => Default::default(),
        };
        let verdicts = || answers.iter().map(self.verdict);
        println!(
            "| `{}` | {} | {} | {truth} | {its_truth} | {solutions} | {its_solutions} | {:.2}% | {:.3}% |",
            self.name,
            if misses.is_some() { "planted" } else { "Gaussian" },
            times.join(" | "),
            percent(verdicts().map(|verdict| verdict != Verdict::Fast)),
            percent(verdicts().map(|verdict| verdict.reason().is_some())),
        );
    }
}

impl<P, S, M> Rows for Subject<P, S, M>
where
    P: Scenes + Input,
    S: Clone + Default + Output + Deref<Target = [P::Solution]>,
    M: Model,
{
    fn name(&self) -> &str {
        self.name
    }

    fn beside_poselib(&self, mut poselib: Option<&mut PoseLib>) {
        self.print_row(&gaussian(self.count), None, poselib.as_deref_mut());
        let (scenes, misses) = planted::<P>(CHECKED * self.count);
        self.print_row(&scenes, Some(&misses), poselib);
    }

    fn beside_textbook(&self) {
        let (scenes, misses) = planted::<P>(self.count);
        let (mut textbook, mut out) = (Textbook::new(&self.model), vec![S::default(); self.count]);
        let mut solve_all =
            || scenes.iter().zip(&mut out).for_each(|(params, out)| textbook.solve(params, out));
        let times =
            nanoseconds(self.count, [&mut || self.time_singly(&scenes), &mut || timed(&mut solve_all)]);
        let [ours, its] = times.map(|time| rounded(time / 1e3));
        let answers: Vec<S> = scenes.iter().map(self.solve).collect();
        let (truth, its_truth) = (truth_found(&answers, &misses), truth_found(&out, &misses));
        println!("| `{}` | {ours} | {its} | {truth:.2}% | {its_truth:.2}% |", self.name);
    }
}
