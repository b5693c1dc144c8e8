//! Every fault has its own error, and no input gives a panic or a number that is not finite.

use planetri::nalgebra::{Matrix3x4, Point2, Vector3, Vector4};
use planetri::{
    Error, MAX_GB_VIEWS, MAX_HC_VIEWS, Method, Observation, Options, Rig, Segment, Solver, Strategy,
};
use proptest::prelude::{Strategy as _, prop, prop_assert, prop_oneof, proptest};
use proptest::test_runner::{Config, RngSeed};

use crate::METHODS;
use crate::scenes::{Kind, Scene, Scenes};

fn scene() -> Scene {
    Scenes::new(1).draw(Kind::Handheld, 3, 1.0)
}

fn error_after(change: impl Fn(&mut Scene)) -> Error {
    let mut scene = scene();
    change(&mut scene);
    let rig = Rig::new(&scene.cameras, scene.plane);
    rig.and_then(|rig| rig.triangulate(&scene.track, &Options::default())).unwrap_err()
}

fn centre(camera: &Matrix3x4<f64>) -> Vector3<f64> {
    -camera.fixed_columns::<3>(0).into_owned().try_inverse().unwrap() * camera.column(3)
}

#[test]
fn numbers_that_are_not_finite_are_located() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(error_after(|s| s.cameras[1].m23 = bad), Error::CameraNotFinite { view: 1 });
        assert_eq!(error_after(|s| s.plane.w = bad), Error::PlaneNotFinite);
        assert_eq!(error_after(|s| s.track[2].pixel.y = bad), Error::ObservationNotFinite { index: 2 });
    }
}

#[test]
fn a_camera_of_low_rank_is_refused() {
    assert_eq!(error_after(|s| s.cameras[0].fill(0.0)), Error::CameraRank { view: 0 });
    let dependent = |s: &mut Scene| {
        let row = s.cameras[2].row(0) * 0.3 - s.cameras[2].row(1) * 0.7;
        s.cameras[2].set_row(2, &row);
    };
    assert_eq!(error_after(dependent), Error::CameraRank { view: 2 });
}

#[test]
fn a_useless_plane_is_refused() {
    assert_eq!(error_after(|s| s.plane = Vector4::zeros()), Error::ZeroPlane);
    assert_eq!(error_after(|s| s.plane = Vector4::w()), Error::PlaneAtInfinity);
    for (view, shift) in [(0, 0.0), (2, 0.0), (1, 5e6)] {
        let through_centre = |s: &mut Scene| {
            *s = s.clone().moved(1.0, Vector3::repeat(shift));
            s.plane.w = -s.plane.xyz().dot(&centre(&s.cameras[view]));
        };
        assert_eq!(error_after(through_centre), Error::CentreOnPlane { view });
    }
}

#[test]
fn wrong_counts_are_refused() {
    assert_eq!(error_after(|s| s.cameras.truncate(1)), Error::TooFewViews { views: 1 });
    assert_eq!(error_after(|s| s.track.clear()), Error::TooFewViews { views: 0 });
    assert_eq!(error_after(|s| s.track[1].view = 3), Error::UnknownView { view: 3, cameras: 3 });
    let rig = scene().rig();
    assert_eq!(rig.homography(0, 3), Err(Error::UnknownView { view: 3, cameras: 3 }));
    let mismatch = Error::CountMismatch { cameras: 3, observations: 2 };
    assert_eq!(rig.cameras().full_track(&[Point2::origin(); 2]), Err(mismatch));
    let negative = Options::default().threshold(-1.0);
    assert_eq!(rig.triangulate(&scene().track, &negative), Err(Error::InvalidThreshold { value: -1.0 }));
}

#[test]
fn a_method_does_not_fall_back_past_its_limit() {
    for (method, solver, limit) in
        [(Method::Gb, Solver::Gb, MAX_GB_VIEWS), (Method::Hc, Solver::Hc, MAX_HC_VIEWS)]
    {
        let scene = Scenes::new(2).draw(Kind::Handheld, limit + 1, 1.0);
        let answer = scene.rig().triangulate(&scene.track, &Options::default().method(method));
        assert_eq!(answer, Err(Error::TooManyViews { solver, views: limit + 1, limit }));
    }
}

