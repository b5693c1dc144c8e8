//! On scenes of every kind, no method is beaten by another or by brute force.

use planetri::{MAX_HC_VIEWS, Method, Options, Solver, Triangulation};

use crate::oracle::{lowest_in_space, lowest_on_plane};
use crate::scenes::{KINDS, Kind, Scene, Scenes};

/// `repeats` scenes for each kind, number of views and level of noise.
fn scenes(seed: u64, views: &[usize], noises: &[f64], repeats: usize) -> Vec<(String, Scene)> {
    let (mut random, mut scenes) = (Scenes::new(seed), Vec::new());
    for (kind, &views) in KINDS.iter().flat_map(|&kind| views.iter().map(move |views| (kind, views))) {
        for (&noise, repeat) in noises.iter().flat_map(|noise| (0..repeats).map(move |i| (noise, i))) {
            let name = format!("{kind:?}, {views} views, {noise} px, repeat {repeat}");
            scenes.push((name, random.draw(kind, views, noise)));
        }
    }
    scenes
}

fn assert_lowest(name: &str, scene: &Scene, found: &Triangulation, rival: f64) {
    // Map coordinates round a point by a nanometre, which shows in a cost computed from them.
    let slack = 1e-6 * found.cost + 1e-12 * scene.truth.coords.norm();
    assert!(found.cost <= rival + slack, "{name}: {found:?} loses to {rival}");
    assert!((found.cost - scene.cost(&found.point)).abs() <= slack, "{name}: {found:?}");
}

#[test]
fn every_method_finds_the_optimum() {
    for (name, scene) in scenes(1, &[2, 3, 4], &[1.0, 400.0], 6) {
        let rig = scene.rig();
        let solve = |method| rig.triangulate(&scene.track, &Options::default().method(method)).expect(&name);
        let answers = crate::METHODS.map(solve);
        assert!(answers.iter().all(|found| found.global), "{name}: {answers:?}");
        let by_force = lowest_on_plane(&scene, answers[0].cost);
        let lowest = answers.iter().map(|found| found.cost).fold(by_force, f64::min);
        answers.iter().for_each(|found| assert_lowest(&name, &scene, found, lowest));
    }
}

#[test]
fn continuation_reaches_its_limit() {
    for (name, scene) in scenes(2, &[5, 8, MAX_HC_VIEWS], &[400.0], 1) {
        let options = Options::default().method(Method::Hc);
        let found = scene.rig().triangulate(&scene.track, &options).expect(&name);
        assert_eq!((found.solver, found.global), (Solver::Hc, true), "{name}");
        assert_lowest(&name, &scene, &found, lowest_on_plane(&scene, found.cost));
    }
}

#[test]
fn long_tracks_with_ordinary_noise_are_certified() {
    for (name, scene) in scenes(3, &[20, 200], &[0.0, 1.0], 2) {
        let found = scene.rig().triangulate(&scene.track, &Options::default()).expect(&name);
        if !name.starts_with("Gaussian") {
            assert_eq!((found.solver, found.global), (Solver::Newton, true), "{name}");
            assert_lowest(&name, &scene, &found, scene.cost(&scene.truth));
        }
    }
}

#[test]
fn past_the_limit_the_best_point_comes_without_a_claim() {
    let mut random = Scenes::new(4);
    for repeat in 0..30 {
        let scene = random.draw(Kind::Gaussian, MAX_HC_VIEWS + 1 + repeat, 0.0);
        let found = scene.rig().triangulate(&scene.track, &Options::default()).unwrap();
        assert!(!found.global);
        assert_lowest(&format!("repeat {repeat}"), &scene, &found, lowest_on_plane(&scene, found.cost));
    }
}

#[test]
fn the_optimum_in_space_is_found() {
    for (name, scene) in scenes(5, &[2, 3, 6], &[1.0, 400.0], 3) {
        if name.starts_with("Repeated, 2") {
            continue;
        }
        for method in [Method::Auto, Method::Gb] {
            let found = scene.rig().cameras().triangulate(&scene.track, method).expect(&name);
            assert!(!found.on_plane);
            if found.global || scene.track.len() <= 3 {
                assert_lowest(&name, &scene, &found, lowest_in_space(&scene, found.cost));
            }
            let is_easy = scene.track.len() <= 3 || !name.contains("400");
            assert!(found.global || !(name.starts_with("Handheld") && is_easy), "{name}");
        }
    }
}
