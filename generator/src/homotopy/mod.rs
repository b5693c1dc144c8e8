//! The second back end: a parameter homotopy, and the solutions of a generic instance that its paths start from.

mod derive;
mod family;
mod lowered;
mod monodromy;
mod recipe;
mod square;
mod stand_ins;
mod symmetry;
mod trace;
mod values;

pub(crate) use derive::{Count, Failure, derive, is_complete};
pub(crate) use lowered::Lowered;
pub(crate) use recipe::{Homotopy, Number, Recipe};
