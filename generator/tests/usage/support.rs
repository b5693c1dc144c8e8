//! A folder to work in, and ways to compare what comes out.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const CIRCLES: &str = include_str!("../../../examples/build-script/equations/circles.eqs");
pub const INSTANCE: &str = r#"{"a": [0, 0], "b": [6, 0], "ra": 5, "rb": 5}"#;
pub const ANSWER: &str = r#"{"solutions": [{"p": [3, -4]}, {"p": [3, 4]}]}"#;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A temporary folder, outside the checkout.
pub struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, contents)| desk.write(name, contents));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `elimgen`, with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_elimgen"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn elimgen(&self, arguments: &str) -> Run {
        self.piped("", arguments)
    }

    pub fn piped(&self, input: &str, arguments: &str) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_bytes()).unwrap();
        file.rewind().unwrap();
        Run::of(self.command(arguments).stdin(file))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.ends(0, "")
    }

    /// Checks the exit status, and a part of standard error.
    #[track_caller]
    pub fn ends(self, status: i32, message: &str) -> Self {
        let is_expected = self.status == status && self.stderr.contains(message);
        assert!(is_expected, "wanted status {status} and `{message}`, not {}:\n{}", self.status, self.stderr);
        self
    }
}

/// Line by line, with numbers to within 1e-9 and solutions in any order.
#[track_caller]
pub fn assert_same_answers(actual: &str, expected: &str) {
    let parse =
        |text: &str| text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect::<Value>();
    assert!(is_close(&parse(actual), &parse(expected)), "wanted\n{expected}\nnot\n{actual}");
}

fn is_close(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Number(a), Value::Number(b)) => (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 1e-9,
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_close(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys())
                && a.iter().all(|(key, value)| match (&**key, value, &b[key]) {
                    ("solutions", Value::Array(a), Value::Array(b)) => {
                        a.len() == b.len() && b.iter().all(|b| a.iter().any(|a| is_close(a, b)))
                    }
                    (_, a, b) => is_close(a, b),
                })
        }
        _ => actual == expected,
    }
}
