//! The files that `emit --language cpp` writes. `.ci/headers` compiles and runs them.

use crate::support::{CIRCLES, Desk};

const ROOT: &str = "params a\nunknowns x\neq x^2 = a";

#[test]
fn headers_need_only_each_other_and_are_the_same_every_time() {
    let desk = Desk::with(&[("circles.eqs", CIRCLES), ("root.eqs", ROOT)]);
    desk.elimgen("generate circles.eqs root.eqs").succeeds();
    desk.elimgen("emit circles.eqs root.eqs --language cpp --out one/solvers").succeeds();
    desk.elimgen("emit root.eqs circles.eqs --language C++ --out two/solvers").succeeds();
    let files = [".elimgen", "CMakeLists.txt", "README.md", "circles.hpp", "elimgen-runtime.hpp", "root.hpp"];
    assert_eq!(desk.list("one/solvers"), files);
    for file in files {
        let text = desk.read(&format!("one/solvers/{file}"));
        assert_eq!(text, desk.read(&format!("two/solvers/{file}")));
        let mut own = text.lines().filter_map(|line| line.strip_prefix("#include \"")?.strip_suffix('"'));
        assert!(own.all(|header| files.contains(&header)), "{file}");
        assert!(!text.to_lowercase().contains("cargo"), "{file}");
    }
    let header = desk.read("one/solvers/circles.hpp");
    assert!(header.contains("namespace elimgen::circles {"));
    assert!(header.contains("struct Params {\n    double a[2];\n    double b[2];\n    double ra;\n"));
}

#[test]
fn no_name_or_comment_breaks_a_header() {
    let commented = format!("# Ends a line: \\\n# As a trigraph: ???/\n{ROOT}");
    let names = ["std.eqs", "detail.eqs", "elimgen-runtime.eqs", "Two-Ways.eqs"];
    let desk = Desk::with(&names.map(|name| (name, commented.as_str())));
    desk.elimgen("emit . --language cpp --out solvers").succeeds();
    for (file, name) in [
        ("std", "std_"),
        ("detail", "detail_"),
        ("elimgen_runtime", "elimgen_runtime"),
        ("Two-Ways", "Two_Ways"),
    ] {
        let header = desk.read(&format!("solvers/{file}.hpp"));
        assert!(header.contains(&format!("namespace elimgen::{name} {{")), "{file}");
        assert!(!header.contains("\\\n") && !header.contains("??"), "{file}");
    }
}

#[test]
fn bindings_are_for_rust_alone() {
    let desk = Desk::with(&[("root.eqs", ROOT)]);
    desk.elimgen("emit root.eqs --language cpp --bindings python --out solvers").ends(2, "cannot go with");
    assert_eq!(desk.list(""), ["root.eqs"]);
}
