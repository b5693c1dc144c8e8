//! Gröbner bases by Faugère's F4, with the pair criteria of Gebauer and Möller.

use super::reduction::{Packed, Remainders, Terms, TooHard};
use super::{Monomial, Prime};

/// Limits on the basis, past which each further step takes too long.
const BASIS_TERMS: usize = 4_000_000;
const BASIS_SIZE: usize = 5_000;

/// A Gröbner basis in graded reverse lexicographic order.
#[derive(Debug)]
pub(crate) struct Basis {
    pub(super) prime: Prime,
    pub(super) variables: usize,
    /// Monic. Those that later ones made redundant stay, since pairs may still name them.
    polynomials: Vec<Packed>,
    /// The others, each with the support of its leading monomial.
    minimal: Vec<(usize, u64)>,
    /// The multiplications that may still be spent.
    budget: u64,
}

struct Pair {
    lcm: Monomial,
    members: [usize; 2],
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
        let generators: Vec<Packed> = generators.iter().map(Packed::new).collect();
        let mut rows: Vec<(Monomial, &Packed)> =
            generators.iter().map(|each| (Monomial::ONE, each)).collect();
        let mut stored: usize = 0;
        loop {
            let mut remainders = basis.remainders(&rows)?;
            let rank = remainders.matrix.reduce().len();
            basis.budget = basis.budget.checked_sub(remainders.matrix.work).ok_or(TooHard)?;
            // From the largest leading monomial down, so that none is a multiple of an earlier one.
            for polynomial in (0..rank).map(|row| remainders.row(row)) {
                stored += polynomial.len();
                if stored > BASIS_TERMS || basis.polynomials.len() == BASIS_SIZE {
                    return Err(TooHard);
                }
                basis.insert(polynomial, &mut pairs)?;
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
        *self.polynomials[index].leader()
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
            support & absent == 0 && self.polynomials[index].leader().divides(monomial)
        };
        self.minimal.iter().rev().find(divides).map(|&(index, _)| index)
    }

    fn insert(&mut self, polynomial: Packed, pairs: &mut Vec<Pair>) -> Result<(), TooHard> {
        let (index, leader) = (self.polynomials.len(), *polynomial.leader());
        self.polynomials.push(polynomial);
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
        self.minimal.retain(|&(old, _)| !leader.divides(self.polynomials[old].leader()));
        self.minimal.push((index, support));
        Ok(())
    }

    fn remainders(&self, multiples: &[(Monomial, &Packed)]) -> Result<Remainders, TooHard> {
        let reducer = |monomial: &Monomial| self.reducer(monomial).map(|index| &self.polynomials[index]);
        Remainders::of(self.prime, multiples, &reducer, self.budget)
    }

    pub(crate) fn normal_forms(&self, polynomials: &[Terms]) -> Result<Vec<Terms>, TooHard> {
        let packed: Vec<Packed> = polynomials.iter().map(Packed::new).collect();
        let rows: Vec<(Monomial, &Packed)> = packed.iter().map(|each| (Monomial::ONE, each)).collect();
        let remainders = self.remainders(&rows)?;
        Ok((0..rows.len()).map(|row| remainders.row(row).terms()).collect())
    }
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
    fn remainder_is_zero(prime: Prime, mut rest: Terms, divisors: &[Terms]) -> bool {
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
            let members: Vec<Terms> = basis.minimal.iter().map(|&(index, _)| basis.polynomials[index].terms()).collect();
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
