//! The ways to solve an instance. Each checks its own answer, and `policy` says in which order they are tried.

mod enclosing;
mod fast;
mod memory;
mod policy;
mod rescue;

pub use memory::Route;
pub use policy::{solve, solve_batch, solve_extended, solve_portably};

use super::{linalg, model, refine, roots, scalar, template, tolerances};
