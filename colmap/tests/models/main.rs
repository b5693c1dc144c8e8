//! The crate from outside. `data/rigged-binary` is `data/rigged` as pycolmap 4.2.1 writes it.

mod cameras;
mod reading;
mod writing;

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// The names and contents of a folder's entries, sorted. A subfolder counts as empty.
fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default())
    };
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap())).collect();
    files.sort();
    files
}

/// A copy of a model in `data`, with each file passed through `edit`.
fn edited(model: &str, edit: impl Fn(&str, Vec<u8>) -> Vec<u8>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in contents(&data(model)) {
        fs::write(folder.path().join(&name), edit(&name, bytes)).unwrap();
    }
    folder
}
