//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, Result};

/// Gives `path` these contents, creating its folder if need be. A file that already has them keeps its
/// date, so that nothing is rebuilt.
pub(crate) fn write(path: &Path, contents: &str) -> Result<()> {
    replace(path, contents.as_bytes()).map_err(|cause| Error::io("write", path, &cause))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        // A rename would put a plain file in the place of a pipe or device.
        Some(other) if !other.is_file() => return fs::write(path, contents),
        Some(file) if file.len() == contents.len() as u64 && fs::read(path)? == contents => return Ok(()),
        _ => {}
    }
    // A link stays a link.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;

    static WRITES: AtomicUsize = AtomicUsize::new(0);
    let draft = format!(".elimgen-{}-{}.tmp", std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed));
    let draft = folder.join(draft);
    let publish = || {
        let mut file = File::create(&draft)?;
        file.write_all(contents)?;
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        file.sync_all()?;
        fs::rename(&draft, &path)
    };
    // The first failure is the one to report.
    publish().inspect_err(|_| drop(fs::remove_file(&draft)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_of_the_old_file_never_sees_a_part_of_the_new() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new folder/file");
        write(&path, "old").unwrap();
        let reader = File::open(&path).unwrap();
        write(&path, "new").unwrap();
        assert_eq!(io::read_to_string(reader).unwrap(), "old");
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn an_unchanged_file_keeps_its_date() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_modified(std::time::UNIX_EPOCH).unwrap();
        write(file.path(), "").unwrap();
        assert_eq!(fs::metadata(file.path()).unwrap().modified().unwrap(), std::time::UNIX_EPOCH);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let (target, link) = (folder.path().join("target"), folder.path().join("link"));
        write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write(&link, "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
    }
}
