use std::fs;
use std::path::Path;

use super::*;

fn package(files: &[(&str, &str)]) -> Files {
    files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect()
}

fn contents(folder: &Path, path: &str) -> Option<String> {
    fs::read_to_string(folder.join(path)).ok()
}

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

#[test]
fn earlier_output_is_replaced_and_the_rest_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, &package(&[("a", "1\n"), ("old/gone", "1"), ("edited", "1")]), false).unwrap();
    fs::write(folder.join("a"), "1\r\n").unwrap();
    fs::write(folder.join("edited"), "mine").unwrap();
    fs::write(folder.join("notes"), "mine").unwrap();
    write(folder, &package(&[("a", "2")]), false).unwrap();
    assert_eq!(contents(folder, "a").unwrap(), "2");
    assert_eq!([contents(folder, "edited").unwrap(), contents(folder, "notes").unwrap()], ["mine", "mine"]);
    assert!(!folder.join("old").exists());
}

#[test]
fn the_users_work_is_overwritten_only_by_force() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, &package(&[("a", "1"), ("edited", "1")]), false).unwrap();
    fs::write(folder.join("edited"), "mine").unwrap();
    fs::write(folder.join("own"), "mine").unwrap();
    let new = package(&[("a", "2"), ("edited", "2"), ("own", "2")]);
    let error = write(folder, &new, false).unwrap_err();
    assert!(error.message().ends_with("since: edited, own"), "{error}");
    assert_eq!(["a", "edited", "own"].map(|path| contents(folder, path).unwrap()), ["1", "mine", "mine"]);
    write(folder, &new, true).unwrap();
    assert_eq!(["a", "edited", "own"].map(|path| contents(folder, path).unwrap()), ["2", "2", "2"]);
}

#[test]
fn the_record_reaches_nothing_outside_the_folder() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("package");
    write(&folder, &package(&[("notes", "mine")]), false).unwrap();
    fs::write(root.path().join("notes"), "mine").unwrap();
    let record = contents(&folder, ".elimgen").unwrap().replace(" notes", " ../notes");
    fs::write(folder.join(".elimgen"), record).unwrap();
    write(&folder, &package(&[("a", "1")]), false).unwrap();
    assert_eq!(contents(root.path(), "notes").unwrap(), "mine");
}
