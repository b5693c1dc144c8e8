//! A straight-line program with shared subexpressions: the form of every scalar in the generator.

mod folding;
mod functions;
mod jacobian;
mod node;
mod store;
mod transform;

pub(crate) use functions::Phasor;
pub(crate) use node::{Function, Node, NodeId, Nullspace};
pub(crate) use store::Graph;
