//! The functions that every problem may call.

use super::matrix::{self, Matrix};
use super::scalars::{Fault, Outcome, Scalar, Scalars};
use super::{determinant, elementary, manifolds};
use crate::error::Span;
use crate::graph::{Node, Nullspace};

pub(super) struct Builtin {
    pub(super) name: &'static str,
    pub(super) arguments: &'static [&'static str],
    /// Gets as many values as there are `arguments`, and the span of the call.
    pub(super) apply: fn(&mut Scalars, &[Matrix], Span) -> Outcome<Matrix>,
}

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin { name: "eye", arguments: &["n"], apply: |s, a, _| Matrix::identity(s, size(s, &a[0])?) },
    Builtin { name: "zeros", arguments: &["rows", "columns"], apply: |s, a, _| zeros(s, &a[0], &a[1]) },
    Builtin { name: "diag", arguments: &["v"], apply: |s, a, _| diag(s, &a[0]) },
    Builtin { name: "det", arguments: &["M"], apply: |s, a, _| determinant::determinant(s, &a[0]) },
    Builtin { name: "trace", arguments: &["M"], apply: |s, a, _| trace(s, &a[0]) },
    Builtin { name: "adj", arguments: &["M"], apply: |s, a, _| determinant::adjugate(s, &a[0]) },
    Builtin { name: "inv", arguments: &["M"], apply: |s, a, _| determinant::inverse(s, &a[0]) },
    Builtin {
        name: "minors",
        arguments: &["M", "k"],
        apply: |s, a, _| determinant::minors(s, &a[0], size(s, &a[1])?),
    },
    Builtin { name: "dot", arguments: &["a", "b"], apply: |s, a, _| dot(s, &a[0], &a[1]) },
    Builtin { name: "cross", arguments: &["a", "b"], apply: |s, a, _| cross(s, &a[0], &a[1]) },
    Builtin { name: "skew", arguments: &["a"], apply: |s, a, _| skew(s, vector(&a[0], "skew")?) },
    Builtin { name: "sum", arguments: &["M"], apply: |s, a, _| sum(s, a[0].entries.iter().copied()) },
    Builtin { name: "sumsq", arguments: &["M"], apply: |s, a, _| inner(s, &a[0], &a[0]) },
    Builtin { name: "kron", arguments: &["A", "B"], apply: |s, a, _| kron(s, &a[0], &a[1]) },
    Builtin {
        name: "reshape",
        arguments: &["M", "rows", "columns"],
        apply: |s, a, _| reshape(s, &a[0], &a[1], &a[2]),
    },
    Builtin { name: "diff", arguments: &["e", "x"], apply: |s, a, _| diff(s, &a[0], &a[1]) },
    Builtin { name: "quat", arguments: &["q"], apply: |s, a, _| quat(s, &a[0]) },
    Builtin { name: "nullspace", arguments: &["A"], apply: |s, a, _| nullspace(s, &a[0]) },
    Builtin { name: "sqrt", arguments: &["s"], apply: |s, a, _| a[0].map(s, Scalars::sqrt) },
    Builtin { name: "abs", arguments: &["e"], apply: |s, a, _| a[0].map(s, elementary::abs) },
    Builtin { name: "norm", arguments: &["v"], apply: |s, a, _| elementary::norm(s, &a[0]) },
    Builtin {
        name: "sin",
        arguments: &["angle"],
        apply: |s, a, at| a[0].map(s, |s, e| elementary::sin(s, e, at)),
    },
    Builtin {
        name: "cos",
        arguments: &["angle"],
        apply: |s, a, at| a[0].map(s, |s, e| elementary::cos(s, e, at)),
    },
    Builtin {
        name: "tan",
        arguments: &["angle"],
        apply: |s, a, at| a[0].map(s, |s, e| elementary::tan(s, e, at)),
    },
    Builtin {
        name: "asin",
        arguments: &["s"],
        apply: |s, a, at| a[0].map(s, |s, e| elementary::asin(s, e, at)),
    },
    Builtin {
        name: "acos",
        arguments: &["c"],
        apply: |s, a, at| a[0].map(s, |s, e| elementary::acos(s, e, at)),
    },
    Builtin {
        name: "atan",
        arguments: &["t"],
        apply: |s, a, at| a[0].map(s, |s, e| elementary::atan2(s, e, Scalar::ONE, at)),
    },
    Builtin {
        name: "atan2",
        arguments: &["y", "x"],
        apply: |s, a, at| a[0].zip(s, &a[1], "take `atan2` of", |s, y, x| elementary::atan2(s, y, x, at)),
    },
];

