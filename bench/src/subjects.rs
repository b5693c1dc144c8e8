//! The solvers to measure, each with its peer in PoseLib and how to read that one's solutions.

use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector3};

use crate::scenes::{fundamental, rows};
use crate::subject::{Peer, Rows, Subject};

/// PoseLib's poses are a quaternion and a translation.
const POSE: usize = 7;

fn rotation(pose: &[f64]) -> Matrix3<f64> {
    UnitQuaternion::new_normalize(Quaternion::new(pose[0], pose[1], pose[2], pose[3])).into()
}

fn translation(pose: &[f64]) -> Vector3<f64> {
    Vector3::from_row_slice(&pose[4..POSE])
}

/// A peer that returns a pose and this many more numbers, and the fields that those stand for.
macro_rules! poses {
    ($name:literal) => { poses!($name, 0, |_numbers| {}) };
    ($name:literal, $more:literal, |$numbers:ident| { $($fields:tt)* }) => {
        Peer::Solver($name, POSE + $more, |pose| {
            let (turn, shift, $numbers) = (rows(rotation(pose)), translation(pose).into(), &pose[POSE..]);
            #[allow(clippy::needless_update, reason = "some solvers have no other field")]
            Solution { R: turn, t: shift, $($fields)* ..Default::default() }
        })
    };
}

macro_rules! subjects {
    ($($feature:literal $module:ident, $count:literal, $peer:expr;)*) => {
        /// Those whose features are on.
        pub fn all() -> Vec<Box<dyn Rows>> {
            vec![$(#[cfg(feature = $feature)] {
                use solvers_gen::$module::*;
                let (name, count, peer, verdict) = ($feature, $count, $peer, Solutions::verdict);
                Box::new(Subject { name, count, peer, model: Compiled, solve_with, solve_batch_with, verdict })
            }),*]
        }
    };
}

subjects! {
    "planar_2v" planar_2v, 5000, Peer::Yardstick;
    "planar_3v" planar_3v, 4000, Peer::Yardstick;
    "relpose_5pt" relpose_5pt, 4000, Peer::Solver("relpose_5pt", 9, |columns| {
        Solution { E: rows(Matrix3::from_column_slice(columns).normalize()), ..Default::default() }
    });
    "relpose_6pt_focal" relpose_6pt_focal, 2000, Peer::Solver("relpose_6pt_shared_focal", POSE + 1, |pose| {
        let matrix = fundamental((rotation(pose), translation(pose)), pose[POSE]);
        Solution { F: rows(matrix.normalize()), w: pose[POSE].powi(-2), ..Default::default() }
    });
    "gen_relpose_6pt" gen_relpose_6pt, 120, Peer::Solver("gen_relpose_6pt", POSE, |pose| {
        Solution { R: rows(rotation(pose)), ..Default::default() }
    });
    "three_quadrics" three_quadrics, 5000, Peer::Solver("re3q3", 3, |root| {
        Solution { x: root[0], y: root[1], z: root[2] }
    });
    "p3p" p3p, 5000, poses!("p3p");

    "planar_4v" planar_4v, 200, Peer::Yardstick;
    "triangulate_2view" triangulate_2view, 4000, Peer::Yardstick;
    "triangulate_3view" triangulate_3view, 100, Peer::Yardstick;
}
