//! Statements to a [`Problem`].

use std::collections::{HashMap, HashSet};

use super::algebraic;
use super::declarations::Declared;
use super::evaluate::Evaluator;
use super::matrix::Matrix;
use super::samples::{self, Sample};
use super::scalars::{Scalar, Scalars};
use super::scope::{Meaning, Scope};
use super::stated::{Inequality, Stated};
use super::syntax::{
    Comparison, Condition, Expr, Inequalities, Name, Relation, Role, Statement, StatementKind,
};
use crate::error::{Error, Errors, Result, Source, Span};
use crate::graph::NodeId;
use crate::limits;
use crate::problem::{Field, Located, Method, Problem, Shape};

/// The problem, but for its name, description and fingerprint.
pub(super) fn problem(source: &Source, statements: &[Statement]) -> Result<Problem> {
    let mut evaluator = Evaluator::new(source, Scope::new(source, advice_by_name(statements)));
    let mut parts = Parts::default();
    let mut errors = Errors::default();
    for statement in statements {
        errors.keep(parts.statement(&mut evaluator, statement));
        if errors.is_full() || (evaluator.scalars.is_exhausted() && !errors.is_empty()) {
            break;
        }
    }
    errors.finish()?;
    parts.finish(evaluator)
}

/// What to say if one of the file's names is used where it is not in scope.
fn advice_by_name(statements: &[Statement]) -> HashMap<&str, &'static str> {
    const LATER: &str = "a name must be defined before the statement that uses it";
    let mut advice = HashMap::new();
    for statement in statements {
        match &statement.kind {
            StatementKind::Declare(_, list) => {
                advice.extend(list.iter().map(|item| (&*item.name.text, LATER)))
            }
            StatementKind::Let(name, _) => advice.extend([(&*name.text, LATER)]),
            StatementKind::Function(function) => {
                advice.insert(
                    &*function.name.text,
                    "a function must be defined before its use, and cannot call itself",
                );
            }
            StatementKind::Output(name, _) => {
                advice
                    .entry(&name.text)
                    .or_insert("only a later `require` may use an output; name its value with `let`");
            }
            _ => {}
        }
    }
    advice
}

#[derive(Default)]
struct Parts<'a> {
    declared: Declared,
    /// By the parameter's position.
    samples: HashMap<usize, Sample>,
    outputs: Vec<Field>,
    /// The outputs and the cost, as `require` lines see them.
    returned: Vec<(&'a str, Matrix)>,
    inequalities: Vec<Inequality>,
    output_count: usize,
    has_equation: bool,
    equations: Vec<Located>,
    derived: Vec<Located>,
    nonzero: Vec<Located>,
    known_nonzero: HashSet<NodeId>,
    cost: Option<Located>,
    expect: Option<(usize, Span)>,
    method: Option<(Method, Span)>,
}

