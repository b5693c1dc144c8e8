//! Pairs of unknowns that are a cosine and a sine.

use super::polynomial::Outcome;
use super::{Polynomial, Symbolic};
use crate::algebra::Monomial;
use crate::graph::NodeId;

/// The variables of a cosine and a sine.
pub(super) type Circle = [usize; 2];

impl Symbolic {
    /// If the equation says that two squares add up to 1.
    fn circle_of(&self, equation: &Polynomial) -> Option<Circle> {
        let [(first, a), (second, b), (Monomial::ONE, c)] = equation.0[..] else { return None };
        let base = |square: Monomial| square.factors().find(|&(_, power)| power == 2 && square.degree() == 2);
        (a == b && -self.graph.value(a)?.clone() == *self.graph.value(c)?)
            .then_some([base(first)?.0, base(second)?.0])
    }

    /// Those among the `equations` that share no variable with an earlier one.
    pub(super) fn circles(&self, equations: &[Polynomial]) -> Vec<Circle> {
        let mut circles: Vec<Circle> = Vec::new();
        for circle in equations.iter().filter_map(|equation| self.circle_of(equation)) {
            if circle.iter().all(|variable| !circles.as_flattened().contains(variable)) {
                circles.push(circle);
            }
        }
        circles
    }

    /// `cosine² + sine² - 1`.
    pub(super) fn circle_equation(&mut self, circle: Circle) -> Polynomial {
        let squares = circle.map(|variable| (Monomial::variable(variable).pow(2), NodeId::ONE));
        Polynomial::from_terms(squares.into_iter().chain([(Monomial::ONE, self.integer(-1))]))
    }

    /// The same function on the `circles`, with no square of a sine.
    pub(super) fn on_circles(
        &mut self,
        mut polynomial: Polynomial,
        circles: &[Circle],
    ) -> Outcome<Polynomial> {
        for &[cosine, sine] in circles {
            while polynomial.monomials().any(|monomial| monomial.exponent(sine) > 1) {
                let (high, low): (Vec<_>, Vec<_>) =
                    polynomial.0.into_iter().partition(|term| term.0.exponent(sine) > 1);
                let quotient = Polynomial(high).shifted(Monomial::variable(sine).pow(-2));
                let square =
                    [(Monomial::variable(cosine).pow(2), self.integer(-1)), (Monomial::ONE, NodeId::ONE)];
                polynomial =
                    self.sum_of_products(&Polynomial(low), &[(&quotient, &Polynomial(square.into()))])?;
            }
        }
        Ok(polynomial)
    }
}
