//! Whether the points near a plane really lie on it.
//!
//! A plane through a point cloud always has inliers. What marks a real one is that its inliers are
//! neighbours, and that they scatter no more than their noise explains. So the points in a slab about
//! the plane are cut into tiles, and each tile is explained twice: as a thin sheet among clutter, and as
//! a thick one among clutter.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::{Rotation2, Vector2};

use super::cloud::Cloud;
use super::local_plane::{LocalPlane, tangents};
use super::neighbours::Regression;
use super::patch::Patch;
use super::relief::Sample;
use super::statistics::median;
use super::systematic::MOST_SYSTEMATIC_SHARE;

/// Half the thickness of the slab, in standard deviations. Clutter fills it evenly.
pub const SLAB: f64 = 8.0;
/// The variances of the thin and the thick sheet, in units of a point's own. A point gains from the
/// plane if the true relief is below its noise, that is if the variance is below 2.
const SHEETS: [f64; 2] = [1.3, 4.0];
/// The log likelihood ratio of those two sheets, per point, at a variance of 1.8. The margin below 2
/// allows for regions that look thin by chance.
const LEAST_THINNESS: f64 = 0.1;
/// The same on a target, whose roughness has been tested as a whole.
const LEAST_TARGET_THINNESS: f64 = 0.07;
/// The same where variances are themselves uncertain, so that even a true plane has a lower ratio.
const LEAST_UNCERTAIN_THINNESS: f64 = 0.035;
/// Over the root of a plane's size, about two standard errors: RANSAC finds what is thin by chance.
const SAMPLING_MARGIN: f64 = 0.8;
/// How fast that grows with the share of the residuals that the cameras cause, beyond a usual one.
const CAMERA_MARGIN: f64 = 8.0;
const USUAL_SYSTEMATIC_SHARE: f64 = 0.2;
/// Real features on a wall that is seen obliquely gain less than their scatter promises: in nine models, nothing
/// from an obliquity of 1.6 on. The margin grows by this much with it, up to one that a flat floor still meets.
const OBLIQUE_MARGIN: f64 = 0.1;
const MOST_OBLIQUE_MARGIN: f64 = 0.08;
/// How much the ratio varies by chance between the regions of an evenly rough wall.
const REGION_DEVIATION: f64 = 0.07;
/// Reached by two views whose scales differ by a half. Where the noise depends on a feature's size, it is
/// then unequal between the views, and the residual no longer shows the error in depth.
const MOST_VIEW_SHARE: f64 = 0.7;
/// A few points show whether they are mostly inliers, but it takes more to measure a variance.
const TILE_SIZE: usize = 20;
const REGION_SIZE: usize = 80;
const LEAST_SHARE: f64 = 0.6;
/// Keeps out a stray point that joined a tile only because no other was nearer.
const MOST_REMOTENESS: f64 = 3.0;
/// The odds of the sheet against clutter that make an inlier.
const LEAST_ODDS: f64 = 2.0;
/// A track with this many times the typical noise holds a false match, and would fit any plane.
const MISMATCH: f64 = 10.0;

/// A point in the slab, and what its neighbours say about it. Those figures are means over the tilings.
#[derive(Clone, Copy)]
pub struct SlabPoint {
    /// Its index in the cloud.
    pub index: usize,
    sample: Sample,
    /// Whether it counts towards its neighbours' figures. A point of another plane is not.
    is_counted: bool,
    /// How much likelier its offset is in a thin sheet, and in a thick one, than in clutter.
    ratios: [f64; 2],
    /// The share of its tile that is in the thin sheet.
    share: f64,
    /// The log likelihood ratio of thin to thick, per point of its region.
    thinness: f64,
    /// Its distance from the middle of its tile, over the median distance.
    remoteness: f64,
    /// The `thinness` that it needs to count as on the plane.
    least_thinness: f64,
    /// The offset that its neighbours predict.
    relief: f64,
}

impl SlabPoint {
    /// The density of the thin sheet at its offset, in units of that of a slab full of clutter.
    pub fn likelihood(&self) -> f64 {
        self.ratios[0] * self.share
    }

    fn is_among_inliers(&self) -> bool {
        self.share > LEAST_SHARE && self.remoteness < MOST_REMOTENESS
    }

    pub fn is_inlier(&self) -> bool {
        self.is_among_inliers() && self.likelihood() > LEAST_ODDS * (1.0 - self.share)
    }

