//! One of our solvers beside PoseLib's and beside the textbook's: times and accuracy on the same instances.

use std::hint::black_box;
use std::io::Read;
use std::ops::Deref;

use elimgen_kernels::{Input, InstructionSet, Model, Output, Verdict};

use crate::families::FAMILIES;
use crate::headers::{self, Answer};
use crate::measure::{
    NEAR, gaussian, nanoseconds, percent, planted, print_head, timed, truth_found, truth_within,
};
use crate::poselib::PoseLib;
use crate::scenes::{Miss, Random, Scenes};
use crate::textbook::Textbook;

/// This many times as many instances are checked as are timed.
const CHECKED: usize = 10;
/// The set of PoseLib's wheel, if our solvers are compiled for it.
const SSE2: Option<InstructionSet> =
    if cfg!(feature = "sse2") { Some(InstructionSet::PORTABLE) } else { None };

/// What a solver is set against in PoseLib.
pub enum Peer<T> {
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
    pub solve_with: fn(InstructionSet, &P, &mut S),
    pub solve_batch_with: fn(InstructionSet, &[P], &mut [S]),
    pub verdict: fn(&S) -> Verdict,
}

/// A subject's rows in each table.
pub trait Rows {
    fn name(&self) -> &str;
    /// A row for Gaussian instances and one for planted scenes.
    fn beside_poselib(&self, set: InstructionSet, poselib: Option<&mut PoseLib>);
    fn beside_textbook(&self);
    fn times_beside_cpp(&self, set: InstructionSet);
    fn answers_beside_cpp(&self, set: InstructionSet);
    /// For `python/bench/compare.py`, which sends instances as raw numbers to standard input. Prints the seconds of
    /// the best batch, its solutions and its suspect answers.
    fn time_given_batch(&self, set: InstructionSet);
}

