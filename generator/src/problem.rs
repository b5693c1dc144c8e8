//! A problem after parsing: every matrix flattened into scalars of one [`Graph`].

use crate::error::{Source, Span};
use crate::graph::{Graph, NodeId};

/// The shape of a parameter, unknown or output, which decides its Rust and JSON form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Scalar,
    Vector(usize),
    Matrix(usize, usize),
}

impl Shape {
    /// Rows and columns.
    pub(crate) fn dimensions(self) -> (usize, usize) {
        match self {
            Self::Scalar => (1, 1),
            Self::Vector(length) => (length, 1),
            Self::Matrix(rows, columns) => (rows, columns),
        }
    }

    pub(crate) fn len(self) -> usize {
        let (rows, columns) = self.dimensions();
        rows * columns
    }
}

/// A named value with its entries by rows.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) shape: Shape,
    pub(crate) entries: Vec<NodeId>,
    pub(crate) span: Span,
}

impl Field {
    /// As a file would write them.
    pub(crate) fn entry_names(&self) -> Vec<String> {
        let name = |index: usize| match self.shape {
            Shape::Scalar => self.name.clone(),
            Shape::Vector(_) => format!("{}[{index}]", self.name),
            Shape::Matrix(_, columns) => format!("{}[{},{}]", self.name, index / columns, index % columns),
        };
        (0..self.shape.len()).map(name).collect()
    }
}

/// One scalar, with the statement that it came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Located {
    pub(crate) node: NodeId,
    pub(crate) span: Span,
}

/// What tells the stated solutions from the others of a problem's algebraic form.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    /// Square roots, which must be the principal ones.
    pub(crate) roots: Vec<NodeId>,
    /// The unknowns, with each quaternion given the sign that has results.
    pub(crate) representative: Vec<NodeId>,
}

/// How a problem's solutions are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// As the eigenvalues of an action matrix, from an elimination template.
    Template,
    /// By following the solutions of a stored instance.
    Homotopy,
}

/// A family of polynomial systems, read from the text of an `.eqs` file.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) source: Source,
    /// The comment that opens the file, which documents the emitted module.
    pub(crate) description: String,
    /// Of the tokens alone, so that comments and spacing do not make a template stale.
    pub(crate) fingerprint: String,
    pub(crate) graph: Graph,
    /// Their entries, in order, are `Node::Param(0..)`.
    pub(crate) params: Vec<Field>,
    /// Functions of the parameters that must be positive. One is negative where a given rotation or unit vector is none,
    /// and zero where the instance is degenerate.
    pub(crate) preconditions: Vec<NodeId>,
    /// Each entry of a given rotation, with the same entry of the nearest true one, which stands for it everywhere.
    pub(crate) rounded: Vec<(NodeId, NodeId)>,
    /// Those that the equations are rational in: an angle has a cosine and a sine here, a rotation a quaternion, and a
    /// square root an unknown of its own. Their entries, in order, are `Node::Unknown(0..)`.
    pub(crate) unknowns: Vec<Field>,
    /// The file's own unknowns, as functions of those.
    pub(crate) declared: Vec<Field>,
    /// None if they are the same.
    pub(crate) form: Option<Form>,
    /// The `unknowns`, with the graph's unknowns standing for the numbers of the `results`. None if an output hides one.
    pub(crate) inverse: Option<Vec<NodeId>>,
    /// How many solutions of the equations stand for one of the problem, as a quaternion and its negative do.
    pub(crate) cover: usize,
    pub(crate) random_count: usize,
    /// How each scalar parameter is drawn: its own `Param` node if freely, else an expression in
    /// `Random` nodes and freely drawn parameters alone.
    pub(crate) samples: Vec<NodeId>,
    pub(crate) equations: Vec<Located>,
    pub(crate) derived: Vec<Located>,
    /// The written `nonzero` entries, and every divisor in an equation or cost that holds an unknown.
    pub(crate) nonzero: Vec<Located>,
    /// What strict inequalities keep from zero. These join `nonzero` only to leave finitely many solutions.
    pub(crate) strict: Vec<Located>,
    pub(crate) cost: Option<Located>,
    /// What a solution holds: the unknowns (or the outputs of the same name), the other outputs, and
    /// last `cost` for `minimize`. The first entry is not a number where a `require` line fails.
    pub(crate) results: Vec<Field>,
    pub(crate) expect: Option<(usize, Span)>,
    /// The `method` line, which overrides the generator's choice.
    pub(crate) method: Option<(Method, Span)>,
}

impl Problem {
    /// The problem's name: the stem of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn param_count(&self) -> usize {
        self.samples.len()
    }

    pub(crate) fn result_count(&self) -> usize {
        self.results.iter().map(|field| field.shape.len()).sum()
    }

    pub(crate) fn unknown_count(&self) -> usize {
        self.unknowns.iter().map(|field| field.shape.len()).sum()
    }
}
