//! Each command, with good and bad input.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::Value;

use crate::support::{ANSWER, CIRCLES, Desk, INSTANCE, assert_same_answers};

fn generated() -> Desk {
    let desk = Desk::with(&[("circles.eqs", CIRCLES)]);
    desk.elimgen("generate circles.eqs").succeeds();
    desk
}

#[test]
fn generate_describes_each_solver_and_goes_on_after_a_bad_file() {
    let cubic = "params a\nunknowns x\neq x^3 - x = a";
    let desk = Desk::with(&[("in/a.eqs", CIRCLES), ("in/b.eqs", "unknowns x\neq 2x"), ("in/c.eqs", cubic)]);
    desk.write("in/._a.eqs", [0, 5, 22, 7]);
    let run = desk.elimgen("generate in --json").ends(1, "b.eqs:2:");
    let lines: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.len(), 2);
    for (line, (name, solutions)) in lines.iter().zip([("a", 2), ("c", 3)]) {
        assert_eq!((line["name"].as_str(), line["solutions"].as_u64()), (Some(name), Some(solutions)));
        let size = |key: &str| line[key].as_u64().unwrap();
        assert_eq!(size("columns"), size("rows") + size("basis"));
        assert!(line["seconds"].is_number() && line["inaccurate"] == false);
    }
    assert_eq!(desk.list("in"), ["._a.eqs", "a.eqs", "a.template.json", "b.eqs", "c.eqs", "c.template.json"]);
}

#[test]
fn a_failed_generate_keeps_the_stored_template() {
    let desk = generated();
    let stored = desk.read("circles.template.json");
    desk.write("circles.eqs", CIRCLES.replace("expect 2", "expect 3"));
    desk.elimgen("generate circles.eqs").ends(1, "circles.eqs:7:");
    assert_eq!(desk.read("circles.template.json"), stored);
}

#[test]
fn an_inaccurate_solver_is_never_used_in_silence() {
    let desk = generated();
    let mut template: Value = serde_json::from_str(&desk.read("circles.template.json")).unwrap();
    template["measured"]["failures"] = template["measured"]["instances"].clone();
    desk.write("circles.template.json", template.to_string());
    for command in ["check circles.eqs", "solve circles.eqs", "emit circles.eqs --out crate"] {
        desk.elimgen(command)
            .ends(0, "warning: the solver for circles.eqs is inaccurate: it failed on 100.0%");
    }
}

#[test]
fn check_tells_missing_stale_and_wrong_templates_apart() {
    let desk = generated();
    let stored = desk.read("circles.template.json");
    desk.write("circles.eqs", format!("# Another comment.\n{}", CIRCLES.replace(" = ", "=")));
    assert_eq!(desk.elimgen("check circles.eqs").succeeds().stderr, "");

    for wrong in [&stored[..stored.len() / 2], "", &stored.replace("\"solutions\": 2", "\"solutions\": 3")] {
        desk.write("circles.template.json", wrong);
        desk.elimgen("check circles.eqs").ends(1, "circles.template.json is wrong");
    }
    desk.write("circles.template.json", &stored);
    desk.write("circles.eqs", CIRCLES.replace("rb^2", "rb"));
    desk.elimgen("check circles.eqs").ends(1, "is stale").ends(1, "run `elimgen generate circles.eqs`");
    desk.write("other.eqs", CIRCLES);
    desk.elimgen("check other.eqs").ends(1, "other.template.json is missing");
}

#[test]
fn solve_derives_a_template_when_the_stored_one_will_not_do_and_writes_nothing() {
    let desk = generated();
    let run = desk.piped(INSTANCE, "solve circles.eqs").succeeds();
    assert_same_answers(&run.stdout, ANSWER);
    assert_eq!(run.stderr, "");

    desk.write("circles.eqs", CIRCLES.replace("ra^2", "ra^2 + 0"));
    assert_same_answers(&desk.piped(INSTANCE, "solve circles.eqs -").ends(0, "is stale").stdout, ANSWER);
    desk.write("circles.template.json", "<<<<<<< HEAD");
    assert_same_answers(&desk.piped(INSTANCE, "solve circles.eqs").ends(0, "is wrong").stdout, ANSWER);
    assert_eq!(desk.read("circles.template.json"), "<<<<<<< HEAD");
    assert_eq!(desk.list(""), ["circles.eqs", "circles.template.json"]);
}

