//! Plots, as SVG text.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

const PANEL_SIZE: (u32, u32) = (480, 340);
const PANELS_PER_ROW: usize = 3;
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// One pair of axes. The ranges follow from the data.
pub struct Panel {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Series>,
}

/// A labelled curve or set of markers.
pub struct Series {
    label: String,
    points: Vec<(f64, f64)>,
    joined: bool,
}

impl Series {
    pub fn line(label: impl Into<String>, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), points, joined: true }
    }

    pub fn markers(label: impl Into<String>, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), points, joined: false }
    }

    /// The outline of a histogram, in percent of `values`. Those outside `range` go to the end bins.
    pub fn histogram(label: impl Into<String>, values: &[f64], range: Range<f64>, bins: usize) -> Self {
        let width = (range.end - range.start) / bins as f64;
        let mut counts = vec![0usize; bins];
        for value in values.iter().filter(|value| !value.is_nan()) {
            counts[(((value - range.start) / width) as usize).min(bins - 1)] += 1;
        }
        let mut points = vec![(range.start, 0.0)];
        for (bin, &count) in counts.iter().enumerate() {
            let (left, share) =
                (range.start + bin as f64 * width, 100.0 * count as f64 / values.len().max(1) as f64);
            points.extend([(left, share), (left + width, share)]);
        }
        points.push((range.end, 0.0));
        Self::line(label, points)
    }
}

/// Draws the panels in rows of three.
pub fn svg(panels: &[Panel]) -> Result<String> {
    let columns = panels.len().clamp(1, PANELS_PER_ROW);
    let rows = panels.len().div_ceil(columns).max(1);
    let mut text = String::new();
    {
        let size = (PANEL_SIZE.0 * columns as u32, PANEL_SIZE.1 * rows as u32);
        let page = SVGBackend::with_string(&mut text, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(page.split_evenly((rows, columns))) {
            draw(panel, &area)?;
        }
        page.present()?;
    }
    Ok(text)
}

fn draw(panel: &Panel, area: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
    let points = || panel.series.iter().flat_map(|series| &series.points);
    let x = span(points().map(|point| point.0));
    let y = span(points().map(|point| point.1).chain([0.0]));
    // The space above the data is for the legend.
    let legend_share = (0.08 + 0.08 * panel.series.len() as f64).min(0.5);
    let headroom = legend_share / (1.0 - legend_share) * (y.end - y.start);
    let margin = 0.02 * (x.end - x.start);
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, (FONT, 18))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(52)
        .build_cartesian_2d(x.start - margin..x.end + margin, y.start..y.end + headroom)?;
    let plain = |value: &f64| format!("{}", (value * 1e9).round() / 1e9 + 0.0);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 14))
        .x_label_formatter(&plain)
        .y_label_formatter(&plain)
        .x_desc(&panel.x_label)
        .y_desc(&panel.y_label)
        .draw()?;
    for (index, series) in panel.series.iter().enumerate() {
        let style = COLOURS[index % COLOURS.len()].stroke_width(2);
        let points = series.points.iter().copied().filter(|(x, y)| x.is_finite() && y.is_finite());
        if series.joined {
            let legend = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style);
            chart.draw_series(LineSeries::new(points, style))?.label(&series.label).legend(legend);
        } else {
            // Rings of different sizes stay visible where they coincide.
            let radius = 2 * index as i32 + 1;
            let legend = move |(x, y)| Circle::new((x + 9, y), radius, style);
            let rings = points.map(|point| Circle::new(point, radius, style));
            chart.draw_series(rings)?.label(&series.label).legend(legend);
        }
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .label_font((FONT, 14))
        .background_style(WHITE.mix(0.8))
        .draw()?;
    Ok(())
}

/// The range of the finite values, never empty.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let finite = values.filter(|value| value.is_finite());
    let (low, high) =
        finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
    match (low < high, low == high) {
        (true, _) => low..high,
        (_, true) => low..low + low.abs().max(1.0),
        _ => 0.0..1.0,
    }
}
