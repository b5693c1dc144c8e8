//! A problem as its file states it, before it has an algebraic form.

use std::collections::HashMap;

use super::syntax::{Comparison, Manifold};
use crate::error::Span;
use crate::graph::NodeId;
use crate::problem::{Located, Problem};

pub(super) struct Stated {
    /// In the declared unknowns, of which its equations may take any function.
    pub(super) problem: Problem,
    /// For each of the problem's `unknowns`.
    pub(super) manifolds: Vec<Option<Manifold>>,
    pub(super) inequalities: Vec<Inequality>,
    /// The first call that took a sine or cosine of each node, or gave it as an angle.
    pub(super) calls: HashMap<NodeId, Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sense {
    Positive,
    NotNegative,
    NotZero,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Inequality {
    pub(super) value: Located,
    pub(super) sense: Sense,
}

impl Inequality {
    /// `excess` is the side that should be larger, less the other.
    pub(super) fn new(excess: Located, comparison: Comparison) -> Self {
        let sense = match comparison {
            Comparison::Less | Comparison::Greater => Sense::Positive,
            Comparison::AtMost | Comparison::AtLeast => Sense::NotNegative,
            Comparison::Unequal => Sense::NotZero,
        };
        Self { value: excess, sense }
    }
}

/// The equations, `derived` and `nonzero` entries and cost: all that must be rational in the end.
pub(super) fn conditions(problem: &mut Problem) -> impl Iterator<Item = &mut Located> {
    problem
        .equations
        .iter_mut()
        .chain(&mut problem.derived)
        .chain(&mut problem.nonzero)
        .chain(&mut problem.cost)
}
