//! Why settings do not suit a model.

/// What is wrong with the settings. Planes are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The threshold is negative or NaN.
    #[error("the threshold must be zero or more, found {value}")]
    InvalidThreshold {
        /// The value given.
        value: f64,
    },
    /// The equation of a known plane describes none.
    #[error("planes[{plane}] is no plane: a, b and c are all zero, or a number is out of range")]
    NotAPlane {
        /// Index of the plane.
        plane: usize,
    },
    /// A known plane lists an id that is no point's.
    #[error("planes[{plane}] lists point {point}, which is not in the model")]
    UnknownPoint {
        /// Index of the plane.
        plane: usize,
        /// The id.
        point: u64,
    },
    /// Two known planes list the same point.
    #[error("planes[{first}] and planes[{second}] both list point {point}; it can be held to only one")]
    SharedPoint {
        /// Index of the first plane.
        first: usize,
        /// Index of the second plane.
        second: usize,
        /// The id of the point.
        point: u64,
    },
    /// Depths were given for an image that the model lacks, or not for each of its keypoints.
    #[error("the model has no image {image} with {keypoints} keypoints, as the depths given for it need")]
    DepthMismatch {
        /// The id of the image.
        image: u32,
        /// The number of values given.
        keypoints: usize,
    },
}
