//! Instances whose critical points were all isolated over the rationals.

use planetri::nalgebra::{Matrix3x4, Point2, Point3};
use planetri::{Method, Options, Solver};
use serde_json::{Value, from_value};

use crate::scenes::Scene;

pub const TEXT: &str = include_str!("../data/cases.jsonl");

struct Case {
    name: String,
    scene: Scene,
    cost: f64,
    real_critical_points: usize,
}

fn cases() -> impl Iterator<Item = Case> {
    TEXT.lines().enumerate().map(|(index, line)| {
        let json: Value = serde_json::from_str(line).unwrap();
        let cameras: Vec<[[f64; 4]; 3]> = from_value(json["cameras"].clone()).unwrap();
        let pixels: Vec<[f64; 2]> = from_value(json["observations"].clone()).unwrap();
        let scene = Scene {
            cameras: cameras.iter().map(|rows| Matrix3x4::from_row_slice(rows.as_flattened())).collect(),
            plane: from_value::<[f64; 4]>(json["plane"].clone()).unwrap().into(),
            truth: Point3::from(from_value::<[f64; 3]>(json["optimum"]["point"].clone()).unwrap()),
            track: (0..).zip(pixels).map(|(i, p)| planetri::Observation::new(i, Point2::from(p))).collect(),
        };
        Case {
            name: format!("line {} ({})", index + 1, json["kind"]),
            scene,
            cost: json["optimum"]["cost"].as_f64().unwrap(),
            real_critical_points: from_value(json["optimum"]["real_critical_points"].clone()).unwrap(),
        }
    })
}

/// Checks every case, and returns what solved each and whether it was proved.
fn solve_all(method: Method) -> Vec<(Solver, bool)> {
    let check = |Case { name, scene, cost, .. }: Case| {
        let found = scene.rig().triangulate(&scene.track, &Options::default().method(method)).expect(&name);
        assert!((found.cost - cost).abs() <= 1e-5 * cost, "{name}: cost {} for {cost}", found.cost);
        let distance = (found.point - scene.truth).norm();
        assert!(distance <= 1e-7 * scene.truth.coords.norm().clamp(1.0, 100.0), "{name}: off by {distance}");
        (found.solver, found.global)
    };
    cases().map(check).collect()
}

#[test]
fn auto_finds_and_proves_every_optimum() {
    let solved = solve_all(Method::Auto);
    assert_eq!(solved.len(), 225);
    assert!(solved.iter().all(|&(_, global)| global));
    for (case, (solver, _)) in cases().zip(solved) {
        assert!(solver == Solver::Newton || !case.name.contains(", 1 px"), "{}", case.name);
    }
}

#[test]
fn gb_finds_and_proves_every_optimum() {
    assert!(solve_all(Method::Gb).iter().all(|&solved| solved == (Solver::Gb, true)));
}

#[test]
fn hc_finds_and_proves_every_optimum() {
    assert!(solve_all(Method::Hc).iter().all(|&solved| solved == (Solver::Hc, true)));
}

#[test]
fn paper_turns_to_hc_above_the_threshold() {
    for Case { name, scene, cost, .. } in cases() {
        let found = scene.rig().triangulate(&scene.track, &Options::default().method(Method::Paper)).unwrap();
        assert_eq!(found.solver, if found.max_error > 5.0 { Solver::Hc } else { Solver::Gb }, "{name}");
        assert!((found.cost - cost).abs() <= 1e-5 * cost, "{name}");
    }
}

#[test]
fn every_real_critical_point_of_a_general_rig_is_listed() {
    let general = cases().filter(|case| case.name.contains("gaussian") || case.name.contains("handheld"));
    for Case { name, scene, cost, real_critical_points } in general {
        for method in [Method::Auto, Method::Gb] {
            if method == Method::Gb && scene.track.len() > 3 {
                continue;
            }
            let points = scene.rig().critical_points(&scene.track, method).unwrap();
            assert_eq!(points.len(), real_critical_points, "{name}, {method:?}");
            assert!((points[0].triangulation.cost - cost).abs() <= 1e-5 * cost, "{name}, {method:?}");
        }
    }
}
