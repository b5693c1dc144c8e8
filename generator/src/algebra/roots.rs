//! The distinct solutions of a system, all at once: each variable as a polynomial in one number `t`.

use super::univariate::{as_columns, divide, first_dependency, gcd, multiply, repeated_part, trimmed};
use super::{Basis, Matrix, Monomial, Prime, Terms, random};

/// The solutions are the values of `coordinates` at the roots of `modulus`, which are simple.
#[derive(Clone, Debug)]
pub(crate) struct Roots {
    prime: Prime,
    /// The number of solutions, counted with multiplicity.
    pub(crate) count: usize,
    modulus: Vec<u32>,
    coordinates: Vec<Vec<u32>>,
}

impl Roots {
    /// From a basis and its standard monomials. Fails on the rare instance where `t` tells two solutions not apart.
    pub(crate) fn of(basis: &Basis, standard: &[Monomial]) -> Option<Self> {
        let (prime, count) = (basis.prime, standard.len());
        let mut stream = random(&[prime.modulus().into()]);
        let mut form: Terms = (0..basis.variables)
            .map(|index| (Monomial::variable(index), prime.element(&mut stream)))
            .collect();
        form.retain(|term| term.1 != 0);
        let vectors = |products: Vec<Terms>| -> Option<Vec<Vec<u32>>> {
            let vector = |terms: Terms| {
                let mut vector: Vec<u32> = vec![0; count];
                for (monomial, value) in terms {
                    vector[standard.binary_search(&monomial).ok()?] = value;
                }
                Some(vector)
            };
            basis.normal_forms(&products).ok()?.into_iter().map(vector).collect()
        };
        let times =
            |terms: &Terms, by: Monomial| terms.iter().map(|&(own, value)| (own * by, value)).collect();
        let by_form = as_columns(prime, &vectors(standard.iter().map(|&by| times(&form, by)).collect())?);

        let mut one: Vec<u32> = vec![0; count];
        one[0] = 1;
        let powers = krylov(&by_form, one, count + 1);
        let minimal = first_dependency(prime, &powers);
        let repeated = repeated_part(prime, &minimal);
        let modulus = divide(prime, &minimal, &repeated).0;
        // Nilpotent elements annihilate this one, so its multiples see each solution once.
        let socle = as_columns(prime, &powers).apply(&repeated);
        let socle_terms: Terms = standard.iter().copied().zip(socle.iter().copied()).rev().collect();
        let distinct = modulus.len() - 1;
        let mut columns = krylov(&by_form, socle, distinct);
        columns.extend(vectors(
            (0..basis.variables).map(|index| times(&socle_terms, Monomial::variable(index))).collect(),
        )?);
        let mut system = as_columns(prime, &columns);
        if system.reduce().len() != distinct {
            return None;
        }
        let coordinate = |column: usize| trimmed((0..distinct).map(|row| system.get(row, column)).collect());
        Some(Self { prime, count, modulus, coordinates: (distinct..columns.len()).map(coordinate).collect() })
    }

    pub(crate) fn distinct(&self) -> usize {
        self.modulus.len() - 1
    }

    /// A bit for each variable that is zero at no solution.
    pub(crate) fn invertible(&self) -> u64 {
        let is_unit = |coordinate: &Vec<u32>| gcd(self.prime, &self.modulus, coordinate).len() == 1;
        self.coordinates
            .iter()
            .enumerate()
            .fold(0, |bits, (index, value)| bits | u64::from(is_unit(value)) << index)
    }

    /// Whether a weighted sum of variables is zero at some solution.
    pub(crate) fn has_zero(&self, form: &[(usize, u32)]) -> bool {
        let (coordinates, weights): (Vec<Vec<u32>>, Vec<u32>) =
            form.iter().map(|&(index, weight)| (self.coordinates[index].clone(), weight)).unzip();
        gcd(self.prime, &self.modulus, &trimmed(as_columns(self.prime, &coordinates).apply(&weights))).len()
            > 1
    }

    /// The variable's value, if that is the same at all solutions.
    pub(crate) fn common_value(&self, variable: usize) -> Option<u32> {
        let coordinate = &self.coordinates[variable];
        (coordinate.len() <= 1).then(|| coordinate.first().copied().unwrap_or(0))
    }

    /// Whether no two solutions agree in all these `variables`.
    pub(crate) fn differ_in(&self, variables: &[usize]) -> bool {
        let (prime, mut stream) = (self.prime, random(&[self.prime.modulus().into(), 1]));
        let coordinates: Vec<Vec<u32>> =
            variables.iter().map(|&index| self.coordinates[index].clone()).collect();
        let weights: Vec<u32> = variables.iter().map(|_| prime.element(&mut stream)).collect();
        let form = trimmed(as_columns(prime, &coordinates).apply(&weights));
        let powers = std::iter::successors(Some(vec![1]), |power| Some(self.product(power, &form)));
        first_dependency(prime, &powers.take(self.modulus.len()).collect::<Vec<_>>()).len()
            == self.modulus.len()
    }

    fn product(&self, a: &[u32], b: &[u32]) -> Vec<u32> {
        divide(self.prime, &multiply(self.prime, a, b), &self.modulus).1
    }

    /// The polynomial whose roots are the monomial's values at the solutions, if those all differ.
    pub(crate) fn eliminant(&self, monomial: Monomial) -> Option<Vec<u32>> {
        let powers_of_part = |sign: i32| {
            let factors =
                monomial.factors().flat_map(|(index, exponent)| (0..sign * exponent).map(move |_| index));
            let part = factors.fold(vec![1], |part, index| self.product(&part, &self.coordinates[index]));
            let powers = std::iter::successors(Some(vec![1]), |power| Some(self.product(power, &part)));
            powers.take(self.modulus.len()).collect::<Vec<Vec<u32>>>()
        };
        let (numerators, denominators) = (powers_of_part(1), powers_of_part(-1));
        let cleared: Vec<Vec<u32>> =
            numerators.iter().zip(denominators.iter().rev()).map(|(a, b)| self.product(a, b)).collect();
        Some(first_dependency(self.prime, &cleared)).filter(|eliminant| eliminant.len() == self.modulus.len())
    }
}

fn krylov(matrix: &Matrix, start: Vec<u32>, count: usize) -> Vec<Vec<u32>> {
    std::iter::successors(Some(start), |vector| Some(matrix.apply(vector))).take(count).collect()
}
