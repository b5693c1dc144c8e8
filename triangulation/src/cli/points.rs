//! `planetri points`: one answer per line, as the lines arrive.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use planetri::{Cameras, CriticalKind, CriticalPoint, Method, Options, Rig, Strategy, Triangulation};
use rayon::prelude::*;
use serde::Serialize;

use super::instance::Instance;
use super::text_lines::{Line, Lines, MAX_LINE_BYTES, trim};

/// Every error is in the output; this many are repeated on standard error.
const ERRORS_SHOWN: usize = 10;

const EXAMPLES: &str = r#"Each line holds 3x4 cameras, the plane aX + bY + cZ + d = 0, and one image point per camera:

  {"cameras": [[[1,0,0,0],[0,1,0,0],[0,0,1,0]], [[1,0,0,-1],[0,1,0,0],[0,0,1,0]]], "plane": [0,0,1,-5], "observations": [[0.1,0.2],[-0.1,0.2]]}

A line that cannot be solved is answered with {"error": "..."}, and the exit status is then 1.

Examples:
  planetri points tracks.jsonl > points.jsonl
  planetri points --strategy hybrid --threshold 2 < tracks.jsonl
  planetri points --method hc --critical-points tracks.jsonl"#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// JSON Lines to read [default: standard input]
    file: Option<PathBuf>,
    /// How the optimum is found
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,
    /// Whether the point is held to the plane
    #[arg(long, value_enum, default_value_t = StrategyName::Constrained)]
    strategy: StrategyName,
    /// Largest error in any view before `hybrid` leaves the plane and `paper` turns to hc
    #[arg(long, value_name = "PIXELS", default_value_t = Options::DEFAULT_THRESHOLD, value_parser = threshold, allow_negative_numbers = true)]
    threshold: f64,
    /// Also give the point's image in every view
    #[arg(long)]
    corrected: bool,
    /// Also give every real critical point on the plane, lowest first
    #[arg(long)]
    critical_points: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Newton's method with a certificate, then gb, then hc; any number of views
    Auto,
    /// The generated Gröbner-basis solvers alone; up to 4 views
    Gb,
    /// Homotopy continuation alone; up to 12 views
    Hc,
    /// gb, then hc above the threshold
    Paper,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum StrategyName {
    /// The best point on the plane
    Constrained,
    /// The best point in space; needs no plane
    Unconstrained,
    /// Constrained, then unconstrained above the threshold
    Hybrid,
}

pub fn threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&value| value >= 0.0).ok_or("expected a number of pixels, zero or more")
}

impl Arguments {
    fn method(&self) -> Method {
        match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Gb => Method::Gb,
            MethodName::Hc => Method::Hc,
            MethodName::Paper => Method::Paper,
        }
    }

    fn options(&self) -> Options {
        let strategy = match self.strategy {
            StrategyName::Constrained => Strategy::Constrained,
            StrategyName::Unconstrained => Strategy::Unconstrained,
            StrategyName::Hybrid => Strategy::Hybrid,
        };
        Options::default().method(self.method()).strategy(strategy).threshold(self.threshold)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let path = arguments.file.as_deref().filter(|path| path.as_os_str() != "-");
    let name = path.map_or("standard input".into(), |path| path.display().to_string());
    let unreadable = || format!("cannot read {name}");
    let input: Box<dyn Read> = match path {
        Some(path) => Box::new(File::open(path).with_context(unreadable)?),
        None => Box::new(io::stdin()),
    };
    let (mut lines, mut output) =
        (Lines::new(input), io::BufWriter::with_capacity(1 << 16, io::stdout().lock()));
    let (mut total, mut failed) = (0, 0);
    while let Some(batch) = lines.next_batch().with_context(unreadable)? {
        let answers: Vec<_> = batch.par_iter().map(|line| answer(line, arguments)).collect();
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

fn answer(line: &Line, arguments: &Arguments) -> Result<String> {
    let text = line.text.as_deref().with_context(|| format!("longer than {} MB", MAX_LINE_BYTES >> 20))?;
    let instance = Instance::parse(trim(text))?;
    let cameras = Cameras::new(&instance.cameras())?;
    let track = cameras.full_track(&instance.pixels())?;
    if arguments.strategy == StrategyName::Unconstrained && !arguments.critical_points {
        let found = cameras.triangulate(&track, arguments.method())?;
        return Ok(serde_json::to_string(&Answer::new(&found, &cameras, arguments)?)?);
    }
    let rig = Rig::from_cameras(cameras, instance.plane()?)?;
    let mut answer = Answer::new(&rig.triangulate(&track, &arguments.options())?, rig.cameras(), arguments)?;
    if arguments.critical_points {
        answer.critical_points =
            Some(rig.critical_points(&track, arguments.method())?.iter().map(Critical::new).collect());
    }
    Ok(serde_json::to_string(&answer)?)
}

#[derive(Serialize)]
struct Answer {
    point: [f64; 3],
    cost: f64,
    on_plane: bool,
    in_front: bool,
    method: &'static str,
    global: bool,
    max_error: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    corrected: Option<Vec<[f64; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    critical_points: Option<Vec<Critical>>,
}

impl Answer {
    fn new(found: &Triangulation, cameras: &Cameras, arguments: &Arguments) -> Result<Self> {
        let corrected = (0..cameras.count()).map(|view| cameras.corrected(found, view).map(Into::into));
        Ok(Self {
            point: found.point.into(),
            cost: found.cost,
            on_plane: found.on_plane,
            in_front: found.in_front,
            method: found.solver.name(),
            global: found.global,
            max_error: found.max_error,
            corrected: arguments.corrected.then(|| corrected.collect()).transpose()?,
            critical_points: None,
        })
    }
}

#[derive(Serialize)]
struct Critical {
    point: [f64; 3],
    cost: f64,
    kind: &'static str,
    in_front: bool,
}

impl Critical {
    fn new(CriticalPoint { triangulation: found, kind, .. }: &CriticalPoint) -> Self {
        let kind = match kind {
            CriticalKind::Minimum => "minimum",
            CriticalKind::Saddle => "saddle",
            CriticalKind::Maximum => "maximum",
        };
        Self { point: found.point.into(), cost: found.cost, kind, in_front: found.in_front }
    }
}
