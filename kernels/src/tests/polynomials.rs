//! Polynomials whose roots are multiples of 1/8, so that their coefficients are exact.

use std::collections::BTreeSet;

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use super::{Vector, plain, seeded};
use crate::runtime::roots::isolate::{self, Isolated, Lanes, Polynomials, Region};
use crate::runtime::roots::{halley, laguerre};
use crate::{Interval, Number, Plain, Real};

/// No root is then the centre of an interval.
const UNIT: f64 = 1.018_734_529_1;

fn roots() -> impl Strategy<Value = (Vec<f64>, Vec<[f64; 2]>)> {
    let eighths = |value: i32| f64::from(value) / 8.0;
    let real = btree_set(prop_oneof![-24..0, 1..24], 0..5);
    let real = real.prop_map(move |set: BTreeSet<i32>| set.into_iter().map(eighths).collect());
    (real, vec((-16..16, 1..16).prop_map(move |(re, im)| [eighths(re), eighths(im)]), 1..3))
}

/// In powers of `x / UNIT`, lowest first.
fn polynomial(real: &[f64], complex: &[[f64; 2]]) -> Vec<f64> {
    let linear = real.iter().map(|root| [-root, 1.0, 0.0]);
    let factors = linear.chain(complex.iter().map(|[re, im]| [re * re + im * im, -2.0 * re, 1.0]));
    let mut product = vec![0.0; real.len() + 2 * complex.len() + 1];
    product[0] = 1.0;
    for factor in factors {
        for power in (0..product.len()).rev() {
            product[power] = (0..3.min(power + 1)).map(|shift| factor[shift] * product[power - shift]).sum();
        }
    }
    (0..).zip(product).map(|(power, value)| value * UNIT.powi(power)).collect()
}

fn real_roots(coefficients: &[f64]) -> (Vec<f64>, Isolated) {
    let (degree, coefficients) = (coefficients.len() - 1, &plain(coefficients));
    let (tolerance, resolution) = (Plain::splat(1e-14), Plain::splat(1e-6));
    let polynomials =
        Polynomials { coefficients, tolerance, resolution, floor: 0.0, instances: 1, region: Region::Line };
    let mut scratch = vec![Vector::splat(0.0); isolate::scratch(degree, 1)];
    let mut intervals = vec![Interval::default(); isolate::capacity(degree, 1)];
    let (isolated, mut roots) = (isolate::isolate(&polynomials, &mut scratch, &mut intervals), Vec::new());
    for chunk in intervals[..isolated.count].chunks(4) {
        let [found, _] = halley::refine(coefficients, &Lanes::of(chunk, 4), &mut scratch);
        roots.extend((0..chunk.len()).map(|lane| UNIT * found.lane(lane)));
    }
    roots.sort_by(f64::total_cmp);
    (roots, isolated)
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn each_simple_root_is_isolated((real, complex) in roots()) {
        let (found, isolated) = real_roots(&polynomial(&real, &complex));
        prop_assert_eq!((isolated.doubts, found.len()), (0, real.len()));
        prop_assert!(found.iter().zip(&real).all(|(a, b)| (a - b).abs() < 1e-7), "{found:?}");
    }

    #[test]
    fn a_double_root_is_in_doubt((real, complex) in roots(), twice in 0.1..3.0) {
        prop_assert_eq!(real_roots(&polynomial(&[&real[..], &[twice, twice]].concat(), &complex)).1.doubts, 1);
    }

    #[test]
    fn a_pair_near_the_real_line_leaves_a_small_margin((real, complex) in roots(), centre in 0.1..3.0) {
        let coefficients = polynomial(&real, &[&complex[..], &[[centre, 1e-4 * centre]]].concat());
        let terms = || (0..).zip(&coefficients).map(|(power, value)| value * (centre / UNIT).powi(power));
        let least = terms().sum::<f64>().abs() / terms().map(f64::abs).sum::<f64>();
        prop_assert!(real_roots(&coefficients).1.margins[0].value < 10.0 * least);
    }

    #[test]
    fn laguerre_reaches_a_root((real, complex) in roots(), start in [-2.0..2.0, 0.1..2.0]) {
        prop_assume!(complex.len() == 1 || complex[0] != complex[1]);
        let coefficients: Vec<_> = polynomial(&real, &complex).into_iter().map(Number::splat).collect();
        let [re, im] = laguerre::root(&coefficients, start).unwrap().x.signed(UNIT).lane(0);
        let mut all = real.iter().map(|&root| [root, 0.0]).chain(complex);
        prop_assert!(all.any(|root| (root[0] - re).hypot(root[1] - im.abs()) < 1e-7));
    }
}
