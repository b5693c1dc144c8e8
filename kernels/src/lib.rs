//! The numeric kernels that `elimgen solve` and the solvers emitted by `elimgen` share.
//!
//! Only generated code calls this crate. Its items follow the generator and are no stable interface.
#![cfg_attr(not(test), no_std)]

mod runtime;
#[cfg(test)]
mod tests;

pub use runtime::*;

macro_rules! sources {
    ($($name:literal)*) => { &[$((concat!($name, ".rs"), include_str!(concat!("runtime/", $name, ".rs")))),*] };
}

/// The kernels as the files of a module, with `mod.rs` as its root, for crates that embed them.
pub const SOURCES: &[(&str, &str)] = sources!(
    "homotopy/corrector" "homotopy/descent" "homotopy/endgame" "homotopy/mod" "homotopy/parameter"
    "homotopy/passes" "homotopy/path" "homotopy/predictor" "homotopy/tracker" "linalg/column_pivoting"
    "linalg/elimination" "linalg/gram_schmidt" "linalg/hessenberg" "linalg/lu" "linalg/mod"
    "linalg/overdetermined" "linalg/rows" "mod" "model/continuation" "model/io" "model/jet" "model/mod"
    "model/plan" "model/program" "model/solver" "model/workspace" "refine/backward_error" "refine/found"
    "refine/mod" "refine/polish" "refine/witness" "roots/bernstein" "roots/characteristic" "roots/enclose" "roots/halley"
    "roots/isolate" "roots/laguerre" "roots/mod" "roots/scaling" "routes/derivatives" "routes/enclosing"
    "routes/ends" "routes/entry" "routes/fast" "routes/following" "routes/memory" "routes/mod" "routes/policy"
    "routes/run" "routes/solutions" "routes/tracking" "scalar/complex" "scalar/dispatch"
    "scalar/double_double" "scalar/isa" "scalar/layout" "scalar/mod" "scalar/portable" "scalar/real"
    "scalar/simd" "scalar/single" "template/action" "template/instance" "template/mod" "template/pivoted"
    "tolerances"
);
