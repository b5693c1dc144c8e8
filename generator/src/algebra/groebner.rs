//! Gröbner bases by Faugère's F4, with the pair criteria of Gebauer and Möller.

use super::{Matrix, Monomial, MonomialMap, Prime};

/// A polynomial modulo a prime, from its largest monomial down.
pub(crate) type Terms = Vec<(Monomial, u32)>;

/// Limits that bound the memory to about a gigabyte and the time to some seconds.
const MATRIX_COLUMNS: usize = 40_000;
const MATRIX_ENTRIES: usize = 40_000_000;
const BASIS_TERMS: usize = 4_000_000;
const BASIS_SIZE: usize = 5_000;

/// The computation passed a limit.
#[derive(Debug)]
pub(crate) struct TooHard;

/// A Gröbner basis in graded reverse lexicographic order.
#[derive(Debug)]
pub(crate) struct Basis {
    pub(super) prime: Prime,
    pub(super) variables: usize,
    /// Monic. Those that later ones made redundant stay, since pairs may still name them.
    polynomials: Vec<Terms>,
    /// The others, each with the support of its leading monomial.
    minimal: Vec<(usize, u64)>,
    /// The multiplications that may still be spent.
    budget: u64,
}

struct Pair {
    lcm: Monomial,
    members: [usize; 2],
}

/// A multiple of a polynomial, as the column of each term.
struct Row<'a> {
    columns: Vec<u32>,
    terms: &'a Terms,
}

#[derive(Default)]
struct Columns {
    monomials: Vec<Monomial>,
    positions: MonomialMap<u32>,
    entries: usize,
}

impl Columns {
    fn row<'a>(&mut self, multiplier: Monomial, terms: &'a Terms) -> Result<Row<'a>, TooHard> {
        self.entries += terms.len();
        if self.entries > MATRIX_ENTRIES || self.monomials.len() > MATRIX_COLUMNS {
            return Err(TooHard);
        }
        let column = |(monomial, _): &(Monomial, u32)| {
            *self.positions.entry(monomial.key().wrapping_add(multiplier.key())).or_insert_with(|| {
                self.monomials.push(*monomial * multiplier);
                self.monomials.len() as u32 - 1
            })
        };
        Ok(Row { columns: terms.iter().map(column).collect(), terms })
    }
}

impl Basis {
    /// The basis of the ideal of `generators`, within a `budget` of multiplications.
    pub(crate) fn compute(
        prime: Prime,
        variables: usize,
        generators: &[Terms],
        budget: u64,
    ) -> Result<Self, TooHard> {
        let mut basis = Self { prime, variables, polynomials: Vec::new(), minimal: Vec::new(), budget };
        let mut pairs: Vec<Pair> = Vec::new();
        let mut rows: Vec<(Monomial, &Terms)> =
            generators.iter().map(|terms| (Monomial::ONE, terms)).collect();
        loop {
            let (monomials, mut matrix) = basis.remainders(&rows)?;
            let rank = matrix.reduce().len();
            basis.budget = basis.budget.checked_sub(matrix.work).ok_or(TooHard)?;
            // From the largest leading monomial down, so that none is a multiple of an earlier one.
            for row in 0..rank {
                basis.insert(row_terms(&matrix, row, &monomials), &mut pairs)?;
            }
            let stored: usize = basis.polynomials.iter().map(Vec::len).sum();
            if stored > BASIS_TERMS || basis.polynomials.len() > BASIS_SIZE {
                return Err(TooHard);
            }
            let lowest = pairs.iter().map(|pair| pair.lcm.degree()).min();
            let Some(degree) = lowest.filter(|_| !basis.is_whole_ring()) else { return Ok(basis) };
            let mut halves: Vec<(Monomial, usize)> = pairs
                .extract_if(.., |pair| pair.lcm.degree() == degree)
                .flat_map(|pair| pair.members.map(|member| (pair.lcm, member)))
                .filter(|(lcm, member)| basis.reducer(lcm) != Some(*member))
                .collect();
            halves.sort_unstable();
            halves.dedup();
            rows = halves
                .into_iter()
                .map(|(lcm, member)| (lcm / basis.leader(member), &basis.polynomials[member]))
                .collect();
        }
    }

