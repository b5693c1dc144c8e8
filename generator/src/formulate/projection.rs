//! Solves for some of the unknowns only, and finds the others from those by linear algebra.
//!
//! The combinations of the equations in which all other unknowns cancel make a smaller system. Unlike a substitution,
//! this raises no degree, so it needs surplus equations, such as `derived` lines give.

use super::circles::Circle;
use super::conditions::least_squares;
use super::polynomial::{Obstacle, Outcome, coefficient_rows};
use super::recipe::Symmetry;
use super::{Family, Formulation, Polynomial, Symbolic};
use crate::algebra::Monomial;
use crate::graph::{Node, NodeId};

/// The most unknowns, with an angle counted as one, whose subsets are tried.
const MOST_GROUPS: usize = 10;
/// The first of the [`Symbolic::generic_constant`]s that complete a matrix to a square one.
const COMPLETION: usize = 1 << 21;

fn mask(variables: &[usize]) -> u64 {
    variables.iter().fold(0, |bits, variable| bits | 1 << variable)
}

fn support(polynomial: &Polynomial) -> u64 {
    polynomial.monomials().fold(0, |bits, monomial| bits | monomial.support())
}

/// The variables that are found together: those of each circle, and each other one alone.
fn groups(circles: &[Circle], count: usize) -> Vec<Vec<usize>> {
    let others = (0..count).filter(|variable| !circles.as_flattened().contains(variable));
    circles.iter().map(|circle| circle.to_vec()).chain(others.map(|variable| vec![variable])).collect()
}

/// The equations from which all variables but the kept ones cancel.
struct Cancelling {
    /// Those that hold no other variable in the first place.
    free: Vec<Polynomial>,
    /// The monomials of the rest: those that cancel, and then those that stay.
    monomials: Vec<Monomial>,
    rows: Vec<Vec<NodeId>>,
    /// How many monomials cancel.
    cancelled: usize,
    /// A monomial of each combination of the rows in which they do.
    combinations: Vec<Monomial>,
}

impl Family<'_> {
    /// None where a step that needs them cannot be taken.
    pub(super) fn circles(&self) -> Vec<Circle> {
        if self.problem.cost.is_some() || !self.problem.nonzero.is_empty() {
            return Vec::new();
        }
        let mut symbolic = self.symbolic.clone();
        self.numerators(&mut symbolic).map(|equations| symbolic.circles(&equations)).unwrap_or_default()
    }
}

impl Cancelling {
    /// Of independent `equations`.
    fn find(symbolic: &Symbolic, equations: &[Polynomial], kept: u64) -> Outcome<Self> {
        let (free, others): (Vec<Polynomial>, Vec<Polynomial>) =
            equations.iter().cloned().partition(|equation| support(equation) & !kept == 0);
        let cancels = |monomial: &Monomial| monomial.support() & !kept != 0;
        let (mut monomials, _) = coefficient_rows(&others)?;
        let mut columns = symbolic.matrix(monomials.len(), others.len(), |row, column| {
            if cancels(&monomials[row]) { others[column].coefficient(monomials[row]) } else { NodeId::ZERO }
        });
        let pivots = columns.reduce();
        let combinations = columns.kernel(&pivots);
        let is_needed = |index: &usize| combinations.iter().any(|weights| weights[*index] != 0);
        let needed: Vec<&Polynomial> =
            (0..others.len()).filter(is_needed).map(|index| &others[index]).collect();
        monomials
            .retain(|&monomial| needed.iter().any(|equation| equation.coefficient(monomial) != NodeId::ZERO));
        monomials.sort_by_key(|monomial| !cancels(monomial));
        let row = |equation: &&Polynomial| {
            monomials.iter().map(|&monomial| equation.coefficient(monomial)).collect()
        };
        let (rows, cancelled) = (needed.iter().map(row).collect(), monomials.partition_point(cancels));
        let monomial =
            |weights: &Vec<u32>| others[weights.iter().position(|&weight| weight != 0)?].monomials().next();
        Ok(Self {
            free,
            monomials,
            rows,
            cancelled,
            combinations: combinations.iter().filter_map(monomial).collect(),
        })
    }

