//! Determinants, minors, adjugates and inverses. They are free of division, because a pivot that is
//! not zero in general may be zero on some instance.

use std::collections::HashMap;

use super::matrix::Matrix;
use super::scalars::{Fault, Outcome, Scalar, Scalars};
use crate::graph::NodeId;
use crate::limits;

/// Laplace expansion is the more accurate, but takes `n 2^n` steps against Berkowitz's `n^4`.
const LARGEST_EXPANSION: usize = 10;

pub(super) fn determinant(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Matrix> {
    let all: Vec<usize> = (0..matrix.square("`det`")?).collect();
    Matrix::from(Minors::of(matrix).get(scalars, &all, &all)?).inherit(scalars, matrix)
}

pub(super) fn adjugate(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Matrix> {
    let size = matrix.square("`adj`")?;
    let all: Vec<usize> = (0..size).collect();
    if size > LARGEST_EXPANSION {
        return adjugate_by_cayley_hamilton(scalars, matrix);
    }
    let mut minors = Minors::of(matrix);
    let cofactors = Matrix::build(scalars, matrix.shape(), |scalars, i, j| {
        let minor = minors.get(scalars, &without(&all, j), &without(&all, i))?;
        if (i + j) % 2 == 0 { Ok(minor) } else { scalars.neg(minor) }
    })?;
    cofactors.inherit(scalars, matrix)
}

pub(super) fn inverse(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Matrix> {
    matrix.square("an inverse")?;
    let determinant = determinant(scalars, matrix)?;
    if determinant.entries[0].node == NodeId::ZERO && !matrix.is_scalar() {
        return Err(Fault::new("this matrix has no inverse: its determinant is zero"));
    }
    adjugate(scalars, matrix)?.quotient(scalars, &determinant)
}

pub(super) fn minors(scalars: &mut Scalars, matrix: &Matrix, size: usize) -> Outcome<Matrix> {
    if size == 0 || size > matrix.rows.min(matrix.columns) {
        return Err(Fault::new(format!("{matrix} has no {size}x{size} minors")));
    }
    let (rows, columns) = (subsets(scalars, matrix.rows, size)?, subsets(scalars, matrix.columns, size)?);
    let mut minors = Minors::of(matrix);
    let column =
        Matrix::build(scalars, (rows.len().saturating_mul(columns.len()), 1), |scalars, index, _| {
            minors.get(scalars, &rows[index / columns.len()], &columns[index % columns.len()])
        })?;
    column.inherit(scalars, matrix)
}

/// The subsets of `0..count` with `size` members, in lexicographic order.
fn subsets(scalars: &mut Scalars, count: usize, size: usize) -> Outcome<Vec<Vec<usize>>> {
    let mut subset: Vec<usize> = (0..size).collect();
    let mut all = vec![subset.clone()];
    while let Some(moved) = (0..size).rev().find(|&i| subset[i] < count - size + i) {
        if all.len() == limits::MATRIX_ENTRIES {
            return Err(Fault::new(format!(
                "these minors pass the limit of {} entries",
                limits::MATRIX_ENTRIES
            )));
        }
        scalars.charge(size)?;
        let first = subset[moved] + 1;
        subset.splice(moved.., first..first + size - moved);
        all.push(subset.clone());
    }
    Ok(all)
}

fn without(indices: &[usize], position: usize) -> Vec<usize> {
    [&indices[..position], &indices[position + 1..]].concat()
}

struct Minors<'a> {
    matrix: &'a Matrix,
    known: HashMap<Vec<usize>, Scalar>,
}

impl<'a> Minors<'a> {
    fn of(matrix: &'a Matrix) -> Self {
        Self { matrix, known: HashMap::new() }
    }

    fn get(&mut self, scalars: &mut Scalars, rows: &[usize], columns: &[usize]) -> Outcome<Scalar> {
        let size = rows.len();
        if size <= 1 {
            return Ok(rows.first().map_or(Scalar::ONE, |&row| self.matrix.at(row, columns[0])));
        }
        if size > LARGEST_EXPANSION {
            let block =
                Matrix::build(scalars, (size, size), |_, i, j| Ok(self.matrix.at(rows[i], columns[j])))?;
            let constant = characteristic(scalars, &block)?[size];
            return if size.is_multiple_of(2) { Ok(constant) } else { scalars.neg(constant) };
        }
        let key = [rows, columns].concat();
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        scalars.charge(key.len())?;
        let mut total = Scalar::ZERO;
        for (position, &column) in columns.iter().enumerate() {
            let entry = self.matrix.at(rows[0], column);
            if entry.node != NodeId::ZERO {
                let minor = self.get(scalars, &rows[1..], &without(columns, position))?;
                let term = scalars.mul(entry, minor)?;
                total =
                    if position % 2 == 0 { scalars.add(total, term)? } else { scalars.sub(total, term)? };
            }
        }
        self.known.insert(key, total);
        Ok(total)
    }
}

/// The coefficients of `det(t I - M)`, highest first, by Berkowitz's recurrence on leading blocks.
fn characteristic(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Vec<Scalar>> {
    let mut coefficients = vec![Scalar::ONE];
    for last in 0..matrix.rows {
        let mut factors = vec![Scalar::ONE, scalars.neg(matrix.at(last, last))?];
        let mut column: Vec<Scalar> = (0..last).map(|i| matrix.at(i, last)).collect();
        for _ in 0..last {
            let image = (0..=last).map(|i| scalars.dot((0..last).map(|j| (matrix.at(i, j), column[j]))));
            let image = image.collect::<Outcome<Vec<Scalar>>>()?;
            factors.push(scalars.neg(image[last])?);
            column = image;
        }
        let next =
            (0..last + 2).map(|k| scalars.dot((0..=k.min(last)).map(|j| (factors[k - j], coefficients[j]))));
        coefficients = next.collect::<Outcome<_>>()?;
    }
    Ok(coefficients)
}

fn adjugate_by_cayley_hamilton(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Matrix> {
    let size = matrix.rows;
    let mut sum = Matrix::identity(scalars, size)?;
    for &coefficient in &characteristic(scalars, matrix)?[1..size] {
        sum = sum.product(scalars, matrix)?;
        for entry in sum.entries.iter_mut().step_by(size + 1) {
            *entry = scalars.add(*entry, coefficient)?;
        }
    }
    if size.is_multiple_of(2) { sum.map(scalars, Scalars::neg) } else { Ok(sum) }
}