    fn is_in_thin_sheet(&self) -> bool {
        self.is_among_inliers() && self.thinness > self.least_thinness
    }

    /// Whether it and its neighbours scatter about the plane no more than their noise explains.
    pub fn is_member(&self) -> bool {
        self.is_inlier() && self.is_in_thin_sheet()
    }

    /// What it adds to the log likelihood ratio of the plane to clutter.
    pub fn support(&self) -> f64 {
        if self.is_in_thin_sheet() { mixture(self.share, self.ratios[0]).ln() } else { 0.0 }
    }
}

/// The points in the slab over the patch. More tilings blur the edges of the tiles.
pub fn score_slab(
    cloud: &Cloud,
    patch: &Patch,
    tilings: usize,
    is_counted: impl Fn(usize) -> bool,
) -> Vec<SlabPoint> {
    let (flat, [u, v]) = (&patch.flat, tangents(&patch.flat.normal));
    let least_thinness = match (cloud.is_target, cloud.has_heavy_tails) {
        (true, _) => LEAST_TARGET_THINNESS,
        (_, true) => LEAST_UNCERTAIN_THINNESS,
        _ => LEAST_THINNESS,
    };
    let point = |index: usize| {
        let estimate = &cloud.estimates[index];
        if estimate.pixel_variance > (MISMATCH * cloud.noise?).powi(2) {
            return None;
        }
        let projection =
            Some(estimate.projection(flat)).filter(|projection| patch.contains(projection))? - patch.centre;
        let sample = estimate.sample(flat, Vector2::new(u.dot(&projection), v.dot(&projection)));
        let chi_squared = sample.offset * sample.offset;
        let ratio =
            |variance: f64| (-chi_squared / (2.0 * variance)).exp() * 2.0 * SLAB / (TAU * variance).sqrt();
        let (is_counted, ratios) = (is_counted(index), SHEETS.map(ratio));
        Some(SlabPoint {
            index,
            sample,
            is_counted,
            ratios,
            share: 0.0,
            thinness: 0.0,
            remoteness: 0.0,
            least_thinness,
            relief: 0.0,
        })
    };
    let mut slab: Vec<_> =
        cloud.near(flat, SLAB, &patch.centre, patch.radius()).into_iter().filter_map(point).collect();

    let (turn, weight) = (Rotation2::new(FRAC_PI_2 / tilings as f64), 1.0 / tilings as f64);
    for _ in 0..tilings {
        divide(&mut slab, REGION_SIZE, &|region| {
            let thinness = divide(region, TILE_SIZE, &|tile| score_tile(tile, weight));
            let counted = region.iter().filter(|point| point.is_counted).count().max(1);
            region.iter_mut().for_each(|point| point.thinness += weight * thinness / counted as f64);
            thinness
        });
        slab.iter_mut().for_each(|point| point.sample.place = turn * point.sample.place);
    }
    slab
}

/// The members that are expected to come nearer to the truth by moving onto the plane.
pub fn gaining(cloud: &Cloud, flat: &LocalPlane, mut slab: Vec<SlabPoint>) -> Vec<SlabPoint> {
    // A target's plane was not chosen among many, and its bends are the calibration's.
    if cloud.is_target {
        slab.retain(SlabPoint::is_member);
        return slab;
    }
    allow_for_chance(cloud, &mut slab);
    let slope = predict_relief(&mut slab);
    slab.retain(|point| {
        let estimate = &cloud.estimates[point.index];
        let margin = (OBLIQUE_MARGIN * (estimate.obliquity(flat) - 1.0)).min(MOST_OBLIQUE_MARGIN);
        let is_noise_in_doubt =
            estimate.largest_view_share > MOST_VIEW_SHARE || point.thinness <= point.least_thinness + margin;
        point.is_member()
            && !point.sample.loses_by_moving(slope * point.relief)
            && estimate.systematic_share <= MOST_SYSTEMATIC_SHARE
            && !(cloud.has_heavy_tails && is_noise_in_doubt)
    });
    slab
}

