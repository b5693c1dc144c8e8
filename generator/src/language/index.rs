//! Entries and blocks of a matrix.

use std::ops::Range;

use super::evaluate::Evaluator;
use super::matrix::Matrix;
use super::syntax::{Expr, Index};
use crate::error::{Error, Result, Span};
use crate::text::counted;

/// The direction in which an index counts.
#[derive(Clone, Copy)]
struct Axis<'m> {
    matrix: &'m Matrix,
    length: usize,
    noun: &'static str,
}

impl<'a> Evaluator<'a> {
    pub(super) fn select(&mut self, matrix: &Matrix, indices: &'a [Index], span: Span) -> Result<Matrix> {
        let axis = |length, noun| Axis { matrix, length, noun };
        let (rows, columns) = match indices {
            [row, column] => (
                self.along(axis(matrix.rows, "row"), row)?,
                self.along(axis(matrix.columns, "column"), column)?,
            ),
            [only] if matrix.columns == 1 => (self.along(axis(matrix.rows, "entry"), only)?, 0..1),
            [only] if matrix.rows == 1 => (0..1, self.along(axis(matrix.columns, "entry"), only)?),
            _ => return Err(self.wrong_count(matrix, indices.len(), span)),
        };
        self.apply(span, |scalars| {
            Matrix::build(scalars, (rows.len(), columns.len()), |_, i, j| {
                Ok(matrix.at(rows.start + i, columns.start + j))
            })
        })
    }

    fn wrong_count(&self, matrix: &Matrix, count: usize, span: Span) -> Error {
        let message = match count {
            1 => format!("one index needs a row or a column, but this is {matrix}"),
            _ => format!("a matrix takes two indices, not {count}"),
        };
        Error::at(self.source, span, message)
            .help("write `M[i,j]` for an entry, `M[i,:]` for a row and `M[:,j]` for a column")
    }

    fn along(&mut self, axis: Axis, index: &'a Index) -> Result<Range<usize>> {
        match index {
            Index::At(at) => self.bound(axis, at, false).map(|at| at..at + 1),
            Index::Range(start, end) => {
                let first = start.as_ref().map_or(Ok(0), |start| self.bound(axis, start, true))?;
                let last = end.as_ref().map_or(Ok(axis.length), |end| self.bound(axis, end, true))?;
                match (start, end) {
                    (Some(start), Some(end)) if last < first => {
                        Err(self.backwards(first..last, start.span.to(end.span)))
                    }
                    _ => Ok(first..last),
                }
            }
        }
    }

    fn backwards(&self, range: Range<usize>, span: Span) -> Error {
        Error::at(self.source, span, format!("the range {range:?} runs backwards"))
    }

    fn bound(&mut self, axis: Axis, expr: &'a Expr, in_range: bool) -> Result<usize> {
        let index = self.integer(expr, "an index")?;
        let valid = usize::try_from(index).ok().filter(|&index| index < axis.length + usize::from(in_range));
        valid.ok_or_else(|| self.out_of_range(axis, index, in_range, expr.span))
    }

    fn out_of_range(
        &self,
        Axis { matrix, length, noun }: Axis,
        index: i64,
        in_range: bool,
        span: Span,
    ) -> Error {
        let from_end = length as i64 + index;
        let help = match length.checked_sub(1) {
            Some(_) if index < 0 && from_end >= 0 => {
                format!("indices do not count from the end: write {from_end}")
            }
            Some(_) if in_range => {
                format!("ranges start at 0 and leave out their end, so the whole is `0..{length}`")
            }
            Some(last) => format!("indices start at 0, so the last {noun} is {last}"),
            None => "it is empty".to_owned(),
        };
        let message = format!("index {index} is out of range: {matrix} has {}", counted(length, noun));
        Error::at(self.source, span, message).help(help)
    }
}
