//! `elimgen import`, and the solvers of the arms that it writes.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::{Isometry3, UnitQuaternion, Vector3};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::Desk;

/// A line for each joint: its type, position, roll, pitch and yaw, and axis.
const UR5E: &str = "\
    revolute | 0 0 0.1625 | 0 0 0 | 0 0 1
    revolute | 0 0 0 | 1.570796327 0 0 | 0 0 1
    revolute | -0.425 0 0 | 0 0 0 | 0 0 1
    revolute | -0.3922 0 0.1333 | 0 0 0 | 0 0 1
    revolute | 0 -0.0997 -2.044881182297852e-11 | 1.570796327 0 0 | 0 0 1
    revolute | 0 0.0996 -2.042830148012698e-11 | 1.570796326589793 3.141592653589793 3.141592653589793 | 0 0 1";
/// Its right angles are rounded, so half of its 16 solutions are far out.
const M1013: &str = "\
    revolute | 0 0 0.1525 | 0 0 0 | 0 0 1
    revolute | 0 0.0345 0 | 0 -1.571 -1.571 | 0 0 1
    revolute | 0.62 0 0 | 0 0 1.571 | 0 0 1
    revolute | 0 -0.559 0 | 1.571 0 0 | 0 0 1
    revolute | 0 0 0 | -1.571 0 0 | 0 0 1
    revolute | 0 -0.121 0 | 1.571 0 0 | 0 0 1";
const TELESCOPE_ON_A_TURNTABLE: &str = "\
    revolute | 0.3 0 0 | 0 0 0 | 1 1 0
    continuous | 0 0 0.4 | 0 0 0 | 0 0 1
    revolute | 0 0.15 0 | 0 0 0 | 0 1 0
    prismatic | 0 0 0.5 | 0 0 0 | 0 0 2
    fixed | 0 0 0.1 | 0 0 0.3 | 0 0 0
    revolute | 0 0 0 | 0 0 0 | 0 0 1
    revolute | 0 0 0 | 0 0 0 | 0 -1 0
    revolute | 0 0 0.2 | 0 0 0 | 0 0 1";
const LIMITS: &str = r#"<limit lower="-2" upper="4" effort="1" velocity="1"/>"#;

fn rows(arm: &str) -> impl Iterator<Item = [&str; 4]> {
    arm.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>().try_into().unwrap())
}

/// Joint `j1` leads from link `l0` to `l1`, and stands on line 2.
fn urdf(arm: &str) -> String {
    let joint = |(link, [kind, xyz, rpy, axis]): (usize, [&str; 4])| {
        format!(
            "<link name=\"l{link}\"/><joint name=\"j{link}\" type=\"{kind}\"><parent link=\"l{}\"/><child link=\"l{link}\"/>\
             <origin xyz=\"{xyz}\" rpy=\"{rpy}\"/><axis xyz=\"{axis}\"/>{LIMITS}</joint>\n",
            link - 1
        )
    };
    format!(
        "<robot name=\"arm\"><link name=\"l0\"/>\n{}</robot>\n",
        (1..).zip(rows(arm)).map(joint).collect::<String>()
    )
}

fn pose(arm: &str, values: &[f64]) -> Isometry3<f64> {
    let vector = |text: &str| Vector3::from_iterator(text.split(' ').map(|word| word.parse().unwrap()));
    let mut values = values.iter();
    rows(arm).fold(Isometry3::identity(), |pose, [kind, xyz, rpy, axis]| {
        let [roll, pitch, yaw]: [f64; 3] = vector(rpy).into();
        let pose = pose
            * Isometry3::from_parts(vector(xyz).into(), UnitQuaternion::from_euler_angles(roll, pitch, yaw));
        let mut motion = || vector(axis).normalize() * *values.next().unwrap();
        match kind {
            "fixed" => pose,
            "prismatic" => pose * Isometry3::new(motion(), Vector3::zeros()),
            _ => pose * Isometry3::rotation(motion()),
        }
    })
}

