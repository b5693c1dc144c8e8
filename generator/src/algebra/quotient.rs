//! What the leading monomials of a Gröbner basis tell of the solution set.

use std::collections::BTreeSet;

use super::{Basis, Monomial};

impl Basis {
    /// The dimension of the solution set: how many variables are free of all leading monomials.
    pub(crate) fn dimension(&self) -> usize {
        let mut supports: Vec<u64> = self.leaders().map(|leader| leader.support()).collect();
        supports.sort_unstable_by_key(|support| (support.count_ones(), *support));
        supports.dedup();
        let mut fewest = self.variables;
        cover(&supports, 0, 0, &mut fewest);
        self.variables - fewest
    }

    /// The monomials that no leading one divides, smallest first, unless there are more than `limit`.
    pub(crate) fn standard_monomials(&self, limit: usize) -> Option<Vec<Monomial>> {
        let mut found: BTreeSet<Monomial> = BTreeSet::new();
        let mut pending: Vec<Monomial> = vec![Monomial::ONE];
        while let Some(monomial) = pending.pop() {
            if self.reducer(&monomial).is_none() && found.insert(monomial) {
                pending.extend((0..self.variables).map(|index| monomial * Monomial::variable(index)));
            }
            if found.len() > limit {
                return None;
            }
        }
        Some(found.into_iter().collect())
    }
}

/// Lowers `fewest` to the least number of variables, with all of `chosen` and none of `barred`, that meet
/// every support.
fn cover(supports: &[u64], chosen: u64, mut barred: u64, fewest: &mut usize) {
    let Some(open) = supports.iter().position(|support| support & chosen == 0) else {
        *fewest = (chosen.count_ones() as usize).min(*fewest);
        return;
    };
    // Disjoint supports need a variable each.
    let (mut taken, mut needed) = (chosen, chosen.count_ones() as usize);
    for support in &supports[open..] {
        if support & taken == 0 {
            (taken, needed) = (taken | support, needed + 1);
        }
    }
    while needed < *fewest && supports[open] & !barred != 0 {
        let variable = 1 << (supports[open] & !barred).trailing_zeros();
        cover(&supports[open + 1..], chosen | variable, barred, fewest);
        barred |= variable;
    }
}
