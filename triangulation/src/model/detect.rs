//! Finding planes: RANSAC in every cell of the tree from the largest down, then growth and a verdict.

use std::ops::Range;

use rand::rngs::ChaCha8Rng;
use rayon::prelude::*;

use super::Settings;
use super::cloud::Cloud;
use super::curvature::is_curved;
use super::estimate::Estimate;
use super::evidence::{SLAB, SlabPoint, gaining, score_slab};
use super::fit::{self, INLIER_CHI_SQUARED};
use super::group::{Group, LEAST_POINTS};
use super::patch::Patch;
use super::scene::Scene;
use super::statistics::{random_stream, subsample};

/// The tilings behind a final decision. Growth makes do with one.
const TILINGS: usize = 4;
/// A point that has been tried this often seeds no more, which bounds the work per point.
const MOST_TRIES: u8 = 3;
/// Points along a line, blurred by their errors, fit every plane through it.
const LEAST_BREADTH: f64 = 3.0;

pub fn groups(scene: &Scene, cloud: &Cloud, settings: &Settings) -> Vec<Group> {
    let Search { patches, owners, .. } = Search::run(cloud, settings);
    let mut members = vec![Vec::new(); patches.len()];
    for (estimate, owner) in cloud.estimates.iter().zip(assign(cloud, &patches, &owners)) {
        if let Some(owner) = owner {
            members[owner].push(*estimate);
        }
    }
    let planes: Vec<_> =
        patches.iter().zip(members).filter(|(_, members)| members.len() >= LEAST_POINTS).collect();
    let stage = settings.stage("refining planes", planes.len());
    let refine = |(patch, points): (&Patch, Vec<Estimate>)| {
        stage.tick();
        let members = points.iter().map(|estimate| (estimate.point, f64::INFINITY)).collect();
        Group { flat: fit::on_reprojection_error(scene, patch.flat, points), members }
    };
    planes.into_par_iter().map(refine).collect()
}

/// For each point of the cloud, the likeliest of the patches on which it gains. Points with an earlier
/// owner are counted only for that one, so that a wall is not taken for clutter on the floor.
pub fn assign(cloud: &Cloud, patches: &[Patch], owners: &[Option<usize>]) -> Vec<Option<usize>> {
    let bids = |(plane, patch): (usize, &Patch)| -> Vec<_> {
        let slab =
            score_slab(cloud, patch, TILINGS, |index| owners[index].is_none_or(|owner| owner == plane));
        let deviation = |index: usize| cloud.estimates[index].variance_along(&patch.flat.normal).sqrt();
        let density = |point: &SlabPoint| point.likelihood() / deviation(point.index);
        gaining(cloud, &patch.flat, slab).iter().map(|point| (point.index, density(point))).collect()
    };
    let mut best = vec![(None, 0.0); owners.len()];
    for (plane, bids) in patches.par_iter().enumerate().map(bids).collect::<Vec<_>>().into_iter().enumerate()
    {
        for (index, density) in bids {
            if density > best[index].1 {
                best[index] = (Some(plane), density);
            }
        }
    }
    best.into_iter().map(|(plane, _)| plane).collect()
}

struct Search<'a> {
    cloud: &'a Cloud,
    patches: Vec<Patch>,
    owners: Vec<Option<usize>>,
    tries: Vec<u8>,
}

/// What RANSAC found in one cell.
struct Seed {
    patch: Patch,
    inliers: Vec<usize>,
}

impl<'a> Search<'a> {
    /// Seeds are proposed in parallel and pursued in order, so the threads do not show in the result.
    fn run(cloud: &'a Cloud, settings: &Settings) -> Self {
        let count = cloud.estimates.len();
        let mut search =
            Self { cloud, patches: Vec::new(), owners: vec![None; count], tries: vec![0; count] };
        let (stage, mut tasks) = (settings.stage("finding planes", cloud.levels().count()), 0);
        for mut cells in cloud.levels() {
            while !cells.is_empty() {
                let propose =
                    |(i, cell)| search.propose(cell, &mut random_stream(settings.seed, (tasks + i) as u64));
                let mut seeds = cells.par_iter().enumerate().map(propose).collect::<Vec<_>>().into_iter();
                tasks += cells.len();
                cells.retain(|_| seeds.next().flatten().is_some_and(|seed| search.pursue(&seed)));
            }
            stage.tick();
        }
        search
    }

    fn is_open(&self, index: usize) -> bool {
        self.owners[index].is_none() && self.tries[index] < MOST_TRIES
    }

    fn mostly_open(&self, indices: &[usize]) -> bool {
        2 * indices.iter().filter(|&&index| self.is_open(index)).count() >= indices.len()
    }

