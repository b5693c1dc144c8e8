//! Holds a template against its problem.

use super::{Stored, Template};
use crate::algebra::Matrix;
use crate::elimination_template::Spectrum;
use crate::error::{Error, Result};
use crate::formulate::{Counted, Family, Formulation};
use crate::limits;
use crate::lower::{Lowered, Unfit, Wanted, assemble, cost};
use crate::problem::Problem;

fn wrong(problem: &Problem, cause: &str) -> Error {
    Error::in_file(&problem.source, format!("the template does not fit these equations: {cause}"))
        .help("derive it again with `elimgen generate`")
}

impl Template {
    /// Checks the solution count and the action matrix against a Gröbner basis of a fresh instance.
    ///
    /// # Errors
    ///
    /// If the template is stale or wrong, and as for [`Problem::count_solutions`].
    pub fn verify(&self, problem: &Problem) -> Result<()> {
        self.verify_on(problem, 4)
    }

    pub(super) fn verify_on(&self, problem: &Problem, round: u64) -> Result<()> {
        let require = |holds: bool, cause: &str| if holds { Ok(()) } else { Err(wrong(problem, cause)) };
        let (counted, stored) = (Counted::of(problem, round)?, &self.stored);
        let formulation = self.formulate(&counted.family)?;
        require(counted.roots.count == stored.solutions, "the number of solutions differs")?;
        require(counted.family.multipliers == stored.multipliers, "the number of multipliers differs")?;
        let lowered = self.lower(&counted.family, &formulation, false)?;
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
        let (layout, invertible) = (&self.layout, roots.invertible());
        let mut divisors = layout
            .readouts
            .iter()
            .map(|readout| readout.denominator)
            .chain(layout.blocks.last().map(|block| block[0]));
        let is_regular = layout.action.is_regular(invertible)
            && layout.shifts.iter().all(|shift| shift.by.is_regular(invertible))
            && divisors.all(|divisor| divisor.support() & !invertible == 0);
        require(is_regular, "it divides by an unknown that is zero at a solution")?;
        let spectrum = (roots.eliminant(layout.action).zip(self.action_matrix(&formulation)))
            .and_then(|(eliminant, matrix)| Spectrum::of(formulation.symbolic.prime(), matrix, &eliminant));
        require(spectrum == Some(layout.spectrum), "its eigenvalues are not those of the solutions")
    }

    fn action_matrix(&self, formulation: &Formulation) -> Option<Matrix> {
        let (mut symbolic, layout) = (formulation.symbolic.clone(), &self.layout);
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

    pub(crate) fn formulate(&self, family: &Family) -> Result<Formulation> {
        let (problem, stored) = (family.problem, &self.stored);
        if !self.is_current(problem) {
            return Err(wrong(problem, "it was derived from other ones"));
        }
        let fits = |formulation: &Formulation| {
            formulation.names == stored.variables
                && formulation.equations.len() == stored.shifts.len()
                && formulation.coordinates == stored.readouts.len()
        };
        let formulation =
            family.is_consistent().then(|| family.formulate(&stored.formulation).ok()).flatten();
        formulation
            .filter(fits)
            .ok_or_else(|| wrong(problem, "its formulation has other variables or equations"))
    }

    pub(crate) fn lower(
        &self,
        family: &Family,
        formulation: &Formulation,
        residuals: bool,
    ) -> Result<Lowered> {
        let Stored { solutions, repeats, expand_determinant, .. } = self.stored;
        if expand_determinant && self.layout.blocks.len() > cost::MOST_EXPANDED_BLOCKS {
            return Err(wrong(family.problem, "its determinant is too large to expand"));
        }
        Lowered::new(
            family,
            formulation,
            &self.layout,
            Wanted {
                solutions: solutions - repeats,
                expand_determinant,
                offline: self.stored.offline(),
                most_bits: u64::MAX,
                residuals,
            },
        )
        .map_err(|unfit| match unfit {
            Unfit::DoesNotReduce => wrong(family.problem, "its rows do not reduce onto its basis"),
            Unfit::TooManyRegisters | Unfit::LongFractions => {
                wrong(family.problem, "its programs pass the limit on their size")
            }
        })
    }
}
