//! The formulations that are worth a search.

use rayon::prelude::*;

use super::count::VARIANT_WORK;
use super::{Counted, Formulation, Polynomial, Recipe};
use crate::algebra::{Monomial, Roots};

/// Pivots to try for a symmetry.
const PIVOTS: usize = 3;
/// The most falls in degree that are taken in a row.
const MOST_DEGREE_FALLS: usize = 3;
/// The most projections that are tried, and the most that are searched.
const PROJECTIONS: (usize, usize) = (12, 2);
/// With more unknowns than this, no other formulation is worth a search beside a projection.
const FEW_UNKNOWNS: usize = 8;

/// A formulation that has exactly the problem's solutions.
pub(crate) struct Variant {
    pub(crate) formulation: Formulation,
    pub(crate) roots: Roots,
}

impl Variant {
    /// The most solutions that its solver returns.
    pub(crate) fn solutions(&self) -> usize {
        self.formulation.lifted(self.roots.count)
    }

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
        let on_circles = if separating { Vec::new() } else { self.on_circles() };
        let is_projected = |variant: &Variant| !variant.formulation.recipe.kept.is_empty();
        if problem.unknown_count() > FEW_UNKNOWNS && on_circles.iter().any(is_projected) {
            return self.completed(on_circles.into_iter().filter(is_projected).collect());
        }
        let mut recipes: Vec<Recipe> = vec![Recipe {
            factors_once: self.family.has_repeated_factors(),
            derived_equations: true,
            separating_coordinate: separating,
            ..Recipe::default()
        }];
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
        let has_surplus = (1..self.family.equations.len()).contains(&self.family.multipliers);
        branch(has_surplus, |recipe| recipe.lowest_constraints = true);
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
            let formulation = self.family.formulate(&self.recipe).ok();
            variants
                .extend(formulation.map(|formulation| Variant { formulation, roots: self.roots.clone() }));
        }
        variants.extend(on_circles);
        self.completed(variants)
    }

    /// The smallest projections that tell the solutions apart, with and without half angles, and half angles alone.
    fn on_circles(&self) -> Vec<Variant> {
        let (family, circles) = (&self.family, self.family.circles());
        let recipe = Recipe { derived_equations: true, ..Recipe::default() };
        let Some(Ok(whole)) = (!circles.is_empty()).then(|| family.expanded(&recipe, &circles)) else {
            return Vec::new();
        };
        let project = |kept: Vec<usize>| {
            let mut formulation = whole.clone();
            formulation.project(family, &circles, &kept).ok()?;
            self.verified(formulation)
        };
        let separating = whole.projections(&circles).into_iter().filter(|kept| self.roots.differ_in(kept));
        let mut variants: Vec<Variant> =
            separating.take(PROJECTIONS.0).filter_map(project).take(PROJECTIONS.1).collect();
        let halve = |formulation: &Formulation| {
            let mut formulation = formulation.clone();
            formulation.take_half_angles().ok()?;
            self.verified(formulation)
        };
        let mut sources: Vec<&Formulation> = variants.iter().map(|variant| &variant.formulation).collect();
        sources.extend((sources.is_empty() || whole.names.len() <= FEW_UNKNOWNS).then_some(&whole));
        let halved: Vec<Variant> = sources.into_par_iter().filter_map(halve).collect();
        variants.extend(halved);
        variants
    }

    /// The `variants` after one fall in degree, after two, and so on.
    pub(crate) fn after_degree_falls(&self, variants: &[Variant]) -> Vec<Variant> {
        let next = |formulation: &Formulation| {
            let mut formulation = formulation.clone();
            (formulation.recipe.degree_falls < MOST_DEGREE_FALLS && formulation.add_degree_fall().is_ok())
                .then_some(formulation)
        };
        let plain = variants.par_iter().map(|variant| &variant.formulation).filter(|formulation| {
            let Recipe { origin_apart, symmetries, echelon, kept, half_angles, .. } = &formulation.recipe;
            origin_apart.is_none() && symmetries.is_empty() && kept.is_empty() && !(*echelon || *half_angles)
        });
        let extended = plain.flat_map_iter(|formulation| std::iter::successors(next(formulation), next));
        self.completed(extended.filter_map(|formulation| self.verified(formulation)).collect())
    }

    /// With the last steps of a recipe, wherever they apply.
    fn completed(&self, mut variants: Vec<Variant>) -> Vec<Variant> {
        let apart: Vec<Variant> =
            variants.par_iter().filter_map(|variant| self.without_origin(variant)).collect();
        variants.extend(apart);
        let quotients: Vec<Variant> =
            variants.par_iter().flat_map_iter(|variant| self.quotients(variant, PIVOTS)).collect();
        variants.extend(quotients);
        let reduced: Vec<Variant> = variants.par_iter().filter_map(in_echelon_form).collect();
        variants.extend(reduced);
        variants
    }

    fn verified(&self, formulation: Formulation) -> Option<Variant> {
        let roots = formulation.roots(VARIANT_WORK)?;
        (formulation.lifted(roots.distinct()) == self.roots.distinct())
            .then_some(Variant { formulation, roots })
    }

    fn without_origin(&self, Variant { formulation, .. }: &Variant) -> Option<Variant> {
        let coordinates = if formulation.holds_multiple_origin() { formulation.coordinates } else { 0 };
        (0..coordinates).find_map(|variable| {
            let mut formulation = formulation.clone();
            formulation.set_origin_apart(variable).ok()?;
            self.verified(formulation)
        })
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
