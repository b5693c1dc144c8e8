//! Degree falls: combinations of multiples of the equations whose terms of highest degree cancel.
//!
//! A template has to find each fall again for each of its shifts, which may take more columns than the limit.
//! As a step of its own it is found once.

use std::collections::{BTreeMap, BTreeSet};

use super::polynomial::{Obstacle, Outcome, coefficient_rows};
use super::{Formulation, Polynomial};
use crate::algebra::{Matrix, Monomial};
use crate::graph::{Node, NodeId};

/// The most multiples, and the most monomials in them, that are searched for a fall.
const MOST_ROWS: usize = 1000;
const MOST_COLUMNS: usize = 2000;
/// The most multiples that the solver may need for one.
const MOST_NEEDED: usize = 200;

/// The leading monomials of new equations, and the multiples that give them.
struct DegreeFall {
    leaders: Vec<Monomial>,
    multiples: Vec<Polynomial>,
}

impl Formulation {
    /// Adds the equations of the fall at the lowest degree that has one, and solves the linear ones.
    pub(super) fn add_degree_fall(&mut self) -> Outcome<()> {
        let lowest = self.equations.iter().map(Polynomial::degree).min().ok_or(Obstacle::Terms)?;
        let mut found = (lowest..).map(|degree| self.multiples(degree).map(|rows| self.fall(degree, rows)));
        let DegreeFall { leaders, multiples } =
            found.find_map(Result::transpose).ok_or(Obstacle::Terms)??;
        if multiples.len() > MOST_NEEDED {
            return Err(Obstacle::Terms);
        }
        let (monomials, rows) = coefficient_rows(&multiples)?;
        let (pivots, reduced) = self.symbolic.echelon(&rows);
        let lowered =
            pivots.into_iter().zip(reduced).filter(|(pivot, _)| leaders.contains(&monomials[*pivot]));
        self.equations
            .extend(lowered.map(|(_, row)| Polynomial::from_terms(monomials.iter().copied().zip(row))));
        self.recipe.degree_falls += 1;
        self.drop_dependent()?;
        self.solve_linear()?;
        self.drop_dependent()
    }

    /// Eliminates the last variables first, so that no coordinate comes to depend on a multiplier.
    fn solve_linear(&mut self) -> Outcome<()> {
        let count = self.names.len();
        let monomials: Vec<Monomial> =
            (0..count).rev().map(Monomial::variable).chain([Monomial::ONE]).collect();
        let row = |form: &Polynomial| monomials.iter().map(|&monomial| form.coefficient(monomial)).collect();
        let rows: Vec<Vec<NodeId>> =
            self.equations.iter().filter(|form| form.degree() == 1).map(row).collect();
        if rows.is_empty() {
            return Ok(());
        }
        let (pivots, reduced) = self.symbolic.echelon(&rows);
        // A template needs one unknown to act with, and those that it divides by.
        let solved = |index: usize| {
            let row = pivots.iter().position(|&pivot| pivot == count - 1 - index)?;
            (index > 0 && self.nonzero >> index & 1 == 0).then_some(&reduced[row])
        };
        let free: Vec<usize> = (0..count).filter(|&index| solved(index).is_none()).collect();
        let mut images: Vec<Polynomial> = vec![Polynomial::default(); count];
        free.iter().enumerate().for_each(|(new, &old)| images[old] = Polynomial::variable(new));
        for (index, row) in (0..count).filter_map(|index| Some((index, solved(index)?))) {
            let slopes =
                free.iter().enumerate().map(|(new, &old)| (Monomial::variable(new), row[count - 1 - old]));
            images[index] =
                self.symbolic.negated(&Polynomial::from_terms(slopes.chain([(Monomial::ONE, row[count])])));
        }

        for polynomial in self.equations.iter_mut().chain(&mut self.guards) {
            *polynomial = self.symbolic.composed(polynomial, &images)?;
        }
        self.recover = self.symbolic.graph.substitute(&self.recover, |graph, id| match graph.node(id) {
            Node::Unknown(index) => Some(images[index as usize].to_node(graph)),
            _ => None,
        });
        self.nonzero = free.iter().rev().fold(0, |bits, old| bits << 1 | self.nonzero >> old & 1);
        self.coordinates = free.partition_point(|&old| old < self.coordinates);
        self.names = free.iter().map(|&old| self.names[old].clone()).collect();
        Ok(())
    }

    /// The multiples of the equations by monomials up to this degree, lowest first.
    fn multiples(&self, degree: i32) -> Outcome<Vec<Polynomial>> {
        let mut multiples: Vec<Polynomial> = Vec::new();
        for equation in &self.equations {
            let mut shifts: BTreeSet<Monomial> = BTreeSet::from([Monomial::ONE]);
            for _ in equation.degree()..=degree {
                multiples.extend(shifts.iter().map(|&by| equation.shifted(by)));
                if multiples.len() > MOST_ROWS {
                    return Err(Obstacle::Terms);
                }
                let raised =
                    |by: Monomial| (0..self.names.len()).map(move |index| by * Monomial::variable(index));
                shifts = shifts.into_iter().flat_map(raised).collect();
            }
        }
        multiples.sort_by_key(Polynomial::degree);
        let monomials: BTreeSet<Monomial> = multiples.iter().flat_map(Polynomial::monomials).collect();
        if monomials.len() > MOST_COLUMNS { Err(Obstacle::Terms) } else { Ok(multiples) }
    }

    /// The combinations of the `multiples` that have a lower `degree`, but that those of lower degrees do not give.
    fn fall(&self, degree: i32, mut multiples: Vec<Polynomial>) -> Option<DegreeFall> {
        let monomials: BTreeSet<Monomial> = multiples.iter().flat_map(Polynomial::monomials).collect();
        let monomials: Vec<Monomial> = monomials.into_iter().rev().collect();
        let columns: BTreeMap<Monomial, usize> = monomials.iter().copied().zip(0..).collect();
        let (instance, width) = (self.symbolic.instance(), monomials.len());
        // The identity beside the rows records how they are combined.
        let reduced = |rows: &[Polynomial]| {
            let mut matrix = Matrix::zeros(instance.prime, rows.len(), width + rows.len());
            for (row, multiple) in rows.iter().enumerate() {
                multiple
                    .on(instance)
                    .into_iter()
                    .for_each(|(at, value)| matrix.set(row, columns[&at], value));
                matrix.set(row, width + rows.len() - 1 - row, 1);
            }
            (matrix.reduce(), matrix)
        };
        let lower = multiples.partition_point(|multiple| multiple.degree() < degree);
        let (known, (pivots, matrix)) = (reduced(&multiples[..lower]).0, reduced(&multiples));
        let is_new = |pivot: &usize| {
            monomials.get(*pivot).is_some_and(|leader| leader.degree() < degree) && !known.contains(pivot)
        };
        let (mut leaders, mut rows): (Vec<Monomial>, Vec<usize>) = (Vec::new(), Vec::new());
        for (row, &pivot) in pivots.iter().enumerate().rev().filter(|(_, pivot)| is_new(pivot)) {
            if !leaders.iter().any(|smaller| smaller.divides(&monomials[pivot])) {
                leaders.push(monomials[pivot]);
                rows.push(row);
            }
        }
        let mut column = width + multiples.len();
        multiples.retain(|_| {
            column -= 1;
            rows.iter().any(|&row| matrix.get(row, column) != 0)
        });
        (!leaders.is_empty()).then_some(DegreeFall { leaders, multiples })
    }
}
