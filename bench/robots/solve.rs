//! Runs one of the emitted solvers for `run.py`, which appends the list of them.
//!
//! The arguments are its name, the numbers per pose and the passes to time. Doubles come in and go out: the microseconds
//! per pose, each answer's length and route, and then all solutions.

use std::hint::black_box;
use std::io::{Read, Write};
use std::time::Instant;

/// 0 for the fast one, and up to 4 for a suspect answer.
fn route(verdict: impl std::fmt::Debug) -> usize {
    let name = format!("{verdict:?}");
    ["Fast", "Pivoted", "Extended", "Tracked"].into_iter().position(|each| each == name).unwrap_or(4)
}

fn measure<P, S>(
    params: &[P],
    passes: usize,
    solve: fn(&P) -> S,
    read: fn(&S) -> (Vec<[f64; 6]>, usize),
) -> Vec<f64> {
    let pass = |_| {
        let start = Instant::now();
        params.iter().for_each(|each| _ = black_box(solve(black_box(each))));
        start.elapsed().as_secs_f64() * 1e6 / params.len() as f64
    };
    let mut numbers = vec![(0..passes).map(pass).fold(f64::INFINITY, f64::min)];
    let answers: Vec<(Vec<[f64; 6]>, usize)> = params.iter().map(|each| read(&solve(each))).collect();
    numbers.extend(answers.iter().flat_map(|(solutions, route)| [solutions.len() as f64, *route as f64]));
    numbers.extend(answers.iter().flat_map(|(solutions, _)| solutions.as_flattened()));
    numbers
}

macro_rules! solvers {
    ($($name:ident $($held:ident)?),*) => {
        fn run(name: &str, rows: std::slice::Chunks<f64>, passes: usize) -> Vec<f64> {
            $(if name == stringify!($name) {
                let params = |row: &[f64]| $name::Params {
                    R: row[..9].as_chunks().0.try_into().unwrap(),
                    p: row[9..12].try_into().unwrap(),
                    $($held: row[12..].try_into().unwrap(),)?
                };
                return measure(&rows.map(params).collect::<Vec<_>>(), passes, $name::solve, |answer| {
                    (answer.iter().map(|solution| solution.q).collect(), route(answer.verdict()))
                });
            })*
            panic!("there is no solver {name}")
        }
    };
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (arguments, mut bytes): (Vec<String>, Vec<u8>) = (std::env::args().collect(), Vec::new());
    std::io::stdin().read_to_end(&mut bytes)?;
    let numbers: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect();
    let results = run(&arguments[1], numbers.chunks(arguments[2].parse()?), arguments[3].parse()?);
    Ok(std::io::stdout().write_all(&results.into_iter().flat_map(f64::to_ne_bytes).collect::<Vec<u8>>())?)
}
