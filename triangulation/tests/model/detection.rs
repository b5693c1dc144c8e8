use planetri::model::colmap::{Camera, CameraModel, Model, Point, TrackEntry};
use planetri::model::{Procedure, Settings, improve, reprojection_errors};
use planetri::nalgebra::Vector3;

use crate::world::World;
use crate::{furnish, moved, room};

/// An empty scene with images that look along +y at the origin.
fn stage(seed: u64) -> World {
    let mut world = World::new(seed);
    world.add_images(Vector3::zeros(), 3);
    world
}

fn add_wall(world: &mut World, corner: Vector3<f64>, side: f64, count: usize) {
    world.add_plane(corner, [Vector3::x() * side, Vector3::z() * side], count);
}

#[test]
fn a_room_has_its_five_planes_at_any_noise() {
    for (seed, noise) in [(0, 0.5), (1, 0.5), (2, 0.02), (3, 1.5), (4, 0.0)] {
        let mut world = World::new(seed);
        world.noise = noise;
        let world = furnish(world);
        let (model, outcome) = world.improved(Procedure::Detect);
        assert_eq!(outcome.planes.len(), 5, "seed {seed}");
        world.assert_planes_found(&outcome, 0.8);
        assert!((outcome.noise.unwrap() - noise).abs() < 0.05 * noise + 2e-4, "{outcome:?}");
        if noise > 0.0 {
            assert!(world.error_ratio(&model) < 0.6, "seed {seed}: {}", world.error_ratio(&model));
        }
    }
}

#[test]
fn listed_points_are_on_their_planes_and_all_else_is_untouched() {
    let world = room(5);
    let (mut model, outcome) = world.improved(Procedure::Detect);
    let errors = reprojection_errors(&model);
    assert!(moved(&outcome) > 1000);
    for plane in &outcome.planes {
        for index in plane.points.iter().map(|&id| id as usize - 1) {
            let (point, old) = (&mut model.points[index], &world.model.points[index]);
            assert!(plane.equation.dot(&Vector3::from(point.position).push(1.0)).abs() < 1e-12);
            assert!((point.error - errors[index].unwrap()).abs() < 1e-9);
            (point.position, point.error) = (old.position, old.error);
        }
    }
    assert_eq!(model, world.model);
}

#[test]
fn a_plane_is_refined_to_the_least_reprojection_error() {
    let mut world = stage(0);
    world.add_plane(
        Vector3::new(-1.5, -2.0, -1.0),
        [Vector3::new(3.0, 1.0, 0.0), Vector3::new(0.0, 5.0, 2.0)],
        200,
    );
    let world = world.finish();
    let found = world.improved(Procedure::Detect).1.planes.remove(0);
    let (camera, poses) = (&world.model.cameras[0], world.model.poses());
    let cost = |plane| {
        let model = world.improved(Procedure::Known(vec![plane])).0;
        let squares = |point: &Point, entry: &TrackEntry| {
            let image = entry.image as usize - 1;
            let pixel = model.images[image].keypoints[entry.keypoint as usize].pixel.into();
            let local = poses[image].transform_point(&point.position.into());
            camera.residual(&local.coords, &pixel).unwrap().norm_squared()
        };
        model
            .points
            .iter()
            .flat_map(|point| point.track.iter().map(|entry| squares(point, entry)))
            .sum::<f64>()
    };
    for (coefficient, step) in (0..4).flat_map(|i| [(i, 1e-4), (i, -1e-4)]) {
        let mut nearby = found.clone();
        nearby.equation[coefficient] += step;
        assert!(cost(nearby) > cost(found.clone()));
    }
}

