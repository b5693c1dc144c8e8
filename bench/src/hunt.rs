//! Hunts for silent losses: the routes through a template against the tracker, on special families of instances.
//! Arguments are the instances for each solver, a million if absent, and the solvers to pick.

mod families;
#[expect(dead_code, reason = "shared with the tests")]
#[path = "../../tests/solvers/scenes.rs"]
mod scenes;

use std::fmt::Debug;

use elimgen_kernels::{Input, InstructionSet, Output, Solutions, Solver, Tracker, Verdict};
use families::FAMILIES;
use scenes::Scenes;

#[derive(Debug)]
struct Answer(Vec<Vec<f64>>, Verdict);

impl Output for Answer {
    fn capacity(&self) -> usize {
        usize::MAX
    }

    fn start(&mut self, count: usize, verdict: Verdict) {
        *self = Self(vec![Vec::new(); count], verdict);
    }

    fn set(&mut self, index: usize, results: &[f64]) {
        self.0[index] = results.to_vec();
    }
}

impl Answer {
    /// Whether it is not suspect, and yet lacks one of the `other`'s solutions. A tangency may count once or twice.
    fn has_lost(&self, other: &Self, unknowns: usize) -> bool {
        let is_near = |found: &[f64], wanted: &[f64]| {
            let size = wanted[..unknowns].iter().fold(1.0, |size, value| value.abs().max(size));
            found.iter().zip(&wanted[..unknowns]).all(|(a, b)| (a - b).abs() <= 1e-5 * size)
        };
        let is_missing = |wanted: &Vec<f64>| !self.0.iter().any(|found| is_near(found, wanted));
        self.1.reason().is_none() && self.0.len() < other.0.len() && other.0.iter().any(is_missing)
    }
}

fn hunt<P: Scenes + Input + Debug>(name: &str, solver: &impl Solver, tracker: &impl Tracker, count: usize) {
    let (set, tables) = (InstructionSet::best(), tracker.continuation());
    let unknowns = tables.unknowns - tables.multipliers;
    for (seed, family) in (100..).zip(FAMILIES) {
        let [mut tracked, mut suspect, mut lost, mut lost_by_tracker]: [usize; 4] = [0; 4];
        for params in family.instances::<P>(seed).take(count.div_ceil(FAMILIES.len())) {
            let [mut answer, mut reference] = [(); 2].map(|()| Answer(Vec::new(), Verdict::Fast));
            elimgen_kernels::solve(solver, set, &params, &mut answer);
            tracked += usize::from(answer.1 >= Verdict::Tracked);
            suspect += usize::from(answer.1.reason().is_some());
            if answer.1 < Verdict::Tracked {
                elimgen_kernels::solve_by_tracking(tracker, set, Solutions::Real, &params, &mut reference);
                let losses = [answer.has_lost(&reference, unknowns), reference.has_lost(&answer, unknowns)];
                (lost, lost_by_tracker) =
                    (lost + usize::from(losses[0]), lost_by_tracker + usize::from(losses[1]));
                if losses != [false; 2] {
                    eprintln!("{name} {family:?} {params:?}\n  {answer:?}\n  {reference:?}");
                }
            }
        }
        let count = count.div_ceil(FAMILIES.len());
        println!("| {name} | {family:?} | {count} | {tracked} | {suspect} | {lost} | {lost_by_tracker} |");
    }
}

fn main() {
    let mut picked: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let count = picked.first().and_then(|first| first.parse().ok());
    picked.drain(..usize::from(count.is_some()));
    println!(
        "| solver | family | instances | tracked | suspect | lost by a template route | lost by the tracker |"
    );
    println!("|{}", " --- |".repeat(7));
    macro_rules! hunt {
        ($($module:ident)*) => {$({
            use solvers_gen::$module::{Compiled, Homotopy, Params};
            if picked.is_empty() || picked.iter().any(|name| name == stringify!($module)) {
                hunt::<Params>(stringify!($module), &Compiled, &Homotopy, count.unwrap_or(1_000_000));
            }
        })*};
    }
    hunt!(
        planar_2v p3p three_quadrics triangulate_2view planar_3v relpose_5pt relpose_6pt_focal planar_4v
        triangulate_3view gen_relpose_6pt
    );
}
