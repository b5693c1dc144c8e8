//! The estimated points in a k-d tree.

use std::collections::BTreeMap;
use std::ops::Range;

use nalgebra::Vector3;
use planetri_colmap::Point;
use rayon::prelude::*;

use super::adjustment;
use super::calibration::Variances;
use super::estimate::Estimate;
use super::local_plane::LocalPlane;
use super::noise::Noise;
use super::scene::Scene;
use super::settings::Stage;
use super::systematic::{self, ImageErrors};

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
    /// The ids, rising, of the images whose cameras are too poor for planes to be judged.
    pub poor_images: Vec<u32>,
    pub lacks_robust_adjustment: bool,
    /// Whether the noise differs much from point to point.
    pub has_heavy_tails: bool,
    /// Whether the scene is one flat sheet, whose bends are put down to the calibration.
    pub is_target: bool,
}

struct Cell {
    points: Range<usize>,
    centre: Vector3<f64>,
    half_size: Vector3<f64>,
    largest_deviation: f64,
}

impl Cloud {
    pub fn new(scene: &Scene, stage: &Stage) -> Self {
        let estimate = |(index, point): (usize, &Point)| {
            stage.tick();
            Estimate::new(index, &scene.pinhole_views(&point.track))
        };
        let mut estimates: Vec<_> = scene.model.points.par_iter().enumerate().filter_map(estimate).collect();
        let Some(total) = Noise::fit(&estimates, |estimate| estimate.residual) else {
            let cells = divide(&mut estimates, LEAF_SIZE);
            return Self {
                estimates,
                cells,
                noise: None,
                poor_images: Vec::new(),
                lacks_robust_adjustment: false,
                has_heavy_tails: false,
                is_target: false,
            };
        };
        let lacks_robust_adjustment = adjustment::is_not_robust(scene, &estimates, &total);
        let image_errors = separate_systematic_errors(scene, &mut estimates, &total);
        let keypoints = Noise::fit(&estimates, Estimate::unpredicted).unwrap_or(total);
        let variances = Variances { model: scene.model, total, keypoints };
        estimates.retain(|estimate| {
            variances.of_all_errors(estimate).covariance.trace().sqrt() < MOST_RELATIVE_ERROR * estimate.depth
        });
        let is_target = variances.is_flat_target(&estimates);
        for estimate in &mut estimates {
            *estimate =
                if is_target { variances.of_target(estimate) } else { variances.of_keypoints(estimate) };
        }
        let poor = image_errors.iter().filter(|(_, errors)| !is_target && errors.is_poor());
        let poor_images = poor.map(|(&image, _)| image).collect();
        let noise = Some(if is_target { total } else { keypoints }.typical());
        Self {
            cells: divide(&mut estimates, LEAF_SIZE),
            estimates,
            noise,
            poor_images,
            lacks_robust_adjustment,
            has_heavy_tails: keypoints.has_heavy_tails(),
            is_target,
        }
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

fn separate_systematic_errors(
    scene: &Scene,
    estimates: &mut [Estimate],
    noise: &Noise,
) -> BTreeMap<u32, ImageErrors> {
    /// The most points that share one regression on their neighbours.
    const CELL_SIZE: usize = 128;
    let mut totals = BTreeMap::<_, ImageErrors>::new();
    let (cells, mut rest) = (divide(estimates, CELL_SIZE), &mut *estimates);
    let leaves: Vec<_> =
        cells[cells.len() / 2..].iter().filter_map(|leaf| rest.split_off_mut(..leaf.points.len())).collect();
    let errors: Vec<_> =
        leaves.into_par_iter().map(|leaf| systematic::separate(scene, leaf, noise)).collect();
    for (&image, errors) in errors.iter().flatten() {
        totals.entry(image).or_default().add(errors);
    }
    for estimate in estimates {
        let track = &scene.model.points[estimate.point].track;
        let shares =
            track.iter().filter_map(|entry| totals.get(&entry.image)).map(ImageErrors::systematic_share);
        estimate.systematic_share = shares.sum::<f64>() / track.len() as f64;
    }
    totals
}

/// Sorts the estimates into tree order, halving each cell across its longest side.
fn divide(estimates: &mut [Estimate], leaf_size: usize) -> Vec<Cell> {
    let leaves = estimates.len().div_ceil(leaf_size).next_power_of_two();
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
