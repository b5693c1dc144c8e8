//! Each point as a Gaussian: where its observations put it, and how firmly.

use nalgebra::{Matrix3, Vector2, Vector3};

use super::local_plane::LocalPlane;
use super::relief::Sample;
use super::scene::PinholeView;

/// A point's unconstrained optimum and the covariance of its error.
#[derive(Clone, Copy)]
pub struct Estimate {
    /// The index of the point in the model.
    pub point: usize,
    pub position: Vector3<f64>,
    pub covariance: Matrix3<f64>,
    /// The variance of each of the point's image coordinates, which `covariance` is proportional to.
    pub pixel_variance: f64,
    pub residual: Residual,
    /// The part of `residual.squares` that neighbours in the images do not predict.
    pub unpredicted_squares: f64,
    /// The share of the squared residuals that neighbours predict, as a mean over the point's images.
    pub systematic_share: f64,
    /// The share of the information about the point that its most magnified view gives.
    pub largest_view_share: f64,
    /// In the nearest camera.
    pub depth: f64,
}

/// What is left when a point is fitted to its track.
#[derive(Clone, Copy)]
pub struct Residual {
    pub squares: f64,
    pub freedom: f64,
}

impl Estimate {
    /// Gauss-Newton from the linear solution, for a noise of one pixel. It does not start from the
    /// model's position, so equal tracks give equal bits wherever the scene stands.
    pub fn new(point: usize, views: &[PinholeView]) -> Option<Self> {
        const STEPS: usize = 30;
        /// The squared length, in pixels, of a step that no longer matters.
        const CONVERGED: f64 = 1e-12;
        if views.iter().all(|seen| seen.image == views[0].image) {
            return None;
        }
        let mut position = linear_solution(views)?;
        for _ in 0..STEPS {
            let (step, covariance, squares, gain) = gauss_newton(views, &position)?;
            position += step;
            if gain < CONVERGED * (1.0 + squares) {
                let residual = Residual { squares, freedom: (2 * views.len() - 3) as f64 };
                let depth = views.iter().map(|seen| seen.depth(&position)).fold(f64::INFINITY, f64::min);
                let information =
                    views.iter().filter_map(|seen| Some(seen.linearised(&position)?.1.norm_squared()));
                let (largest, sum) =
                    information.fold((0.0, 0.0), |(largest, sum), own| (own.max(largest), sum + own));
                return Some(Self {
                    point,
                    position,
                    covariance,
                    pixel_variance: 1.0,
                    residual,
                    unpredicted_squares: squares,
                    systematic_share: 0.0,
                    largest_view_share: largest / sum,
                    depth,
                });
            }
        }
        None
    }

    /// The residual that is left to the noise of the keypoints.
    pub fn unpredicted(&self) -> Residual {
        Residual { squares: self.unpredicted_squares, ..self.residual }
    }

    pub fn with_noise(self, pixel_variance: f64) -> Self {
        Self { covariance: self.covariance * (pixel_variance / self.pixel_variance), pixel_variance, ..self }
    }

    /// The Gaussian that matches the reprojection error near `position` rather than at the optimum.
    pub fn linearised_at(&self, position: &Vector3<f64>, views: &[PinholeView]) -> Option<Self> {
        let (step, covariance, ..) = gauss_newton(views, position)?;
        Some(Self { position: position + step, covariance: covariance * self.pixel_variance, ..*self })
    }

    pub fn variance_along(&self, direction: &Vector3<f64>) -> f64 {
        direction.dot(&(self.covariance * direction))
    }

    /// The squared distance from the plane, in standard deviations.
    pub fn chi_squared(&self, flat: &LocalPlane) -> f64 {
        flat.distance(&self.position).powi(2) / self.variance_along(&flat.normal)
    }

    /// Its offset from the plane, for a `place` on it.
    pub fn sample(&self, flat: &LocalPlane, place: Vector2<f64>) -> Sample {
        let deviation = self.variance_along(&flat.normal).sqrt();
        Sample { place, offset: flat.distance(&self.position) / deviation, deviation }
    }

    /// The length of its way to the plane over its distance from it: 1 head-on, and more in an oblique view.
    pub fn obliquity(&self, flat: &LocalPlane) -> f64 {
        (self.covariance * flat.normal).norm() / self.variance_along(&flat.normal)
    }

    /// The most likely position on the plane.
    pub fn projection(&self, flat: &LocalPlane) -> Vector3<f64> {
        let slide = self.covariance * flat.normal;
        self.position - slide * (flat.distance(&self.position) / flat.normal.dot(&slide))
    }
}

fn linear_solution(views: &[PinholeView]) -> Option<Vector3<f64>> {
    let (mut normal, mut right) = (Matrix3::zeros(), Vector3::zeros());
    for seen in views {
        for axis in 0..2 {
            let row = (seen.camera.row(axis) - seen.camera.row(2) * seen.pixel[axis]).transpose();
            normal += row.xyz() * row.xyz().transpose();
            right -= row.xyz() * row.w;
        }
    }
    Some(normal.cholesky()?.solve(&right))
}

/// The step from `position`, the inverse Hessian, the cost there and how much the step gains.
fn gauss_newton(
    views: &[PinholeView],
    position: &Vector3<f64>,
) -> Option<(Vector3<f64>, Matrix3<f64>, f64, f64)> {
    let (mut hessian, mut gradient, mut squares) = (Matrix3::zeros(), Vector3::zeros(), 0.0);
    for seen in views {
        let (residual, jacobian) = seen.linearised(position)?;
        hessian += jacobian.tr_mul(&jacobian);
        gradient += jacobian.tr_mul(&residual);
        squares += residual.norm_squared();
    }
    let inverse = hessian.cholesky()?.inverse();
    let step = -inverse * gradient;
    let gain = -step.dot(&gradient);
    (gain + squares).is_finite().then_some((step, inverse, squares, gain))
}
