//! A problem with random instances drawn, and its redundant equations dropped.

use super::expand::Expander;
use super::polynomial::Obstacle;
use super::symbolic::INSTANCES;
use super::{Polynomial, Symbolic};
use crate::algebra::{Instance, Unlucky, VARIABLES};
use crate::error::{Error, Result};
use crate::graph::NodeId;
use crate::limits;
use crate::problem::{Located, Problem};

#[derive(Clone, Debug)]
pub(crate) struct Family<'p> {
    pub(crate) problem: &'p Problem,
    pub(super) symbolic: Symbolic,
    /// The `eq` entries that are no linear combination of earlier ones.
    pub(super) equations: Vec<NodeId>,
    /// For `minimize`: how many multipliers the equations need, which is their codimension.
    pub(crate) multipliers: usize,
}

impl<'p> Family<'p> {
    /// Different seeds give independent instances.
    pub(crate) fn new(problem: &'p Problem, seed: u64, multipliers: usize) -> Result<Self> {
        let statements: Vec<Located> =
            [&problem.equations[..], &problem.derived, &problem.nonzero, problem.cost.as_slice()].concat();
        let needed: Vec<NodeId> = statements.iter().map(|statement| statement.node).collect();
        let draw = |index: usize| {
            let seed = seed * INSTANCES as u64 + index as u64;
            Instance::draw(&problem.graph, &problem.samples, problem.random_count, &needed, seed)
                .map_err(|unlucky| no_instance(problem, &statements, unlucky))
        };
        let mut symbolic =
            Symbolic::new(problem.graph.clone(), (0..INSTANCES).map(draw).collect::<Result<_>>()?);

        // Expanding everything once here gives each obstacle its statement.
        let unknowns: Vec<Polynomial> = (0..problem.unknown_count()).map(Polynomial::variable).collect();
        let mut expander = Expander::new(&mut symbolic, &unknowns, unknowns.len());
        let mut numerators: Vec<Polynomial> = Vec::new();
        for statement in &statements {
            let numerator =
                expander.expand(statement.node).and_then(|rational| expander.numerator(&rational));
            numerators.push(numerator.map_err(|cause| refusal(problem, Some(statement), cause))?);
        }
        for statement in &problem.nonzero {
            expander.require_nonzero(statement.node).map_err(|cause| match cause {
                Obstacle::ZeroDivisor => Error::at(
                    &problem.source,
                    statement.span,
                    "the problem has no solution, since this is always zero",
                ),
                cause => refusal(problem, Some(statement), cause),
            })?;
        }
        let independent = symbolic
            .independent(&numerators[..problem.equations.len()])
            .map_err(|cause| refusal(problem, None, cause))?;
        symbolic.products = 0;
        let equations = independent.into_iter().map(|index| problem.equations[index].node).collect();
        Ok(Self { problem, symbolic, equations, multipliers })
    }

    /// Without a Gröbner basis to tell their codimension, a cost's constraints are taken for independent.
    pub(crate) fn uncounted(problem: &'p Problem) -> Result<Self> {
        let family = Self::new(problem, 0, 0)?;
        let multipliers = problem.cost.map_or(0, |_| family.equations.len().min(problem.unknown_count()));
        Ok(Self { multipliers, ..family })
    }

    /// Whether the number of multipliers can be this problem's.
    pub(crate) fn is_consistent(&self) -> bool {
        let most = self.equations.len().min(self.problem.unknown_count());
        self.multipliers <= if self.problem.cost.is_some() { most } else { 0 }
    }
}

pub(super) fn refusal(problem: &Problem, statement: Option<&Located>, obstacle: Obstacle) -> Error {
    let message = match obstacle {
        Obstacle::Terms => {
            format!(
                "expanding the equations takes more than the limit of {} products of terms",
                limits::TERM_PRODUCTS
            )
        }
        Obstacle::Degree => format!("the degree in the unknowns is above the limit of {}", limits::DEGREE),
        Obstacle::Variables => format!(
            "the unknowns, multipliers and distinct `nonzero` factors are together more than the limit of {}",
            VARIABLES - 1
        ),
        Obstacle::ZeroDivisor => "this divides by an expression that is always zero".into(),
    };
    match statement {
        Some(statement) => Error::at(&problem.source, statement.span, message),
        None => Error::in_file(&problem.source, message),
    }
}

fn no_instance(problem: &Problem, statements: &[Located], unlucky: Unlucky) -> Error {
    let (node, cause) = match unlucky {
        Unlucky::DivisionByZero(node) => (node, "divides by an expression that is zero on every instance"),
        Unlucky::NoSquareRoot(node) => {
            (node, "takes square roots that exist together on no instance that was drawn")
        }
        Unlucky::LowRank(node) => {
            (node, "takes the `nullspace` of a matrix whose rows are dependent on every instance")
        }
    };
    match statements.iter().find(|statement| problem.graph.schedule([statement.node]).contains(&node)) {
        Some(statement) => Error::at(&problem.source, statement.span, format!("this {cause}")),
        None => Error::in_file(&problem.source, format!("a `sample` line {cause}")),
    }
}
