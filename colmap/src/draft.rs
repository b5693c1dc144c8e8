//! Writing a folder wholly or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{self, Path, PathBuf};

use tempfile::TempDir;

use crate::encoding::Part;
use crate::{Encoding, Error, Model, binary, text};

/// Files on their way into a model's folder.
///
/// They are written to a hidden folder, which is removed if the draft is dropped. On
/// [`Draft::commit`] a new folder appears in one rename. In a folder that exists, other files stay,
/// and an older model goes in both encodings, so that it cannot hide the new one or lend it its
/// rigs. Its points go first and the new points come last: a mixture of the two never loads.
#[derive(Debug)]
pub struct Draft {
    folder: PathBuf,
    hidden: TempDir,
    names: Vec<String>,
}

impl Draft {
    /// Starts a draft for `folder`, creating the folders above it.
    pub fn new(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let hide = || {
            if folder.exists() && !folder.is_dir() {
                return Err(ErrorKind::NotADirectory.into());
            }
            let absolute = path::absolute(folder)?;
            let home = absolute.parent().filter(|_| !folder.exists()).unwrap_or(&absolute);
            fs::create_dir_all(home)?;
            let hidden = tempfile::Builder::new().prefix(".unfinished-").tempdir_in(home)?;
            fs::create_dir(hidden.path().join("new"))?;
            fs::create_dir(hidden.path().join("old"))?;
            Ok(hidden)
        };
        Ok(Self { folder: folder.to_owned(), hidden: hide().map_err(Error::io(folder))?, names: Vec::new() })
    }

    /// Adds the model's files: five if it has rigs or frames, otherwise three.
    pub fn add_model(&mut self, model: &Model, encoding: Encoding) -> Result<(), Error> {
        let rigged = !(model.rigs.is_empty() && model.frames.is_empty());
        for &part in if rigged { Part::ALL } else { Part::REQUIRED } {
            self.add_file(&part.file_name(encoding), |out| match encoding {
                Encoding::Text => text::write(part, model, out),
                Encoding::Binary => binary::write(part, model, out),
            })?;
        }
        Ok(())
    }

    /// Adds the file `name`, with what `write` puts into it.
    pub fn add_file(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let create = || {
            let mut out = BufWriter::with_capacity(
                1 << 16,
                File::create_new(self.hidden.path().join("new").join(name))?,
            );
            write(&mut out)?;
            out.into_inner()?.sync_all()
        };
        create().map_err(Error::io(&self.folder.join(name)))?;
        self.names.push(name.to_owned());
        Ok(())
    }

    /// Puts the files in place. If that fails, the folder is as it was.
    pub fn commit(self) -> Result<(), Error> {
        if !self.folder.exists() {
            return fs::rename(self.hidden.path().join("new"), &self.folder).map_err(Error::io(&self.folder));
        }
        let renames = self.renames()?;
        for (done, (from, to)) in renames.iter().enumerate() {
            if let Err(cause) = fs::rename(from, to) {
                if renames[..done].iter().rev().try_for_each(|(from, to)| fs::rename(to, from)).is_err() {
                    // The old files could not go back, and must not be deleted with the draft.
                    return Err(Error::Io { path: self.hidden.keep(), cause });
                }
                return Err(Error::Io { path: self.folder, cause });
            }
        }
        Ok(())
    }

    /// The renames that take the old files out and the new ones in.
    fn renames(&self) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
        let points = Encoding::ALL.map(|encoding| Part::Points.file_name(encoding));
        let mut incoming = self.names.clone();
        incoming.sort_by_key(|name| points.contains(name));
        let mut outgoing = incoming.clone();
        if incoming.iter().any(|name| points.contains(name)) {
            let model_files = Part::ALL.iter().flat_map(|part| Encoding::ALL.map(|e| part.file_name(e)));
            outgoing.extend(model_files.filter(|name| !incoming.contains(name)));
        }
        outgoing.sort_by_key(|name| !points.contains(name));

        let mut renames = Vec::new();
        for name in &outgoing {
            let path = self.folder.join(name);
            match path.symlink_metadata() {
                Ok(found) if found.is_dir() => return Err(Error::io(&path)(ErrorKind::IsADirectory.into())),
                Ok(_) => renames.push((path, self.hidden.path().join("old").join(name))),
                Err(_) => {}
            }
        }
        let new = self.hidden.path().join("new");
        renames.extend(incoming.iter().map(|name| (new.join(name), self.folder.join(name))));
        Ok(renames)
    }
}
