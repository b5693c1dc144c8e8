//! What triangulation returns.

use std::fmt;

use nalgebra::{Point3, Vector3};

/// What found a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Newton's method.
    Newton,
    /// A generated Gröbner-basis solver.
    Gb,
    /// Homotopy continuation.
    Hc,
}

impl Solver {
    /// `"newton"`, `"gb"` or `"hc"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Newton => "newton",
            Self::Gb => "gb",
            Self::Hc => "hc",
        }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A triangulated point. Every number in it is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Triangulation {
    /// The point, in the cameras' world frame.
    pub point: Point3<f64>,
    /// Sum of the squared reprojection errors.
    pub cost: f64,
    /// The largest reprojection error in any view.
    pub max_error: f64,
    /// Whether the point was held to the plane.
    pub on_plane: bool,
    /// Whether the point has positive depth in every camera of its track. The optimum is that of the
    /// cost, on whichever side it lies. A camera at infinity has everything in front.
    pub in_front: bool,
    /// What found the point.
    pub solver: Solver,
    /// Whether a certificate or a complete algebraic solve shows that no point has a lower cost.
    pub global: bool,
    /// What rounding took from `point`, which matters when map coordinates are projected again.
    pub(crate) remainder: Vector3<f64>,
}

/// A triangulated line. Every number in it is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineTriangulation {
    /// Two points of the line, in the cameras' world frame, between which lies all that the segments show
    /// of it. They are in the order of the first segment's ends.
    pub line: [Point3<f64>; 2],
    /// Sum of the squared distances from the segments' ends to the line's images.
    pub cost: f64,
    /// The largest of those distances.
    pub max_error: f64,
    /// Whether the line was held to the plane.
    pub on_plane: bool,
    /// Whether what each segment shows of the line has positive depth in its camera.
    pub in_front: bool,
    /// What found the line.
    pub solver: Solver,
    /// Whether a certificate or a complete algebraic solve shows that no line has a lower cost.
    pub global: bool,
}

/// The shape of the cost at a critical point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CriticalKind {
    /// It rises in every direction.
    Minimum,
    /// It rises in some directions and falls in others.
    Saddle,
    /// It falls in every direction.
    Maximum,
}

/// A point of the plane where the gradient of the cost vanishes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CriticalPoint {
    /// The point and its errors.
    pub triangulation: Triangulation,
    /// The shape of the cost there.
    pub kind: CriticalKind,
}

/// Costs that differ by less than this share are equal but for rounding.
pub(crate) const SAME_COST: f64 = 1e-9;

/// How well a point fits its track.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub cost: f64,
    pub max_squared_error: f64,
}

impl Fit {
    pub fn of_one(squared_error: f64) -> Self {
        Self { cost: squared_error, max_squared_error: squared_error }
    }

    pub fn add(&mut self, squared_error: f64) {
        self.cost += squared_error;
        if squared_error > self.max_squared_error {
            self.max_squared_error = squared_error;
        }
    }
}

/// A solver's result, in homogeneous coordinates `P` of the plane or of space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optimum<P> {
    pub point: P,
    pub fit: Fit,
    pub solver: Solver,
    pub global: bool,
}
