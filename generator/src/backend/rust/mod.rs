//! Rust: a solver as one module, and a crate of such modules.

mod api;
mod homotopy;
mod jacobian;
#[cfg(feature = "cli")]
pub(super) mod library;
mod literals;
mod module;
mod programs;
mod records;
mod statements;
mod tables;

#[cfg(feature = "cli")]
pub(super) use module::method;
pub(crate) use module::module;
