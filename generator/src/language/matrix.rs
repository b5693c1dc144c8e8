//! Matrices of scalars, and the operators on them.

use std::fmt;

use super::scalars::{Fault, Outcome, Scalar, Scalars};
use crate::graph::NodeId;
use crate::limits;

/// Every value of the language. It displays as its shape, in words.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) entries: Vec<Scalar>,
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => f.write_str("a scalar"),
            (rows, 1) => write!(f, "a {rows}x1 column"),
            (1, columns) => write!(f, "a 1x{columns} row"),
            (rows, columns) => write!(f, "a {rows}x{columns} matrix"),
        }
    }
}

impl From<Scalar> for Matrix {
    fn from(value: Scalar) -> Self {
        Self { rows: 1, columns: 1, entries: vec![value] }
    }
}

pub(super) fn check_shape(rows: usize, columns: usize) -> Outcome<()> {
    if rows.max(1).saturating_mul(columns.max(1)) > limits::MATRIX_ENTRIES {
        let limit = limits::MATRIX_ENTRIES;
        return Err(Fault::new(format!("a {rows}x{columns} matrix passes the limit of {limit} entries")));
    }
    Ok(())
}

impl Matrix {
    pub(super) const EMPTY: Self = Self { rows: 0, columns: 0, entries: Vec::new() };

    pub(super) fn build(
        scalars: &mut Scalars,
        (rows, columns): (usize, usize),
        mut entry: impl FnMut(&mut Scalars, usize, usize) -> Outcome<Scalar>,
    ) -> Outcome<Self> {
        check_shape(rows, columns)?;
        scalars.charge(rows * columns)?;
        let entries = (0..rows * columns).map(|index| entry(scalars, index / columns, index % columns));
        Ok(Self { rows, columns, entries: entries.collect::<Outcome<_>>()? })
    }

    pub(super) fn identity(scalars: &mut Scalars, size: usize) -> Outcome<Self> {
        Self::build(scalars, (size, size), |_, i, j| Ok(if i == j { Scalar::ONE } else { Scalar::ZERO }))
    }

    pub(super) fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    pub(super) fn at(&self, row: usize, column: usize) -> Scalar {
        self.entries[row * self.columns + column]
    }

    pub(super) fn nodes(&self) -> Vec<NodeId> {
        self.entries.iter().map(|entry| entry.node).collect()
    }

    pub(super) fn is_scalar(&self) -> bool {
        self.shape() == (1, 1)
    }

    pub(super) fn is_vector(&self) -> bool {
        self.rows == 1 || self.columns == 1
    }

    /// The one entry; `what` names its use in the message if there are others.
    pub(super) fn scalar(&self, what: &str) -> Outcome<Scalar> {
        match self.entries[..] {
            [only] => Ok(only),
            _ => Err(Fault::new(format!("{what} must be a scalar, but this is {self}"))),
        }
    }

    pub(super) fn integer(&self, scalars: &Scalars, what: &str) -> Outcome<i64> {
        scalars.integer(self.scalar(what)?, what)
    }

    /// The size of a square matrix; `what` names the operation in the message otherwise.
    pub(super) fn square(&self, what: &str) -> Outcome<usize> {
        match self.rows == self.columns {
            true => Ok(self.rows),
            false => Err(Fault::new(format!("{what} needs a square matrix, but this is {self}"))),
        }
    }

    pub(super) fn map(
        &self,
        scalars: &mut Scalars,
        mut apply: impl FnMut(&mut Scalars, Scalar) -> Outcome<Scalar>,
    ) -> Outcome<Self> {
        Self::build(scalars, self.shape(), |scalars, i, j| apply(scalars, self.at(i, j)))
    }

    /// This matrix, with the divisions of all of `origin` in every entry.
    pub(super) fn inherit(&self, scalars: &mut Scalars, origin: &Self) -> Outcome<Self> {
        let all = origin.entries.iter().fold(Scalar::ZERO, |all, &entry| scalars.inherit(all, entry));
        self.map(scalars, |scalars, entry| Ok(scalars.inherit(entry, all)))
    }

    pub(super) fn transpose(&self, scalars: &mut Scalars) -> Outcome<Self> {
        Self::build(scalars, (self.columns, self.rows), |_, i, j| Ok(self.at(j, i)))
    }

