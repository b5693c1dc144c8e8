//! The part of a plane that a set of points covers.

use nalgebra::{Matrix3, Vector3};

use super::estimate::Estimate;
use super::local_plane::{LocalPlane, tangents};

/// How far an ellipse reaches, relative to its farthest point.
const GROWTH: f64 = 1.5;

/// A plane, and an ellipse on it that reaches well beyond the points it was made for.
#[derive(Clone, Copy)]
pub struct Patch {
    pub flat: LocalPlane,
    pub centre: Vector3<f64>,
    /// The ellipse's axes, each divided by its half length.
    inverse_axes: [Vector3<f64>; 2],
    /// The points' spread across their narrow direction, in standard deviations of their errors.
    pub breadth: f64,
}

impl Patch {
    pub fn whole(flat: LocalPlane) -> Self {
        let centre = -flat.normal * flat.offset;
        Self { flat, centre, inverse_axes: [Vector3::zeros(); 2], breadth: f64::INFINITY }
    }

    /// `None` if the points lie on a line.
    pub fn around(flat: LocalPlane, points: &[&Estimate]) -> Option<Self> {
        let projections: Vec<_> = points.iter().map(|point| point.projection(&flat)).collect();
        let count = projections.len() as f64;
        let centre = projections.iter().sum::<Vector3<f64>>() / count;
        let scatter = projections
            .iter()
            .map(|projection| (projection - centre) * (projection - centre).transpose())
            .sum::<Matrix3<f64>>()
            / count;

        let [u, v] = tangents(&flat.normal);
        let moment = |a: &Vector3<f64>, b: &Vector3<f64>| a.dot(&(scatter * b));
        let (sin, cos) = ((2.0 * moment(&u, &v)).atan2(moment(&u, &u) - moment(&v, &v)) / 2.0).sin_cos();
        let [long, short] =
            [u * cos + v * sin, v * cos - u * sin].map(|axis| axis / moment(&axis, &axis).sqrt());

        let breadth =
            (points.iter().map(|point| point.variance_along(&short)).sum::<f64>() / count).sqrt().recip();
        let tight = Self { flat, centre, inverse_axes: [long, short], breadth };
        let reach = GROWTH
            * projections.iter().map(|projection| tight.squared_reach(projection)).fold(0.0, f64::max).sqrt();
        (breadth > 0.0).then(|| Self { inverse_axes: [long / reach, short / reach], ..tight })
    }

    /// The radius of a ball about the centre that holds the ellipse.
    pub fn radius(&self) -> f64 {
        self.inverse_axes[0].norm().recip()
    }

    pub fn contains(&self, projection: &Vector3<f64>) -> bool {
        self.squared_reach(projection) <= 1.0
    }

    /// The coordinates in which the ellipse is the unit circle.
    pub fn coordinates(&self, projection: &Vector3<f64>) -> [f64; 2] {
        self.inverse_axes.map(|axis| axis.dot(&(projection - self.centre)))
    }

    /// The slope of a height that has this gradient in [`Patch::coordinates`].
    pub fn slope(&self, [x, y]: [f64; 2]) -> f64 {
        (self.inverse_axes[0] * x + self.inverse_axes[1] * y).norm()
    }

    fn squared_reach(&self, projection: &Vector3<f64>) -> f64 {
        self.coordinates(projection).iter().map(|x| x * x).sum()
    }
}