    fn count(&self) -> usize {
        self.free.len() + self.combinations.len()
    }

    /// The equations in the kept variables, and the other variables that the same elimination gives as polynomials.
    ///
    /// Generic columns take the remaining pivots. A monomial's own would do modulo a prime, but might be nearly dependent.
    /// Each reaches only rows of one weight under the `symmetries`, which the combinations would otherwise lose.
    fn eliminate(
        mut self,
        symbolic: &mut Symbolic,
        symmetries: &[Symmetry],
    ) -> (Vec<Polynomial>, Vec<(usize, Polynomial)>) {
        let (cancelled, spare) = (self.cancelled, self.combinations.len());
        if spare == 0 {
            return (self.free, Vec::new());
        }
        for (index, row) in self.rows.iter_mut().enumerate() {
            let own = self.monomials[row.iter().position(|&entry| entry != NodeId::ZERO).unwrap_or(0)];
            let generic = self.combinations.iter().enumerate().map(|(column, &other)| {
                match symmetries.iter().all(|symmetry| symmetry.fixes(own / other)) {
                    true => symbolic.generic_constant(COMPLETION + index * spare + column),
                    false => NodeId::ZERO,
                }
            });
            row.splice(cancelled..cancelled, generic);
        }
        let (pivots, reduced) = symbolic.echelon(&self.rows);
        let mut solved: Vec<(usize, Polynomial)> = Vec::new();
        for (pivot, row) in pivots.into_iter().zip(reduced) {
            let terms =
                self.monomials[cancelled..].iter().copied().zip(row[cancelled + spare..].iter().copied());
            let rest = Polynomial::from_terms(terms);
            if pivot >= cancelled {
                self.free.push(rest);
            } else if let [(variable, 1)] = self.monomials[pivot].factors().collect::<Vec<_>>()[..]
                && row[pivot + 1..cancelled].iter().all(|&entry| entry == NodeId::ZERO)
            {
                solved.push((variable, symbolic.negated(&rest)));
            }
        }
        (self.free, solved)
    }
}

impl Formulation {
    /// The sets of variables with as many equations of their own as they have degrees of freedom, smallest first.
    pub(super) fn projections(&self, circles: &[Circle]) -> Vec<Vec<usize>> {
        let (groups, equations) = (groups(circles, self.names.len()), self.off_circles(circles));
        let mut subsets: Vec<u32> =
            (1..if groups.len() <= MOST_GROUPS { (1 << groups.len()) - 1 } else { 0 }).collect();
        subsets.sort_by_key(|subset| subset.count_ones());
        let closed = |subset: u32| {
            let members = groups.iter().enumerate().filter(|(index, _)| subset >> index & 1 == 1);
            let mut kept: Vec<usize> = members.flat_map(|(_, group)| group.clone()).collect();
            kept.sort_unstable();
            let count = Cancelling::find(&self.symbolic, &equations, mask(&kept)).ok()?.count();
            (count >= subset.count_ones() as usize).then_some(kept)
        };
        subsets.into_iter().filter_map(closed).collect()
    }

    /// Independent equations other than those of the `circles`, with a preference for those in few variables.
    fn off_circles(&self, circles: &[Circle]) -> Vec<Polynomial> {
        let mut equations = self.equations.clone();
        equations.retain(|equation| {
            self.symbolic.circles(std::slice::from_ref(equation)).iter().all(|own| !circles.contains(own))
        });
        equations.sort_by_key(|equation| support(equation).count_ones());
        let independent = self.symbolic.independent(&equations).unwrap_or_default();
        independent.into_iter().map(|index| equations[index].clone()).collect()
    }

