//! Time per point or line on one core, with its accuracy, as a multiple of PoseLib's five-point solver.
//!
//! `cargo bench -p planetri --bench points [METHOD...]`. The yardstick is `bench/peer/serve.py yardstick`.

#![allow(dead_code, reason = "the tests use the rest of their modules")]

#[path = "../tests/rig/line_oracle.rs"]
mod line_oracle;
#[path = "../tests/rig/oracle.rs"]
mod oracle;
#[path = "../tests/rig/scenes.rs"]
mod scenes;

use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use line_oracle::{Course, LineScene};
use planetri::{Method, Observation, Options, Rig, Segment, Strategy};
use scenes::{Kind, Scenes};

const RIGS: usize = 50;
const LINES: usize = 300;
const PASSES: usize = 5;

struct Row {
    options: Options,
    label: &'static str,
    is_line: bool,
    kind: Kind,
    views: usize,
    noise: f64,
}

fn rows() -> Vec<Row> {
    let row = |label, method, kind, views, noise| Row {
        options: Options::default().method(method),
        label,
        is_line: false,
        kind,
        views,
        noise,
    };
    let mut rows = Vec::new();
    for views in [2, 3, 10, 50, 200] {
        rows.push(row("auto", Method::Auto, Kind::Handheld, views, 1.0));
    }
    rows.push(row("auto", Method::Auto, Kind::Trolley, 3, 1.0));
    rows.push(row("auto", Method::Auto, Kind::Handheld, 3, 400.0));
    rows.push(row("auto", Method::Auto, Kind::Gaussian, 3, 0.0));
    rows.push(row("auto", Method::Auto, Kind::Gaussian, 4, 0.0));
    for kind in [Kind::Gaussian, Kind::Handheld, Kind::Trolley] {
        rows.extend([2, 3, 4].map(|views| row("gb", Method::Gb, kind, views, 1.0)));
    }
    for kind in [Kind::Gaussian, Kind::Handheld, Kind::Trolley] {
        rows.extend([2, 3].map(|views| row("hc", Method::Hc, kind, views, 1.0)));
    }
    for views in [4, 8] {
        rows.push(row("hc", Method::Hc, Kind::Gaussian, views, 0.0));
    }
    for (label, method) in [("auto, in space", Method::Auto), ("gb, in space", Method::Gb)] {
        for views in [2, 3] {
            let row = row(label, method, Kind::Handheld, views, 1.0);
            rows.push(Row { options: row.options.strategy(Strategy::Unconstrained), ..row });
        }
    }
    let methods = [("auto, line", Method::Auto), ("gb, line", Method::Gb), ("hc, line", Method::Hc)];
    for (label, method) in methods {
        for (kind, views) in
            [(Kind::Handheld, 2), (Kind::Handheld, 3), (Kind::Trolley, 3), (Kind::Gaussian, 3)]
        {
            rows.push(Row { is_line: true, ..row(label, method, kind, views, 1.0) });
        }
    }
    rows
}

fn main() {
    let yardstick = five_point_nanoseconds();
    match yardstick {
        Some(y) => println!("Y = {y:.0} ns, PoseLib's five-point solver\n"),
        None => eprintln!("bench/peer/serve.py did not run, so there are no ratios\n"),
    }
    println!("| method | rig | views | ns | ns per view | in Y | optimal | proved | allocations |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for row in
        rows().into_iter().filter(|row| wanted.is_empty() || wanted.iter().any(|name| name == row.label))
    {
        let work = workload(&row);
        let (optimal, proved) = accuracy(&row, &work);
        let points = work.iter().map(|(_, tracks)| tracks.len()).sum::<usize>() as f64;
        let allocations = allocation_counter::measure(|| pass(&row, &work)).count_total as f64 / points;
        let time = (0..PASSES).map(|_| seconds_per_pass(&row, &work)).fold(f64::MAX, f64::min) * 1e9 / points;
        let noise = if row.kind == Kind::Gaussian { String::new() } else { format!(", {} px", row.noise) };
        println!(
            "| {} | {:?}{noise} | {} | {time:.0} | {:.0} | {} | {optimal:.1}% | {proved:.1}% | {allocations:.0} |",
            row.label,
            row.kind,
            row.views,
            time / row.views as f64,
            yardstick.map_or(String::new(), |y| format!("{:.3}", time / y)),
        );
    }
}

fn five_point_nanoseconds() -> Option<f64> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../bench/peer/serve.py");
    let output = Command::new("python3").args([script, "yardstick"]).output().ok()?;
    str::from_utf8(&output.stdout).ok()?.trim().parse().ok()
}

enum Track {
    Point(Vec<Observation>),
    Line(Vec<Segment>),
}

impl Track {
    /// The cost, and whether it is proved.
    #[inline(always)]
    fn solve(&self, rig: &Rig, options: &Options) -> Option<(f64, bool)> {
        match self {
            Self::Point(track) => black_box(&rig.triangulate(track, options))
                .as_ref()
                .ok()
                .map(|found| (found.cost, found.global)),
            Self::Line(segments) => black_box(&rig.triangulate_line(segments, options))
                .as_ref()
                .ok()
                .map(|found| (found.cost, found.global)),
        }
    }
}

type Workload = [(Rig, Vec<Track>)];

/// Prepared rigs, each with enough tracks that the branch predictor cannot learn them.
fn workload(row: &Row) -> Vec<(Rig, Vec<Track>)> {
    let mut random = Scenes::new(row.views as u64);
    if row.is_line {
        let rig = |_| {
            let drawn = LineScene::draw(&mut random, row.kind, Course::Anywhere, row.views, row.noise);
            (drawn.scene.rig(), vec![Track::Line(drawn.segments)])
        };
        return (0..LINES).map(rig).collect();
    }
    let tracks =
        if row.options == Options::default() && row.views <= 3 { 100 } else { 32 / row.views.min(16) };
    let rig = |_| {
        let scene = random.draw(row.kind, row.views, row.noise);
        let track = |_| match row.kind {
            Kind::Gaussian => random.draw(row.kind, row.views, 0.0).track,
            _ => random.observe(&scene.cameras, &scene.truth, row.noise),
        };
        (scene.rig(), (0..tracks).map(track).map(Track::Point).collect())
    };
    (0..RIGS).map(rig).collect()
}

fn pass(row: &Row, work: &Workload) {
    for (rig, tracks) in work {
        for track in tracks {
            black_box(track).solve(rig, black_box(&row.options));
        }
    }
}

fn seconds_per_pass(row: &Row, work: &Workload) -> f64 {
    let (start, mut passes) = (Instant::now(), 0.0);
    while start.elapsed() < Duration::from_millis(30) {
        pass(row, work);
        passes += 1.0;
    }
    start.elapsed().as_secs_f64() / passes
}

/// The percentages of answers that no other method beats by 1e-5, and of those that are proved.
fn accuracy(row: &Row, work: &Workload) -> (f64, f64) {
    let (mut optimal, mut proved, mut total) = (0.0, 0.0, 0.0);
    for (rig, track) in work.iter().flat_map(|(rig, tracks)| tracks.iter().map(move |track| (rig, track))) {
        total += 1.0;
        let Some((cost, global)) = track.solve(rig, &row.options) else { continue };
        let rivals = [Method::Auto, Method::Hc].map(|method| track.solve(rig, &row.options.method(method)));
        optimal += f64::from(rivals.iter().flatten().all(|(rival, _)| cost <= rival * (1.0 + 1e-5)));
        proved += f64::from(global);
    }
    (100.0 * optimal / total, 100.0 * proved / total)
}
