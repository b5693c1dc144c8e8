use num_rational::BigRational;
use num_traits::Signed;
use proptest::prelude::*;

use super::{entry, exact, seeded};
use crate::runtime::scalar::{DoubleDouble, Job, Target};
use crate::{Complex, InstructionSet, LaneLayout, MAX_LANES, Number, Plain, Real};

/// Every operation on three operands. The last three may round once or twice.
fn operations<V: Real>([a, b, c]: [V; 3]) -> Vec<V> {
    let chosen = V::select((a.less(b) & !b.less(c)) ^ (c.less(a) | a.less(a)), a, c);
    let (quotient, root) = (a / (b.abs() + V::splat(1.0)), a.abs().sqrt());
    let exact =
        [a + b, a - b, a * b, -a, a.sign(), a.signed(-1.0), a.max(b), a.min(b), chosen, quotient, root];
    [&exact[..], &[a.sin(), a.atan2(b), a.mul_add(b, c), a.mul_sub(b, c), a.neg_mul_add(b, c)]].concat()
}

/// Holds each number type of an instruction set against the plain one.
struct AgainstPlain([[f64; MAX_LANES]; 3]);

impl AgainstPlain {
    fn check<V: Real>(&self) {
        let operands = self.0.map(|lanes| V::from_lanes(&lanes));
        let found = V::enable(|| operations(operands));
        for lane in 0..V::LANES {
            let wanted = operations(self.0.map(|lanes| Plain::splat(lanes[lane])));
            for (index, (found, wanted)) in found.iter().zip(&wanted).enumerate() {
                let is_alike = V::EPSILON > 1e-20 && index < 13;
                let gap = (found.lane(lane) - wanted.lane(0)).abs();
                assert!(gap <= if is_alike { 0.0 } else { 2e-15 }, "operation {index} in lane {lane}");
            }
            let is_less = V::bits(operands[0].less(operands[1])) >> lane & 1 == 1;
            assert_eq!(is_less, self.0[0][lane] < self.0[1][lane]);
        }
        let mut changed = operands[0];
        changed.set_lane(V::LANES - 1, 7.0);
        assert!((0..V::LANES - 1).all(|lane| changed.lane(lane) == self.0[0][lane]));
        assert_eq!(changed.lane(V::LANES - 1), 7.0);
    }

    fn check_spread<V: LaneLayout<V>>(&self) {
        let instances: [u32; MAX_LANES] = std::array::from_fn(|lane| (lane * lane % V::LANES) as u32);
        let spread: V = V::from_lanes(&self.0[0]).spread(&instances);
        assert!((0..V::LANES).all(|lane| spread.lane(lane) == self.0[0][instances[lane] as usize]));
    }
}

impl Job for AgainstPlain {
    fn run<I: Target, B: Target>(self) {
        self.check::<I::Scalar>();
        self.check::<I::Vector>();
        self.check::<B::Vector>();
        self.check::<DoubleDouble<I::Vector>>();
        self.check_spread::<I::Vector>();
        self.check_spread::<B::Vector>();
    }
}

/// Holds double-double arithmetic, with and without a fused product, against fractions.
struct AgainstFractions([[f64; 2]; 3]);

impl Job for AgainstFractions {
    fn run<I: Target, B: Target>(self) {
        let [a, b, c] = self.0.map(DoubleDouble::<I::Scalar>::constant);
        let value =
            |number: DoubleDouble<I::Scalar>| number.parts().map(exact).into_iter().sum::<BigRational>();
        let [x, y, z] = &[a, b, c].map(value);
        let root = value(a.abs().sqrt());
        let cases = [
            (value(a + b), x + y, x.abs() + y.abs()),
            (value(a - b), x - y, x.abs() + y.abs()),
            (value(a * b), x * y, (x * y).abs()),
            (value(a / b), x / y, (x / y).abs()),
            (value(a.mul_add(b, c)), x * y + z, (x * y).abs() + z.abs()),
            (&root * &root, x.abs(), x.abs()),
        ];
        for (index, (found, wanted, size)) in cases.into_iter().enumerate() {
            assert!((found - wanted).abs() <= size * exact(2e-31), "operation {index}");
        }
        assert_eq!(<I::Scalar>::bits(a.less(b)) == 1, x < y);
    }
}

fn double_double() -> impl Strategy<Value = [f64; 2]> {
    (prop_oneof![-2.0..-1.0, 1.0..2.0, Just(1.0)], -1.0..1.0, -1..40).prop_map(
        |(high, low, exponent): (f64, f64, i32)| {
            [high, 5e-17 * low].map(|part| part * 2f64.powi(exponent / 20))
        },
    )
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn every_lane_type_computes_as_the_plain_one(operands in prop::array::uniform3(prop::array::uniform8(entry()))) {
        InstructionSet::available().for_each(|set| set.dispatch(AgainstPlain(operands)));
    }

    #[test]
    fn double_double_has_thirty_digits(operands in prop::array::uniform3(double_double())) {
        InstructionSet::available().for_each(|set| set.dispatch(AgainstFractions(operands)));
    }

    #[test]
    fn complex_numbers(parts in prop::array::uniform3([entry(), entry()])) {
        let ([a, b, c], [x, y, z]) =
            (parts.map(Complex::<Plain>::from_parts), parts.map(|[re, im]| nalgebra::Complex::new(re, im)));
        let far = (Complex::splat(5.0), 5.0);
        let cases = [
            (a.mul_add(b, c), x * y + z),
            (a.neg_mul_add(b, c), z - x * y),
            (a.mul_sub(b, c), x * y - z),
            (a / (b + far.0), x / (y + far.1)),
            (a.sqrt() * a.sqrt(), x),
        ];
        for (found, wanted) in cases {
            prop_assert!((found.lane(0)[0] - wanted.re).hypot(found.lane(0)[1] - wanted.im) < 1e-14);
        }
    }
}