#[test]
fn without_a_baseline_only_the_plane_gives_the_depth() {
    for kind in [Kind::Handheld, Kind::Georeferenced] {
        let mut random = Scenes::new(3);
        let mut scene = random.draw(kind, 2, 0.0);
        let turned = -scene.cameras[1].fixed_columns::<3>(0) * centre(&scene.cameras[0]);
        scene.cameras[1].set_column(3, &turned);
        scene.cameras.push(scene.cameras[0] * -2.0);
        scene.track = random.observe(&scene.cameras, &scene.truth, 0.0);
        for options in METHODS.map(|method| Options::default().method(method)) {
            let solve = |strategy| scene.rig().triangulate(&scene.track, &options.strategy(strategy));
            assert!((solve(Strategy::Constrained).unwrap().point - scene.truth).norm() < 1e-7);
            assert_eq!(solve(Strategy::Unconstrained), Err(Error::NoBaseline));
        }
    }
}

#[test]
fn rays_that_fix_no_point_are_refused() {
    let twice = |x, y| [0, 1].map(|view| Observation::new(view, Point2::new(x, y)));
    let rig = |kind| Scenes::new(4).draw(kind, 2, 0.0).rig();
    for method in METHODS {
        let in_space = |kind, track: [_; 2]| rig(kind).cameras().triangulate(&track, method);
        assert_eq!(in_space(Kind::Forward, twice(640.0, 480.0)), Err(Error::NoParallax));
        assert_eq!(in_space(Kind::Rectified, twice(700.0, 300.0)), Err(Error::PointAtInfinity));
        let cameras = rig(Kind::Rectified).cameras().clone();
        let floor = Rig::from_cameras(cameras, Vector4::new(0.0, 1.0, 0.0, -1.5)).unwrap();
        let on_horizon = floor.triangulate(&twice(700.0, 480.0), &Options::default().method(method));
        assert_eq!(on_horizon, Err(Error::PointAtInfinity));
    }
}

/// Small integers, which make for degenerate rigs, and now and then a number of any size.
fn awkward_numbers(count: usize) -> impl proptest::strategy::Strategy<Value = Vec<f64>> {
    let number = prop_oneof![
        60 => (-2..=2).prop_map(f64::from),
        1 => (-300..=300).prop_map(|exponent| 10f64.powi(exponent)),
    ];
    prop::collection::vec(number, count)
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn any_numbers_give_a_finite_point_or_an_error(
        views in 2..=4usize,
        numbers in awkward_numbers(60),
    ) {
        let cameras: Vec<_> = numbers.chunks(12).take(views).map(Matrix3x4::from_row_slice).collect();
        let pixels: Vec<_> = numbers[52..].chunks(2).take(views).map(Point2::from_slice).collect();
        let Ok(rig) = Rig::new(&cameras, Vector4::from_row_slice(&numbers[48..52])) else { return Ok(()) };
        let track = rig.cameras().full_track(&pixels).unwrap();
        for strategy in [Strategy::Constrained, Strategy::Unconstrained] {
            let solve = |method| rig.triangulate(&track, &Options::default().method(method).strategy(strategy));
            let answers: Vec<_> = METHODS.into_iter().flat_map(solve).collect();
            for found in &answers {
                prop_assert!(found.point.iter().chain([&found.cost, &found.max_error]).all(|x| x.is_finite()));
                let beaten = answers.iter().any(|other| other.cost < found.cost * (1.0 - 1e-6) - 1e-20);
                prop_assert!(!(found.global && beaten), "{answers:?}");
            }
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn any_numbers_give_a_finite_line_or_an_error(views in 2..=3usize, numbers in awkward_numbers(52)) {
        let cameras: Vec<_> = numbers.chunks(12).take(views).map(Matrix3x4::from_row_slice).collect();
        let Ok(rig) = Rig::new(&cameras, Vector4::from_row_slice(&numbers[36..40])) else { return Ok(()) };
        let segment = |(view, ends): (usize, &[f64])| Segment::new(view, [&ends[..2], &ends[2..]].map(Point2::from_slice));
        let segments: Vec<_> = numbers[40..].chunks(4).take(views).enumerate().map(segment).collect();
        let solve = |method| rig.triangulate_line(&segments, &Options::default().method(method));
        // With debug assertions, the three-view solver takes seconds over a degenerate rig.
        let methods = [Method::Auto, Method::Hc].into_iter().chain((views == 2).then_some(Method::Gb));
        let answers: Vec<_> = methods.flat_map(solve).collect();
        for found in answers.iter().chain(&rig.cameras().triangulate_line(&segments)) {
            let ends = found.line.iter().flat_map(|end| end.iter());
            prop_assert!(ends.chain([&found.cost, &found.max_error]).all(|x| x.is_finite()));
            let beaten = answers.iter().any(|other| other.cost < found.cost * (1.0 - 1e-6) - 1e-20);
            prop_assert!(!(found.on_plane && found.global && beaten), "{answers:?}");
        }
    }
}
