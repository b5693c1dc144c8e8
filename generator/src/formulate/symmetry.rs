//! Symmetries that multiply the unknowns by roots of unity, and the change of variables that divides one out.

use super::polynomial::{Obstacle, Outcome};
use super::recipe::Symmetry;
use super::{Formulation, Polynomial};
use crate::algebra::{Matrix, Monomial, Prime};
use crate::graph::NodeId;

const ORDERS: [u8; 6] = [2, 3, 5, 7, 11, 13];

impl Symmetry {
    fn weight(&self, monomial: Monomial) -> i32 {
        monomial.factors().map(|(index, exponent)| i32::from(self.weights[index]) * exponent).sum()
    }

    pub(super) fn fixes(&self, monomial: Monomial) -> bool {
        self.weight(monomial) % i32::from(self.order) == 0
    }

    fn rewrite(&self, polynomial: &Polynomial, nonzero: u64) -> Polynomial {
        let term = |&(monomial, coefficient): &(Monomial, NodeId)| {
            (monomial.with(self.pivot, self.weight(monomial) / i32::from(self.order)), coefficient)
        };
        Polynomial::from_terms(polynomial.0.iter().map(term)).primitive(nonzero)
    }
}

impl Formulation {
    /// Every symmetry in a basis of them, with each pivot that it can have.
    pub(super) fn symmetries(&self) -> Vec<Symmetry> {
        let ratios: Vec<Monomial> = (self.equations.iter().chain(&self.guards))
            .flat_map(|polynomial| polynomial.monomials().map(|monomial| monomial / polynomial.0[0].0))
            .collect();
        let mut found: Vec<Symmetry> = Vec::new();
        for order in ORDERS {
            let prime = Prime::new(order.into());
            let mut matrix = Matrix::from_fn(prime, ratios.len(), self.names.len(), |row, column| {
                prime.integer(ratios[row].exponent(column).into())
            });
            let pivots = matrix.reduce();
            for weights in matrix.kernel(&pivots) {
                for pivot in (0..self.coordinates).filter(|&pivot| weights[pivot] != 0) {
                    let scaled =
                        weights.iter().map(|&weight| prime.mul(weight, prime.inv(weights[pivot])) as u8);
                    found.push(Symmetry { order, pivot, weights: scaled.collect() });
                }
            }
        }
        found
    }

    /// This drops the solutions at which the pivot is zero, so the caller compares counts.
    pub(super) fn divide_out(&mut self, symmetry: &Symmetry) -> Outcome<()> {
        if !self.symmetries().contains(symmetry) {
            return Err(Obstacle::Variables);
        }
        self.divide_by(symmetry.pivot);
        for polynomial in self.equations.iter_mut().chain(&mut self.guards) {
            *polynomial = symmetry.rewrite(polynomial, self.nonzero);
        }
        for (name, _) in self.names.iter_mut().zip(&symmetry.weights).filter(|&(_, &weight)| weight != 0) {
            name.push('\'');
        }
        self.recipe.symmetries.push(symmetry.clone());
        Ok(())
    }

    /// How many of the problem's solutions the formulation's own `count` stand for.
    pub(crate) fn lifted(&self, count: usize) -> usize {
        let orders = self.recipe.symmetries.iter().map(|symmetry| usize::from(symmetry.order));
        count * orders.product::<usize>() + usize::from(self.origin_is_solution)
    }
}
