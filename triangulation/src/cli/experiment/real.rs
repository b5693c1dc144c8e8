//! `planetri experiment real`: the 3D error of each strategy on windows of consecutive images.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use planetri::model::colmap::{Model, Point};
use planetri::model::{Plane, Procedure, Settings, excerpt, improve};
use planetri::nalgebra::Vector3;
use rayon::prelude::*;

use super::truth::{self, Truth};
use super::{Common, logarithms};
use crate::cli::figures::{median, short};
use crate::cli::model::depth;
use crate::cli::plot::{Panel, Series};
use crate::cli::progress;
use crate::cli::table::Table;

const STRATEGIES: [&str; 5] = ["unconstrained", "constrained", "hybrid", "default", "projected"];
/// Without a truth file, a reference point has this many more observations than the window has images.
const EXTRA_OBSERVATIONS: usize = 4;
/// In a window with fewer points to measure, the ratio of errors is mostly luck.
const LARGE_WINDOW: usize = 50;

#[derive(Args)]
pub struct Arguments {
    /// A COLMAP sparse model
    model: PathBuf,
    /// Lines of POINT3D_ID X Y Z [default: the model's points with 4 more observations than a window has images]
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    depth: depth::Arguments,
    /// What makes images consecutive [default: id with --truth, otherwise name]
    #[arg(long, value_enum)]
    order: Option<Order>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    Id,
    Name,
}

/// How one strategy did on the points that have a true position.
#[derive(Default)]
struct Score {
    errors: Vec<f64>,
    moved: usize,
    /// The largest ratio to the unconstrained error in one window.
    worst: f64,
    /// The same among the windows with at least [`LARGE_WINDOW`] such points.
    worst_large: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let model = Model::read(&arguments.model)?;
    let given = arguments.truth.as_deref().map(truth::read).transpose()?;
    let mut warnings = Vec::new();
    let maps = arguments.depth.read(&model, &mut warnings)?;
    progress::warn(warnings);
    let mut images: Vec<_> = model.images.iter().collect();
    match arguments.order.unwrap_or(if given.is_some() { Order::Id } else { Order::Name }) {
        Order::Id => images.sort_by_key(|image| image.id),
        Order::Name => images.sort_by_key(|image| (&image.name, image.id)),
    }
    let images: Vec<u32> = images.iter().map(|image| image.id).collect();

    let mut table = Table::new(&[
        "views",
        "strategy",
        "windows",
        "points",
        "moved",
        "median error",
        "mean error",
        "mean / unconstrained",
        "in the worst window",
        "of 50 points or more",
    ]);
    let mut panels = Vec::new();
    for views in [2, 3] {
        let truth =
            given.clone().unwrap_or_else(|| truth::from_long_tracks(&model, views + EXTRA_OBSERVATIONS));
        // The paper takes the depth map of a window's last image.
        let with_maps = |window: &'_ [u32]| match &maps {
            Some(maps) => Some(vec![maps.get(&window[views - 1])?.clone()]),
            None => Some(Vec::new()),
        };
        let windows: Vec<_> =
            images.windows(views).filter_map(|window| Some((window, with_maps(window)?))).collect();
        let (count, bar) = (windows.len(), progress::bar(format!("{views} views"), windows.len()));
        let score = |(window, maps)| {
            let scores =
                compare(&excerpt(&model, window), Procedure::Paper(maps), &truth, arguments.common.seed);
            bar.inc(1);
            scores
        };
        let mut totals = STRATEGIES.map(|_| Score::default());
        for scores in windows.into_par_iter().map(score).collect::<Result<Vec<_>>>()? {
            let free: f64 = scores[0].errors.iter().sum();
            for (total, score) in totals.iter_mut().zip(scores) {
                let ratio = score.errors.iter().sum::<f64>() / free;
                total.worst = total.worst.max(ratio);
                if score.errors.len() >= LARGE_WINDOW {
                    total.worst_large = Some(total.worst_large.map_or(ratio, |worst| worst.max(ratio)));
                }
                total.errors.extend(score.errors);
                total.moved += score.moved;
            }
        }
        if !totals[0].errors.is_empty() {
            tabulate(&mut table, views, count, &totals);
            panels.push(panel(views, &totals));
        }
    }
    ensure!(
        !panels.is_empty(),
        "nothing to measure in {}: no two consecutive images{} share a point {}",
        arguments.model.display(),
        if maps.is_some() { ", the second with a depth map," } else { "" },
        match &arguments.truth {
            Some(file) => format!("that {} lists", file.display()),
            None => format!("with {} observations; give --truth", 2 + EXTRA_OBSERVATIONS),
        }
    );
    arguments.common.publish("real", &table, &panels)
}

/// A score for each of [`STRATEGIES`].
fn compare(window: &Model, paper: Procedure, truth: &Truth, seed: u64) -> Result<[Score; 5]> {
    let improved = |settings: Settings| -> Result<_> {
        let mut model = window.clone();
        let outcome = improve(&mut model, &settings.seed(seed))?;
        Ok((model.points, outcome.planes))
    };
    let paper = Settings::default().procedure(paper);
    let (constrained, planes) = improved(paper.clone().threshold(f64::INFINITY))?;
    let (hybrid, default) = (improved(paper)?.0, improved(Settings::default())?.0);
    let projected = project(&window.points, &planes);
    Ok([&window.points, &constrained, &hybrid, &default, &projected].map(|points| {
        let mut score = Score::default();
        for (point, free) in points.iter().zip(&window.points) {
            if let Some(truth) = truth.get(&point.id) {
                score.errors.push((Vector3::from(point.position) - truth).norm());
                score.moved += usize::from(point.position != free.position);
            }
        }
        score
    }))
}

/// The control: each point dropped perpendicularly onto its plane, whose normal has unit length.
fn project(points: &[Point], planes: &[Plane]) -> Vec<Point> {
    let listed = planes.iter().flat_map(|plane| plane.points.iter().map(|&id| (id, plane.equation)));
    let equations: HashMap<_, _> = listed.collect();
    let mut points = points.to_vec();
    for point in &mut points {
        if let Some(equation) = equations.get(&point.id) {
            let position = Vector3::from(point.position);
            point.position = (position - equation.xyz() * equation.dot(&position.push(1.0))).into();
        }
    }
    points
}

fn tabulate(table: &mut Table, views: usize, windows: usize, scores: &[Score]) {
    let points = scores[0].errors.len() as f64;
    let mean = |score: &Score| score.errors.iter().sum::<f64>() / points;
    for (strategy, score) in STRATEGIES.into_iter().zip(scores) {
        table.push([
            views.to_string(),
            strategy.to_owned(),
            windows.to_string(),
            points.to_string(),
            format!("{:.1}%", 100.0 * score.moved as f64 / points),
            short(median(&score.errors)),
            short(mean(score)),
            format!("{:.3}", mean(score) / mean(&scores[0])),
            format!("{:.3}", score.worst),
            score.worst_large.map_or("-".into(), |worst| format!("{worst:.3}")),
        ]);
    }
}

fn panel(views: usize, scores: &[Score]) -> Panel {
    let middle = median(&scores[0].errors).max(f64::MIN_POSITIVE).log10();
    let histogram = |(strategy, score): (&str, &Score)| {
        Series::histogram(strategy, &logarithms(&score.errors), middle - 1.5..middle + 1.5, 24)
    };
    Panel {
        title: format!("{views} views"),
        x_label: "log10 of the distance to the truth".into(),
        y_label: "% of points".into(),
        series: STRATEGIES.into_iter().zip(scores).map(histogram).collect(),
    }
}
