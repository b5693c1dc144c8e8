//! The package's README, with the calls for its own first problem.

use super::{Binding, Member, NOTICE, Package, c, python};
use crate::names;

pub(super) fn text(package: &Package, bindings: &[Binding]) -> String {
    let rows: String = package.members.iter().map(row).collect();
    let mut text = format!(
        "# {}\n\n{NOTICE}\nBuilding needs Rust; elimgen itself is not needed. Matrices are stored by rows.\n\n\
         | problem | solutions | template | operations | stack bytes |\n| --- | --- | --- | --- | --- |\n{rows}",
        package.name
    );
    if let Some(first) = package.members.first() {
        text += &in_rust(package, first);
        if bindings.contains(&Binding::C) {
            text += &in_c(package, first);
        }
        if bindings.contains(&Binding::Python) {
            text += &in_python(package, first);
        }
    }
    text + "\nThe numeric kernels in `src` are a copy of elimgen's, under the MIT OR Apache-2.0 licence.\n"
}

fn row(member: &Member) -> String {
    let summary = member.solver.summary();
    format!(
        "| `{}` | {} | {} x {} | {} | {} |\n",
        member.rust,
        summary.solutions,
        summary.rows,
        summary.columns,
        summary.operations,
        summary.stack_bytes
    )
}

fn in_rust(package: &Package, member: &Member) -> String {
    let (name, root, module) =
        (package.name, names::rust_module(&package.stem), names::rust_ident(&member.rust));
    let params: Vec<String> =
        names::rust_fields(&member.problem.params).iter().map(ToString::to_string).collect();
    let (params, result) = (params.join(", "), &names::rust_fields(&member.problem.results)[0]);
    format!(
        r#"
## Rust

Add `{name} = {{ path = "path/to/this/folder" }}` to your dependencies, and build with `--release`.
`cargo doc --open` describes each problem.

```rust
use {root}::{module}::{{Params, solve}};

for solution in solve(&Params {{ {params} }}).iter() {{
    println!("{{:?}}", solution.{result});
}}
```
"#
    )
}

fn in_c(package: &Package, member: &Member) -> String {
    let (stem, prefix, header) = (&package.stem, &member.prefix, c::header_name(package));
    format!(
        r#"
## C and C++

```cmake
add_subdirectory(path/to/this/folder {stem})
target_link_libraries(my_program PRIVATE {stem}::{stem})
```

```c
#include <{header}>

{prefix}_params params = {{ /* ... */ }};
{prefix}_solutions found;
{prefix}_solve(&params, &found);  /* found.items[0] to found.items[found.count - 1] */
```

Without CMake, `cargo build --release` in `ffi` makes the library `{stem}_c` in `ffi/target/release`, both static
and shared. The header is in `include`.
"#
    )
}

fn in_python(package: &Package, member: &Member) -> String {
    let (root, module) = (names::python(&package.stem), &member.python);
    let params = python::field_names(&member.problem.params).join(", ");
    let result = &python::field_names(&member.problem.results)[0];
    format!(
        r"
## Python

Install with `pip install path/to/this/folder`.

```python
from {root} import {module}

for solution in {module}.solve({params}):
    print(solution.{result})

batch = {module}.solve_batch({params})  # instances along a first axis
print(batch.counts, batch.suspect, batch.stacked.{result})
```
"
    )
}
