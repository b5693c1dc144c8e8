//! Lengths, and the trigonometric functions and their inverses.

use super::matrix::Matrix;
use super::scalars::{Fault, Outcome, Scalar, Scalars};
use crate::error::Span;
use crate::graph::{Function, NodeId};

/// A computed sine or cosine may pass 1 by about `10^-` this.
const OVERSHOOT_DIGITS: u32 = 12;

pub(super) fn abs(scalars: &mut Scalars, a: Scalar) -> Outcome<Scalar> {
    scalars.charge(2).map(|()| a.becomes(scalars.graph.abs(a.node)))
}

pub(super) fn norm(scalars: &mut Scalars, vector: &Matrix) -> Outcome<Matrix> {
    if let [only] = vector.entries[..] {
        return abs(scalars, only).map(Matrix::from);
    }
    if !vector.is_vector() {
        let help = "write `sqrt(sumsq(M))` for the Frobenius norm";
        return Err(Fault::with_help(format!("`norm` needs a vector, but this is {vector}"), Some(help)));
    }
    let square = scalars.dot(vector.entries.iter().map(|&entry| (entry, entry)))?;
    scalars.sqrt(square).map(Matrix::from)
}

fn apply(scalars: &mut Scalars, function: Function, angle: Scalar, call: Span) -> Outcome<Scalar> {
    scalars.charge(1)?;
    for node in [angle.node, scalars.graph.neg(angle.node)] {
        scalars.calls.entry(node).or_insert(call);
    }
    Ok(angle.becomes(scalars.graph.apply(function, angle.node)))
}

pub(super) fn sin(scalars: &mut Scalars, angle: Scalar, call: Span) -> Outcome<Scalar> {
    apply(scalars, Function::Sin, angle, call)
}

pub(super) fn cos(scalars: &mut Scalars, angle: Scalar, call: Span) -> Outcome<Scalar> {
    apply(scalars, Function::Cos, angle, call)
}

pub(super) fn tan(scalars: &mut Scalars, angle: Scalar, call: Span) -> Outcome<Scalar> {
    let (sine, cosine) = (sin(scalars, angle, call)?, cos(scalars, angle, call)?);
    if cosine.node == NodeId::ZERO {
        return Err(Fault::new("a right angle has no tangent"));
    }
    let secant = scalars.inv(cosine)?;
    scalars.mul(sine, secant)
}

pub(super) fn atan2(scalars: &mut Scalars, y: Scalar, x: Scalar, call: Span) -> Outcome<Scalar> {
    scalars.charge(1)?;
    let angle = y.becomes(scalars.graph.atan2(y.node, x.node));
    scalars.calls.entry(angle.node).or_insert(call);
    Ok(scalars.inherit(angle, x))
}

pub(super) fn asin(scalars: &mut Scalars, sine: Scalar, call: Span) -> Outcome<Scalar> {
    let cosine = other_leg(scalars, sine)?;
    atan2(scalars, sine, cosine, call)
}

pub(super) fn acos(scalars: &mut Scalars, cosine: Scalar, call: Span) -> Outcome<Scalar> {
    let sine = other_leg(scalars, cosine)?;
    atan2(scalars, sine, cosine, call)
}

/// `sqrt(1 - leg^2)`. A solution is not lost because rounding took its `leg` past 1.
fn other_leg(scalars: &mut Scalars, leg: Scalar) -> Outcome<Scalar> {
    let (below, above) = (scalars.sub(Scalar::ONE, leg)?, scalars.add(Scalar::ONE, leg)?);
    let mut square = scalars.mul(below, above)?;
    let graph = &mut scalars.graph;
    if graph.uses(leg.node).unknowns {
        let slack = graph.tolerance(OVERSHOOT_DIGITS);
        let widened = graph.add(square.node, slack);
        let (size, sign) = (graph.abs(square.node), graph.sign(widened));
        square = square.becomes(graph.mul(size, sign));
    }
    scalars.sqrt(square).map_err(|fault| match fault {
        Fault::Invalid { .. } => Fault::new("a sine or cosine lies between -1 and 1"),
        fault => fault,
    })
}
