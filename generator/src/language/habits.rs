//! What to write instead of the things that MATLAB, Python and typeset formulas teach.

use super::characters::{continues_name, starts_name};
use crate::error::{Error, Source, Span};
use crate::text::UNDECODABLE;

pub(super) const COMMENTS: &str = "comments start with `#`; `%` is the remainder of integers";
pub(super) const RANGES: &str = "a range is written `0..n`; it starts at 0 and leaves out its end";
pub(super) const CONJUNCTION: &str = "give each condition a `require` line of its own";
const CONTINUATION: &str = "a line goes on by itself inside brackets, or after an operator, `=` or `,`";

/// Longer symbols come first, so that they win.
pub(super) const SYMBOLS: &[(&str, &str)] = &[
    ("==", "write an equation with one `=`"),
    (":=", "name a value with `let name = ...`"),
    (".^", "write `a .* a` to square each entry, or `a^2` for a scalar"),
    ("./", "write `a / s` for a scalar `s`, or `[a[i] / b[i] for i in 0..n]`"),
    (".'", "write a transpose as `A'`"),
    ("...", CONTINUATION),
    ("..=", RANGES),
    ("//", "comments start with `#`"),
    ("/*", "comments start with `#`"),
    ("~=", "write `require a != b`"),
    ("=<", "write `<=`"),
    ("=>", "write `>=`"),
    ("&", CONJUNCTION),
    ("°", "angles are in radians: write `30*pi/180`"),
    ("@", "write a matrix product as `A * B`, and a function as `fn name(a) = ...`"),
    ("\\", "write `inv(A) * b` to solve a system; a line goes on by itself after an operator"),
    ("{", "group with `(` and `)`, and build matrices with `[` and `]`"),
    ("|", "write `abs(a)` or `norm(v)` for a length, and `det(M)` for a determinant"),
    ("×", "write `a * b` for a product, or `cross(a, b)`"),
    ("·", "write `a * b` for a product, or `dot(a, b)`"),
    ("⋅", "write `a * b` for a product, or `dot(a, b)`"),
    ("÷", "write a quotient as `a / b`"),
    ("²", "write a power as `x^2`"),
    ("³", "write a power as `x^3`"),
    ("√", "write a square root as `sqrt(s)`"),
];

/// An error for the one character in `span`, which starts no token.
pub(super) fn stray_character(source: &Source, span: Span) -> Error {
    let character = source.text(span).chars().next().unwrap_or(UNDECODABLE);
    let after = &source.contents()[span.end..];
    let word = &after[..after.find(|c| !continues_name(c)).unwrap_or(after.len())];
    let error = |message: &str| Error::at(source, span, message);
    match (character, word) {
        (UNDECODABLE, _) => error("this character is not valid UTF-8").help("save the file as UTF-8"),
        ('.', "T" | "transpose") => error("unexpected `.`").help("write a transpose as `A'`"),
        ('.', _) if word.starts_with(starts_name) => {
            error("unexpected `.`").help("functions stand alone, as in `dot(a, b)` and `det(M)`")
        }
        _ if character.is_ascii_graphic() => error(&format!("unexpected `{character}`")),
        _ => error(&format!("unexpected character U+{:04X}", u32::from(character))),
    }
}

/// Whether the text after a `%` reads as a comment, and could not be the rest of an expression.
pub(super) fn is_prose(after: &str) -> bool {
    let line: String = after.chars().take(80).take_while(|&c| c != '\n' && c != '#').collect();
    let mut words = line.split_whitespace();
    match (words.next(), words.next()) {
        (Some(first), _) if first.starts_with('%') => true,
        (Some(first), Some(second)) => {
            first.chars().all(continues_name) && second.starts_with(continues_name) && second != "for"
        }
        _ => false,
    }
}

/// Advice for a word that starts a statement elsewhere.
pub(super) fn statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "syms" | "var" | "vars" | "variables" | "symbols" => {
            "declare the inputs with `params a, b` and what is solved for with `unknowns x, y`"
        }
        "parameters" | "parameter" | "known" | "knowns" | "input" | "inputs" => "did you mean `params`?",
        "def" | "function" | "func" => "write a function as `fn name(a, b) = ...`",
        "for" => "a loop follows its statement, as in `eq v[i] = 0 for i in 0..n`",
        "equation" | "equations" | "solve" | "subject" => "write each equation as `eq lhs = rhs`",
        "maximize" | "maximise" | "min" | "max" => "`minimize` finds every critical point, maxima too",
        "assume" | "assert" | "where" | "constraint" => "state an inequality as `require a < b`",
        "return" => "return a value with `output name = ...`",
        "const" => "name a value with `let name = ...`",
        _ => return None,
    })
}

/// Advice for a function that exists elsewhere.
pub(super) fn function(name: &str) -> Option<&'static str> {
    Some(match name {
        "transpose" => "write a transpose as `A'`",
        "null" | "null_space" | "kernel" => "did you mean `nullspace`?",
        "inverse" => "did you mean `inv`?",
        "identity" => "did you mean `eye`?",
        "adjoint" | "adjugate" => "did you mean `adj`?",
        "tr" => "did you mean `trace`?",
        "ones" => "write `zeros(r, c) + 1`",
        "mod" | "rem" => "write a remainder as `i % n`",
        "pow" | "power" => "write a power as `x^2`",
        "range" => RANGES,
        "gradient" | "grad" | "jacobian" => "did you mean `diff`?",
        "hstack" | "vstack" | "horzcat" | "vertcat" | "array" | "Matrix" => {
            "write `[a, b]` for blocks side by side, and `[a; b]` for stacked ones"
        }
        "arctan2" => "did you mean `atan2`?",
        "arctan" | "arcsin" | "arccos" => "write `atan`, `asin` or `acos`",
        "sind" | "cosd" | "tand" | "deg2rad" | "radians" => "angles are in radians: write `sin(a*pi/180)`",
        "hypot" => "write `norm([a; b])`",
        "exp" | "log" | "sinh" | "cosh" | "tanh" => {
            "equations must be algebraic: pass such a value in as a parameter, or solve for it as an unknown"
        }
        _ => return None,
    })
}

/// Advice for a value that exists elsewhere.
pub(super) fn value(name: &str) -> Option<&'static str> {
    Some(match name {
        "end" => "write the last index as a number, or leave a range open, as in `v[1..]`",
        "I" => "write the identity as `eye(n)`",
        "T" => "write a transpose as `A'`",
        _ => return None,
    })
}
