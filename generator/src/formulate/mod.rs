//! From a problem to polynomial systems: its solution count, and the formulations that the search tries.

mod circles;
mod conditions;
mod coordinates;
mod count;
mod critical;
mod degree_falls;
mod diagnosis;
mod echelon;
mod exchange;
mod expand;
mod family;
mod flat_branches;
mod formulation;
mod half_angles;
mod ideal;
mod multiple;
mod polynomial;
mod projection;
mod recipe;
mod relations;
mod steps;
mod substitute;
mod symbolic;
mod symmetry;
mod variants;

pub(crate) use conditions::Conditions;
pub(crate) use count::{Counted, with_strict_inequalities};
pub(crate) use family::Family;
pub(crate) use flat_branches::with_branch_checks;
pub(crate) use formulation::Formulation;
pub(crate) use polynomial::Polynomial;
pub(crate) use recipe::{Recipe, is_zero};
pub(crate) use symbolic::Symbolic;
pub(crate) use variants::Variant;