pub(super) fn is_pi(name: &str) -> bool {
    matches!(name, "pi" | "π")
}

pub(super) fn find(name: &str) -> Option<&'static Builtin> {
    BUILTINS.iter().find(|builtin| builtin.name == name)
}

fn size(scalars: &Scalars, value: &Matrix) -> Outcome<usize> {
    let size = value.integer(scalars, "a size")?;
    usize::try_from(size).map_err(|_| Fault::new(format!("a size cannot be negative, but this is {size}")))
}

fn vector<const N: usize>(value: &Matrix, function: &str) -> Outcome<[Scalar; N]> {
    let entries = value.entries[..].try_into().ok().filter(|_| value.is_vector());
    entries
        .ok_or_else(|| Fault::new(format!("`{function}` needs a vector of {N} entries, but this is {value}")))
}

fn zeros(scalars: &mut Scalars, rows: &Matrix, columns: &Matrix) -> Outcome<Matrix> {
    Matrix::build(scalars, (size(scalars, rows)?, size(scalars, columns)?), |_, _, _| Ok(Scalar::ZERO))
}

fn diag(scalars: &mut Scalars, diagonal: &Matrix) -> Outcome<Matrix> {
    if !diagonal.is_vector() {
        let help = "for the diagonal of a matrix, write `[M[i,i] for i in 0..n]`";
        return Err(Fault::with_help(format!("`diag` needs a vector, but this is {diagonal}"), Some(help)));
    }
    let size = diagonal.entries.len();
    Matrix::build(scalars, (size, size), |_, i, j| {
        Ok(if i == j { diagonal.entries[i] } else { Scalar::ZERO })
    })
}

fn sum(scalars: &mut Scalars, mut terms: impl Iterator<Item = Scalar>) -> Outcome<Matrix> {
    terms.try_fold(Scalar::ZERO, |total, term| scalars.add(total, term)).map(Matrix::from)
}

