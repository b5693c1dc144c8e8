//! The commands, their flags and their help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};

use crate::backend::{Binding, Language};

/// Generates solvers for systems of polynomial equations.
#[derive(Parser)]
#[command(
    name = "elimgen",
    version,
    after_help = "\
Examples:
  elimgen generate circles.eqs
  elimgen solve circles.eqs instances.jsonl
  elimgen emit circles.eqs --out circles --bindings c,python

A problem file:
  params   a[2], b[2], ra, rb
  unknowns p[2]
  eq sumsq(p - a) = ra^2
  eq sumsq(p - b) = rb^2

Results go to standard output; progress and errors go to standard error.
The exit status is 1 for bad input and 2 for bad usage."
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Derive each problem's template, and store it beside the file as NAME.template.json
    #[command(after_help = "\
Examples:
  elimgen generate circles.eqs
  elimgen generate equations/ --effort 4 --json")]
    Generate {
        #[command(flatten)]
        problems: Problems,
        /// Print a JSON line for each problem
        #[arg(long)]
        json: bool,
        /// How long to search; the work grows in proportion
        #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1000))]
        effort: u32,
    },
    /// Solve instances without compiling anything, and print a JSON line for each
    #[command(after_help = r#"Examples:
  elimgen solve circles.eqs instances.jsonl
  echo '{"a": [0, 0], "b": [6, 0], "ra": 5, "rb": 5}' | elimgen solve circles.eqs

An instance has a key for each parameter: a number, a list, or a list of rows.
An answer with "suspect": true may lack solutions, and its "reason" says why."#)]
    Solve {
        /// The problem
        #[arg(value_name = "FILE.eqs", value_hint = ValueHint::FilePath)]
        problem: PathBuf,
        /// JSON Lines, one object, or an array of objects [default: standard input]
        #[arg(value_hint = ValueHint::FilePath)]
        instances: Option<PathBuf>,
        /// Give every complex solution, each number as [re, im], without outputs
        #[arg(long)]
        complex: bool,
    },
    /// Write the solvers as a stand-alone crate, with C and Python bindings if asked, or as C++ headers
    #[command(after_help = "\
Examples:
  elimgen emit circles.eqs --out circles
  elimgen emit equations/ --out my_solvers --bindings c,python
  pip install ./my_solvers
  elimgen emit equations/ --out headers --language cpp")]
    Emit {
        #[command(flatten)]
        problems: Problems,
        /// The package's folder, which also names it
        #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
        out: PathBuf,
        /// The language to write the solvers in
        #[arg(long, value_enum, default_value_t = Language::Rust, ignore_case = true)]
        language: Language,
        /// Other languages to call the Rust from
        #[arg(long, value_name = "LANGUAGES", value_delimiter = ',', ignore_case = true)]
        bindings: Vec<Binding>,
        /// Overwrite files that elimgen did not write, or that were edited since
        #[arg(long)]
        force: bool,
    },
    /// Write the inverse kinematics of a robot arm with six joints as a problem file
    #[command(after_help = "\
Examples:
  elimgen import ur5e.urdf --out ur5e.eqs
  elimgen import panda.urdf --out panda.eqs --tip panda_hand_tcp --hold panda_joint7

The problem's parameters are `R` and `p`, the tip's pose in the frame of the base, and `held`.
Its unknown `q` holds the other joints' values, from base to tip.")]
    Import {
        /// The robot
        #[arg(value_name = "ROBOT.urdf", value_hint = ValueHint::FilePath)]
        robot: PathBuf,
        /// The problem file to write
        #[arg(long, short, value_name = "FILE.eqs", value_hint = ValueHint::FilePath)]
        out: PathBuf,
        /// The link in whose frame poses are given [default: the root]
        #[arg(long, value_name = "LINK")]
        base: Option<String>,
        /// The link whose pose is given [default: the arm's end, before any fingers]
        #[arg(long, value_name = "LINK")]
        tip: Option<String>,
        /// A joint whose value is given with each pose; may be repeated
        #[arg(long, value_name = "JOINT")]
        hold: Vec<String>,
        /// Also return the solutions outside the joints' limits
        #[arg(long)]
        no_limits: bool,
    },
    /// Fail if a stored template is missing, stale or wrong
    #[command(after_help = "\
Examples:
  elimgen check circles.eqs
  elimgen check equations/")]
    Check {
        #[command(flatten)]
        problems: Problems,
    },
    /// Rewrite stored templates in the current format, with no new search
    #[command(after_help = "\
Example:
  elimgen upgrade equations/")]
    Upgrade {
        #[command(flatten)]
        problems: Problems,
    },
    /// Write a page about a solver: its template, its cost and its measured stability
    #[command(after_help = "\
Example:
  elimgen report circles.eqs --out circles.html")]
    Report {
        /// The problem
        #[arg(value_name = "FILE.eqs", value_hint = ValueHint::FilePath)]
        problem: PathBuf,
        /// The page to write
        #[arg(long, short, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
        out: PathBuf,
    },
    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  elimgen completions bash > ~/.local/share/bash-completion/completions/elimgen
  elimgen completions fish > ~/.config/fish/completions/elimgen.fish")]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Problems {
    /// Problem files, or folders of them
    #[arg(required = true, value_name = "FILE.eqs", value_hint = ValueHint::AnyPath)]
    pub(super) paths: Vec<PathBuf>,
}
