//! A generator of fast, allocation-free solvers for families of polynomial systems.
//!
//! Most programs need only [`compile`], from a build script. Such a build dependency should turn off the default
//! feature `cli`, which is the `elimgen` command.
//!
//! The stages are public too. A [`Problem`] is a parsed `.eqs` file, a [`Template`] is the result of searching for
//! a way to solve it, and a [`Solver`] solves instances without compiling anything:
//!
//! ```
//! use elimgen::{Options, Problem, Solver, Template};
//!
//! let problem = Problem::parse("halves", "params sum, product\nunknowns x, y\neq x + y = sum\neq x*y = product")?;
//! let template = Template::derive(&problem, &Options::default())?;
//! let answer = Solver::new(&problem, &template)?.solve(&[5.0, 6.0]);
//! assert_eq!(answer.solutions.len(), 2);
//! assert!(answer.solutions.iter().any(|xy| (xy[0] - 2.0).hypot(xy[1] - 3.0) < 1e-12));
//! # Ok::<(), elimgen::Error>(())
//! ```

// Shared modules hold a few items that only the command uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

mod algebra;
mod backend;
mod builder;
mod cancel;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod details;
mod elimination_template;
mod error;
mod files;
#[cfg(feature = "cli")]
mod folder;
mod formulate;
mod graph;
mod homotopy;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod host;
#[cfg(feature = "cli")]
mod import;
#[cfg(feature = "cli")]
mod instances;
mod language;
mod limits;
mod load;
mod lower;
mod measure;
mod names;
mod options;
mod pipeline;
mod print;
mod problem;
#[cfg(feature = "cli")]
mod report;
mod search;
mod solver;
mod store;
mod template;
#[cfg(test)]
mod testing;
mod text;

pub use builder::{Builder, compile};
pub use elimgen_kernels::Reason;
pub use error::{Error, Result};
pub use options::Options;
pub use problem::{Method, Problem};
pub use solver::{Answer, Solver, Summary};
pub use template::Template;
