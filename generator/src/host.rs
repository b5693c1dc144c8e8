//! What the Python package needs beyond the public interface. This module is public only for its sake.

use std::ops::Range;
use std::path::Path;

pub use elimgen_kernels::InstructionSet;
use elimgen_kernels::Solutions;

pub use crate::cancel::cancel_on;
pub use crate::error::Cause;
use crate::error::{Error, Result};
pub use crate::lower::Rows;
use crate::lower::Solved;
use crate::problem::{self, Problem, Shape};
use crate::solver::{Answer, Solver};
use crate::store::{ProblemFile, Unusable};
use crate::template::Template;
use crate::{files, names, report};

/// A parameter or a result.
pub struct Field {
    /// As Python spells it.
    pub name: String,
    /// As the file does.
    pub written: String,
    /// As NumPy has it.
    pub shape: Vec<usize>,
    /// Its entries among those of all fields.
    pub entries: Range<usize>,
}

fn fields(fields: &[problem::Field], reserved: &[&str]) -> Vec<Field> {
    let mut end: usize = 0;
    let describe = |(field, name): (&problem::Field, String)| {
        let shape = match field.shape {
            Shape::Scalar => vec![],
            Shape::Vector(length) => vec![length],
            Shape::Matrix(rows, columns) => vec![rows, columns],
        };
        end += field.shape.len();
        Field { name, written: field.name.clone(), shape, entries: end - field.shape.len()..end }
    };
    fields.iter().zip(names::of_fields(fields, reserved, names::python)).map(describe).collect()
}

/// Each cause of an error.
pub fn causes(error: &Error) -> impl Iterator<Item = Cause<'_>> {
    error.causes()
}

/// Reads a problem as the command does.
pub fn load(path: &Path) -> Result<Problem> {
    Ok(ProblemFile::load(path)?.problem)
}

/// The text that a problem was read from.
pub fn text(problem: &Problem) -> &str {
    problem.source.contents()
}

/// What tells a problem from others, whatever its comments and spacing.
pub fn fingerprint(problem: &Problem) -> &str {
    &problem.fingerprint
}

/// Writes a file whole or not at all.
pub fn write(path: &Path, contents: &str) -> Result<()> {
    files::write(path, contents)
}

/// The problem's template at `path`, or none if there is no such file.
pub fn stored_template(problem: &Problem, path: &Path) -> Result<Option<Template>> {
    match (ProblemFile { path: path.to_owned(), problem: problem.clone() }).template_at(path) {
        Ok(template) => Ok(Some(template)),
        Err(Unusable::Missing) => Ok(None),
        Err(unusable) => Err(Error::new(unusable.describe(path))),
    }
}

/// A solver that has nothing left to derive, so that no call starts threads.
pub struct Hosted {
    solver: Solver,
    capacity: usize,
}

impl Hosted {
    /// Upgrades a template of an earlier format.
    pub fn new(problem: &Problem, template: &Template) -> Result<Self> {
        let solver = Solver::new(problem, template)?.upgraded()?;
        Ok(Self { capacity: solver.capacity(), solver })
    }

    /// For what the public interface has.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// The most solutions of an answer.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The parameters, the results, and the unknowns of a complex solution.
    pub fn fields(&self) -> [Vec<Field>; 3] {
        let problem = &self.solver.problem;
        [fields(&problem.params, &["threads"]), fields(&problem.results, &[]), fields(&problem.declared, &[])]
    }

    /// As `elimgen generate --json` names it.
    pub fn method(&self) -> &'static str {
        report::method(&self.solver.summary())
    }

    /// In its stored form.
    pub fn template(&self) -> String {
        self.solver.template.to_json()
    }

    /// The page of `elimgen report`.
    pub fn report(&self) -> Result<String> {
        report::page(&self.solver)
    }

    /// With a `set` of the machine's instructions.
    #[inline]
    pub fn solve(&self, set: InstructionSet, params: &[f64], out: &mut Rows) {
        self.solver.solve_into(set, &[params], std::slice::from_mut(out));
    }

    /// The same for the instances that lie one after another in `params`.
    #[inline]
    pub fn solve_batch(&self, set: InstructionSet, params: &[f64], out: &mut [Rows]) {
        let count = self.solver.problem.param_count();
        let instances: Vec<&[f64]> = (0..out.len()).map(|index| &params[index * count..][..count]).collect();
        self.solver.solve_into(set, &instances, out);
    }

    /// The same for the complex solutions of one instance.
    #[inline]
    pub fn solve_complex(&self, set: InstructionSet, params: &[f64]) -> Answer {
        let track = || Solved::by(|out| self.solver.track_into(set, Solutions::Complex, params, out));
        self.solver.complex_answer(params, track)
    }
}
