//! The matrix that a solver eliminates: a template's rows, reduced offline where they are constant, and ordered.

use std::collections::{BTreeMap, BTreeSet};

use super::Unfit;
use crate::algebra::Monomial;
use crate::elimination_template::EliminationTemplate;
use crate::formulate::{Formulation, Symbolic};
use crate::graph::{NodeId, Nullspace};

type Row = BTreeMap<Monomial, NodeId>;

/// Which rows are eliminated offline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Offline {
    Nothing,
    ConstantRows,
    /// Every row with a constant pivot. As straight-line code that is quicker, and may lose accuracy.
    ConstantPivots,
}

pub(crate) struct Assembled {
    /// With the columns `[excess | targets | basis]`.
    pub(crate) matrix: Nullspace,
    pub(super) columns: Vec<Monomial>,
    /// The columns that the rows write in the basis, which may include some of the excess.
    pub(super) spanned: BTreeSet<Monomial>,
}

/// The exact fractions of the offline elimination may have `most_bits` in all.
pub(crate) fn assemble(
    symbolic: &mut Symbolic,
    formulation: &Formulation,
    layout: &EliminationTemplate,
    offline: Offline,
    most_bits: u64,
) -> Result<Assembled, Unfit> {
    let (targets, basis) = (layout.targets(), layout.basis());
    let kept: BTreeSet<Monomial> = targets.iter().chain(&basis).copied().collect();
    let mut rows: Vec<(bool, Row)> = Vec::new();
    for shift in &layout.shifts {
        let equation = formulation.equations.get(shift.equation).ok_or(Unfit::DoesNotReduce)?;
        let is_offline = match offline {
            Offline::Nothing => false,
            Offline::ConstantRows => formulation.is_constant(equation),
            Offline::ConstantPivots => true,
        };
        rows.push((is_offline, equation.shifted(shift.by).0.into_iter().collect()));
    }
    let rows = eliminate_offline(symbolic, rows, &kept, most_bits)?;

    let all: BTreeSet<Monomial> = rows.iter().flat_map(Row::keys).copied().collect();
    let columns: Vec<Monomial> =
        all.into_iter().rev().filter(|monomial| !kept.contains(monomial)).chain(targets.clone()).collect();
    let entry = |row: &Row, monomial: &Monomial| row.get(monomial).copied().unwrap_or(NodeId::ZERO);
    let mut echelon =
        symbolic.matrix(rows.len(), columns.len(), |row, column| entry(&rows[row], &columns[column]));
    let pivots = echelon.reduce();
    let excess: Vec<Monomial> = pivots
        .iter()
        .filter(|&&pivot| pivot + targets.len() < columns.len())
        .map(|&pivot| columns[pivot])
        .collect();
    if pivots.len() != rows.len()
        || excess.len() + targets.len() != rows.len()
        || kept.len() != targets.len() + basis.len()
    {
        return Err(Unfit::DoesNotReduce);
    }
    let stands_alone = |&(row, &pivot): &(usize, &usize)| {
        (pivot + 1..columns.len()).all(|column| echelon.get(row, column) == 0)
    };
    let spanned = pivots
        .iter()
        .enumerate()
        .filter(stands_alone)
        .map(|(_, &pivot)| columns[pivot])
        .chain(kept)
        .collect();
    let (order, mut columns) = staircase(&rows, excess, &targets);
    columns.extend(basis);
    let entries = order.iter().flat_map(|&row| columns.iter().map(move |monomial| (row, monomial)));
    let entries = entries.map(|(row, monomial)| entry(&rows[row], monomial)).collect();
    Ok(Assembled {
        matrix: Nullspace { rows: rows.len(), columns: columns.len(), entries },
        columns,
        spanned,
    })
}

/// Pivots on constant entries of the rows that are marked, in columns that are not `kept`.
fn eliminate_offline(
    symbolic: &mut Symbolic,
    mut rows: Vec<(bool, Row)>,
    kept: &BTreeSet<Monomial>,
    mut bits_left: u64,
) -> Result<Vec<Row>, Unfit> {
    loop {
        let pivot_of = |(index, (constant, row)): (usize, &(bool, Row))| {
            let mut usable = row
                .iter()
                .rev()
                .filter(|&(monomial, &entry)| !kept.contains(monomial) && symbolic.is_constant(entry));
            constant.then(|| usable.next().map(|(&monomial, _)| (monomial, index))).flatten()
        };
        let Some((column, index)) = rows.iter().enumerate().filter_map(pivot_of).max() else {
            return Ok(rows.into_iter().map(|(_, row)| row).collect());
        };
        let (_, mut top) = rows.remove(index);
        let inverse = symbolic.inv(top[&column]);
        top.remove(&column);
        top.values_mut().for_each(|entry| *entry = symbolic.mul(*entry, inverse));
        for (_, row) in &mut rows {
            let Some(factor) = row.remove(&column) else { continue };
            for (&monomial, &above) in &top {
                let entry = row.entry(monomial).or_insert(NodeId::ZERO);
                *entry = symbolic.neg_mul_add(factor, above, *entry);
                let bits = symbolic
                    .graph
                    .value(*entry)
                    .map_or(0, |value| value.numer().bits() + value.denom().bits());
                bits_left = bits_left.checked_sub(bits).ok_or(Unfit::LongFractions)?;
            }
            row.retain(|_, entry| *entry != NodeId::ZERO);
        }
    }
}

/// Orders rows and columns so that each step of the elimination involves few rows, whatever the pivots.
fn staircase(rows: &[Row], excess: Vec<Monomial>, targets: &[Monomial]) -> (Vec<usize>, Vec<Monomial>) {
    let holders =
        |monomial: &Monomial| (0..rows.len()).filter(|&row| rows[row].contains_key(monomial)).collect();
    let mut open: Vec<(Monomial, Vec<usize>)> =
        excess.into_iter().map(|monomial| (monomial, holders(&monomial))).collect();
    let (mut order, mut columns): (Vec<usize>, Vec<Monomial>) = (Vec::new(), Vec::new());
    while let Some(next) = (0..open.len()).min_by_key(|&index| open[index].1.len()) {
        let (monomial, fresh) = open.remove(next);
        open.iter_mut().for_each(|(_, holders)| holders.retain(|row| fresh.binary_search(row).is_err()));
        columns.push(monomial);
        order.extend(fresh);
    }
    for target in targets {
        let fresh: Vec<usize> = holders(target);
        order.extend(fresh.into_iter().filter(|row| !order.contains(row)).collect::<Vec<usize>>());
        columns.push(*target);
    }
    (order, columns)
}
