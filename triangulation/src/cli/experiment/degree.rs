//! `planetri experiment degree`: the number of complex critical points, counted two ways.

use anyhow::{Context, Result};
use clap::Args;
use planetri::nalgebra::{Matrix3x4, Point2};
use planetri::{MAX_HC_VIEWS, Rig, ed_degree};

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
    #[command(flatten)]
    common: Common,
}

const COUNTS: [&str; 4] =
    ["Gröbner, general", "Gröbner, calibrated", "monodromy, general", "monodromy, calibrated"];

/// What was counted for one number of views.
struct Row {
    views: usize,
    /// In the order of [`COUNTS`].
    counts: [Option<usize>; 4],
    multidegrees: String,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let most = arguments.groebner_views.max(arguments.monodromy_views);
    let row = |views| Row::count(views, arguments).with_context(|| format!("cannot count for {views} views"));
    let rows = progress::bar("counting", usize::from(most) - 1).wrap_iter(2..=most).map(row);
    let rows = rows.collect::<Result<Vec<_>>>()?;

    let mut table = Table::new(&[&["views", "formula"][..], &COUNTS, &["multidegrees"]].concat());
    for Row { views, counts, multidegrees } in &rows {
        let numbers = [Some(*views), Some(ed_degree(*views))].into_iter().chain(*counts);
        let cells = numbers.map(|number| number.map_or(String::new(), |number| number.to_string()));
        table.push(cells.chain([multidegrees.clone()]).collect::<Vec<_>>());
    }
    let formula = rows.iter().map(|row| (row.views as f64, ed_degree(row.views) as f64));
    let mut series = vec![Series::line("formula", formula.collect())];
    for (column, title) in COUNTS.into_iter().enumerate() {
        let counted = rows.iter().filter_map(|row| Some((row.views as f64, row.counts[column]? as f64)));
        series.push(Series::markers(title, counted.collect()));
    }
    let panel = Panel {
        title: "Complex critical points".into(),
        x_label: "views".into(),
        y_label: "count".into(),
        series,
    };
    arguments.common.publish("degree", &table, &[panel])
}

impl Row {
    fn count(views: u8, arguments: &Arguments) -> Result<Self> {
        let (exactly, by_loops) = (views <= arguments.groebner_views, views <= arguments.monodromy_views);
        let mut row = Self { views: views.into(), counts: [None; 4], multidegrees: String::new() };
        if exactly {
            row.counts[0] = Some(groebner::critical_points(CameraKind::General, row.views)?);
            row.counts[1] = Some(groebner::critical_points(CameraKind::Calibrated, row.views)?);
            let describe = |(degree, times)| format!("{degree} ({times} times)");
            row.multidegrees =
                groebner::multidegrees(row.views)?.into_iter().map(describe).collect::<Vec<_>>().join(", ");
        }
        if by_loops {
            let count = |kind| by_monodromy(kind, row.views, arguments.common.seed);
            let (general, calibrated) =
                rayon::join(|| count(CameraKind::General), || count(CameraKind::Calibrated));
            (row.counts[2], row.counts[3]) = (Some(general?), Some(calibrated?));
        }
        Ok(row)
    }
}

fn by_monodromy(kind: CameraKind, views: usize, seed: u64) -> Result<usize> {
    let mut random = Random::new(seed, views, kind as u32);
    let camera = |_| match kind {
        CameraKind::General => random.gaussian(),
        CameraKind::Calibrated => random.calibrated_camera(),
    };
    let cameras: Vec<Matrix3x4<f64>> = (0..views).map(camera).collect();
    let rig = Rig::new(&cameras, random.gaussian())?;
    let pixels: Vec<_> = (0..views).map(|_| Point2::from(random.gaussian::<2, 1>())).collect();
    Ok(rig.count_critical_points(&rig.cameras().full_track(&pixels)?, seed)?)
}
