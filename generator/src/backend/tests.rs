use std::fs;

use super::*;

#[test]
fn folders_give_names_that_every_tool_accepts() {
    for (written, name) in [
        ("my-solvers", "my-solvers"),
        ("pose-5pt", "pose-5pt"),
        ("My Solvers (2)", "My_Solvers_2"),
        ("v1.2", "v1_2"),
        ("3view", "solvers_3view"),
        ("řešič", "resic"),
        (".hidden", "hidden"),
        ("type", "type"),
        ("self", "solvers_self"),
        ("libm", "solvers_libm"),
        ("--", "solvers"),
    ] {
        assert_eq!(package_name(written), name);
    }
}

#[test]
fn the_crate_asks_for_what_the_kernels_are_tested_with() {
    let workspace = fs::read_to_string("../Cargo.toml").unwrap();
    let wanted = |key: &str, manifest: &str| {
        manifest.lines().find(|line| line.starts_with(&format!("{key} = "))).unwrap().to_owned()
    };
    let kernels = fs::read_to_string("../kernels/Cargo.toml").unwrap();
    let dependencies = kernels.lines().skip_while(|line| *line != "[dependencies]").skip(1);
    let dependencies = dependencies.map_while(|line| Some(line.split_once('.')?.0));
    for key in dependencies.chain(["edition", "rust-version"]) {
        assert_eq!(wanted(key, include_str!("skeleton/crate.toml")), wanted(key, &workspace));
    }
}
