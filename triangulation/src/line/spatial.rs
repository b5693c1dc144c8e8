//! The line in space that best fits segments, by Gauss-Newton steps from where two of their planes meet.

use nalgebra::{Matrix3x4, Matrix4, Vector3, Vector4};

use super::term::{Frame, fit_of_images};
use crate::answer::{Fit, Optimum};
use crate::camera::Camera;
use crate::track::spread;
use crate::{Error, Segment, Solver};

/// Segments whose pairs give starting lines, and how many of the lowest of those are descended from.
const START_VIEWS: usize = 8;
const DESCENTS: usize = 3;
/// Planes at a smaller angle are one but for rounding.
const SAME_PLANE: f64 = 1e-11;

/// Two orthonormal homogeneous points.
type Line = [Vector4<f64>; 2];

/// A camera whose image is in the frame of its segment.
struct View {
    camera: Matrix3x4<f64>,
    half_length: f64,
}

/// The line as two homogeneous points, measured from the cameras' origin.
pub fn solve(cameras: &[Camera], segments: &[Segment]) -> Result<Optimum<Line>, Error> {
    let first = &cameras[segments[0].view];
    let others =
        segments.iter().map(|seen| &cameras[seen.view]).filter(|other| !first.shares_centre_with(other));
    let baseline =
        others.map(|other| (other.centre - first.centre).norm()).reduce(f64::max).ok_or(Error::NoBaseline)?;
    let mut to_world = Matrix4::new_scaling(baseline);
    if first.is_finite() {
        to_world.set_column(3, &first.centre);
    }
    let view = |seen: &Segment| {
        let Frame { to_image, half_length } = Frame::new(seen);
        Some(View { camera: to_image.try_inverse()? * cameras[seen.view].matrix * to_world, half_length })
    };
    let views: Vec<_> = segments.iter().map(view).collect::<Option<_>>().ok_or(Error::OutOfRange)?;

    let with_length = views.iter().filter(|view| view.half_length > 0.0);
    let planes: Vec<_> = with_length.map(|view| view.camera.row(1).transpose().normalize()).collect();
    if planes.len() < 2 {
        return Err(Error::LineNotDetermined);
    }
    // The plane most unlike the first makes sure of a start, if there is any.
    let unlike =
        |a: &&Vector4<f64>, b: &&Vector4<f64>| b.dot(&planes[0]).abs().total_cmp(&a.dot(&planes[0]).abs());
    let chosen: Vec<_> = spread(planes.len(), START_VIEWS)
        .map(|i| &planes[i])
        .chain(planes.iter().max_by(unlike).filter(|_| planes.len() > START_VIEWS))
        .collect();
    let pairs = chosen.iter().enumerate().flat_map(|(i, &a)| chosen[..i].iter().map(move |&b| [*a, *b]));
    let scored = |line: Line| (line, fit(&views, &line));
    let mut starts: Vec<_> =
        pairs.filter_map(orthonormal).map(|planes| scored(complement(&planes))).collect();
    starts.retain(|(line, fit)| fit.cost.is_finite() && views.iter().all(|view| view.sees(line)));
    starts.sort_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
    let ends = starts.iter().take(DESCENTS).map(|(line, _)| scored(descend(&views, *line)));
    let (line, fit) = ends.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)).ok_or(Error::EpipolarLine)?;
    Ok(Optimum {
        point: line.map(|point| to_world * point),
        fit,
        solver: Solver::Newton,
        global: views.len() == 2,
    })
}

impl View {
    fn image(&self, [a, b]: &Line) -> Vector3<f64> {
        (self.camera * a).cross(&(self.camera * b))
    }

    /// Whether the line misses the camera's centre, and so has an image.
    fn sees(&self, line: &Line) -> bool {
        self.image(line).xy().norm() > SAME_PLANE * self.camera.row(0).norm() * self.camera.row(2).norm()
    }
}

fn fit(views: &[View], line: &Line) -> Fit {
    fit_of_images(views.iter().map(|view| (view.image(line), view.half_length)))
}

fn descend(views: &[View], mut line: Line) -> Line {
    const MAX_STEPS: usize = 50;
    const MAX_HALVINGS: i32 = 12;
    const NEGLIGIBLE_GAIN: f64 = 1e-12;
    for _ in 0..MAX_STEPS {
        let ([a, b], [u, v]) = (line, complement(&line));
        let (mut normal, mut gradient, cost) = (Matrix4::zeros(), Vector4::zeros(), fit(views, &line).cost);
        for view in views {
            let m = view.image(&line);
            let changes =
                Matrix3x4::from_columns(&[[u, b], [v, b], [a, u], [a, v]].map(|moved| view.image(&moved)));
            let (size, direction) = (m.xy().norm(), m.xy().normalize().push(0.0));
            for end in [-view.half_length, view.half_length].map(|x| Vector3::new(x, 0.0, 1.0)) {
                let error = m.dot(&end) / size;
                let slope = changes.tr_mul(&(end - direction * error)) / size;
                normal += slope * slope.transpose();
                gradient += slope * error;
            }
        }
        let Some(step) = normal.cholesky().map(|factors| factors.solve(&gradient)) else { break };
        if step.dot(&gradient) <= NEGLIGIBLE_GAIN * cost {
            break;
        }
        let steps = (0..MAX_HALVINGS).map(|halvings| step * 0.5f64.powi(halvings));
        let mut trials = steps.filter_map(|s| orthonormal([a - u * s.x - v * s.y, b - u * s.z - v * s.w]));
        let Some(lower) = trials.find(|trial| fit(views, trial).cost < cost) else { break };
        line = lower;
    }
    line
}

fn orthonormal([a, b]: [Vector4<f64>; 2]) -> Option<Line> {
    let a = a.normalize();
    let b = (b - a * a.dot(&b)).try_normalize(SAME_PLANE)?;
    Some([a, (b - a * a.dot(&b)).normalize()])
}

/// The two directions at right angles to two. Of two planes, that is the line where they meet.
fn complement([a, b]: &Line) -> Line {
    let mut projector = Matrix4::identity() - a * a.transpose() - b * b.transpose();
    [(); 2].map(|()| {
        let next = projector.column(projector.diagonal().imax()).normalize();
        projector -= next * next.transpose();
        next
    })
}
