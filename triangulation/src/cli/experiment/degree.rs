//! `planetri experiment degree`: the number of complex critical points and lines, counted two ways.

use anyhow::{Context, Result};
use clap::Args;
use planetri::nalgebra::{Matrix3x4, Point2};
use planetri::{MAX_HC_VIEWS, Rig, Segment, ed_degree, line_degree};

use super::Common;
use super::groebner::{self, CameraKind};
use super::random::Random;
use crate::cli::plot::{Panel, Series};
use crate::cli::progress;
use crate::cli::table::Table;

#[derive(Args)]
pub struct Arguments {
    /// The most views to count by Gröbner basis
    #[arg(long, value_name = "VIEWS", default_value_t = 6, value_parser = clap::value_parser!(u8).range(2..=MAX_HC_VIEWS as i64))]
    groebner_views: u8,
    /// The most views to count by monodromy
    #[arg(long, value_name = "VIEWS", default_value_t = 10, value_parser = clap::value_parser!(u8).range(2..=MAX_HC_VIEWS as i64))]
    monodromy_views: u8,
    /// The most views to count lines by Gröbner basis, if fewer than for points
    #[arg(long, value_name = "VIEWS", default_value_t = 4, value_parser = clap::value_parser!(u8).range(2..=MAX_HC_VIEWS as i64))]
    groebner_line_views: u8,
    #[command(flatten)]
    common: Common,
}

const COUNTS: [&str; 4] =
    ["Gröbner, general", "Gröbner, calibrated", "monodromy, general", "monodromy, calibrated"];

const LINE_COUNTS: [&str; 3] =
    ["lines: Gröbner", "lines: monodromy, general", "lines: monodromy, calibrated"];

/// What was counted for one number of views.
struct Row {
    views: usize,
    /// In the order of [`COUNTS`].
    counts: [Option<usize>; 4],
    multidegrees: String,
    /// In the order of [`LINE_COUNTS`].
    line_counts: [Option<usize>; 3],
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let most = arguments.groebner_views.max(arguments.monodromy_views);
    let row = |views| Row::count(views, arguments).with_context(|| format!("cannot count for {views} views"));
    let rows = progress::bar("counting", usize::from(most) - 1).wrap_iter(2..=most).map(row);
    let rows = rows.collect::<Result<Vec<_>>>()?;

    let header = [&["views", "formula"][..], &COUNTS, &["multidegrees", "lines: formula"], &LINE_COUNTS];
    let mut table = Table::new(&header.concat());
    for Row { views, counts, multidegrees, line_counts } in &rows {
        let cell = |number: Option<usize>| number.map_or(String::new(), |number| number.to_string());
        let points = [Some(*views), Some(ed_degree(*views))].into_iter().chain(*counts).map(cell);
        let lines = [Some(line_degree(*views))].into_iter().chain(*line_counts).map(cell);
        table.push(points.chain([multidegrees.clone()]).chain(lines).collect::<Vec<_>>());
    }
    let panels = [
        panel("points", &rows, ed_degree, &COUNTS, |row| &row.counts),
        panel("lines", &rows, line_degree, &LINE_COUNTS, |row| &row.line_counts),
    ];
    arguments.common.publish("degree", &table, &panels)
}

fn panel(
    name: &str,
    rows: &[Row],
    formula: fn(usize) -> usize,
    titles: &[&str],
    counts: fn(&Row) -> &[Option<usize>],
) -> Panel {
    let expected = rows.iter().map(|row| (row.views as f64, formula(row.views) as f64));
    let mut series = vec![Series::line("formula", expected.collect())];
    for (column, title) in titles.iter().enumerate() {
        let counted = rows.iter().filter_map(|row| Some((row.views as f64, counts(row)[column]? as f64)));
        series.push(Series::markers(*title, counted.collect()));
    }
    Panel {
        title: format!("Complex critical {name}"),
        x_label: "views".into(),
        y_label: "count".into(),
        series,
    }
}

impl Row {
    fn count(views: u8, arguments: &Arguments) -> Result<Self> {
        let (exactly, by_loops) = (views <= arguments.groebner_views, views <= arguments.monodromy_views);
        let mut row = Self {
            views: views.into(),
            counts: [None; 4],
            multidegrees: String::new(),
            line_counts: [None; 3],
        };
        if exactly {
            row.counts[0] = Some(groebner::critical_points(CameraKind::General, row.views)?);
            row.counts[1] = Some(groebner::critical_points(CameraKind::Calibrated, row.views)?);
            let describe = |(degree, times)| format!("{degree} ({times} times)");
            row.multidegrees =
                groebner::multidegrees(row.views)?.into_iter().map(describe).collect::<Vec<_>>().join(", ");
        }
        if exactly && views <= arguments.groebner_line_views {
            row.line_counts[0] = Some(groebner::critical_lines(row.views)?);
        }
        if by_loops {
            let count = |kind| by_monodromy(kind, row.views, arguments.common.seed);
            let (general, calibrated) =
                rayon::join(|| count(CameraKind::General), || count(CameraKind::Calibrated));
            [row.counts[2], row.line_counts[1]] = general?.map(Some);
            [row.counts[3], row.line_counts[2]] = calibrated?.map(Some);
        }
        Ok(row)
    }
}

/// The counts for a point and for a line.
fn by_monodromy(kind: CameraKind, views: usize, seed: u64) -> Result<[usize; 2]> {
    let mut random = Random::new(seed, views, kind as u32);
    let camera = |_| match kind {
        CameraKind::General => random.gaussian(),
        CameraKind::Calibrated => random.calibrated_camera(),
    };
    let cameras: Vec<Matrix3x4<f64>> = (0..views).map(camera).collect();
    let rig = Rig::new(&cameras, random.gaussian())?;
    let pixels: Vec<_> = (0..views).map(|_| Point2::from(random.gaussian::<2, 1>())).collect();
    let segment = |view| Segment::new(view, [pixels[view], random.gaussian::<2, 1>().into()]);
    let segments: Vec<_> = (0..views).map(segment).collect();
    Ok([
        rig.count_critical_points(&rig.cameras().full_track(&pixels)?, seed)?,
        rig.count_critical_lines(&segments, seed)?,
    ])
}
