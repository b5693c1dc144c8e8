//! The planted scenes of the pose solvers, in the types of their compiled modules.
#![allow(non_snake_case, reason = "the problems name their matrices in capitals")]

use solvers_gen::*;

use crate::pose_scenes::{self, motion};
use crate::scenes::{Fill, Miss, Random, Scenes, scenes};

/// Each line has a module's parameters, and the focal lengths or the scale in its solution.
macro_rules! catalogue {
    ($($feature:literal $module:ident { $($field:ident),* } $($scalar:ident $([$index:literal])?)*;)*) => {$(
        #[cfg(feature = $feature)]
        scenes!($module { $($field),* }, |random| {
            let (($($field),*), truth) = pose_scenes::$module(random);
            let miss = move |found: &Self::Solution| {
                truth.miss(motion(found.R, found.t), &[$(found.$scalar $([$index])?),*])
            };
            (Self { $($field),* }, Box::new(miss))
        });
    )*};
}

catalogue! {
    "p3p_poses" p3p_poses { x, X };
    "p4pf" p4pf { x, X } f[0] f[1];
    "p35pf" p35pf { x, X } f;
    "gp3p" gp3p { p, x, X };
    "gp4ps" gp4ps { p, x, X } scale;
    "p2p1ll" p2p1ll { x, P, l, X, V };
    "p1p2ll" p1p2ll { x, P, l, X, V };
    "p3ll" p3ll { l, X, V };
    "up2p" up2p { x, X };
    "ugp2p" ugp2p { p, x, X };
    "relpose_5pt_poses" relpose_5pt_poses { x1, x2 };
    "relpose_6pt_focal_poses" relpose_6pt_focal_poses { x1, x2 } f;
    "gen_relpose_6pt_poses" gen_relpose_6pt_poses { p1, x1, p2, x2 };
    "relpose_upright_3pt" relpose_upright_3pt { x1, x2 };
    "gen_relpose_upright_4pt" gen_relpose_upright_4pt { p1, x1, p2, x2 };
}
