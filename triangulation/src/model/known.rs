//! Planes that the caller knows.

use std::collections::HashMap;

use super::cloud::Cloud;
use super::detect::assign;
use super::group::Group;
use super::local_plane::LocalPlane;
use super::patch::Patch;
use super::scene::Scene;
use super::{Error, Plane};

/// Up to this chi-squared, five standard deviations, a listed point is believed whatever its pixel error.
const CREDIBLE_CHI_SQUARED: f64 = 25.0;

/// A group for each plane, in order.
pub fn groups(scene: &Scene, cloud: &Cloud, planes: &[Plane], threshold: f64) -> Result<Vec<Group>, Error> {
    let group = |(index, plane): (usize, &Plane)| {
        let flat = LocalPlane::from_world(&plane.equation, &scene.origin)
            .ok_or(Error::NotAPlane { plane: index })?;
        Ok(Group { flat, members: Vec::new() })
    };
    let mut groups = planes.iter().enumerate().map(group).collect::<Result<Vec<_>, _>>()?;
    let listed = listed(scene, planes)?;

    let mut limits = vec![threshold; listed.len()];
    for estimate in &cloud.estimates {
        if listed[estimate.point]
            .is_some_and(|plane| estimate.chi_squared(&groups[plane].flat) < CREDIBLE_CHI_SQUARED)
        {
            limits[estimate.point] = f64::INFINITY;
        }
    }
    for (point, (plane, limit)) in listed.iter().zip(limits).enumerate() {
        if let Some(plane) = *plane {
            groups[plane].members.push((point, limit));
        }
    }

    let bare: Vec<usize> = (0..planes.len()).filter(|&plane| planes[plane].points.is_empty()).collect();
    let patches: Vec<_> = bare.iter().map(|&plane| Patch::whole(groups[plane].flat)).collect();
    // What a first round gives to one plane no longer counts against the planes that cross it.
    let owners = assign(cloud, &patches, &vec![None; cloud.estimates.len()]);
    for (estimate, owner) in cloud.estimates.iter().zip(assign(cloud, &patches, &owners)) {
        if let (Some(patch), None) = (owner, listed[estimate.point]) {
            groups[bare[patch]].members.push((estimate.point, f64::INFINITY));
        }
    }
    Ok(groups)
}

/// For each point of the model, the plane that lists it.
fn listed(scene: &Scene, planes: &[Plane]) -> Result<Vec<Option<usize>>, Error> {
    let points = &scene.model.points;
    let indices: HashMap<u64, usize> =
        points.iter().zip(0..).map(|(point, index)| (point.id, index)).collect();
    let mut listed = vec![None; points.len()];
    for (plane, given) in planes.iter().enumerate() {
        for &point in &given.points {
            let &index = indices.get(&point).ok_or(Error::UnknownPoint { plane, point })?;
            if let Some(first) = listed[index].replace(plane).filter(|&first| first != plane) {
                return Err(Error::SharedPoint { first, second: plane, point });
            }
        }
    }
    Ok(listed)
}
