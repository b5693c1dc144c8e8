//! Functions that are not rational, and what is built from them without a branch.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::node::{Function, Node, NodeId};
use super::store::Graph;

/// The cosine and the sine of an angle.
pub(crate) type Phasor = [NodeId; 2];

impl Graph {
    /// Whole multiples of 30 degrees fold where their value is rational.
    pub(crate) fn apply(&mut self, function: Function, a: NodeId) -> NodeId {
        if function == Function::Floor {
            return match self.value(a) {
                Some(value) => self.constant(value.floor()),
                None => self.intern(Node::Apply(function, a)),
            };
        }
        let ((a, negative), is_sine) = (self.unsigned(a), function == Function::Sin);
        let twelfths = self.twelfths_of_a_turn(a).map(|count| (count + if is_sine { 9 } else { 0 }) % 12);
        let id = match (twelfths.map(|count| count.min(12 - count)), self.node(a)) {
            (Some(count @ (0 | 6)), _) => self.signed(NodeId::ONE, count == 6),
            (Some(count @ 2..=4), _) => self.fraction(3 - count, 2),
            (_, Node::Atan2(y, x)) => {
                let square = self.dot(&[x, y], &[x, y]);
                let length = self.sqrt(square);
                self.div(if is_sine { y } else { x }, length)
            }
            _ => self.intern(Node::Apply(function, a)),
        };
        self.signed(id, negative && is_sine)
    }

    /// Less whole turns, for an angle that is not negative.
    fn twelfths_of_a_turn(&self, angle: NodeId) -> Option<i64> {
        if angle == NodeId::ZERO {
            return Some(0);
        }
        let count = self.pi_factor(angle)? * BigRational::from_integer(6.into());
        (count.numer() % 12u8).to_i64().filter(|_| count.is_integer())
    }

    pub(crate) fn atan2(&mut self, y: NodeId, x: NodeId) -> NodeId {
        let quarters: Option<i64> = match (self.value(y), self.value(x)) {
            (Some(_), Some(x)) if y == NodeId::ZERO => Some(if x.is_negative() { 4 } else { 0 }),
            (Some(rise), Some(run)) if x == NodeId::ZERO || rise.abs() == run.abs() => {
                let size = 2 + i64::from(run.is_negative()) - i64::from(run.is_positive());
                Some(if rise.is_negative() { -size } else { size })
            }
            _ => None,
        };
        match quarters {
            Some(count) => self.times_pi(&BigRational::new(count.into(), 4.into())),
            None => self.intern(Node::Atan2(y, x)),
        }
    }

    pub(crate) fn abs(&mut self, a: NodeId) -> NodeId {
        let (a, _) = self.unsigned(a);
        let sign = self.sign(a);
        self.mul(a, sign)
    }

    /// The operand of [`Self::abs`], if the node is its result.
    pub(crate) fn inside_abs(&self, id: NodeId) -> Option<NodeId> {
        let Node::Mul(a, sign) = self.node(id) else { return None };
        (self.node(sign) == Node::Sign(a)).then_some(a)
    }

    /// 0 below zero, otherwise 1.
    pub(crate) fn step(&mut self, a: NodeId) -> NodeId {
        let (sign, half) = (self.sign(a), self.fraction(1, 2));
        self.dot(&[sign, NodeId::ONE], &[half, half])
    }

    /// `10^-digits`.
    pub(crate) fn tolerance(&mut self, digits: u32) -> NodeId {
        let tenth = self.fraction(1, 10);
        self.pow(tenth, digits)
    }

    pub(crate) fn phasor(&mut self, angle: NodeId) -> Phasor {
        [Function::Cos, Function::Sin].map(|function| self.apply(function, angle))
    }

    /// That of the first angle plus `count` times the second.
    pub(crate) fn turned(&mut self, mut sum: Phasor, [cosine, sine]: Phasor, count: i64) -> Phasor {
        let mut power = [cosine, self.signed(sine, count < 0)];
        let mut left = count.unsigned_abs();
        while left > 0 {
            if left % 2 == 1 {
                sum = self.complex_product(sum, power);
            }
            left /= 2;
            if left > 0 {
                power = self.complex_product(power, power);
            }
        }
        sum
    }

    fn complex_product(&mut self, [a, b]: Phasor, [c, d]: Phasor) -> Phasor {
        let minus_b = self.neg(b);
        [self.dot(&[a, minus_b], &[c, d]), self.dot(&[a, b], &[d, c])]
    }
}
