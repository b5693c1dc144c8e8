//! A generator of polynomial solvers.

mod error;
mod graph;
mod instances;
mod language;
mod limits;
mod names;
mod problem;
#[cfg(test)]
mod testing;
mod text;

pub use error::{Error, Result};
pub use problem::Problem;
