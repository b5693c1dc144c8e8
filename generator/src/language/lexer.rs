//! Text to tokens. Comments, spacing and continued lines end here.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::characters::{continues_name, starts_name};
use super::{habits, scalars};
use crate::error::{Error, Errors, Result, Source, Span};
use crate::limits;
use crate::text::{canonical, digest, plain};

/// Longer symbols come first, so that they win.
const SYMBOLS: [&str; 22] = [
    "..", ".*", "<=", ">=", "!=", "<", ">", "+", "-", "*", "/", "%", "^", "'", "=", ",", ";", ":", "(", ")",
    "[", "]",
];

/// Other ways to write a symbol.
const SPELLINGS: [(&str, &str); 4] = [("**", "^"), ("≤", "<="), ("≥", ">="), ("≠", "!=")];

/// A line that ends in one of these goes on.
const CONTINUING: [&str; 15] =
    ["..", ".*", "<=", ">=", "!=", "<", ">", "+", "-", "*", "/", "%", "^", "=", ","];

/// No word is reserved: `eq`, `for` and the like are keywords only where no name could stand.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Name(String),
    Number(Box<BigRational>),
    Symbol(&'static str),
    /// Closes every statement, the last too.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

pub(super) fn tokens(source: &Source) -> Result<Vec<Token>> {
    let mut lexer = Lexer { source, position: 0, tokens: Vec::new(), open: Vec::new() };
    let mut errors = Errors::default();
    while lexer.peek(0).is_some() && !errors.is_full() {
        // A skipped line may hold brackets, so their balance means nothing after an error.
        if errors.keep(lexer.step(errors.is_empty())).is_none() {
            lexer.take_while(|character| character != '\n');
        }
    }
    errors.finish()?;
    if let Some(&(bracket, span)) = lexer.open.last() {
        return Err(Error::at(source, span, format!("this `{bracket}` is never closed")));
    }
    lexer.end_statement();
    Ok(lexer.tokens)
}

/// A digest of the tokens. It is stored in templates, so it must never change.
pub(super) fn fingerprint(tokens: &[Token]) -> String {
    let spelling = |token: &Token| match &token.kind {
        Kind::Name(name) => format!("{name} "),
        Kind::Number(value) => format!("{}:{} ", value.numer(), value.denom()),
        Kind::Symbol(symbol) => format!("{symbol} "),
        Kind::End => "\n".to_owned(),
    };
    digest(tokens.iter().flat_map(|token| spelling(token).into_bytes()))
}

struct Lexer<'a> {
    source: &'a Source,
    position: usize,
    tokens: Vec<Token>,
    open: Vec<(&'static str, Span)>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.contents()[self.position..]
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.rest().chars().nth(ahead).map(plain)
    }

    fn sees(&self, text: &str) -> bool {
        self.rest().chars().map(plain).take(text.chars().count()).eq(text.chars())
    }

    fn sees_digit(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|character| character.is_ascii_digit())
    }

    fn advance(&mut self, characters: usize) -> Span {
        let start = self.position;
        self.position += self.rest().chars().take(characters).map(char::len_utf8).sum::<usize>();
        Span::new(start, self.position)
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !accept(plain(character))).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn end_statement(&mut self) {
        if let Some(last) = self.tokens.last().filter(|last| last.kind != Kind::End) {
            self.tokens.push(Token { kind: Kind::End, span: Span::new(last.span.end, last.span.end) });
        }
    }

    fn after_symbol(&self, symbols: &[&str]) -> bool {
        matches!(self.tokens.last(), Some(Token { kind: Kind::Symbol(last), .. }) if symbols.contains(last))
    }

    fn after_value(&self) -> bool {
        matches!(self.tokens.last(), Some(Token { kind: Kind::Name(_) | Kind::Number(_), .. }))
            || self.after_symbol(&[")", "]", "'"])
    }

    fn step(&mut self, match_brackets: bool) -> Result<()> {
        let start = self.position;
        let kind = match self.peek(0).unwrap_or(' ') {
            character @ (' ' | '\n') => {
                if character == '\n' && self.open.is_empty() && !self.after_symbol(&CONTINUING) {
                    self.end_statement();
                }
                self.advance(1);
                return Ok(());
            }
            '#' => {
                self.take_while(|character| character != '\n');
                return Ok(());
            }
            character if starts_name(character) => Kind::Name(canonical(self.take_while(continues_name))),
            _ if self.sees_digit(0) || (self.sees(".") && self.sees_digit(1)) => self.number()?,
            _ => self.symbol(match_brackets)?,
        };
        self.tokens.push(Token { kind, span: Span::new(start, self.position) });
        Ok(())
    }

    fn symbol(&mut self, match_brackets: bool) -> Result<Kind> {
        if let Some(&(foreign, help)) = habits::SYMBOLS.iter().find(|(foreign, _)| self.sees(foreign)) {
            let span = self.advance(foreign.chars().count());
            let message = format!("`{foreign}` is not part of the language");
            return Err(Error::at(self.source, span, message).help(help));
        }
        let mut spellings = SPELLINGS.into_iter().chain(SYMBOLS.map(|symbol| (symbol, symbol)));
        let Some((spelling, symbol)) = spellings.find(|(spelling, _)| self.sees(spelling)) else {
            return Err(habits::stray_character(self.source, self.advance(1)));
        };
        let span = self.advance(spelling.chars().count());
        match symbol {
            "%" if !self.after_value() || habits::is_prose(self.rest()) => {
                let error = Error::at(self.source, span, "`%` does not start a comment");
                return Err(error.help(habits::COMMENTS));
            }
            "(" | "[" => self.open.push((symbol, span)),
            ")" | "]" if match_brackets => match (self.open.pop(), symbol) {
                (Some(("(", _)), ")") | (Some(("[", _)), "]") => {}
                (Some((opener, at)), _) => {
                    let message =
                        format!("`{symbol}` does not match the `{opener}` on line {}", self.source.line(at));
                    return Err(Error::at(self.source, span, message));
                }
                (None, _) => {
                    return Err(Error::at(self.source, span, format!("this `{symbol}` closes nothing")));
                }
            },
            _ => {}
        }
        Ok(Kind::Symbol(symbol))
    }

    fn digits(&mut self) -> String {
        self.take_while(|character| character.is_ascii_digit()).chars().map(plain).collect()
    }

    fn number(&mut self) -> Result<Kind> {
        let start = self.position;
        let mut digits = self.digits();
        let mut exponent: i64 = 0;
        if self.sees(".") && !self.sees("..") && !self.sees(".*") {
            self.advance(1);
            let fraction = self.digits();
            digits += fraction.trim_end_matches('0');
            exponent -= fraction.trim_end_matches('0').len() as i64;
        }
        let signed = matches!(self.peek(1), Some('+' | '-'));
        if matches!(self.peek(0), Some('e' | 'E')) && self.sees_digit(1 + usize::from(signed)) {
            let sign = if self.peek(1) == Some('-') { -1 } else { 1 };
            self.advance(1 + usize::from(signed));
            exponent += sign * i64::from(self.digits().parse().unwrap_or(u32::MAX));
        }
        let span = Span::new(start, self.position);
        let value = decimal(digits.trim_start_matches('0'), exponent);
        value
            .map(|value| Kind::Number(Box::new(value)))
            .ok_or_else(|| Error::at(self.source, span, scalars::Fault::LargeConstant.to_string()))
    }
}

/// `digits * 10^exponent`, unless it passes the limit on constants.
fn decimal(digits: &str, exponent: i64) -> Option<BigRational> {
    if digits.is_empty() {
        return Some(BigRational::zero());
    }
    if digits.len() > limits::CONSTANT_BITS || exponent.unsigned_abs() > limits::CONSTANT_BITS as u64 {
        return None;
    }
    let (digits, scale) =
        (digits.parse::<BigInt>().ok()?, BigInt::from(10).pow(exponent.unsigned_abs() as u32));
    let value =
        if exponent < 0 { BigRational::new(digits, scale) } else { BigRational::from(digits * scale) };
    (scalars::bits(&value) <= limits::CONSTANT_BITS).then_some(value)
}
