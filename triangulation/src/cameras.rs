//! Cameras without a plane.

use nalgebra::{Matrix3x4, Point2, Point3, Vector3, Vector4};
use rayon::prelude::*;

use crate::answer::Optimum;
use crate::camera::{Camera, CheckedCamera};
use crate::exact::two_sum;
use crate::track::{check_segments, check_track, check_view};
use crate::{Error, LineTriangulation, Method, Observation, Segment, Triangulation, line, spatial};

/// Checked and conditioned cameras. They triangulate in space; with a plane they make a
/// [`Rig`](crate::Rig).
#[derive(Clone, Debug)]
pub struct Cameras {
    /// The world point from which everything inside the crate is measured.
    pub(crate) origin: Vector3<f64>,
    pub(crate) views: Vec<Camera>,
}

impl Cameras {
    /// Prepares 3x4 projection matrices of any scale and sign, affine ones included.
    ///
    /// # Errors
    /// Fewer than two cameras, a number that is not finite, or a camera of rank below 3.
    pub fn new(matrices: &[Matrix3x4<f64>]) -> Result<Self, Error> {
        if matrices.len() < 2 {
            return Err(Error::TooFewViews { views: matrices.len() });
        }
        let checked = matrices.iter().enumerate().map(|(view, matrix)| CheckedCamera::new(matrix, view));
        let checked = checked.collect::<Result<Vec<_>, _>>()?;
        // The centre nearest to the caller's origin: a mean would follow one far-away camera.
        let finite_centres =
            checked.iter().filter(|camera| camera.centre.w != 0.0).map(|camera| camera.centre.xyz());
        let origin =
            finite_centres.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default();
        let views = checked.iter().map(|camera| camera.seen_from(&origin)).collect::<Result<_, _>>()?;
        Ok(Self { origin, views })
    }

    /// The number of cameras, which is at least two.
    pub fn count(&self) -> usize {
        self.views.len()
    }

    /// The track of a point that every camera sees, from one image point per camera.
    ///
    /// # Errors
    /// The counts do not match.
    pub fn full_track(&self, pixels: &[Point2<f64>]) -> Result<Vec<Observation>, Error> {
        if pixels.len() != self.count() {
            return Err(Error::CountMismatch { cameras: self.count(), observations: pixels.len() });
        }
        Ok(pixels.iter().enumerate().map(|(view, &pixel)| Observation::new(view, pixel)).collect())
    }

    /// The point in space with the least sum of squared reprojection errors.
    ///
    /// # Errors
    /// A bad track, or one that does not fix a finite depth.
    pub fn triangulate(&self, track: &[Observation], method: Method) -> Result<Triangulation, Error> {
        check_track(track, self.count())?;
        self.answer(track, &spatial::solve(&self.views, track, method)?, false)
    }

    /// [`triangulate`](Self::triangulate) for each track, on all cores. The answers keep their order.
    pub fn triangulate_batch<T>(&self, tracks: &[T], method: Method) -> Vec<Result<Triangulation, Error>>
    where
        T: AsRef<[Observation]> + Sync,
    {
        tracks.par_iter().map(|track| self.triangulate(track.as_ref(), method)).collect()
    }

    /// The line in space that best fits the segments. Two are met exactly. For more it is the lowest of a few
    /// local minima, and never [`global`](LineTriangulation::global).
    ///
    /// # Errors
    /// Bad segments, or ones that do not fix a finite depth.
    pub fn triangulate_line(&self, segments: &[Segment]) -> Result<LineTriangulation, Error> {
        check_segments(segments, self.count())?;
        self.line_answer(segments, &line::in_space(&self.views, segments)?, false)
    }

    /// The corrected image point: where camera `view` sees a triangulated point.
    ///
    /// # Errors
    /// There is no such camera, or the point's image is at infinity.
    pub fn corrected(&self, found: &Triangulation, view: usize) -> Result<Point2<f64>, Error> {
        check_view(view, self.count())?;
        let local = (found.point.coords - self.origin) + found.remainder;
        let image = self.views[view].matrix * local.push(1.0);
        let pixel = image.xy() / image.z;
        if pixel.iter().all(|x| x.is_finite()) { Ok(pixel.into()) } else { Err(Error::PointAtInfinity) }
    }

    /// The part that was seen of a line through two homogeneous points, which are measured from `origin`.
    pub(crate) fn line_answer(
        &self,
        segments: &[Segment],
        optimum: &Optimum<[Vector4<f64>; 2]>,
        on_plane: bool,
    ) -> Result<LineTriangulation, Error> {
        let (ends, in_front) = line::extent(&self.views, segments, &optimum.point)?;
        let (line, Optimum { fit, solver, global, .. }) =
            (ends.map(|end| Point3::from(self.origin + end)), *optimum);
        if !(line[0].coords.sum() + line[1].coords.sum() + fit.cost).is_finite() {
            return Err(Error::OutOfRange);
        }
        Ok(LineTriangulation {
            line,
            cost: fit.cost,
            max_error: fit.max_squared_error.sqrt(),
            on_plane,
            in_front,
            solver,
            global,
        })
    }

    /// Takes an optimum that is measured from `origin` back to the caller's frame.
    #[inline(always)]
    pub(crate) fn answer(
        &self,
        track: &[Observation],
        optimum: &Optimum<Vector3<f64>>,
        on_plane: bool,
    ) -> Result<Triangulation, Error> {
        let local = &optimum.point;
        let [x, y, z] = [0, 1, 2].map(|i| two_sum(self.origin[i], local[i]));
        if !(x.0 + y.0 + z.0 + optimum.fit.cost).is_finite() {
            return Err(Error::OutOfRange);
        }
        Ok(Triangulation {
            point: Point3::new(x.0, y.0, z.0),
            remainder: Vector3::new(x.1, y.1, z.1),
            cost: optimum.fit.cost,
            max_error: optimum.fit.max_squared_error.sqrt(),
            on_plane,
            in_front: track.iter().all(|seen| self.views[seen.view].has_in_front(local)),
            solver: optimum.solver,
            global: optimum.global,
        })
    }
}
