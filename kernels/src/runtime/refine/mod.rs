//! From candidates to solutions that are checked on the problem's own equations.

pub(crate) mod backward_error;
pub(crate) mod found;
pub(crate) mod polish;
pub(crate) mod witness;

use super::{linalg, model, roots, scalar, tolerances};
