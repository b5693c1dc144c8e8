//! The compiled solvers, on every instruction set that this machine has.

mod allocations;
mod contract;
mod derivatives;
mod non_generic;
mod scenes;
mod shipped;
mod stability;
