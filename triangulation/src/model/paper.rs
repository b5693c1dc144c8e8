//! The procedure of Hrubý and Shehu: groups from monocular depth, a plane for each, the hybrid rule.

use std::collections::HashMap;

use nalgebra::{Matrix3x4, Vector3};
use rand::rngs::ChaCha8Rng;

use super::cloud::Cloud;
use super::estimate::Estimate;
use super::fit::{self, INLIER_CHI_SQUARED};
use super::group::{Group, LEAST_POINTS};
use super::local_plane::LocalPlane;
use super::scene::{PinholeView, Scene};
use super::statistics::{median, random_stream, ransac, subsample};
use super::{Depths, Error, Settings};

/// In pixels. A match with a larger Sampson error has no say in its group's plane.
const MOST_SAMPSON_ERROR: f64 = 2.0;
/// The thickness of a group, as a share of the image's median depth. The paper gives none.
const MONOCULAR_TOLERANCE: f64 = 0.02;
const TRIANGULATED_TOLERANCE: f64 = 0.005;
const MOST_GROUPS_PER_IMAGE: usize = 32;
const RANSAC_TRIALS: usize = 1000;
/// RANSAC scores its trials on at most this many points.
const SAMPLE_SIZE: usize = 400;

/// A point, and where one image's depths put it.
type Placed<'a> = (&'a Estimate, Vector3<f64>);

/// Takes the images in turn. Each groups the points that are not yet inliers of a plane, since a depth
/// map is least right at the edges of things and those differ from image to image.
pub fn groups(
    scene: &Scene,
    cloud: &Cloud,
    maps: &[Depths],
    settings: &Settings,
) -> Result<Vec<Group>, Error> {
    for map in maps {
        if scene.view(map.image).is_none_or(|(image, ..)| image.keypoints.len() != map.values.len()) {
            return Err(Error::DepthMismatch { image: map.image, keypoints: map.values.len() });
        }
    }
    let turns: Vec<_> = match maps {
        [] => scene.model.images.iter().map(|image| (image.id, None)).collect(),
        _ => maps.iter().map(|map| (map.image, Some(map))).collect(),
    };
    let mut seen_in: HashMap<u32, Vec<(usize, &Estimate)>> = HashMap::new();
    for estimate in &cloud.estimates {
        let track = &scene.model.points[estimate.point].track;
        for (i, entry) in track.iter().enumerate() {
            if track[..i].iter().all(|earlier| earlier.image != entry.image) {
                seen_in.entry(entry.image).or_default().push((entry.keypoint as usize, estimate));
            }
        }
    }

    let stage = settings.stage("grouping by depth", turns.len());
    let count = scene.model.points.len();
    let (mut planes, mut owners, mut settled) = (Vec::<Fitted>::new(), vec![None; count], vec![false; count]);
    for (image, map) in turns {
        stage.tick();
        let seen = seen_in.remove(&image).unwrap_or_default();
        let Some((mut open, tolerance)) = back_project(scene, image, &seen, map) else { continue };
        open.retain(|(estimate, _)| !settled[estimate.point]);
        let random = &mut random_stream(settings.seed, image.into());
        for _ in 0..MOST_GROUPS_PER_IMAGE {
            let Some(rough) = largest_group(&open, tolerance, random) else { break };
            let on_rough = |(_, place): &mut Placed| rough.distance(place).abs() < tolerance;
            let members: Vec<_> = open.extract_if(.., on_rough).map(|(estimate, _)| estimate).collect();

            let clean = members.iter().copied().filter(|member| passes_sampson(scene, member.point, image));
            let Some(own) = Fitted::new(clean.collect(), random) else { continue };
            let index =
                planes.iter_mut().position(|earlier| earlier.absorb(&own, random)).unwrap_or_else(|| {
                    planes.push(own);
                    planes.len() - 1
                });
            for member in members {
                owners[member.point] = Some(index);
                settled[member.point] = member.chi_squared(&planes[index].flat) < INLIER_CHI_SQUARED;
            }
        }
    }
    let mut groups: Vec<_> =
        planes.iter().map(|plane| Group { flat: plane.flat, members: Vec::new() }).collect();
    for (point, owner) in owners.into_iter().enumerate() {
        if let Some(owner) = owner {
            groups[owner].members.push((point, settings.threshold));
        }
    }
    Ok(groups)
}