pub fn print_poselib_head(set: InstructionSet) {
    let batch = set.name();
    // One instance has too few roots to fill eight lanes.
    let single = batch.replace("AVX-512", "AVX2");
    println!(
        "\nOurs with {single}, and in batches with {batch}. PoseLib's wheel is built for SSE2 on x86-64."
    );
    let times = ["solver", "instances", "µs", "batch, µs", "PoseLib, µs", &single, &format!("{batch} batch")];
    let answers = ["truth", "its truth", "to 1e-3", "solutions", "its solutions", "slow", "suspect"];
    print_head(&[&times[..], &["SSE2", "SSE2 batch"], &answers].concat());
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

fn solutions_each<T>(answers: &[impl Deref<Target = [T]>]) -> String {
    format!("{:.2}", answers.iter().map(|answer| answer.len()).sum::<usize>() as f64 / answers.len() as f64)
}

impl<P, S, M> Subject<P, S, M>
where
    P: Scenes + Input,
    S: Clone + Default + Deref<Target = [P::Solution]>,
{
    /// What `solve` does on a machine whose best set this is.
    fn solve(&self, set: InstructionSet, params: &P) -> S {
        let mut out = S::default();
        (self.solve_with)(set, params, &mut out);
        out
    }

    fn time_singly(&self, set: InstructionSet, instances: &[P]) -> f64 {
        timed(|| instances.iter().for_each(|params| _ = black_box(&self.solve(set, params))))
    }

    /// Ours singly and in a batch, PoseLib's, and then ours as multiples of it, with `set` and with SSE2.
    fn times(&self, set: InstructionSet, instances: &[P], mut poselib: Option<&mut PoseLib>) -> [String; 7] {
        let in_batch = |set: InstructionSet| {
            let mut out = vec![S::default(); instances.len()];
            timed(|| (self.solve_batch_with)(set, instances, &mut out))
        };
        let [single, batch, sse2, sse2_batch, peer] = nanoseconds(
            instances.len(),
            [
                &mut || self.time_singly(set, instances),
                &mut || in_batch(set),
                &mut || SSE2.map_or(f64::INFINITY, |set| self.time_singly(set, instances)),
                &mut || SSE2.map_or(f64::INFINITY, in_batch),
                &mut || poselib.as_mut().map_or(f64::INFINITY, |poselib| poselib.time(instances.len())),
            ],
        );
        [single / 1e3, batch / 1e3, peer / 1e3, single / peer, batch / peer, sse2 / peer, sse2_batch / peer]
            .map(|time| if time.is_normal() { rounded(time) } else { String::new() })
    }

    /// The share of scenes whose truth was found, in the worst of the ways that are timed.
    fn least_truth(&self, set: InstructionSet, scenes: &[P], misses: &[Miss<P::Solution>]) -> f64 {
        let mut answers = vec![S::default(); scenes.len()];
        let shares = [set].into_iter().chain(SSE2).flat_map(|set| {
            (self.solve_batch_with)(set, scenes, &mut answers);
            let in_batch = truth_found(&answers, misses);
            scenes.iter().zip(&mut answers).for_each(|(params, out)| *out = self.solve(set, params));
            [in_batch, truth_found(&answers, misses)]
        });
        shares.fold(f64::INFINITY, f64::min)
    }

    fn print_row(
        &self,
        set: InstructionSet,
        all: &[P],
        misses: Option<&[Miss<P::Solution>]>,
        mut poselib: Option<&mut PoseLib>,
    ) {
        if let Some(poselib) = &mut poselib {
            match self.peer {
                Peer::Yardstick => {
                    poselib.load("relpose_5pt", &yardstick_instances(self.count, misses.is_some()))
                }
                Peer::Solver(name, ..) => poselib.load(name, &all.iter().map(numbers).collect::<Vec<_>>()),
            }
        }
        let times = self.times(set, &all[..self.count], poselib.as_deref_mut());

        let ours: Vec<S> = all.iter().map(|params| self.solve(set, params)).collect();
        let theirs: Option<Vec<Vec<P::Solution>>> = match (&self.peer, poselib) {
            (&Peer::Solver(_, size, read), Some(poselib)) => Some(
                poselib
                    .solve()
                    .iter()
                    .map(|numbers| numbers.chunks_exact(size).map(read).collect())
                    .collect(),
            ),
            _ => None,
        };
        let truths = [
            misses.map(|misses| self.least_truth(set, all, misses)),
            theirs.as_ref().zip(misses).map(|(theirs, misses)| truth_found(theirs, misses)),
            theirs.as_ref().zip(misses).map(|(theirs, misses)| truth_within(NEAR, theirs, misses)),
        ];
        let verdicts = || ours.iter().map(self.verdict);
        println!(
            "| `{}` | {} | {} | {} | {} | {} | {:.2}% | {:.3}% |",
            self.name,
            if misses.is_some() { "planted" } else { "Gaussian" },
            times.join(" | "),
            truths.map(|truth| truth.map(|truth| format!("{truth:.3}%")).unwrap_or_default()).join(" | "),
            solutions_each(&ours),
            theirs.as_deref().map(solutions_each).unwrap_or_default(),
            percent(verdicts().map(|verdict| verdict != Verdict::Fast)),
            percent(verdicts().map(|verdict| verdict.reason().is_some())),
        );
    }
}

impl<P, S, M> Rows for Subject<P, S, M>
where
    P: Scenes<Solution: Input> + Input,
    S: Clone + Default + Output + Deref<Target = [P::Solution]>,
    M: Model,
{
    fn name(&self) -> &str {
        self.name
    }

    fn beside_poselib(&self, set: InstructionSet, mut poselib: Option<&mut PoseLib>) {
        self.print_row(set, &gaussian(self.count), None, poselib.as_deref_mut());
        let (scenes, misses) = planted::<P>(CHECKED * self.count);
        self.print_row(set, &scenes, Some(&misses), poselib);
    }

    fn times_beside_cpp(&self, set: InstructionSet) {
        for (kind, instances) in [("Gaussian", gaussian::<P>(self.count)), ("planted", planted(self.count).0)]
        {
            let lists: Vec<_> = instances.iter().map(numbers).collect();
            headers::print_times(self.name, kind, &lists, &mut || self.time_singly(set, &instances));
        }
    }

    fn answers_beside_cpp(&self, set: InstructionSet) {
        let ordinary =
            [("Gaussian".into(), gaussian::<P>(self.count)), ("planted".into(), planted(self.count).0)];
        // These go to the tracker often, which takes a thousand times as long.
        let special = (200..).zip(FAMILIES).map(|(seed, family)| {
            (format!("{family:?}"), family.instances(seed).take(self.count / 20).collect())
        });
        for (family, instances) in ordinary.into_iter().chain(special) {
            let answer = |params| {
                let out = self.solve(set, params);
                let is_suspect = (self.verdict)(&out).reason().is_some();
                Answer { is_suspect, solutions: out.iter().map(numbers).collect() }
            };
            let (lists, answers): (Vec<_>, Vec<_>) =
                instances.iter().map(|params| (numbers(params), answer(params))).unzip();
            headers::print_answers(self.name, &family, &lists, &answers);
        }
    }

    fn time_given_batch(&self, set: InstructionSet) {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).expect("standard input can be read");
        let mut given = bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number));
        let mut instances = Vec::new();
        while given.len() > 0 {
            instances.push(P::filled(&mut || given.next().expect("the input holds whole instances")));
        }
        let mut out = vec![S::default(); instances.len()];
        let passes = (0..3).map(|_| timed(|| (self.solve_batch_with)(set, &instances, &mut out)));
        let seconds = passes.fold(f64::INFINITY, f64::min) / 1e9;
        let found: usize = out.iter().map(|answer| answer.len()).sum();
        let suspect = out.iter().filter(|answer| (self.verdict)(answer).reason().is_some()).count();
        println!("{seconds} {found} {suspect}");
    }

    fn beside_textbook(&self) {
        let (scenes, misses) = planted::<P>(self.count);
        let (mut textbook, mut out) = (Textbook::new(&self.model), vec![S::default(); self.count]);
        let mut solve_all =
            || scenes.iter().zip(&mut out).for_each(|(params, out)| textbook.solve(params, out));
        let mut ours = || self.time_singly(InstructionSet::best(), &scenes);
        let times = nanoseconds(self.count, [&mut ours, &mut || timed(&mut solve_all)]);
        let [ours, its] = times.map(|time| rounded(time / 1e3));
        let answers: Vec<S> =
            scenes.iter().map(|params| self.solve(InstructionSet::best(), params)).collect();
        let (truth, its_truth) = (truth_found(&answers, &misses), truth_found(&out, &misses));
        println!("| `{}` | {ours} | {its} | {truth:.2}% | {its_truth:.2}% |", self.name);
    }
}
