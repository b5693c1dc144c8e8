//! The C++ headers beside the Rust: times and answers on the same instances.
//!
//! `bench/peer/compile-headers` builds a program for each solver, into the folder that `HEADERS` names.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::measure::{nanoseconds, print_head};

/// The relative distance within which two solutions are the same.
const SAME: f64 = 1e-6;

#[derive(Debug)]
pub struct Answer {
    pub is_suspect: bool,
    pub solutions: Vec<Vec<f64>>,
}

impl Answer {
    /// From a line that `generator/tests/headers/solve.cpp` prints.
    fn parse(line: &str) -> Self {
        let numbers: Vec<f64> =
            line.split(' ').map(|word| word.parse().expect("it prints numbers")).collect();
        let width = (numbers.len() - 2).checked_div(numbers[1] as usize).unwrap_or(1);
        Self { is_suspect: numbers[0] == 1.0, solutions: numbers[2..].chunks(width).map(Vec::from).collect() }
    }

    /// Whether it promises every solution, and lacks one that the other has.
    fn lacks(&self, other: &Self) -> bool {
        let is_near = |own: &[f64], wanted: &[f64]| {
            let distance: f64 = own.iter().zip(wanted).map(|(a, b)| (a - b).powi(2)).sum();
            distance <= SAME * SAME * wanted.iter().map(|value| value * value).sum::<f64>().max(1.0)
        };
        !self.is_suspect
            && !other.solutions.iter().all(|wanted| self.solutions.iter().any(|own| is_near(own, wanted)))
    }
}

/// What the solver's program prints for these instances, each a list of parameters.
fn run(solver: &str, arguments: &[&str], instances: &[Vec<f64>]) -> String {
    let program = PathBuf::from(std::env::var_os("HEADERS").unwrap_or_default()).join(".").join(solver);
    let mut process =
        Command::new(&program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let process = process.as_mut().unwrap_or_else(|error| {
        eprintln!(
            "{}: {error}. Set HEADERS to the folder that bench/peer/compile-headers wrote.",
            program.display()
        );
        std::process::exit(1)
    });
    let bytes: Vec<u8> = instances.iter().flatten().flat_map(|number| number.to_ne_bytes()).collect();
    process.stdin.take().expect("it is piped").write_all(&bytes).expect("it reads all its input first");
    let output =
        std::io::read_to_string(process.stdout.take().expect("it is piped")).expect("it prints text");
    assert!(process.wait().is_ok_and(|status| status.success()), "{} failed", program.display());
    output
}

pub fn print_times_head() {
    print_head(&["solver", "instances", "Rust, µs", "C++, µs", "ratio"]);
}

/// `in_rust` times one pass over the instances.
pub fn print_times(solver: &str, kind: &str, instances: &[Vec<f64>], in_rust: &mut dyn FnMut() -> f64) {
    let mut in_cpp = || {
        let each: f64 = run(solver, &["2"], instances).trim().parse().expect("it prints a time");
        each * instances.len() as f64
    };
    let [rust, cpp] = nanoseconds(instances.len(), [in_rust, &mut in_cpp]).map(|time| time / 1e3);
    println!("| `{solver}` | {kind} | {rust:.2} | {cpp:.2} | {:.2} |", cpp / rust);
}

pub fn print_answers_head() {
    print_head(&["solver", "family", "instances", "C++ lacks", "Rust lacks", "suspect in C++", "in Rust"]);
}

/// Each instance on which they differ goes to standard error.
pub fn print_answers(solver: &str, family: &str, instances: &[Vec<f64>], in_rust: &[Answer]) {
    let mut counts = [0; 4];
    for ((line, rust), params) in run(solver, &[], instances).lines().zip(in_rust).zip(instances) {
        let cpp = Answer::parse(line);
        let hits = [cpp.lacks(rust), rust.lacks(&cpp), cpp.is_suspect, rust.is_suspect];
        counts.iter_mut().zip(hits).for_each(|(count, hit)| *count += usize::from(hit));
        if hits[0] || hits[1] {
            eprintln!("{solver} {family} {params:?}\n  Rust: {rust:?}\n  C++:  {cpp:?}");
        }
    }
    let counts = counts.map(|count| count.to_string()).join(" | ");
    println!("| `{solver}` | {family} | {} | {counts} |", instances.len());
}