/// The points that an image sees, at the depths of its map if it has one, and the tolerance of those.
fn back_project<'a>(
    scene: &Scene,
    image: u32,
    seen: &[(usize, &'a Estimate)],
    map: Option<&Depths>,
) -> Option<(Vec<Placed<'a>>, f64)> {
    let (image, camera, pose) = scene.view(image)?;
    let local = |estimate: &Estimate| pose * estimate.position.push(1.0);
    let typical = median(seen.iter().map(|(_, estimate)| local(estimate).z.abs()))?;
    let Some(map) = map else {
        let noise = median(seen.iter().map(|(_, estimate)| estimate.covariance.trace().sqrt()))?;
        let placed = seen.iter().map(|&(_, estimate)| (estimate, local(estimate)));
        return Some((placed.collect(), f64::max(TRIANGULATED_TOLERANCE * typical, 2.0 * noise)));
    };
    let ahead: Vec<_> = seen.iter().filter(|(_, estimate)| local(estimate).z > 0.0).collect();
    let depths: Vec<_> = ahead.iter().map(|&&(keypoint, estimate)| (keypoint, local(estimate).z)).collect();
    let placed = ahead.iter().zip(map.aligned(&depths)).filter_map(|(&&(keypoint, estimate), depth)| {
        let ray = camera.ray(&image.keypoints.get(keypoint)?.pixel.into()).filter(|ray| ray.z > 0.0)?;
        Some((estimate, ray * (depth? / ray.z)))
    });
    Some((placed.collect(), MONOCULAR_TOLERANCE * typical))
}

/// The plane with the most points within `tolerance`, unless they are too few.
fn largest_group(points: &[Placed], tolerance: f64, random: &mut ChaCha8Rng) -> Option<LocalPlane> {
    let mut sample: Vec<_> = points.iter().map(|&(_, place)| place).collect();
    subsample(&mut sample, SAMPLE_SIZE, random);
    let score =
        |flat: &LocalPlane, point: &Vector3<f64>| (1.0 - (flat.distance(point) / tolerance).powi(2)).max(0.0);
    let flat = ransac(&sample, RANSAC_TRIALS, random, LocalPlane::through, score)?;
    (points.iter().filter(|(_, place)| score(&flat, place) > 0.0).count() >= LEAST_POINTS).then_some(flat)
}

/// The plane of a group's triangulated points, with its inliers.
struct Fitted<'a> {
    flat: LocalPlane,
    inliers: Vec<&'a Estimate>,
}

impl<'a> Fitted<'a> {
    /// `None` if the inliers are too few.
    fn new(mut points: Vec<&'a Estimate>, random: &mut ChaCha8Rng) -> Option<Self> {
        let mut sample = points.clone();
        subsample(&mut sample, SAMPLE_SIZE, random);
        let flat = fit::dominant(&sample, RANSAC_TRIALS, random)?;
        points.retain(|point| point.chi_squared(&flat) < INLIER_CHI_SQUARED);
        if points.len() < LEAST_POINTS {
            return None;
        }
        Some(Self { flat: fit::step(&flat, points.iter().copied())?.0, inliers: points })
    }

    /// Takes in the same wall as another image found it: if one plane fits both nearly as well as two.
    fn absorb(&mut self, other: &Self, random: &mut ChaCha8Rng) -> bool {
        /// Chi-squared with a plane's three degrees of freedom exceeds this once in a thousand times.
        const CHANCE: f64 = 16.3;
        const MOST_KEPT: usize = 10_000;
        let is_near = |point: &&Estimate| point.chi_squared(&self.flat) < INLIER_CHI_SQUARED;
        if other.inliers.iter().take(LEAST_POINTS).copied().filter(is_near).count() < LEAST_POINTS / 2 {
            return false;
        }
        let Some((joint, _)) = fit::step(&self.flat, self.inliers.iter().chain(&other.inliers).copied())
        else {
            return false;
        };
        let suits = |part: &Self| {
            let cost =
                |flat: &LocalPlane| part.inliers.iter().map(|point| point.chi_squared(flat)).sum::<f64>();
            cost(&joint) <= 2.0 * cost(&part.flat) + CHANCE
        };
        let is_same = suits(self) && suits(other);
        if is_same {
            self.flat = joint;
            self.inliers.extend(&other.inliers);
            subsample(&mut self.inliers, MOST_KEPT, random);
        }
        is_same
    }
}

/// Whether the point's observation in `image` agrees with that in each other image.
fn passes_sampson(scene: &Scene, point: usize, image: u32) -> bool {
    let views = scene.pinhole_views(&scene.model.points[point].track);
    views.iter().find(|seen| seen.image == image).is_some_and(|own| {
        // Cameras with one centre have no epipolar geometry to fail: their error is NaN.
        !views.iter().any(|other| other.image != image && sampson_error(own, other) >= MOST_SAMPSON_ERROR)
    })
}

/// The first-order distance, in pixels, from a match to the nearest one that meets the epipolar constraint.
fn sampson_error(first: &PinholeView, second: &PinholeView) -> f64 {
    let left = |camera: &Matrix3x4<f64>| camera.fixed_columns::<3>(0).into_owned();
    let Some(inverse) = left(&first.camera).try_inverse() else { return f64::INFINITY };
    let epipole = second.camera * (-inverse * first.camera.column(3)).push(1.0);
    let fundamental = epipole.cross_matrix() * left(&second.camera) * inverse;
    let (x, y) = (first.pixel.to_homogeneous(), second.pixel.to_homogeneous());
    let (line, back) = (fundamental * x, fundamental.tr_mul(&y));
    y.dot(&line).abs() / line.xy().norm().hypot(back.xy().norm())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rectified_stereo_shares_a_vertical_miss_between_its_images() {
        let seen = |shift: f64, pixel: [f64; 2]| {
            let camera = Matrix3x4::new(500.0, 0.0, 0.0, shift, 0.0, 500.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0);
            PinholeView { image: 0, camera, pixel: pixel.into() }
        };
        let error = sampson_error(&seen(70.0, [40.0, 10.0]), &seen(-500.0, [-25.0, 13.0]));
        assert!((error - 3.0 / 2f64.sqrt()).abs() < 1e-12);
    }
}
