//! Sines and cosines modulo a prime, with all their identities.
//!
//! The points of `c² + s² = 1` form a cyclic group of order `p + 1`. The prime is drawn so that this is `k m` with `m`
//! prime. Rational multiples of π map to the subgroup of order `k`. The rest of an angle is computed modulo `m`, and
//! is an exponent in the other subgroup. So sums of angles become products of points, and halves of angles exist.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::prime::is_prime;
use super::{Draw, Prime, Random};
use crate::graph::{Graph, Node, NodeId};

/// The roots of unity of this order hold `sqrt(2)` and `sqrt(3)`.
const LEAST_ORDER: u32 = 24;
/// A finer fraction of π counts as a generic angle, so that the other subgroup stays large.
const LARGEST_ORDER: u32 = 3600;

type Point = [u32; 2];

/// A value as an angle.
#[derive(Clone, Debug)]
pub(super) struct Angle {
    /// The whole value modulo `m`, with a random number for π.
    residue: u32,
    /// The multiple of π among its terms.
    half_turns: BigRational,
}

#[derive(Clone, Debug)]
pub(super) struct Circle {
    pub(super) prime: Prime,
    order: u32,
    root_of_unity: Point,
    exponents: Prime,
    generator: Point,
    pi: u32,
}

impl Circle {
    /// The order `k` that the graph's multiples of π need. None if it takes no sine or cosine.
    pub(super) fn order_for(graph: &Graph) -> Option<u32> {
        graph.ids_from(0).find(|&id| matches!(graph.node(id), Node::Apply(..)))?;
        let denominators = graph.ids_from(0).filter_map(|id| graph.pi_factor(id)?.denom().to_u16());
        Some(denominators.fold(LEAST_ORDER, |order, denominator| {
            let mut multiples = (order..=LARGEST_ORDER).step_by(order as usize);
            multiples.find(|multiple| multiple.is_multiple_of(2 * u32::from(denominator))).unwrap_or(order)
        }))
    }

    pub(super) fn draw(order: u32, random: &mut Random) -> Self {
        let mut cofactor = ((1 << 28) - 1 - random.below(1 << 26) as u32) / order;
        while !(is_prime(cofactor) && is_prime(order * cofactor - 1)) {
            cofactor -= 1;
        }
        let (prime, exponents) = (Prime::new(order * cofactor - 1), Prime::new(cofactor));
        let pi = exponents.element(random);
        loop {
            let tangent = prime.element(random);
            let scale = prime.mul(2, prime.inv(prime.mul_add(tangent, tangent, 1)));
            let point = [prime.sub(scale, 1), prime.mul(scale, tangent)];
            let (root_of_unity, generator) = (power(prime, point, cofactor), power(prime, point, order));
            let circle = Self { prime, order, root_of_unity, exponents, generator, pi };
            if circle.is_faithful() {
                return circle;
            }
        }
    }

    /// Whether both points generate their subgroups, and `sin(π/2)`, `cos(π/4)` and `cos(π/6)` have their usual signs.
    fn is_faithful(&self) -> bool {
        let (prime, order) = (self.prime, self.order);
        let part = |parts: u32| power(prime, self.root_of_unity, order / parts);
        let agrees = |parts: u32, square: u32| prime.sqrt(square) == Some(prime.mul(2, part(parts)[0]));
        self.generator != [1, 0]
            && (2..=order).all(|parts| !order.is_multiple_of(parts) || part(parts) != [1, 0])
            && part(4) == [0, 1]
            && agrees(8, 2)
            && agrees(12, 3)
    }

    /// An angle that is no sum or product of others, told apart by its value modulo `p`.
    pub(super) fn atom(&self, value: u32) -> Angle {
        Angle { residue: self.exponents.reduce(value.into()), half_turns: BigRational::zero() }
    }

    /// None unless the node is rational in its operands, whose angles `of` gives.
    pub(super) fn combine<'a>(
        &self,
        graph: &Graph,
        id: NodeId,
        of: impl Fn(NodeId) -> &'a Angle,
    ) -> Option<Angle> {
        let (field, zero) = (self.exponents, BigRational::zero());
        let (residue, half_turns) = match graph.node(id) {
            Node::Constant(_) => (field.rational(graph.value(id)?), zero),
            Node::Pi => (self.pi, graph.pi_factor(id)?),
            Node::Add(a, b) => {
                (field.add(of(a).residue, of(b).residue), &of(a).half_turns + &of(b).half_turns)
            }
            Node::Sub(a, b) => {
                (field.sub(of(a).residue, of(b).residue), &of(a).half_turns - &of(b).half_turns)
            }
            Node::Neg(a) => (field.neg(of(a).residue), -&of(a).half_turns),
            Node::Inv(a) => (field.inv(of(a).residue), zero),
            Node::Mul(a, b) => {
                let scaled = |a: NodeId, b: NodeId| Some(graph.value(a)? * &of(b).half_turns);
                let is_short = |factor: &BigRational| factor.numer().bits().max(factor.denom().bits()) <= 64;
                let half_turns = scaled(a, b).or_else(|| scaled(b, a)).filter(is_short);
                (field.mul(of(a).residue, of(b).residue), half_turns.unwrap_or(zero))
            }
            _ => return None,
        };
        Some(Angle { residue, half_turns })
    }

    /// Its cosine and sine.
    pub(super) fn point(&self, Angle { residue, half_turns }: &Angle) -> Point {
        let (prime, field) = (self.prime, self.exponents);
        let steps = half_turns * BigRational::from_integer((self.order / 2).into());
        let Some(steps) = steps.to_integer().to_i64().filter(|_| steps.is_integer()) else {
            return power(prime, self.generator, *residue);
        };
        let rest = field.sub(*residue, field.mul(self.pi, field.rational(half_turns)));
        let exact = power(prime, self.root_of_unity, steps.rem_euclid(self.order.into()) as u32);
        product(prime, exact, power(prime, self.generator, rest))
    }
}

fn product(prime: Prime, [a, b]: Point, [c, d]: Point) -> Point {
    [prime.sub(prime.mul(a, c), prime.mul(b, d)), prime.mul_add(a, d, prime.mul(b, c))]
}

fn power(prime: Prime, base: Point, exponent: u32) -> Point {
    (0..u32::BITS - exponent.leading_zeros()).rev().fold([1, 0], |power, bit| {
        let square = product(prime, power, power);
        if exponent >> bit & 1 == 1 { product(prime, square, base) } else { square }
    })
}
