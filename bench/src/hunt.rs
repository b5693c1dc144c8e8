//! Hunts for silent losses: the routes through a template against the tracker, on special families of instances.
//! Arguments are the instances for each solver, a million if absent, and the solvers to pick.

mod families;
#[expect(dead_code, reason = "shared with the tests")]
#[path = "../../tests/solvers/scenes.rs"]
mod scenes;
#[allow(unused, reason = "shared with the tests")]
#[path = "../../tests/solvers/shipped.rs"]
mod shipped;

use elimgen_kernels::{Input, InstructionSet, Output, Solutions, Tracker, Verdict};
use families::FAMILIES;
use shipped::{Shipped, is_same};

/// Whether an answer is not suspect, and yet lacks one of the `other`'s solutions.
fn has_lost<P: Shipped>(answer: &P::Solutions, other: &P::Solutions) -> bool {
    let is_missing = |wanted: &P::Solution| !answer.iter().any(|found| is_same::<P>(found, wanted));
    !P::is_suspect(answer) && answer.len() < other.len() && other.iter().any(is_missing)
}

fn hunt<P: Shipped<Solutions: Output> + Input>(
    tracker: &impl Tracker,
    verdict: fn(&P::Solutions) -> Verdict,
    count: usize,
) {
    let (set, name, count) = (InstructionSet::best(), P::NAME, count.div_ceil(FAMILIES.len()));
    for (seed, family) in (100..).zip(FAMILIES) {
        let [mut tracked, mut suspect, mut lost, mut lost_by_tracker]: [usize; 4] = [0; 4];
        for params in family.instances::<P>(seed).take(count) {
            let (answer, mut reference) = (params.solve(set), P::Solutions::default());
            tracked += usize::from(verdict(&answer) >= Verdict::Tracked);
            suspect += usize::from(P::is_suspect(&answer));
            if verdict(&answer) < Verdict::Tracked {
                elimgen_kernels::solve_by_tracking(tracker, set, Solutions::Real, &params, &mut reference);
                let losses = [has_lost::<P>(&answer, &reference), has_lost::<P>(&reference, &answer)];
                (lost, lost_by_tracker) =
                    (lost + usize::from(losses[0]), lost_by_tracker + usize::from(losses[1]));
                if losses != [false; 2] {
                    eprintln!(
                        "{name} {family:?} {params:?}\n  {:?} {answer:?}\n  {reference:?}",
                        verdict(&answer)
                    );
                }
            }
        }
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
            use solvers_gen::$module::{Homotopy, Params, Solutions};
            if picked.is_empty() || picked.iter().any(|name| name == stringify!($module)) {
                hunt::<Params>(&Homotopy, Solutions::verdict, count.unwrap_or(1_000_000));
            }
        })*};
    }
    hunt!(
        planar_2v p3p three_quadrics triangulate_2view planar_3v relpose_5pt relpose_6pt_focal planar_4v
        triangulate_3view gen_relpose_6pt
    );
}