#[test]
fn a_bad_instance_keeps_its_place_and_a_suspect_one_is_no_error() {
    let desk = generated();
    desk.write("in.jsonl", [INSTANCE, &INSTANCE.replace("[6, 0]", "[6]"), INSTANCE].join("\n"));
    let run = desk.elimgen("solve circles.eqs in.jsonl").ends(1, "error: in.jsonl:2: `b` must be");
    let error = r#"{"error": "line 2: `b` must be a list of 2 numbers, but it is a list of 1 number"}"#;
    assert_same_answers(&run.stdout, &[ANSWER, error, ANSWER].join("\n"));

    let run = desk.piped(&INSTANCE.replace('6', "NaN"), "solve circles.eqs").succeeds();
    assert_same_answers(&run.stdout, r#"{"solutions": [], "suspect": true, "reason": "not-finite"}"#);
}

#[test]
fn solve_answers_each_line_as_it_comes_and_stops_quietly_when_nobody_reads() {
    let desk = generated();
    let mut command = desk.command("solve circles.eqs");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "{INSTANCE}").unwrap();
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_same_answers(&answer, ANSWER);
    writeln!(input, "{INSTANCE}").unwrap();
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn files_as_people_save_them_give_the_same_answer() {
    let desk = generated();
    let template = desk.read("circles.template.json");
    let pretty = format!("[\n{:#}\n]", serde_json::from_str::<Value>(INSTANCE).unwrap());
    let ways: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{FEFF}{}", text.trim_end().replace("  ", "\t")).into_bytes(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in ways {
        desk.write("circles.eqs", save(&format!("# Kružnice\n{}", CIRCLES.replace('-', "−"))));
        desk.write("circles.template.json", save(&template));
        desk.write("in.json", save(&pretty));
        let run = desk.elimgen("solve circles.eqs in.json").succeeds();
        assert_same_answers(&run.stdout, ANSWER);
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn slips_get_a_status_and_advice() {
    let desk = generated();
    desk.write("in.jsonl", INSTANCE);
    desk.write("empty/notes.txt", "");
    desk.write("twin/circles.eqs", CIRCLES);
    for (arguments, status, message) in [
        ("", 2, "Examples:"),
        ("genrate circles.eqs", 2, "'generate'"),
        ("generate circles.eqs --jsn", 2, "'--json'"),
        ("generate circles.eqs --effort 0", 2, "1..=1000"),
        ("emit circles.eqs", 2, "--out <DIR>"),
        ("emit circles.eqs --out a --bindings c,pyton", 2, "'python'"),
        ("generate circels.eqs", 1, "did you mean `circles.eqs`?"),
        ("generate circles", 1, "did you mean `circles.eqs`?"),
        ("generate empty", 1, "no `.eqs` file in empty"),
        ("solve circles.eqs in.json", 1, "did you mean `in.jsonl`?"),
        ("solve in.jsonl circles.eqs", 1, "in.jsonl is not a problem file"),
        ("solve circles.eqs empty", 1, "empty"),
        ("emit circles.eqs twin --out a", 1, "would both be the module `circles`"),
        ("emit circles.eqs --out in.jsonl", 1, "is not a folder"),
        ("report circles.eqs --out circles.eqs", 1, "named like an input"),
        ("report circles.eqs --out empty", 1, "cannot write empty"),
    ] {
        desk.elimgen(arguments).ends(status, message);
    }
    assert_eq!(desk.read("circles.eqs"), CIRCLES);
    assert_eq!(desk.list(""), ["circles.eqs", "circles.template.json", "empty", "in.jsonl", "twin"]);
}

#[test]
fn every_command_has_examples_and_completions() {
    let desk = Desk::with(&[]);
    let script = desk.elimgen("completions bash").succeeds().stdout;
    for command in ["generate", "solve", "emit", "check", "report", "completions"] {
        let help = desk.elimgen(&format!("{command} --help")).succeeds().stdout;
        assert!(help.contains(&format!("\n  elimgen {command} ")), "{help}");
        assert!(script.contains(&format!("elimgen,{command})")));
    }
}

#[test]
fn emit_gives_the_same_bytes_and_spares_the_users_files() {
    let desk = Desk::with(&[("a.eqs", CIRCLES), ("b.eqs", CIRCLES), ("app/Cargo.toml", "mine")]);
    desk.elimgen("emit a.eqs b.eqs --out one/crate --bindings c,python").succeeds();
    desk.elimgen("emit b.eqs a.eqs --out two/crate/ --bindings python --bindings c").succeeds();
    assert_eq!(desk.read("one/crate/.elimgen"), desk.read("two/crate/.elimgen"));

    desk.elimgen("emit a.eqs --out one/crate").succeeds();
    assert_eq!(
        desk.list("one/crate"),
        [".elimgen", ".gitignore", "Cargo.toml", "README.md", "rustfmt.toml", "src"]
    );
    assert_eq!(desk.list("one/crate/src"), ["a.rs", "kernels", "lib.rs"]);

    desk.elimgen("emit a.eqs --out app").ends(1, "edited since: Cargo.toml");
    assert_eq!((desk.list("app").len(), desk.read("app/Cargo.toml")), (1, "mine".to_owned()));
}

#[test]
fn the_report_is_one_page_that_shows_text_as_text() {
    let desk = Desk::with(&[("circles.eqs", &format!("# <script>a & b</script>\n{CIRCLES}"))]);
    desk.elimgen("report circles.eqs --out new/one.html").succeeds();
    desk.elimgen("report circles.eqs --out two.html").succeeds();
    let page = desk.read("new/one.html");
    assert_eq!(page, desk.read("two.html"));
    assert_eq!(page.matches("<svg").count(), 3);
    assert_eq!(page.matches("<tr class=chosen>").count(), 1);
    for part in ["&lt;script&gt;a &amp; b", "<dt>solutions</dt><dd>2</dd>", "eq sumsq(p - b) = rb^2"] {
        assert!(page.contains(part), "{part}");
    }
    for outside in ["<script", "src=", "href=", "url("] {
        assert!(!page.contains(outside), "{outside}");
    }
}
