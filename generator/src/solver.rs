//! A problem and its template, ready to solve instances or to be emitted.

use elimgen_kernels::Verdict;

use crate::error::Result;
use crate::formulate::{Family, Formulation};
use crate::lower::Lowered;
use crate::problem::Problem;
use crate::template::Template;

/// Above this measured failure rate a solver counts as inaccurate.
const INACCURATE: f64 = 0.01;

/// Solves instances with the kernels of an emitted solver, without compiling anything.
///
/// ```
/// use elimgen::{Options, Problem, Solver, Template};
///
/// let problem = Problem::parse("root", "params a\nunknowns x\neq x^2 = a")?;
/// let solver = Solver::new(&problem, &Template::derive(&problem, &Options::default())?)?;
/// assert_eq!(solver.solve(&[9.0]).solutions, [[-3.0], [3.0]]);
/// # Ok::<(), elimgen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Solver {
    pub(crate) problem: Problem,
    pub(crate) template: Template,
    pub(crate) formulation: Formulation,
    pub(crate) lowered: Lowered,
}

/// The real solutions of one instance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Each holds the unknowns, then the outputs, then any cost, with matrices by rows. An output takes the
    /// place of the unknown whose name it has.
    pub solutions: Vec<Vec<f64>>,
    /// Whether the input was not finite or too near degenerate, so that solutions may be missing.
    pub suspect: bool,
}

/// What a solver costs, and how well it did on random instances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Complex solutions, counted with multiplicity.
    pub solutions: usize,
    /// Rows of the largest matrix that it eliminates, once any unknowns are substituted.
    pub rows: usize,
    /// Columns of that matrix, those of the basis included.
    pub columns: usize,
    /// The size of the eigenproblem.
    pub basis: usize,
    /// Multiply-adds up to the characteristic polynomial, and for one real root after it.
    pub operations: usize,
    /// The scratch memory that `solve` takes on the stack.
    pub stack_bytes: usize,
    /// The share of Gaussian instances on which it lost a solution or gave a suspect answer.
    pub failure_rate: f64,
}

impl Summary {
    /// Whether it failed on more than 1% of the instances.
    pub fn is_inaccurate(&self) -> bool {
        self.failure_rate > INACCURATE
    }
}

impl Solver {
    /// This needs neither a search nor a Gröbner basis.
    ///
    /// # Errors
    ///
    /// If the template is not this problem's.
    pub fn new(problem: &Problem, template: &Template) -> Result<Self> {
        let family = Family::new(problem, 0, template.stored.multipliers)?;
        let formulation = template.formulate(&family)?;
        let lowered = template.lower(&family, &formulation, false)?;
        Ok(Self { problem: problem.clone(), template: template.clone(), formulation, lowered })
    }

    /// Solves the instance with these parameters: in the order of their declaration, with matrices by rows.
    /// The answer has the same bits on every machine. With a wrong number of them it is empty and suspect.
    pub fn solve(&self, params: &[f64]) -> Answer {
        if params.len() != self.problem.param_count() {
            return Answer { solutions: Vec::new(), suspect: true };
        }
        let solved = self.lowered.solve_portably(params);
        Answer { solutions: solved.solutions, suspect: solved.verdict == Verdict::Suspect }
    }

    /// Its size, cost and measured failure rate.
    pub fn summary(&self) -> Summary {
        Summary {
            solutions: self.template.stored.solutions,
            rows: self.lowered.rows(),
            columns: self.lowered.columns(),
            basis: self.lowered.basis(),
            operations: self.lowered.operations(),
            stack_bytes: self.lowered.stack_bytes(),
            failure_rate: self.template.stored.measured.failure_rate(),
        }
    }
}
