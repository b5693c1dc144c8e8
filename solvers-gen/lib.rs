//! Generated polynomial solvers.
#![no_std]
