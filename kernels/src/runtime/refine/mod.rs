//! From candidates to solutions that are checked on the problem's own equations.

pub(crate) mod backward_error;
pub(crate) mod found;
pub(crate) mod polish;

use super::{linalg, model, scalar, tolerances};