    fn leader(&self, index: usize) -> Monomial {
        self.polynomials[index][0].0
    }

    /// The minimal generators of the ideal of leading monomials.
    pub(crate) fn leaders(&self) -> impl Iterator<Item = Monomial> + '_ {
        self.minimal.iter().map(|&(index, _)| self.leader(index))
    }

    /// Whether the equations contradict each other.
    pub(crate) fn is_whole_ring(&self) -> bool {
        self.reducer(&Monomial::ONE).is_some()
    }

    pub(super) fn reducer(&self, monomial: &Monomial) -> Option<usize> {
        let absent = !monomial.support();
        let divides = |&&(index, support): &&(usize, u64)| {
            support & absent == 0 && self.polynomials[index][0].0.divides(monomial)
        };
        self.minimal.iter().rev().find(divides).map(|&(index, _)| index)
    }

    fn insert(&mut self, terms: Terms, pairs: &mut Vec<Pair>) -> Result<(), TooHard> {
        let (index, leader) = (self.polynomials.len(), terms[0].0);
        self.polynomials.push(terms);
        pairs.retain(|pair| {
            !leader.divides(&pair.lcm)
                || pair.members.iter().any(|&old| self.leader(old).lcm(&leader) == pair.lcm)
        });
        let support = leader.support();
        let mut fresh: Vec<(Monomial, bool, usize)> = self
            .minimal
            .iter()
            .map(|&(old, other)| (self.leader(old).lcm(&leader), other & support != 0, old))
            .collect();
        // A coprime pair comes first among those with its lcm, and so removes the others.
        fresh.sort_unstable();
        let mut kept: Vec<Monomial> = Vec::new();
        for (lcm, overlaps, old) in fresh {
            if !kept.iter().any(|smaller| smaller.divides(&lcm)) {
                kept.push(lcm);
                pairs.extend(overlaps.then_some(Pair { lcm, members: [old, index] }));
            }
        }
        let work = 20 * (pairs.len() + self.minimal.len() * (kept.len() + 20)) as u64;
        self.budget = self.budget.checked_sub(work).ok_or(TooHard)?;
        self.minimal.retain(|&(old, _)| !leader.divides(&self.polynomials[old][0].0));
        self.minimal.push((index, support));
        Ok(())
    }

    /// The remainders of multiples of polynomials, as rows over the irreducible monomials, largest first.
    fn remainders(&self, multiples: &[(Monomial, &Terms)]) -> Result<(Vec<Monomial>, Matrix), TooHard> {
        let mut columns = Columns::default();
        let rows: Vec<Row> = multiples
            .iter()
            .map(|&(multiplier, terms)| columns.row(multiplier, terms))
            .collect::<Result<_, _>>()?;
        let mut reducers: Vec<Option<Row>> = Vec::new();
        while let Some(&monomial) = columns.monomials.get(reducers.len()) {
            let row = |index: usize| columns.row(monomial / self.leader(index), &self.polynomials[index]);
            reducers.push(self.reducer(&monomial).map(row).transpose()?);
        }
        let mut order: Vec<usize> = (0..reducers.len()).collect();
        order.sort_unstable_by(|&a, &b| columns.monomials[b].cmp(&columns.monomials[a]));
        let free: Vec<usize> = order.iter().copied().filter(|&column| reducers[column].is_none()).collect();
        let reducers: Vec<(&[u32], Vec<u32>)> = order
            .iter()
            .filter_map(|&column| reducers[column].as_ref())
            .map(|row| (&row.columns[..], row.terms.iter().map(|term| term.1).collect()))
            .collect();
        if rows.len() * free.len() > MATRIX_ENTRIES {
            return Err(TooHard);
        }

        let mut matrix = Matrix::zeros(self.prime, rows.len(), free.len());
        let mut dense: Vec<u64> = vec![0; order.len()];
        let wrap = u64::from(self.prime.modulus()) << 34;
        for (index, row) in rows.iter().enumerate() {
            dense.fill(0);
            for (&column, term) in row.columns.iter().zip(row.terms) {
                dense[column as usize] = term.1.into();
            }
            for (positions, coefficients) in &reducers {
                let factor = u64::from(self.prime.neg(self.prime.reduce(dense[positions[0] as usize])));
                if factor != 0 {
                    for (&column, &coefficient) in positions.iter().zip(coefficients) {
                        let sum = dense[column as usize] + factor * u64::from(coefficient);
                        dense[column as usize] = sum.min(sum.wrapping_sub(wrap));
                    }
                    matrix.work += 4 * positions.len() as u64;
                }
            }
            matrix.work += 8 * order.len() as u64;
            if matrix.work > self.budget {
                return Err(TooHard);
            }
            for (position, &column) in free.iter().enumerate() {
                matrix.set(index, position, self.prime.reduce(dense[column]));
            }
        }
        matrix.work += 30 * columns.entries as u64;
        Ok((free.into_iter().map(|column| columns.monomials[column]).collect(), matrix))
    }

    pub(crate) fn normal_forms(&self, polynomials: &[Terms]) -> Result<Vec<Terms>, TooHard> {
        let rows: Vec<(Monomial, &Terms)> = polynomials.iter().map(|terms| (Monomial::ONE, terms)).collect();
        let (monomials, matrix) = self.remainders(&rows)?;
        Ok((0..rows.len()).map(|row| row_terms(&matrix, row, &monomials)).collect())
    }
}