    fn estimates(&self, indices: &[usize]) -> Vec<&'a Estimate> {
        indices.iter().map(|&index| &self.cloud.estimates[index]).collect()
    }

    fn propose(&self, cell: &Range<usize>, random: &mut ChaCha8Rng) -> Option<Seed> {
        const SAMPLE_SIZE: usize = 128;
        const MOST_TRIALS: usize = 1000;
        /// The least share of the slab's points that are inliers. Clutter gives 3/8.
        const CONTRAST: f64 = 0.6;
        let mut sample: Vec<usize> = cell.clone().filter(|&index| self.is_open(index)).collect();
        if sample.len() < LEAST_POINTS {
            return None;
        }
        subsample(&mut sample, SAMPLE_SIZE, random);
        let points = self.estimates(&sample);
        let flat = fit::dominant(&points, (2 * cell.len()).min(MOST_TRIALS), random)?;
        let in_slab = points.iter().filter(|point| point.chi_squared(&flat) < SLAB * SLAB).count();
        sample.retain(|&index| self.cloud.estimates[index].chi_squared(&flat) < INLIER_CHI_SQUARED);
        if sample.len() < LEAST_POINTS || (sample.len() as f64) < CONTRAST * in_slab as f64 {
            return None;
        }
        Some(Seed { patch: Patch::around(flat, &self.estimates(&sample))?, inliers: sample })
    }

    /// Returns whether the seed's cell is worth another look, which it is only after points were taken.
    fn pursue(&mut self, seed: &Seed) -> bool {
        if !self.mostly_open(&seed.inliers) {
            return true;
        }
        let mut tried = Vec::new();
        let found = self.grow(seed.patch, &mut tried).and_then(|patch| Some((patch, self.members(&patch)?)));
        tried.extend(&seed.inliers);
        for index in tried {
            self.tries[index] = self.tries[index].saturating_add(1);
        }
        let Some((patch, members)) = found else { return false };
        members.into_iter().for_each(|index| self.owners[index] = Some(self.patches.len()));
        self.patches.push(patch);
        true
    }

    /// The points on the patch, if it is a real plane.
    fn members(&self, patch: &Patch) -> Option<Vec<usize>> {
        if patch.breadth < LEAST_BREADTH {
            return None;
        }
        let slab = self.unowned(patch, TILINGS);
        let members = select(&slab, SlabPoint::is_member);
        let is_real = members.len() >= LEAST_POINTS
            && slab.iter().map(SlabPoint::support).sum::<f64>() > self.least_support()
            && !is_curved(patch, &self.estimates(&select(&slab, |_| true)), &self.estimates(&members));
        is_real.then_some(members)
    }

    /// The log likelihood ratio to clutter that a plane must reach. RANSAC picks the luckiest of the triples
    /// that it could draw, and in a large cloud it draws them from a neighbourhood.
    fn least_support(&self) -> f64 {
        const NEIGHBOURHOOD: usize = 400;
        3.0 * (self.owners.len().min(NEIGHBOURHOOD) as f64).ln()
    }

    /// Fits the patch to its inliers and widens it around them, until neither changes much. It gives up on
    /// ground that has been tried often enough: every seed on a rough wall would else cover all of it.
    fn grow(&self, mut patch: Patch, tried: &mut Vec<usize>) -> Option<Patch> {
        const MOST_STEPS: usize = 20;
        let mut size = 0;
        for _ in 0..MOST_STEPS {
            let indices = select(&self.unowned(&patch, 1), SlabPoint::is_inlier);
            if indices.len() < LEAST_POINTS {
                return None;
            }
            *tried = indices;
            if !self.mostly_open(tried) {
                return None;
            }
            let inliers = self.estimates(tried);
            let (flat, gain) = fit::step(&patch.flat, inliers.iter().copied())?;
            patch = Patch::around(flat, &inliers)?;
            if inliers.len() <= size + size / 50 && gain < 0.01 * size as f64 + 1.0 {
                break;
            }
            size = size.max(inliers.len());
        }
        Some(patch)
    }

    /// Points of earlier planes are counted: a slice through two of them must not pass for a third.
    fn unowned(&self, patch: &Patch, tilings: usize) -> Vec<SlabPoint> {
        let mut slab = score_slab(self.cloud, patch, tilings, |_| true);
        slab.retain(|point| self.owners[point.index].is_none());
        slab
    }
}

fn select(slab: &[SlabPoint], test: fn(&SlabPoint) -> bool) -> Vec<usize> {
    slab.iter().filter(|point| test(point)).map(|point| point.index).collect()
}