/// Asks more of a small plane, and draws regions that differ no more than chance explains to their mean:
/// on a wall that is rough as a whole, some always look thin.
fn allow_for_chance(cloud: &Cloud, slab: &mut [SlabPoint]) {
    let inliers = || slab.iter().filter(|point| point.is_counted && point.is_inlier());
    let count = inliers().count().max(1) as f64;
    let mean = inliers().map(|point| point.thinness).sum::<f64>() / count;
    let variance = inliers().map(|point| (point.thinness - mean).powi(2)).sum::<f64>() / count;
    let by_chance = (REGION_DEVIATION * REGION_DEVIATION / variance).min(1.0);
    let size = inliers().filter(|point| point.thinness > LEAST_UNCERTAIN_THINNESS).count().max(1) as f64;
    for point in slab {
        let unusual = (cloud.estimates[point.index].systematic_share - USUAL_SYSTEMATIC_SHARE).max(0.0);
        let margin = (SAMPLING_MARGIN + CAMERA_MARGIN * unusual) / size.sqrt();
        point.least_thinness = point.least_thinness.max(LEAST_UNCERTAIN_THINNESS + margin);
        point.thinness -= by_chance * (point.thinness - mean).max(0.0);
    }
}

/// Sets each point's `relief`, and gives the share of it that comes true. On a plane that is none.
fn predict_relief(slab: &mut [SlabPoint]) -> f64 {
    let is_near = |point: &&SlabPoint| point.is_counted && point.sample.is_near_plane();
    divide(slab, 2 * REGION_SIZE, &|region| {
        let known: Vec<_> = region.iter().filter(is_near).map(|point| point.sample).collect();
        for point in region.iter_mut().filter(|point| point.is_among_inliers()) {
            point.relief = point.sample.predicted_by(&known);
        }
        0.0
    });
    let mut regression = Regression::default();
    for point in slab.iter().filter(is_near) {
        regression.add(point.sample.offset * point.relief, point.relief * point.relief);
    }
    regression.slope()
}

/// Adds a tile's verdict to its points, and gives its log likelihood ratio of thin to thick.
fn score_tile(tile: &mut [SlabPoint], weight: f64) -> f64 {
    let [(share, thin), (_, thick)] = [0, 1].map(|sheet| {
        fit_share(tile.iter().filter(|point| point.is_counted).map(|point| point.ratios[sheet]))
    });
    let middle =
        Vector2::from_fn(|i, _| median(tile.iter().map(|point| point.sample.place[i])).unwrap_or(0.0));
    let spread = median(tile.iter().map(|point| (point.sample.place - middle).norm())).unwrap_or(0.0);
    for point in tile {
        point.share += weight * share;
        point.remoteness += weight * (point.sample.place - middle).norm() / spread.max(f64::MIN_POSITIVE);
    }
    thin - thick
}

/// The share of points in a sheet, by expectation maximisation, and its log likelihood ratio to clutter.
/// Half a point is added to either side, so that no tile is certain.
fn fit_share(ratios: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let (count, mut share) = (ratios.clone().count() as f64, 0.7);
    for _ in 0..6 {
        let in_sheet: f64 = ratios.clone().map(|ratio| share * ratio / mixture(share, ratio)).sum();
        share = (in_sheet + 0.5) / (count + 1.0);
    }
    (share, ratios.map(|ratio| mixture(share, ratio)).product::<f64>().ln())
}

fn mixture(share: f64, ratio: f64) -> f64 {
    share * ratio + 1.0 - share
}

/// Cuts the points into compact parts of about `size`, and sums what `visit` gives for them.
fn divide(slab: &mut [SlabPoint], size: usize, visit: &(dyn Fn(&mut [SlabPoint]) -> f64 + Sync)) -> f64 {
    const WORTH_A_THREAD: usize = 2000;
    let parts = (slab.len() + size / 2) / size;
    if parts <= 1 {
        return visit(slab);
    }
    let (mut low, mut high) = (slab[0].sample.place, slab[0].sample.place);
    for point in &*slab {
        (low, high) = (low.inf(&point.sample.place), high.sup(&point.sample.place));
    }
    let (axis, cut) = ((high - low).imax(), slab.len() * (parts / 2) / parts);
    slab.select_nth_unstable_by(cut, |a, b| {
        a.sample.place[axis].total_cmp(&b.sample.place[axis]).then(a.index.cmp(&b.index))
    });
    let (left, right) = slab.split_at_mut(cut);
    let (mut left, mut right) = (|| divide(left, size, visit), || divide(right, size, visit));
    let (left, right) = if cut > WORTH_A_THREAD { rayon::join(left, right) } else { (left(), right()) };
    left + right
}
