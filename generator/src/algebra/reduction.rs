//! The linear algebra of F4: many polynomials are divided by a basis at once, as the rows of a sparse matrix.

use std::sync::Arc;

use super::matrix::vectorised;
use super::{Matrix, Monomial, MonomialMap, Prime};

/// A polynomial modulo a prime, from its largest monomial down.
pub(crate) type Terms = Vec<(Monomial, u32)>;

/// The computation passed a limit.
#[derive(Debug)]
pub(crate) struct TooHard;

/// Limits that bound the memory of one step to about half a gigabyte.
const MATRIX_COLUMNS: usize = 40_000;
const MATRIX_ENTRIES: usize = 40_000_000;
/// Rows that are reduced side by side, which reads each reducer once for all of them.
const LANES: usize = 8;

/// A polynomial that shares its monomials with others, since one takes thirty times the room of a coefficient.
#[derive(Debug)]
pub(super) struct Packed {
    monomials: Arc<[Monomial]>,
    /// For each term, from the largest down: its place among the `monomials`.
    places: Vec<u32>,
    coefficients: Vec<u32>,
}

impl Packed {
    pub(super) fn new(terms: &Terms) -> Self {
        Self {
            monomials: terms.iter().map(|term| term.0).collect(),
            places: (0..terms.len() as u32).collect(),
            coefficients: terms.iter().map(|term| term.1).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn leader(&self) -> &Monomial {
        &self.monomials[self.places[0] as usize]
    }

    fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.places.iter().map(|&place| &self.monomials[place as usize])
    }

    pub(super) fn terms(&self) -> Terms {
        self.monomials().copied().zip(self.coefficients.iter().copied()).collect()
    }
}

/// A multiple of a polynomial, as the column of each term.
struct Row<'a> {
    columns: Vec<u32>,
    coefficients: &'a [u32],
}

#[derive(Default)]
struct Columns {
    monomials: Vec<Monomial>,
    positions: MonomialMap<u32>,
    entries: usize,
}

impl Columns {
    fn row<'a>(&mut self, multiplier: Monomial, polynomial: &'a Packed) -> Result<Row<'a>, TooHard> {
        self.entries += polynomial.len();
        if self.entries > MATRIX_ENTRIES || self.monomials.len() > MATRIX_COLUMNS {
            return Err(TooHard);
        }
        let column = |monomial: &Monomial| {
            *self.positions.entry(monomial.key().wrapping_add(multiplier.key())).or_insert_with(|| {
                self.monomials.push(*monomial * multiplier);
                self.monomials.len() as u32 - 1
            })
        };
        Ok(Row {
            columns: polynomial.monomials().map(column).collect(),
            coefficients: &polynomial.coefficients,
        })
    }
}

/// Polynomials as rows over the irreducible monomials, largest first.
pub(super) struct Remainders {
    monomials: Arc<[Monomial]>,
    pub(super) matrix: Matrix,
}

