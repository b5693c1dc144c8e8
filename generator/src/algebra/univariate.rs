//! Polynomials in one variable modulo a prime: coefficients from the lowest power, with no trailing zero.

use super::{Matrix, Prime};

pub(crate) fn trimmed(mut polynomial: Vec<u32>) -> Vec<u32> {
    polynomial.truncate(polynomial.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1));
    polynomial
}

pub(crate) fn multiply(prime: Prime, a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut product: Vec<u32> = vec![0; a.len() + b.len()];
    for (power, &factor) in a.iter().enumerate() {
        for (sum, &value) in product[power..].iter_mut().zip(b) {
            *sum = prime.mul_add(factor, value, *sum);
        }
    }
    trimmed(product)
}

/// The quotient and the remainder.
pub(crate) fn divide(prime: Prime, dividend: &[u32], divisor: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut rest = dividend.to_vec();
    let mut quotient: Vec<u32> = vec![0; (dividend.len() + 1).saturating_sub(divisor.len())];
    let inverse = prime.inv(divisor[divisor.len() - 1]);
    for (power, factor) in quotient.iter_mut().enumerate().rev() {
        *factor = prime.mul(rest[power + divisor.len() - 1], inverse);
        for (sum, &value) in rest[power..].iter_mut().zip(divisor) {
            *sum = prime.mul_add(prime.neg(*factor), value, *sum);
        }
    }
    (quotient, trimmed(rest))
}

/// A greatest common divisor, of any scale.
pub(crate) fn gcd(prime: Prime, a: &[u32], b: &[u32]) -> Vec<u32> {
    let (mut a, mut b) = (a.to_vec(), b.to_vec());
    while !b.is_empty() {
        let rest = divide(prime, &a, &b).1;
        a = std::mem::replace(&mut b, rest);
    }
    a
}

/// The factor that is left when each root is taken out once.
pub(crate) fn repeated_part(prime: Prime, polynomial: &[u32]) -> Vec<u32> {
    let slope = polynomial.iter().zip(0..).skip(1).map(|(&value, power)| prime.mul(value, power));
    gcd(prime, polynomial, &trimmed(slope.collect()))
}

/// The matrix with these columns, which may be of different lengths.
pub(crate) fn as_columns(prime: Prime, vectors: &[Vec<u32>]) -> Matrix {
    let rows = vectors.iter().map(Vec::len).max().unwrap_or(0);
    Matrix::from_fn(prime, rows, vectors.len(), |row, column| vectors[column].get(row).copied().unwrap_or(0))
}

/// The first linear dependency among more vectors than their dimension, as a monic polynomial.
pub(crate) fn first_dependency(prime: Prime, vectors: &[Vec<u32>]) -> Vec<u32> {
    let mut matrix = as_columns(prime, vectors);
    let pivots = matrix.reduce();
    trimmed(matrix.kernel(&pivots).swap_remove(0))
}
