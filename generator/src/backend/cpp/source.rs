//! C++ source text, with indentation, comments and wrapped lines.

use std::fmt::Display;

const WIDTH: usize = 120;
const INDENT: usize = 4;

#[derive(Default)]
pub(super) struct Source {
    pub(super) text: String,
    depth: usize,
}

/// The shortest literal that reads back as the same number.
pub(super) fn float(value: f64) -> String {
    if value.is_finite() {
        format!("{value:?}")
    } else {
        "std::numeric_limits<double>::quiet_NaN()".to_owned()
    }
}

pub(super) fn braced(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("{{{}}}", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

pub(super) fn pair(parts: &[f64; 2]) -> String {
    braced(parts.map(float))
}

impl Source {
    pub(super) fn line(&mut self, line: impl Display) {
        let indented = format!("{:1$}{line}", "", INDENT * self.depth);
        self.text += indented.trim_end_matches(' ');
        self.text.push('\n');
    }

    /// A doc comment after an empty line, unless it opens a block.
    pub(super) fn doc(&mut self, text: &str) {
        if !self.text.ends_with("{\n") {
            self.line("");
        }
        // A backslash or its trigraph at the end would take the next line into the comment.
        for line in text.replace("??", "? ?").replace("??", "? ?").lines().map(str::trim_end) {
            let line = line.replace(char::is_control, " ");
            self.line(format!("/// {line}{}", if line.ends_with('\\') { " ." } else { "" }));
        }
    }

    pub(super) fn block(&mut self, head: impl Display, tail: &str, body: impl FnOnce(&mut Self)) {
        self.line(format!("{head}{{"));
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line(format!("}}{tail}"));
    }

    /// The `words` on as few lines as fit.
    pub(super) fn wrapped(&mut self, words: impl IntoIterator<Item = String>, hanging: usize) {
        let mut line = String::new();
        for word in words {
            if line.is_empty() {
                line = word;
            } else if INDENT * self.depth + line.len() + 1 + word.len() > WIDTH {
                self.line(std::mem::replace(&mut line, format!("{:hanging$}{word}", "")));
            } else {
                line = format!("{line} {word}");
            }
        }
        self.line(line);
    }

    /// The initialiser of a `std::array`.
    pub(super) fn list(&mut self, head: &str, items: impl IntoIterator<Item = impl Display>, tail: &str) {
        let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
        let short = if items.is_empty() { "{}".to_owned() } else { format!("{{{}}}", braced(&items)) };
        if INDENT * self.depth + head.len() + short.len() + tail.len() <= WIDTH {
            return self.line(format!("{head}{short}{tail}"));
        }
        let words = items.into_iter().map(|item| item + ",");
        self.block(format!("{head}{{"), &format!("}}{tail}"), |source| source.wrapped(words, 0));
    }

    pub(super) fn array(&mut self, kind: &str, name: &str, items: impl IntoIterator<Item = impl Display>) {
        let items: Vec<_> = items.into_iter().collect();
        self.list(&format!("static constexpr std::array<{kind}, {}> {name}", items.len()), items, ";");
    }

    pub(super) fn constants<T: Display>(&mut self, kind: &str, constants: &[(&str, T)]) {
        for (name, value) in constants {
            self.line(format!("static constexpr {kind} {name} = {value};"));
        }
    }

    pub(super) fn sizes(&mut self, sizes: &[(&str, usize)]) {
        self.constants("std::size_t", sizes);
    }
}
