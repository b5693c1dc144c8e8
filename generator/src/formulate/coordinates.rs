//! Changes of the unknowns.

use num_rational::BigRational;

use super::expand::{Expander, projective_degrees};
use super::polynomial::{Obstacle, Outcome};
use super::{Family, Polynomial, Recipe, Symbolic};
use crate::algebra::Monomial;
use crate::graph::{NodeId, Nullspace};
use crate::problem::Field;

/// Up to this size a matrix is inverted by its adjugate, which is quicker than a pivoted elimination.
const ADJUGATE_SIZE: usize = 3;

pub(super) struct Coordinates {
    /// The problem's unknowns in the coordinates. With projective ones, a last entry divides them all.
    pub(super) unknowns: Vec<Polynomial>,
    pub(super) names: Vec<String>,
    pub(super) rank_checks: Vec<NodeId>,
    /// How many equations hold identically in them.
    pub(super) eliminated: usize,
}

/// The coefficients of the first `count` variables, then the constant term.
fn affine_row(polynomial: &Polynomial, count: usize) -> Vec<NodeId> {
    (0..count)
        .map(Monomial::variable)
        .chain([Monomial::ONE])
        .map(|monomial| polynomial.coefficient(monomial))
        .collect()
}

fn affine_form(row: &[NodeId]) -> Polynomial {
    Polynomial::from_terms(
        (0..row.len() - 1).map(Monomial::variable).chain([Monomial::ONE]).zip(row.iter().copied()),
    )
}

impl Family<'_> {
    /// Whether there is a cost, and it has no pole at infinity.
    pub(super) fn has_projective_cost(&self) -> bool {
        self.problem.cost.is_some_and(|cost| projective_degrees(&self.problem.graph)[cost.node.index()] == 0)
    }

    pub(super) fn coordinates(&self, symbolic: &mut Symbolic, recipe: &Recipe) -> Outcome<Coordinates> {
        if recipe.projective && !self.has_projective_cost() {
            return Err(Obstacle::Variables);
        }
        let names: Vec<String> = self.problem.unknowns.iter().flat_map(Field::entry_names).collect();
        let unknowns = (0..names.len()).map(Polynomial::variable).collect();
        let mut coordinates = Coordinates { unknowns, names, rank_checks: Vec::new(), eliminated: 0 };
        if !recipe.substituted.is_empty() {
            if !recipe.allows_substitution() {
                return Err(Obstacle::Variables);
            }
            let names = coordinates
                .names
                .into_iter()
                .enumerate()
                .filter(|(index, _)| !recipe.substituted.contains(index));
            return Ok(Coordinates {
                unknowns: self.substituted(symbolic, &recipe.substituted)?,
                names: names.map(|(_, name)| name).collect(),
                eliminated: recipe.substituted.len(),
                ..coordinates
            });
        }
        if recipe.eliminate_linear {
            let equations = self.numerators(symbolic)?;
            coordinates.eliminate(symbolic, &equations)?;
        }
        if recipe.denominator_coordinates {
            let mut expander = Expander::new(symbolic, &coordinates.unknowns, coordinates.names.len());
            self.problem.nonzero.iter().try_for_each(|line| expander.require_nonzero(line.node))?;
            let (others, nonzero) = (expander.guards()?, expander.nonzero);
            if others.iter().any(|guard| guard.degree() == 1) {
                let variables = (0..coordinates.names.len()).filter(|index| nonzero >> index & 1 == 1);
                let guards: Vec<Polynomial> = variables.map(Polynomial::variable).chain(others).collect();
                match recipe.projective {
                    true => coordinates.adopt_projectively(symbolic, &guards, !recipe.right_angles)?,
                    false => coordinates.adopt(symbolic, &guards, !recipe.right_angles)?,
                }
            }
        }
        if recipe.projective && coordinates.unknowns.len() == self.problem.unknown_count() {
            return Err(Obstacle::Variables);
        }
        if recipe.separating_coordinate {
            coordinates.mix(symbolic)?;
        }
        Ok(coordinates)
    }
}