impl<'a> Parts<'a> {
    fn statement(&mut self, evaluator: &mut Evaluator<'a>, statement: &'a Statement) -> Result<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Declare(role, declarations) => {
                let mut errors = Errors::default();
                for declaration in declarations {
                    let value = self.declared.declare(evaluator, *role, declaration);
                    errors.keep(define(evaluator, &declaration.name, value.map(Meaning::Value)));
                    if errors.is_full() {
                        break;
                    }
                }
                errors.finish()
            }
            StatementKind::Let(name, expr) => {
                let value = evaluator.top_level(expr).and_then(|value| {
                    evaluator.apply(span, |scalars| scalars.charge(value.entries.len())).map(|()| value)
                });
                define(evaluator, name, value.map(Meaning::Value))
            }
            StatementKind::Function(function) => {
                let checked = evaluator.scope.check_function(function);
                define(evaluator, &function.name, checked.map(|()| Meaning::Function(function)))
            }
            StatementKind::Condition(condition) => self.condition(evaluator, condition, span),
            StatementKind::Require(inequalities) => {
                evaluator.locals.clone_from(&self.returned);
                let done = self.require(evaluator, inequalities, span);
                evaluator.locals.clear();
                done
            }
            StatementKind::Minimize(expr) => self.minimize(evaluator, expr, span),
            StatementKind::Sample(name, expr) => self.sample(evaluator, name, expr, span),
            StatementKind::Output(name, expr) => self.output(evaluator, name, expr),
            StatementKind::Method(method) => once(
                evaluator.source,
                "`method`",
                self.method.replace((*method, span)).map(|(_, first)| first),
                span,
            ),
            StatementKind::Expect(expr) => {
                once(evaluator.source, "`expect`", self.expect.map(|(_, first)| first), span)?;
                self.expect = Some((evaluator.count(expr, "the number of solutions", 0)?, span));
                Ok(())
            }
        }
    }

    fn condition(
        &mut self,
        evaluator: &mut Evaluator<'a>,
        condition: &'a Condition,
        span: Span,
    ) -> Result<()> {
        let Condition { relation, left, right, loops } = condition;
        self.has_equation |= *relation == Relation::Equation;
        let sides: Vec<&Expr> = std::iter::once(left).chain(right).collect();
        evaluator.scope.check_loops(loops, &sides, &mut Vec::new())?;
        evaluator.repeat(loops, &mut |evaluator| {
            let mut value = evaluator.value(left)?;
            if let Some(right) = right {
                let other = evaluator.value(right)?;
                value = evaluator.apply(left.span.to(right.span), |scalars| {
                    value.zip(scalars, &other, "equate", Scalars::sub)
                })?;
            }
            evaluator.apply(span, |scalars| scalars.charge(value.entries.len()))?;
            for &entry in &value.entries {
                self.admit(evaluator, entry, span)?;
                self.add(evaluator, *relation, Located { node: entry.node, span })?;
            }
            Ok(())
        })
    }

    fn require(&mut self, evaluator: &mut Evaluator<'a>, line: &'a Inequalities, span: Span) -> Result<()> {
        let sides: Vec<&Expr> =
            std::iter::once(&line.first).chain(line.rest.iter().map(|(_, side)| side)).collect();
        let mut names = self.returned.iter().map(|(name, _)| *name).collect();
        evaluator.scope.check_loops(&line.loops, &sides, &mut names)?;
        evaluator.repeat(&line.loops, &mut |evaluator| {
            let mut left = evaluator.value(&line.first)?;
            for (before, (comparison, side)) in sides.iter().zip(&line.rest) {
                let right = evaluator.value(side)?;
                let excess = evaluator.apply(before.span.to(side.span), |scalars| {
                    left.zip(scalars, &right, "compare", |scalars, left, right| match comparison {
                        Comparison::Less | Comparison::AtMost => scalars.sub(right, left),
                        _ => scalars.sub(left, right),
                    })
                })?;
                for node in excess.nodes() {
                    refuse_random(evaluator, node, span)?;
                    self.inequalities.push(Inequality::new(Located { node, span }, *comparison));
                }
                if self.inequalities.len() > limits::EQUATIONS {
                    return Err(too_many_conditions(evaluator.source, span));
                }
                left = right;
            }
            Ok(())
        })
    }

    /// Checks a scalar of an equation or cost, and notes the divisors that it implies are not zero.
    fn admit(&mut self, evaluator: &mut Evaluator, value: Scalar, span: Span) -> Result<()> {
        for node in evaluator.scalars.drain_divisors(value) {
            refuse_random(evaluator, node, span)?;
            self.add(evaluator, Relation::Nonzero, Located { node, span })?;
        }
        refuse_random(evaluator, value.node, span)
    }

    fn add(&mut self, evaluator: &Evaluator, relation: Relation, entry: Located) -> Result<()> {
        let error = |message: String| Err(Error::at(evaluator.source, entry.span, message));
        let is_constant = evaluator.scalars.graph.value(entry.node).is_some();
        let list = match (relation, entry.node) {
            (Relation::Nonzero, NodeId::ZERO) => {
                return error("an entry of this is always zero, which leaves no solutions".to_owned());
            }
            (_, NodeId::ZERO) => return Ok(()),
            (Relation::Nonzero, node) if is_constant || !self.known_nonzero.insert(node) => return Ok(()),
            (Relation::Nonzero, _) => &mut self.nonzero,
            (Relation::Equation, _) => &mut self.equations,
            (Relation::Derived, _) => &mut self.derived,
        };
        if list.len() == limits::EQUATIONS {
            return Err(too_many_conditions(evaluator.source, entry.span));
        }
        list.push(entry);
        Ok(())
    }

    fn minimize(&mut self, evaluator: &mut Evaluator<'a>, expr: &'a Expr, span: Span) -> Result<()> {
        once(evaluator.source, "`minimize`", self.cost.map(|cost| cost.span), span)?;
        let value = evaluator.top_level(expr)?;
        let cost = evaluator
            .apply(expr.span, |_| value.scalar("a cost"))
            .map_err(|error| error.help("write `sumsq(...)` for a sum of squares"))?;
        self.cost = Some(Located { node: cost.node, span });
        self.returned.push(("cost", value));
        self.admit(evaluator, cost, span)
    }

    fn sample(
        &mut self,
        evaluator: &mut Evaluator<'a>,
        name: &Name,
        expr: &'a Expr,
        span: Span,
    ) -> Result<()> {
        let source = evaluator.source;
        evaluator.scope.check_value(&name.text, name.span, &[])?;
        let Some(index) = self.declared.params.iter().position(|param| param.name == name.text) else {
            let message = format!("only a parameter can be sampled, and `{}` is not one", name.text);
            return Err(Error::at(source, name.span, message));
        };
        let first = self.samples.get(&index).map(|sample| sample.span);
        once(source, &format!("`sample {}`", name.text), first, span)?;
        let value = evaluator.top_level(expr)?;
        let param = evaluator.scope.value(&name.text, name.span)?;
        if param.shape() != value.shape() {
            let message = format!("`{}` is {param}, but its sample is {value}", name.text);
            return Err(Error::at(source, expr.span, message));
        }
        if value.entries.iter().any(|entry| evaluator.scalars.graph.uses(entry.node).unknowns) {
            return Err(Error::at(source, expr.span, "a sample cannot use an unknown")
                .help("to plant a solution, declare it with `random`"));
        }
        self.samples.insert(index, Sample { entries: value.nodes(), span });
        Ok(())
    }

    fn output(&mut self, evaluator: &mut Evaluator<'a>, name: &'a Name, expr: &'a Expr) -> Result<()> {
        let source = evaluator.source;
        let first = self.outputs.iter().find(|output| output.name == name.text).map(|output| output.span);
        once(source, &format!("`output {}`", name.text), first, name.span)?;
        let value = evaluator.top_level(expr)?;
        value.entries.iter().try_for_each(|entry| refuse_random(evaluator, entry.node, expr.span))?;
        self.output_count += value.entries.len();
        if self.output_count > limits::SCALARS {
            let message = format!("the outputs pass the limit of {} scalars", limits::SCALARS);
            return Err(Error::at(source, expr.span, message));
        }
        let shape = match value.shape() {
            (0, _) | (_, 0) => return Err(Error::at(source, expr.span, "an output cannot be empty")),
            (1, 1) => Shape::Scalar,
            (rows, 1) => Shape::Vector(rows),
            (rows, columns) => Shape::Matrix(rows, columns),
        };
        self.outputs.push(Field { name: name.text.clone(), shape, entries: value.nodes(), span: name.span });
        self.returned.push((&name.text, value));
        Ok(())
    }

    fn results(&mut self, source: &Source) -> Result<Vec<Field>> {
        let mut results = self.declared.unknowns.clone();
        for mut output in self.outputs.drain(..) {
            match results[..self.declared.unknowns.len()]
                .iter_mut()
                .find(|unknown| unknown.name == output.name)
            {
                Some(unknown) => {
                    // `x[1]` and `x[3,1]` keep their declared form, which a value alone cannot tell.
                    if unknown.shape.dimensions() == output.shape.dimensions() {
                        output.shape = unknown.shape;
                    }
                    *unknown = output;
                }
                None => results.push(output),
            }
        }
        if let Some(Located { node, span }) = self.cost {
            if let Some(clash) = results.iter().find(|field| field.name == "cost") {
                return Err(Error::at(source, clash.span, "`minimize` already gives each solution a `cost`")
                    .help("choose another name"));
            }
            results.push(Field { name: "cost".to_owned(), shape: Shape::Scalar, entries: vec![node], span });
        }
        Ok(results)
    }

    fn finish(mut self, mut evaluator: Evaluator) -> Result<Problem> {
        let source = evaluator.source;
        if self.declared.unknowns.is_empty() {
            return Err(Error::in_file(source, "the problem has no unknowns")
                .help("declare them, as in `unknowns x, y`"));
        }
        if !self.has_equation && self.cost.is_none() {
            return Err(Error::in_file(source, "the problem has no equations, so every point is a solution")
                .help("add an `eq` or a `minimize` line"));
        }
        let results = self.results(source)?;
        let drawn: Vec<Option<Sample>> = (0..self.declared.params.len())
            .map(|index| {
                self.samples.remove(&index).or_else(|| self.declared.default_sample(&mut evaluator, index))
            })
            .collect();
        let samples = samples::resolve(&mut evaluator, &self.declared.params, &drawn)?;
        let Declared { params, unknowns, manifolds, preconditions, rounded, counts, .. } = self.declared;
        let problem = Problem {
            name: String::new(),
            description: String::new(),
            fingerprint: String::new(),
            source: source.clone(),
            results,
            samples,
            graph: evaluator.scalars.graph,
            params,
            preconditions,
            rounded,
            declared: unknowns.clone(),
            unknowns,
            form: None,
            inverse: None,
            cover: 1,
            random_count: counts[Role::Random as usize],
            equations: self.equations,
            derived: self.derived,
            nonzero: self.nonzero,
            strict: Vec::new(),
            cost: self.cost,
            expect: self.expect,
            method: self.method,
        };
        algebraic::form(Stated {
            problem,
            manifolds,
            inequalities: self.inequalities,
            calls: evaluator.scalars.calls,
        })
    }
}

/// Defines the name even if its meaning is an error, so that its uses raise no more.
fn define<'a>(evaluator: &mut Evaluator<'a>, name: &'a Name, meaning: Result<Meaning<'a>>) -> Result<()> {
    match meaning {
        Ok(meaning) => evaluator.scope.define(name, meaning),
        Err(error) => evaluator.scope.define(name, Meaning::Broken).and(Err(error)),
    }
}

fn once(source: &Source, what: &str, first: Option<Span>, span: Span) -> Result<()> {
    let again =
        |first| Error::at(source, span, format!("{what} already stands on line {}", source.line(first)));
    first.map(again).map_or(Ok(()), Err)
}

fn too_many_conditions(source: &Source, span: Span) -> Error {
    Error::at(
        source,
        span,
        format!("the problem passes the limit of {} scalar conditions", limits::EQUATIONS),
    )
}

fn refuse_random(evaluator: &Evaluator, node: NodeId, span: Span) -> Result<()> {
    if evaluator.scalars.graph.uses(node).random {
        return Err(Error::at(evaluator.source, span, "only `sample` lines may use `random` values")
            .help("the solver never sees them; declare its inputs with `params`"));
    }
    Ok(())
}
