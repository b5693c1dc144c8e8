//! The numeric kernels of a generated solver. They allocate nothing, and every loop has a bound.
//!
//! The layers are `tolerances`, `scalar`, `linalg`, `roots`, `model`, `template`, `refine`, `homotopy` and `routes`. Each
//! uses only those before it, and says in its `mod.rs` what it holds.

mod homotopy;
pub(crate) mod linalg;
mod model;
mod refine;
pub(crate) mod roots;
mod routes;
pub(crate) mod scalar;
mod template;
mod tolerances;

pub use homotopy::descent::{STARTS, descend_portably};
pub use homotopy::parameter::Segment;
pub use homotopy::passes::{Effort, track_once, track_portably};
pub use homotopy::path::{Homotopy, Paths, is_near};
pub use linalg::column_pivoting::{Pivoting, Ratio};
pub use linalg::elimination::Elimination;
pub use model::{
    Continuation, Family, Form, Input, Memory, Model, Opcode, Operation, Output, Path, Phase, Plan, Program,
    Reason, Scaling, Setup, Shape, Sizes, Solver, Stack, Status, Symmetry, Tracked, Tracker, Verdict,
    Workspace,
};
pub use roots::isolate::Interval;
pub use routes::{
    Route, Solutions, follow, jacobian, solve, solve_batch, solve_by_template, solve_by_tracking,
    solve_by_tracking_portably, solve_extended, solve_portably,
};
pub use scalar::{
    Complex, Extended, InstructionSet, LaneLayout, MAX_LANES, Number, Plain, Real, ValueSource,
};