struct Answer {
    solutions: Vec<Vec<f64>>,
    is_flagged: bool,
}

/// The answer to the pose of each of the `postures`, whose first `held` values are given. Each solution is checked.
fn solve(
    desk: &Desk,
    pose: impl Fn(&[f64]) -> Isometry3<f64>,
    postures: &[Vec<f64>],
    held: usize,
) -> Vec<Answer> {
    let instance = |values: &Vec<f64>| {
        let pose = pose(values);
        let rotation: [[f64; 3]; 3] = pose.rotation.to_rotation_matrix().matrix().transpose().into();
        format!(
            "{}\n",
            json!({"R": rotation, "p": pose.translation.vector.as_slice(), "held": values[..held]})
        )
    };
    let output =
        desk.piped(&postures.iter().map(instance).collect::<String>(), "solve arm.eqs").succeeds().stdout;
    let answer = |(line, values): (&str, &Vec<f64>)| {
        let answer: Value = serde_json::from_str(line).unwrap();
        let whole = |solution: &Value| {
            [&values[..held], &serde_json::from_value::<Vec<f64>>(solution["q"].clone()).unwrap()].concat()
        };
        let solutions: Vec<Vec<f64>> = answer["solutions"].as_array().unwrap().iter().map(whole).collect();
        for solution in &solutions {
            assert!(
                (pose(solution).to_matrix() - pose(values).to_matrix()).amax() < 1e-9,
                "{values:?}: {line}"
            );
        }
        Answer { solutions, is_flagged: answer["reason"].is_string() }
    };
    assert_eq!(output.lines().count(), postures.len());
    output.lines().zip(postures).map(answer).collect()
}

fn random_postures(count: usize, joints: usize, range: std::ops::Range<f64>) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    (0..count).map(|_| (0..joints).map(|_| random.random_range(range.clone())).collect()).collect()
}

fn assert_planted(answers: &[Answer], postures: &[Vec<f64>]) {
    for (answer, values) in answers.iter().zip(postures) {
        let is_near = |(a, b): (&f64, &f64)| ((a - b + PI).rem_euclid(TAU) - PI).abs() < 1e-6;
        assert!(
            answer.solutions.iter().any(|solution| solution.iter().zip(values).all(is_near)),
            "{values:?}"
        );
    }
    assert!(answers.iter().filter(|answer| answer.is_flagged).count() <= answers.len() / 100);
}

fn generated(arm: &str, flags: &str, solutions: usize) -> Desk {
    let desk = Desk::with(&[("arm.urdf", &urdf(arm))]);
    desk.elimgen(&format!("import arm.urdf --out arm.eqs {flags}")).succeeds();
    let summary: Value =
        serde_json::from_str(&desk.elimgen("generate arm.eqs --json").succeeds().stdout).unwrap();
    assert_eq!((&summary["solutions"], &summary["method"]), (&json!(solutions), &json!("template")));
    assert!(summary["rows"].as_u64() < Some(30) && summary["paths"].as_u64() > Some(0), "{summary}");
    let template: Value = serde_json::from_str(&desk.read("arm.template.json")).unwrap();
    let [slow, instances] = ["slow", "instances"].map(|key| template["measured"][key].as_u64().unwrap());
    assert!(10 * slow < instances, "{slow} of {instances} took a slow route");
    desk
}

#[test]
fn special_and_nearly_special_arms_give_their_planted_angles() {
    for (arm, solutions) in [(UR5E, 8), (M1013, 16)] {
        let desk = generated(arm, "--no-limits", solutions);
        let mut postures = random_postures(500, 6, -PI..PI);
        postures.push(vec![-2.9991, 2.8511, -0.2933, -1.4713, 1e-5, 2.8023]);
        assert_planted(&solve(&desk, |values| pose(arm, values), &postures, 0), &postures);

        let singular = [[0, 0, 0, 0, 0, 0], [-1, 1, 0, 1, 0, -1], [0, 0, -1, -1, 0, 0], [2, -1, 0, 2, 1, 1]];
        let postures = singular.map(|quarters| quarters.map(|count| f64::from(count) * FRAC_PI_2).to_vec());
        for (answer, values) in solve(&desk, |values| pose(arm, values), &postures, 0).iter().zip(&postures) {
            assert!(answer.is_flagged || !answer.solutions.is_empty(), "{values:?}");
        }
    }
}

