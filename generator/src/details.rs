//! What the report shows of a solver.

use crate::error::Result;
use crate::formulate::{Formulation, Polynomial};
use crate::graph::NodeId;
use crate::lower::Sampler;
use crate::problem::{Field, Located, Problem, Shape};
use crate::solver::Solver;
use crate::template::Measured;

/// Multiply-adds to spend on the histograms, and the bounds on their number of instances.
const SAMPLING: (usize, usize, usize) = (100_000_000, 100, 5000);

pub(crate) struct Details {
    /// The `eq`, `minimize`, `derived` and `nonzero` lines as written.
    pub(crate) equations: Vec<String>,
    pub(crate) elimination: Option<Elimination>,
    /// For each solution of the sampled instances, the largest value of an equation.
    pub(crate) residuals: Vec<f64>,
    pub(crate) real_counts: Vec<usize>,
}

pub(crate) struct Elimination {
    /// The polynomials that the template multiplies, with `c` for each coefficient that depends on the instance.
    pub(crate) derived: Vec<String>,
    /// The columns of each row's entries.
    pub(crate) pattern: Vec<Vec<usize>>,
    pub(crate) excess_columns: usize,
    pub(crate) reducible_columns: usize,
    pub(crate) basis: Vec<String>,
    pub(crate) action: String,
    pub(crate) candidates: Vec<Candidate>,
}

pub(crate) struct Candidate {
    pub(crate) formulation: String,
    pub(crate) action: String,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) basis: usize,
    pub(crate) operations: usize,
    pub(crate) failure_rate: f64,
    pub(crate) chosen: bool,
}

fn candidate(formulation: &str, action: &str, measured: &Measured, chosen: bool) -> Candidate {
    let Measured { rows, columns, basis, operations, .. } = *measured;
    let (formulation, action) = (formulation.to_owned(), action.to_owned());
    Candidate {
        formulation,
        action,
        rows,
        columns,
        basis,
        operations,
        failure_rate: measured.failure_rate(),
        chosen,
    }
}

impl Solver {
    pub(crate) fn details(&self) -> Details {
        let problem = &self.problem;
        let mut lines: Vec<Located> =
            [problem.cost.as_slice(), &problem.equations, &problem.derived, &problem.nonzero].concat();
        lines.sort_by_key(|line| (line.span.start, std::cmp::Reverse(line.span.end)));
        // A divisor's span lies within its statement's.
        lines.dedup_by(|next, kept| next.span.end <= kept.span.end);
        let answers = self.sampled_residuals().unwrap_or_default();
        Details {
            equations: lines.iter().map(|line| problem.source.text(line.span).to_owned()).collect(),
            elimination: self.elimination_details(),
            real_counts: answers.iter().map(Vec::len).collect(),
            residuals: answers.concat(),
        }
    }

    fn elimination_details(&self) -> Option<Elimination> {
        let ((formulation, lowered), stored) = (self.elimination.as_ref()?, &self.template.stored);
        let (matrix, action) = (lowered.template(), stored.action.clone()?);
        let used = formulation.equations.iter().zip(&stored.shifts).filter(|(_, shifts)| !shifts.is_empty());
        let starts = std::iter::once(&0).chain(&matrix.entry_ends);
        let row = |(&start, &end): (&u32, &u32)| {
            matrix.entry_columns[start as usize..end as usize].iter().map(|&column| column.into()).collect()
        };
        let winner = candidate(&formulation.recipe.description(), &action, &stored.measured, true);
        let rivals = stored
            .rivals
            .iter()
            .map(|rival| candidate(&rival.formulation, &rival.action, &rival.measured, false));
        let basis = self.template.layout.as_ref()?.basis();
        Some(Elimination {
            derived: used.map(|(equation, _)| outline(formulation, equation)).collect(),
            pattern: starts.zip(&matrix.entry_ends).map(row).collect(),
            excess_columns: matrix.row_ends.len() - matrix.wanted,
            reducible_columns: matrix.wanted,
            basis: basis.iter().map(|monomial| monomial.to_text(&stored.variables)).collect(),
            action,
            candidates: std::iter::once(winner).chain(rivals).collect(),
        })
    }

    /// For each sampled instance, the residual of each solution.
    fn sampled_residuals(&self) -> Result<Vec<Vec<f64>>> {
        let (graph, conditions) = self.template.family(&self.problem)?.stated();
        let (shape, entries) = (Shape::Vector(conditions.equations.len()), conditions.equations);
        let results = vec![Field { shape, entries, ..self.problem.results[0].clone() }];
        let solver = Self::new(&Problem { graph, results, ..self.problem.clone() }, &self.template)?;
        let largest = |values: &Vec<f64>| values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let residuals = |params: Vec<f64>| solver.solve(&params).solutions.iter().map(largest).collect();
        let count = (SAMPLING.0 / self.summary().operations).clamp(SAMPLING.1, SAMPLING.2);
        Ok(Sampler::new(&self.problem).take(count).map(residuals).collect())
    }
}

fn outline(formulation: &Formulation, equation: &Polynomial) -> String {
    let term = |&(monomial, coefficient): &(crate::algebra::Monomial, NodeId)| {
        let factor = formulation.symbolic.graph.value(coefficient).map_or("c".into(), ToString::to_string);
        match (factor.as_str(), monomial.to_text(&formulation.names).as_str()) {
            (only, "1") | ("1", only) => only.to_owned(),
            (factor, monomial) => format!("{factor}*{monomial}"),
        }
    };
    equation.0.iter().map(term).collect::<Vec<String>>().join(" + ").replace("+ -", "- ") + " = 0"
}