#[test]
fn what_is_not_a_plane_is_not_harmed() {
    type Shape = fn(Vector3<f64>) -> Vector3<f64>;
    let shapes: [(&str, Shape); 4] = [
        ("fog", |u| u * 2.0),
        ("rough wall", |u| Vector3::new(2.0 * u.x, 0.12 * u.y, 2.0 * u.z)),
        ("column", |u| Vector3::new(1.0 + 0.5 * (3.0 * u.x).cos(), -0.5 * (3.0 * u.x).sin(), 2.0 * u.z)),
        ("wire", |u| Vector3::new(2.0 * u.x, u.x, 1.0)),
    ];
    for (name, shape) in shapes {
        let mut world = stage(7);
        world.add_free(1500, |u| shape(u) - Vector3::new(1.0, 0.0, 1.0));
        let world = world.finish();
        let (model, outcome) = world.improved(Procedure::Detect);
        let ratio = world.error_ratio(&model);
        assert!(ratio <= 1.005 && moved(&outcome) <= 75, "{name}: {ratio}, {} moved", moved(&outcome));
    }
}

#[test]
fn a_corrugated_wall_is_not_flattened() {
    let mut world = stage(7);
    world.add_free(1500, |u| Vector3::new(2.0 * u.x - 1.0, 0.04 * (40.0 * u.x).sin(), 2.0 * u.z - 1.0));
    let world = world.finish();
    // Its flanks are flat to within the noise, so points may go onto those.
    let (model, outcome) = world.improved(Procedure::Detect);
    assert!(world.error_ratio(&model) <= 1.005, "{} {outcome:?}", world.error_ratio(&model));
    assert!(outcome.planes.iter().all(|plane| plane.points.len() < 200));
}

#[test]
fn a_picture_on_a_wall_is_a_plane_of_its_own() {
    let mut world = stage(8);
    add_wall(&mut world, Vector3::new(-1.5, 0.0, -1.5), 3.0, 800);
    add_wall(&mut world, Vector3::new(0.0, -0.08, 0.0), 0.6, 120);
    let world = world.finish();
    let outcome = world.improved(Procedure::Detect).1;
    assert_eq!(outcome.planes.len(), 2);
    world.assert_planes_found(&outcome, 0.85);
}

#[test]
fn a_shallow_roof_is_two_planes_and_not_a_curve() {
    let mut world = stage(13);
    for side in [-1.0, 1.0] {
        world.add_plane(-Vector3::z(), [Vector3::new(side, 0.1, 0.0), Vector3::z() * 2.0], 700);
    }
    let world = world.finish();
    world.assert_planes_found(&world.improved(Procedure::Detect).1, 0.75);
}

#[test]
fn a_dozen_points_are_enough_and_nine_are_not() {
    for (count, expected) in [(12, 12), (9, 0)] {
        let mut world = stage(14);
        add_wall(&mut world, Vector3::zeros(), 1.0, count);
        assert_eq!(moved(&world.finish().improved(Procedure::Detect).1), expected);
    }
}

#[test]
fn a_flawed_calibration_does_not_hide_a_target_that_many_images_see() {
    let mut world = World::new(15);
    (world.noise, world.track_length) = (0.1, 24);
    for index in 0..24 {
        let (sin, cos) = (2.4 * f64::from(index)).sin_cos();
        world.add_image(Vector3::new(3.0 * cos, -4.0, 3.0 * sin), Vector3::zeros());
    }
    add_wall(&mut world, Vector3::new(-1.0, 0.0, -1.0), 2.0, 200);
    // Each image is warped a little, in a way that partly passes for relief.
    let poses = world.model.poses();
    for (image, pose) in world.model.images.iter_mut().zip(poses) {
        for keypoint in &mut image.keypoints {
            let truth = world.truth[keypoint.point as usize - 1].0;
            let relief = (pose.rotation * Vector3::y()).xy() * 0.3 * (5.0 * truth.x).sin();
            keypoint.pixel[0] += relief.x + 0.15 * (3.0 * truth.z + f64::from(image.id)).sin();
            keypoint.pixel[1] += relief.y;
        }
    }
    let world = world.finish();
    let (model, outcome) = world.improved(Procedure::Detect);
    world.assert_planes_found(&outcome, 0.95);
    assert!(world.error_ratio(&model) < 0.5);
}

