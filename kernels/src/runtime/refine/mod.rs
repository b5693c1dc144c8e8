//! From eigenvalues to solutions that Newton's method has checked on the problem's own equations.

pub(crate) mod found;
pub(crate) mod polish;

use super::{linalg, model, scalar, tolerances};
