//! Why a rig cannot be prepared or a track cannot be triangulated.

use crate::Solver;

/// What is wrong with the input. Cameras and observations are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A camera matrix holds NaN or an infinity.
    #[error("camera {view} holds a number that is not finite")]
    CameraNotFinite {
        /// Index of the camera.
        view: usize,
    },
    /// The plane holds NaN or an infinity.
    #[error("the plane holds a number that is not finite")]
    PlaneNotFinite,
    /// An observation holds NaN or an infinity.
    #[error("observation {index} holds a number that is not finite")]
    ObservationNotFinite {
        /// Position of the observation in its track.
        index: usize,
    },
    /// The rows of a camera matrix are linearly dependent.
    #[error("camera {view} has rank below 3")]
    CameraRank {
        /// Index of the camera.
        view: usize,
    },
    /// All four coefficients of the plane are zero.
    #[error("the plane is zero: all four coefficients are 0")]
    ZeroPlane,
    /// The plane is `[0, 0, 0, d]`, which holds no finite point.
    #[error("the plane has a zero normal, so it holds no finite point")]
    PlaneAtInfinity,
    /// A camera sees the whole plane as one line.
    #[error("the centre of camera {view} lies on the plane")]
    CentreOnPlane {
        /// Index of the camera.
        view: usize,
    },
    /// One image point per camera was expected.
    #[error("the counts do not match: {cameras} cameras but {observations} observations")]
    CountMismatch {
        /// Number of cameras.
        cameras: usize,
        /// Number of image points.
        observations: usize,
    },
    /// A rig or a track has fewer than two views.
    #[error("at least two views are needed, found {views}")]
    TooFewViews {
        /// Number of views given.
        views: usize,
    },
    /// The chosen method does not reach this many views.
    #[error("method {solver} takes at most {limit} views, found {views}; method auto takes any number")]
    TooManyViews {
        /// The solver that was asked for.
        solver: Solver,
        /// Number of views given.
        views: usize,
        /// The most it takes.
        limit: usize,
    },
    /// A view index is not that of a camera.
    #[error("there is no camera {view}: the rig has {cameras}, counted from 0")]
    UnknownView {
        /// The index given.
        view: usize,
        /// Number of cameras.
        cameras: usize,
    },
    /// A threshold or tolerance is negative or NaN.
    #[error("the threshold must be zero or more, found {value}")]
    InvalidThreshold {
        /// The value given.
        value: f64,
    },
    /// Without the plane, cameras that share their centre say nothing about depth.
    #[error("no baseline: the cameras share one centre, so only the plane can give the depth")]
    NoBaseline,
    /// Without the plane, rays along the baseline say nothing about depth.
    #[error("no parallax: the rays run along the baseline, so only the plane can give the depth")]
    NoParallax,
    /// The optimum is a direction: on the plane's horizon, or where parallel rays meet.
    #[error("the optimal point is at infinity")]
    PointAtInfinity,
    /// The numbers are finite, but their products are not.
    #[error("the numbers are too large or too small to compute with in double precision")]
    OutOfRange,
    /// The chosen method found no real solution.
    #[error("method {solver} found no real solution")]
    NoSolution {
        /// The solver that was asked for.
        solver: Solver,
    },
    /// An end of a segment holds NaN or an infinity.
    #[error("segment {index} holds a number that is not finite")]
    SegmentNotFinite {
        /// Position of the segment in its track.
        index: usize,
    },
    /// Too many segments have no length, so that many lines fit equally well.
    #[error("the segments do not fix a line: too many of them have no length")]
    LineNotDetermined,
    /// Without the plane, a line that is coplanar with all the centres can lie anywhere in that plane.
    #[error("no parallax: the segments run along epipolar lines, so only the plane can give the depth")]
    EpipolarLine,
    /// The optimum is the plane's horizon, or what was seen of it is.
    #[error("the optimal line is at infinity")]
    LineAtInfinity,
}
