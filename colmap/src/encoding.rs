//! Which files make a model, in either encoding.

use std::fs;
use std::path::Path;

use crate::Error;

/// How a model's files are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// `cameras.txt` and so on.
    Text,
    /// `cameras.bin` and so on.
    Binary,
}

impl Encoding {
    /// In COLMAP's order of preference.
    pub(crate) const ALL: [Self; 2] = [Self::Binary, Self::Text];

    /// The encoding of the model in `folder`. As in COLMAP, binary wins if there are both.
    pub fn of_folder(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        fs::read_dir(folder).map_err(Error::io(folder))?;
        let [binary, text] = Self::ALL.map(|encoding| encoding.missing(folder));
        let problem = match (binary.len(), text.len()) {
            (0, _) => return Ok(Self::Binary),
            (_, 0) => return Ok(Self::Text),
            (3, 3) => {
                let holds_model =
                    |sub: &&str| Self::ALL.iter().any(|e| e.missing(&folder.join(sub)).is_empty());
                match ["0", "sparse", "sparse/0"].into_iter().find(holds_model) {
                    Some(sub) => {
                        format!("no COLMAP model here, but there is one in {}", folder.join(sub).display())
                    }
                    None => {
                        "no COLMAP model here (cameras, images and points3D, all .bin or all .txt)".into()
                    }
                }
            }
            (b, t) => format!("the model lacks {}", if b < t { binary } else { text }.join(" and ")),
        };
        Err(Error::Incomplete { folder: folder.to_owned(), problem })
    }

    fn missing(self, folder: &Path) -> Vec<String> {
        let names = Part::REQUIRED.iter().map(|part| part.file_name(self));
        names.filter(|name| !folder.join(name).exists()).collect()
    }
}

/// One of a model's files.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Cameras,
    Rigs,
    Images,
    Frames,
    Points,
}

impl Part {
    pub const REQUIRED: &[Self] = &[Self::Cameras, Self::Images, Self::Points];
    /// Each part refers only to those before it, except that keypoints name points.
    pub const ALL: &[Self] = &[Self::Cameras, Self::Rigs, Self::Images, Self::Frames, Self::Points];

    pub fn file_name(self, encoding: Encoding) -> String {
        let stem = match self {
            Self::Cameras => "cameras",
            Self::Rigs => "rigs",
            Self::Images => "images",
            Self::Frames => "frames",
            Self::Points => "points3D",
        };
        format!("{stem}.{}", if encoding == Encoding::Text { "txt" } else { "bin" })
    }
}