impl Coordinates {
    /// Puts `images` in the place of the coordinates.
    fn compose(&mut self, symbolic: &mut Symbolic, images: &[Polynomial], names: Vec<String>) -> Outcome<()> {
        for unknown in &mut self.unknowns {
            let row: Vec<Polynomial> =
                affine_row(unknown, images.len()).into_iter().map(Polynomial::constant).collect();
            let pairs: Vec<(&Polynomial, &Polynomial)> = row.iter().zip(images).collect();
            *unknown = symbolic.sum_of_products(&row[images.len()], &pairs)?;
        }
        self.names = names;
        Ok(())
    }

    /// The rows of those polynomials that are affine with independent slopes.
    fn affine_rows(&self, symbolic: &Symbolic, polynomials: &[Polynomial]) -> Vec<Vec<NodeId>> {
        let count = self.names.len();
        let rows: Vec<Vec<NodeId>> = polynomials
            .iter()
            .filter(|form| form.degree() == 1)
            .map(|form| affine_row(form, count))
            .collect();
        let slopes: Vec<Vec<NodeId>> = rows.iter().map(|row| row[..count].to_vec()).collect();
        symbolic.independent_rows(&slopes).into_iter().map(|index| rows[index].clone()).collect()
    }

    fn eliminate(&mut self, symbolic: &mut Symbolic, equations: &[Polynomial]) -> Outcome<()> {
        let count = self.names.len();
        let mut rows = self.affine_rows(symbolic, equations);
        // A template needs one unknown to act with.
        rows.truncate(count - 1);
        let (pivots, reduced) = symbolic.echelon(&rows);
        let free: Vec<usize> = (0..count).filter(|index| !pivots.contains(index)).collect();
        let mut images: Vec<Polynomial> = vec![Polynomial::default(); count];
        for (position, &index) in free.iter().enumerate() {
            images[index] = Polynomial::variable(position);
        }
        for (&pivot, row) in pivots.iter().zip(&reduced) {
            let rest: Vec<NodeId> =
                free.iter().chain([&count]).map(|&column| symbolic.neg(row[column])).collect();
            images[pivot] = affine_form(&rest);
        }
        self.eliminated = pivots.len();
        self.compose(symbolic, &images, free.iter().map(|&index| self.names[index].clone()).collect())
    }

    /// Makes the affine `guards` the first coordinates. The others run along their common zero set.
    fn adopt(&mut self, symbolic: &mut Symbolic, guards: &[Polynomial], skewed: bool) -> Outcome<()> {
        let count = self.names.len();
        let mut rows = self.affine_rows(symbolic, guards);
        let adopted = rows.len();
        let slopes = |rows: &[Vec<NodeId>]| -> Vec<Vec<NodeId>> {
            rows.iter().map(|row| row[..count].to_vec()).collect()
        };
        if adopted + 1 == count && count <= ADJUGATE_SIZE {
            rows.push([cofactors(symbolic, &slopes(&rows), count)?, vec![NodeId::ZERO]].concat());
        } else if adopted < count {
            let kernel = symbolic.graph.kernel(Nullspace {
                rows: adopted,
                columns: count,
                entries: slopes(&rows).concat(),
            });
            for direction in 0..count - adopted {
                let entries = kernel.iter().skip(direction).step_by(count - adopted);
                rows.push(entries.map(|&entry| symbolic.simplest(entry)).chain([NodeId::ZERO]).collect());
            }
        }
        // At right angles to the guards, they make terms vanish wherever the parameters hold a rotation.
        for (entry, index) in
            rows[adopted..].iter_mut().filter(|_| skewed).flat_map(|row| row[1..count].iter_mut().zip(1..))
        {
            let stretch = symbolic.graph.constant(BigRational::new((100 + 37 * index).into(), 100.into()));
            *entry = symbolic.mul(*entry, stretch);
        }
        let inverse = self.invert(symbolic, &slopes(&rows), adopted > 1)?;
        let mut images: Vec<Polynomial> = Vec::new();
        for mut row in inverse {
            let offset = row
                .iter()
                .zip(&rows)
                .fold(NodeId::ZERO, |sum, (&entry, form)| symbolic.neg_mul_add(entry, form[count], sum));
            row.push(offset);
            images.push(affine_form(&row));
        }
        let name = |index: usize| {
            if index < adopted { format!("w({index})") } else { format!("z({})", index - adopted) }
        };
        self.compose(symbolic, &images, (0..count).map(name).collect())
    }