    /// For a formulation in the problem's own unknowns. The caller checks that the `kept` ones tell the solutions apart.
    pub(super) fn project(&mut self, family: &Family, circles: &[Circle], kept: &[usize]) -> Outcome<()> {
        let count = self.names.len();
        if !kept.is_sorted_by(|a, b| a < b) || kept.last().is_none_or(|&last| last >= count) {
            return Err(Obstacle::Variables);
        }
        let cancelling = Cancelling::find(&self.symbolic, &self.off_circles(circles), mask(kept))?;
        let symmetries = self.symmetries();
        let (equations, solved) = cancelling.eliminate(&mut self.symbolic, &symmetries);
        self.equations = equations;
        for &circle in circles.iter().filter(|circle| mask(&circle[..]) & !mask(kept) == 0) {
            self.equations.push(self.symbolic.circle_equation(circle));
        }
        let (graph, mut images) = (&mut self.symbolic.graph, vec![None; count]);
        kept.iter().enumerate().for_each(|(new, &old)| images[old] = Some(graph.unknown(new)));
        solved.into_iter().for_each(|(old, image)| images[old] = Some(image.renamed(kept).to_node(graph)));
        self.recover = family.back_substituted(&mut self.symbolic, groups(circles, count), images)?;
        self.keep_variables(kept);
        self.recipe.kept = kept.to_vec();
        self.drop_dependent()
    }

    /// Renumbers the variables of the equations, which hold no others.
    pub(super) fn keep_variables(&mut self, kept: &[usize]) {
        self.equations.iter_mut().for_each(|equation| *equation = equation.renamed(kept));
        self.names = kept.iter().map(|&old| self.names[old].clone()).collect();
        self.coordinates = kept.len();
    }
}

impl Family<'_> {
    /// Completes the `images` of the unknowns, each time by least squares on the equations that are linear in one of the
    /// `groups` and hold no other that is still missing.
    fn back_substituted(
        &self,
        symbolic: &mut Symbolic,
        mut groups: Vec<Vec<usize>>,
        mut images: Vec<Option<NodeId>>,
    ) -> Outcome<Vec<NodeId>> {
        let polynomials = self.numerators(symbolic)?;
        loop {
            groups.iter_mut().for_each(|group| group.retain(|&variable| images[variable].is_none()));
            groups.retain(|group| !group.is_empty());
            if groups.is_empty() {
                return Ok(images.into_iter().flatten().collect());
            }
            let missing = mask(&groups.concat());
            let solve = |group: &Vec<usize>| {
                let is_linear = |polynomial: &Polynomial| {
                    let degree =
                        |monomial: Monomial| group.iter().map(|&own| monomial.exponent(own)).sum::<i32>();
                    support(polynomial) & missing & !mask(group) == 0
                        && polynomial.monomials().map(degree).max() == Some(1)
                };
                let linear =
                    self.equations.iter().zip(&polynomials).filter(|(_, polynomial)| is_linear(polynomial));
                let equations: Vec<NodeId> = linear.map(|(&equation, _)| equation).collect();
                Some((group.clone(), solve_linear(symbolic, &equations, group, &images)?))
            };
            let (group, values) = groups.iter().find_map(solve).ok_or(Obstacle::Variables)?;
            group.into_iter().zip(values).for_each(|(variable, value)| images[variable] = Some(value));
        }
    }
}

/// The unknowns of the `group`, if the `equations` fix them once the others have their `images`.
fn solve_linear(
    symbolic: &mut Symbolic,
    equations: &[NodeId],
    group: &[usize],
    images: &[Option<NodeId>],
) -> Option<Vec<NodeId>> {
    let graph = &mut symbolic.graph;
    let slopes = group.iter().flat_map(|&variable| graph.derivatives(equations, variable));
    let columns: Vec<NodeId> = equations.iter().copied().chain(slopes).collect();
    let columns = graph.substitute(&columns, |graph, id| match graph.node(id) {
        Node::Unknown(index) => Some(images[index as usize].unwrap_or(NodeId::ZERO)),
        _ => None,
    });
    let rows: Vec<Vec<NodeId>> = (0..equations.len())
        .map(|row| columns.iter().copied().skip(row).step_by(equations.len()).collect())
        .collect();
    symbolic.evaluate();
    let rank = symbolic.matrix(rows.len(), group.len(), |row, column| rows[row][column + 1]).reduce().len();
    (rank == group.len()).then(|| least_squares(&mut symbolic.graph, &rows))
}
