//! The problem language: text to tokens, to statements, to a [`Problem`].

mod algebraic;
mod angles;
mod builtins;
mod characters;
mod declarations;
mod determinant;
mod elaborate;
mod elementary;
mod evaluate;
mod habits;
mod index;
mod lexer;
mod manifolds;
mod matrix;
mod parser;
mod radicals;
mod requirements;
mod rounding;
mod samples;
mod scalars;
mod scope;
mod stated;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;

use std::io::BufRead;
use std::path::Path;

use num_rational::BigRational;

use self::lexer::{Kind, Token};
use crate::error::{Error, Result, Source};
use crate::limits;
use crate::problem::Problem;
use crate::text::{self, Decoder};

/// The problem in `bytes`. The `path` only labels its messages.
pub(crate) fn read(name: &str, path: &Path, bytes: impl BufRead) -> Result<Problem> {
    let too_large = || format!("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
    let text = Decoder::new(bytes)
        .read_all(limits::FILE_BYTES)
        .map_err(|cause| Error::io("read", path, &cause))?
        .ok_or_else(|| Error::new(too_large()).about(path))?;
    let source = Source::new(&path.display().to_string(), &text);
    let tokens = lexer::tokens(&source)?;
    let statements = statements::statements(&source, &tokens)?;
    let mut problem = elaborate::problem(&source, &statements)?;
    problem.name = text::canonical(name);
    problem.description = description(&text);
    problem.fingerprint = lexer::fingerprint(&tokens);
    Ok(problem)
}

/// The problem with a parameter in the place of each decimal fraction in its text, and their values. Those parameters
/// come first. None if there are none, or one has to be a constant.
pub(crate) fn with_free_decimals(source: &Source) -> Option<(Problem, Vec<BigRational>)> {
    let (mut tokens, mut values) = (lexer::tokens(source).ok()?, Vec::new());
    let mut declaration: Vec<Token> = Vec::new();
    for token in &mut tokens {
        let Kind::Number(value) = token.kind.clone() else { continue };
        if value.is_integer() {
            continue;
        }
        // No file can use such a name.
        token.kind = Kind::Name(format!("#{value}"));
        if !values.contains(&*value) {
            let kinds = [Kind::Name("params".to_owned()), token.kind.clone(), Kind::End];
            declaration.extend(kinds.map(|kind| Token { kind, span: token.span }));
            values.push(*value);
        }
    }
    values.first()?;
    let tokens = [declaration, tokens].concat();
    let statements = statements::statements(source, &tokens).ok()?;
    Some((elaborate::problem(source, &statements).ok()?, values))
}

/// The first block of comment lines, without characters that compilers refuse in comments.
fn description(text: &str) -> String {
    let is_safe =
        |c: &char| !c.is_control() && !matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let lines = text.trim_start().lines().map_while(|line| line.trim().strip_prefix('#'));
    let clean = |line: &str| {
        line.trim_start_matches('#')
            .trim()
            .replace(char::is_whitespace, " ")
            .chars()
            .filter(is_safe)
            .collect()
    };
    lines.map(clean).collect::<Vec<String>>().join("\n").trim().to_owned()
}
