//! The formulations that are worth a search.

use rayon::prelude::*;

use super::{Counted, Formulation, Polynomial, Recipe};
use crate::algebra::{Monomial, Roots};
use crate::limits;

/// Pivots to try for a symmetry.
const PIVOTS: usize = 3;
/// A formulation whose Gröbner basis is much harder than the limit allows for is no improvement.
const WORK: u64 = limits::GROEBNER_WORK / 8;

/// A formulation that has exactly the problem's solutions.
pub(crate) struct Variant {
    pub(crate) formulation: Formulation,
    pub(crate) roots: Roots,
}

impl Variant {
    fn shape(&self) -> Vec<Vec<Monomial>> {
        shape(&self.formulation)
    }
}

/// Formulations with the same monomials have the same templates.
fn shape(formulation: &Formulation) -> Vec<Vec<Monomial>> {
    formulation.equations.iter().map(|equation| equation.monomials().collect()).collect()
}

impl Counted<'_> {
    /// With `separating`, each has a coordinate that takes a different value at each solution.
    pub(crate) fn variants(&self, separating: bool) -> Vec<Variant> {
        let problem = self.family.problem;
        let mut recipes: Vec<Recipe> =
            vec![Recipe { derived_equations: true, separating_coordinate: separating, ..Recipe::default() }];
        let mut branch = |applies: bool, step: fn(&mut Recipe)| {
            let mut taken = if applies { recipes.clone() } else { Vec::new() };
            taken.iter_mut().for_each(step);
            taken.retain(|recipe| !recipes.contains(recipe));
            recipes.extend(taken);
        };
        branch(!self.family.equations.is_empty(), |recipe| recipe.eliminate_linear = true);
        branch(!problem.nonzero.is_empty(), |recipe| recipe.denominator_coordinates = true);
        branch(!problem.nonzero.is_empty(), |recipe| recipe.right_angles = recipe.denominator_coordinates);
        branch(self.family.has_projective_cost(), |recipe| {
            recipe.projective = recipe.denominator_coordinates
        });
        branch(self.family.multipliers > 0, |recipe| recipe.eliminate_multipliers = true);
        branch(!problem.nonzero.is_empty(), |recipe| recipe.name_nonzero = true);

        let plain: Vec<Recipe> =
            recipes.iter().filter(|recipe| recipe.allows_substitution()).cloned().collect();
        for substituted in self.family.substitutions() {
            recipes.extend(
                plain.iter().map(|recipe| Recipe { substituted: substituted.clone(), ..recipe.clone() }),
            );
        }

        let made: Vec<Formulation> =
            recipes.par_iter().filter_map(|recipe| self.family.formulate(recipe).ok()).collect();
        let mut distinct: Vec<Formulation> = Vec::new();
        for formulation in made {
            if distinct.iter().all(|known| shape(known) != shape(&formulation)) {
                distinct.push(formulation);
            }
        }
        let mut variants: Vec<Variant> =
            distinct.into_par_iter().filter_map(|formulation| self.verified(formulation)).collect();
        if variants.is_empty() && !separating {
            let formulation = self.family.formulate(&Recipe::default()).ok();
            variants
                .extend(formulation.map(|formulation| Variant { formulation, roots: self.roots.clone() }));
        }
        let quotients: Vec<Variant> =
            variants.par_iter().flat_map_iter(|variant| self.quotients(variant, PIVOTS)).collect();
        variants.extend(quotients);
        let reduced: Vec<Variant> = variants.par_iter().filter_map(in_echelon_form).collect();
        variants.extend(reduced);
        variants
    }

    fn verified(&self, formulation: Formulation) -> Option<Variant> {
        let roots = formulation.roots(WORK)?;
        (formulation.lifted(roots.distinct()) == self.roots.distinct())
            .then_some(Variant { formulation, roots })
    }

    /// Up to `count` ways to divide out all the symmetries that can be.
    fn quotients(&self, variant: &Variant, count: usize) -> Vec<Variant> {
        let divided = variant.formulation.symmetries().into_iter().filter_map(|symmetry| {
            let mut formulation = variant.formulation.clone();
            formulation.divide_out(&symmetry).ok()?;
            self.verified(formulation)
        });
        divided.take(count).map(|quotient| self.quotients(&quotient, 1).pop().unwrap_or(quotient)).collect()
    }
}

fn in_echelon_form(variant: &Variant) -> Option<Variant> {
    let terms = |equations: &[Polynomial]| equations.iter().map(|equation| equation.0.len()).sum::<usize>();
    let mut formulation = variant.formulation.clone();
    formulation.bring_to_echelon_form().ok()?;
    (terms(&formulation.equations) < terms(&variant.formulation.equations)
        && shape(&formulation) != variant.shape())
    .then(|| Variant { formulation, roots: variant.roots.clone() })
}
