//! What a rig offers besides the optimum.

use planetri::nalgebra::{Matrix3, Matrix3x4, Point2, Point3, Vector2, Vector3, Vector4};
use planetri::{CriticalKind, Method, Observation, Options, Rig, Solver, Strategy, ed_degree};

use crate::scenes::{Kind, Scene, Scenes, project};

fn solve(scene: &Scene) -> planetri::Triangulation {
    scene.rig().triangulate(&scene.track, &Options::default()).unwrap()
}

#[test]
fn the_homography_carries_any_view_to_any_other() {
    let scene = Scenes::new(1).draw(Kind::Georeferenced, 4, 0.0);
    for (from, to) in [(0, 1), (3, 1), (2, 2)] {
        let image = scene.rig().homography(from, to).unwrap() * scene.track[from].pixel.to_homogeneous();
        assert!((image.xy() / image.z - scene.track[to].pixel.coords).norm() < 1e-5);
    }
}

#[test]
fn corrected_points_are_consistent_and_noisy_ones_are_not() {
    let scene = Scenes::new(2).draw(Kind::Georeferenced, 3, 2.0);
    let (rig, found) = (scene.rig(), solve(&scene));
    let corrected: Vec<_> = (0..3).map(|view| rig.cameras().corrected(&found, view).unwrap()).collect();
    let errors = || corrected.iter().zip(&scene.track).map(|(pixel, seen)| (pixel - seen.pixel).norm());
    assert!((errors().map(|error| error * error).sum::<f64>() - found.cost).abs() < 1e-9);
    assert!((errors().fold(0.0, f64::max) - found.max_error).abs() < 1e-9);
    assert!(rig.is_consistent(&rig.cameras().full_track(&corrected).unwrap(), 1e-9).unwrap());
    assert!(!rig.is_consistent(&scene.track, 0.99 * found.max_error).unwrap());
}

#[test]
fn a_track_may_see_any_cameras_in_any_order() {
    let scene = Scenes::new(3).draw(Kind::Handheld, 9, 1.0);
    let track = [7, 2, 4].map(|view| scene.track[view]);
    let of_all = scene.rig().triangulate(&track, &Options::default()).unwrap();
    let own = Scene {
        cameras: [2, 4, 7].map(|view| scene.cameras[view]).into(),
        track: (0..).zip([2, 4, 7]).map(|(i, view)| Observation::new(i, scene.track[view].pixel)).collect(),
        ..scene
    };
    assert!((of_all.point - solve(&own).point).norm() < 1e-12);
}

#[test]
fn units_and_origins_do_not_matter() {
    let mut random = Scenes::new(4);
    for noise in [1.0, 400.0].repeat(10) {
        let scene = random.draw(Kind::Handheld, 3, noise);
        let plain = solve(&scene);
        for (scale, shift) in [(1e-6, 0.0), (1e9, 0.0), (1.0, 6e6), (1e3, 6e9)] {
            let moved = solve(&scene.clone().moved(scale, Vector3::repeat(shift)));
            assert!(((moved.point - Vector3::repeat(shift)) / scale - plain.point).norm() < 1e-6);
            assert!(moved.global && moved.in_front == plain.in_front);
        }
        for (pixel, factor) in [(1e-3, -1e-120), (1e4, 1e120)] {
            let mut scaled = Scene { plane: scene.plane * factor, ..scene.clone() };
            let zoom = Matrix3::from_diagonal(&Vector3::new(pixel, pixel, 1.0));
            scaled.cameras.iter_mut().for_each(|camera| *camera = zoom * *camera * factor);
            scaled.track.iter_mut().for_each(|seen| seen.pixel *= pixel);
            let found = solve(&scaled);
            assert!((found.point - plain.point).norm() < 1e-9 && found.in_front == plain.in_front);
            assert!((found.cost / (pixel * pixel * plain.cost) - 1.0).abs() < 1e-9);
        }
    }
}

#[test]
fn a_point_behind_a_camera_is_flagged() {
    let mut random = Scenes::new(5);
    let mut scene = random.draw(Kind::Rectified, 2, 0.0);
    assert!(solve(&scene).in_front);
    let behind = Point3::new(0.3, 0.2, -4.0);
    (scene.plane, scene.track) =
        (Vector4::new(0.0, 0.0, 1.0, 4.0), random.observe(&scene.cameras, &behind, 0.0));
    let found = solve(&scene);
    assert!(!found.in_front && (found.point - behind).norm() < 1e-12);
}

