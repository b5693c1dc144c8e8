//! Reading and writing a model's folder.

use std::fs::File;
use std::path::Path;

use crate::encoding::Part;
use crate::links::Linker;
use crate::{Draft, Encoding, Error, Model, binary, text};

impl Model {
    /// Reads and checks the model in `folder`, in memory proportional to the size of its files.
    ///
    /// Every id must refer to something, except those of keypoints in a model with no points at all.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let encoding = Encoding::of_folder(folder)?;
        let path = |part: Part| folder.join(part.file_name(encoding));
        let parts = match (path(Part::Rigs).exists(), path(Part::Frames).exists()) {
            (true, true) => Part::ALL,
            (false, false) => Part::REQUIRED,
            _ => {
                let [rigs, frames] = [Part::Rigs, Part::Frames].map(|part| part.file_name(encoding));
                let problem =
                    format!("the model has only one of {rigs} and {frames}; it needs both or neither");
                return Err(Error::Incomplete { folder: folder.to_owned(), problem });
            }
        };
        let mut linker = Linker::default();
        for &part in parts {
            let path = path(part);
            let file = File::open(&path).map_err(Error::io(&path))?;
            match encoding {
                Encoding::Text => text::read(part, file, &path, &mut linker)?,
                Encoding::Binary => binary::read(part, file, &path, &mut linker)?,
            }
        }
        linker.finish().map_err(|(place, problem)| Error::malformed(&path(Part::Images), place, problem))
    }

    /// Writes the model to `folder`, wholly or not at all. See [`Draft`].
    pub fn write(&self, folder: impl AsRef<Path>, encoding: Encoding) -> Result<(), Error> {
        let mut draft = Draft::new(folder)?;
        draft.add_model(self, encoding)?;
        draft.commit()
    }
}
