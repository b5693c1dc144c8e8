//! What `points` and `lines` share: their options, and one answer per line of JSON as the lines arrive.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use planetri::{Method, Options, Strategy};
use rayon::prelude::*;

use super::text_lines::{Line, Lines, MAX_LINE_BYTES, trim};

/// Every error is in the output; this many are repeated on standard error.
const ERRORS_SHOWN: usize = 10;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// JSON Lines to read [default: standard input]
    file: Option<PathBuf>,
    /// How the optimum is found
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,
    /// Whether the answer is held to the plane
    #[arg(long, value_enum, default_value_t = StrategyName::Constrained)]
    strategy: StrategyName,
    /// Largest error in any view before `hybrid` leaves the plane and `paper` turns to hc
    #[arg(long, value_name = "PIXELS", default_value_t = Options::DEFAULT_THRESHOLD, value_parser = threshold, allow_negative_numbers = true)]
    threshold: f64,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Newton's method with a certificate, then gb, then hc; any number of views
    Auto,
    /// The generated Gröbner-basis solvers alone; up to 4 views of a point, 3 of a line
    Gb,
    /// Homotopy continuation alone; up to 12 views
    Hc,
    /// gb, then hc above the threshold
    Paper,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum StrategyName {
    /// The optimum on the plane
    Constrained,
    /// The optimum in space; needs no plane
    Unconstrained,
    /// Constrained, then unconstrained above the threshold
    Hybrid,
}

pub fn threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&value| value >= 0.0).ok_or("expected a number of pixels, zero or more")
}

impl Arguments {
    pub fn needs_plane(&self) -> bool {
        self.strategy != StrategyName::Unconstrained
    }

    pub fn method(&self) -> Method {
        match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Gb => Method::Gb,
            MethodName::Hc => Method::Hc,
            MethodName::Paper => Method::Paper,
        }
    }

    pub fn options(&self) -> Options {
        let strategy = match self.strategy {
            StrategyName::Constrained => Strategy::Constrained,
            StrategyName::Unconstrained => Strategy::Unconstrained,
            StrategyName::Hybrid => Strategy::Hybrid,
        };
        Options::default().method(self.method()).strategy(strategy).threshold(self.threshold)
    }
}

/// Prints what `solve` makes of each line of the input.
pub fn run(arguments: &Arguments, solve: impl Fn(&str) -> Result<String> + Sync) -> Result<()> {
    let path = arguments.file.as_deref().filter(|path| path.as_os_str() != "-");
    let name = path.map_or("standard input".into(), |path| path.display().to_string());
    let unreadable = || format!("cannot read {name}");
    let input: Box<dyn Read> = match path {
        Some(path) => Box::new(File::open(path).with_context(unreadable)?),
        None => Box::new(io::stdin()),
    };
    let (mut lines, mut output) =
        (Lines::new(input), io::BufWriter::with_capacity(1 << 16, io::stdout().lock()));
    let answer = |line: &Line| {
        solve(trim(line.text.as_deref().with_context(|| format!("longer than {} MB", MAX_LINE_BYTES >> 20))?))
    };
    let (mut total, mut failed) = (0, 0);
    while let Some(batch) = lines.next_batch().with_context(unreadable)? {
        let answers: Vec<_> = batch.par_iter().map(answer).collect();
        for (line, answer) in batch.iter().zip(answers) {
            total += 1;
            let text = answer.unwrap_or_else(|error| {
                let message = format!("line {}: {error:#}", line.number);
                failed += 1;
                if failed <= ERRORS_SHOWN {
                    // The message is in the output too, so a closed standard error loses nothing.
                    let _ = writeln!(io::stderr(), "{name}, {message}");
                }
                serde_json::json!({ "error": message }).to_string()
            });
            writeln!(output, "{text}").context("cannot write the answers")?;
        }
        output.flush().context("cannot write the answers")?;
    }
    ensure!(failed == 0, "{failed} of {total} lines could not be solved");
    Ok(())
}