fn trace(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Matrix> {
    sum(scalars, (0..matrix.square("`trace`")?).map(|i| matrix.at(i, i)))
}

fn inner(scalars: &mut Scalars, a: &Matrix, b: &Matrix) -> Outcome<Matrix> {
    scalars.dot(a.entries.iter().copied().zip(b.entries.iter().copied())).map(Matrix::from)
}

fn dot(scalars: &mut Scalars, a: &Matrix, b: &Matrix) -> Outcome<Matrix> {
    if !a.is_vector() || !b.is_vector() || a.entries.len() != b.entries.len() {
        let help = (!a.is_vector() || !b.is_vector()).then_some("write a matrix product as `A * B`");
        return Err(Fault::with_help(
            format!("`dot` needs two vectors of one length, not {a} and {b}"),
            help,
        ));
    }
    inner(scalars, a, b)
}

fn cross(scalars: &mut Scalars, a: &Matrix, b: &Matrix) -> Outcome<Matrix> {
    if a.entries.len() != 3 || b.entries.len() != 3 {
        return Err(Fault::new(format!("`cross` needs two vectors of 3 entries, not {a} and {b}")));
    }
    Matrix::build(scalars, (3, 1), |scalars, i, _| {
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        let (plus, minus) =
            (scalars.mul(a.entries[j], b.entries[k])?, scalars.mul(a.entries[k], b.entries[j])?);
        scalars.sub(plus, minus)
    })
}

fn skew(scalars: &mut Scalars, axis: [Scalar; 3]) -> Outcome<Matrix> {
    Matrix::build(scalars, (3, 3), |scalars, i, j| match (3 + j - i) % 3 {
        0 => Ok(Scalar::ZERO),
        1 => scalars.neg(axis[3 - i - j]),
        _ => Ok(axis[3 - i - j]),
    })
}

fn kron(scalars: &mut Scalars, a: &Matrix, b: &Matrix) -> Outcome<Matrix> {
    let shape = (a.rows.saturating_mul(b.rows), a.columns.saturating_mul(b.columns));
    Matrix::build(scalars, shape, |scalars, i, j| {
        scalars.mul(a.at(i / b.rows, j / b.columns), b.at(i % b.rows, j % b.columns))
    })
}

fn reshape(scalars: &mut Scalars, value: &Matrix, rows: &Matrix, columns: &Matrix) -> Outcome<Matrix> {
    let (rows, columns) = (size(scalars, rows)?, size(scalars, columns)?);
    if rows.checked_mul(columns) != Some(value.entries.len()) {
        return Err(Fault::new(format!("cannot reshape {value} to {rows}x{columns}")));
    }
    Matrix::build(scalars, (rows, columns), |_, i, j| Ok(value.entries[i * columns + j]))
}

fn diff(scalars: &mut Scalars, value: &Matrix, by: &Matrix) -> Outcome<Matrix> {
    if !(by.is_scalar() || by.is_vector() && value.is_vector()) {
        let help = "differentiate anything by one unknown, or a scalar or vector by a vector of unknowns";
        return Err(Fault::with_help(format!("cannot differentiate {value} by {by}"), Some(help)));
    }
    matrix::check_shape(value.entries.len(), by.entries.len())?;
    let roots = value.nodes();
    let mut slopes = Vec::new();
    for variable in &by.entries {
        let Node::Unknown(unknown) = scalars.graph.node(variable.node) else {
            return Err(Fault::new("`diff` differentiates only by unknowns"));
        };
        scalars.walk(&roots)?;
        let derivatives = scalars.graph.derivatives(&roots, unknown as usize);
        scalars.walk(&derivatives)?.into_iter().try_for_each(|node| scalars.check_size(node))?;
        slopes.push(derivatives);
    }
    let shape = match (by.is_scalar(), value.is_scalar()) {
        (true, _) => value.shape(),
        (false, true) => (slopes.len(), 1),
        (false, false) => (roots.len(), slopes.len()),
    };
    Matrix::build(scalars, shape, |_, i, j| {
        let index = i * shape.1 + j;
        let (entry, variable) = (index / slopes.len(), index % slopes.len());
        Ok(value.entries[entry].becomes(slopes[variable][entry]))
    })
}

fn quat(scalars: &mut Scalars, value: &Matrix) -> Outcome<Matrix> {
    let quaternion = vector(value, "quat")?.map(|entry| entry.node);
    let entries = manifolds::scaled_rotation(&mut scalars.graph, quaternion);
    scalars.charge(5 * entries.len())?;
    entries.iter().try_for_each(|&entry| scalars.check_size(entry))?;
    Matrix { rows: 3, columns: 3, entries: entries.map(Scalar::of).into() }.inherit(scalars, value)
}

fn nullspace(scalars: &mut Scalars, matrix: &Matrix) -> Outcome<Matrix> {
    let (rows, columns) = matrix.shape();
    if matrix.entries.iter().any(|entry| scalars.graph.uses(entry.node).unknowns) {
        let help = "to say that a matrix of unknowns loses rank, write `eq minors(M, k) = 0`";
        return Err(Fault::with_help("the argument of `nullspace` cannot hold an unknown", Some(help)));
    }
    if rows == 0 || rows >= columns {
        let message = format!("`nullspace` needs more columns than rows, but this is {matrix}");
        return Err(Fault::with_help(message, Some("give it independent rows only")));
    }
    matrix::check_shape(columns, columns - rows)?;
    // Each entry of the basis has the whole matrix for its operands.
    scalars.charge(matrix.entries.len().saturating_mul(columns * (columns - rows)) / 8)?;
    scalars.charge(scalars.graph.nullspaces().len())?;
    let basis = scalars.graph.kernel(Nullspace { rows, columns, entries: matrix.nodes() });
    let entries = basis.into_iter().map(Scalar::of).collect();
    Matrix { rows: columns, columns: columns - rows, entries }.inherit(scalars, matrix)
}
