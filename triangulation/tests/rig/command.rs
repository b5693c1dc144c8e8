//! `planetri points` and `planetri lines`, run as programs.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Output, Stdio};

use serde_json::{Value, json};

const STEREO: &str = r#"{"cameras": [[[1,0,0,0],[0,1,0,0],[0,0,1,0]], [[1,0,0,-1],[0,1,0,0],[0,0,1,0]]], "plane": [0,0,1,-5], "observations": [[0.1,0.2],[-0.1,0.2]]}"#;

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_planetri"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

pub fn run(arguments: &[&str], input: &str) -> Output {
    let mut child = start(arguments);
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    })
}

fn answers(output: &Output) -> Vec<Value> {
    output.stdout.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
}

fn assert_near(found: &Value, expected: &[f64]) {
    let found: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn an_answer_has_the_documented_keys() {
    for (method, solver) in [("auto", "newton"), ("gb", "gb"), ("hc", "hc"), ("paper", "gb")] {
        let output = run(&["points", "--method", method, "--corrected", "--critical-points"], STEREO);
        assert!(output.status.success() && output.stderr.is_empty());
        let answer = &answers(&output)[0];
        assert_near(&answer["point"], &[0.5, 1.0, 5.0]);
        assert_near(&json!([answer["cost"], answer["max_error"]]), &[0.0, 0.0]);
        assert_near(&answer["corrected"][1], &[-0.1, 0.2]);
        assert_eq!(answer["critical_points"][0]["kind"], "minimum");
        let flags = json!([answer["on_plane"], answer["in_front"], answer["global"], answer["method"]]);
        assert_eq!(flags, json!([true, true, true, solver]));
    }
}

#[test]
fn the_guide_shows_what_the_command_prints() {
    let guide = include_str!("../../../docs/triangulation.md");
    let (input, shown) = guide.split_once("$ echo '").unwrap().1.split_once("' | planetri points\n").unwrap();
    assert_eq!(run(&["points"], input).stdout, shown.split_once("```").unwrap().0.as_bytes());
}

#[test]
fn the_strategy_and_threshold_are_obeyed() {
    let line = STEREO.replace("-5]", "-2]");
    for (options, depth) in [
        (&["--strategy", "hybrid"][..], 2.0),
        (&["--strategy", "hybrid", "--threshold", "0.1"], 5.0),
        (&["--strategy", "unconstrained"], 5.0),
    ] {
        let answer = &answers(&run(&[&["points"], options].concat(), &line))[0];
        assert_near(&json!([answer["point"][2]]), &[depth]);
        assert_eq!(answer["on_plane"], depth == 2.0);
    }
}

#[test]
fn a_bad_line_is_named_and_loses_no_other() {
    let faults = [
        ("-5]", "0]", "the centre of camera 0 lies on the plane"),
        ("[0,0,1,-5]", "[0,0,0,0]", "the plane is zero"),
        ("[1,0,0,-1]", "[0,2,0,0]", "camera 1 has rank below 3"),
        (",[-0.1,0.2]", "", "2 cameras but 1 observations"),
        ("-0.1", "NaN", "observation 1 holds a number that is not finite"),
        ("-5]", "1e999]", "the plane holds a number that is not finite"),
        ("[1,0,0,-1]", "[1,0,0]", "cameras[1][0] must be a list of 4 numbers, found a list of 3"),
        ("-0.1", "\"x\"", "observations[1][0] must be a number, found a string"),
        ("\"plane\"", "\"Plane\"", "the key \"plane\" is missing"),
        ("]]}", "]", "not JSON"),
        ("{", "[{", "one whole JSON object"),
    ];
    let input: String =
        faults.iter().map(|(old, new, _)| format!("{}\n{STEREO}\n", STEREO.replace(old, new))).collect();
    let output = run(&["points"], &input);
    assert_eq!(output.status.code(), Some(1));
    let answers = answers(&output);
    assert_eq!(answers.len(), 2 * faults.len());
    for (index, (pair, (_, _, cause))) in answers.chunks(2).zip(faults).enumerate() {
        let error = pair[0]["error"].as_str().unwrap();
        assert!(error.starts_with(&format!("line {}: ", 2 * index + 1)) && error.contains(cause), "{error}");
        assert_near(&pair[1]["point"], &[0.5, 1.0, 5.0]);
    }
}

#[test]
fn bad_usage_and_a_missing_file_have_their_own_status() {
    assert_eq!(run(&["points", "--method", "best"], "").status.code(), Some(2));
    assert_eq!(run(&["points", "--threshold", "-1"], "").status.code(), Some(2));
    let missing = run(&["points", "no-such-file.jsonl"], "");
    assert_eq!(missing.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&missing.stderr).contains("no-such-file.jsonl"));
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let mut child = start(&["points"]);
    let (mut stdin, mut stdout) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for _ in 0..3 {
        writeln!(stdin, "{STEREO}").unwrap();
        assert!(stdout.next().unwrap().unwrap().starts_with("{\"point\":"));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_thread_count_does_not_change_the_bytes() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/cases.jsonl");
    let [one, five] = ["1", "5"].map(|threads| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_planetri"));
        command.args(["points", path]).env("RAYON_NUM_THREADS", threads).output().unwrap()
    });
    assert!(one.status.success() && one.stdout == five.stdout);
    assert_eq!(answers(&one).len(), crate::cases::TEXT.lines().count());
}

#[test]
fn lines_are_answered_in_order_past_bad_ones() {
    let with = |segments: &str| STEREO.replace("]]}", &format!("]], \"segments\": {segments}}}\n"));
    let good = with("[[[0,0],[0.2,0.2]], [[-0.1,0.1],[0.2,0.4]]]");
    let bad = [
        (format!("{STEREO}\n"), "the key \"segments\" is missing"),
        (with("[[[0,0],[1,1]]]"), "2 cameras but 1 segments"),
        (with("[[[0,0],[1,1]], [0,0,1,1]]"), "segments[1] must be a list of 2 points"),
        (with("[[[0,0],[1,1]], [[0,NaN],[1,1]]]"), "segment 1 holds a number that is not finite"),
    ];
    let input: String = bad.iter().map(|(line, _)| line.as_str()).chain([good.as_str()]).collect();
    for (option, solver, on_plane) in [
        ("--method=auto", "newton", true),
        ("--method=gb", "gb", true),
        ("--method=hc", "hc", true),
        ("--strategy=unconstrained", "newton", false),
    ] {
        let output = run(&["lines", option], &input);
        let answers = answers(&output);
        assert_eq!((output.status.code(), answers.len()), (Some(1), bad.len() + 1));
        for (answer, (_, message)) in answers.iter().zip(&bad) {
            assert!(answer["error"].as_str().unwrap().contains(message), "{answer}");
        }
        let answer = &answers[bad.len()];
        assert_near(&answer["line"][0], &[0.0, 0.0, 5.0]);
        assert_near(&answer["line"][1], &[2.0, 2.0, 5.0]);
        assert_near(&json!([answer["cost"], answer["max_error"]]), &[0.0, 0.0]);
        let flags = json!([answer["on_plane"], answer["in_front"], answer["global"], answer["method"]]);
        assert_eq!(flags, json!([on_plane, true, true, solver]));
    }
}
