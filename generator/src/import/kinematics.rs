//! A chain in numbers, at random joint values.

use std::f64::consts::PI;

use nalgebra::{DMatrix, Isometry3, Unit, UnitQuaternion, Vector3};

use super::chain::{Chain, JOINTS, Motion, Step};
use crate::algebra::{Draw, Random, random};

pub(super) type Frame = Isometry3<f64>;

/// A singular value below this share of the largest is zero.
pub(super) const NEGLIGIBLE: f64 = 1e-12;
const WORKSPACE_POSTURES: usize = 1000;
/// The share of the positions' standard deviation within which most orientations can be reached.
const DEXTEROUS_SHARE: f64 = 0.7;

/// A joint, in an arm whose lengths are near 1.
#[derive(Clone, Copy)]
pub(super) struct Screw {
    pub(super) axis: Unit<Vector3<f64>>,
    pub(super) slides: bool,
}

impl Screw {
    fn of(motion: &Motion) -> Self {
        Self { axis: Unit::new_normalize(motion.axis.into()), slides: motion.slides }
    }

    pub(super) fn at(self, value: f64) -> Frame {
        let (motion, none) = (self.axis.scale(value), Vector3::zeros());
        if self.slides { Frame::new(motion, none) } else { Frame::new(none, motion) }
    }
}

pub(super) struct Posture {
    pub(super) joints: [Screw; JOINTS],
    pub(super) values: [f64; JOINTS],
    pub(super) links: [Frame; JOINTS + 1],
}

impl Posture {
    /// The frame of each joint before it moves, and last that of the tip.
    pub(super) fn frames(&self) -> [Frame; JOINTS + 1] {
        let mut frames = self.links;
        for joint in 0..JOINTS {
            frames[joint + 1] =
                frames[joint] * self.joints[joint].at(self.values[joint]) * self.links[joint + 1];
        }
        frames
    }
}

/// Where the tip typically is.
pub(super) struct Workspace {
    pub(super) centre: [f64; 3],
    pub(super) radius: f64,
}

pub(super) struct Arm<'a> {
    chain: &'a Chain,
    /// The length that counts as 1.
    unit: f64,
}

impl<'a> Arm<'a> {
    pub(super) fn new(chain: &'a Chain) -> Self {
        let links = Self { chain, unit: 1.0 }.posture(&mut random(&[0, 20])).links;
        let longest = links[1..JOINTS].iter().map(|link| link.translation.vector.norm()).fold(0.0, f64::max);
        Self { chain, unit: if longest > 0.0 { longest } else { 1.0 } }
    }

    fn value(&self, motion: &Motion, random: &mut Random) -> f64 {
        let [lower, upper] = match motion.limits.map(|limit| limit / self.unit) {
            _ if !motion.slides => [-PI, PI],
            [lower, upper] if (upper - lower).is_finite() => [lower, upper],
            _ => [-1.0, 1.0],
        };
        lower + (upper - lower) * random.fraction()
    }

    pub(super) fn posture(&self, random: &mut Random) -> Posture {
        let mut frame = |step: &Step| match step {
            Step::Held(motion, _) => Screw::of(motion).at(self.value(motion, random)),
            Step::Origin { pose, is_reversed } => {
                let (shift, [roll, pitch, yaw]) = (Vector3::from(*pose.xyz) / self.unit, *pose.rpy);
                let frame =
                    Frame::from_parts(shift.into(), UnitQuaternion::from_euler_angles(roll, pitch, yaw));
                if *is_reversed { frame.inverse() } else { frame }
            }
        };
        let Chain { joints, links, .. } = self.chain;
        Posture {
            links: std::array::from_fn(|link| {
                links[link].iter().fold(Frame::identity(), |so_far, step| so_far * frame(step))
            }),
            joints: std::array::from_fn(|joint| Screw::of(&joints[joint])),
            values: std::array::from_fn(|joint| self.value(&joints[joint], random)),
        }
    }

    /// Whether the Jacobian lacks rank at a random posture.
    pub(super) fn is_always_singular(&self) -> bool {
        let posture = self.posture(&mut random(&[0, 21]));
        let twist = |(joint, frame): (&Screw, Frame)| {
            let axis = frame * *joint.axis;
            let parts = if joint.slides {
                [Vector3::zeros(), axis]
            } else {
                [axis, frame.translation.vector.cross(&axis)]
            };
            parts.into_iter().flat_map(<[f64; 3]>::from)
        };
        let twists = posture.joints.iter().zip(posture.frames()).flat_map(twist);
        spectrum(DMatrix::from_iterator(JOINTS, JOINTS, twists))[JOINTS - 1] < NEGLIGIBLE
    }

    pub(super) fn workspace(&self) -> Workspace {
        let mut stream = random(&[0, 22]);
        let tip = |_| self.posture(&mut stream).frames()[JOINTS].translation.vector * self.unit;
        let tips: Vec<Vector3<f64>> = (0..WORKSPACE_POSTURES).map(tip).collect();
        let centre = tips.iter().sum::<Vector3<f64>>() / tips.len() as f64;
        let variance =
            tips.iter().map(|tip| (tip - centre).norm_squared()).sum::<f64>() / (3 * tips.len()) as f64;
        Workspace { centre: centre.into(), radius: DEXTEROUS_SHARE * variance.sqrt() }
    }
}

/// The singular values from the largest down, as shares of that.
pub(super) fn spectrum(matrix: DMatrix<f64>) -> Vec<f64> {
    let values = matrix.singular_values();
    values.iter().map(|value| value / values[0]).collect()
}
