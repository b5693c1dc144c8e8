//! The `elimgen` command. This module is public only for the sake of the binary and the Python package.

mod arguments;
mod commands;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Cli, Command};
use crate::backend::Language;
use crate::error::{Error, Result};
use crate::import::Choice;
use crate::store::{self, ProblemFile};

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    status(std::env::args_os().collect()).into()
}

/// Runs the command that these `arguments` give, the first of which is its name. Returns the exit status.
pub fn status(arguments: Vec<OsString>) -> u8 {
    u8::from(!succeeded(run(Cli::parse_from(arguments).command)))
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Generate { problems, json, effort } => {
            for_each(&problems.paths, |file| commands::generate(file, effort, json))
        }
        Command::Solve { problem, instances, complex } => {
            commands::solve(&ProblemFile::load(&problem)?, instances.as_deref(), complex)
        }
        Command::Emit { problems, out, language, bindings, force } => {
            if language != Language::Rust && !bindings.is_empty() {
                let message = "`--bindings` calls solvers in Rust, so it cannot go with `--language cpp`\n";
                clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).exit();
            }
            let files = ProblemFile::load_all(&store::problem_paths(&problems.paths)?)?;
            commands::emit(&files, &out, language, &bindings, force)
        }
        Command::Import { robot, out, base, tip, hold, no_limits } => {
            commands::import(&robot, &out, &Choice { base, tip, held: hold, limits: !no_limits })
        }
        Command::Check { problems } => for_each(&problems.paths, commands::check),
        Command::Upgrade { problems } => for_each(&problems.paths, commands::upgrade),
        Command::Report { problem, out } => commands::report(&ProblemFile::load(&problem)?, &out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "elimgen", &mut script);
            terminal::print(String::from_utf8_lossy(&script).trim_end()).map(drop)
        }
    }
}

/// One bad file does not keep the others from their turn.
fn for_each(paths: &[PathBuf], work: impl Fn(&ProblemFile) -> Result<()>) -> Result<()> {
    let mut outcome = Ok(());
    for path in store::problem_paths(paths)? {
        if !succeeded(ProblemFile::load(&path).and_then(|file| work(&file))) {
            outcome = Err(Error::already_reported());
        }
    }
    outcome
}

/// Shows the error, if there is one that is not shown yet.
fn succeeded(outcome: Result<()>) -> bool {
    if let Err(error) = &outcome
        && !error.message().is_empty()
    {
        terminal::tell(error);
    }
    outcome.is_ok()
}
