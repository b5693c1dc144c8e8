//! The numeric kernels of a generated solver. They allocate nothing, and every loop has a bound.
//!
//! A [`Plan`] describes a problem as tables. [`solve()`] takes an instance through routes that each check their own
//! answer: the characteristic polynomial, the same with pivoting and error bounds, extended precision, and nearby instances.

mod careful;
mod characteristic;
mod combine;
mod eliminate;
mod enclose;
mod fast;
mod follow;
mod found;
mod hessenberg;
mod isa;
mod isolate;
mod memory;
mod model;
mod multiple;
mod newton;
mod pack;
mod pivoted;
mod pivoting;
mod plan;
mod polish;
mod program;
mod quad;
mod real;
mod refine;
mod rescue;
mod single;
mod small;
mod solve;
mod sweep;
mod wide;

pub use eliminate::Elimination;
pub use isa::InstructionSet;
pub use isolate::Interval;
pub use memory::{Memory, Route, Sizes, Stack, Workspace};
pub use model::{Input, Model, Output, Setup, Solver, Verdict};
pub use pivoting::{Pivoting, Ratio};
pub use plan::{Phase, Plan, Symmetry};
pub use program::{Opcode, Operation, Program};
pub use real::{Instances, Known, MAX_LANES, Real};
pub use single::Plain;
pub use solve::{solve, solve_batch, solve_extended, solve_portably};
