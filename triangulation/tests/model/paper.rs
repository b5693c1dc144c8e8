use planetri::model::{DepthKind, Depths, Error, Procedure, Settings, excerpt, improve};
use planetri::nalgebra::Vector3;

use crate::world::World;
use crate::{moved, room};

impl World {
    /// The true depth at each keypoint of the image with this index.
    pub fn depths(&self, image: usize) -> impl Iterator<Item = f32> {
        let pose = self.model.poses()[image];
        let truths = self.model.images[image]
            .keypoints
            .iter()
            .map(|keypoint| self.truth[keypoint.point as usize - 1].0);
        truths.map(move |truth| pose.transform_point(&truth.into()).z as f32)
    }

    fn maps(&self, value: impl Fn(f32) -> f32, kind: Option<DepthKind>) -> Procedure {
        let map =
            |image: usize| Depths::new(image as u32 + 1, self.depths(image).map(&value).collect(), kind);
        Procedure::Paper((0..self.model.images.len()).map(map).collect())
    }
}

/// A slanted wall seen by two images, and `extra` points this far in front of it.
fn wall(count: usize, extra: usize, gap: f64) -> World {
    let mut world = World::new(0);
    world.noise = 0.1;
    world.add_images(Vector3::zeros(), 2);
    let sides = [Vector3::new(2.0, 1.0, 0.0), Vector3::new(0.0, 0.0, 2.0)];
    world.add_plane(Vector3::new(-1.0, 0.0, -1.0), sides, count);
    world.add_plane(Vector3::new(-1.0, -gap, -1.0), sides, extra);
    world.finish()
}

#[test]
fn depth_and_relative_inverse_depth_give_the_same_groups() {
    let world = room(0);
    let (model, outcome) = world.improved(world.maps(|z| 1000.0 * z, Some(DepthKind::Depth)));
    world.assert_planes_found(&outcome, 0.6);
    let on_walls = world.ids_on(Some(1)).into_iter().map(|id| id as usize - 1);
    let error = |i: usize| {
        [&model, &world.model].map(|m| (Vector3::from(m.points[i].position) - world.truth[i].0).norm())
    };
    let [after, before] = on_walls.map(error).fold([0.0; 2], |sum, e| [sum[0] + e[0], sum[1] + e[1]]);
    assert!(after < 0.5 * before, "{after} {before}");
    for maps in [world.maps(|z| z, None), world.maps(|z| 700.0 / z - 60.0, None)] {
        assert_eq!(world.improved(maps).1.planes[0].points, outcome.planes[0].points);
    }
}

#[test]
fn a_plane_needs_ten_matches_that_pass_the_sampson_filter() {
    for (count, spoilt, expected) in [(9, 0, 0), (10, 0, 10), (10, 1, 0), (11, 1, 11)] {
        let mut world = wall(count, 0, 0.0);
        // Across the epipolar line: about 2.8 px of Sampson error, and 2 px in each image.
        world.model.images[0].keypoints[..spoilt].iter_mut().for_each(|keypoint| keypoint.pixel[1] += 4.0);
        assert_eq!(moved(&world.improved(world.maps(|z| z, None)).1), expected, "{count} {spoilt}");
    }
}

#[test]
fn the_hybrid_rule_frees_points_that_miss_by_more_than_the_threshold() {
    for (gap, threshold, refused) in [(0.05, 5.0, 0), (0.4, 5.0, 5), (0.4, f64::INFINITY, 0), (0.05, 1.0, 5)]
    {
        let mut world = wall(100, 5, gap);
        // The depth map takes the extra points for part of the wall.
        let (eye, plane) = (world.model.poses()[1].inverse().translation.vector, world.planes[0]);
        for (truth, _) in &mut world.truth {
            *truth = eye + (*truth - eye) * (plane.dot(&eye.push(1.0)) / plane.xyz().dot(&(eye - *truth)));
        }
        let maps = Procedure::Paper(vec![Depths::new(2, world.depths(1).collect(), None)]);
        let outcome =
            improve(&mut world.model, &Settings::default().procedure(maps).threshold(threshold)).unwrap();
        assert_eq!((moved(&outcome), outcome.refused.len()), (105 - refused, refused), "{gap} {threshold}");
    }
}

#[test]
fn settings_that_do_not_suit_the_model_are_refused() {
    let mut model = wall(10, 0, 0.0).model;
    let short = Settings::default().procedure(Procedure::Paper(vec![Depths::new(2, vec![1.0], None)]));
    assert_eq!(improve(&mut model, &short), Err(Error::DepthMismatch { image: 2, keypoints: 1 }));
    let negative = Settings::default().threshold(-1.0);
    assert_eq!(improve(&mut model, &negative), Err(Error::InvalidThreshold { value: -1.0 }));
}

#[test]
fn an_excerpt_holds_the_points_that_all_its_images_see() {
    let world = room(1);
    let cut = excerpt(&world.model, &[5, 2]);
    let sees =
        |id: u64, image: u32| world.model.points[id as usize - 1].track.iter().any(|e| e.image == image);
    let shared = (1..=world.truth.len() as u64).filter(|&id| sees(id, 5) && sees(id, 2));
    assert!(cut.points.iter().map(|point| point.id).eq(shared));
    assert!(
        cut.points.len() > 100 && cut.points.iter().all(|point| point.track.len() == 2 && point.error < 1.5)
    );
    let folder = tempfile::tempdir().unwrap();
    cut.write(folder.path(), planetri::model::colmap::Encoding::Text).unwrap();
    assert_eq!(planetri::model::colmap::Model::read(folder.path()).unwrap(), cut);
}
