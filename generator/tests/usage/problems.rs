//! The problems in `tests/problems`, whose cases hold every real solution, computed exactly.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Desk, repository};

fn path(file: &str) -> PathBuf {
    repository().join("generator/tests/problems").join(file)
}

fn read(file: &str) -> String {
    fs::read_to_string(path(file)).unwrap()
}

fn names(folder: &str) -> Vec<String> {
    let files =
        fs::read_dir(path(folder)).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    files.filter_map(|file| Some(file.strip_suffix(".template.json")?.to_owned())).collect()
}

fn measured(name: &str, key: &str) -> f64 {
    let template: Value = serde_json::from_str(&read(&format!("{name}.template.json"))).unwrap();
    template["measured"][key].as_f64().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

fn passes(case: &Value, answer: &Value) -> bool {
    let compared = |solution: &Value| -> Vec<f64> {
        let keys = case["compare"].as_array().unwrap().iter();
        keys.flat_map(|key| numbers(&solution[key.as_str().unwrap()])).collect()
    };
    let list = |of: &Value| of["solutions"].as_array().unwrap().iter().map(compared).collect::<Vec<_>>();
    let is_close = |found: &[f64], wanted: &[f64]| {
        let gap: f64 = found.iter().zip(wanted).map(|(a, b)| (a - b).powi(2)).sum();
        gap <= 1e-12 * wanted.iter().map(|value| value * value).sum::<f64>().max(1.0)
    };
    let (found, wanted) = (list(answer), list(case));
    found.len() == wanted.len()
        && wanted.iter().all(|wanted| found.iter().any(|found| is_close(found, wanted)))
}

#[test]
fn every_stored_template_passes_every_case() {
    assert_templates_pass(".");
}

#[test]
fn so_does_every_template_of_format_1_as_it_was_released() {
    assert_templates_pass("../released/1");
}

#[test]
fn the_templates_of_format_1_take_each_of_its_recipe_steps() {
    let mut steps = BTreeSet::new();
    for name in names("../released/1") {
        let template: Value =
            serde_json::from_str(&read(&format!("../released/1/{name}.template.json"))).unwrap();
        assert_eq!(template["version"], 1, "{name}");
        steps.extend(template["formulation"].as_object().unwrap().keys().cloned());
    }
    assert_eq!(steps.len(), 15, "{steps:?}");
}

fn assert_templates_pass(folder: &str) {
    let names = names(folder);
    assert!(names.len() >= 25);
    for name in names {
        // A template has its problem beside it, or shares one with the current templates.
        let own = if path(&format!("{folder}/{name}.eqs")).exists() { folder } else { "." };
        let desk = Desk::with(&[(&format!("{name}.eqs"), &read(&format!("{own}/{name}.eqs")))]);
        desk.write(&format!("{name}.template.json"), read(&format!("{folder}/{name}.template.json")));
        desk.elimgen(&format!("check {name}.eqs")).succeeds();
        assert_cases_pass(&desk, &name, &read(&format!("{own}/{name}.cases.jsonl")));
    }
}

fn assert_cases_pass(desk: &Desk, name: &str, cases: &str) {
    let parse = |text: &str| text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let cases: Vec<Value> = parse(cases);
    let instances: String = cases.iter().map(|case| format!("{}\n", case["params"])).collect();
    let answers: Vec<Value> = parse(&desk.piped(&instances, &format!("solve {name}.eqs")).succeeds().stdout);
    assert_eq!(answers.len(), cases.len());
    for (index, (case, answer)) in cases.iter().zip(&answers).enumerate() {
        assert!(passes(case, answer), "{name}, case {index}: {answer}");
    }
}

/// They have denominators, multipliers, a symmetry, a null space with surplus equations, and a family.
#[test]
fn the_homotopy_alone_passes_the_cases_of_each_kind_of_problem() {
    for name in ["planar_2v", "nearest_on_conic", "p3p", "relpose_5pt", "trilateration"] {
        let problem = format!("{name}.eqs");
        let desk = Desk::with(&[(&problem, &(read(&problem) + "method homotopy\n"))]);
        let summary: Value =
            serde_json::from_str(&desk.elimgen(&format!("generate --json {problem}")).succeeds().stdout)
                .unwrap();
        assert_eq!((&summary["method"], &summary["rows"]), (&"homotopy".into(), &0.into()));
        assert_cases_pass(&desk, name, &read(&format!("{name}.cases.jsonl")));
    }
}

#[test]
fn an_upgrade_adds_a_homotopy_and_keeps_the_rest() {
    let old = read("../released/1/p3p.template.json");
    let desk = Desk::with(&[("p3p.eqs", &read("p3p.eqs")), ("p3p.template.json", &old)]);
    desk.elimgen("upgrade p3p.eqs").succeeds();
    let text = desk.read("p3p.template.json");
    let [old, mut new] = [&old, &text].map(|text| serde_json::from_str::<Value>(text).unwrap());
    let homotopy = new.as_object_mut().unwrap().remove("homotopy").unwrap();
    assert_eq!((std::mem::replace(&mut new["version"], 1.into()), new), (2.into(), old));
    desk.elimgen("check p3p.eqs").succeeds();

    let starts = homotopy["starts"].as_array().unwrap();
    desk.write("p3p.template.json", text.replace(starts[0].as_str().unwrap(), starts[1].as_str().unwrap()));
    desk.elimgen("check p3p.eqs").ends(1, "its homotopy misses solutions");
}

#[test]
fn statements_as_users_type_them_give_exactly_their_solutions() {
    let files = fs::read_dir(path("../typed"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = files.filter_map(|file| Some(file.strip_suffix(".eqs")?.to_owned())).collect();
    assert!(names.len() >= 9);
    for name in names {
        let desk = Desk::with(&[(&format!("{name}.eqs"), &read(&format!("../typed/{name}.eqs")))]);
        assert_cases_pass(&desk, &name, &read(&format!("../typed/{name}.cases.jsonl")));
    }
}

#[test]
fn the_search_gives_the_stored_bytes_on_any_number_of_threads() {
    for (name, threads) in [("planar_2v", "1"), ("relpose_5pt", "3"), ("p3p", "2"), ("nearest_on_conic", "5")]
    {
        let (problem, template) = (format!("{name}.eqs"), format!("{name}.template.json"));
        let desk = Desk::with(&[(&problem, &read(&problem))]);
        let output = desk.command(&format!("generate {problem}")).env("RAYON_NUM_THREADS", threads).output();
        assert!(output.unwrap().status.success());
        assert!(desk.read(&template) == read(&template).replace("\r\n", "\n"), "generate {problem} again");
    }
}

#[test]
fn templates_are_on_average_no_larger_than_the_smallest_published() {
    let mut logarithms = Vec::new();
    for line in read("published.tsv").lines().skip(1) {
        let fields: Vec<&str> = line.split('\t').collect();
        let sizes: Vec<f64> = fields[4..8].iter().filter_map(|field| field.parse().ok()).collect();
        if let Some(smallest) = sizes.chunks(2).map(|size| size[0] * size[1]).reduce(f64::min) {
            logarithms.push((measured(fields[0], "rows") * measured(fields[0], "columns") / smallest).ln());
        }
    }
    assert!(logarithms.len() == 13 && logarithms.iter().sum::<f64>() <= 0.0, "{logarithms:?}");
}
