//! The header that the solvers share, joined from the parts in `runtime/`.

use crate::backend::package::NOTICE;
use crate::text;

pub(crate) const SHARED_HEADER: &str = "elimgen-runtime.hpp";

/// Each uses only those before it.
const PARTS: [&str; 12] = [
    include_str!("runtime/numbers.hpp"),
    include_str!("runtime/program.hpp"),
    include_str!("runtime/answer.hpp"),
    include_str!("runtime/linear.hpp"),
    include_str!("runtime/action.hpp"),
    include_str!("runtime/eigenvalues.hpp"),
    include_str!("runtime/newton.hpp"),
    include_str!("runtime/witness.hpp"),
    include_str!("runtime/tracker.hpp"),
    include_str!("runtime/descent.hpp"),
    include_str!("runtime/homotopy.hpp"),
    include_str!("runtime/routes.hpp"),
];

/// The header, and the number by which a solver knows that it has the one it was written for.
pub(super) fn text() -> (String, String) {
    let is_glue = |line: &&str| line.is_empty() || *line == "#pragma once" || line.starts_with("#include \"");
    let parts =
        PARTS.map(|part| part.lines().skip_while(is_glue).collect::<Vec<_>>().join("\n")).join("\n\n");
    let version = format!("0x{}", &text::digest(parts.bytes())[..8]);
    let header = format!(
        "// {NOTICE}\n//\n// The numeric code that the solvers share. SPDX-License-Identifier: MIT OR Apache-2.0\n\n\
         #ifndef ELIMGEN_RUNTIME\n#define ELIMGEN_RUNTIME {version}\n\n{parts}\n\n#endif\n"
    );
    (header, version)
}
