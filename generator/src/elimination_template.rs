//! What an elimination template is: which multiples of the equations to reduce, and onto which basis.

use serde::{Deserialize, Serialize};

use crate::algebra::univariate::{divide, gcd, repeated_part};
use crate::algebra::{Matrix, Monomial, Prime};

/// A row of a template: an equation times a monomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shift {
    pub(crate) equation: usize,
    pub(crate) by: Monomial,
}

/// A coordinate is `numerator / denominator` times a power of the action. Each of the two starts a block, or
/// gets a reduced row of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Readout {
    pub(crate) numerator: Monomial,
    pub(crate) denominator: Monomial,
    pub(crate) power: i32,
}

/// What the eigenvalues of the action matrix are on every instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Spectrum {
    pub(crate) zero_eigenvalues: usize,
    pub(crate) zero_is_root: bool,
    #[serde(rename = "false_roots")]
    pub(crate) spurious_roots: bool,
    pub(crate) multiple_roots: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct EliminationTemplate {
    pub(crate) action: Monomial,
    pub(crate) shifts: Vec<Shift>,
    /// The basis, in Krylov blocks `b, a b, a² b, ...` under the action `a`. The last one vanishes at no solution.
    pub(crate) blocks: Vec<Vec<Monomial>>,
    pub(crate) readouts: Vec<Readout>,
    pub(crate) spectrum: Spectrum,
}

impl EliminationTemplate {
    pub(crate) fn basis(&self) -> Vec<Monomial> {
        self.blocks.concat()
    }

    pub(crate) fn basis_size(&self) -> usize {
        self.blocks.iter().map(Vec::len).sum()
    }

    /// The monomials to write in the basis: the one after each block, then those that readouts need.
    pub(crate) fn targets(&self) -> Vec<Monomial> {
        let mut targets: Vec<Monomial> =
            self.blocks.iter().map(|block| block[block.len() - 1] * self.action).collect();
        for monomial in self.readouts.iter().flat_map(|readout| [readout.numerator, readout.denominator]) {
            if !targets.contains(&monomial) && self.blocks.iter().all(|block| block[0] != monomial) {
                targets.push(monomial);
            }
        }
        targets
    }
}

impl Spectrum {
    /// Compares an action matrix with the `eliminant`, whose roots are the action's values at the solutions.
    /// None if a solution is missing, or a spurious root is multiple, which no solver could tell from trouble.
    pub(crate) fn of(prime: Prime, action: Matrix, eliminant: &[u32]) -> Option<Self> {
        let characteristic = action.characteristic();
        let (mut rest, remainder) = divide(prime, &characteristic, eliminant);
        if !remainder.is_empty() {
            return None;
        }
        let mut multiple_roots = false;
        while let common @ [_, _, ..] = &gcd(prime, &rest, eliminant)[..] {
            (rest, multiple_roots) = (divide(prime, &rest, common).0, true);
        }
        // Tangents of half angles leave eigenvalues at ±i, which no solver looks at.
        while let (quotient, remainder) = divide(prime, &rest, &[1, 0, 1])
            && remainder.is_empty()
        {
            rest = quotient;
        }
        let zeros = |polynomial: &[u32]| polynomial.iter().take_while(|&&value| value == 0).count();
        let spurious_part = &rest[zeros(&rest)..];
        (repeated_part(prime, spurious_part).len() == 1).then(|| Self {
            zero_eigenvalues: zeros(&characteristic),
            zero_is_root: eliminant[0] == 0,
            spurious_roots: spurious_part.len() > 1,
            multiple_roots,
        })
    }
}
