//! The reduced echelon form of a formulation's equations, which has fewer terms in each.

use super::polynomial::{Outcome, coefficient_rows};
use super::{Formulation, Polynomial};

impl Formulation {
    /// They are taken modulo the constant equations, and then those of one degree are reduced together. Mixing
    /// degrees would fill in the lower ones.
    pub(super) fn bring_to_echelon_form(&mut self) -> Outcome<()> {
        let (mut kept, mut others): (Vec<Polynomial>, Vec<Polynomial>) =
            std::mem::take(&mut self.equations).into_iter().partition(|equation| self.is_constant(equation));
        for equation in &mut others {
            for divisor in kept.iter().filter(|divisor| divisor.degree() > 0) {
                *equation = self.symbolic.remainder(equation, divisor)?;
            }
        }
        others.sort_by_key(Polynomial::degree);
        for group in others.chunk_by(|a, b| a.degree() == b.degree()) {
            let independent: Vec<Polynomial> =
                self.symbolic.independent(group)?.into_iter().map(|index| group[index].clone()).collect();
            let (monomials, mut rows) = coefficient_rows(&independent)?;
            if rows.len() > 1 {
                rows = self.symbolic.echelon(&rows).1;
            }
            kept.extend(
                rows.into_iter().map(|row| Polynomial::from_terms(monomials.iter().copied().zip(row))),
            );
        }
        self.equations = kept;
        self.recipe.echelon = true;
        Ok(())
    }
}
