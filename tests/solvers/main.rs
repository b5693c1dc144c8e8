//! The shipped solvers. Those that are compiled run on every instruction set that this machine has.

mod allocations;
mod contract;
mod derivatives;
mod non_generic;
mod pose_scenes;
mod poses;
mod scenes;
mod shipped;
mod stability;
