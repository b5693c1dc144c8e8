//! The procedure of Hrubý and Shehu: groups from monocular depth, a plane for each, the hybrid rule.

use std::collections::HashMap;

use nalgebra::{Matrix3, Matrix3x4, Vector3};
use rand::rngs::ChaCha8Rng;

use super::cloud::Cloud;
use super::estimate::Estimate;
use super::flat::Flat;
use super::improve::Group;
use super::scene::{Scene, Sighting};
use super::statistics::{consensus, median, random_stream, thin};
use super::{Depths, Error, LEAST_POINTS, Settings};

/// In pixels. A match with a larger Sampson error has no say in its group's plane.
const MOST_SAMPSON_ERROR: f64 = 2.0;
/// RANSAC's thresholds, as shares of the image's median depth. The paper gives none.
const MONOCULAR_TOLERANCE: f64 = 0.02;
const TRIANGULATED_TOLERANCE: f64 = 0.005;
const MOST_GROUPS_PER_IMAGE: usize = 32;

/// A point, and where one image's depths put it.
type Placed<'a> = (&'a Estimate, Vector3<f64>);

/// Takes the images in turn. Each groups the points that no earlier one has grouped.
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
    let (turns, tolerance): (Vec<_>, _) = match maps {
        [] => (scene.model.images.iter().map(|image| (image.id, None)).collect(), TRIANGULATED_TOLERANCE),
        _ => (maps.iter().map(|map| (map.image, Some(map))).collect(), MONOCULAR_TOLERANCE),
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
    let (mut groups, mut grouped) = (Vec::<Group>::new(), vec![false; scene.model.points.len()]);
    for (image, map) in turns {
        stage.tick();
        let seen = seen_in.remove(&image).unwrap_or_default();
        let Some((mut open, depth)) = back_project(scene, image, &seen, map) else { continue };
        open.retain(|(estimate, _)| !grouped[estimate.point]);
        let random = &mut random_stream(settings.seed, image.into());
        for _ in 0..MOST_GROUPS_PER_IMAGE {
            let places: Vec<_> = open.iter().map(|&(_, place)| place).collect();
            let Some((rough, _)) = ransac(&places, tolerance * depth, random) else { break };
            let on_rough = |(_, place): &mut Placed| rough.distance(place).abs() < tolerance * depth;
            let members: Vec<_> = open.extract_if(.., on_rough).map(|(estimate, _)| estimate).collect();

            let clean = members.iter().filter(|member| passes_sampson(scene, member.point, image));
            let clean: Vec<_> = clean.map(|member| member.position).collect();
            let Some((flat, inliers)) = ransac(&clean, TRIANGULATED_TOLERANCE * depth, random) else {
                continue;
            };
            let index = same_plane(&groups, &flat, &inliers).unwrap_or_else(|| {
                groups.push(Group { flat, members: Vec::new() });
                groups.len() - 1
            });
            for member in members {
                grouped[member.point] = true;
                groups[index].members.push((member.point, settings.threshold));
            }
        }
    }
    Ok(groups)
}

/// The points that an image sees, at the depths of its map if it has one, and their median depth.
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
        return Some((seen.iter().map(|&(_, estimate)| (estimate, local(estimate))).collect(), typical));
    };
    let ahead: Vec<_> = seen.iter().filter(|(_, estimate)| local(estimate).z > 0.0).collect();
    let depths: Vec<_> = ahead.iter().map(|&&(keypoint, estimate)| (keypoint, local(estimate).z)).collect();
    let placed = ahead.iter().zip(map.aligned(&depths)).filter_map(|(&&(keypoint, estimate), depth)| {
        let ray = camera.ray(&image.keypoints.get(keypoint)?.pixel.into()).filter(|ray| ray.z > 0.0)?;
        Some((estimate, ray * (depth? / ray.z)))
    });
    Some((placed.collect(), typical))
}

/// The plane with the most points within `tolerance`, fitted to those, and those. `None` if they are few.
fn ransac(
    points: &[Vector3<f64>],
    tolerance: f64,
    random: &mut ChaCha8Rng,
) -> Option<(Flat, Vec<Vector3<f64>>)> {
    const TRIALS: usize = 1000;
    const SCORED: usize = 400;
    let mut sample = points.to_vec();
    thin(&mut sample, SCORED, random);
    let score =
        |flat: &Flat, point: &Vector3<f64>| (1.0 - (flat.distance(point) / tolerance).powi(2)).max(0.0);
    let rough = consensus(&sample, TRIALS, random, Flat::through, score)?;
    let inliers: Vec<_> = points.iter().copied().filter(|point| score(&rough, point) > 0.0).collect();
    if inliers.len() < LEAST_POINTS {
        return None;
    }
    let centre = inliers.iter().sum::<Vector3<f64>>() / inliers.len() as f64;
    let scatter: Matrix3<f64> =
        inliers.iter().map(|point| (point - centre) * (point - centre).transpose()).sum();
    let axes = scatter.try_symmetric_eigen(f64::EPSILON, 100)?;
    Some((Flat::at(&centre, &axes.eigenvectors.column(axes.eigenvalues.imin()).into())?, inliers))
}

/// An earlier plane that fits the points nearly as well as their own: the same wall in another image.
fn same_plane(groups: &[Group], own: &Flat, points: &[Vector3<f64>]) -> Option<usize> {
    let limit = 2.0 * points.iter().map(|point| own.distance(point).powi(2)).sum::<f64>();
    groups.iter().position(|group| {
        let add =
            |sum: f64, point| Some(sum + group.flat.distance(point).powi(2)).filter(|&sum| sum <= limit);
        points.iter().try_fold(0.0, add).is_some()
    })
}

/// Whether the point's observation in `image` agrees with that in each other image.
fn passes_sampson(scene: &Scene, point: usize, image: u32) -> bool {
    let sightings = scene.sightings(&scene.model.points[point].track);
    sightings.iter().find(|seen| seen.image == image).is_some_and(|own| {
        // Cameras with one centre have no epipolar geometry to fail: their error is NaN.
        !sightings.iter().any(|other| other.image != image && sampson_error(own, other) >= MOST_SAMPSON_ERROR)
    })
}

/// The first-order distance, in pixels, from a match to the nearest one that meets the epipolar constraint.
fn sampson_error(first: &Sighting, second: &Sighting) -> f64 {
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
            Sighting { image: 0, camera, pixel: pixel.into() }
        };
        let error = sampson_error(&seen(70.0, [40.0, 10.0]), &seen(-500.0, [-25.0, 13.0]));
        assert!((error - 3.0 / 2f64.sqrt()).abs() < 1e-12);
    }
}
