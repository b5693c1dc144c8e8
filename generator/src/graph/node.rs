//! The operations that a graph is made of.

/// A value in a graph. Operands always have smaller ids than their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(super) u32);

impl NodeId {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One operation. Leaves count scalars, with each matrix flattened by rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(u32),
    Pi,
    Param(u32),
    Unknown(u32),
    Random(u32),
    Add(NodeId, NodeId),
    Sub(NodeId, NodeId),
    Mul(NodeId, NodeId),
    Neg(NodeId),
    Inv(NodeId),
    Sqrt(NodeId),
    /// -1 below zero, otherwise 1.
    Sign(NodeId),
    Apply(Function, NodeId),
    /// The angle of the point `(x, y)`, given as `y` and then `x`.
    Atan2(NodeId, NodeId),
    /// An entry, counted by rows, of `A⁻¹ B` for a [`Nullspace`]'s matrix `[A | B]` with `A` square.
    Reduced {
        matrix: u32,
        entry: u32,
    },
    /// An entry, counted by rows, of the `columns x (columns - rows)` basis of a [`Nullspace`].
    Kernel {
        nullspace: u32,
        entry: u32,
    },
}

/// A function of one number that is not algebraic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Sin,
    Cos,
    Floor,
}

/// A wide matrix, by rows: the argument of a `nullspace` call, or one to reduce.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Nullspace {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) entries: Vec<NodeId>,
}

/// The kinds of leaf that a node depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Uses {
    pub(crate) params: bool,
    pub(crate) unknowns: bool,
    pub(crate) random: bool,
}
