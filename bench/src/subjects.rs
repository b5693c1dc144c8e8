//! The solvers to measure, each with its peer in PoseLib and how to read that one's solutions.

use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector3};

use crate::scenes::{Fill, fundamental, rows};
use crate::subject::{Peer, Rows, Subject};

/// PoseLib's poses are a quaternion and a translation.
const POSE: usize = 7;

fn rotation(pose: &[f64]) -> Matrix3<f64> {
    UnitQuaternion::new_normalize(Quaternion::new(pose[0], pose[1], pose[2], pose[3])).into()
}

/// Between central cameras, where its length means nothing.
fn direction(pose: &[f64]) -> Vector3<f64> {
    translation(pose).normalize()
}

fn translation(pose: &[f64]) -> Vector3<f64> {
    Vector3::from_row_slice(&pose[4..POSE])
}

/// A peer that returns poses: its name, how to read `t`, and the field that any further numbers make up.
macro_rules! poses {
    ($name:literal) => {
        poses!($name, translation)
    };
    ($name:literal, $shift:ident $(, $field:ident, $count:literal)?) => {
        Peer::Solver($name, POSE $(+ $count)?, |pose| Solution {
            R: rows(rotation(pose)),
            t: $shift(pose).into(),
            $($field: {
                let mut rest = pose[POSE..].iter();
                Fill::fill(&mut || rest.next().copied().unwrap_or(f64::NAN))
            },)?
            ..Default::default()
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

    "relpose_5pt_poses" relpose_5pt_poses, 3000, poses!("relpose_5pt_poses", direction);
    "relpose_6pt_focal_poses" relpose_6pt_focal_poses, 1000, poses!("relpose_6pt_shared_focal", direction, f, 1);
    "gen_relpose_6pt_poses" gen_relpose_6pt_poses, 120, poses!("gen_relpose_6pt");
    "relpose_upright_3pt" relpose_upright_3pt, 5000, poses!("relpose_upright_3pt", direction);
    "gen_relpose_upright_4pt" gen_relpose_upright_4pt, 5000, poses!("gen_relpose_upright_4pt");
    "p3p_poses" p3p_poses, 5000, poses!("p3p");
    "p4pf" p4pf, 4000, poses!("p4pf_fx_fy", translation, f, 2);
    "p35pf" p35pf, 4000, poses!("p4pf", translation, f, 1);
    "gp3p" gp3p, 4000, poses!("gp3p");
    "gp4ps" gp4ps, 4000, poses!("gp4ps", translation, scale, 1);
    "p2p1ll" p2p1ll, 5000, poses!("p2p1ll");
    "p1p2ll" p1p2ll, 5000, poses!("p1p2ll");
    "p3ll" p3ll, 5000, poses!("p3ll");
    "up2p" up2p, 5000, poses!("up2p");
    "ugp2p" ugp2p, 5000, poses!("ugp2p");

    "planar_4v" planar_4v, 200, Peer::Yardstick;
    "triangulate_2view" triangulate_2view, 4000, Peer::Yardstick;
    "triangulate_3view" triangulate_3view, 100, Peer::Yardstick;
}
