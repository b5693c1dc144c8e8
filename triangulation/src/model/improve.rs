//! The whole job: group the points by plane, then triangulate each group on its plane.

use planetri_colmap::Model;
use rayon::prelude::*;

use super::cloud::Cloud;
use super::local_plane::LocalPlane;
use super::scene::{Scene, triangulate};
use super::{Error, Plane, Procedure, Settings, detect, known, paper};

/// What [`improve`] did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Each plane with the points that were moved onto it, by rising id. Known planes keep their order
    /// and equation. Others come largest first, with a unit normal.
    pub planes: Vec<Plane>,
    /// The typical standard deviation of an image coordinate, in pixels, without what neighbouring
    /// keypoints share and so comes from the cameras; `None` if no track shows it.
    pub noise: Option<f64>,
    /// The ids, rising, of the points that were listed for a plane or grouped with one but stayed: too
    /// far from it, behind a camera on it, or seen fewer than twice.
    pub refused: Vec<u64>,
    /// The ids, rising, of the images whose residuals come from a wrong pose or lens for more than a
    /// third. [`Procedure::Detect`] moves no point that mostly such images see.
    pub poor_images: Vec<u32>,
    /// Whether the residuals have outliers and were fitted by plain least squares. A bundle adjustment
    /// with a robust loss then usually gains more than planes do, and should come first.
    pub lacks_robust_adjustment: bool,
}

/// Moves the points that lie on planes to their optimum on those planes, and sets their
/// [`error`](planetri_colmap::Point::error). Nothing else in the model changes.
///
/// # Errors
/// A threshold, a known plane or depths that do not suit the model, which is then left as it was.
pub fn improve(model: &mut Model, settings: &Settings) -> Result<Outcome, Error> {
    if settings.threshold.is_nan() || settings.threshold < 0.0 {
        return Err(Error::InvalidThreshold { value: settings.threshold });
    }
    let scene = Scene::new(model);
    let cloud = Cloud::new(&scene, &settings.stage("measuring the noise", model.points.len()));
    let groups = match &settings.procedure {
        Procedure::Detect => detect::groups(&scene, &cloud, settings),
        Procedure::Known(planes) => known::groups(&scene, &cloud, planes, settings.threshold)?,
        Procedure::Paper(depths) => paper::groups(&scene, &cloud, depths, settings)?,
    };

    let stage = settings.stage("triangulating", groups.iter().map(|group| group.members.len()).sum());
    let constrain = |flat: &LocalPlane, &(index, limit): &(usize, f64)| {
        stage.tick();
        let track = &model.points[index].track;
        let found =
            triangulate(&scene.pinhole_views(track), Some(flat)).filter(|found| found.max_error <= limit)?;
        Some((found.point.coords, scene.mean_error(track, &found.point.coords)?))
    };
    let moves: Vec<Vec<_>> = groups
        .par_iter()
        .map(|group| group.members.par_iter().map(|member| constrain(&group.flat, member)).collect())
        .collect();

    let origin = scene.origin;
    let (mut planes, mut refused) = (Vec::new(), Vec::new());
    for (group, moves) in groups.iter().zip(moves) {
        let mut plane = Plane::new(group.flat.to_world(&origin), Vec::new());
        for (&(index, _), found) in group.members.iter().zip(moves) {
            let point = &mut model.points[index];
            let Some((position, error)) = found else {
                refused.push(point.id);
                continue;
            };
            (point.position, point.error) = ((position + origin).into(), error);
            plane.points.push(point.id);
        }
        plane.points.sort_unstable();
        planes.push(plane);
    }
    if let Procedure::Known(given) = &settings.procedure {
        planes.iter_mut().zip(given).for_each(|(plane, given)| plane.equation = given.equation);
    } else {
        planes.retain(|plane| !plane.points.is_empty());
        planes.sort_by_key(|plane| std::cmp::Reverse(plane.points.len()));
    }
    refused.sort_unstable();
    let Cloud { noise, poor_images, lacks_robust_adjustment, .. } = cloud;
    Ok(Outcome { planes, noise, refused, poor_images, lacks_robust_adjustment })
}
