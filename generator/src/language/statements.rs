//! Tokens to statements.

use super::habits;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::syntax::{
    Comparison, Condition, Declaration, Expr, Function, Inequalities, Manifold, Name, Relation, Role,
    Statement, StatementKind,
};
use crate::error::{Error, Errors, Result, Source};
use crate::problem::Method;
use crate::text;

const KEYWORDS: [&str; 14] = [
    "params", "unknowns", "let", "fn", "eq", "minimize", "derived", "nonzero", "random", "sample", "output",
    "expect", "require", "method",
];
const COMPARISONS: [(&str, Comparison); 5] = [
    ("<", Comparison::Less),
    ("<=", Comparison::AtMost),
    (">", Comparison::Greater),
    (">=", Comparison::AtLeast),
    ("!=", Comparison::Unequal),
];

pub(super) fn statements(source: &Source, tokens: &[Token]) -> Result<Vec<Statement>> {
    let mut errors = Errors::default();
    let mut statements = Vec::new();
    for tokens in tokens.split_inclusive(|token| token.kind == Kind::End) {
        statements.extend(errors.keep(Parser::new(source, tokens).statement()));
        if errors.is_full() {
            break;
        }
    }
    errors.finish().map(|()| statements)
}

impl Parser<'_> {
    fn statement(mut self) -> Result<Statement> {
        let keyword = self.name().map_err(|_| self.not_a_statement())?;
        let kind = match keyword.text.as_str() {
            "params" => self.declarations(Role::Param)?,
            "unknowns" => self.declarations(Role::Unknown)?,
            "random" => self.declarations(Role::Random)?,
            "let" => self.binding(StatementKind::Let)?,
            "sample" => self.binding(StatementKind::Sample)?,
            "output" => self.binding(StatementKind::Output)?,
            "fn" => self.function()?,
            "eq" => self.condition(Relation::Equation)?,
            "derived" => self.condition(Relation::Derived)?,
            "nonzero" => self.condition(Relation::Nonzero)?,
            "require" => self.inequalities()?,
            "minimize" => StatementKind::Minimize(self.expression()?),
            "expect" => StatementKind::Expect(self.expression()?),
            "method" => StatementKind::Method(self.method()?),
            _ => return Err(self.not_a_statement()),
        };
        if self.next().kind != Kind::End {
            return Err(self.unexpected_after_value("the end of the line", false));
        }
        Ok(Statement { kind, span: keyword.span.to(self.previous().span) })
    }

    fn not_a_statement(&self) -> Error {
        let first = &self.tokens[0];
        let word = self.source.quote(first.span, "name");
        let help = match (&first.kind, self.tokens.get(1).map(|token| &token.kind)) {
            (Kind::Name(_), Some(Kind::Symbol("="))) => {
                format!("write `let {word} = ...` to name a value, or `eq {word} = ...` for an equation")
            }
            (Kind::Symbol("+" | "-" | "*" | ".*" | "/" | "="), _) => {
                format!("to continue a statement, end the line before with the `{word}`")
            }
            _ => match (habits::statement(word), text::closest(word, KEYWORDS)) {
                (Some(help), _) => help.to_owned(),
                (None, Some(keyword)) if word.len() > 2 || word.eq_ignore_ascii_case(keyword) => {
                    format!("did you mean `{keyword}`?")
                }
                _ => format!("a statement starts with one of: {}", KEYWORDS.join(", ")),
            },
        };
        Error::at(self.source, first.span, format!("`{word}` does not start a statement")).help(help)
    }

    fn method(&mut self) -> Result<Method> {
        let methods = [("template", Method::Template), ("homotopy", Method::Homotopy)];
        let found = methods.into_iter().find(|(word, _)| self.eat(word));
        found.map(|(_, method)| method).ok_or_else(|| self.unexpected("`template` or `homotopy`"))
    }

    fn declarations(&mut self, role: Role) -> Result<StatementKind> {
        let declarations = self.list(Self::declaration)?;
        let help = match self.next().kind {
            Kind::Symbol("(") => "sizes go in square brackets, as in `M[3,4]`",
            Kind::Symbol("[") => "write both sizes in one pair of brackets, as in `M[3,4]`",
            Kind::Symbol("=") => "give a fixed value a name with `let`",
            Kind::Symbol("'") => "a prime is the transpose, and cannot be part of a name",
            Kind::Name(_) => "separate names with commas",
            _ => return Ok(StatementKind::Declare(role, declarations)),
        };
        Err(self.unexpected("`,` or the end of the line").help(help))
    }

    fn declaration(&mut self) -> Result<Declaration> {
        let mut name = self.name()?;
        let kind = match (name.text.as_str(), &self.next().kind) {
            ("unit", Kind::Name(_)) => Some(Manifold::Unit),
            ("rotation", Kind::Name(_)) => Some(Manifold::Rotation),
            ("angle", Kind::Name(_)) => {
                return Err(Error::at(self.source, name.span, "the kinds are `unit` and `rotation`")
                    .help("an angle needs none: an unknown inside `sin`, `cos` or `tan` is one"));
            }
            _ => None,
        };
        if kind.is_some() {
            name = self.name()?;
        }
        let mut sizes = Vec::new();
        if self.eat("[") {
            sizes = self.list(Self::expression)?;
            if !self.eat("]") {
                return Err(self.unexpected("`]`").help("sizes are written as in `v[3]` and `M[3,4]`"));
            }
        }
        Ok(Declaration { kind, name, sizes })
    }

    fn binding(&mut self, kind: fn(Name, Expr) -> StatementKind) -> Result<StatementKind> {
        let name = self.name()?;
        let help = match self.next().kind {
            Kind::Symbol("(") => "write a function as `fn name(a, b) = ...`".to_owned(),
            Kind::Symbol("[") => {
                "give the whole value at once; its shape comes from the right side".to_owned()
            }
            _ => format!("write `{} {} = ...`", self.source.text(self.tokens[0].span), name.text),
        };
        self.expect("=").map_err(|error| error.help(help))?;
        Ok(kind(name, self.expression()?))
    }

    fn function(&mut self) -> Result<StatementKind> {
        let help = |error: Error| error.help("write a function as `fn name(a, b) = ...`");
        let name = self.name()?;
        self.expect("(").map_err(help)?;
        let arguments = self.arguments(Self::name)?;
        self.expect("=").map_err(help)?;
        Ok(StatementKind::Function(Function { name, arguments, body: self.expression()? }))
    }

    fn condition(&mut self, relation: Relation) -> Result<StatementKind> {
        let left = self.expression()?;
        let right =
            if relation != Relation::Nonzero && self.eat("=") { Some(self.expression()?) } else { None };
        Ok(StatementKind::Condition(Condition { relation, left, right, loops: self.loops()? }))
    }

    fn inequalities(&mut self) -> Result<StatementKind> {
        let (first, mut rest) = (self.expression()?, Vec::new());
        while let Some(&(_, comparison)) = COMPARISONS.iter().find(|(symbol, _)| self.eat(symbol)) {
            rest.push((comparison, self.expression()?));
        }
        if rest.is_empty() || self.sees("=") {
            let help = self.sees("=").then_some("state an equation with `eq`");
            return Err(self.unexpected("`<`, `<=`, `>`, `>=` or `!=`").maybe_help(help));
        }
        Ok(StatementKind::Require(Inequalities { first, rest, loops: self.loops()? }))
    }
}
