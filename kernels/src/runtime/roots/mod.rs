//! Roots of polynomials, and real eigenvalues of Hessenberg matrices.

mod bernstein;
pub(crate) mod characteristic;
pub(crate) mod enclose;
pub(crate) mod halley;
pub(crate) mod isolate;
pub(crate) mod laguerre;
pub(crate) mod scaling;

use super::{linalg, scalar, tolerances};
