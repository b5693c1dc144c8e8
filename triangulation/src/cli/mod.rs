//! The command line: argument parsing, dispatch and the exit status. This module is public only for the sake of the
//! binary and the Python package.

mod answers;
mod experiment;
mod figures;
mod files;
mod instance;
mod lines;
mod model;
mod plot;
mod points;
mod progress;
mod table;
mod text_lines;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

/// Optimal triangulation of points and lines on a plane.
#[derive(Parser)]
#[command(name = "planetri", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  planetri points tracks.jsonl
  planetri lines segments.jsonl
  planetri model sparse/0 improved --report improved.html
  planetri experiment stability --out results
  planetri completions bash > ~/.local/share/bash-completion/completions/planetri

Results go to standard output; progress and errors go to standard error.
The exit status is 1 for bad input and 2 for bad usage.";

#[derive(Subcommand)]
enum Command {
    /// Triangulate one point per line of JSON
    Points(points::Arguments),
    /// Triangulate one 3D line per line of JSON
    Lines(lines::Arguments),
    /// Find the planes in a COLMAP model and triangulate their points again
    Model(model::Arguments),
    /// Repeat the experiments of Hrubý and Shehu
    #[command(subcommand)]
    Experiment(Experiment),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
enum Experiment {
    /// Derivative error of the two- and three-view solvers on random problems
    Stability(experiment::stability::Arguments),
    /// Accuracy and run time with the plane and without it, for points and lines in 2 to 4 views
    Synthetic(experiment::synthetic::Arguments),
    /// Count the complex critical points and lines, and set the counts beside the formula
    Degree(experiment::degree::Arguments),
    /// 3D error of each strategy on windows of 2 and 3 images of a COLMAP model
    Real(experiment::real::Arguments),
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    status(std::env::args_os().collect()).into()
}

/// Runs the command that these `arguments` give, the first of which is its name. Returns the exit status.
pub fn status(arguments: Vec<OsString>) -> u8 {
    match run(Cli::parse_from(arguments).command) {
        Ok(()) => 0,
        // The reader has all it wants, as in `planetri points | head`.
        Err(error) if is_broken_pipe(&error) => 0,
        Err(error) => {
            // Nothing is left to do if standard error is closed too.
            let _ = writeln!(io::stderr(), "error: {error:#}");
            1
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Points(arguments) => points::run(&arguments),
        Command::Lines(arguments) => lines::run(&arguments),
        Command::Model(arguments) => model::run(&arguments),
        Command::Experiment(Experiment::Real(arguments)) => experiment::real::run(&arguments),
        Command::Experiment(Experiment::Stability(arguments)) => experiment::stability::run(&arguments),
        Command::Experiment(Experiment::Synthetic(arguments)) => experiment::synthetic::run(&arguments),
        Command::Experiment(Experiment::Degree(arguments)) => experiment::degree::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "planetri", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|e| e.kind() == ErrorKind::BrokenPipe)
}
