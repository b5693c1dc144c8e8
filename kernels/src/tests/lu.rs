use nalgebra::{DMatrix, DVector};
use proptest::collection::vec;
use proptest::prelude::*;

use super::{Vector, entry, floats, plain, seeded};
use crate::runtime::linalg::{lu, overdetermined};
use crate::{Complex, Elimination, Number, Plain, Real};

/// With this many more columns than rows, and a leading square that is well conditioned.
fn matrix(rows: usize, more: usize) -> impl Strategy<Value = DMatrix<f64>> {
    let shaped = move |entries: Vec<f64>| DMatrix::from_row_slice(rows, rows + more, &entries);
    let is_regular = move |matrix: &DMatrix<f64>| matrix.columns(0, rows).singular_values().min() > 1e-3;
    vec(entry(), rows * (rows + more)).prop_map(shaped).prop_filter("singular", is_regular)
}

fn by_rows(matrix: &DMatrix<f64>) -> Vec<Plain> {
    plain(matrix.transpose().as_slice())
}

/// `A⁻¹ B` of `[A | B]`.
fn reduced(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let rows = matrix.nrows();
    matrix.columns(0, rows).into_owned().lu().solve(&matrix.columns(rows, matrix.ncols() - rows)).unwrap()
}

fn is_close(found: &[f64], wanted: &[f64]) -> bool {
    let (found, wanted) = (DVector::from_row_slice(found), DVector::from_row_slice(wanted));
    (found - &wanted).norm() <= 1e-9 * (1.0 + wanted.norm())
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn determinants(matrix in (1..14usize).prop_flat_map(|rows| matrix(rows, 0))) {
        let found = lu::determinant(&mut by_rows(&matrix), matrix.nrows()).lane(0);
        prop_assert!(is_close(&[found], &[matrix.determinant()]));
    }

    #[test]
    fn each_lane_takes_its_own_pivots(systems in (1..14usize).prop_flat_map(|rows| vec(matrix(rows, 1), 4))) {
        let rows = systems[0].nrows();
        let (mut lanes, mut x) = (vec![Vector::splat(0.0); rows * (rows + 1)], vec![Vector::splat(0.0); rows]);
        for (lane, system) in systems.iter().enumerate() {
            lanes.iter_mut().zip(&system.transpose()).for_each(|(entry, &value)| entry.set_lane(lane, value));
        }
        lu::lu_in_place(&mut lanes, rows + 1, rows);
        lu::null_vector(&lanes, &mut x);
        for (lane, system) in systems.iter().enumerate() {
            let found: Vec<f64> = x.iter().map(|value| -value.lane(lane)).collect();
            prop_assert!(is_close(&found, reduced(system).as_slice()));
        }
    }

    #[test]
    fn complex_systems(parts in (1..9usize).prop_flat_map(|rows| [matrix(rows, 1), matrix(rows, 1)])) {
        let (rows, system) = (parts[0].nrows(), parts[0].zip_map(&parts[1], nalgebra::Complex::new));
        let mut entries: Vec<Complex<Plain>> =
            system.transpose().iter().map(|value| Complex::from_parts([value.re, value.im])).collect();
        let mut x = vec![Complex::splat(0.0); rows];
        lu::lu_in_place(&mut entries, rows + 1, rows);
        lu::null_vector(&entries, &mut x);
        let kernel = x.iter().map(|value| value.lane(0)).chain([[1.0, 0.0]]);
        let kernel = DVector::from_iterator(rows + 1, kernel.map(|[re, im]| nalgebra::Complex::new(re, im)));
        prop_assert!((system * &kernel).norm() < 1e-12 * kernel.norm());
    }

    #[test]
    fn surplus_rows_that_agree_leave_no_residual(square in (1..6usize).prop_flat_map(|rows| matrix(rows, 1))) {
        let rows = square.nrows();
        let mut tall = square.clone().insert_row(0, 0.0);
        tall.set_row(0, &square.row_sum());
        let (mut step, mut spare) = (plain(&vec![0.0; rows]), by_rows(&square));
        for least_squares in [false, true] {
            let (residual, _) = match least_squares {
                true => overdetermined::least_squares(&mut by_rows(&tall), &plain(&vec![1.0; rows]), &mut spare, &mut step),
                false => overdetermined::pivoted(&mut by_rows(&tall), &mut step),
            };
            let (found, wanted) = (DVector::from_vec(floats(&step)), -reduced(&square));
            prop_assert!(residual.lane(0) < 1e-6 && (found - &wanted).norm() < 1e-7 * (1.0 + wanted.norm()));
        }
    }

    #[test]
    fn templates(
        matrix in (1..36usize, 1..7usize).prop_flat_map(|(rows, more)| matrix(rows, more)),
        equilibrate: bool,
    ) {
        let (rows, columns) = matrix.shape();
        let (entry_ends, entry_columns, entry_values): (Vec<u32>, Vec<u16>, Vec<u32>) = (
            (1..=rows).map(|row| (row * columns) as u32).collect(),
            (0..rows * columns).map(|entry| (entry % columns) as u16).collect(),
            (0..(rows * columns) as u32).collect(),
        );
        let (row_ends, wanted) = (&vec![rows as u16; rows], rows.div_ceil(2));
        let (entry_ends, entry_columns, entry_values) = (&entry_ends, &entry_columns, &entry_values);
        let elimination = Elimination { columns, row_ends, entry_ends, entry_columns, entry_values, wanted };
        let mut out = plain(&vec![0.0; wanted * (columns - rows)]);
        let mut scratch = vec![Vector::splat(0.0); elimination.scratch(Vector::LANES)];
        let pivot_ratio = elimination.run(&by_rows(&matrix), &mut out, &mut scratch, equilibrate).lane(0);
        prop_assert!(pivot_ratio > 0.0 && pivot_ratio <= 1.0);
        prop_assert!(is_close(&floats(&out), reduced(&matrix).rows(rows - wanted, wanted).transpose().as_slice()));
    }
}
