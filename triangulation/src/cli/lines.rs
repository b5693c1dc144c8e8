//! `planetri lines`.

use anyhow::{Result, ensure};
use clap::Args;
use planetri::{Cameras, Rig};
use serde::Serialize;

use super::answers;
use super::instance::{Instance, Segments};

const EXAMPLES: &str = r#"Each line holds 3x4 cameras, the plane aX + bY + cZ + d = 0, and the two ends of a segment per camera:

  {"cameras": [[[1,0,0,0],[0,1,0,0],[0,0,1,0]], [[1,0,0,-1],[0,1,0,0],[0,0,1,0]]], "plane": [0,0,1,-5], "segments": [[[0,0],[0.2,0.2]], [[-0.1,0.1],[0.2,0.4]]]}

A line that cannot be solved is answered with {"error": "..."}, and the exit status is then 1.

Examples:
  planetri lines segments.jsonl > lines.jsonl
  planetri lines --strategy hybrid --threshold 2 < segments.jsonl"#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    common: answers::Arguments,
}

#[derive(Serialize)]
struct Answer {
    line: [[f64; 3]; 2],
    cost: f64,
    on_plane: bool,
    in_front: bool,
    method: &'static str,
    global: bool,
    max_error: f64,
}

pub fn run(Arguments { common }: &Arguments) -> Result<()> {
    answers::run(common, |text| answer(&Instance::parse(text)?, common))
}

fn answer(instance: &Instance<Segments>, arguments: &answers::Arguments) -> Result<String> {
    let (cameras, segments) = (Cameras::new(&instance.cameras())?, instance.seen.one_per_view());
    let (views, given) = (cameras.count(), segments.len());
    ensure!(views == given, "the counts do not match: {views} cameras but {given} segments");
    let found = if arguments.needs_plane() {
        Rig::from_cameras(cameras, instance.plane()?)?.triangulate_line(&segments, &arguments.options())?
    } else {
        cameras.triangulate_line(&segments)?
    };
    Ok(serde_json::to_string(&Answer {
        line: found.line.map(Into::into),
        cost: found.cost,
        on_plane: found.on_plane,
        in_front: found.in_front,
        method: found.solver.name(),
        global: found.global,
        max_error: found.max_error,
    })?)
}
