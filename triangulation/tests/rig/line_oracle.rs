//! Seeded scenes with a line, and their low costs by brute force with none of the library's code.

use planetri::Segment;
use planetri::nalgebra::{Point2, Point3, Vector2, Vector3};

use crate::scenes::{Kind, Scene, Scenes, project};

/// How the true line lies in the first image.
#[derive(Clone, Copy, Debug)]
pub enum Course {
    Anywhere,
    ThroughOrigin,
    Epipolar,
    Upright,
    /// A segment of about ten pixels.
    Short,
}

pub const COURSES: [Course; 5] =
    [Course::Anywhere, Course::ThroughOrigin, Course::Epipolar, Course::Upright, Course::Short];

#[derive(Debug)]
pub struct LineScene {
    pub scene: Scene,
    pub truth: [Point3<f64>; 2],
    pub segments: Vec<Segment>,
}

impl LineScene {
    /// Each camera sees another piece of the line. Gaussian segments fit no line.
    pub fn draw(random: &mut Scenes, kind: Kind, course: Course, views: usize, noise: f64) -> Self {
        let scene = random.draw(kind, views, noise);
        let (first, start) = (&scene.cameras[0], project(&scene.cameras[0], &scene.truth));
        let epipole = first * centre(&scene, 1).to_homogeneous();
        let anywhere = Vector2::new(random.gaussian(), random.gaussian());
        let (direction, length) = match course {
            Course::Anywhere => (anywhere, 150.0),
            Course::ThroughOrigin => (start.coords, 150.0),
            Course::Epipolar if kind != Kind::Repeated => (epipole.xy() - start.coords * epipole.z, 150.0),
            Course::Epipolar | Course::Upright => (Vector2::y(), 150.0),
            Course::Short => (anywhere, 10.0),
        };
        let truth = [scene.truth, on_plane(&scene, 0, start + direction.normalize() * length)];
        let segment = |view: usize| {
            let ends = [0.0, 1.0].map(|share| {
                let point = truth[0] + (truth[1] - truth[0]) * (share + 0.1 * random.gaussian());
                let error = Vector2::new(random.gaussian(), random.gaussian());
                if kind == Kind::Gaussian {
                    error.into()
                } else {
                    project(&scene.cameras[view], &point) + error * noise
                }
            });
            Segment::new(view, ends)
        };
        Self { segments: (0..views).map(segment).collect(), scene, truth }
    }

    /// The cost of the line through two points, straight from its definition.
    pub fn cost(&self, line: &[Point3<f64>; 2]) -> f64 {
        let each = |seen: &Segment| {
            let [a, b] = line.map(|point| project(&self.scene.cameras[seen.view], &point));
            seen.ends.iter().map(|end| (end - a).perp(&(b - a).normalize()).powi(2)).sum::<f64>()
        };
        self.segments.iter().map(each).sum()
    }

    /// The lowest cost that pattern searches find from a grid of angles and offsets. A line below `bound` passes
    /// within its root of the middle of every segment, so each image's grid covers it.
    pub fn lowest(&self, bound: f64) -> f64 {
        let in_image = |seen: &Segment| {
            let half = (seen.ends[1] - seen.ends[0]) / 2.0;
            let cost = |x: &Vector2<f64>| {
                let (sin, cos) = (half.y.atan2(half.x) + x.x).sin_cos();
                let middle = seen.ends[0] + half + Vector2::new(-sin, cos) * x.y;
                let along = Vector2::new(cos, sin) * half.norm();
                self.cost(&[middle - along, middle + along].map(|end| on_plane(&self.scene, seen.view, end)))
            };
            let widest = (bound.sqrt() / half.norm()).min(1.0).asin();
            let cell = Vector2::new(widest / 12.0, bound.sqrt() / 6.0);
            let grid = (-12..=12).flat_map(|i| (-6..=6).map(move |j| Vector2::new(i as f64, j as f64)));
            crate::oracle::lowest_from(grid.map(|x| x.component_mul(&cell)), cell, cost)
        };
        self.segments.iter().take(4).map(in_image).fold(f64::INFINITY, f64::min)
    }
}

fn centre(scene: &Scene, view: usize) -> Point3<f64> {
    let camera = &scene.cameras[view];
    (-camera.fixed_columns::<3>(0).try_inverse().unwrap() * camera.column(3)).into()
}

fn on_plane(scene: &Scene, view: usize, pixel: Point2<f64>) -> Point3<f64> {
    let ray: Vector3<f64> =
        scene.cameras[view].fixed_columns::<3>(0).try_inverse().unwrap() * pixel.to_homogeneous();
    let centre = centre(scene, view);
    centre - ray * scene.plane.dot(&centre.to_homogeneous()) / scene.plane.xyz().dot(&ray)
}
