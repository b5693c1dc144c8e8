//! From a problem to its template, stage by stage.

use crate::error::{Error, Result};
use crate::formulate::{Counted, Family};
use crate::homotopy::{self, Count, Failure, Homotopy};
use crate::options::Options;
use crate::problem::{Method, Problem};
use crate::solver::Solver;
use crate::template::Template;
use crate::{limits, measure, search};

/// With more paths than this, no eigenproblem is accurate in `f64`, and no template is looked for.
const HOPELESS_PATHS: usize = 100;
/// A template from a matrix with more columns than this is slower than a homotopy that works.
const HOPELESS_COLUMNS: usize = 1024;

impl Template {
    /// Finds the most accurate way to solve a problem, and among those the fastest, on all cores. The same input gives
    /// the same result.
    ///
    /// # Errors
    ///
    /// If the problem has no solution or infinitely many, an `expect` or `derived` line is false, or a limit is passed.
    pub fn derive(problem: &Problem, options: &Options) -> Result<Self> {
        // A template that fails on fresh instances was found on an unlucky one.
        derive(problem, options, 0)?.or_else(|_| derive(problem, options, 2)?)
    }
}

/// The inner error is that of the last check, on the instances of the next `round`.
fn derive(problem: &Problem, options: &Options, round: u64) -> Result<Result<Template>> {
    let method = problem.method.map(|(method, _)| method);
    let Census { family, counted, solutions, homotopy } = Census::take(problem, round)?;
    let has_paths = !homotopy.starts.is_empty();
    let columns = search_limit(method, &homotopy);
    let by_homotopy = Template::of_homotopy(&family, solutions, homotopy);
    let by_template =
        match counted.zip(columns).map(|(counted, columns)| search::search(&counted, options, columns)) {
            // Its solver would hand every instance to the homotopy.
            Some(Ok(outcome))
                if has_paths && method.is_none() && outcome.entries[0].layout.spectrum.multiple_roots =>
            {
                None
            }
            Some(Ok(outcome)) => Some(Solver::new(problem, &by_homotopy.clone().with_elimination(&outcome))?),
            Some(Err(error)) if !has_paths || method == Some(Method::Template) => return Err(error),
            _ => None,
        };
    let by_homotopy = has_paths.then(|| Solver::new(problem, &by_homotopy)).transpose()?;
    let template =
        measure::choose(by_template.as_ref(), by_homotopy.as_ref(), method != Some(Method::Template))
            .ok_or_else(|| no_starts(problem))?;
    Ok(template.verify_on(problem, round + 1).map(|()| template))
}

/// How large a matrix to look for a template in, if at all.
fn search_limit(method: Option<Method>, homotopy: &Homotopy) -> Option<usize> {
    match (method, homotopy.starts.len().min(homotopy.solutions)) {
        (Some(Method::Homotopy), _) => None,
        (Some(Method::Template), _) | (_, 0) => Some(limits::TEMPLATE_COLUMNS),
        (_, paths) => (paths <= HOPELESS_PATHS).then_some(HOPELESS_COLUMNS),
    }
}

/// The solutions of a generic instance: how many there are, and where.
struct Census<'p> {
    family: Family<'p>,
    /// None if a Gröbner basis is too dear.
    counted: Option<Counted<'p>>,
    /// With multiplicity.
    solutions: usize,
    homotopy: Homotopy,
}

impl<'p> Census<'p> {
    /// By a Gröbner basis if that is quick, and otherwise by monodromy, which also tells whether one is worth more time.
    fn take(problem: &'p Problem, round: u64) -> Result<Self> {
        let is_too_hard = |counted: &Result<Counted>| {
            counted.as_ref().is_err_and(|error| Counted::is_too_hard(problem, error))
        };
        let mut counted = Counted::within(problem, round, limits::QUICK_GROEBNER_WORK);
        if is_too_hard(&counted) {
            let family = Family::uncounted(problem)?;
            let found = homotopy::derive(&family, Count::Unknown);
            if found.as_ref().map_or_else(
                |&cause| cause == Failure::TooManyPaths,
                |found| found.solutions > limits::SOLUTIONS,
            ) {
                let message =
                    format!("the problem has more than the limit of {} solutions", limits::SOLUTIONS);
                return Err(Error::in_file(&problem.source, message));
            }
            let method = problem.method.map(|(method, _)| method);
            if found.as_ref().map_or(true, |found| search_limit(method, found).is_some()) {
                counted = Counted::of(problem, round);
            }
            if let Some(homotopy) =
                found.ok().filter(|_| is_too_hard(&counted) && method != Some(Method::Template))
            {
                problem.check_expected(homotopy.solutions)?;
                let homotopy =
                    if problem.expect.is_some() { homotopy } else { homotopy.trace_tested(&family) };
                return Ok(Self { family, counted: None, solutions: homotopy.solutions, homotopy });
            }
        }
        let counted = counted?;
        let (family, solutions) = (Family::new(problem, 0, counted.family.multipliers)?, counted.roots.count);
        let homotopy = homotopy::derive(&family, Count::of(&counted)).unwrap_or_else(|_| Homotopy::none());
        Ok(Self { family, counted: Some(counted), solutions, homotopy })
    }
}

fn no_starts(problem: &Problem) -> Error {
    let message = "monodromy did not find all solutions of a generic instance, so there is no homotopy";
    let error = match problem.method {
        Some((_, span)) => Error::at(&problem.source, span, message),
        None => Error::in_file(&problem.source, message),
    };
    error.help(
        "state the problem in unknowns of like size, or leave the choice of the method to the generator",
    )
}
