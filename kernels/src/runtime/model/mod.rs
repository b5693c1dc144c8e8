//! A problem as the kernels see it: tables, straight-line programs, and scratch memory.

mod io;
mod plan;
mod program;
mod solver;
mod workspace;

pub use io::{Input, Output, Verdict};
pub use plan::{Phase, Plan, Symmetry};
pub use program::{Opcode, Operation, Program};
pub(crate) use solver::Reduction;
pub use solver::{Model, Setup, Solver};
pub use workspace::{Memory, Sizes, Stack, Workspace};
pub(crate) use workspace::{split, total};

use super::{linalg, roots, scalar};
