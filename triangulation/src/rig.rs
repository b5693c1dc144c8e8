//! Cameras and a plane, prepared for many points.

use nalgebra::{Matrix3, Matrix3x4, Vector3, Vector4};
use rayon::prelude::*;

use crate::answer::Optimum;
use crate::options::check_threshold;
use crate::planar::{self, PlaneFrame, PlaneView};
use crate::track::{check_segments, check_track, check_view};
use crate::{
    Cameras, CriticalPoint, Error, LineTriangulation, Method, Observation, Options, Segment, Strategy,
    Triangulation, line,
};

/// Cameras and a plane, checked and conditioned once and then used for any number of tracks.
#[derive(Clone, Debug)]
pub struct Rig {
    cameras: Cameras,
    frame: PlaneFrame,
    views: Vec<PlaneView>,
}

impl Rig {
    /// Prepares 3x4 projection matrices and the plane `a X + b Y + c Z + d = 0`, each of any scale.
    ///
    /// # Errors
    /// Those of [`Cameras::new`] and [`Rig::from_cameras`].
    pub fn new(cameras: &[Matrix3x4<f64>], plane: Vector4<f64>) -> Result<Self, Error> {
        Self::from_cameras(Cameras::new(cameras)?, plane)
    }

    /// Adds a plane to cameras that are already prepared.
    ///
    /// # Errors
    /// The plane is zero, not finite or at infinity, or holds the centre of a camera.
    pub fn from_cameras(cameras: Cameras, plane: Vector4<f64>) -> Result<Self, Error> {
        let frame = PlaneFrame::new(&cameras.views, &cameras.origin, &plane)?;
        let views = cameras.views.iter().map(|camera| frame.view(camera)).collect::<Result<_, _>>()?;
        Ok(Self { cameras, frame, views })
    }

    /// The cameras, which also give [corrected image points](Cameras::corrected).
    pub fn cameras(&self) -> &Cameras {
        &self.cameras
    }

    /// The homography that the plane induces from image `from` to image `to`, with unit Frobenius norm.
    ///
    /// # Errors
    /// There is no such camera.
    pub fn homography(&self, from: usize, to: usize) -> Result<Matrix3<f64>, Error> {
        check_view(from.max(to), self.views.len())?;
        let homography = self.views[to].to_image * self.views[from].from_image;
        Ok((homography / homography.amax()).normalize())
    }

    /// Whether the image points come from one point of the plane: whether the optimal point misses
    /// none of them by more than `tolerance`, in image units. Points of the horizon count.
    ///
    /// # Errors
    /// A bad track, or a negative tolerance.
    pub fn is_consistent(&self, track: &[Observation], tolerance: f64) -> Result<bool, Error> {
        check_threshold(tolerance)?;
        check_track(track, self.views.len())?;
        let optimum = planar::solve(&self.views, track, &Options::default())?;
        Ok(optimum.fit.max_squared_error.sqrt() <= tolerance)
    }

    /// The point with the least sum of squared reprojection errors. Nothing is allocated when the
    /// certificate holds at once, as it does for ordinary noise.
    ///
    /// # Errors
    /// A bad track, more views than the method takes, or an optimum that is not a finite point.
    pub fn triangulate(&self, track: &[Observation], options: &Options) -> Result<Triangulation, Error> {
        check_threshold(options.threshold)?;
        if options.strategy != Strategy::Unconstrained {
            check_track(track, self.views.len())?;
            let optimum = planar::solve(&self.views, track, options)?;
            if options.keeps_to_plane(&optimum.fit) {
                return self.answer(track, &optimum);
            }
        }
        self.cameras.triangulate(track, options.method)
    }

    /// [`triangulate`](Self::triangulate) for each track, on all cores. The answers keep their order.
    pub fn triangulate_batch<T>(&self, tracks: &[T], options: &Options) -> Vec<Result<Triangulation, Error>>
    where
        T: AsRef<[Observation]> + Sync,
    {
        tracks.par_iter().map(|track| self.triangulate(track.as_ref(), options)).collect()
    }

    /// The real critical points of the cost on the plane, lowest first. Left out are points at infinity,
    /// and those of a nearly degenerate rig that rounding cannot tell from a camera's principal plane.
    /// Every method but [`Method::Gb`] uses continuation.
    ///
    /// # Errors
    /// A bad track, or more views than the method takes.
    pub fn critical_points(
        &self,
        track: &[Observation],
        method: Method,
    ) -> Result<Vec<CriticalPoint>, Error> {
        check_track(track, self.views.len())?;
        let points = planar::critical_points(&self.views, track, method)?;
        let finite =
            |(found, kind)| Some(CriticalPoint { triangulation: self.answer(track, &found).ok()?, kind });
        Ok(points.into_iter().filter_map(finite).collect())
    }

    /// The number of simple complex critical points, found by monodromy: random loops, drawn from `seed`,
    /// until many in a row find no new point. For general input it is [`ed_degree`](crate::ed_degree).
    ///
    /// # Errors
    /// A bad track, or more than [`MAX_HC_VIEWS`](crate::MAX_HC_VIEWS) views.
    pub fn count_critical_points(&self, track: &[Observation], seed: u64) -> Result<usize, Error> {
        check_track(track, self.views.len())?;
        planar::count_critical_points(&self.views, track, seed)
    }

    /// The line with the least sum of squared distances from the segments' ends to its images. The threshold
    /// of the `options` is on the largest of those distances.
    ///
    /// # Errors
    /// Bad segments, more views than the method takes, or an optimum that is not one finite line.
    pub fn triangulate_line(
        &self,
        segments: &[Segment],
        options: &Options,
    ) -> Result<LineTriangulation, Error> {
        check_threshold(options.threshold)?;
        if options.strategy != Strategy::Unconstrained {
            check_segments(segments, self.views.len())?;
            let Optimum { point, fit, solver, global } = line::on_plane(&self.views, segments, options)?;
            if options.keeps_to_plane(&fit) {
                let optimum = Optimum { point: self.frame.lift_line(&point), fit, solver, global };
                return self.cameras.line_answer(segments, &optimum, true);
            }
        }
        self.cameras.triangulate_line(segments)
    }

    /// [`triangulate_line`](Self::triangulate_line) for each track, on all cores. The answers keep their order.
    pub fn triangulate_line_batch<T>(
        &self,
        tracks: &[T],
        options: &Options,
    ) -> Vec<Result<LineTriangulation, Error>>
    where
        T: AsRef<[Segment]> + Sync,
    {
        tracks.par_iter().map(|segments| self.triangulate_line(segments.as_ref(), options)).collect()
    }

    /// [`count_critical_points`](Self::count_critical_points) for a line. For general input it is
    /// [`line_degree`](crate::line_degree).
    ///
    /// # Errors
    /// Bad segments, or more than [`MAX_HC_VIEWS`](crate::MAX_HC_VIEWS) views.
    pub fn count_critical_lines(&self, segments: &[Segment], seed: u64) -> Result<usize, Error> {
        check_segments(segments, self.views.len())?;
        line::count_critical_lines(&self.views, segments, seed)
    }

    #[inline(always)]
    fn answer(&self, track: &[Observation], optimum: &Optimum<Vector3<f64>>) -> Result<Triangulation, Error> {
        let point = self.frame.lift(&optimum.point)?;
        self.cameras.answer(track, &Optimum { point, ..*optimum }, true)
    }
}
