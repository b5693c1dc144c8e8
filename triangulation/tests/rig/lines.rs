//! Lines: on scenes of every kind, no method is beaten by another or by brute force.

use planetri::nalgebra::{Matrix3x4, Point2, Point3, Vector3, Vector4};
use planetri::{
    Error, LineTriangulation, MAX_GB_LINE_VIEWS, MAX_HC_VIEWS, Method, Options, Rig, Segment, Solver,
    Strategy,
};

use crate::line_oracle::{COURSES, Course, LineScene};
use crate::scenes::{KINDS, Kind, Scenes};

/// A scene for each kind, course, number of views and level of noise.
fn scenes(seed: u64, courses: &[Course], views: &[usize], noises: &[f64]) -> Vec<(String, LineScene)> {
    let (mut random, mut scenes) = (Scenes::new(seed), Vec::new());
    for (kind, &course) in KINDS.iter().flat_map(|&kind| courses.iter().map(move |course| (kind, course))) {
        for (&views, &noise) in views.iter().flat_map(|views| noises.iter().map(move |noise| (views, noise)))
        {
            let name = format!("{kind:?}, {course:?}, {views} views, {noise} px");
            scenes.push((name, LineScene::draw(&mut random, kind, course, views, noise)));
        }
    }
    scenes
}

fn solve(scene: &LineScene, method: Method) -> Result<LineTriangulation, Error> {
    scene.scene.rig().triangulate_line(&scene.segments, &Options::default().method(method))
}

fn assert_lowest(name: &str, scene: &LineScene, found: &LineTriangulation, rival: f64) {
    // Map coordinates round a point by a nanometre, which shows in a cost computed from them.
    let rounding = 1e-12 * (1.0 + scene.truth[0].coords.norm());
    let slack = 1e-6 * found.cost + rounding * (1.0 + found.cost.sqrt());
    assert!(found.cost <= rival + slack, "{name}: {found:?} loses to {rival}");
    assert!((found.cost - scene.cost(&found.line)).abs() <= slack, "{name}: {found:?}");
}

#[test]
fn every_method_finds_and_proves_the_optimum() {
    let others = scenes(1, &[Course::Anywhere], &[2, 3, 4], &[0.0, 400.0]);
    for (name, scene) in scenes(1, &COURSES, &[2, 3], &[1.0]).into_iter().chain(others) {
        let methods = crate::METHODS
            .iter()
            .filter(|&&method| method != Method::Gb || scene.segments.len() <= MAX_GB_LINE_VIEWS);
        let answers: Vec<_> = methods.map(|&method| (method, solve(&scene, method).expect(&name))).collect();
        let lowest =
            answers.iter().map(|(_, found)| found.cost).fold(scene.lowest(answers[0].1.cost), f64::min);
        for (method, found) in &answers {
            assert!(found.global && found.on_plane, "{name}, {method:?}: {found:?}");
            assert!(*method != Method::Gb || found.solver == Solver::Gb, "{name}");
            assert_lowest(&name, &scene, found, lowest);
        }
    }
}

#[test]
fn continuation_reaches_its_limit() {
    let mut random = Scenes::new(2);
    for (kind, views) in [(Kind::Gaussian, 5), (Kind::Trolley, 6), (Kind::Handheld, MAX_HC_VIEWS)] {
        let scene = LineScene::draw(&mut random, kind, Course::Anywhere, views, 400.0);
        let found = solve(&scene, Method::Hc).unwrap();
        assert_eq!((found.solver, found.global), (Solver::Hc, true), "{kind:?}");
        assert_lowest(&format!("{kind:?}"), &scene, &found, scene.lowest(found.cost));
    }
}

#[test]
fn long_tracks_are_solved_and_with_ordinary_noise_proved() {
    let noisy = scenes(3, &[Course::Anywhere], &[20], &[400.0]);
    for (name, scene) in scenes(3, &[Course::Anywhere], &[20, 100], &[1.0]).into_iter().chain(noisy) {
        let found = solve(&scene, Method::Auto).expect(&name);
        assert!(found.global || name.starts_with("Gaussian") || name.ends_with("400 px"), "{name}");
        assert_lowest(&name, &scene, &found, scene.lowest(found.cost));
    }
}

#[test]
fn a_line_in_space_is_no_worse_than_the_truth_or_than_the_plane_allows() {
    for (name, scene) in scenes(4, &[Course::Anywhere], &[2, 3, 12], &[0.0, 1.0]) {
        if name.starts_with("Gaussian") || name.starts_with("Repeated, Anywhere, 2") {
            continue;
        }
        let found = scene.scene.rig().cameras().triangulate_line(&scene.segments).expect(&name);
        assert_eq!((found.on_plane, found.global), (false, scene.segments.len() == 2));
        let on_plane = solve(&scene, Method::Auto).unwrap().cost;
        assert_lowest(&name, &scene, &found, scene.cost(&scene.truth).min(on_plane));
    }
}

