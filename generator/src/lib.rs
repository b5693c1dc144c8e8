//! A generator of polynomial solvers.
