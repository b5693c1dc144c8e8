//! Rust: a solver as one module, and a crate of such modules.

mod api;
#[cfg(feature = "cli")]
pub(super) mod library;
mod literals;
mod module;
mod programs;
mod statements;
mod tables;

pub(crate) use module::module;
