//! Seeded scenes of the kinds that applications meet, for tests and benchmarks.

use planetri::nalgebra::{Matrix3, Matrix3x4, Point2, Point3, Rotation3, Vector2, Vector3, Vector4};
use planetri::{Observation, Rig};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Every number is standard Gaussian, so the observations fit no point.
    Gaussian,
    Handheld,
    Rectified,
    Forward,
    /// Pure translation before a plane that is parallel to the images.
    Frontoparallel,
    /// Level cameras that pan before a wall.
    Trolley,
    AlmostTrolley,
    /// Level cameras that see the ground at a grazing angle.
    Floor,
    Georeferenced,
    Millimetres,
    /// The last camera is the first one again.
    Repeated,
    /// Cameras from 2 m to 200 m away, with focal lengths from 300 to 30 000 px.
    Mixed,
}

pub const KINDS: [Kind; 12] = [
    Kind::Gaussian,
    Kind::Handheld,
    Kind::Rectified,
    Kind::Forward,
    Kind::Frontoparallel,
    Kind::Trolley,
    Kind::AlmostTrolley,
    Kind::Floor,
    Kind::Georeferenced,
    Kind::Millimetres,
    Kind::Repeated,
    Kind::Mixed,
];

#[derive(Clone, Debug)]
pub struct Scene {
    pub cameras: Vec<Matrix3x4<f64>>,
    pub plane: Vector4<f64>,
    pub truth: Point3<f64>,
    pub track: Vec<Observation>,
}

impl Scene {
    pub fn rig(&self) -> Rig {
        Rig::new(&self.cameras, self.plane).unwrap()
    }

    /// The cost of a point, straight from its definition.
    pub fn cost(&self, point: &Point3<f64>) -> f64 {
        self.track
            .iter()
            .map(|seen| (project(&self.cameras[seen.view], point) - seen.pixel).norm_squared())
            .sum()
    }

    /// The same scene in the world frame `X' = scale X + shift`.
    pub fn moved(mut self, scale: f64, shift: Vector3<f64>) -> Self {
        for camera in &mut self.cameras {
            let last = camera.column(3) * scale - camera.fixed_columns::<3>(0) * shift;
            camera.set_column(3, &last);
        }
        self.plane.w = self.plane.w * scale - self.plane.xyz().dot(&shift);
        Self { truth: self.truth * scale + shift, ..self }
    }
}

pub fn project(camera: &Matrix3x4<f64>, point: &Point3<f64>) -> Point2<f64> {
    let image = camera * point.to_homogeneous();
    (image.xy() / image.z).into()
}

pub struct Scenes(ChaCha8Rng);

impl Scenes {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn gaussian(&mut self) -> f64 {
        self.0.sample(rand_distr::StandardNormal)
    }

    fn vector(&mut self) -> Vector3<f64> {
        Vector3::from_fn(|_, _| self.gaussian())
    }

    /// A track of `point` in every camera, with Gaussian noise of `noise` pixels.
    pub fn observe(
        &mut self,
        cameras: &[Matrix3x4<f64>],
        point: &Point3<f64>,
        noise: f64,
    ) -> Vec<Observation> {
        let mut seen =
            |camera| project(camera, point) + Vector2::new(self.gaussian(), self.gaussian()) * noise;
        cameras.iter().enumerate().map(|(view, camera)| Observation::new(view, seen(camera))).collect()
    }

    /// Noise above 100 px comes with cameras that turn further, which makes for several minima.
    pub fn draw(&mut self, kind: Kind, views: usize, noise: f64) -> Scene {
        if kind == Kind::Gaussian {
            let cameras = (0..views).map(|_| Matrix3x4::from_fn(|_, _| self.gaussian())).collect();
            let track = (0..views).map(|view| Observation::new(view, self.vector().xy().into())).collect();
            return Scene {
                cameras,
                plane: self.vector().push(self.gaussian()),
                truth: Point3::origin(),
                track,
            };
        }
        let turn = if noise > 100.0 { 0.6 } else { 0.15 };
        let mut cameras: Vec<_> = (0..views).map(|view| self.camera(kind, view, turn)).collect();
        if kind == Kind::Repeated {
            cameras[views - 1] = cameras[0];
        }
        let mut truth = Point3::new(0.0, 0.0, 5.0) + self.vector() * 0.5;
        let normal = match kind {
            Kind::Frontoparallel => Vector3::z(),
            Kind::Trolley | Kind::AlmostTrolley => Vector3::new(0.7 * self.gaussian(), 0.0, 1.0),
            Kind::Floor => {
                truth = Point3::new(truth.x, 1.5, self.0.random_range(4.0..60.0));
                Vector3::y()
            }
            _ => Vector3::z() + self.vector() * 0.5,
        };
        let track = self.observe(&cameras, &truth, noise);
        let scene = Scene { cameras, plane: normal.push(-normal.dot(&truth.coords)), truth, track };
        match kind {
            Kind::Georeferenced => scene.moved(1.0, Vector3::new(465_000.0, 5_247_000.0, 400.0)),
            Kind::Millimetres => scene.moved(1000.0, Vector3::zeros()),
            _ => scene,
        }
    }

    fn camera(&mut self, kind: Kind, view: usize, turn: f64) -> Matrix3x4<f64> {
        let (axis, place) = (self.vector() * turn, self.vector() * 0.4);
        let (pan, level) = (Vector3::y() * axis.y, Vector3::new(place.x, 0.0, place.z));
        let (axis, mut centre) = match kind {
            Kind::Rectified => (Vector3::zeros(), Vector3::x() * 0.3 * view as f64),
            Kind::Forward => (Vector3::zeros(), Vector3::z() * -0.4 * view as f64),
            Kind::Frontoparallel => (Vector3::zeros(), place),
            Kind::Trolley | Kind::Floor => (pan, level),
            Kind::AlmostTrolley => (pan + self.vector() * 10f64.powf(self.0.random_range(-9.0..-3.0)), level),
            _ => (axis, place),
        };
        let (rotation, mut focal) = (Rotation3::new(axis), 1000.0);
        if kind == Kind::Mixed {
            focal = 300.0 * 100f64.powf(self.0.random());
            centre +=
                Vector3::z() * 5.0 - rotation.inverse() * Vector3::z() * 2.0 * 100f64.powf(self.0.random());
        }
        let left = Matrix3::new(focal, 0.0, 640.0, 0.0, focal, 480.0, 0.0, 0.0, 1.0) * rotation.matrix();
        Matrix3x4::from_columns(&[left.column(0), left.column(1), left.column(2), (-left * centre).column(0)])
    }
}
