//! What the report shows of a solver.

use crate::error::Result;
use crate::formulate::{Family, Polynomial};
use crate::graph::NodeId;
use crate::lower::Sampler;
use crate::problem::Located;
use crate::solver::Solver;
use crate::template::Measured;

/// Multiply-adds to spend on the histograms, and the bounds on their number of instances.
const SAMPLING: (usize, usize, usize) = (100_000_000, 100, 5000);

pub(crate) struct Details {
    /// The `eq`, `minimize`, `derived` and `nonzero` lines as written.
    pub(crate) equations: Vec<String>,
    /// The polynomials that the template multiplies, with `c` for each coefficient that depends on the instance.
    pub(crate) derived: Vec<String>,
    /// The columns of each row's entries.
    pub(crate) pattern: Vec<Vec<usize>>,
    pub(crate) excess_columns: usize,
    pub(crate) reducible_columns: usize,
    pub(crate) basis: Vec<String>,
    pub(crate) action: String,
    pub(crate) candidates: Vec<Candidate>,
    /// For each solution of the sampled instances, the largest value of an equation.
    pub(crate) residuals: Vec<f64>,
    pub(crate) real_counts: Vec<usize>,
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
        let (problem, stored, matrix) = (&self.problem, &self.template.stored, self.lowered.template());
        let mut lines: Vec<Located> =
            [problem.cost.as_slice(), &problem.equations, &problem.derived, &problem.nonzero].concat();
        lines.sort_by_key(|line| (line.span.start, std::cmp::Reverse(line.span.end)));
        // A divisor's span lies within its statement's.
        lines.dedup_by(|next, kept| next.span.end <= kept.span.end);
        let used =
            self.formulation.equations.iter().zip(&stored.shifts).filter(|(_, shifts)| !shifts.is_empty());
        let starts = std::iter::once(&0).chain(&matrix.entry_ends);
        let row = |(&start, &end): (&u32, &u32)| {
            matrix.entry_columns[start as usize..end as usize].iter().map(|&column| column.into()).collect()
        };
        let winner = candidate(&stored.formulation.description(), &stored.action, &stored.measured, true);
        let rivals = stored
            .rivals
            .iter()
            .map(|rival| candidate(&rival.formulation, &rival.action, &rival.measured, false));
        let answers = self.sampled_residuals().unwrap_or_default();
        Details {
            equations: lines.iter().map(|line| problem.source.text(line.span).to_owned()).collect(),
            derived: used.map(|(equation, _)| self.outline(equation)).collect(),
            pattern: starts.zip(&matrix.entry_ends).map(row).collect(),
            excess_columns: matrix.row_ends.len() - matrix.wanted,
            reducible_columns: matrix.wanted,
            basis: self
                .template
                .layout
                .basis()
                .iter()
                .map(|monomial| monomial.to_text(&stored.variables))
                .collect(),
            action: stored.action.clone(),
            candidates: std::iter::once(winner).chain(rivals).collect(),
            real_counts: answers.iter().map(Vec::len).collect(),
            residuals: answers.concat(),
        }
    }

    fn outline(&self, equation: &Polynomial) -> String {
        let term = |&(monomial, coefficient): &(crate::algebra::Monomial, NodeId)| {
            let factor =
                self.formulation.symbolic.graph.value(coefficient).map_or("c".into(), ToString::to_string);
            match (factor.as_str(), monomial.to_text(&self.formulation.names).as_str()) {
                (only, "1") | ("1", only) => only.to_owned(),
                (factor, monomial) => format!("{factor}*{monomial}"),
            }
        };
        equation.0.iter().map(term).collect::<Vec<String>>().join(" + ").replace("+ -", "- ") + " = 0"
    }

    /// For each sampled instance, the residual of each solution.
    fn sampled_residuals(&self) -> Result<Vec<Vec<f64>>> {
        let family = Family::new(&self.problem, 0, self.template.stored.multipliers)?;
        let lowered = self.template.lower(&family, &self.formulation, true)?;
        let largest = |values: &Vec<f64>| values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let residuals =
            |params: Vec<f64>| lowered.solve_portably(&params).solutions.iter().map(largest).collect();
        let count = (SAMPLING.0 / lowered.operations()).clamp(SAMPLING.1, SAMPLING.2);
        Ok(Sampler::new(&self.problem).take(count).map(residuals).collect())
    }
}
