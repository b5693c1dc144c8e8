//! Exact algebra over prime fields, on which the generator learns a problem's structure.

mod circle;
mod groebner;
mod instance;
mod matrix;
mod monomial;
mod prime;
mod quotient;
mod random;
mod reduction;
mod roots;
pub(crate) mod univariate;

pub(crate) use groebner::Basis;
pub(crate) use instance::{Instance, Unlucky};
pub(crate) use matrix::Matrix;
pub(crate) use monomial::{Monomial, MonomialMap, VARIABLES};
pub(crate) use prime::Prime;
pub(crate) use random::{Draw, Random, random};
pub(crate) use reduction::{Terms, TooHard};
pub(crate) use roots::Roots;