impl Remainders {
    /// Of `multiples` of polynomials. `reducer` gives a monic one whose leading monomial divides its argument.
    pub(super) fn of<'a>(
        prime: Prime,
        multiples: &[(Monomial, &'a Packed)],
        reducer: &dyn Fn(&Monomial) -> Option<&'a Packed>,
        budget: u64,
    ) -> Result<Self, TooHard> {
        let mut columns = Columns::default();
        let rows: Vec<Row> = multiples
            .iter()
            .map(|&(multiplier, polynomial)| columns.row(multiplier, polynomial))
            .collect::<Result<_, _>>()?;
        let mut reducers: Vec<Option<Row>> = Vec::new();
        while let Some(&monomial) = columns.monomials.get(reducers.len()) {
            let row = |divisor: &'a Packed| columns.row(monomial / *divisor.leader(), divisor);
            reducers.push(reducer(&monomial).map(row).transpose()?);
        }
        let mut order: Vec<usize> = (0..reducers.len()).collect();
        order.sort_unstable_by(|&a, &b| columns.monomials[b].cmp(&columns.monomials[a]));
        let free: Vec<usize> = order.iter().copied().filter(|&column| reducers[column].is_none()).collect();
        let reducers: Vec<&Row> = order.iter().filter_map(|&column| reducers[column].as_ref()).collect();
        if rows.len() * free.len() > MATRIX_ENTRIES {
            return Err(TooHard);
        }

        let mut matrix = Matrix::zeros(prime, rows.len(), free.len());
        let mut dense: Vec<Lanes> = vec![Lanes::default(); order.len()];
        for (index, block) in rows.chunks(LANES).enumerate() {
            crate::cancel::checkpoint();
            dense.fill(Lanes::default());
            for (lane, row) in block.iter().enumerate() {
                for (&column, &coefficient) in row.columns.iter().zip(row.coefficients) {
                    dense[column as usize].0[lane] = coefficient.into();
                }
            }
            matrix.work += vectorised(
                #[inline(always)]
                || eliminate(prime, &reducers, &mut dense),
            );
            matrix.work += (8 * order.len() * block.len()) as u64;
            if matrix.work > budget {
                return Err(TooHard);
            }
            for (position, &column) in free.iter().enumerate() {
                for (lane, &value) in dense[column].0.iter().enumerate().take(block.len()) {
                    matrix.set(index * LANES + lane, position, prime.reduce(value));
                }
            }
        }
        matrix.work += 30 * columns.entries as u64;
        Ok(Self { monomials: free.into_iter().map(|column| columns.monomials[column]).collect(), matrix })
    }

    pub(super) fn row(&self, row: usize) -> Packed {
        let entries = (0..self.monomials.len()).map(|column| (column as u32, self.matrix.get(row, column)));
        let (places, coefficients) = entries.filter(|entry| entry.1 != 0).unzip();
        Packed { monomials: Arc::clone(&self.monomials), places, coefficients }
    }
}

/// One column of the rows that are being reduced. It fills a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([u64; LANES]);

/// Clears the leading column of each reducer in turn, and returns the work that the rows would take one by one.
#[inline(always)]
fn eliminate(prime: Prime, reducers: &[&Row], dense: &mut [Lanes]) -> u64 {
    // Taking this multiple of the modulus from a sum that has reached 2^62 keeps it positive and below that.
    let wrap = u64::from(prime.modulus()) << (62 - u32::BITS + prime.modulus().leading_zeros());
    let mut work: u64 = 0;
    for Row { columns, coefficients } in reducers {
        let leading = dense[columns[0] as usize].0;
        if leading == [0; LANES] {
            continue;
        }
        let factors = leading.map(|value| prime.neg(prime.reduce(value)));
        work += (4 * columns.len() * factors.iter().filter(|&&factor| factor != 0).count()) as u64;
        for (&column, &coefficient) in columns.iter().zip(*coefficients) {
            for (value, factor) in dense[column as usize].0.iter_mut().zip(factors) {
                let sum = value.wrapping_add(u64::from(factor).wrapping_mul(coefficient.into()));
                *value = sum.wrapping_sub(wrap & (sum >> 62).wrapping_neg());
            }
        }
    }
    work
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::random;

    #[test]
    fn long_sums_of_the_largest_products_do_not_overflow() {
        let (prime, count) = (Prime::draw(&mut random(&[])), 1000);
        let power = |exponent: i32| Monomial::ONE.with(0, exponent);
        let divisors: Vec<Packed> = (1..=count)
            .map(|exponent| Packed::new(&vec![(power(exponent), 1), (Monomial::ONE, prime.neg(1))]))
            .collect();
        let reducer = |monomial: &Monomial| divisors.iter().find(|divisor| divisor.leader() == monomial);
        // Each power leaves 1, so a sum of powers leaves their number. The last block of rows is not full.
        let lengths = count - LANES as i32..=count;
        let sums: Vec<Packed> = (lengths.clone())
            .map(|length| Packed::new(&(1..=length).rev().map(|exponent| (power(exponent), 1)).collect()))
            .collect();
        let rows: Vec<(Monomial, &Packed)> = sums.iter().map(|sum| (Monomial::ONE, sum)).collect();
        let remainders = Remainders::of(prime, &rows, &reducer, u64::MAX).unwrap();
        for (row, length) in lengths.enumerate() {
            assert_eq!(remainders.row(row).terms(), [(Monomial::ONE, length as u32)]);
        }
    }
}
