//! What a reviewer sees when a template or the emitter changes. Accept a change with `cargo insta review`.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use elimgen::{Builder, Problem, Solver, Template};
use serde_json::Value;

fn templates() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("templates")
}

fn words(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect()
}

fn outline(name: &str) -> String {
    let read = |extension: &str| fs::read_to_string(templates().join(format!("{name}.{extension}"))).unwrap();
    let (problem, json) = (Problem::parse(name, &read("eqs")).unwrap(), read("template.json"));
    let solver = Solver::new(&problem, &Template::from_json(name, &json).unwrap()).unwrap();
    let stored: Value = serde_json::from_str(&json).unwrap();
    let mut text = format!("{:#?}\n", solver.summary());
    if stored["basis"].is_null() {
        return text + &format!("homotopy: {}\n", stored["homotopy"]["recipe"]);
    }
    for key in ["formulation", "variables", "action", "spectrum"] {
        writeln!(text, "{key}: {}", stored[key]).unwrap();
    }
    writeln!(text, "basis:\n  {}", words(&stored["basis"]).join("\n  ")).unwrap();
    for (index, shifts) in stored["shifts"].as_array().unwrap().iter().enumerate() {
        writeln!(text, "equation {index} times [{}]", words(shifts).join(", ")).unwrap();
    }
    text
}

#[test]
fn template() {
    for entry in fs::read_dir(templates()).unwrap() {
        if let Some(name) = entry.unwrap().file_name().to_str().unwrap().strip_suffix(".eqs") {
            insta::assert_snapshot!(format!("template_{name}"), outline(name));
        }
    }
}

#[test]
fn source() {
    for name in ["planar_2v", "p3p"] {
        let out = tempfile::tempdir().unwrap();
        Builder::new().path(templates().join(format!("{name}.eqs"))).out_dir(out.path()).compile().unwrap();
        let source = fs::read_to_string(out.path().join("solvers.rs")).unwrap();
        insta::assert_snapshot!(format!("source_{name}"), source);
    }
}
