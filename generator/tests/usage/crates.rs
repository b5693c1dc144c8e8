//! Builds and runs crates that use what `elimgen` emits.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{CIRCLES, Desk, Run, repository};

/// Cargo in `folder`, with the versions that this workspace has already downloaded.
fn cargo(desk: &Desk, folder: &str, arguments: &str) -> Run {
    let lock = desk.path(folder).join("Cargo.lock");
    if !lock.exists() {
        fs::copy(repository().join("Cargo.lock"), lock).unwrap();
    }
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(desk.path(folder)).arg("--offline").args(arguments.split(' '));
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("crates"));
    command
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_TERM_COLOR", "never");
    Run::of(&mut command)
}

fn copy(desk: &Desk, from: &Path, to: &str) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        desk.write(&format!("{to}/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
    }
}

fn sorted_lines(run: &Run) -> Vec<&str> {
    let mut lines: Vec<&str> = run.stdout.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn a_changed_equation_changes_the_built_solver() {
    let (desk, example) = (Desk::with(&[]), repository().join("examples/build-script"));
    copy(&desk, &example.join("equations"), "equations");
    copy(&desk, &example.join("src"), "src");
    let read = |name| fs::read_to_string(example.join(name)).unwrap();
    desk.write("build.rs", read("build.rs"));
    desk.write(
        "Cargo.toml",
        read("Cargo.toml").replace("../..", &repository().display().to_string().replace('\\', "/")),
    );

    desk.elimgen("generate equations").succeeds();
    let run = cargo(&desk, "", "run").succeeds();
    assert_eq!(sorted_lines(&run), ["distance 3.655", "position [3.000, -4.000]", "position [3.000, 4.000]"]);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);

    let stored = desk.read("equations/circles.template.json");
    desk.write("equations/circles.eqs", CIRCLES.replace("rb^2", "rb^2 - 12"));
    let run = cargo(&desk, "", "run").ends(0, "is stale").ends(0, "run `elimgen generate equations");
    assert_eq!(sorted_lines(&run), ["distance 3.655", "position [4.000, -3.000]", "position [4.000, 3.000]"]);
    assert_eq!(desk.read("equations/circles.template.json"), stored);
    assert!(!cargo(&desk, "", "build").succeeds().stderr.contains("Compiling"));

    desk.elimgen("generate equations/circles.eqs").succeeds();
    assert!(!cargo(&desk, "", "build").succeeds().stderr.contains("warning"));

    desk.write("equations/new.eqs", "unknowns x\neq 2x = 1");
    cargo(&desk, "", "build").ends(101, "new.eqs:2:5").ends(101, "write a product with `*`: `2*x`");
}

#[test]
fn a_build_derives_a_missing_template_once_and_only_into_its_own_folder() {
    let desk = Desk::with(&[("in/circles.eqs", CIRCLES), ("in/draft.eqs", "not yet a problem")]);
    let builder = || {
        elimgen::Builder::new().path(desk.path("in")).filter(|name| name != "draft").out_dir(desk.path("out"))
    };
    builder().compile().unwrap();
    let source = desk.read("out/solvers.rs");
    let no_search = elimgen::Options::default().progress(|_, _| panic!("it searched again"));
    builder().options(no_search).compile().unwrap();
    assert_eq!(desk.read("out/solvers.rs"), source);
    assert_eq!(desk.list("in"), ["circles.eqs", "draft.eqs"]);
    assert_eq!(desk.list("out"), ["circles.template.json", "solvers.rs"]);
}

const AWKWARD_PROGRAM: &str = r#"
#![allow(mixed_script_confusables)]
use awkward_names::{_3_Vües, kernels, lib, r#type};

fn main() {
    let int = [[0.0, 100.0, 0.0], [0.0; 3]];
    let params = r#type::Params { self_: 9.0, lambda: [1.0, 2.0], int, θ1: 10.0, _solver: 20.0, params: 30.0 };
    for found in &r#type::solve(&params) {
        println!("{:.3} {:.3?} {:.3?}", found.r#match, found.class, found.count[0]);
    }
    for found in &_3_Vües::solve(&_3_Vües::Params {}) {
        println!("root {:.3}", found.x);
    }
    println!("half {:.3}", lib::solve(&lib::Params { a: 1.0 })[0].x);
    println!("quarter {:.3}", kernels::solve(&kernels::Params { a: 1.0 })[0].x);
}
"#;

#[test]
fn an_emitted_crate_stands_alone_whatever_its_names() {
    let manifest = "[package]\nname = 'app'\nedition = '2021'\n[dependencies]\nawkward-names.path = 'awkward-names'\n[workspace]";
    let desk = Desk::with(&[("Cargo.toml", manifest), ("src/main.rs", AWKWARD_PROGRAM)]);
    copy(&desk, &repository().join("generator/tests/awkward"), "equations");
    desk.elimgen("emit equations --out awkward-names --bindings c").succeeds();
    let run = cargo(&desk, "", "run").succeeds();
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    let expected = [
        "-3.000 [163.000] [-3.000, 1.000]",
        "3.000 [163.000] [3.000, 1.000]",
        "half 0.500",
        "quarter 0.250",
        "root -2.000",
        "root 2.000",
    ];
    assert_eq!(sorted_lines(&run), expected);
    let run = cargo(&desk, "awkward-names/ffi", "build").succeeds();
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

const LONG_PROGRAM: &str = r#"
use long::norm::{Params, Solutions, solve, solve_batch};

fn main() {
    let work = || {
        let (params, mut batch) = (vec![Params { v: [0.5; 4900] }; 9], vec![Solutions::default(); 9]);
        solve_batch(&params, &mut batch);
        println!("{:.3} {:.3}", solve(&params[0])[0].x.abs(), batch[8][0].x.abs());
    };
    // A new thread has the stack that a user's tests get.
    std::thread::spawn(work).join().unwrap();
}
"#;

/// Each `let` opens a scope in the debug information, and thousands inside one another crash rustc.
#[test]
fn a_long_program_builds_and_runs_with_debug_information() {
    let manifest = "[package]\nname = 'norm'\nedition = '2024'\n[dependencies]\nlong.path = 'long'\n\
                    [profile.dev.package.long]\ndebug = true\n[workspace]";
    let desk = Desk::with(&[("Cargo.toml", manifest), ("src/main.rs", LONG_PROGRAM)]);
    desk.write("norm.eqs", "params v[4900]\nunknowns x\neq x^2 = sumsq(v)");
    desk.elimgen("emit norm.eqs --out long").succeeds();
    assert_eq!(cargo(&desk, "", "run").succeeds().stdout, "35.000 35.000\n");
}
