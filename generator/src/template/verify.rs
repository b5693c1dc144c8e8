//! Holds a template against its problem.

use super::Template;
use crate::algebra::Matrix;
use crate::elimination_template::{EliminationTemplate, Spectrum};
use crate::error::{Error, Result};
use crate::formulate::{Counted, Family, Formulation};
use crate::lower::{Lowered, Unfit, Wanted, assemble, cost};
use crate::problem::Problem;
use crate::{homotopy, limits};

fn wrong(problem: &Problem, cause: &str) -> Error {
    Error::in_file(&problem.source, format!("the template does not fit these equations: {cause}"))
        .help("derive it again with `elimgen generate`")
}

impl Template {
    /// Checks the solution count and the action matrix against a Gröbner basis of a fresh instance, and that the
    /// homotopy leads to every solution.
    ///
    /// # Errors
    ///
    /// If the template is stale or wrong, and as for [`Problem::count_solutions`].
    pub fn verify(&self, problem: &Problem) -> Result<()> {
        self.verify_on(problem, 4)
    }

    pub(crate) fn verify_on(&self, problem: &Problem, round: u64) -> Result<()> {
        let require = |holds: bool, cause: &str| if holds { Ok(()) } else { Err(wrong(problem, cause)) };
        let (family, stored) = (self.family(problem)?, &self.stored);
        let mut distinct = stored.solutions;
        let budget = if self.layout.is_some() { limits::GROEBNER_WORK } else { limits::QUICK_GROEBNER_WORK };
        match Counted::within(problem, round, budget) {
            Err(error) if self.layout.is_none() && Counted::is_too_hard(problem, &error) => {}
            counted => {
                let counted = counted?;
                require(counted.roots.count == stored.solutions, "the number of solutions differs")?;
                require(
                    counted.family.multipliers == stored.multipliers,
                    "the number of multipliers differs",
                )?;
                self.layout.iter().try_for_each(|layout| self.verify_elimination(&counted, layout))?;
                distinct = counted.roots.distinct();
            }
        }
        let Some((own, lowered)) = self.homotopy.as_ref().zip(self.lower_homotopy(&family)?) else {
            return Ok(());
        };
        require(
            own.solutions == distinct && homotopy::is_complete(&family, own, &lowered),
            "its homotopy misses solutions",
        )
    }

    fn verify_elimination(&self, counted: &Counted, layout: &EliminationTemplate) -> Result<()> {
        let (problem, stored) = (counted.family.problem, &self.stored);
        let require = |holds: bool, cause: &str| if holds { Ok(()) } else { Err(wrong(problem, cause)) };
        let (formulation, lowered) = self.lower(&counted.family, layout)?;
        let size = (stored.measured.rows, stored.measured.columns, stored.measured.basis);
        require(
            (lowered.rows(), lowered.columns(), lowered.basis()) == size,
            "its stated size is not its size",
        )?;

        let roots = (formulation.roots(limits::GROEBNER_WORK))
            .filter(|roots| formulation.lifted(roots.distinct()) == counted.roots.distinct())
            .ok_or_else(|| wrong(problem, "its formulation has other solutions"))?;
        let has_room = formulation.lifted(roots.count) + stored.repeats <= stored.solutions;
        require(stored.repeats == 0 || has_room, "it takes distinct solutions for repeats")?;
        let invertible = roots.invertible();
        let mut divisors = layout
            .readouts
            .iter()
            .map(|readout| readout.denominator)
            .chain(layout.blocks.last().map(|block| block[0]));
        let is_regular = layout.action.is_regular(invertible)
            && layout.shifts.iter().all(|shift| shift.by.is_regular(invertible))
            && divisors.all(|divisor| divisor.support() & !invertible == 0);
        require(is_regular, "it divides by an unknown that is zero at a solution")?;
        let spectrum = (roots.eliminant(layout.action).zip(self.action_matrix(&formulation, layout)))
            .and_then(|(eliminant, matrix)| Spectrum::of(formulation.symbolic.prime(), matrix, &eliminant));
        require(spectrum == Some(layout.spectrum), "its eigenvalues are not those of the solutions")
    }

    fn action_matrix(&self, formulation: &Formulation, layout: &EliminationTemplate) -> Option<Matrix> {
        let mut symbolic = formulation.symbolic.clone();
        let matrix =
            assemble(&mut symbolic, formulation, layout, self.stored.offline(), u64::MAX).ok()?.matrix;
        let mut reduced = symbolic
            .matrix(matrix.rows, matrix.columns, |row, column| matrix.entries[row * matrix.columns + column]);
        reduced.reduce();
        let (prime, size, first) =
            (symbolic.prime(), layout.basis_size(), matrix.rows - layout.targets().len());
        let mut action = Matrix::from_fn(prime, size, size, |row, column| u32::from(column == row + 1));
        let mut end: usize = 0;
        for (index, block) in layout.blocks.iter().enumerate() {
            end += block.len();
            (0..size).for_each(|column| {
                action.set(end - 1, column, prime.neg(reduced.get(first + index, matrix.rows + column)))
            });
        }
        Some(action)
    }

    pub(crate) fn family<'p>(&self, problem: &'p Problem) -> Result<Family<'p>> {
        if !self.is_current(problem) {
            return Err(wrong(problem, "it was derived from other ones"));
        }
        let family = Some(Family::new(problem, 0, self.stored.multipliers)?).filter(Family::is_consistent);
        family.ok_or_else(|| wrong(problem, "the number of multipliers differs"))
    }

    pub(crate) fn lower(
        &self,
        family: &Family,
        layout: &EliminationTemplate,
    ) -> Result<(Formulation, Lowered)> {
        let (problem, stored) = (family.problem, &self.stored);
        let fits = |formulation: &Formulation| {
            formulation.names == stored.variables
                && formulation.equations.len() == stored.shifts.len()
                && formulation.coordinates == stored.readouts.len()
        };
        let formulation =
            (stored.formulation.as_ref().and_then(|recipe| family.formulate(recipe).ok()).filter(fits))
                .ok_or_else(|| wrong(problem, "its formulation has other variables or equations"))?;
        let expand_determinant = stored.expand_determinant == Some(true);
        if expand_determinant && layout.blocks.len() > cost::MOST_EXPANDED_BLOCKS {
            return Err(wrong(problem, "its determinant is too large to expand"));
        }
        let solutions = stored.solutions - stored.repeats;
        let wanted = Wanted { solutions, expand_determinant, offline: stored.offline(), most_bits: u64::MAX };
        match Lowered::new(family, &formulation, layout, wanted) {
            Ok(lowered) => Ok((formulation, lowered)),
            Err(Unfit::DoesNotReduce) => Err(wrong(problem, "its rows do not reduce onto its basis")),
            Err(_) => Err(wrong(problem, "its programs pass the limit on their size")),
        }
    }

    /// None if it has no paths.
    pub(crate) fn lower_homotopy(&self, family: &Family) -> Result<Option<homotopy::Lowered>> {
        let has_paths = self.homotopy.as_ref().filter(|own| !own.starts.is_empty());
        let misfit = || wrong(family.problem, "its homotopy has other parameters, unknowns or symmetries");
        match has_paths.map(|own| homotopy::Lowered::of(family, own).ok_or_else(misfit)).transpose()? {
            None if self.layout.is_none() => Err(misfit()),
            lowered => Ok(lowered),
        }
    }
}
