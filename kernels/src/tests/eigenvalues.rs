use nalgebra::DMatrix;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use proptest::collection::vec;
use proptest::prelude::*;

use super::{Vector, entry, exact, floats, plain, seeded};
use crate::runtime::linalg::hessenberg;
use crate::runtime::roots::enclose::{self, Eigenproblem, Search};
use crate::runtime::roots::{characteristic, isolate};
use crate::{Interval, LaneLayout, Number, Plain, Real};

/// An action matrix, and its Hessenberg form by the kernel.
#[derive(Debug)]
struct Action {
    dense: DMatrix<f64>,
    blocks: Vec<u16>,
    reduced: Vec<f64>,
}

fn action<S: Strategy<Value = f64>>(longest: u16, entry: fn() -> S) -> impl Strategy<Value = Action> {
    vec(1..=longest, 1..5).prop_flat_map(move |mut blocks| {
        blocks.sort_unstable();
        let size = usize::from(blocks.iter().sum::<u16>());
        vec(entry(), size * blocks.len()).prop_map(move |reduced| {
            let (mut dense, mut end) =
                (DMatrix::from_fn(size, size, |row, column| f64::from(column == row + 1)), 0);
            for (&length, row) in blocks.iter().zip(reduced.chunks(size)) {
                end += usize::from(length);
                dense.row_mut(end - 1).iter_mut().zip(row).for_each(|(entry, value)| *entry = -value);
            }
            Action { dense, blocks: blocks.clone(), reduced }
        })
    })
}

impl Action {
    fn scratch(&self) -> Vec<Vector> {
        let size = self.dense.nrows();
        vec![Vector::splat(0.0); hessenberg::scratch(size, 4) + size + 1 + isolate::scratch(size, 4)]
    }

    fn hessenberg(&self) -> Vec<Vector> {
        let mut matrix = self.scratch();
        let length =
            hessenberg::reduce(&self.blocks, self.dense.nrows(), &plain(&self.reduced), &mut matrix, 3);
        matrix[..length].to_vec()
    }
}

impl Eigenproblem<Plain, Vector> for &Action {
    fn size(&self) -> (usize, usize) {
        (self.dense.nrows(), 0)
    }

    fn expand(&self, centre: Plain, scratch: &mut [Vector], out: &mut [Plain]) {
        characteristic::coefficients(self.dense.nrows(), &self.hessenberg(), centre, scratch, out);
    }

    fn determinant(&self, at: Vector, _: &mut [Vector]) -> Vector {
        let identity = DMatrix::identity(self.dense.nrows(), self.dense.nrows());
        at.map(at, |at, _| (&identity * at - &self.dense).determinant())
    }

    fn newton_step(&self, at: Vector, scratch: &mut [Vector]) -> Vector {
        characteristic::newton_step::<Vector, Plain>(self.dense.nrows(), &self.hessenberg(), at, scratch)
    }
}

/// By the recurrence of Faddeev and LeVerrier, lowest power first.
fn exact_polynomial(matrix: &DMatrix<f64>) -> Vec<f64> {
    let (size, matrix) = (matrix.nrows(), matrix.map(exact));
    let (mut coefficients, mut power) =
        (vec![exact(1.0)], DMatrix::from_element(size, size, BigRational::zero()));
    for step in 1..=size {
        (0..size).for_each(|index| power[(index, index)] += &coefficients[step - 1]);
        power = &matrix * power;
        coefficients.push(-power.diagonal().sum() / exact(step as f64));
    }
    coefficients.iter().rev().map(|value| value.to_f64().unwrap()).collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn hessenberg_form_keeps_the_traces_of_all_powers(action in action(4, entry)) {
        let (size, rows) = (action.dense.nrows(), action.hessenberg());
        let entry = |row: usize, column: usize| <Plain as LaneLayout<Vector>>::entry(&rows[row * rows.len() / size..], column);
        let form = DMatrix::from_fn(size, size, |row, column| if row > column + 1 { 0.0 } else { entry(row, column).lane(0) });
        for power in 1..=size as u32 {
            let (found, wanted) = (form.pow(power), action.dense.pow(power));
            prop_assert!((found.trace() - wanted.trace()).abs() < 1e-11 * (1.0 + wanted.norm() + found.norm()));
        }
    }

    #[test]
    fn characteristic_polynomials_around_any_centre(action in action(2, entry), centre in -2..=2) {
        let size = action.dense.nrows();
        let mut found = plain(&vec![0.0; size + 1]);
        (&action).expand(Plain::splat(f64::from(centre)), &mut action.scratch(), &mut found);
        let wanted = exact_polynomial(&(&action.dense - DMatrix::identity(size, size) * f64::from(centre)));
        let largest = wanted.iter().fold(0.0, |largest, value| value.abs().max(largest));
        prop_assert!(floats(&found).iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-11 * largest));
    }

    #[test]
    fn enclosure_finds_each_real_eigenvalue(action in action(12, || -2.0..2.0)) {
        let size = action.dense.nrows();
        let mut search = Search {
            matrix: &action,
            error: 1e-15,
            measure: &|_, _| None,
            typical: 0.0,
            polynomial: &mut plain(&vec![0.0; size + 1]),
            vectors: &mut action.scratch(),
            intervals: &mut vec![Interval::default(); isolate::capacity(size, 4)],
        };
        let mut found = search.real_eigenvalues(&mut vec![0.0; enclose::NUMBERS * size]).unwrap().to_vec();
        let spectrum = action.dense.complex_eigenvalues();
        let mut wanted: Vec<f64> = spectrum.iter().filter(|value| value.im == 0.0).map(|value| value.re).collect();
        found.sort_by(f64::total_cmp);
        wanted.sort_by(f64::total_cmp);
        prop_assert_eq!(found.len(), wanted.len());
        prop_assert!(found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} {wanted:?}");
    }
}
