//! Whether the points near a plane really lie on it.
//!
//! A plane through a point cloud always has inliers. What marks a real one is that its inliers are
//! neighbours, and that they scatter no more than their noise explains. So the points in a slab about
//! the plane are cut into tiles, and each tile is explained twice: as a thin sheet among clutter, and as
//! a thick one among clutter.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::{Rotation2, Vector2};

use super::cloud::Cloud;
use super::local_plane::tangents;
use super::patch::Patch;
use super::statistics::median;

/// Half the thickness of the slab, in standard deviations. Clutter fills it evenly.
pub const SLAB: f64 = 8.0;
/// The variances of the thin and the thick sheet, in units of a point's own. A point gains from the
/// plane if the true relief is below its noise, that is if the variance is below 2.
const SHEETS: [f64; 2] = [1.3, 4.0];
/// The log likelihood ratio of those two sheets, per point, at a variance of 1.8. The margin below 2
/// allows for regions that look thin by chance.
const LEAST_THINNESS: f64 = 0.1;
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
    place: Vector2<f64>,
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
        self.is_among_inliers() && self.thinness > LEAST_THINNESS
    }

    /// Whether moving the point onto the plane is expected to bring it nearer to the truth.
    pub fn gains(&self) -> bool {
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
    let point = |index: usize| {
        let estimate = &cloud.estimates[index];
        if estimate.pixel_variance > (MISMATCH * cloud.noise?).powi(2) {
            return None;
        }
        let projection =
            Some(estimate.projection(flat)).filter(|projection| patch.contains(projection))? - patch.centre;
        let chi_squared = estimate.chi_squared(flat);
        let ratio =
            |variance: f64| (-chi_squared / (2.0 * variance)).exp() * 2.0 * SLAB / (TAU * variance).sqrt();
        let (place, ratios) = (Vector2::new(u.dot(&projection), v.dot(&projection)), SHEETS.map(ratio));
        Some(SlabPoint {
            index,
            place,
            is_counted: is_counted(index),
            ratios,
            share: 0.0,
            thinness: 0.0,
            remoteness: 0.0,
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
        slab.iter_mut().for_each(|point| point.place = turn * point.place);
    }
    slab
}

/// Adds a tile's verdict to its points, and gives its log likelihood ratio of thin to thick.
fn score_tile(tile: &mut [SlabPoint], weight: f64) -> f64 {
    let [(share, thin), (_, thick)] = [0, 1].map(|sheet| {
        fit_share(tile.iter().filter(|point| point.is_counted).map(|point| point.ratios[sheet]))
    });
    let middle = Vector2::from_fn(|i, _| median(tile.iter().map(|point| point.place[i])).unwrap_or(0.0));
    let spread = median(tile.iter().map(|point| (point.place - middle).norm())).unwrap_or(0.0);
    for point in tile {
        point.share += weight * share;
        point.remoteness += weight * (point.place - middle).norm() / spread.max(f64::MIN_POSITIVE);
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
    let (mut low, mut high) = (slab[0].place, slab[0].place);
    for point in &*slab {
        (low, high) = (low.inf(&point.place), high.sup(&point.place));
    }
    let (axis, cut) = ((high - low).imax(), slab.len() * (parts / 2) / parts);
    slab.select_nth_unstable_by(cut, |a, b| {
        a.place[axis].total_cmp(&b.place[axis]).then(a.index.cmp(&b.index))
    });
    let (left, right) = slab.split_at_mut(cut);
    let (mut left, mut right) = (|| divide(left, size, visit), || divide(right, size, visit));
    let (left, right) = if cut > WORTH_A_THREAD { rayon::join(left, right) } else { (left(), right()) };
    left + right
}