    /// The same in homogeneous coordinates, which are then scaled so that the first guard is 1. That sends its zero
    /// set to infinity.
    fn adopt_projectively(
        &mut self,
        symbolic: &mut Symbolic,
        guards: &[Polynomial],
        skewed: bool,
    ) -> Outcome<()> {
        let count = self.names.len();
        let homogeneous =
            |form: &Polynomial| affine_form(&[affine_row(form, count), vec![NodeId::ZERO]].concat());
        let guards: Vec<Polynomial> =
            guards.iter().filter(|guard| guard.degree() == 1).map(homogeneous).collect();
        self.unknowns = self.unknowns.iter().map(homogeneous).chain([Polynomial::variable(count)]).collect();
        self.names.push(String::new());
        self.adopt(symbolic, &guards, skewed)?;
        let images: Vec<Polynomial> = [Polynomial::constant(NodeId::ONE)]
            .into_iter()
            .chain((0..count).map(Polynomial::variable))
            .collect();
        self.compose(symbolic, &images, self.names[1..].to_vec())
    }

    fn invert(
        &mut self,
        symbolic: &mut Symbolic,
        matrix: &[Vec<NodeId>],
        may_be_skew: bool,
    ) -> Outcome<Vec<Vec<NodeId>>> {
        let size = matrix.len();
        if size > ADJUGATE_SIZE {
            let unit = |row: usize| {
                (0..size).map(move |column| if row == column { NodeId::ONE } else { NodeId::ZERO })
            };
            let augmented: Vec<Vec<NodeId>> = matrix
                .iter()
                .enumerate()
                .map(|(index, row)| row.iter().copied().chain(unit(index)).collect())
                .collect();
            return Ok(symbolic.echelon(&augmented).1.into_iter().map(|row| row[size..].to_vec()).collect());
        }
        let without = |skipped: usize| [&matrix[..skipped], &matrix[skipped + 1..]].concat();
        let columns: Vec<Vec<NodeId>> =
            (0..size).map(|row| cofactors(symbolic, &without(row), size)).collect::<Outcome<_>>()?;
        let determinant = symbolic.graph.dot(&matrix[0], &columns[0]);
        if may_be_skew {
            let graph = &mut symbolic.graph;
            let square = graph.mul(determinant, determinant);
            let bound = matrix.iter().fold(NodeId::ONE, |bound, row| {
                let length = graph.dot(row, row);
                graph.mul(bound, length)
            });
            // Coefficients lose the square of the angle, so that is what the solver's pivot ratio must show.
            let sine = graph.div(square, bound);
            self.rank_checks.push(graph.mul(sine, sine));
        }
        let inverse = symbolic.inv(determinant);
        let scales = [inverse, symbolic.neg(inverse)];
        let mut entry = |row: usize, column: usize| symbolic.mul(columns[column][row], scales[column % 2]);
        Ok((0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect())
    }

    fn mix(&mut self, symbolic: &mut Symbolic) -> Outcome<()> {
        let count = self.names.len();
        let weight = |index: usize| if index == 0 { NodeId::ONE } else { symbolic.generic_constant(index) };
        let row: Vec<NodeId> = (0..count).map(weight).chain([NodeId::ZERO]).collect();
        let images: Vec<Polynomial> =
            [affine_form(&row)].into_iter().chain((1..count).map(Polynomial::variable)).collect();
        self.compose(symbolic, &images, [&["mixed(0)".to_owned()], &self.names[1..]].concat())
    }
}

/// The vector whose product with a first row put above the `size - 1` rows is their determinant.
fn cofactors(symbolic: &mut Symbolic, rows: &[Vec<NodeId>], size: usize) -> Outcome<Vec<NodeId>> {
    let rows: Vec<Vec<Polynomial>> =
        rows.iter().map(|row| row.iter().copied().map(Polynomial::constant).collect()).collect();
    let minors = symbolic.maximal_minors(&rows)?;
    let cofactor = |column: usize| {
        let minor = minors.get(&((1 << size) - 1 - (1 << column))).map_or(NodeId::ZERO, |minor| minor.0[0].1);
        if column.is_multiple_of(2) { minor } else { symbolic.neg(minor) }
    };
    Ok((0..size).map(cofactor).collect())
}
