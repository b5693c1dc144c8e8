//! Optimal triangulation of points and lines on a plane.
//!
//! Prepare a [`Rig`] once from cameras and a plane, then give it tracks. [`Cameras`] alone
//! triangulates in space, with no plane.
//!
//! ```
//! use planetri::nalgebra::{Matrix3x4, Point2, Point3, Vector4};
//! use planetri::{Options, Rig};
//!
//! let left = Matrix3x4::identity();
//! let right = Matrix3x4::new(1.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0);
//! let rig = Rig::new(&[left, right], Vector4::new(0.0, 0.0, 1.0, -5.0))?;
//!
//! let track = rig.cameras().full_track(&[Point2::new(0.1, 0.2), Point2::new(-0.1, 0.2)])?;
//! let found = rig.triangulate(&track, &Options::default())?;
//! assert!((found.point - Point3::new(0.5, 1.0, 5.0)).norm() < 1e-12);
//! assert!(found.global && found.in_front);
//!
//! let in_space = rig.cameras().triangulate(&track, planetri::Method::Auto)?;
//! assert!((in_space.point - found.point).norm() < 1e-12 && in_space.global);
//! # Ok::<(), planetri::Error>(())
//! ```

// The command uses only the public interface, and by the name that others use.
#[cfg(feature = "cli")]
extern crate self as planetri;

mod answer;
mod camera;
mod cameras;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod exact;
mod homotopy;
mod line;
pub mod model;
mod options;
mod planar;
mod rig;
mod spatial;
mod subdivision;
mod tilt;
mod track;

pub use answer::{CriticalKind, CriticalPoint, LineTriangulation, Solver, Triangulation};
pub use cameras::Cameras;
pub use error::Error;
pub use homotopy::{ed_degree, line_degree};
pub use nalgebra;
pub use options::{Method, Options, Strategy};
pub use rig::Rig;
pub use track::{Observation, Segment};

#[cfg(doctest)]
#[doc = include_str!("../../docs/triangulation.md")]
struct Guide;

/// The most views that [`Method::Gb`] takes on a plane.
pub const MAX_GB_VIEWS: usize = planar::MAX_GB_VIEWS;

/// The most views that [`Method::Gb`] takes for a line.
pub const MAX_GB_LINE_VIEWS: usize = line::MAX_GB_VIEWS;

/// The most views that [`Method::Hc`] takes.
pub const MAX_HC_VIEWS: usize = homotopy::MAX_VIEWS;
