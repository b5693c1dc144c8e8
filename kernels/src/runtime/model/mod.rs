//! A problem as the kernels see it: tables, straight-line programs, and scratch memory.

mod continuation;
mod io;
pub(crate) mod jet;
mod plan;
mod program;
mod solver;
mod workspace;

pub use continuation::{Continuation, Family, Form, Path, Scaling, Shape, Status};
pub use io::{Input, Output, Reason, Verdict};
pub use plan::{Phase, Plan, Symmetry};
pub use program::{Opcode, Operation, Program};
pub(crate) use solver::Reduction;
pub use solver::{Model, Setup, Solver, Tracked, Tracker};
pub use workspace::{Memory, Sizes, Stack, Workspace};
pub(crate) use workspace::{split, total};

use super::{linalg, roots, scalar};
