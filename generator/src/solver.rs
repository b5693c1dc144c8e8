//! A problem and its template, ready to solve instances or to be emitted.

use std::sync::OnceLock;

use elimgen_kernels::{InstructionSet, Output, Reason, Solutions, Verdict};

use crate::error::Result;
use crate::formulate::Formulation;
use crate::homotopy;
use crate::lower::{self, Lowered, Rows, Solved};
use crate::problem::{Method, Problem};
use crate::template::Template;

/// Above this measured failure rate a solver counts as inaccurate.
const INACCURATE: f64 = 0.01;
/// A batch goes in pieces of this many instances, which share their memory.
const PIECE: usize = 256;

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
    pub(crate) elimination: Option<(Formulation, Lowered)>,
    /// A template of format 1 gets its own when an instance first needs it.
    homotopy: OnceLock<Option<homotopy::Lowered>>,
    /// Stands in for a homotopy that was not found.
    pathless: OnceLock<Option<homotopy::Lowered>>,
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
    /// Why it is suspect.
    pub reason: Option<Reason>,
}

impl Answer {
    fn new(solutions: Vec<Vec<f64>>, reason: Option<Reason>) -> Self {
        Self { solutions, suspect: reason.is_some(), reason }
    }
}

/// What a solver costs, and how well it did on random instances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// How it finds solutions. One with a template falls back on its homotopy.
    pub method: Method,
    /// Complex solutions, counted with multiplicity.
    pub solutions: usize,
    /// Rows of the largest matrix that it eliminates, once any unknowns are substituted. Without a template, 0.
    pub rows: usize,
    /// Columns of that matrix, those of the basis included.
    pub columns: usize,
    /// The size of the eigenproblem.
    pub basis: usize,
    /// The paths of its homotopy. A template of format 1 states none.
    pub paths: usize,
    /// Multiply-adds up to the characteristic polynomial and for one real root after it, or along all paths.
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
        let family = template.family(problem)?;
        let elimination =
            template.layout.as_ref().map(|layout| template.lower(&family, layout)).transpose()?;
        let homotopy = match template.homotopy {
            Some(_) => OnceLock::from(template.lower_homotopy(&family)?),
            None => OnceLock::new(),
        };
        Ok(Self {
            problem: problem.clone(),
            template: template.clone(),
            elimination,
            homotopy,
            pathless: OnceLock::new(),
        })
    }

    /// Solves the instance with these parameters: in the order of their declaration, with matrices by rows.
    /// The answer has the same bits on every machine. With a wrong number of them it is empty and suspect.
    pub fn solve(&self, params: &[f64]) -> Answer {
        self.answer(params, || self.run(params))
    }

    /// Solves many instances on this thread, several at a time with the machine's fastest instructions. The answers are
    /// those of [`solve`](Self::solve) to within 1e-6.
    pub fn solve_batch(&self, instances: &[impl AsRef<[f64]>]) -> Vec<Answer> {
        let (width, is_instance) =
            (self.problem.result_count(), |params: &&[f64]| params.len() == self.problem.param_count());
        let (stride, mut answers) = (width * self.capacity(), Vec::with_capacity(instances.len()));
        let mut numbers = vec![0.0; stride * PIECE.min(instances.len())];
        for piece in instances.chunks(PIECE) {
            let whole: Vec<&[f64]> = piece.iter().map(AsRef::as_ref).filter(is_instance).collect();
            let mut out: Vec<Rows> = numbers.chunks_mut(stride).map(|own| Rows::new(own, width)).collect();
            self.solve_into(InstructionSet::best(), &whole, &mut out);
            let mut found =
                out.iter().map(|rows| Answer::new(rows.solutions().map(Vec::from).collect(), rows.reason()));
            answers.extend(piece.iter().map(|params| {
                let answer = is_instance(&params.as_ref()).then(|| found.next());
                answer.flatten().unwrap_or(Answer::new(Vec::new(), Some(Reason::OutsideFamily)))
            }));
        }
        answers
    }

    /// The derivatives of a `solution` by the `params` of its instance, from the implicit function theorem: for each
    /// of its numbers in turn, one by each parameter. None if it is a singular solution, or none of this instance.
    ///
    /// ```
    /// # use elimgen::{Options, Problem, Solver, Template};
    /// let problem = Problem::parse("root", "params a\nunknowns x\neq x^2 = a")?;
    /// let solver = Solver::new(&problem, &Template::derive(&problem, &Options::default())?)?;
    /// assert!((solver.jacobian(&[4.0], &[2.0]).unwrap()[0] - 0.25).abs() < 1e-15);
    /// assert_eq!(solver.jacobian(&[0.0], &[0.0]), None);
    /// # Ok::<(), elimgen::Error>(())
    /// ```
    pub fn jacobian(&self, params: &[f64], solution: &[f64]) -> Option<Vec<f64>> {
        let fits =
            [params.len(), solution.len()] == [self.problem.param_count(), self.problem.result_count()];
        (fits && params.iter().chain(solution).all(|number| number.is_finite())).then_some(())?;
        self.equations()?.with_tables(|tables| lower::jacobian(tables, params, solution))
    }

    /// As [`solve`](Self::solve), for every complex solution. Each holds the real and the imaginary part of each
    /// unknown in turn, and no outputs.
    pub fn solve_complex(&self, params: &[f64]) -> Answer {
        self.complex_answer(params, || self.track(Solutions::Complex, params))
    }

    pub(crate) fn complex_answer(&self, params: &[f64], solve: impl FnOnce() -> Solved) -> Answer {
        let mut answer = self.answer(params, solve);
        let unknowns: usize = self.problem.declared.iter().map(|field| field.shape.len()).sum();
        answer.solutions.iter_mut().for_each(|solution| solution.truncate(2 * unknowns));
        answer
    }

    /// What a `solution` of the instance `from` becomes as the parameters move straight to those of `to`. None if it
    /// turns complex or singular on the way, or a slice has the wrong length.
    pub fn follow(&self, from: &[f64], solution: &[f64], to: &[f64]) -> Option<Vec<f64>> {
        let results = self.problem.result_count();
        let (params, homotopy) = (self.problem.param_count(), self.homotopy()?);
        ([from.len(), solution.len(), to.len()] == [params, results, params]).then_some(())?;
        homotopy.with_tables(|tables| lower::follow(tables, from, solution, to))
    }

    /// Its size, cost and measured failure rate.
    pub fn summary(&self) -> Summary {
        let homotopy = self.template.homotopy.as_ref().and_then(|_| self.homotopy());
        let of_template = |figure: fn(&Lowered) -> usize| self.lowered().map_or(0, figure);
        let tracker_bytes = homotopy.map_or(0, |own| own.with_tables(|tables| tables.bytes()));
        Summary {
            method: if self.elimination.is_some() { Method::Template } else { Method::Homotopy },
            solutions: self.template.stored.solutions / self.problem.cover,
            rows: of_template(Lowered::rows),
            columns: of_template(Lowered::columns),
            basis: of_template(Lowered::basis),
            paths: homotopy.map_or(0, homotopy::Lowered::paths),
            operations: self
                .lowered()
                .map(Lowered::operations)
                .or(homotopy.map(homotopy::Lowered::operations))
                .unwrap_or(0),
            stack_bytes: of_template(Lowered::stack_bytes).max(tracker_bytes),
            failure_rate: self.template.stored.measured.failure_rate(),
        }
    }

    pub(crate) fn lowered(&self) -> Option<&Lowered> {
        self.elimination.as_ref().map(|(_, lowered)| lowered)
    }

    /// None if monodromy found no complete set of starts.
    pub(crate) fn homotopy(&self) -> Option<&homotopy::Lowered> {
        let derive = || self.upgraded().ok()?.homotopy.into_inner()?;
        self.homotopy.get_or_init(derive).as_ref()
    }

    /// The tables of the homotopy, which derivatives need even if it has no paths. None if they are too large.
    pub(crate) fn equations(&self) -> Option<&homotopy::Lowered> {
        let lower = || homotopy::Lowered::without_paths(&self.template.family(&self.problem).ok()?);
        self.homotopy().or_else(|| self.pathless.get_or_init(lower).as_ref())
    }

    /// The same solver with its template in the current format, as the back ends need it.
    pub(crate) fn upgraded(&self) -> Result<Self> {
        let template = self.template.upgraded(&self.problem)?;
        match self.template.homotopy {
            Some(_) => Ok(self.clone()),
            None => Self::new(&self.problem, &template),
        }
    }

    /// How many solutions an emitted answer has room for.
    pub(crate) fn capacity(&self) -> usize {
        let solutions = self.template.stored.solutions;
        self.homotopy().map_or(solutions, |homotopy| homotopy.capacity(solutions))
    }

    /// By the template, and by the homotopy where that gives up.
    pub(crate) fn run(&self, params: &[f64]) -> Solved {
        let by_template = self.lowered().map(|lowered| lowered.solve_portably(params));
        let is_final = |solved: &Solved| solved.verdict != Verdict::Suspect(Reason::IllConditioned);
        by_template.filter(is_final).unwrap_or_else(|| self.track(Solutions::Real, params))
    }

    /// The same with a `set` of the machine's instructions. Each of `out` is new, and has the [`Self::capacity`].
    #[inline]
    pub(crate) fn solve_into(&self, set: InstructionSet, instances: &[&[f64]], out: &mut [Rows]) {
        if let Some(lowered) = self.lowered() {
            lowered.solve(set, instances, out);
        }
        for (params, out) in instances.iter().zip(out) {
            if out.reason() == Some(Reason::IllConditioned) {
                self.track_into(set, Solutions::Real, params, out);
            }
        }
    }

    #[inline]
    pub(crate) fn track_into(
        &self,
        set: InstructionSet,
        wanted: Solutions,
        params: &[f64],
        out: &mut dyn Output,
    ) {
        if let Some(homotopy) = self.homotopy() {
            let programs = [&homotopy.coefficients, &homotopy.system];
            homotopy.with_tables(|tables| lower::track(tables, programs, set, wanted, params, out));
        }
    }

    pub(crate) fn track(&self, wanted: Solutions, params: &[f64]) -> Solved {
        match self.homotopy() {
            Some(homotopy) => homotopy.with_tables(|tables| lower::track_portably(tables, wanted, params)),
            None => Solved::suspect(Reason::IllConditioned),
        }
    }

    fn answer(&self, params: &[f64], solve: impl FnOnce() -> Solved) -> Answer {
        let is_instance = params.len() == self.problem.param_count();
        let Solved { solutions, verdict } =
            if is_instance { solve() } else { Solved::suspect(Reason::OutsideFamily) };
        Answer::new(solutions, verdict.reason())
    }
}
