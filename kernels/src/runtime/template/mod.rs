//! From an instance's parameters to its action matrix and characteristic polynomial.

pub(crate) mod action;
pub(crate) mod instance;
pub(crate) mod pivoted;

use super::{linalg, model, roots, scalar, tolerances};
