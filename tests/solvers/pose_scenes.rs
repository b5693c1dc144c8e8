//! Planted scenes for the solvers that return poses. Each function gives the parameters of the problem of its name.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion, Vector3};

use crate::scenes::{Motion, Random, Scene, image};

type Vector = [f64; 3];
type Rows<const N: usize> = [Vector; N];
type Images<const N: usize> = [[f64; 2]; N];
/// The origins and the directions of the rays of one generalized camera, and of another.
type RigPairs<const N: usize> = (Rows<N>, Rows<N>, Rows<N>, Rows<N>);

pub struct Truth {
    pose: Motion,
    /// The focal length or the scale, if the problem has one.
    scalar: f64,
}

impl Truth {
    fn of(pose: Motion) -> Self {
        Self { pose, scalar: f64::NAN }
    }

    /// The distance of a solution, plus the relative error of each of its focal lengths or scales.
    pub fn miss(&self, (rotation, shift): Motion, scalars: &[f64]) -> f64 {
        let relative = scalars.iter().map(|scalar| (scalar / self.scalar - 1.0).abs()).sum::<f64>();
        (rotation - self.pose.0).norm() + (shift - self.pose.1).norm() + relative
    }
}

pub fn motion(rotation: Rows<3>, translation: Vector) -> Motion {
    (Matrix3::from(rotation).transpose(), translation.into())
}

/// Which rotations a solver takes.
#[derive(Clone, Copy)]
enum Turns {
    Any,
    Upright,
}

fn yaw(angle: f64) -> Matrix3<f64> {
    Rotation3::from_axis_angle(&Vector3::y_axis(), angle).into()
}

impl Random {
    fn shift(&mut self, bound: f64) -> Vector3<f64> {
        match self.scene() {
            Scene::Grid => self.vector(1.5).map(f64::round),
            _ => self.vector(bound),
        }
    }

    fn right_angles(&mut self, turns: Turns) -> Matrix3<f64> {
        let [x, y, z] = self.vector(2.0).map(|quarters| quarters.floor() * FRAC_PI_2).into();
        match turns {
            Turns::Any => Rotation3::from_euler_angles(x, y, z).into_inner().map(f64::round),
            Turns::Upright => yaw(y).map(f64::round),
        }
    }

    /// From a world whose axes point anywhere, to the camera.
    fn absolute(&mut self, turns: Turns) -> Motion {
        let rotation = match (self.scene(), turns) {
            (Scene::RightAngles | Scene::Grid, _) => self.right_angles(turns),
            (_, Turns::Upright) => yaw(self.within(PI)),
            _ => UnitQuaternion::new_normalize(Quaternion::from([(); 4].map(|()| self.gaussian()))).into(),
        };
        (rotation, self.shift(1.0))
    }

    /// To a second camera that still sees the points.
    fn relative(&mut self, turns: Turns) -> Motion {
        match (self.scene(), turns) {
            (Scene::RightAngles | Scene::Grid, _) => {
                let (rotation, centre) = (self.right_angles(turns), 5.0 * Vector3::z());
                (rotation, centre - rotation * centre + self.shift(1.0))
            }
            (_, Turns::Upright) => (yaw(self.within(0.4)), self.vector(1.0)),
            _ => self.motion(),
        }
    }

    /// Points in the frame of a camera, and in the other frame of its `pose`.
    fn points<const N: usize>(&mut self, pose: Motion) -> ([Vector3<f64>; N], Rows<N>) {
        let seen = [(); N].map(|()| self.point());
        (seen, seen.map(|point| (pose.0.transpose() * (point - pose.1)).into()))
    }

    /// The unit rays to some points, and those in the world.
    fn sightings<const N: usize>(&mut self, pose: Motion) -> (Rows<N>, Rows<N>) {
        let (seen, world) = self.points(pose);
        (seen.map(|point| point.normalize().into()), world)
    }

    /// The origins and unit directions of a generalized camera's rays to these points.
    fn rig<const N: usize>(&mut self, points: [Vector3<f64>; N]) -> (Rows<N>, Rows<N>) {
        let origins = [(); N].map(|()| self.shift(0.5));
        (origins.map(Into::into), from_fn(|i| (points[i] - origins[i]).normalize().into()))
    }

    /// Lines in the image, and a point and the direction of each in the world.
    fn lines<const N: usize>(&mut self, pose: Motion) -> [Rows<N>; 3] {
        let ((starts, world), (ends, _)) = (self.points::<N>(pose), self.points::<N>(pose));
        let directions: [Vector3<f64>; N] = from_fn(|i| match self.scene() {
            Scene::RightAngles | Scene::Grid => Vector3::ith(i, 1.0),
            _ => (ends[i] - starts[i]).normalize(),
        });
        let images = from_fn(|i| starts[i].cross(&directions[i]).normalize().into());
        [images, world, directions.map(|direction| (pose.0.transpose() * direction).into())]
    }

