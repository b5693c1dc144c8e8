//! Counts a problem's solutions, and says what is wrong if it has none or too many.

use super::diagnosis::{self, FEWER_SOLUTIONS};
use super::expand::Expander;
use super::family::refusal;
use super::polynomial::{Obstacle, Outcome};
use super::{Family, Formulation, Recipe};
use crate::algebra::{Basis, Roots, Terms, TooHard};
use crate::error::{Error, Result};
use crate::limits;
use crate::problem::{Located, Problem};

/// Seeds to try before instances that disagree are taken for a fault of the problem.
const ATTEMPTS: u64 = 4;
/// A formulation whose Gröbner basis is much harder than the limit allows for is no improvement.
pub(super) const VARIANT_WORK: u64 = limits::GROEBNER_WORK / 8;

/// A family whose instances agree on a finite, positive number of solutions.
pub(crate) struct Counted<'p> {
    pub(crate) family: Family<'p>,
    /// The formulation whose variables the `roots` are in.
    pub(super) recipe: Recipe,
    pub(crate) roots: Roots,
}

impl Problem {
    /// The number of complex solutions of a generic instance, counted with multiplicity.
    ///
    /// ```
    /// let problem = elimgen::Problem::parse("cubic", "params c[4]\nunknowns x\neq dot(c, [1; x; x^2; x^3])")?;
    /// assert_eq!(problem.count_solutions()?, 3);
    /// # Ok::<(), elimgen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are none or infinitely many, an `expect` or `derived` line is false, or a limit is passed.
    pub fn count_solutions(&self) -> Result<usize> {
        Ok(Counted::of(self, 0)?.roots.count / self.cover)
    }

    /// `found` counts the solutions of the algebraic form.
    pub(crate) fn check_expected(&self, found: usize) -> Result<()> {
        let found = found / self.cover;
        let Some((expected, span)) = self.expect.filter(|&(expected, _)| expected != found) else {
            return Ok(());
        };
        let message = format!("expected {expected} solutions, but the equations have {found}");
        Err(Error::at(&self.source, span, message).help(
            "complex solutions count too, with their multiplicity; \
             `sample` lines for dependent parameters and `nonzero` lines change the count",
        ))
    }
}

/// Where a problem has infinitely many solutions, takes what its strict inequalities keep from zero as `nonzero`: the
/// first that is enough, or else all. With finitely many it stays as it is, so that `require` changes no count.
pub(crate) fn with_strict_inequalities(mut problem: Problem) -> Problem {
    const MOST_TRIED_ALONE: usize = 8;
    let strict = std::mem::take(&mut problem.strict);
    let is_infinite = |problem: &Problem| Some(Family::generic_dimension(problem)? > 0);
    if strict.is_empty() || is_infinite(&problem) != Some(true) {
        return problem;
    }
    let with = |lines: &[Located]| Problem { nonzero: [&problem.nonzero, lines].concat(), ..problem.clone() };
    let mut alone = strict.chunks(1).take(MOST_TRIED_ALONE).map(with);
    alone.find(|problem| is_infinite(problem) == Some(false)).unwrap_or_else(|| with(&strict))
}

impl<'p> Counted<'p> {
    /// Each `round` uses instances of its own.
    pub(crate) fn of(problem: &'p Problem, round: u64) -> Result<Self> {
        Self::within(problem, round, limits::GROEBNER_WORK)
    }

    /// Whether the error says only that a Gröbner basis took more than its budget.
    pub(crate) fn is_too_hard(problem: &Problem, error: &Error) -> bool {
        error.message() == too_hard(problem).message()
    }

    pub(crate) fn within(problem: &'p Problem, round: u64, budget: u64) -> Result<Self> {
        for attempt in 0..ATTEMPTS {
            if let Some(counted) =
                Self::attempt(Family::new(problem, round * ATTEMPTS + attempt, 0)?, budget)?
            {
                return problem.check_expected(counted.roots.count).map(|()| counted);
            }
        }
        Err(Error::in_file(&problem.source, "random instances do not agree on the number of solutions").help(
            "the sign of a `sqrt` may change the kind of problem; state its square as a parameter instead",
        ))
    }

    /// Whether some roots stay multiple when each factor of an equation is taken once.
    pub(crate) fn has_multiple_roots(&self) -> bool {
        let is_simple = |roots: &Roots| roots.count == roots.distinct();
        let once = || self.family.formulate(&Recipe { factors_once: true, ..Recipe::default() }).ok();
        !is_simple(&self.roots)
            && !once().and_then(|once| once.roots(VARIANT_WORK)).as_ref().is_some_and(is_simple)
    }

