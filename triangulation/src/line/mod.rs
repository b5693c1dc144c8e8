//! The line that best fits a segment in each of several views, on the plane or in space.

mod extent;
mod gb;
mod hc;
mod newton;
mod normalised;
mod planar;
mod proof;
mod spatial;
mod term;

pub use self::extent::extent;
pub use self::gb::MAX_VIEWS as MAX_GB_VIEWS;
pub use self::planar::{count_critical_lines, solve as on_plane};
pub use self::spatial::solve as in_space;
