//! Synthetic reconstructions with known truth, for the tests, the benchmark and the bundled room.

use std::f64::consts::TAU;

use planetri::model::colmap::{Camera, CameraModel, Image, Keypoint, Model, Point, TrackEntry};
use planetri::nalgebra::{Isometry3, Point3, Rotation3, Vector2, Vector3, Vector4};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// A reconstruction under construction. Point ids count from 1.
pub struct World {
    pub model: Model,
    /// Each point's true position, and the index in `planes` of the plane it is on.
    pub truth: Vec<(Vector3<f64>, Option<usize>)>,
    pub planes: Vec<Vector4<f64>>,
    /// The standard deviation of an image coordinate, in pixels.
    pub noise: f64,
    /// The most images that see a point.
    pub track_length: usize,
    /// New points are seen only by the images from this index on.
    pub first_image: usize,
    poses: Vec<Isometry3<f64>>,
    random: ChaCha8Rng,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let lens = Camera::new(1, CameraModel::SimpleRadial, [1600, 1200], vec![1000.0, 800.0, 600.0, -0.03]);
        let mut model = Model::default();
        model.cameras.extend(lens);
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            model,
            truth: vec![],
            planes: vec![],
            noise: 0.5,
            track_length: 3,
            first_image: 0,
            poses: vec![],
            random,
        }
    }

    /// `count` images on a 2 m arc, 5 m in front of `target`, which is along +y from them.
    pub fn add_images(&mut self, target: Vector3<f64>, count: usize) {
        for index in 0..count {
            let side = index as f64 / (count - 1) as f64 - 0.5;
            let eye =
                target + Vector3::new(2.0 * side, side * side - 5.0, 0.6 + 0.25 * (2.4 * index as f64).sin());
            self.add_image(eye, target);
        }
    }

    pub fn add_image(&mut self, eye: Vector3<f64>, target: Vector3<f64>) {
        let pose = Isometry3::face_towards(&eye.into(), &target.into(), &-Vector3::z()).inverse();
        let id = self.poses.len() as u32 + 1;
        let name = format!("view-{id:04}.jpg").into_bytes();
        self.model.images.push(Image { id, pose: pose.into(), camera: 1, name, keypoints: vec![] });
        self.poses.push(pose);
    }

    pub fn uniform(&mut self) -> f64 {
        self.random.random()
    }

    pub fn gaussian(&mut self) -> f64 {
        self.random.sample(StandardNormal)
    }

    /// Adds a point at its true position, if two images see it.
    pub fn add_point(&mut self, position: Vector3<f64>, plane: Option<usize>) {
        let camera = &self.model.cameras[0];
        let size = camera.size().map(|pixels| pixels as f64);
        let mut seen: Vec<(usize, Vector2<f64>)> = (self.first_image..self.poses.len())
            .filter_map(|image| {
                let local = (self.poses[image] * Point3::from(position)).coords;
                let pixel =
                    camera.project(&local).filter(|p| (0..2).all(|i| (0.0..size[i]).contains(&p[i])))?;
                // Far off the axis, distortion can fold a point back into the image.
                (camera.ray(&pixel)?.angle(&local) < 1e-6).then_some((image, pixel))
            })
            .collect();
        while seen.len() > self.track_length {
            seen.remove(self.random.random_range(0..seen.len()));
        }
        if seen.len() < 2 {
            return;
        }
        let id = self.model.points.len() as u64 + 1;
        let mut track = Vec::with_capacity(seen.len());
        for (image, exact) in seen {
            let pixel = (exact + Vector2::new(self.gaussian(), self.gaussian()) * self.noise).into();
            let image = &mut self.model.images[image];
            track.push(TrackEntry { image: image.id, keypoint: image.keypoints.len() as u32 });
            image.keypoints.push(Keypoint { pixel, point: id });
        }
        let color = plane.map_or([150, 110, 70], |plane| [200 - 20 * (plane % 5) as u8; 3]);
        self.model.points.push(Point { id, position: position.into(), color, error: -1.0, track });
        self.truth.push((position, plane));
    }

    /// Points strewn over the parallelogram with a corner and two sides.
    pub fn add_plane(&mut self, corner: Vector3<f64>, sides: [Vector3<f64>; 2], count: usize) {
        let normal = sides[0].cross(&sides[1]).normalize();
        self.planes.push(normal.push(-normal.dot(&corner)));
        for _ in 0..count {
            let position = corner + sides[0] * self.uniform() + sides[1] * self.uniform();
            self.add_point(position, Some(self.planes.len() - 1));
        }
    }

    /// Points on no plane, which `shape` makes from three numbers between 0 and 1.
    pub fn add_free(&mut self, count: usize, shape: impl Fn(Vector3<f64>) -> Vector3<f64>) {
        for _ in 0..count {
            let position = shape(Vector3::new(self.uniform(), self.uniform(), self.uniform()));
            self.add_point(position, None);
        }
    }

    pub fn add_ball(&mut self, centre: Vector3<f64>, radius: f64, count: usize) {
        self.add_free(count, |at| {
            let ring = (1.0 - at.x * at.x).sqrt();
            centre + Vector3::new(ring * (TAU * at.y).cos(), -at.x, ring * (TAU * at.y).sin()) * radius
        });
    }

    /// A room 4 m wide, turned by `turn` radians, and the images that look into it: a floor, three
    /// walls and a table top hold four fifths of the points, a ball and loose things the rest.
    pub fn add_room(&mut self, at: Vector3<f64>, turn: f64, images: usize, points: usize) {
        let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), turn);
        self.first_image = self.poses.len();
        self.add_images(at + Vector3::new(0.0, 0.0, 1.2), images);
        let (x, y, z) = (Vector3::x(), Vector3::y(), Vector3::z());
        for (corner, sides, percent) in [
            (Vector3::new(-2.0, -1.5, 0.0), [4.0 * x, 3.0 * y], 22),
            (Vector3::new(-2.0, 1.5, 0.0), [4.0 * x, 2.6 * z], 24),
            (Vector3::new(-2.0, -1.5, 0.0), [3.0 * y, 2.6 * z], 14),
            (Vector3::new(2.0, -1.5, 0.0), [3.0 * y, 2.6 * z], 14),
            (Vector3::new(0.1, -0.9, 0.75), [1.3 * x, 0.9 * y], 6),
        ] {
            self.add_plane(at + turn * corner, sides.map(|side| turn * side), points * percent / 100);
        }
        self.add_ball(at + turn * Vector3::new(-1.0, -0.4, 0.4), 0.4, points / 10);
        let inside = |place: Vector3<f64>| {
            place.component_mul(&Vector3::new(3.4, 2.4, 2.0)) + Vector3::new(-1.7, -1.2, 0.3)
        };
        self.add_free(points / 10, |place| at + turn * inside(place));
    }

    /// Puts every point at its unconstrained optimum, as bundle adjustment would.
    pub fn finish(mut self) -> Self {
        planetri::model::retriangulate(&mut self.model);
        self
    }
}
