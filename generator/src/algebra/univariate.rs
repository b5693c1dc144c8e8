//! Polynomials in one variable modulo a prime: coefficients from the lowest power, with no trailing zero.

use super::{Matrix, Prime};

pub(crate) fn trimmed(mut polynomial: Vec<u32>) -> Vec<u32> {
    polynomial.truncate(polynomial.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1));
    polynomial
}

/// Adds a multiple of `terms` to `sums`, for the `turn`th time. Only some turns need to reduce them.
fn accumulate(prime: Prime, sums: &mut [u64], (factor, terms): (u32, &[u32]), turn: usize) {
    if (turn + 1).is_multiple_of(Prime::HEADROOM) {
        sums.iter_mut().for_each(|sum| *sum = prime.reduce(*sum).into());
    }
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = sum.wrapping_add(u64::from(factor) * u64::from(term));
    }
}

fn reduced(prime: Prime, sums: &[u64]) -> Vec<u32> {
    trimmed(sums.iter().map(|&sum| prime.reduce(sum)).collect())
}

pub(crate) fn multiply(prime: Prime, a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut product: Vec<u64> = vec![0; a.len() + b.len()];
    for (power, &factor) in a.iter().enumerate() {
        accumulate(prime, &mut product[power..], (factor, b), power);
    }
    reduced(prime, &product)
}

/// The quotient and the remainder.
pub(crate) fn divide(prime: Prime, dividend: &[u32], divisor: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut rest: Vec<u64> = dividend.iter().map(|&value| value.into()).collect();
    let mut quotient: Vec<u32> = vec![0; (dividend.len() + 1).saturating_sub(divisor.len())];
    let inverse = prime.inv(divisor[divisor.len() - 1]);
    for (power, factor) in quotient.iter_mut().enumerate().rev() {
        *factor = prime.mul(prime.reduce(rest[power + divisor.len() - 1]), inverse);
        accumulate(prime, &mut rest[power..], (prime.neg(*factor), divisor), power);
    }
    (quotient, reduced(prime, &rest))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::random;

    #[test]
    fn long_sums_of_the_largest_products_do_not_overflow() {
        let prime = Prime::draw(&mut random(&[]));
        let (ones, largest) = (vec![1; 1000], vec![prime.neg(1); 1000]);
        let square: Vec<u32> = (1..=1000).chain((1..1000).rev()).collect();
        assert_eq!(multiply(prime, &largest, &largest), square);
        let negated: Vec<u32> = square.iter().map(|&value| prime.neg(value)).collect();
        assert_eq!(divide(prime, &negated, &largest), (ones, Vec::new()));
    }
}
