//! `planetri experiment synthetic`: accuracy and run time with the plane and without it.

use std::time::Instant;

use anyhow::Result;
use clap::Args;
use planetri::nalgebra::{Matrix3x4, Point2, Point3, Vector4};
use planetri::{Error, Method, Options, Rig, Segment, Strategy};

use super::random::Random;
use super::{Common, logarithms};
use crate::cli::figures::median;
use crate::cli::plot::{Panel, Series};
use crate::cli::progress;
use crate::cli::table::Table;

const POINTS: usize = 5;
const NOISE: f64 = 1e-12;

#[derive(Clone, Copy)]
enum Feature {
    Points,
    /// From each point to the next.
    Lines,
}

/// The paper's two strategies, and the same two with the default method. Lines in space have only one method.
const CONTENDERS: [(&str, Feature, Strategy, Method); 7] = [
    ("C", Feature::Points, Strategy::Constrained, Method::Paper),
    ("UC", Feature::Points, Strategy::Unconstrained, Method::Paper),
    ("C, auto", Feature::Points, Strategy::Constrained, Method::Auto),
    ("UC, auto", Feature::Points, Strategy::Unconstrained, Method::Auto),
    ("C, lines", Feature::Lines, Strategy::Constrained, Method::Paper),
    ("UC, lines", Feature::Lines, Strategy::Unconstrained, Method::Paper),
    ("C, lines, auto", Feature::Lines, Strategy::Constrained, Method::Auto),
];

#[derive(Args)]
pub struct Arguments {
    /// Random scenes for each number of views
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    trials: u32,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut table =
        Table::new(&["views", "strategy", "median log10 error", "above 3", "median µs per scene"]);
    let (mut error_panels, mut time_panels) = (Vec::new(), Vec::new());
    for views in 2..=4 {
        let bar = progress::bar(format!("{views} views"), CONTENDERS.len() * arguments.trials as usize);
        let panel = |x_label: &str| Panel {
            title: format!("{views} views"),
            x_label: x_label.into(),
            y_label: "% of scenes".into(),
            series: Vec::new(),
        };
        let (mut error_panel, mut time_panel) =
            (panel("log10 of error / noise"), panel("log10 of µs per scene"));
        for (name, feature, strategy, method) in CONTENDERS {
            // One at a time, so that the trials do not disturb each other's times.
            let trial = |index| {
                Scene::new(views, &mut Random::new(arguments.common.seed, views, index))
                    .trial(feature, &Options::default().strategy(strategy).method(method))
            };
            let (errors, times): (Vec<_>, Vec<_>) = bar.wrap_iter(0..arguments.trials).map(trial).unzip();
            let errors = logarithms(&errors);
            let large = errors.iter().filter(|&&error| error > 3.0).count();
            table.push([
                views.to_string(),
                name.to_owned(),
                format!("{:.2}", median(&errors)),
                format!("{:.1}%", 100.0 * large as f64 / errors.len() as f64),
                format!("{:.1}", median(&times)),
            ]);
            // The default method finds the same points, so its curves would only hide these.
            if method == Method::Paper {
                error_panel.series.push(Series::histogram(name, &errors, -1.5..3.5, 30));
            }
            time_panel.series.push(Series::histogram(name, &logarithms(&times), -0.5..5.0, 55));
        }
        error_panels.push(error_panel);
        time_panels.push(time_panel);
    }
    error_panels.append(&mut time_panels);
    arguments.common.publish("synthetic", &table, &error_panels)
}

struct Scene {
    cameras: Vec<Matrix3x4<f64>>,
    plane: Vector4<f64>,
    /// Each true point with its noisy images.
    points: [(Point3<f64>, Vec<Point2<f64>>); POINTS],
}

impl Scene {
    fn new(views: usize, random: &mut Random) -> Self {
        let cameras: Vec<Matrix3x4<f64>> = (0..views).map(|_| random.gaussian()).collect();
        let normal = random.gaussian::<3, 1>().normalize();
        let plane = normal.push(random.gaussian::<1, 1>().x);
        let points = std::array::from_fn(|_| {
            let anywhere = Point3::from(random.gaussian::<3, 1>());
            let point = anywhere - normal * plane.dot(&anywhere.to_homogeneous());
            let observe = |camera: &Matrix3x4<f64>| {
                let image = camera * point.to_homogeneous();
                Point2::from(image.xy() / image.z + random.gaussian::<2, 1>() * NOISE)
            };
            (point, cameras.iter().map(observe).collect())
        });
        Self { cameras, plane, points }
    }

    /// The mean error in units of the noise, infinite for a failure, and the microseconds taken.
    fn trial(&self, feature: Feature, options: &Options) -> (f64, f64) {
        let start = Instant::now();
        let total = self.total_error(feature, options).unwrap_or(f64::INFINITY);
        (total / (POINTS as f64 * NOISE), start.elapsed().as_secs_f64() * 1e6)
    }

    fn total_error(&self, feature: Feature, options: &Options) -> Result<f64, Error> {
        let rig = Rig::new(&self.cameras, self.plane)?;
        let error = |index| match feature {
            Feature::Points => self.point_error(&rig, index, options),
            Feature::Lines => self.line_error(&rig, index, options),
        };
        (0..POINTS).map(error).sum()
    }

    fn point_error(&self, rig: &Rig, index: usize, options: &Options) -> Result<f64, Error> {
        let (truth, pixels) = &self.points[index];
        Ok((rig.triangulate(&rig.cameras().full_track(pixels)?, options)?.point - truth).norm())
    }

    /// The mean distance of the two true points from the line.
    fn line_error(&self, rig: &Rig, index: usize, options: &Options) -> Result<f64, Error> {
        let [(from, starts), (to, ends)] = [index, (index + 1) % POINTS].map(|index| &self.points[index]);
        let segments: Vec<_> =
            (0..starts.len()).map(|view| Segment::new(view, [starts[view], ends[view]])).collect();
        let [a, b] = rig.triangulate_line(&segments, options)?.line;
        let distance = |truth: &Point3<f64>| (truth - a).cross(&(b - a).normalize()).norm();
        Ok((distance(from) + distance(to)) / 2.0)
    }
}
