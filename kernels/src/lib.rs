//! The numeric kernels behind generated solvers.
#![no_std]
