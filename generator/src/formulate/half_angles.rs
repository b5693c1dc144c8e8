//! The tangent of half an angle, in the place of its cosine and sine.
//!
//! As angles go to complex infinity their tangents go to ±i. So where a problem is near to one with fewer solutions, the
//! surplus ones stay of moderate size, and cost the eigenproblem no accuracy.

use super::circles::Circle;
use super::polynomial::{Obstacle, Outcome};
use super::{Formulation, Polynomial, Symbolic};
use crate::algebra::Monomial;
use crate::graph::{Node, NodeId};

/// The first of the [`Symbolic::generic_constant`]s that turn the circles.
const TURNS: usize = 1 << 20;

impl Symbolic {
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
