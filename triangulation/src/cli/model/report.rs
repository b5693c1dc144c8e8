//! The report: one HTML file that loads nothing.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use planetri::nalgebra::Vector3;
use serde_json::json;

use super::changes::Changes;
use super::ply::colour;
use crate::cli::figures::median;
use crate::cli::plot::{self, Panel, Series};

const MOST_POINTS: usize = 60_000;
const MOST_ROWS: usize = 2000;

pub fn html(changes: &Changes, input: &Path) -> Result<String> {
    let title = escape(&input.to_string_lossy());
    let facts: String =
        changes.facts().iter().map(|(name, value)| format!("<dt>{name}</dt><dd>{value}</dd>\n")).collect();
    let planes = (0..changes.moves.len()).map(|plane| {
        let mut row = changes.plane_row(plane);
        row[0] = format!(r#"<i style="background:{}"></i>{plane}"#, css_colour(Some(plane)));
        row
    });
    let planes = table(Changes::PLANE_COLUMNS, planes);
    let (histograms, images, scene) = (histograms(changes)?, images(changes), scene(changes));
    let (style, script) = (include_str!("report.css"), include_str!("report.js"));
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Planes in {title}</title>
<style>
{style}</style>
</head>
<body>
<h1>Planes in {title}</h1>
<dl>
{facts}</dl>
<h2>Planes</h2>
<canvas id="view" tabindex="0" role="img" aria-label="The points, coloured by plane">The view needs JavaScript.</canvas>
<p>Drag or use the arrow keys to turn; scroll or press + and − to zoom. Grey points were not moved.
Black squares are cameras. At most {MOST_POINTS} points are drawn.</p>
{planes}
<h2>Before and after</h2>
{histograms}
<h2>Images</h2>
{images}
<script>
const scene = {scene};
{script}</script>
</body>
</html>
"#
    ))
}

fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        '\'' => "&#39;".into(),
        c if c.is_control() => c.escape_default().to_string(),
        c => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

fn css_colour(plane: Option<usize>) -> String {
    let [red, green, blue] = colour(plane);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The cells are HTML.
fn table<const N: usize>(header: [&str; N], rows: impl ExactSizeIterator<Item = [String; N]>) -> String {
    let rest = match rows.len() {
        0 => return "<p>There are none.</p>".into(),
        count if count > MOST_ROWS => format!("<p>And {} more.</p>", count - MOST_ROWS),
        _ => String::new(),
    };
    let header = header.join("</th><th>");
    let rows: String =
        rows.take(MOST_ROWS).map(|row| format!("<tr><td>{}</td></tr>\n", row.join("</td><td>"))).collect();
    format!("<div class=\"rows\"><table>\n<tr><th>{header}</th></tr>\n{rows}</table></div>{rest}")
}

fn images(changes: &Changes) -> String {
    let mut counts = HashMap::<u32, [usize; 2]>::new();
    for (point, owner) in changes.model.points.iter().zip(&changes.owners) {
        for entry in &point.track {
            let [seen, moved] = counts.entry(entry.image).or_default();
            *seen += 1;
            *moved += usize::from(owner.is_some());
        }
    }
    let rows = changes.model.images.iter().map(|image| {
        let [seen, moved] = counts.get(&image.id).copied().unwrap_or_default().map(|count| count.to_string());
        [image.id.to_string(), escape(&String::from_utf8_lossy(&image.name)), seen, moved]
    });
    table(["image", "name", "observations", "of moved points"], rows)
}

fn histograms(changes: &Changes) -> Result<String> {
    if changes.moves.iter().all(Vec::is_empty) {
        return Ok("<p>No point was moved.</p>".into());
    }
    let panel = |title: &str, unit: &str, signed: bool, sets: &[(&str, Vec<f64>)]| {
        let mut sizes: Vec<f64> =
            sets.iter().flat_map(|(_, values)| values).map(|value| value.abs()).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        let end = sizes.get(sizes.len() * 199 / 200).copied().filter(|&end| end > 0.0).unwrap_or(1.0);
        let range = if signed { -end..end } else { 0.0..end };
        let series = sets.iter().map(|(label, values)| Series::histogram(*label, values, range.clone(), 31));
        Panel {
            title: title.into(),
            x_label: unit.into(),
            y_label: "% of moved points".into(),
            series: series.collect(),
        }
    };
    let times = [("before", 0), ("after", 1)];
    let offsets = times.map(|(label, time)| (label, changes.values(|step| step.offset[time])));
    let errors = times.map(|(label, time)| (label, changes.values(|step| step.error[time])));
    let panels = [
        panel("Distance from the plane", "model units", true, &offsets),
        panel("Mean reprojection error", "pixels", false, &errors),
        panel("Length of the move", "model units", false, &[("moved", changes.values(|step| step.length))]),
    ];
    let plots =
        panels.iter().map(|panel| plot::svg(std::slice::from_ref(panel))).collect::<Result<String>>()?;
    Ok(format!(
        "<div class=\"plots\">{plots}</div>\n<p>The reprojection error rises a little even on a true plane: \
         a point that is held to it has less freedom to follow the noise.</p>"
    ))
}

/// The data of the view. Coordinates are those of the middle image's camera, so that up is up, about the
/// middle of the points and in thousandths of their spread.
fn scene(changes: &Changes) -> serde_json::Value {
    let (points, poses) = (&changes.model.points, changes.model.poses());
    let turn = poses.get(poses.len() / 2).map(|pose| pose.rotation).unwrap_or_default();
    let stride = points.len().div_ceil(MOST_POINTS).max(1);
    let positions: Vec<Vector3<f64>> =
        points.iter().step_by(stride).map(|point| point.position.into()).collect();
    let centre =
        Vector3::from_fn(|i, _| median(&positions.iter().map(|position| position[i]).collect::<Vec<_>>()));
    let spread = median(&positions.iter().map(|position| (position - centre).norm()).collect::<Vec<_>>());
    let place = |position: &Vector3<f64>| -> [i32; 3] {
        (turn * (position - centre) * (1000.0 / spread)).map(|x| x.round() as i32).into()
    };
    let groups: Vec<_> =
        changes.owners.iter().step_by(stride).map(|owner| owner.map_or(0, |plane| plane + 1)).collect();
    json!({
        "points": positions.iter().flat_map(place).collect::<Vec<_>>(),
        "groups": groups,
        "colours": (0..=changes.moves.len()).map(|group| colour(group.checked_sub(1))).collect::<Vec<_>>(),
        "cameras": poses.iter().flat_map(|pose| place(&pose.inverse().translation.vector)).collect::<Vec<_>>(),
    })
}
