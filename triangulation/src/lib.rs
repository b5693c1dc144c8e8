//! Optimal triangulation of points on a plane.