/// A planar arm at full stretch, whose position is off by many roundings, as one from a long product is.
#[test]
fn a_tracked_pose_at_the_edge_of_reach_keeps_its_solution() {
    let text = "params rotation R, p[2]\nunknowns a, b\n\
        eq [cos(a) + cos(a + b); sin(a) + sin(a + b)] = p + R[0..2,0]\nmethod homotopy";
    let desk = Desk::with(&[("arm.eqs", text)]);
    let count = |beyond: f64| {
        let pose = json!({"R": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "p": [0.2, 1.6 + beyond]});
        let answer: Value =
            serde_json::from_str(&desk.piped(&pose.to_string(), "solve arm.eqs").succeeds().stdout).unwrap();
        assert!(answer["reason"].is_null(), "{answer}");
        answer["solutions"].as_array().unwrap().len()
    };
    assert_eq!([-1e-6, 5e-14, 1e-6].map(count), [2, 1, 0]);
}

#[test]
fn a_chain_may_slide_hold_a_joint_and_keep_its_limits() {
    let arm = TELESCOPE_ON_A_TURNTABLE;
    let (desk, postures) = (generated(arm, "--hold j1", 8), random_postures(200, 7, -0.4..4.0));
    let answers = solve(&desk, |values| pose(arm, values), &postures, 1);
    assert_planted(&answers, &postures);
    for solution in answers.iter().flat_map(|answer| &answer.solutions) {
        assert!(solution[1].abs() <= PI && solution[2..].iter().all(|value| (-2.0..=4.0).contains(value)));
    }
}

#[test]
fn a_chain_may_run_against_the_tree() {
    let arm = TELESCOPE_ON_A_TURNTABLE.split_once('\n').unwrap().1;
    let (desk, postures) = (generated(arm, "--base l7 --tip l0", 8), random_postures(50, 6, -0.4..3.0));
    let backwards = |values: &[f64]| pose(arm, &values.iter().rev().copied().collect::<Vec<f64>>()).inverse();
    assert_planted(&solve(&desk, backwards, &postures, 0), &postures);
}

fn with_branches(branches: &[(&str, &str)]) -> String {
    let branch = |(name, kind): &(&str, &str)| {
        format!(
            r#"<link name="{name}"/><joint name="to_{name}" type="{kind}"><parent link="l6"/><child link="{name}"/></joint>"#
        )
    };
    urdf(UR5E).replace("</robot>", &(branches.iter().map(branch).collect::<String>() + "</robot>"))
}

#[test]
fn the_tip_is_the_end_of_the_arm_before_its_fingers() {
    let tip = |branches: &[(&str, &str)], tip: &str| {
        let run =
            Desk::with(&[("arm.urdf", &with_branches(branches))]).elimgen("import arm.urdf --out arm.eqs");
        assert!(run.succeeds().stdout.contains(&format!("the pose of `{tip}` in the frame of `l0`")));
    };
    tip(&[("left", "prismatic"), ("right", "prismatic")], "l6");
    tip(&[("left", "prismatic"), ("right", "prismatic"), ("grasp", "fixed")], "grasp");
    tip(&[("sensor", "fixed"), ("tool0", "fixed")], "tool0");
}

