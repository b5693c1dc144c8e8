//! `planetri points`.

use anyhow::Result;
use clap::Args;
use planetri::{Cameras, CriticalKind, CriticalPoint, Rig, Triangulation};
use serde::Serialize;

use super::answers;
use super::instance::{Instance, Pixels};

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
    #[command(flatten)]
    common: answers::Arguments,
    /// Also give the point's image in every view
    #[arg(long)]
    corrected: bool,
    /// Also give every real critical point on the plane, lowest first
    #[arg(long)]
    critical_points: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    answers::run(&arguments.common, |text| answer(&Instance::parse(text)?, arguments))
}

fn answer(instance: &Instance<Pixels>, arguments: &Arguments) -> Result<String> {
    let cameras = Cameras::new(&instance.cameras())?;
    let track = cameras.full_track(&instance.seen.points())?;
    if !arguments.common.needs_plane() && !arguments.critical_points {
        let found = cameras.triangulate(&track, arguments.common.method())?;
        return Ok(serde_json::to_string(&Answer::new(&found, &cameras, arguments)?)?);
    }
    let rig = Rig::from_cameras(cameras, instance.plane()?)?;
    let mut answer =
        Answer::new(&rig.triangulate(&track, &arguments.common.options())?, rig.cameras(), arguments)?;
    if arguments.critical_points {
        answer.critical_points =
            Some(rig.critical_points(&track, arguments.common.method())?.iter().map(Critical::new).collect());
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
