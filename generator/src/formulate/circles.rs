//! Pairs of unknowns that are a cosine and a sine, and the tangent of half the angle in their place.
//!
//! As angles go to complex infinity their tangents go to ±i. So where a problem is near to one with fewer solutions, the
//! surplus ones stay of moderate size, and cost the eigenproblem no accuracy.

use super::polynomial::{Obstacle, Outcome};
use super::{Family, Formulation, Polynomial, Symbolic};
use crate::algebra::Monomial;
use crate::graph::{Node, NodeId};

/// The variables of a cosine and a sine.
pub(super) type Circle = [usize; 2];

/// The first of the [`Symbolic::generic_constant`]s that turn the circles.
const TURNS: usize = 1 << 20;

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

    /// The numerators of a cosine and a sine in the `tangent`, and their denominator. The angle is counted from a generic
    /// one, so that the tangent is infinite at none that people write down.
    fn half_angle(&mut self, tangent: usize) -> [Polynomial; 3] {
        let (x, turn) = (Monomial::variable(tangent), self.generic_constant(TURNS + tangent));
        let (graph, one) = (&mut self.graph, NodeId::ONE);
        let square = graph.mul(turn, turn);
        let (length, difference, double) =
            (graph.add(one, square), graph.sub(one, square), graph.add(turn, turn));
        let [cosine, sine] = [difference, double].map(|numerator| graph.div(numerator, length));
        let minus_sine = graph.neg(sine);
        let [first, second] = [[cosine, minus_sine], [sine, cosine]]
            .map(|[value, slope]| [value, graph.add(slope, slope), graph.neg(value)]);
        [first, second, [one, NodeId::ZERO, one]].map(|coefficients| {
            Polynomial::from_terms(
                [Monomial::ONE, x, x * x].into_iter().zip(coefficients.map(|each| self.simplest(each))),
            )
        })
    }

    /// With the `fractions` of [`Self::half_angle`] in the place of the circle, and their denominator cleared.
    fn in_tangent(
        &mut self,
        polynomial: &Polynomial,
        circle: Circle,
        fractions: &[Polynomial; 3],
    ) -> Outcome<Polynomial> {
        let powers = |monomial: Monomial| circle.map(|variable| monomial.exponent(variable));
        let degree = polynomial.monomials().map(|monomial| powers(monomial).iter().sum()).max().unwrap_or(0);
        let mut parts: Vec<(Polynomial, Polynomial)> = Vec::new();
        for &(monomial, coefficient) in &polynomial.0 {
            let [cosines, sines] = powers(monomial);
            let counts = [cosines, sines, degree - cosines - sines];
            let mut factors =
                fractions.iter().zip(counts).flat_map(|(factor, count)| (0..count).map(move |_| factor));
            let image = factors.try_fold(Polynomial::constant(NodeId::ONE), |product, factor| {
                self.times(&product, factor)
            })?;
            parts
                .push((Polynomial::term(monomial.with(circle[0], 0).with(circle[1], 0), coefficient), image));
        }
        self.sum_of_products(&Polynomial::default(), &parts.iter().map(|(a, b)| (a, b)).collect::<Vec<_>>())
    }
}

impl Family<'_> {
    /// None where a step that needs them cannot be taken.
    pub(super) fn circles(&self) -> Vec<Circle> {
        if self.problem.cost.is_some() || !self.problem.nonzero.is_empty() {
            return Vec::new();
        }
        let mut symbolic = self.symbolic.clone();
        self.numerators(&mut symbolic).map(|equations| symbolic.circles(&equations)).unwrap_or_default()
    }
}

impl Formulation {
    pub(super) fn take_half_angles(&mut self) -> Outcome<()> {
        let (symbolic, count) = (&mut self.symbolic, self.names.len());
        let circles = symbolic.circles(&self.equations);
        if circles.is_empty() {
            return Err(Obstacle::Variables);
        }
        let kept: Vec<usize> =
            (0..count).filter(|&variable| circles.iter().all(|circle| circle[1] != variable)).collect();
        let mut images: Vec<NodeId> = vec![NodeId::ZERO; count];
        kept.iter().enumerate().for_each(|(new, &old)| images[old] = symbolic.graph.unknown(new));
        for circle in circles {
            let fractions = symbolic.half_angle(circle[0]);
            for equation in &mut self.equations {
                let reduced = symbolic.on_circles(std::mem::take(equation), &[circle])?;
                *equation = symbolic.in_tangent(&reduced, circle, &fractions)?;
            }
            let [cosine, sine, denominator] = fractions.map(|polynomial| polynomial.renamed(&kept));
            let divisor = denominator.to_node(&mut symbolic.graph);
            for (variable, numerator) in circle.into_iter().zip([cosine, sine]) {
                let numerator = numerator.to_node(&mut symbolic.graph);
                images[variable] = symbolic.graph.div(numerator, divisor);
            }
            self.guards.push(denominator);
            let name = &mut self.names[circle[0]];
            *name = format!(
                "tangent({})",
                name.strip_prefix("cos(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(name)
            );
        }
        self.recover = symbolic.graph.substitute(&self.recover, |graph, id| match graph.node(id) {
            Node::Unknown(index) => Some(images[index as usize]),
            _ => None,
        });
        self.keep_variables(&kept);
        self.recipe.half_angles = true;
        self.drop_dependent()
    }
}