#[test]
fn what_ros_accepts_gives_the_same_file() {
    let import = |text: &str| {
        let desk = Desk::with(&[("arm.urdf", text)]);
        desk.elimgen("import arm.urdf --out arm.eqs").succeeds();
        desk.read("arm.eqs")
    };
    let (plain, extras) =
        (urdf(UR5E), r#"<link name="l0"><visual/><drake:rigid/></link><gazebo file="$(find x)"/>"#);
    let loose =
        plain.replace(r#"<link name="l0"/>"#, extras).replace(r#" velocity="1""#, "").replace('\n', "\r\n");
    assert_eq!(import(&format!("\u{FEFF}<!-- exported -->\n<?xml version=\"1.0\"?>{loose}")), import(&plain));
}

#[test]
fn a_fault_is_named_with_its_place_and_a_way_out() {
    let good = urdf(UR5E);
    let edit = |old: &str, new: &str| good.replacen(old, new, 1);
    let seven = urdf(TELESCOPE_ON_A_TURNTABLE);
    for (text, flags, words) in [
        (good[..400].to_owned(), "", ["no well-formed XML", "arm.urdf:3:", "cut short"]),
        (edit("</joint>", "</jiont>"), "", ["no well-formed XML", "arm.urdf:2:", "closing tag"]),
        ("<sdf/>".to_owned(), "", ["no URDF", "arm.urdf:1:1", "export"]),
        ("<a>".repeat(100_000), "", ["nest more deeply", "arm.urdf:1:", "not closed"]),
        (edit("-0.425", "${upper_arm}"), "", ["xacro file", "arm.urdf:4:", "run `xacro arm.urdf"]),
        (edit("</robot>", "<xacro:hand/></robot>"), "", ["xacro file", "arm.urdf:8:1", "run `xacro"]),
        (
            edit("-0.425 0 0", "-0,425 0 0"),
            "",
            ["cannot read this `origin`", "arm.urdf:4:", "xyz=\"0 0 0.1\""],
        ),
        (edit("-0.425", "nan"), "", ["out of range", "arm.urdf:4:", "write it as in"]),
        (edit("revolute", "hinge"), "", ["cannot read this `joint`", "arm.urdf:2:", "type=\"revolute\""]),
        (edit("revolute", "floating"), "", ["floating joint", "arm.urdf:2:", "--base l1"]),
        (edit(LIMITS, r#"<mimic joint="j2"/>"#), "", ["mimics `j2`", "arm.urdf:2:", "--hold j1"]),
        (edit("\"0 0 1\"", "\"0 0 0\""), "", ["no direction", "arm.urdf:2:", "give it one"]),
        (edit("\"-2\"", "\"5\""), "", ["above its upper", "arm.urdf:2:", "--no-limits"]),
        (
            edit("parent link=\"l2\"", "parent link=\"L2\""),
            "",
            ["link `L2`", "arm.urdf:4:", "did you mean `l2`"],
        ),
        (edit("child link=\"l6\"", "child link=\"l0\""), "", ["closes a loop", "arm.urdf:7:", "a tree"]),
        (edit("1.570796327", "0"), "", ["every direction", "arm.urdf", "four parallel"]),
        (with_branches(&[("a", "fixed"), ("b", "fixed")]), "", ["several ends", "`a` and `b`", "--tip a"]),
        (good.clone(), "--tip l5", ["5 free joints", "`l0` to `l5`", "--tip"]),
        (good.clone(), "--tip L6", ["no link `L6`", "arm.urdf", "did you mean `l6`"]),
        (seven.clone(), "", ["7 free joints", "arm.urdf", "--hold j8"]),
        (seven, "--hold j5", ["cannot be held", "`j5`", "help"]),
    ] {
        let desk = Desk::with(&[("arm.urdf", &text), ("arm.eqs", "mine")]);
        let run = desk.elimgen(&format!("import arm.urdf --out arm.eqs {flags}"));
        words.into_iter().fold(run, |run, word| run.ends(1, word));
        assert_eq!(desk.read("arm.eqs"), "mine");
    }
    Desk::with(&[("arm.urdf", &good)]).elimgen("import arm.urdf --out arm.urdf").ends(1, "ends in `.eqs`");
}