    /// Entry by entry, where a scalar stands for every entry; `verb` is for the message.
    pub(super) fn zip(
        &self,
        scalars: &mut Scalars,
        other: &Self,
        verb: &str,
        apply: impl Fn(&mut Scalars, Scalar, Scalar) -> Outcome<Scalar>,
    ) -> Outcome<Self> {
        if other.is_scalar() {
            self.map(scalars, |scalars, entry| apply(scalars, entry, other.entries[0]))
        } else if self.is_scalar() {
            other.map(scalars, |scalars, entry| apply(scalars, self.entries[0], entry))
        } else if self.shape() == other.shape() {
            Self::build(scalars, self.shape(), |scalars, i, j| apply(scalars, self.at(i, j), other.at(i, j)))
        } else {
            let help = (self.shape() == (other.columns, other.rows)).then_some("transpose one side with `'`");
            Err(Fault::with_help(format!("cannot {verb} {self} and {other}"), help))
        }
    }

    pub(super) fn product(&self, scalars: &mut Scalars, other: &Self) -> Outcome<Self> {
        if self.is_scalar() || other.is_scalar() {
            return self.zip(scalars, other, "multiply", Scalars::mul);
        }
        if self.columns != other.rows {
            let help = match self.shape() == other.shape() {
                true if self.is_vector() => {
                    "write `dot(a, b)` for the inner product, or `a .* b` entry by entry"
                }
                true => "write `a .* b` to multiply entry by entry, or transpose one side with `'`",
                false if self.columns == other.columns => "transpose the right side with `'`",
                false if self.rows == other.rows => "transpose the left side with `'`",
                false => "the left side needs as many columns as the right side has rows",
            };
            return Err(Fault::with_help(format!("cannot multiply {self} by {other}"), Some(help)));
        }
        Self::build(scalars, (self.rows, other.columns), |scalars, i, j| {
            scalars.dot((0..self.columns).map(|k| (self.at(i, k), other.at(k, j))))
        })
    }

    pub(super) fn quotient(&self, scalars: &mut Scalars, divisor: &Self) -> Outcome<Self> {
        if !divisor.is_scalar() {
            let help = "the divisor must be a scalar; for a square matrix, multiply by `inv(M)`";
            return Err(Fault::with_help(format!("cannot divide {self} by {divisor}"), Some(help)));
        }
        let inverse = scalars.inv(divisor.entries[0])?;
        self.product(scalars, &inverse.into())
    }

    pub(super) fn power(&self, scalars: &mut Scalars, exponent: u64) -> Outcome<Self> {
        let mut power = Self::identity(scalars, self.rows)?.inherit(scalars, self)?;
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = power.product(scalars, &power)?;
            if exponent >> bit & 1 == 1 {
                power = power.product(scalars, self)?;
            }
        }
        Ok(power)
    }

    /// Puts `block` below this matrix. A block without entries adds nothing, whatever its shape.
    pub(super) fn stack(&mut self, block: Self) -> Outcome<()> {
        if self.entries.is_empty() {
            *self = block;
        } else if !block.entries.is_empty() {
            if self.columns != block.columns {
                let help = "stacked blocks need the same number of columns";
                return Err(Fault::with_help(format!("cannot stack {block} below {self}"), Some(help)));
            }
            check_shape(self.rows + block.rows, self.columns)?;
            self.rows += block.rows;
            self.entries.extend(block.entries);
        }
        Ok(())
    }
}

/// Blocks side by side, kept by columns so that adding one costs only its own size.
pub(super) struct BlockRow(Matrix);

impl BlockRow {
    pub(super) fn new() -> Self {
        Self(Matrix::EMPTY)
    }

    pub(super) fn push(&mut self, scalars: &mut Scalars, block: &Matrix) -> Outcome<()> {
        if !self.0.entries.is_empty() && !block.entries.is_empty() {
            if self.0.columns != block.rows {
                let left = self.finish(scalars)?;
                let help = "blocks side by side need the same number of rows; `;` stacks them instead";
                return Err(Fault::with_help(format!("cannot put {block} beside {left}"), Some(help)));
            }
            check_shape(block.rows, self.0.rows + block.columns)?;
        }
        self.0.stack(block.transpose(scalars)?)
    }

    pub(super) fn finish(&self, scalars: &mut Scalars) -> Outcome<Matrix> {
        self.0.transpose(scalars)
    }
}
