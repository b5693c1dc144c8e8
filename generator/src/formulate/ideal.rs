//! The Gröbner basis of a formulation on an instance, and its solutions.

use super::Formulation;
use crate::algebra::{Basis, Instance, Monomial, Roots, Terms, TooHard, VARIABLES};
use crate::limits;

impl Formulation {
    /// The basis of its ideal and `further` equations, saturated through one more variable for the inverse of each guard.
    pub(super) fn basis_with(
        &self,
        instance: &Instance,
        further: &[Terms],
        budget: u64,
    ) -> Result<Basis, TooHard> {
        let product = (0..self.names.len())
            .filter(|index| self.nonzero >> index & 1 == 1)
            .map(Monomial::variable)
            .reduce(|a, b| a * b);
        let guards = self
            .guards
            .iter()
            .map(|guard| guard.on(instance))
            .chain(product.map(|product| vec![(product, 1)]));
        let mut generators: Vec<Terms> = self
            .equations
            .iter()
            .map(|equation| equation.on(instance))
            .chain(further.iter().cloned())
            .collect();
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

    pub(super) fn two_bases(&self, budget: u64) -> Result<[Basis; 2], TooHard> {
        let on = |index: usize| self.basis_with(&self.symbolic.instances[index], &[], budget);
        let (first, second) = rayon::join(|| on(0), || on(1));
        Ok([first?, second?])
    }

    /// Its solutions on the first instance, if they can be found within the `budget` and are finitely many.
    pub(crate) fn roots(&self, budget: u64) -> Option<Roots> {
        let basis = self.basis_with(self.symbolic.instance(), &[], budget).ok()?;
        Roots::of(
            &basis,
            &basis.standard_monomials(limits::SOLUTIONS).filter(|standard| !standard.is_empty())?,
        )
    }
}