fn row_terms(matrix: &Matrix, row: usize, monomials: &[Monomial]) -> Terms {
    let term = |(column, &monomial): (usize, &Monomial)| (monomial, matrix.get(row, column));
    monomials.iter().enumerate().map(term).filter(|term| term.1 != 0).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn sum(prime: Prime, terms: impl Iterator<Item = (Monomial, u32)>) -> Terms {
        let mut sums = BTreeMap::new();
        for (monomial, value) in terms {
            let sum = sums.entry(monomial).or_insert(0);
            *sum = prime.add(*sum, value);
        }
        sums.into_iter().rev().filter(|term| term.1 != 0).collect()
    }

    /// Schoolbook division, which shares no code with F4.
    fn remainder_is_zero(prime: Prime, mut rest: Terms, divisors: &[&Terms]) -> bool {
        while let Some(&(leader, factor)) = rest.first() {
            let Some(divisor) = divisors.iter().find(|divisor| divisor[0].0.divides(&leader)) else {
                return false;
            };
            let multiple =
                divisor.iter().map(|&(m, c)| (m * leader / divisor[0].0, prime.neg(prime.mul(c, factor))));
            rest = sum(prime, rest.iter().copied().chain(multiple));
        }
        true
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn generators_and_s_polynomials_reduce_to_zero(
            system in vec(vec(([0..3i32, 0..3, 0..3], 1..32003u32), 1..5), 1..5),
        ) {
            let prime = Prime::new(32003);
            let term = |&([x, y, z], c): &([i32; 3], u32)| (Monomial::ONE.with(0, x).with(1, y).with(2, z), c);
            let generators: Vec<Terms> = system.iter().map(|terms| sum(prime, terms.iter().map(term))).collect();
            let basis = Basis::compute(prime, 3, &generators, u64::MAX).unwrap();
            let members: Vec<&Terms> = basis.minimal.iter().map(|&(index, _)| &basis.polynomials[index]).collect();
            for generator in generators {
                prop_assert!(remainder_is_zero(prime, generator, &members));
            }
            for (index, f) in members.iter().enumerate() {
                for g in &members[..index] {
                    let lcm = f[0].0.lcm(&g[0].0);
                    let left = f.iter().map(|&(m, c)| (m * lcm / f[0].0, c));
                    let right = g.iter().map(|&(m, c)| (m * lcm / g[0].0, prime.neg(c)));
                    prop_assert!(remainder_is_zero(prime, sum(prime, left.chain(right)), &members));
                }
            }
        }
    }
}
