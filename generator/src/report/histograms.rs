//! Histograms, as SVG.

use std::ops::RangeInclusive;

use plotters::prelude::*;

use crate::error::{Error, Result};

const SIZE: (u32, u32) = (520, 230);
const BAR: RGBColor = RGBColor(0, 114, 178);
const FONT: (&str, u32) = ("sans-serif", 16);
/// Powers of ten. The end bins also take what lies beyond them.
const DECADES: RangeInclusive<i32> = -18..=0;

pub(super) fn residuals(residuals: &[f64]) -> Result<String> {
    let decades: Vec<i32> = residuals.iter().map(|&residual| decade(residual)).collect();
    draw(&decades, DECADES, "a solution's largest residual, as a power of ten")
}

/// A residual that is not a number is a failure, and counts as the worst.
fn decade(residual: f64) -> i32 {
    let exponent = if residual.is_nan() { 0.0 } else { libm::log10(residual).round() };
    (exponent as i32).clamp(*DECADES.start(), *DECADES.end())
}

pub(super) fn real_counts(counts: &[usize], solutions: usize) -> Result<String> {
    let counts: Vec<i32> = counts.iter().map(|&count| count as i32).collect();
    draw(&counts, 0..=solutions as i32, "real solutions of an instance")
}

fn draw(values: &[i32], bins: RangeInclusive<i32>, label: &str) -> Result<String> {
    let share =
        |bin| 100.0 * values.iter().filter(|&&value| value == bin).count() as f64 / values.len() as f64;
    let bars: Vec<(f64, f64)> =
        bins.clone().filter(|bin| values.contains(bin)).map(|bin| (f64::from(bin), share(bin))).collect();
    let top = 1.08 * bars.iter().fold(1.0, |top, bar| bar.1.max(top));
    let span = f64::from(*bins.start()) - 0.6..f64::from(*bins.end()) + 0.6;

    let mut svg = String::new();
    let mut plot = || -> std::result::Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(8)
            .x_label_area_size(42)
            .y_label_area_size(44)
            .build_cartesian_2d(span.clone(), 0.0..top)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style(FONT)
            .x_labels(bins.clone().count().min(13))
            .y_labels(6)
            .x_label_formatter(&|bin| format!("{}", bin.round() as i32))
            .y_label_formatter(&|share| format!("{}%", (share * 10.0).round() / 10.0))
            .x_desc(label)
            .draw()?;
        // A rare outcome is often the one that matters, so no bar is too low to see.
        let bar = |&(bin, share): &(f64, f64)| {
            Rectangle::new([(bin - 0.42, 0.0), (bin + 0.42, share.max(0.008 * top))], BAR.filled())
        };
        chart.draw_series(bars.iter().map(bar))?;
        Ok(area.present()?)
    };
    plot().map_err(|cause| Error::new(format!("cannot draw a histogram: {cause}")))?;
    Ok(svg)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_residual_has_a_bin() {
        let residuals = [0.0, 1e-300, 2e-16, 9e-7, 50.0, f64::INFINITY, f64::NAN];
        assert_eq!(residuals.map(super::decade), [-18, -18, -16, -6, 0, 0, 0]);
    }
}
