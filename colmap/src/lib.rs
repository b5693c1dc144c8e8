//! COLMAP sparse models: text and binary, with or without rigs and frames.
//!
//! A [`Model`] keeps every record in file order and every number and name as it was read, so
//! reading and writing loses nothing. Reading checks that every id refers to something, and an
//! [`Error`] names the file and the line or byte.
//!
//! ```
//! use planetri_colmap::{Camera, CameraModel, Encoding, Model};
//!
//! let mut model = Model::default();
//! let params = vec![500.0, 320.0, 240.0, -0.1];
//! model.cameras.push(Camera::new(1, CameraModel::SimpleRadial, [640, 480], params).unwrap());
//!
//! let folder = tempfile::tempdir()?;
//! model.write(folder.path(), Encoding::Binary)?;
//! assert_eq!(Encoding::of_folder(folder.path())?, Encoding::Binary);
//! assert_eq!(Model::read(folder.path())?, model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binary;
mod camera;
mod draft;
mod encoding;
mod error;
mod folder;
mod lens;
mod links;
mod model;
mod text;

pub use camera::{Camera, CameraModel};
pub use draft::Draft;
pub use encoding::Encoding;
pub use error::{Error, Place};
pub use model::{Frame, Image, Keypoint, Model, Point, Pose, Rig, Sensor, SensorKind, TrackEntry};
