//! Runs the examples in the manual.
//!
//! A fenced block names a file after its language. One in `examples/` must hold the block's text; any other is
//! written for the commands that follow. A `console` block is run, and must print what it shows.

use std::fs;

use crate::support::{Desk, assert_same_answers, repository};

fn follow(page: &str) {
    let text = fs::read_to_string(repository().join("docs").join(page)).unwrap();
    let desk = Desk::with(&[]);
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').unwrap();
        match heading.split_once(' ') {
            Some((_, path)) if path.starts_with("examples/") => {
                let example = fs::read_to_string(repository().join(path)).unwrap();
                assert!(example.contains(body), "{path} does not hold\n{body}");
                desk.write(path.rsplit('/').next().unwrap(), example);
            }
            Some((_, name)) => desk.write(name, format!("{body}\n")),
            None if heading == "console" => {
                for exchange in format!("\n{body}").split("\n$ ").skip(1) {
                    run(&desk, exchange);
                    commands += 1;
                }
            }
            None => {
                assert!(matches!(heading, "sh" | "toml" | "text"), "this example is not tested:\n{block}")
            }
        }
    }
    assert!(commands > 0);
}

fn run(desk: &Desk, exchange: &str) {
    let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
    let piped = line.strip_prefix("echo '").and_then(|rest| rest.split_once("' | "));
    let (input, command) = piped.unwrap_or(("", line));
    let run = desk.piped(input, command.strip_prefix("elimgen ").unwrap());
    assert_eq!(run.status, i32::from(shown.contains("error: ")), "{line}\n{}", run.stderr);

    let printed = format!("{}{}", run.stderr, run.stdout);
    if command.starts_with("elimgen solve") {
        let split = |text: &str| -> (String, String) {
            text.lines().map(|line| format!("{line}\n")).partition(|line| line.starts_with('{'))
        };
        let ((answers, messages), (shown_answers, shown_messages)) = (split(&printed), split(shown));
        assert_same_answers(&answers, &shown_answers);
        assert_eq!(messages, shown_messages, "{line}");
    } else if command.starts_with("elimgen generate") && run.status == 0 {
        // Times and costs are illustrations. An `expect` line checks the number of solutions.
        let words = |text: &str| text.trim_end().replace(|c: char| c.is_ascii_digit() || c == '.', "");
        assert_eq!(words(&printed), words(shown), "{line}");
    } else {
        assert_eq!(printed.trim_end().replace('\\', "/"), shown, "{line}");
    }
}

#[test]
fn tutorial() {
    follow("tutorial.md");
}

#[test]
fn language() {
    follow("language.md");
}

#[test]
fn commands() {
    follow("commands.md");
}

#[test]
fn robots() {
    follow("robots.md");
}

#[test]
fn integration() {
    follow("integration.md");
}
