//! Image points and segments, and the checks that a track of them must pass.

use nalgebra::Point2;

use crate::Error;

/// An image point and the camera that saw it. A track is a slice of these: any cameras of the rig, in
/// any order, and the same one twice if need be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// Index of the camera.
    pub view: usize,
    /// The image point, free of lens distortion, in the units of the camera matrix.
    pub pixel: Point2<f64>,
}

impl Observation {
    /// The point `pixel` in the image of camera `view`.
    pub const fn new(view: usize, pixel: Point2<f64>) -> Self {
        Self { view, pixel }
    }
}

/// A piece of a line's image, and the camera that saw it. The segments of one line need not show the same
/// piece of it. One whose ends coincide is a point that the line should pass through.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Index of the camera.
    pub view: usize,
    /// Its ends in either order, free of lens distortion, in the units of the camera matrix.
    pub ends: [Point2<f64>; 2],
}

impl Segment {
    /// The segment between two points in the image of camera `view`.
    pub const fn new(view: usize, ends: [Point2<f64>; 2]) -> Self {
        Self { view, ends }
    }
}

pub(crate) fn check_segments(segments: &[Segment], cameras: usize) -> Result<(), Error> {
    if segments.len() < 2 {
        return Err(Error::TooFewViews { views: segments.len() });
    }
    segments.iter().enumerate().try_for_each(|(index, Segment { view, ends })| {
        check_view(*view, cameras)?;
        let is_finite = ends.iter().all(|end| end.x.is_finite() && end.y.is_finite());
        if is_finite { Ok(()) } else { Err(Error::SegmentNotFinite { index }) }
    })
}

#[inline]
pub(crate) fn check_view(view: usize, cameras: usize) -> Result<(), Error> {
    if view < cameras { Ok(()) } else { Err(Error::UnknownView { view, cameras }) }
}

#[inline]
pub(crate) fn check_track(track: &[Observation], cameras: usize) -> Result<(), Error> {
    if track.len() < 2 {
        return Err(Error::TooFewViews { views: track.len() });
    }
    for (index, Observation { view, pixel }) in track.iter().enumerate() {
        check_view(*view, cameras)?;
        if !(pixel.x.is_finite() && pixel.y.is_finite()) {
            return Err(Error::ObservationNotFinite { index });
        }
    }
    Ok(())
}

/// At most `limit` indices below `count`, evenly spread and starting at 0.
pub(crate) fn spread(count: usize, limit: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = count.min(limit);
    (0..taken).map(move |i| i * count / taken)
}