#[test]
fn many_small_planes_are_all_found() {
    let mut world = stage(9);
    for tile in 0..24 {
        let corner =
            Vector3::new((tile % 6) as f64 * 0.7 - 2.1, world.uniform(), (tile / 6) as f64 * 0.7 - 1.4);
        let sides =
            [Vector3::new(0.5, world.uniform() - 0.5, 0.0), Vector3::new(0.0, world.uniform() - 0.5, 0.5)];
        world.add_plane(corner, sides, 60);
    }
    let world = world.finish();
    world.assert_planes_found(&world.improved(Procedure::Detect).1, 0.7);
}

#[test]
fn fisheyes_and_panoramas_are_improved_too() {
    for (model, params) in [
        (CameraModel::OpenCvFisheye, vec![900.0, 920.0, 800.0, 600.0, -0.03, 0.01, 0.0, 0.0]),
        (CameraModel::Equirectangular, vec![1600.0, 1200.0]),
    ] {
        let mut world = World::new(10);
        world.noise = 0.2;
        world.model.cameras[0] = Camera::new(1, model, [1600, 1200], params).unwrap();
        let world = furnish(world);
        let (improved, outcome) = world.improved(Procedure::Detect);
        world.assert_planes_found(&outcome, 0.8);
        assert!(world.error_ratio(&improved) < 0.6, "{model:?}");
    }
}

#[test]
fn place_and_unit_do_not_matter() {
    let world = room(11);
    let (expected, planes) = world.improved(Procedure::Detect);
    for (scale, shift) in
        [(1.0, Vector3::new(4.2e6, -5.7e6, 3.1e6)), (1e4, Vector3::zeros()), (1e-5, Vector3::zeros())]
    {
        let mut model = world.model.clone();
        for image in &mut model.images {
            let pose = image.pose.isometry();
            image.pose.translation = (pose.translation.vector * scale - pose.rotation * shift).into();
        }
        for point in &mut model.points {
            point.position = (Vector3::from(point.position) * scale + shift).into();
        }
        let outcome = improve(&mut model, &Settings::default()).unwrap();
        assert!(
            outcome
                .planes
                .iter()
                .map(|plane| &plane.points)
                .eq(planes.planes.iter().map(|plane| &plane.points))
        );
        for (point, expected) in model.points.iter().zip(&expected.points) {
            let back = (Vector3::from(point.position) - shift) / scale;
            assert!((back - Vector3::from(expected.position)).norm() < 1e-6);
        }
    }
}

#[test]
fn false_matches_neither_move_nor_hide_the_planes() {
    let mut world = room(16);
    for index in (0..world.truth.len()).step_by(20) {
        let entry = world.model.points[index].track[0];
        world.model.images[entry.image as usize - 1].keypoints[entry.keypoint as usize].pixel[1] += 40.0;
    }
    let outcome = world.improved(Procedure::Detect).1;
    world.assert_planes_found(&outcome, 0.8);
    assert!(outcome.planes.iter().flat_map(|plane| &plane.points).all(|id| id % 20 != 1));
}

#[test]
fn tracks_that_fix_no_point_are_left_alone() {
    let mut world = room(12);
    let points = &mut world.model.points;
    points[0].track.clear();
    points[1].track.truncate(1);
    points[2].track = vec![points[2].track[0]; 2];
    points[3].track.extend_from_within(..1);
    let (model, outcome) = world.improved(Procedure::Detect);
    assert_eq!(model.points[..3], world.model.points[..3]);
    assert!(outcome.planes.iter().any(|plane| plane.points.contains(&4)));

    for procedure in [Procedure::Detect, Procedure::Paper(Vec::new()), Procedure::Known(Vec::new())] {
        let outcome = improve(&mut Model::default(), &Settings::default().procedure(procedure)).unwrap();
        assert_eq!((outcome.planes, outcome.noise), (Vec::new(), None));
    }
}

