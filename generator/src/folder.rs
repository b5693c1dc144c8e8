//! Writes a package into a folder that may also hold the user's work.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use crate::backend::{Files, package_name};
use crate::error::{Error, Result};
use crate::{files, text};

/// Lists what was written, a digest and a path on each line. A file that still has its digest is ours to
/// replace or remove.
const RECORD: &str = ".elimgen";

const FILES_NAMED: usize = 5;

/// The name of the package in `folder`.
pub(crate) fn name_after(folder: &Path) -> Result<String> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::new(format!("{} is not a folder", folder.display())));
    }
    let resolved = folder.canonicalize().unwrap_or_default();
    let name = folder.file_name().or(resolved.file_name()).ok_or_else(|| {
        Error::new(format!("cannot name a crate after `{}`", folder.display()))
            .help("give `--out` a folder such as `my_solvers`")
    })?;
    Ok(package_name(&name.to_string_lossy()))
}

/// Unless `force` is set, it writes nothing if that would lose anything but its own earlier output.
pub(crate) fn write(folder: &Path, package: &Files, force: bool) -> Result<()> {
    let earlier = String::from_utf8_lossy(&read(&folder.join(RECORD))?.unwrap_or_default()).into_owned();
    let earlier: BTreeSet<&str> = earlier.lines().collect();
    let current: Vec<String> = package.iter().map(|(path, text)| entry(path, text.as_bytes())).collect();
    let on_disk = |path: &str| Ok::<_, Error>(read(&folder.join(path))?.map(|bytes| entry(path, &bytes)));

    let mut foreign = Vec::new();
    for (path, new) in package.keys().zip(&current) {
        if on_disk(path)?.is_some_and(|old| old != *new && !earlier.contains(&*old)) {
            foreign.push(path.as_str());
        }
    }
    if !foreign.is_empty() && !force {
        return Err(refusal(folder, &foreign));
    }

    // While the files change, the record owns both versions, so that an interrupted run can be repeated.
    let record = |entries: Vec<&str>| files::write(&folder.join(RECORD), &(entries.join("\n") + "\n"));
    let current = || current.iter().map(String::as_str);
    record(
        current().chain(earlier.iter().copied().filter(|old| current().all(|new| new != *old))).collect(),
    )?;
    for (path, text) in package {
        files::write(&folder.join(path), text)?;
    }
    for old in &earlier {
        let Some((_, path)) = old.split_once(' ') else { continue };
        let is_inside = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        if is_inside && !package.contains_key(path) && on_disk(path)?.as_deref() == Some(old) {
            remove(folder, Path::new(path))?;
        }
    }
    record(current().collect())
}

/// Line ends do not count, because git may convert them.
fn entry(path: &str, contents: &[u8]) -> String {
    format!("{} {path}", text::digest(contents.iter().copied().filter(|&byte| byte != b'\r')))
}

fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::io("replace", path, &cause)),
    }
}

/// Removes a file, and the folders inside `root` that this leaves empty.
fn remove(root: &Path, path: &Path) -> Result<()> {
    let file = root.join(path);
    fs::remove_file(&file).map_err(|cause| Error::io("remove", &file, &cause))?;
    for folder in path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty()) {
        if fs::remove_dir(root.join(folder)).is_err() {
            break;
        }
    }
    Ok(())
}

fn refusal(folder: &Path, foreign: &[&str]) -> Error {
    let mut list = foreign[..foreign.len().min(FILES_NAMED)].join(", ");
    if foreign.len() > FILES_NAMED {
        list += &format!(" and {} more", foreign.len() - FILES_NAMED);
    }
    let message = format!(
        "{} has files that elimgen did not write, or that were edited since: {list}",
        folder.display()
    );
    Error::new(message)
        .help("nothing was written; choose another folder, or pass `--force` to overwrite them")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn package(files: &[(&str, &str)]) -> Files {
        files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect()
    }

    fn contents(folder: &Path, path: &str) -> Option<String> {
        fs::read_to_string(folder.join(path)).ok()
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
        assert_eq!(
            [contents(folder, "edited").unwrap(), contents(folder, "notes").unwrap()],
            ["mine", "mine"]
        );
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
}
