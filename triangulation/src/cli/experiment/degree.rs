//! `planetri experiment degree`: the number of complex critical points, counted two ways.

use anyhow::{Context, Result};
use clap::Args;
use planetri::nalgebra::{Matrix3x4, Point2};
use planetri::{MAX_HC_VIEWS, Rig, ed_degree};

use super::Common;
use super::random::Random;
use super::table::Table;
use crate::cli::plot::{Panel, Series};
use crate::cli::progress;

#[derive(Args)]
pub struct Arguments {
    /// The most views to count by monodromy
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u8).range(2..=MAX_HC_VIEWS as i64))]
    monodromy_views: u8,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy)]
enum CameraKind {
    General,
    Calibrated,
}

struct Column {
    title: &'static str,
    max_views: u8,
    count: fn(CameraKind, usize, u64) -> Result<usize>,
    kind: CameraKind,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let monodromy =
        |title, kind| Column { title, max_views: arguments.monodromy_views, count: by_monodromy, kind };
    let columns = [
        monodromy("monodromy, general", CameraKind::General),
        monodromy("monodromy, calibrated", CameraKind::Calibrated),
    ];
    let all_views = 2..=usize::from(columns.iter().map(|column| column.max_views).fold(2, u8::max));
    let bar = progress::bar("counting", columns.iter().map(|column| usize::from(column.max_views) - 1).sum());
    let mut rows: Vec<_> =
        all_views.clone().map(|views| vec![views.to_string(), ed_degree(views).to_string()]).collect();
    let mut series = vec![Series::line(
        "formula",
        all_views.map(|views| (views as f64, ed_degree(views) as f64)).collect(),
    )];
    for Column { title, max_views, count, kind } in &columns {
        let count = |views| {
            count(*kind, views, arguments.common.seed).with_context(|| format!("{title}, {views} views"))
        };
        let counts: Vec<_> = bar.wrap_iter(2..=usize::from(*max_views)).map(count).collect::<Result<_>>()?;
        for (index, row) in rows.iter_mut().enumerate() {
            row.push(counts.get(index).map_or(String::new(), usize::to_string));
        }
        series.push(Series::markers(
            *title,
            (2..).zip(counts).map(|(views, count)| (views.into(), count as f64)).collect(),
        ));
    }
    drop(bar);
    let header: Vec<_> =
        ["views", "formula"].into_iter().chain(columns.iter().map(|column| column.title)).collect();
    let mut table = Table::new(&header);
    rows.into_iter().for_each(|row| table.push(row));
    let panel = Panel {
        title: "Complex critical points".into(),
        x_label: "views".into(),
        y_label: "count".into(),
        series,
    };
    arguments.common.publish("degree", &table, &[panel])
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
