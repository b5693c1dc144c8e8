//! A generator of polynomial solvers.

mod algebra;
mod details;
mod emit;
mod error;
mod formulate;
mod graph;
mod instances;
mod language;
mod layout;
mod limits;
mod lower;
mod names;
mod options;
mod problem;
mod search;
mod solver;
mod template;
#[cfg(test)]
mod testing;
mod text;

pub use error::{Error, Result};
pub use options::Options;
pub use problem::Problem;
pub use solver::{Answer, Solver, Summary};
pub use template::Template;
