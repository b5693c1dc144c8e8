//! Finding the planes in a COLMAP model, and triangulating their points again on them.
//!
//! ```no_run
//! use planetri::model::colmap::{Encoding, Model};
//! use planetri::model::{Settings, improve};
//!
//! let mut model = Model::read("sparse/0")?;
//! let outcome = improve(&mut model, &Settings::default())?;
//! for plane in &outcome.planes {
//!     println!("{} points on {:?}", plane.points.len(), plane.equation);
//! }
//! model.write("improved", Encoding::Binary)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adjustment;
mod calibration;
mod cloud;
mod curvature;
mod depths;
mod detect;
mod error;
mod estimate;
mod evidence;
mod excerpt;
mod fit;
mod group;
mod improve;
mod known;
mod local_plane;
mod neighbours;
mod noise;
mod paper;
mod patch;
mod relief;
mod scene;
mod settings;
mod statistics;
mod systematic;

pub use depths::{DepthKind, Depths};
pub use error::Error;
pub use excerpt::{excerpt, reprojection_errors, retriangulate};
pub use group::Plane;
pub use improve::{Outcome, improve};
pub use planetri_colmap as colmap;
pub use settings::{Procedure, Settings};
