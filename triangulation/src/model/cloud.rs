//! The estimated points in a k-d tree.

use std::ops::Range;

use nalgebra::Vector3;
use rayon::prelude::*;

use super::calibration;
use super::estimate::Estimate;
use super::local_plane::LocalPlane;
use super::noise::Noise;
use super::scene::Scene;
use super::settings::Stage;

/// The most points in a cell that is not divided.
const LEAF_SIZE: usize = 32;
/// A point whose error may exceed this share of its depth is too far from Gaussian to be tested.
const MOST_RELATIVE_ERROR: f64 = 0.1;

pub struct Cloud {
    /// In tree order: each cell is a range.
    pub estimates: Vec<Estimate>,
    /// The children of cell `i` are `2 i + 1` and `2 i + 2`.
    cells: Vec<Cell>,
    /// The typical noise in pixels, if any point could be estimated.
    pub noise: Option<f64>,
}

struct Cell {
    points: Range<usize>,
    centre: Vector3<f64>,
    half_size: Vector3<f64>,
    largest_deviation: f64,
}

impl Cloud {
    pub fn new(scene: &Scene, stage: &Stage) -> Self {
        let fits = scene.model.points.par_iter().enumerate().filter_map(|(index, point)| {
            stage.tick();
            let views = scene.pinhole_views(&point.track);
            let (estimate, residual) = Estimate::new(index, &views)?;
            let depth = views.iter().map(|seen| seen.depth(&estimate.position)).fold(f64::INFINITY, f64::min);
            Some((estimate, (residual, depth)))
        });
        let (mut estimates, (residuals, depths)): (Vec<_>, (Vec<_>, Vec<_>)) = fits.unzip();
        let noise = Noise::fit(&residuals);
        if let Some(noise) = &noise {
            let mut tracks = residuals.iter().zip(depths);
            estimates.retain_mut(|estimate| {
                tracks.next().is_some_and(|(residual, depth)| {
                    *estimate = estimate.with_noise(noise.variance_of(residual));
                    estimate.covariance.trace().sqrt() < MOST_RELATIVE_ERROR * depth
                })
            });
        }
        calibration::widen_covariances(scene.model, &mut estimates);
        Self { cells: divide(&mut estimates), estimates, noise: noise.map(|noise| noise.typical()) }
    }

    /// The cells, a level at a time from the whole cloud down.
    pub fn levels(&self) -> impl Iterator<Item = Vec<Range<usize>>> {
        let level = |depth: u32| {
            self.cells[(1usize << depth) - 1..(2usize << depth) - 1].iter().map(|cell| cell.points.clone())
        };
        (0..(self.cells.len() + 1).ilog2()).map(move |depth| level(depth).collect())
    }

    /// The points within `deviations` of the plane, at least those within `radius` of `centre`.
    pub fn near(&self, flat: &LocalPlane, deviations: f64, centre: &Vector3<f64>, radius: f64) -> Vec<usize> {
        let (mut found, mut open) = (Vec::new(), vec![0]);
        while let Some(index) = open.pop() {
            let cell = &self.cells[index];
            let margin = deviations * cell.largest_deviation;
            let from_plane = flat.distance(&cell.centre).abs() - flat.normal.abs().dot(&cell.half_size);
            let from_centre = ((centre - cell.centre).abs() - cell.half_size).map(|gap| gap.max(0.0)).norm();
            if from_plane > margin || from_centre > radius + margin {
                continue;
            }
            if 2 * index + 1 < self.cells.len() {
                open.extend([2 * index + 2, 2 * index + 1]);
            } else {
                found.extend(
                    cell.points
                        .clone()
                        .filter(|&i| self.estimates[i].chi_squared(flat) < deviations * deviations),
                );
            }
        }
        found
    }
}

/// Sorts the estimates into tree order, halving each cell across its longest side.
fn divide(estimates: &mut [Estimate]) -> Vec<Cell> {
    let leaves = estimates.len().div_ceil(LEAF_SIZE).next_power_of_two();
    let mut cells = vec![Cell::around(estimates, 0..estimates.len())];
    for parent in 0..leaves - 1 {
        let (Range { start, end }, axis) = (cells[parent].points.clone(), cells[parent].half_size.imax());
        let half = (end - start) / 2;
        estimates[start..end].select_nth_unstable_by(half, |a, b| {
            a.position[axis].total_cmp(&b.position[axis]).then(a.point.cmp(&b.point))
        });
        cells.extend([start..start + half, start + half..end].map(|points| Cell::around(estimates, points)));
    }
    cells
}

impl Cell {
    fn around(estimates: &[Estimate], points: Range<usize>) -> Self {
        let (mut low, mut high) = (Vector3::repeat(f64::MAX), Vector3::repeat(f64::MIN));
        let mut largest_variance = 0.0f64;
        for estimate in &estimates[points.clone()] {
            (low, high) = (low.inf(&estimate.position), high.sup(&estimate.position));
            largest_variance = largest_variance.max(estimate.covariance.trace());
        }
        let (centre, half_size) = (high / 2.0 + low / 2.0, high / 2.0 - low / 2.0);
        Self { points, centre, half_size, largest_deviation: largest_variance.sqrt() }
    }
}