/// Rectified stereo before the wall `Z = 5`, where the second image is the first one moved by -0.2.
fn stereo(ends: [[[f64; 2]; 2]; 2], options: Options) -> Result<LineTriangulation, Error> {
    let mut right = Matrix3x4::identity();
    right.set_column(3, &-Vector3::x());
    let rig = Rig::new(&[Matrix3x4::identity(), right], Vector4::new(0.0, 0.0, 1.0, -5.0))?;
    rig.triangulate_line(&[0, 1].map(|view| Segment::new(view, ends[view].map(Point2::from))), &options)
}

fn assert_spans(found: &LineTriangulation, ends: [[f64; 3]; 2]) {
    let is_near =
        |(found, expected): (&Point3<f64>, [f64; 3])| (found - Point3::from(expected)).norm() < 1e-9;
    assert!(found.line.iter().zip(ends).all(is_near) && found.global, "{found:?}");
}

#[test]
fn the_answer_spans_what_was_seen_in_the_first_segments_direction() {
    for options in crate::METHODS.map(|method| Options::default().method(method)) {
        let epipolar = stereo([[[0.4, 0.0], [0.0, 0.0]], [[-0.4, 0.0], [-0.1, 0.0]]], options).unwrap();
        assert_spans(&epipolar, [[2.0, 0.0, 5.0], [-1.0, 0.0, 5.0]]);
        let apart = stereo([[[0.0, -1.0], [0.0, 1.0]], [[0.0, 1.0], [0.0, -1.0]]], options).unwrap();
        assert_spans(&apart, [[0.5, -5.0, 5.0], [0.5, 5.0, 5.0]]);
        assert!((apart.cost - 0.04).abs() < 1e-12 && (apart.max_error - 0.1).abs() < 1e-12 && apart.in_front);
    }
}

#[test]
fn an_optimum_at_right_angles_to_a_segment_is_found() {
    for options in crate::METHODS.map(|method| Options::default().method(method)) {
        let found = stereo([[[-0.1, 0.0], [0.1, 0.0]], [[-0.2, 1.0], [-0.2, 2.0]]], options).unwrap();
        assert_spans(&found, [[0.0, found.line[0].y, 5.0], [0.0, found.line[1].y, 5.0]]);
        assert!((found.cost - 0.02).abs() < 1e-12);
    }
}

#[test]
fn segments_without_length_are_points() {
    let found = stereo([[[0.0, 0.0]; 2], [[0.0, 0.2]; 2]], Options::default()).unwrap();
    assert!(
        found.global
            && found.cost < 1e-24
            && ((found.line[0] - found.line[1]).norm_squared() - 2.0).abs() < 1e-9
    );
    assert_eq!(stereo([[[0.2, 0.0]; 2], [[0.0, 0.0]; 2]], Options::default()), Err(Error::LineNotDetermined));
}

#[test]
fn the_hybrid_leaves_the_plane_above_the_threshold() {
    let nearer = [[[0.0, 0.0], [0.0, 1.0]], [[-0.5, 0.0], [-0.5, 1.0]]];
    let hybrid = |threshold| {
        stereo(nearer, Options::default().strategy(Strategy::Hybrid).threshold(threshold)).unwrap()
    };
    assert!(hybrid(0.2).on_plane && !hybrid(0.1).on_plane);
    assert_spans(&hybrid(0.1), [[0.0, 0.0, 2.0], [0.0, 2.0, 2.0]]);
}

#[test]
fn what_cannot_be_solved_says_why() {
    let in_space = Options::default().strategy(Strategy::Unconstrained);
    assert_eq!(stereo([[[0.0, 0.1], [1.0, 0.1]]; 2], in_space), Err(Error::EpipolarLine));
    assert_eq!(stereo([[[0.1, 0.0], [0.1, 1.0]]; 2], in_space), Err(Error::LineAtInfinity));
    assert_eq!(stereo([[[0.0, 0.0], [1e200, 0.0]]; 2], Options::default()), Err(Error::OutOfRange));
    let four = LineScene::draw(&mut Scenes::new(5), Kind::Handheld, Course::Anywhere, 4, 1.0);
    assert_eq!(solve(&four, Method::Gb), Err(Error::TooManyViews { solver: Solver::Gb, views: 4, limit: 3 }));
}
