//! How much scratch memory each route needs.

use super::model::{Plan, Sizes};
use super::refine::witness;
use super::scalar::MAX_LANES;
use super::template::pivoted::with_largest_plan;
use super::{enclosing, fast};

/// The lanes of the vectors that a single instance is solved with.
pub(super) const LANES: usize = 4;

/// The routes through a template, as far as they differ in the memory that they need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The fast route of a compiled solver, on one instance.
    Single,
    /// The same with one instance per lane.
    Batch,
    /// Enclosed eigenvalues in any basis, or the fast route from the tables alone.
    Pivoted,
    /// The first route in double-double arithmetic.
    Extended,
    /// What any of them takes beside that, to check an instance that has no real solution.
    Witness,
}

impl Route {
    /// The memory that it needs for a plan.
    pub fn sizes(self, plan: &Plan) -> Sizes {
        let in_any_basis = |sizes: fn(&Plan) -> Sizes| sizes(plan).max(with_largest_plan(plan, sizes));
        match self {
            Self::Single => fast::sizes(plan, 1, LANES, true),
            Self::Batch => fast::sizes(plan, MAX_LANES, MAX_LANES, true),
            Self::Pivoted => in_any_basis(|plan| enclosing::sizes(plan, LANES)),
            Self::Extended if plan.has_high_degree() => Self::Pivoted.sizes(plan),
            Self::Extended => in_any_basis(|plan| fast::sizes(plan, 1, LANES, false)),
            Self::Witness => in_any_basis(witness::sizes),
        }
    }

    /// The same in bytes, at most.
    pub fn bytes(self, plan: &Plan) -> usize {
        let (value, vector) = match self {
            Self::Single | Self::Pivoted => (1, LANES),
            Self::Extended => (2, 2 * LANES),
            Self::Witness => (0, 2),
            Self::Batch => (MAX_LANES, MAX_LANES),
        };
        self.sizes(plan).bytes(value, vector)
    }
}
