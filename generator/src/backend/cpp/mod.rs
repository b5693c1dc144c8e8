//! C++: a header for each solver, one that they share, and a CMake target. It needs no Rust.

mod header;
mod homotopy;
mod programs;
mod runtime;
mod source;
mod template;

pub(super) use self::runtime::SHARED_HEADER;
use super::package::{Backend, Files, Member, Package};
use crate::names;

pub(super) const BACKEND: Backend = Backend { files, usage };

/// What the runtime declares in the namespace `elimgen`, and what it looks up from there.
const TAKEN: [&str; 7] = ["Reason", "Solutions", "detail", "detail_1", "detail_2", "detail_4", "std"];

/// The namespace and the header of each member.
fn spelled(package: &Package) -> Vec<(String, String)> {
    let written = || package.members.iter().map(|member| member.problem.name());
    let namespaces = names::distinct(written(), &TAKEN, names::c);
    let is_plain = |name: &str| name.chars().all(|each| each.is_ascii_alphanumeric() || "_-".contains(each));
    let header = |member: &Member| {
        let name = member.problem.name();
        // Some file systems ignore case.
        let alike = written()
            .chain(SHARED_HEADER.strip_suffix(".hpp"))
            .filter(|other| other.eq_ignore_ascii_case(name));
        format!("{}.hpp", if is_plain(name) && alike.count() == 1 { name } else { &member.slug })
    };
    namespaces.into_iter().zip(package.members.iter().map(header)).collect()
}

fn files(package: &Package) -> Files {
    let (runtime, version) = runtime::text();
    let headers = package.members.iter().zip(spelled(package));
    let headers = headers.map(|(member, (name, file))| (file, header::text(member.solver, &name, &version)));
    let cmake = package.fill(include_str!("../skeleton/headers.cmake"));
    headers.chain([(SHARED_HEADER.to_owned(), runtime), ("CMakeLists.txt".to_owned(), cmake)]).collect()
}

fn usage(package: &Package, member: &Member) -> String {
    let position = package.members.iter().position(|other| other.slug == member.slug);
    let (name, header) = spelled(package).swap_remove(position.unwrap_or(0));
    let stem = &package.stem;
    format!(
        r#"
## C++

```cmake
add_subdirectory(path/to/this/folder {stem})
target_link_libraries(my_program PRIVATE {stem}::{stem})
```

```cpp
#include "{header}"

elimgen::{name}::Params params{{/* ... */}};
const auto solutions = elimgen::{name}::solve(params);
for (const auto &solution : solutions) {{ /* ... */ }}
if (solutions.is_suspect()) {{ /* some may be missing */ }}
```

Without CMake, copy a solver's header and `{SHARED_HEADER}` into one folder. Compile with `-O3`, with `-march=native` if
you can, and without `-ffast-math`.
"#
    )
}
