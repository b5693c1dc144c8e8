//! Linear algebra on matrices that are stored by rows, with different pivots in each lane.

pub(crate) mod column_pivoting;
pub(crate) mod elimination;
pub(crate) mod gram_schmidt;
pub(crate) mod hessenberg;
pub(crate) mod lu;
pub(crate) mod overdetermined;
pub(crate) mod rows;

use super::{scalar, tolerances};