#[test]
fn affine_cameras_work() {
    let cameras = [
        Matrix3x4::new(9.0, 0.0, 1.0, 3.0, 0.0, 9.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
        Matrix3x4::new(8.0, 1.0, -4.0, 0.0, 0.0, 9.0, 2.0, 5.0, 0.0, 0.0, 0.0, 1.0),
    ];
    let truth = Point3::new(1.0, 2.0, 3.0);
    let rig = Rig::new(&cameras, Vector4::new(1.0, 1.0, 1.0, -6.0)).unwrap();
    let track = rig.cameras().full_track(&cameras.map(|camera| project(&camera, &truth))).unwrap();
    for method in crate::METHODS {
        for strategy in [Strategy::Constrained, Strategy::Unconstrained] {
            let found =
                rig.triangulate(&track, &Options::default().method(method).strategy(strategy)).unwrap();
            assert!((found.point - truth).norm() < 1e-12 && found.global, "{method:?}, {strategy:?}");
        }
    }
}

#[test]
fn hybrid_leaves_the_plane_above_the_threshold() {
    let mut random = Scenes::new(6);
    let mut scene = random.draw(Kind::Rectified, 3, 0.0);
    let off_plane = scene.truth - scene.plane.xyz().normalize();
    scene.track = random.observe(&scene.cameras, &off_plane, 0.0);
    let miss = solve(&scene).max_error;
    assert!(miss > Options::DEFAULT_THRESHOLD);
    let hybrid = Options::default().strategy(Strategy::Hybrid);
    let free = scene.rig().triangulate(&scene.track, &hybrid).unwrap();
    assert!(!free.on_plane && (free.point - off_plane).norm() < 1e-10);
    assert_eq!(scene.rig().triangulate(&scene.track, &hybrid.threshold(miss)), Ok(solve(&scene)));
}

#[test]
fn a_batch_gives_the_single_answers_in_order() {
    let mut random = Scenes::new(7);
    let scene = random.draw(Kind::Handheld, 3, 1.0);
    let mut tracks: Vec<_> =
        (0..200).map(|i| random.observe(&scene.cameras, &scene.truth, 5.0 * i as f64)).collect();
    tracks[17].truncate(1);
    let (rig, options) = (scene.rig(), Options::default());
    let singly: Vec<_> = tracks.iter().map(|track| rig.triangulate(track, &options)).collect();
    assert_eq!(singly.iter().filter(|answer| answer.is_err()).count(), 1);
    assert_eq!(rig.triangulate_batch(&tracks, &options), singly);
    let singly: Vec<_> = tracks.iter().map(|track| rig.cameras().triangulate(track, Method::Auto)).collect();
    assert_eq!(rig.cameras().triangulate_batch(&tracks, Method::Auto), singly);
}

#[test]
fn ordinary_tracks_allocate_nothing() {
    let mut random = Scenes::new(8);
    for views in [2, 3, 200] {
        for noise in [0.0, 1.0].repeat(20) {
            let scene = random.draw(Kind::Handheld, views, noise);
            let rig = scene.rig();
            let counted = allocation_counter::measure(|| {
                let found = rig.triangulate(&scene.track, &Options::default()).unwrap();
                assert_eq!((found.solver, found.global), (Solver::Newton, true));
            });
            assert_eq!(counted.count_total, 0, "{views} views, {noise} px");
        }
    }
}

#[test]
fn two_equal_minima_are_both_listed() {
    // The second camera looks along the first one's x axis, and everything is symmetric in y.
    let second = Matrix3x4::new(0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0);
    let rig = Rig::new(&[Matrix3x4::identity(), second], Vector4::new(0.0, 0.0, 1.0, -1.0)).unwrap();
    let track = rig.cameras().full_track(&[Point2::origin(); 2]).unwrap();
    for method in crate::METHODS {
        // The cost is x² + y² + (1 + y²) / x².
        let points = rig.critical_points(&track, method).unwrap();
        assert_eq!(points.len(), 2, "{method:?}");
        for point in &points {
            assert_eq!(point.kind, CriticalKind::Minimum);
            assert!((point.triangulation.point.coords.xy().abs() - Vector2::x()).norm() < 1e-12);
        }
        let found = rig.triangulate(&track, &Options::default().method(method)).unwrap();
        assert!((found.cost - 2.0).abs() < 1e-12, "{method:?}");
    }
}

#[test]
fn monodromy_counts_what_the_rig_has() {
    let mut random = Scenes::new(9);
    for (kind, views, count) in
        [(Kind::Gaussian, 2, 8), (Kind::Gaussian, 5, ed_degree(5)), (Kind::Rectified, 2, 1)]
    {
        let scene = random.draw(kind, views, 1.0);
        assert_eq!(scene.rig().count_critical_points(&scene.track, 0), Ok(count), "{kind:?}");
    }
}
