//! The ways to solve an instance. Each checks its own answer, and `policy` says in which order they are tried.

mod derivatives;
mod enclosing;
mod ends;
mod entry;
mod fast;
mod following;
mod memory;
mod policy;
mod run;
mod solutions;
mod tracking;

pub use derivatives::jacobian;
pub use entry::{
    solve, solve_batch, solve_by_template, solve_by_tracking, solve_by_tracking_portably, solve_extended,
    solve_portably,
};
pub use following::follow;
pub use memory::Route;
pub use solutions::Solutions;

use super::{homotopy, linalg, model, refine, roots, scalar, template, tolerances};