    /// Points in the frames of two cameras.
    fn pairs<const N: usize>(&mut self, turns: Turns) -> ([[Vector3<f64>; N]; 2], Motion) {
        let (points, (rotation, shift)) = ([(); N].map(|()| self.point()), self.relative(turns));
        ([points, points.map(|point| rotation * point + shift)], (rotation, shift))
    }

    fn central_pairs<const N: usize>(&mut self, turns: Turns) -> ((Rows<N>, Rows<N>), Truth) {
        let (points, (rotation, shift)) = self.pairs(turns);
        let rays = points.map(|points| points.map(|point| point.normalize().into()));
        (rays.into(), Truth::of((rotation, shift.normalize())))
    }

    fn rig_pairs<const N: usize>(&mut self, turns: Turns) -> (RigPairs<N>, Truth) {
        let (points, pose) = self.pairs(turns);
        let [(p1, x1), (p2, x2)] = points.map(|points| self.rig(points));
        ((p1, x1, p2, x2), Truth::of(pose))
    }

    fn rig_sightings<const N: usize>(&mut self, turns: Turns) -> ((Rows<N>, Rows<N>, Rows<N>), Truth) {
        let pose = self.absolute(turns);
        let (seen, world) = self.points(pose);
        let (origins, rays) = self.rig(seen);
        ((origins, rays, world), Truth::of(pose))
    }

    fn focal_length(&mut self) -> f64 {
        self.within(1.0).exp() * if self.scene() == Scene::Pixels { 1500.0 } else { 1.0 }
    }
}

fn pixels<const N: usize>(points: [Vector3<f64>; N], focal: f64) -> Images<N> {
    points.map(|point| image(point).map(|coordinate| focal * coordinate))
}

pub fn p3p_poses(random: &mut Random) -> ((Rows<3>, Rows<3>), Truth) {
    let pose = random.absolute(Turns::Any);
    (random.sightings(pose), Truth::of(pose))
}

pub fn up2p(random: &mut Random) -> ((Rows<2>, Rows<2>), Truth) {
    let pose = random.absolute(Turns::Upright);
    (random.sightings(pose), Truth::of(pose))
}

pub fn p4pf(random: &mut Random) -> ((Images<4>, Rows<4>), Truth) {
    let (pose, focal) = (random.absolute(Turns::Any), random.focal_length());
    let (seen, world) = random.points(pose);
    ((pixels(seen, focal), world), Truth { pose, scalar: focal })
}

pub use p4pf as p35pf;

pub fn gp3p(random: &mut Random) -> ((Rows<3>, Rows<3>, Rows<3>), Truth) {
    random.rig_sightings(Turns::Any)
}

pub fn ugp2p(random: &mut Random) -> ((Rows<2>, Rows<2>, Rows<2>), Truth) {
    random.rig_sightings(Turns::Upright)
}

pub fn gp4ps(random: &mut Random) -> ((Rows<4>, Rows<4>, Rows<4>), Truth) {
    let (((origins, rays, world), truth), scale) =
        (random.rig_sightings(Turns::Any), random.within(1.0).exp());
    let origins = origins.map(|origin| origin.map(|coordinate| coordinate / scale));
    ((origins, rays, world), Truth { scalar: scale, ..truth })
}

pub fn p2p1ll(random: &mut Random) -> ((Rows<2>, Rows<2>, Vector, Vector, Vector), Truth) {
    let pose = random.absolute(Turns::Any);
    let ((rays, points), [[line], [start], [direction]]) = (random.sightings(pose), random.lines(pose));
    ((rays, points, line, start, direction), Truth::of(pose))
}

pub fn p1p2ll(random: &mut Random) -> ((Vector, Vector, Rows<2>, Rows<2>, Rows<2>), Truth) {
    let pose = random.absolute(Turns::Any);
    let (([ray], [point]), [lines, starts, directions]) = (random.sightings(pose), random.lines(pose));
    ((ray, point, lines, starts, directions), Truth::of(pose))
}

pub fn p3ll(random: &mut Random) -> ((Rows<3>, Rows<3>, Rows<3>), Truth) {
    let pose = random.absolute(Turns::Any);
    (random.lines(pose).into(), Truth::of(pose))
}

pub fn relpose_5pt_poses(random: &mut Random) -> ((Rows<5>, Rows<5>), Truth) {
    random.central_pairs(Turns::Any)
}

pub fn relpose_upright_3pt(random: &mut Random) -> ((Rows<3>, Rows<3>), Truth) {
    random.central_pairs(Turns::Upright)
}

pub fn relpose_6pt_focal_poses(random: &mut Random) -> ((Images<6>, Images<6>), Truth) {
    let ((points, (rotation, shift)), focal) = (random.pairs(Turns::Any), random.focal_length());
    let truth = Truth { pose: (rotation, shift.normalize()), scalar: focal };
    (points.map(|points| pixels(points, focal)).into(), truth)
}

pub fn gen_relpose_6pt_poses(random: &mut Random) -> (RigPairs<6>, Truth) {
    random.rig_pairs(Turns::Any)
}

pub fn gen_relpose_upright_4pt(random: &mut Random) -> (RigPairs<4>, Truth) {
    random.rig_pairs(Turns::Upright)
}
