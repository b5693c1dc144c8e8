//! The numeric kernels of a generated solver. They allocate nothing, and every loop has a bound.
//!
//! Each layer uses only those before it, and names them at the top of its `mod.rs`:
//!
//! | layer | holds |
//! | --- | --- |
//! | `tolerances` | every threshold, with its reason |
//! | `scalar` | number types: `f64`, SIMD lanes, double-double, complex |
//! | `linalg` | LU, the template's sparse elimination, Hessenberg reduction |
//! | `roots` | characteristic polynomials, root isolation, real eigenvalues |
//! | `model` | a problem as tables and programs, and scratch memory |
//! | `template` | from parameters to the action matrix |
//! | `refine` | from eigenvalues to checked solutions |
//! | `routes` | the ways to solve an instance, and the order in which they are tried |

mod linalg;
mod model;
mod refine;
mod roots;
mod routes;
mod scalar;
mod template;
mod tolerances;

pub use linalg::column_pivoting::{Pivoting, Ratio};
pub use linalg::elimination::Elimination;
pub use model::{
    Input, Memory, Model, Opcode, Operation, Output, Phase, Plan, Program, Setup, Sizes, Solver, Stack,
    Symmetry, Verdict, Workspace,
};
pub use roots::isolate::Interval;
pub use routes::{Route, solve, solve_batch, solve_extended, solve_portably};
pub use scalar::{Complex, InstructionSet, LaneLayout, MAX_LANES, Number, Plain, Real, ValueSource};