/// A wall with `height` in standard deviations of its points, which two images see.
fn uneven_wall(height: impl Fn(&mut World, f64, f64) -> f64) -> World {
    let mut world = World::new(17);
    world.add_images(Vector3::zeros(), 2);
    for _ in 0..2000 {
        let (x, z) = (4.0 * world.uniform() - 2.0, 3.0 * world.uniform() - 1.5);
        let y = 0.009 * height(&mut world, x, z);
        world.add_point(Vector3::new(x, y, z), None);
    }
    world
}

/// Displaces the last image's keypoints smoothly across the epipolar lines, as a wrong lens does.
fn with_wrong_lens(mut world: World, pixels: f64) -> World {
    for keypoint in &mut world.model.images.last_mut().unwrap().keypoints {
        keypoint.pixel[1] += pixels * (keypoint.pixel[0] / 150.0).sin();
    }
    world.finish()
}

#[test]
fn poor_cameras_do_not_make_relief_pass_for_noise() {
    let rough = uneven_wall(|world, _, _| 2.0 * world.gaussian());
    let wavy = uneven_wall(|_, x, z| 4.0 * (14.0 * x).sin() * (14.0 * z + x).sin());
    for world in [rough, wavy].map(|world| with_wrong_lens(world, 2.0)) {
        let (model, outcome) = world.improved(Procedure::Detect);
        assert!((outcome.noise.unwrap() - 0.5).abs() < 0.08, "{:?}", outcome.noise);
        assert_eq!(outcome.poor_images, [1, 2]);
        assert!(world.error_ratio(&model) <= 1.005, "{}", world.error_ratio(&model));
    }
}

#[test]
fn no_height_of_relief_is_harmed() {
    for height in [0.9, 1.1, 1.3, 1.6, 2.5, 5.0] {
        let rough = uneven_wall(|world, _, _| height * world.gaussian());
        let wavy = uneven_wall(|_, x, z| 2.0 * height * (4.0 * x).sin() * (4.0 * z + x).sin());
        for world in [rough, wavy].map(World::finish) {
            let ratio = world.error_ratio(&world.improved(Procedure::Detect).0);

            assert!(ratio <= 1.01, "{height}: {ratio}");
        }
    }
}

#[test]
fn an_oblique_wall_with_unequal_features_gains_only_if_it_is_flat() {
    for (height, limit) in [(0.0, 0.6), (1.0, 1.005), (1.5, 1.005), (2.0, 1.005)] {
        let mut world = World::new(19);
        world.add_images(Vector3::zeros(), 2);
        for _ in 0..1500 {
            world.noise = 0.5 * (0.6 * world.gaussian()).exp();
            let (along, z) = (3.0 * world.uniform() - 1.5, 3.0 * world.uniform() - 1.5);
            let y = 1.7 * along / 2.0 + 0.009 * height * world.gaussian();
            world.add_point(Vector3::new(along / 2.0, y, z), None);
        }
        let world = world.finish();
        let ratio = world.error_ratio(&world.improved(Procedure::Detect).0);
        assert!(ratio <= limit, "{height}: {ratio}");
    }
}

#[test]
fn outliers_fitted_by_least_squares_are_noticed() {
    let lacks = |world: &World| world.improved(Procedure::Detect).1.lacks_robust_adjustment;
    let mut world = room(18);
    assert!(!lacks(&world), "Gaussian noise needs no robust loss");
    for index in (0..world.truth.len()).step_by(10) {
        let entry = world.model.points[index].track[0];
        world.model.images[entry.image as usize - 1].keypoints[entry.keypoint as usize].pixel[1] += 6.0;
    }
    assert!(!lacks(&world), "the points ignore the outliers, as under a robust loss");
    assert!(lacks(&world.finish()));
}
