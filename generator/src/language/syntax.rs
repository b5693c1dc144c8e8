//! The syntax tree. Runs of operators are lists, so a tree is only as deep as its brackets.

use num_rational::BigRational;

use crate::error::Span;
use crate::problem::Method;

#[derive(Debug)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub(super) kind: ExprKind,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum ExprKind {
    Number(Box<BigRational>),
    Name(String),
    Call(Box<Name>, Vec<Expr>),
    Negate(Box<Expr>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Power(Box<Expr>, Box<Expr>),
    Suffixed(Box<Expr>, Vec<(Suffix, Span)>),
    /// Rows of blocks.
    Blocks(Vec<Vec<Expr>>),
    Comprehension(Box<Expr>, Vec<Loop>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Entrywise,
    Divide,
    Remainder,
}

#[derive(Debug)]
pub(super) enum Suffix {
    Transpose,
    Index(Vec<Index>),
}

#[derive(Debug)]
pub(super) enum Index {
    At(Expr),
    /// A missing bound is the matrix's own, so `:` has neither.
    Range(Option<Expr>, Option<Expr>),
}

/// `for variable in start..end`.
#[derive(Debug)]
pub(super) struct Loop {
    pub(super) variable: Name,
    pub(super) start: Expr,
    pub(super) end: Expr,
}

/// A name with no, one or two sizes.
#[derive(Debug)]
pub(super) struct Declaration {
    pub(super) kind: Option<Manifold>,
    pub(super) name: Name,
    pub(super) sizes: Vec<Expr>,
}

/// The set that a declared value lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manifold {
    Unit,
    Rotation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Unequal,
}

/// `require first < a <= b`, and so on.
#[derive(Debug)]
pub(super) struct Inequalities {
    pub(super) first: Expr,
    pub(super) rest: Vec<(Comparison, Expr)>,
    pub(super) loops: Vec<Loop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Param,
    Unknown,
    Random,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equation,
    Derived,
    Nonzero,
}

#[derive(Debug)]
pub(super) struct Condition {
    pub(super) relation: Relation,
    pub(super) left: Expr,
    pub(super) right: Option<Expr>,
    pub(super) loops: Vec<Loop>,
}

#[derive(Debug)]
pub(super) struct Function {
    pub(super) name: Name,
    pub(super) arguments: Vec<Name>,
    pub(super) body: Expr,
}

#[derive(Debug)]
pub(super) struct Statement {
    pub(super) kind: StatementKind,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum StatementKind {
    Declare(Role, Vec<Declaration>),
    Let(Name, Expr),
    Function(Function),
    Condition(Condition),
    Require(Inequalities),
    Minimize(Expr),
    Sample(Name, Expr),
    Output(Name, Expr),
    Expect(Expr),
    Method(Method),
}
