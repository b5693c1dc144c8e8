//! The header for C and C++, and the CMake project.

use super::c_abi;
use super::package::{Backend, Files, Member, NOTICE, Package, extents};
use crate::names;
use crate::problem::Field;

pub(super) const BACKEND: Backend = Backend { files, usage };

fn files(package: &Package) -> Files {
    Files::from([
        ("CMakeLists.txt".to_owned(), package.fill(include_str!("skeleton/project.cmake"))),
        (format!("include/{}", header_name(package)), header(package)),
    ])
}

/// With a suffix where the plain name would hide a header of the C library from the user's program.
fn header_name(package: &Package) -> String {
    const SYSTEM: &str = "alloca assert complex ctype endian errno features fenv float inttypes limits locale math \
        memory pthread sched signal stdarg stdbool stddef stdint stdio stdlib string strings time unistd wchar";
    let suffix = if names::is_among(SYSTEM, &package.stem.to_lowercase()) { "_solvers" } else { "" };
    format!("{}{suffix}.h", package.stem)
}

fn header(package: &Package) -> String {
    let guard = format!("ELIMGEN_{}_H", package.stem.to_uppercase());
    let declarations: String = package.members.iter().map(declarations).collect();
    let reasons = reasons(&package.stem);
    format!(
        "\
/* {NOTICE}
 *
 * Matrices are stored by rows. The functions allocate nothing, keep no state,
 * and may be called from any thread. Their pointers must be valid and must not
 * overlap, except that a batch of zero instances reads and writes nothing.
 */
#ifndef {guard}
#define {guard}

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern \"C\" {{
#endif
{reasons}{declarations}
#ifdef __cplusplus
}}
#endif

#endif
"
    )
}

fn reasons(stem: &str) -> String {
    let constant = |word: &str| format!("{stem}_REASON_{word}").to_uppercase().replace('-', "_");
    let (constants, cases): (Vec<String>, String) = std::iter::once((0, "none"))
        .chain(c_abi::reasons())
        .map(|(code, word)| {
            let name = constant(word);
            (format!("    {name} = {code}"), format!("    case {name}: return \"{word}\";\n"))
        })
        .unzip();
    let constants = constants.join(",\n");
    format!(
        "
/* Why an answer is suspect. Later versions may add to these. */
enum {{
{constants}
}};

/* The word that `elimgen solve` has for a reason. */
static inline const char *{stem}_reason_name(int reason) {{
    switch (reason) {{
{cases}    default: return \"unknown\";
    }}
}}
"
    )
}

fn declarations(member: &Member) -> String {
    let (problem, prefix, capacity) = (member.problem, &member.prefix, member.capacity());
    let max = format!("{}_MAX_SOLUTIONS", prefix.to_uppercase());
    let about = comment(&format!("{}\n\n{}", member.slug, problem.description));
    let (params, results) = (members(&problem.params), members(&problem.results));
    let order = if problem.cost.is_some() { ", lowest cost first" } else { "" };
    format!(
        "
{about}

#define {max} {capacity}

/* One instance. */
typedef struct {prefix}_params {{
{params}}} {prefix}_params;

/* One real solution. */
typedef struct {prefix}_solution {{
{results}}} {prefix}_solution;

/* The answer to one instance. */
typedef struct {prefix}_solutions {{
    /* How many of the items are set. */
    size_t count;
    /* The input is not finite or is too near degenerate: solutions may be missing. */
    bool suspect;
    /* Why it is suspect, as one of the reasons above, or zero. */
    unsigned char reason;
    {prefix}_solution items[{max}];
}} {prefix}_solutions;

/* Finds every real solution, each once{order}, unless the answer is suspect. */
void {prefix}_solve(
    const {prefix}_params *params, {prefix}_solutions *out);

/* Solves an array of instances, several at a time. */
void {prefix}_solve_batch(
    const {prefix}_params *params, {prefix}_solutions *out, size_t count);
"
    )
}

fn members(fields: &[Field]) -> String {
    if fields.is_empty() {
        return "    double unused; /* C has no empty structs. */\n".to_owned();
    }
    let member = |(field, name): (&Field, String)| {
        let extents: String = extents(field).iter().map(|extent| format!("[{extent}]")).collect();
        format!("    double {name}{extents};\n")
    };
    fields.iter().zip(names::of_fields(fields, &[], names::c)).map(member).collect()
}

/// The text as a block comment, with nothing in it that ends one, starts one, or is a trigraph.
fn comment(text: &str) -> String {
    let safe = text.trim_end().replace("*/", "* /").replace("/*", "/ *").replace("??", "? ? ");
    let lines: String = safe.lines().map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect();
    format!("/*\n{lines} */")
}

fn usage(package: &Package, member: &Member) -> String {
    let (stem, prefix, header) = (&package.stem, &member.prefix, header_name(package));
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
