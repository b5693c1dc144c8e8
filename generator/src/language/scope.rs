//! What each name means, and the check that an expression uses only names that exist.

use std::collections::HashMap;

use super::builtins::{self, BUILTINS, Builtin};
use super::habits;
use super::matrix::Matrix;
use super::syntax::{Expr, ExprKind, Function, Index, Loop, Name, Operator, Suffix};
use crate::error::{Error, Result, Source, Span};
use crate::text::{closest, counted};

pub(super) enum Meaning<'a> {
    Value(Matrix),
    Function(&'a Function),
    /// Its definition had an error, which its uses need not repeat.
    Broken,
}

pub(super) enum Callee<'a> {
    Defined(&'a Function),
    Builtin(&'static Builtin),
}

/// The names defined so far. A use sees only definitions that end before it.
pub(super) struct Scope<'a> {
    source: &'a Source,
    definitions: HashMap<&'a str, (Span, Meaning<'a>)>,
    /// Advice for names that the file has, though not in this scope or not yet.
    elsewhere: HashMap<&'a str, &'static str>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(source: &'a Source, elsewhere: HashMap<&'a str, &'static str>) -> Self {
        Self { source, definitions: HashMap::new(), elsewhere }
    }

    pub(super) fn define(&mut self, name: &'a Name, meaning: Meaning<'a>) -> Result<()> {
        if let Some((first, _)) = self.definitions.get(name.text.as_str()) {
            let message = format!("`{}` is already defined on line {}", name.text, self.source.line(*first));
            return Err(
                Error::at(self.source, name.span, message).help("a name is defined once; choose another")
            );
        }
        self.definitions.insert(&name.text, (name.span, meaning));
        Ok(())
    }

    /// Whether the name stands for π here. A file's own `pi` hides it from then on.
    pub(super) fn means_pi(&self, name: &str, span: Span) -> bool {
        builtins::is_pi(name)
            && self.definitions.get(name).is_none_or(|(defined, _)| defined.start > span.start)
    }

    pub(super) fn value(&self, name: &str, span: Span) -> Result<&Matrix> {
        match self.definitions.get(name) {
            Some((_, Meaning::Value(value))) => Ok(value),
            Some((_, Meaning::Broken)) => Err(Error::already_reported()),
            None if builtins::find(name).is_none() => {
                Err(Error::at(self.source, span, format!("`{name}` is not defined")))
            }
            _ => Err(Error::at(self.source, span, format!("`{name}` is a function, not a value"))
                .help(format!("call it, as in `{name}(...)`"))),
        }
    }

    /// A file's own function hides a built-in one from then on, so new built-ins break no file.
    pub(super) fn callee(&self, name: &Name) -> Option<Callee<'a>> {
        match self.definitions.get(name.text.as_str()) {
            Some((_, Meaning::Function(function))) if function.body.span.end <= name.span.start => {
                Some(Callee::Defined(function))
            }
            _ => builtins::find(&name.text).map(Callee::Builtin),
        }
    }

    /// Checks the names in `expr`, even in parts that are never evaluated.
    pub(super) fn check(&self, expr: &'a Expr, locals: &mut Vec<&'a str>) -> Result<()> {
        match &expr.kind {
            ExprKind::Number(_) => Ok(()),
            ExprKind::Name(name) => self.check_value(name, expr.span, locals),
            ExprKind::Call(name, arguments) => {
                self.check_call(name, arguments, expr.span, locals)?;
                self.check_all(arguments, locals)
            }
            ExprKind::Negate(inner) => self.check(inner, locals),
            ExprKind::Chain(first, rest) => {
                self.check(first, locals)?;
                for (operator, operand) in rest {
                    let comment =
                        *operator == Operator::Remainder && matches!(operand.kind, ExprKind::Name(_));
                    self.check(operand, locals)
                        .map_err(|error| error.maybe_help(comment.then_some(habits::COMMENTS)))?;
                }
                Ok(())
            }
            ExprKind::Power(base, exponent) => self.check_all([&**base, exponent], locals),
            ExprKind::Suffixed(base, suffixes) => {
                self.check(base, locals)?;
                self.check_all(index_expressions(suffixes), locals)
            }
            ExprKind::Blocks(rows) => self.check_all(rows.iter().flatten(), locals),
            ExprKind::Comprehension(body, loops) => self.check_loops(loops, &[body], locals),
        }
    }

    fn check_all(&self, exprs: impl IntoIterator<Item = &'a Expr>, locals: &mut Vec<&'a str>) -> Result<()> {
        for expr in exprs {
            self.check(expr, locals)?;
        }
        Ok(())
    }

    pub(super) fn check_loops(
        &self,
        loops: &'a [Loop],
        bodies: &[&'a Expr],
        locals: &mut Vec<&'a str>,
    ) -> Result<()> {
        let outer = locals.len();
        for clause in loops {
            self.check_all([&clause.start, &clause.end], locals)?;
            self.add_local(&clause.variable, outer, locals)?;
        }
        self.check_all(bodies.iter().copied(), locals)?;
        locals.truncate(outer);
        Ok(())
    }

    pub(super) fn check_function(&self, function: &'a Function) -> Result<()> {
        let mut locals = Vec::new();
        function.arguments.iter().try_for_each(|argument| self.add_local(argument, 0, &mut locals))?;
        self.check(&function.body, &mut locals)
    }

    /// A local may hide the first `outer` locals, but not one of its own list.
    fn add_local(&self, name: &'a Name, outer: usize, locals: &mut Vec<&'a str>) -> Result<()> {
        if locals[outer..].contains(&name.text.as_str()) {
            return Err(Error::at(
                self.source,
                name.span,
                format!("`{}` is used twice in this list", name.text),
            ));
        }
        if locals.len() >= crate::limits::LOCALS {
            let message = format!("this passes the limit of {} arguments and loop variables", locals.len());
            return Err(Error::at(self.source, name.span, message));
        }
        locals.push(&name.text);
        Ok(())
    }

    fn names(&self, functions: bool) -> impl Iterator<Item = &'a str> {
        let is_wanted = move |meaning: &Meaning| matches!(meaning, Meaning::Function(_)) == functions;
        self.definitions.iter().filter(move |(_, (_, meaning))| is_wanted(meaning)).map(|(name, _)| *name)
    }

    pub(super) fn check_value(&self, name: &str, span: Span, locals: &[&'a str]) -> Result<()> {
        if locals.contains(&name) || self.means_pi(name, span) {
            return Ok(());
        }
        self.value(name, span).map(drop).map_err(|error| {
            if self.definitions.contains_key(name) || builtins::find(name).is_some() {
                return error;
            }
            let candidates = || self.names(false).chain(locals.iter().copied());
            let is_known = |part: &str| candidates().any(|known| known == part);
            let product = name.char_indices().take(8).map(|(at, _)| name.split_at(at));
            let help = (self.elsewhere.get(name).copied().or(habits::value(name)).map(str::to_owned))
                .or_else(|| {
                    let (a, b) = product.clone().find(|(a, b)| is_known(a) && is_known(b))?;
                    Some(format!("write a product with `*`: `{a}*{b}`"))
                })
                .or_else(|| closest(name, candidates()).map(|near| format!("did you mean `{near}`?")));
            error.help(
                help.unwrap_or("declare it with `params` or `unknowns`, or define it with `let`".to_owned()),
            )
        })
    }

    fn check_call(&self, name: &Name, arguments: &[Expr], span: Span, locals: &[&str]) -> Result<()> {
        let text = name.text.as_str();
        let expected: Vec<&str> = match (self.callee(name), self.definitions.get(text)) {
            (_, Some((_, Meaning::Broken))) => return Err(Error::already_reported()),
            (Some(Callee::Defined(function)), _) => {
                function.arguments.iter().map(|name| &*name.text).collect()
            }
            (Some(Callee::Builtin(builtin)), _) => builtin.arguments.to_vec(),
            (None, meaning) if meaning.is_some() || locals.contains(&text) => {
                return Err(self.called_value(text, arguments, span));
            }
            (None, _) => {
                let known = self.names(true).chain(BUILTINS.iter().map(|builtin| builtin.name));
                let help = (self.elsewhere.get(text).copied().or(habits::function(text)).map(str::to_owned))
                    .or_else(|| closest(text, known).map(|near| format!("did you mean `{near}`?")));
                return Err(Error::at(self.source, name.span, format!("there is no function `{text}`"))
                    .maybe_help(help));
            }
        };
        if expected.len() == arguments.len() {
            return Ok(());
        }
        let message =
            format!("`{text}` takes {}, not {}", counted(expected.len(), "argument"), arguments.len());
        Err(Error::at(self.source, span, message).help(format!("write `{text}({})`", expected.join(", "))))
    }

    /// `M(1,2)` is MATLAB's indexing, and `a(b + c)` a product on paper.
    fn called_value(&self, name: &str, arguments: &[Expr], span: Span) -> Error {
        let from_zero =
            |argument: &Expr| self.source.text(argument.span).parse::<usize>().ok()?.checked_sub(1);
        let indices: Option<Vec<String>> =
            arguments.iter().map(|a| from_zero(a).map(|i| i.to_string())).collect();
        let help = match (self.value(name, span), indices) {
            (Ok(value), _) if value.is_scalar() => format!("write a product with `*`: `{name}*(...)`"),
            (_, Some(indices)) if matches!(indices.len(), 1 | 2) => {
                format!("index with square brackets, counting from 0: `{name}[{}]`", indices.join(","))
            }
            _ => format!(
                "index with square brackets, counting from 0: `{name}[...]`; or multiply: `{name}*(...)`"
            ),
        };
        Error::at(self.source, span, format!("`{name}` is a value, not a function")).help(help)
    }
}

fn index_expressions(suffixes: &[(Suffix, Span)]) -> Vec<&Expr> {
    let indices = suffixes.iter().flat_map(|(suffix, _)| match suffix {
        Suffix::Transpose => &[][..],
        Suffix::Index(indices) => indices,
    });
    let bounds = indices.flat_map(|index| match index {
        Index::At(at) => [Some(at), None],
        Index::Range(start, end) => [start.as_ref(), end.as_ref()],
    });
    bounds.flatten().collect()
}
