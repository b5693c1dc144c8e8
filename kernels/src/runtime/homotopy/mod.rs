//! Homotopy continuation: from the solutions of a generic instance at `t = 1` to those of the wanted one at `t = 0`.

mod corrector;
pub(crate) mod descent;
mod endgame;
pub(crate) mod parameter;
pub(crate) mod passes;
pub(crate) mod path;
mod predictor;
pub(crate) mod tracker;

use super::{linalg, model, scalar, tolerances};
