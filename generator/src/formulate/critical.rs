//! The critical equations of a cost, with those that follow from differentiating along its denominators.
//!
//! Along the zero sets of some denominators, the derivative of the cost has lower poles there than its gradient,
//! so its numerator has a lower degree. Those derivatives are the minors of the gradient, taken with these
//! denominators held constant, above their own gradients.

use super::expand::Expander;
use super::polynomial::{Obstacle, Outcome};
use super::{Polynomial, Recipe};
use crate::algebra::Monomial;

/// No more equations than this are derived.
const MOST_MINORS: usize = 48;

fn binomial(n: usize, k: usize) -> usize {
    if k > n { 0 } else { (0..k).fold(1, |count: usize, step| count.saturating_mul(n - step) / (step + 1)) }
}

/// The index of the fixed weight with which a surplus constraint joins one of the first `codimension`.
pub(super) fn weight_index(kept: usize, surplus: usize) -> usize {
    100 + kept + 64 * surplus
}

impl Expander<'_> {
    pub(super) fn critical_equations(
        &mut self,
        cost: &Polynomial,
        constraints: &[Polynomial],
        coordinates: usize,
        codimension: usize,
        recipe: &Recipe,
    ) -> Outcome<Vec<Polynomial>> {
        let mut functions: Vec<Polynomial> = self.combined(constraints, codimension, recipe)?;
        let mut lagrangian = cost.clone();
        if !recipe.eliminate_multipliers {
            for (index, constraint) in functions.drain(..).enumerate() {
                lagrangian = self
                    .symbolic
                    .plus(&lagrangian, &constraint.shifted(Monomial::variable(coordinates + index)))?;
            }
        }
        functions.insert(0, lagrangian);
        if functions.len() > 1 && binomial(coordinates, functions.len()) > MOST_MINORS {
            return Err(Obstacle::Terms);
        }
        let mut equations: Vec<Polynomial> = Vec::new();
        let mut subsets: Vec<Vec<usize>> = vec![Vec::new()];
        loop {
            for held in &subsets {
                let mut rows: Vec<Polynomial> = functions.clone();
                rows.extend(held.iter().map(|&index| self.denominators[index].clone()));
                let gradients = self.gradients(&rows, coordinates, held)?;
                equations.extend(self.symbolic.maximal_minors(&gradients)?.into_values());
            }
            let (size, count) = (subsets[0].len() + 1, self.denominators.len());
            let more = binomial(count, size).saturating_mul(binomial(coordinates, functions.len() + size));
            if !recipe.derived_equations || more == 0 || more > MOST_MINORS.saturating_sub(equations.len()) {
                return Ok(equations);
            }
            let extensions = |held: Vec<usize>| {
                (held.last().map_or(0, |last| last + 1)..count).map(move |next| [&held[..], &[next]].concat())
            };
            subsets = subsets.into_iter().flat_map(extensions).collect();
        }
    }

    /// As many combinations of the constraints as their codimension, so that the multipliers are unique.
    fn combined(
        &mut self,
        constraints: &[Polynomial],
        codimension: usize,
        recipe: &Recipe,
    ) -> Outcome<Vec<Polynomial>> {
        let numerators: Vec<Polynomial> =
            constraints.iter().map(|constraint| self.numerator(constraint)).collect::<Outcome<_>>()?;
        let mut kept: Vec<Polynomial> = self
            .symbolic
            .independent(&numerators)?
            .into_iter()
            .map(|index| numerators[index].clone())
            .collect();
        if recipe.lowest_constraints {
            kept.sort_by_key(Polynomial::degree);
            kept.truncate(codimension);
        }
        for (surplus, constraint) in kept.split_off(codimension.min(kept.len())).iter().enumerate() {
            for (index, sum) in kept.iter_mut().enumerate() {
                let weight =
                    Polynomial::constant(self.symbolic.generic_constant(weight_index(index, surplus)));
                *sum = self.symbolic.sum_of_products(sum, &[(&weight, constraint)])?;
            }
        }
        Ok(kept)
    }

    /// The gradient of each function, with the inverses of the `held` denominators taken as constants.
    fn gradients(
        &mut self,
        functions: &[Polynomial],
        coordinates: usize,
        held: &[usize],
    ) -> Outcome<Vec<Vec<Polynomial>>> {
        let mut rows: Vec<Vec<Polynomial>> = vec![Vec::new(); functions.len()];
        for variable in 0..coordinates {
            let mut slopes: Vec<Polynomial> = Vec::new();
            for (index, denominator) in self.denominators.clone().iter().enumerate() {
                let slope = match held.contains(&index) {
                    true => Polynomial::default(),
                    false => self.total_derivative(denominator, variable, &slopes)?,
                };
                slopes.push(
                    self.symbolic.negated(&slope).shifted(Monomial::variable(self.variables + index).pow(2)),
                );
            }
            for (row, function) in rows.iter_mut().zip(functions) {
                row.push(self.total_derivative(function, variable, &slopes)?);
            }
        }
        Ok(rows)
    }

    /// By the chain rule, given the `slopes` of the inverses.
    fn total_derivative(
        &mut self,
        function: &Polynomial,
        variable: usize,
        slopes: &[Polynomial],
    ) -> Outcome<Polynomial> {
        let partials: Vec<Polynomial> = (0..slopes.len())
            .map(|index| self.symbolic.derivative(function, self.variables + index))
            .collect();
        let own = self.symbolic.derivative(function, variable);
        self.symbolic.sum_of_products(&own, &partials.iter().zip(slopes).collect::<Vec<_>>())
    }
}
