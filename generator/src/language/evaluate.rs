//! Expressions to matrices of graph nodes.

use num_rational::BigRational;
use num_traits::One;

use super::matrix::{BlockRow, Matrix};
use super::scalars::{Fault, Outcome, Scalar, Scalars};
use super::scope::{Callee, Scope};
use super::syntax::{Expr, ExprKind, Loop, Name, Operator, Suffix};
use super::{determinant, habits};
use crate::error::{Error, Result, Source, Span};
use crate::limits;

/// Evaluates expressions that [`Scope::check`] has passed.
pub(super) struct Evaluator<'a> {
    pub(super) source: &'a Source,
    pub(super) scope: Scope<'a>,
    pub(super) scalars: Scalars,
    /// The arguments and loop variables in sight, innermost last.
    pub(super) locals: Vec<(&'a str, Matrix)>,
    depth: usize,
    calls: usize,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(source: &'a Source, scope: Scope<'a>) -> Self {
        Self { source, scope, scalars: Scalars::new(), locals: Vec::new(), depth: 0, calls: 0 }
    }

    /// Runs an operation, and blames `span` if it fails.
    pub(super) fn apply<T>(
        &mut self,
        span: Span,
        operation: impl FnOnce(&mut Scalars) -> Outcome<T>,
    ) -> Result<T> {
        operation(&mut self.scalars).map_err(|fault| fault.at(self.source, span))
    }

    /// Checks and evaluates an expression that stands outside any function or loop.
    pub(super) fn top_level(&mut self, expr: &'a Expr) -> Result<Matrix> {
        self.scope.check(expr, &mut Vec::new())?;
        self.value(expr)
    }

    pub(super) fn integer(&mut self, expr: &'a Expr, what: &str) -> Result<i64> {
        let value = self.value(expr)?;
        self.apply(expr.span, |scalars| value.integer(scalars, what))
    }

    /// A constant integer of at least `least`, which stands outside any function or loop.
    pub(super) fn count(&mut self, expr: &'a Expr, what: &str, least: usize) -> Result<usize> {
        self.scope.check(expr, &mut Vec::new())?;
        let value = self.integer(expr, what)?;
        let too_small =
            || Error::at(self.source, expr.span, format!("{what} must be at least {least}, not {value}"));
        usize::try_from(value).ok().filter(|&value| value >= least).ok_or_else(too_small)
    }

    pub(super) fn value(&mut self, expr: &'a Expr) -> Result<Matrix> {
        self.descend(expr.span)?;
        let value = match &expr.kind {
            ExprKind::Number(number) => {
                Ok(Scalar::of(self.scalars.graph.constant((**number).clone())).into())
            }
            ExprKind::Name(name) => self.name(name, expr.span),
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr.span),
            ExprKind::Negate(inner) => self.negate(inner),
            ExprKind::Chain(first, rest) => self.chain(first, rest),
            ExprKind::Power(base, exponent) => self.power(base, exponent),
            ExprKind::Suffixed(base, suffixes) => self.suffixed(base, suffixes),
            ExprKind::Blocks(rows) => self.blocks(rows),
            ExprKind::Comprehension(body, loops) => self.comprehension(body, loops),
        };
        self.depth -= 1;
        value
    }

    fn descend(&mut self, span: Span) -> Result<()> {
        if self.depth == limits::EXPANDED_NESTING {
            let message =
                format!("with its calls expanded, this is nested deeper than the limit of {}", self.depth);
            return Err(Error::at(self.source, span, message));
        }
        self.apply(span, |scalars| scalars.charge(1))?;
        self.depth += 1;
        Ok(())
    }

    fn name(&mut self, name: &str, span: Span) -> Result<Matrix> {
        let value = match self.locals.iter().rfind(|(local, _)| *local == name) {
            Some((_, value)) => value.clone(),
            None if self.scope.means_pi(name, span) => {
                Scalar::of(self.scalars.graph.times_pi(&BigRational::one())).into()
            }
            None => self.scope.value(name, span)?.clone(),
        };
        // Copying is far quicker than arithmetic, but the copies must still fit in memory.
        let steps = (value.entries.len() + self.locals.len() + name.len()) / 8;
        self.apply(span, |scalars| scalars.charge(steps)).map(|()| value)
    }

    fn call(&mut self, name: &Name, arguments: &'a [Expr], span: Span) -> Result<Matrix> {
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.value(argument)?);
        }
        let function = match self.scope.callee(name).ok_or_else(Error::already_reported)? {
            Callee::Builtin(builtin) => {
                return self.apply(span, |scalars| (builtin.apply)(scalars, &values, span));
            }
            Callee::Defined(function) => function,
        };
        let bound = function.arguments.iter().map(|name| name.text.as_str()).zip(values).collect();
        let outer = std::mem::replace(&mut self.locals, bound);
        self.calls += 1;
        let value = self.value(&function.body);
        self.calls -= 1;
        self.locals = outer;
        value.map_err(|error| self.in_call(error, name, span))
    }

    /// An error in a function's body is often the fault of the statement that called it.
    fn in_call(&self, error: Error, name: &Name, span: Span) -> Error {
        if self.calls > 0 {
            return error;
        }
        let call = self.source.quote(span, &name.text);
        error.help(format!("this is in the call `{call}` on line {}", self.source.line(span)))
    }

    fn negate(&mut self, inner: &'a Expr) -> Result<Matrix> {
        let value = self.value(inner)?;
        self.apply(inner.span, |scalars| value.map(scalars, Scalars::neg))
    }

    fn chain(&mut self, first: &'a Expr, rest: &'a [(Operator, Expr)]) -> Result<Matrix> {
        let mut left = self.value(first)?;
        for (operator, operand) in rest {
            let right = self.value(operand)?;
            left =
                self.apply(first.span.to(operand.span), |scalars| binary(scalars, &left, *operator, &right))?;
        }
        Ok(left)
    }

    fn power(&mut self, base: &'a Expr, exponent: &'a Expr) -> Result<Matrix> {
        let value = self.value(base)?;
        let power = self.value(exponent)?;
        let power = self.apply(exponent.span, |scalars| checked_exponent(scalars, &power))?;
        self.apply(base.span.to(exponent.span), |scalars| raise(scalars, &value, power))
    }

    fn suffixed(&mut self, base: &'a Expr, suffixes: &'a [(Suffix, Span)]) -> Result<Matrix> {
        let mut value = self.value(base)?;
        for (suffix, span) in suffixes {
            value = match suffix {
                Suffix::Transpose => self.apply(*span, |scalars| value.transpose(scalars)),
                Suffix::Index(indices) => self.select(&value, indices, base.span.to(*span)),
            }?;
        }
        Ok(value)
    }

    fn blocks(&mut self, rows: &'a [Vec<Expr>]) -> Result<Matrix> {
        let mut whole = Matrix::EMPTY;
        for blocks in rows {
            let mut row = BlockRow::new();
            for block in blocks {
                let value = self.value(block)?;
                self.apply(block.span, |scalars| row.push(scalars, &value))?;
            }
            let span = blocks[0].span.to(blocks[blocks.len() - 1].span);
            self.apply(span, |scalars| whole.stack(row.finish(scalars)?))?;
        }
        Ok(whole)
    }

    fn comprehension(&mut self, body: &'a Expr, loops: &'a [Loop]) -> Result<Matrix> {
        let mut whole = Matrix::EMPTY;
        self.repeat(loops, &mut |evaluator| {
            let value = evaluator.value(body)?;
            evaluator.apply(body.span, |scalars| {
                scalars.charge(value.entries.len()).and_then(|()| whole.stack(value))
            })
        })?;
        Ok(whole)
    }

    /// Runs `body` for each value of the loop variables, the last changing fastest.
    pub(super) fn repeat(
        &mut self,
        loops: &'a [Loop],
        body: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Some((clause, inner)) = loops.split_first() else { return body(self) };
        for step in self.range(clause)? {
            self.descend(clause.variable.span)?;
            self.locals.push((&clause.variable.text, Scalar::of(self.scalars.graph.integer(step)).into()));
            let done = self.repeat(inner, body);
            self.locals.pop();
            self.depth -= 1;
            done?;
        }
        Ok(())
    }

    fn range(&mut self, clause: &'a Loop) -> Result<std::ops::Range<i64>> {
        self.descend(clause.variable.span)?;
        let bounds =
            (self.integer(&clause.start, "a range's start"), self.integer(&clause.end, "a range's end"));
        self.depth -= 1;
        let (start, end) = (bounds.0?, bounds.1?);
        let error =
            |message: String| Err(Error::at(self.source, clause.start.span.to(clause.end.span), message));
        let is_literal = |bound: &Expr| matches!(bound.kind, ExprKind::Number(_));
        if end - start > limits::RANGE as i64 {
            return error(format!("this range passes the limit of {} steps", limits::RANGE));
        }
        if end < start && is_literal(&clause.start) && is_literal(&clause.end) {
            return error("this range runs backwards".to_owned());
        }
        Ok(start..end)
    }
}

