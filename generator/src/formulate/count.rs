//! Counts a problem's solutions, and says what is wrong if it has none or too many.

use super::expand::Expander;
use super::family::refusal;
use super::polynomial::{Obstacle, Outcome};
use super::{Family, Formulation, Polynomial, Recipe};
use crate::algebra::{Basis, Instance, Monomial, Roots, Terms, TooHard, VARIABLES};
use crate::error::{Error, Result};
use crate::limits;
use crate::problem::Problem;

/// Seeds to try before instances that disagree are taken for a fault of the problem.
const ATTEMPTS: u64 = 4;
const FEWER_SOLUTIONS: &str =
    "add equations, fix a free scale, or rule out a degenerate family of solutions with a `nonzero` line";

/// A family whose instances agree on a finite, positive number of solutions.
pub(crate) struct Counted<'p> {
    pub(crate) family: Family<'p>,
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
        Ok(Counted::of(self, 0)?.roots.count)
    }
}

impl Formulation {
    /// The basis of its ideal, saturated through one more variable for the inverse of each guard.
    fn saturated_basis(&self, instance: &Instance, budget: u64) -> Result<Basis, TooHard> {
        let product = (0..self.names.len())
            .filter(|index| self.nonzero >> index & 1 == 1)
            .map(Monomial::variable)
            .reduce(|a, b| a * b);
        let guards = self
            .guards
            .iter()
            .map(|guard| guard.on(instance))
            .chain(product.map(|product| vec![(product, 1)]));
        let mut generators: Vec<Terms> =
            self.equations.iter().map(|equation| equation.on(instance)).collect();
        let mut variables = self.names.len();
        for guard in guards {
            if variables == VARIABLES {
                return Err(TooHard);
            }
            let terms =
                guard.into_iter().map(|(monomial, value)| (monomial * Monomial::variable(variables), value));
            generators.push(terms.chain([(Monomial::ONE, 1)]).collect());
            variables += 1;
        }
        Basis::compute(instance.prime, variables, &generators, budget)
    }

    /// Its solutions on the first instance, if they can be found within the `budget` and are finitely many.
    pub(crate) fn roots(&self, budget: u64) -> Option<Roots> {
        let basis = self.saturated_basis(self.symbolic.instance(), budget).ok()?;
        Roots::of(
            &basis,
            &basis.standard_monomials(limits::SOLUTIONS).filter(|standard| !standard.is_empty())?,
        )
    }
}

impl<'p> Counted<'p> {
    /// Each `round` uses instances of its own.
    pub(crate) fn of(problem: &'p Problem, round: u64) -> Result<Self> {
        for attempt in 0..ATTEMPTS {
            if let Some(counted) = Self::attempt(Family::new(problem, round * ATTEMPTS + attempt, 0)?)? {
                return match problem.expect {
                    Some((expected, span)) if expected != counted.roots.count => {
                        let found = counted.roots.count;
                        let message =
                            format!("expected {expected} solutions, but the equations have {found}");
                        Err(Error::at(&problem.source, span, message).help(
                            "complex solutions count too, with their multiplicity; \
                             `sample` lines for dependent parameters and `nonzero` lines change the count",
                        ))
                    }
                    _ => Ok(counted),
                };
            }
        }
        Err(Error::in_file(&problem.source, "random instances do not agree on the number of solutions").help(
            "the sign of a `sqrt` may change the kind of problem; state its square as a parameter instead",
        ))
    }

    /// None if the instances were unlucky.
    fn attempt(mut family: Family<'p>) -> Result<Option<Self>> {
        let problem = family.problem;
        let refuse = |obstacle: Obstacle| refusal(problem, None, obstacle);
        if problem.cost.is_some() && !family.equations.is_empty() {
            let constraints = Problem { cost: None, ..problem.clone() };
            let formulation = Family { problem: &constraints, ..family.clone() }
                .formulate(&Recipe::default())
                .map_err(refuse)?;
            let Some(basis) = agreed_basis(problem, &formulation)? else { return Ok(None) };
            family.multipliers = problem.unknown_count() - basis.dimension();
        }
        let mut formulation = family.formulate(&Recipe::default()).map_err(refuse)?;
        let Some(basis) = agreed_basis(problem, &formulation)? else { return Ok(None) };
        let dimension = basis.dimension();
        if dimension > 0 {
            let message = format!(
                "the problem has infinitely many solutions: they form a set of dimension {dimension}"
            );
            return Err(Error::in_file(&problem.source, message).help(FEWER_SOLUTIONS));
        }
        let standard = basis.standard_monomials(limits::SOLUTIONS).ok_or_else(|| {
            Error::in_file(
                &problem.source,
                format!("the problem has more than the limit of {} solutions", limits::SOLUTIONS),
            )
        })?;
        let derived = derived_numerators(problem, &mut formulation).map_err(refuse)?;
        let remainders = basis.normal_forms(&derived).map_err(|TooHard| too_hard(problem))?;
        if let Some((line, _)) =
            problem.derived.iter().zip(remainders).find(|(_, remainder)| !remainder.is_empty())
        {
            let message =
                format!("this `derived` equation does not hold at all {} solutions", standard.len());
            return Err(Error::at(&problem.source, line.span, message)
                .help("to rule solutions out on purpose, write it as `eq`"));
        }
        Ok(Roots::of(&basis, &standard).map(|roots| Self { family, roots }))
    }
}

/// The basis on the first instance, if the second has the same leading monomials.
fn agreed_basis(problem: &Problem, formulation: &Formulation) -> Result<Option<Basis>> {
    let on = |index: usize| {
        formulation.saturated_basis(&formulation.symbolic.instances[index], limits::GROEBNER_WORK)
    };
    let (Ok(first), Ok(second)) = rayon::join(|| on(0), || on(1)) else {
        let (equations, unknowns) = (formulation.equations.len(), formulation.names.len());
        // The constraints of a cost come here alone, and are meant to be fewer.
        if equations >= unknowns || problem.cost.is_some() {
            return Err(too_hard(problem));
        }
        let message = format!(
            "with {equations} equations in {unknowns} unknowns, the problem has no solution or infinitely many, \
             which form a set of dimension {} or more",
            unknowns - equations
        );
        return Err(Error::in_file(&problem.source, message).help(FEWER_SOLUTIONS));
    };
    if !first.leaders().eq(second.leaders()) {
        return Ok(None);
    }
    if first.is_whole_ring() {
        return Err(Error::in_file(&problem.source, "the problem has no solution for generic parameters")
            .help("remove a surplus equation, or say with `sample` lines how the parameters depend on each other"));
    }
    Ok(Some(first))
}

fn derived_numerators(problem: &Problem, formulation: &mut Formulation) -> Outcome<Vec<Terms>> {
    let unknowns: Vec<Polynomial> = (0..problem.unknown_count()).map(Polynomial::variable).collect();
    let mut expander = Expander::new(&mut formulation.symbolic, &unknowns, formulation.names.len());
    let mut numerators: Vec<Terms> = Vec::new();
    for line in &problem.derived {
        let rational = expander.expand(line.node)?;
        numerators.push(expander.numerator(&rational)?.on(expander.symbolic.instance()));
    }
    Ok(numerators)
}

fn too_hard(problem: &Problem) -> Error {
    Error::in_file(&problem.source, "the Gröbner basis of these equations passes the limit on its size").help(format!(
        "a problem this hard usually has more than the limit of {} solutions; eliminate unknowns or lower the degree",
        limits::SOLUTIONS
    ))
}
