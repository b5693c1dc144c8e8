//! From a problem to polynomial systems: its solution count, and the formulations that the search tries.

mod conditions;
mod coordinates;
mod count;
mod critical;
mod echelon;
mod exchange;
mod expand;
mod falls;
mod family;
mod multiple;
mod polynomial;
mod recipe;
mod substitute;
mod symbolic;
mod symmetry;
mod variants;

pub(crate) use conditions::Conditions;
pub(crate) use count::Counted;
pub(crate) use family::Family;
pub(crate) use polynomial::Polynomial;
pub(crate) use recipe::{Formulation, Recipe, is_zero};
pub(crate) use symbolic::Symbolic;
pub(crate) use variants::Variant;
