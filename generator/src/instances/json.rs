//! The tokens of one instance to its keys and values.

use super::BadInstance;
use super::tokens::{Kind, Token};
use crate::limits;
use crate::text::{UNDECODABLE, canonical};

pub(super) enum Value {
    Number(f64),
    List(Vec<Value>),
    /// Of no use as a parameter; this says what it is.
    Other(&'static str),
}

impl Value {
    /// A list's items, or else the value alone.
    pub(super) fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

pub(super) struct Member {
    pub(super) key: String,
    pub(super) line: usize,
    pub(super) value: Value,
}

/// `tokens` is not empty.
pub(super) fn object(tokens: &[Token]) -> Result<Vec<Member>, BadInstance> {
    let mut parser = Parser { rest: tokens, first_line: tokens[0].line };
    if !parser.eat('{') {
        return Err(parser.unexpected("an object with a key for each parameter"));
    }
    let members = parser.members(0)?;
    if parser.rest.is_empty() { Ok(members) } else { Err(parser.unexpected("the end of the line")) }
}

struct Parser<'a> {
    rest: &'a [Token],
    first_line: usize,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        let found = self.rest.first().is_some_and(|token| token.kind == Kind::Symbol(symbol));
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn unexpected(&self, wanted: &str) -> BadInstance {
        let Some(token) = self.rest.first() else {
            return BadInstance::new(self.first_line, "this instance ends before its closing `}`");
        };
        let short = |text: &str| text.chars().take(20).filter(|c| !c.is_control()).collect::<String>();
        let found = match &token.kind {
            Kind::Symbol(symbol) => format!("`{symbol}`"),
            Kind::Text(text) => format!("\"{}\"", short(text)),
            Kind::OpenText => "a string that is never closed".to_owned(),
            Kind::Word(word) if word.contains(UNDECODABLE) => "bytes that are not UTF-8".to_owned(),
            Kind::Word(word) => format!("`{}`", short(word)),
            Kind::LineEnd | Kind::End => "the end of the line".to_owned(),
        };
        BadInstance::new(
            token.line,
            format!("expected {wanted}, found {found} in column {}", token.column + 1),
        )
    }

    /// The items up to `closing`, which a comma may precede.
    fn items<T>(
        &mut self,
        closing: char,
        mut item: impl FnMut(&mut Self) -> Result<T, BadInstance>,
    ) -> Result<Vec<T>, BadInstance> {
        let mut items = Vec::new();
        while !self.eat(closing) {
            items.push(item(self)?);
            if self.eat(closing) {
                break;
            }
            if !self.eat(',') {
                return Err(self.unexpected(&format!("`,` or `{closing}`")));
            }
        }
        Ok(items)
    }

    fn members(&mut self, depth: usize) -> Result<Vec<Member>, BadInstance> {
        self.items('}', |parser| {
            let [Token { kind: Kind::Text(text), line, .. }, rest @ ..] = parser.rest else {
                return Err(parser.unexpected("a key in double quotes"));
            };
            parser.rest = rest;
            if !parser.eat(':') {
                return Err(parser.unexpected("`:`"));
            }
            // A key with a bad escape names no parameter, and is ignored like any other such key.
            let key: String = serde_json::from_str(&format!("\"{text}\"")).unwrap_or_default();
            Ok(Member {
                key: canonical(&key).trim().to_owned(),
                line: *line,
                value: parser.value(depth + 1)?,
            })
        })
    }

    fn value(&mut self, depth: usize) -> Result<Value, BadInstance> {
        if depth > limits::NESTING {
            return Err(self.unexpected(&format!("at most {} levels of brackets", limits::NESTING)));
        }
        if self.eat('[') {
            return self.items(']', |parser| parser.value(depth + 1)).map(Value::List);
        }
        if self.eat('{') {
            return self.members(depth).map(|_| Value::Other("an object"));
        }
        let value = match self.rest.first().map(|token| &token.kind) {
            Some(Kind::Text(_)) => Some(Value::Other("a string")),
            Some(Kind::Word(word)) => match word.as_str() {
                "null" => Some(Value::Other("`null`")),
                "true" | "false" => Some(Value::Other("a boolean")),
                number => number.parse().ok().map(Value::Number),
            },
            _ => None,
        };
        let value = value.ok_or_else(|| self.unexpected("a number or another JSON value"))?;
        self.rest = &self.rest[1..];
        Ok(value)
    }
}
