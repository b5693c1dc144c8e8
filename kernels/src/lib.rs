//! The numeric kernels that `elimgen solve` and the solvers emitted by `elimgen` share.
//!
//! Only generated code calls this crate. Its items follow the generator and are no stable interface.
#![no_std]

mod runtime;

pub use runtime::*;

macro_rules! sources {
    ($($name:literal)*) => { &[$((concat!($name, ".rs"), include_str!(concat!("runtime/", $name, ".rs")))),*] };
}

/// The kernels as the files of a module, with `mod.rs` as its root, for crates that embed them.
pub const SOURCES: &[(&str, &str)] = sources!(
    "careful" "characteristic" "combine" "eliminate" "enclose" "fast" "follow" "found" "hessenberg" "isa"
    "isolate" "memory" "mod" "model" "multiple" "newton" "pack" "pivoted" "pivoting" "plan" "polish" "program" "quad"
    "real" "refine" "rescue" "single" "small" "solve" "sweep" "wide"
);