fn binary(scalars: &mut Scalars, left: &Matrix, operator: Operator, right: &Matrix) -> Outcome<Matrix> {
    match operator {
        Operator::Add => left.zip(scalars, right, "add", Scalars::add),
        Operator::Subtract => left.zip(scalars, right, "subtract", Scalars::sub),
        Operator::Entrywise => left.zip(scalars, right, "multiply the entries of", Scalars::mul),
        Operator::Multiply => left.product(scalars, right),
        Operator::Divide => left.quotient(scalars, right),
        Operator::Remainder => {
            let integer = |side: &Matrix| {
                let value = side.integer(scalars, "each side of `%`");
                value.map_err(|fault| Fault::with_help(fault.to_string(), Some(habits::COMMENTS)))
            };
            let remainder = integer(left)?.checked_rem_euclid(integer(right)?);
            Ok(Scalar::of(scalars.graph.integer(remainder.ok_or_else(|| Fault::new("division by zero"))?))
                .into())
        }
    }
}

fn checked_exponent(scalars: &Scalars, value: &Matrix) -> Outcome<i64> {
    let constant = if let [only] = value.entries[..] { scalars.graph.value(only.node) } else { None };
    let advice = constant.filter(|exponent| !exponent.is_integer()).map(|exponent| {
        if (exponent + exponent).is_integer() {
            "write a square root as `sqrt(s)`"
        } else {
            "make the root an unknown: for `s^(1/3)`, solve for `r` with `eq r^3 = s`"
        }
    });
    let exponent =
        value.integer(scalars, "an exponent").map_err(|fault| Fault::with_help(fault.to_string(), advice))?;
    if exponent.unsigned_abs() > limits::EXPONENT as u64 {
        return Err(Fault::new(format!("this exponent passes the limit of {}", limits::EXPONENT)));
    }
    Ok(exponent)
}

fn raise(scalars: &mut Scalars, base: &Matrix, exponent: i64) -> Outcome<Matrix> {
    let help = "write `a .* a` to square each entry, or `sumsq(a)` for the sum of the squares";
    base.square("a power").map_err(|fault| Fault::with_help(fault.to_string(), Some(help)))?;
    match exponent < 0 {
        true => determinant::inverse(scalars, base)?.power(scalars, exponent.unsigned_abs()),
        false => base.power(scalars, exponent.unsigned_abs()),
    }
}
