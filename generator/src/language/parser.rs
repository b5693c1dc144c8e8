//! Tokens to expressions, by recursive descent.

use super::habits;
use super::lexer::{Kind, Token};
use super::syntax::{Expr, ExprKind, Index, Loop, Name, Operator, Suffix};
use crate::error::{Error, Result, Source, Span};
use crate::limits;

const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: [(&str, Operator); 4] = [
    ("*", Operator::Multiply),
    (".*", Operator::Entrywise),
    ("/", Operator::Divide),
    ("%", Operator::Remainder),
];

/// Reads one statement. Its last token is `End`, which is never consumed.
pub(super) struct Parser<'a> {
    pub(super) source: &'a Source,
    pub(super) tokens: &'a [Token],
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source, tokens: &'a [Token]) -> Self {
        Self { source, tokens, position: 0, depth: 0 }
    }

    pub(super) fn next(&self) -> &'a Token {
        &self.tokens[self.position]
    }

    pub(super) fn previous(&self) -> &'a Token {
        &self.tokens[self.position.saturating_sub(1)]
    }

    pub(super) fn sees(&self, wanted: &str) -> bool {
        match &self.next().kind {
            Kind::Symbol(symbol) => *symbol == wanted,
            Kind::Name(word) => word == wanted,
            Kind::Number(_) | Kind::End => false,
        }
    }

    pub(super) fn eat(&mut self, wanted: &str) -> bool {
        let found = self.sees(wanted);
        self.position += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.next().kind {
            Kind::End => "the end of the line".to_owned(),
            _ => format!("`{}`", self.source.quote(self.next().span, "...")),
        };
        Error::at(self.source, self.next().span, format!("expected {wanted}, found {found}"))
    }

    /// As `unexpected`, just after an expression, where most habits from other languages show.
    pub(super) fn unexpected_after_value(&self, wanted: &str, in_matrix: bool) -> Error {
        let (last, next) = (self.previous(), self.next());
        let left = self.source.quote(last.span, "a").replace(')', "(...)").replace(']', "[...]");
        let right = self.source.quote(next.span, "b").replace('(', "(...)");
        let apart = last.span.end < next.span.start;
        let help = match next.kind {
            _ if self.sees("for") => {
                "only `eq`, `derived`, `nonzero`, `require` and `[...]` take a `for`".to_owned()
            }
            _ if self.sees("if") => {
                "a `for` has no `if`; a range may use earlier variables, as in `i+1..n`".to_owned()
            }
            _ if self.sees("and") => habits::CONJUNCTION.to_owned(),
            _ if self.sees("or") => {
                "state a choice by a product, as in `eq a*b = 0` or `require (x - a)*(x - b) > 0`".to_owned()
            }
            Kind::Name(_) | Kind::Number(_) | Kind::Symbol("(") if in_matrix && apart => {
                "separate entries with `,` and rows with `;`, as in `[a, b; c, d]`".to_owned()
            }
            Kind::Number(_) if !apart && right.starts_with('.') => {
                "a number has one decimal point".to_owned()
            }
            Kind::Name(_) | Kind::Number(_) | Kind::Symbol("(") => {
                format!("write a product with `*`: `{left}*{right}`")
            }
            Kind::Symbol(";") if self.tokens[self.position + 1].kind == Kind::End => {
                "remove the `;`: a statement ends with its line".to_owned()
            }
            Kind::Symbol(";") => {
                "`;` only stacks rows inside `[...]`; give each statement its own line".to_owned()
            }
            Kind::Symbol(":") => habits::RANGES.to_owned(),
            Kind::Symbol(",") => {
                "a decimal point is `.`, and several values make a matrix, as in `[a; b]`".to_owned()
            }
            Kind::Symbol("=") => "only `eq` and `derived` compare, and they take one `=`".to_owned(),
            Kind::Symbol("<" | "<=" | ">" | ">=" | "!=") => {
                "state an inequality on a line of its own, as `require a < b`".to_owned()
            }
            _ => return self.unexpected(wanted),
        };
        self.unexpected(wanted).help(help)
    }

    fn close(&mut self, bracket: &str, in_matrix: bool) -> Result<()> {
        if self.eat(bracket) {
            Ok(())
        } else {
            Err(self.unexpected_after_value(&format!("`{bracket}`"), in_matrix))
        }
    }

    pub(super) fn name(&mut self) -> Result<Name> {
        let Token { kind: Kind::Name(text), span } = self.next() else {
            return Err(self.unexpected("a name"));
        };
        self.position += 1;
        Ok(Name { text: text.clone(), span: *span })
    }

    pub(super) fn list<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What follows the `(` of a call or of a function's definition.
    pub(super) fn arguments<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = if self.sees(")") { Vec::new() } else { self.list(item)? };
        self.close(")", false).map(|()| items)
    }

    pub(super) fn loops(&mut self) -> Result<Vec<Loop>> {
        let help = |error: Error| error.help("write `for i in 0..n`, which leaves out `n`");
        let mut loops = Vec::new();
        while self.eat("for") {
            if loops.len() == limits::NESTING {
                return Err(self.too_deep());
            }
            let variable = self.name()?;
            self.expect("in").map_err(help)?;
            let start = self.expression()?;
            self.expect("..").map_err(help)?;
            loops.push(Loop { variable, start, end: self.expression()? });
        }
        Ok(loops)
    }

    fn too_deep(&self) -> Error {
        let message = format!("this is nested deeper than the limit of {} levels", limits::NESTING);
        Error::at(self.source, self.previous().span, message).help("name the inner parts with `let`")
    }

    fn since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: start.to(self.previous().span) }
    }

    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.chain(&SUMS, |parser| parser.chain(&PRODUCTS, Self::signed))
    }

    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            self.since(first.span, ExprKind::Chain(Box::new(first), rest))
        })
    }

    /// Every cycle of the grammar passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Result<Expr> {
        if self.depth > limits::NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let start = self.next().span;
        let mut negative = false;
        while self.eat("+") || self.eat("-") {
            negative ^= self.previous().kind == Kind::Symbol("-");
        }
        let mut value = self.suffixed()?;
        if self.eat("^") {
            let exponent = Box::new(self.signed()?);
            value = self.since(value.span, ExprKind::Power(Box::new(value), exponent));
        }
        self.depth -= 1;
        Ok(self.since(start, if negative { ExprKind::Negate(Box::new(value)) } else { value.kind }))
    }

    fn suffixed(&mut self) -> Result<Expr> {
        let base = self.primary()?;
        let mut suffixes = Vec::new();
        loop {
            let start = self.next().span;
            let suffix = if self.eat("'") {
                Suffix::Transpose
            } else if self.eat("[") {
                let indices = self.list(Self::index)?;
                self.close("]", true)?;
                Suffix::Index(indices)
            } else if suffixes.is_empty() {
                return Ok(base);
            } else {
                return Ok(self.since(base.span, ExprKind::Suffixed(Box::new(base), suffixes)));
            };
            suffixes.push((suffix, start.to(self.previous().span)));
        }
    }

    fn index(&mut self) -> Result<Index> {
        if self.eat(":") {
            if !self.sees(",") && !self.sees("]") {
                return Err(self.unexpected("`,` or `]`").help(habits::RANGES));
            }
            return Ok(Index::Range(None, None));
        }
        let start = if self.sees("..") { None } else { Some(self.expression()?) };
        match (start, self.eat("..")) {
            (Some(at), false) => Ok(Index::At(at)),
            (start, _) if self.sees(",") || self.sees("]") => Ok(Index::Range(start, None)),
            (start, _) => Ok(Index::Range(start, Some(self.expression()?))),
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        let start = self.next().span;
        let kind = if let Kind::Number(value) = &self.next().kind {
            self.position += 1;
            ExprKind::Number(value.clone())
        } else if let Kind::Name(_) = self.next().kind {
            self.name_or_call()?
        } else if self.eat("(") {
            let inner = self.expression()?;
            self.close(")", false)?;
            inner.kind
        } else if self.eat("[") {
            self.matrix()?
        } else {
            let help = self.sees(":").then_some("index with square brackets, from 0, as in `M[0,:]`");
            return Err(self.unexpected("a value").maybe_help(help));
        };
        Ok(self.since(start, kind))
    }

    fn name_or_call(&mut self) -> Result<ExprKind> {
        let name = self.name()?;
        Ok(match self.eat("(") {
            true => ExprKind::Call(Box::new(name), self.arguments(Self::expression)?),
            false => ExprKind::Name(name.text),
        })
    }

    fn matrix(&mut self) -> Result<ExprKind> {
        let mut rows = vec![self.list(Self::expression)?];
        while self.eat(";") && !self.sees("]") {
            rows.push(self.list(Self::expression)?);
        }
        if !self.sees("for") {
            return self.close("]", true).map(|()| ExprKind::Blocks(rows));
        }
        if rows.len() > 1 || rows[0].len() > 1 {
            return Err(self
                .unexpected("`]`")
                .help("`for` repeats one value: write `[[a, b] for i in 0..n]`"));
        }
        let loops = self.loops()?;
        self.close("]", false).map(|()| ExprKind::Comprehension(Box::new(rows[0].remove(0)), loops))
    }
}