    /// None if the instances were unlucky.
    fn attempt(mut family: Family<'p>, budget: u64) -> Result<Option<Self>> {
        let problem = family.problem;
        let refuse = |obstacle: Obstacle| refusal(problem, None, obstacle);
        if problem.cost.is_some() && !family.equations.is_empty() {
            let constraints = Problem { cost: None, ..problem.clone() };
            let formulation = Family { problem: &constraints, ..family.clone() }
                .formulate(&Recipe::default())
                .map_err(refuse)?;
            let bases = formulation.two_bases(limits::GROEBNER_WORK).map_err(|TooHard| too_hard(problem))?;
            let Some(basis) = agreed(&family, bases)? else { return Ok(None) };
            family.multipliers = problem.unknown_count() - basis.dimension();
        }
        let (mut formulation, bases) = family.countable(budget)?;
        let Some(basis) = agreed(&family, bases)? else { return Ok(None) };
        let dimension = basis.dimension();
        if dimension > 0 {
            return Err(diagnosis::infinitely_many(problem, &formulation, dimension));
        }
        let standard = basis.standard_monomials(limits::SOLUTIONS).ok_or_else(|| {
            Error::in_file(
                &problem.source,
                format!("the problem has more than the limit of {} solutions", limits::SOLUTIONS),
            )
        })?;
        let derived = derived_numerators(&family, &mut formulation).map_err(refuse)?;
        let remainders = basis.normal_forms(&derived).map_err(|TooHard| too_hard(problem))?;
        if let Some((line, _)) =
            problem.derived.iter().zip(remainders).find(|(_, remainder)| !remainder.is_empty())
        {
            let message =
                format!("this `derived` equation does not hold at all {} solutions", standard.len());
            return Err(Error::at(&problem.source, line.span, message)
                .help("to rule solutions out on purpose, write it as `eq`"));
        }
        let recipe = formulation.recipe;
        Ok(Roots::of(&basis, &standard).map(|roots| Self { family, recipe, roots }))
    }
}

impl Family<'_> {
    /// That of the solution set on one instance, if it is quickly found.
    fn generic_dimension(problem: &Problem) -> Option<usize> {
        let dimension = |family: &Family| {
            let formulation = family.formulate(&Recipe::default()).ok()?;
            let basis = formulation.basis_with(formulation.symbolic.instance(), &[], VARIANT_WORK).ok()?;
            Some(if basis.is_whole_ring() { 0 } else { basis.dimension() })
        };
        let mut family = Family::new(problem, 0, 0).ok()?;
        if problem.cost.is_some() {
            let constraints = Problem { cost: None, ..problem.clone() };
            family.multipliers =
                problem.unknown_count() - dimension(&Family { problem: &constraints, ..family.clone() })?;
        }
        dimension(&family)
    }

    /// The equations as written, with their bases. If those are too hard, saturating is often to blame, so linear
    /// denominators become coordinates and a cost gets its derived equations. Neither changes a multiplicity.
    fn countable(&self, budget: u64) -> Result<(Formulation, [Basis; 2])> {
        let problem = self.problem;
        let written = self.formulate(&Recipe::default()).map_err(|cause| refusal(problem, None, cause))?;
        if let Ok(bases) = written.two_bases(budget) {
            return Ok((written, bases));
        }
        // The `derived` lines are yet to be checked.
        let unaided = Problem { derived: Vec::new(), ..problem.clone() };
        let recipe = Recipe { denominator_coordinates: true, derived_equations: true, ..Recipe::default() };
        if !problem.nonzero.is_empty()
            && let Ok(eased) = (Family { problem: &unaided, ..self.clone() }).formulate(&recipe)
            && let Ok(bases) = eased.two_bases(VARIANT_WORK)
        {
            return Ok((eased, bases));
        }
        let (equations, unknowns) = (written.equations.len(), written.names.len());
        if equations >= unknowns || problem.cost.is_some() {
            return Err(too_hard(problem));
        }
        let message = format!(
            "with {equations} equations in {unknowns} unknowns, the problem has no solution or infinitely many, \
             which form a set of dimension {} or more",
            unknowns - equations
        );
        Err(Error::in_file(&problem.source, message).help(FEWER_SOLUTIONS))
    }
}

/// The first basis, if the second has the same leading monomials.
fn agreed(family: &Family, [first, second]: [Basis; 2]) -> Result<Option<Basis>> {
    if !first.leaders().eq(second.leaders()) {
        return Ok(None);
    }
    if first.is_whole_ring() {
        return Err(diagnosis::no_solution(family));
    }
    Ok(Some(first))
}

fn derived_numerators(family: &Family, formulation: &mut Formulation) -> Outcome<Vec<Terms>> {
    let unknowns = family.coordinates(&mut formulation.symbolic, &formulation.recipe)?.unknowns;
    let mut expander = Expander::new(&mut formulation.symbolic, &unknowns, formulation.names.len());
    let mut numerators: Vec<Terms> = Vec::new();
    for line in &family.problem.derived {
        let rational = expander.expand(line.node)?;
        numerators.push(expander.numerator(&rational)?.on(expander.symbolic.instance()));
    }
    Ok(numerators)
}

fn too_hard(problem: &Problem) -> Error {
    Error::in_file(&problem.source, "the Gröbner basis of these equations passes the limit on its size").help(format!(
        "eliminate unknowns, lower the degree or use fewer denominators; the problem may also have more than the limit \
         of {} solutions",
        limits::SOLUTIONS
    ))
}
