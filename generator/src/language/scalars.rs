//! Scalar arithmetic within the limits, remembering what each value divided by.

use std::collections::HashMap;
use std::fmt;

use num_rational::BigRational;
use num_traits::Signed;

use crate::error::{Error, Source, Span};
use crate::graph::{Graph, Node, NodeId};
use crate::limits;

/// Why an operation failed. The evaluator adds the place.
#[derive(Debug)]
pub(super) enum Fault {
    TooMuchWork,
    TooManyNodes,
    LargeConstant,
    Invalid { message: String, help: Option<String> },
}

impl Fault {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self::Invalid { message: message.into(), help: None }
    }

    pub(super) fn with_help(message: impl Into<String>, help: Option<impl Into<String>>) -> Self {
        Self::Invalid { message: message.into(), help: help.map(Into::into) }
    }

    pub(super) fn at(self, source: &Source, span: Span) -> Error {
        let error = Error::at(source, span, self.to_string());
        if let Self::Invalid { help, .. } = self { error.maybe_help(help) } else { error }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooMuchWork => {
                write!(f, "expanding the problem passes the limit of {} steps", limits::WORK)
            }
            Self::TooManyNodes => write!(f, "the problem passes the limit of {} operations", limits::NODES),
            Self::LargeConstant => {
                write!(
                    f,
                    "this constant passes the limit of {} bits (about 300 digits)",
                    limits::CONSTANT_BITS
                )
            }
            Self::Invalid { message, .. } => f.write_str(message),
        }
    }
}

pub(super) type Outcome<T> = Result<T, Fault>;

pub(super) fn bits(value: &BigRational) -> usize {
    value.numer().bits().max(value.denom().bits()) as usize
}

#[derive(Clone, Copy)]
enum Link {
    /// Nothing, or nothing that `drain_divisors` has not yet given out.
    Spent,
    /// A division by this node, which holds an unknown.
    Division(NodeId),
    Both(History, History),
}

/// The divisions in making a value, which matter even if the graph later simplifies them away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct History(u32);

impl History {
    const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Scalar {
    pub(super) node: NodeId,
    history: History,
}

impl Scalar {
    pub(super) const ZERO: Self = Self::of(NodeId::ZERO);
    pub(super) const ONE: Self = Self::of(NodeId::ONE);

    pub(super) const fn of(node: NodeId) -> Self {
        Self { node, history: History::EMPTY }
    }

    /// Another value that came about through the same divisions.
    pub(super) fn becomes(self, node: NodeId) -> Self {
        Self { node, ..self }
    }
}

pub(super) struct Scalars {
    pub(super) graph: Graph,
    /// The first call that took a sine or cosine of each node, or gave it as an angle.
    pub(super) calls: HashMap<NodeId, Span>,
    links: Vec<Link>,
    work: usize,
}

impl Scalars {
    pub(super) fn new() -> Self {
        Self { graph: Graph::new(), calls: HashMap::new(), links: vec![Link::Spent], work: 0 }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.work > limits::WORK || self.graph.len() > limits::NODES
    }

    pub(super) fn charge(&mut self, steps: usize) -> Outcome<()> {
        self.work = self.work.saturating_add(steps);
        match self.is_exhausted() {
            false => Ok(()),
            true if self.work > limits::WORK => Err(Fault::TooMuchWork),
            true => Err(Fault::TooManyNodes),
        }
    }

    /// The nodes that `roots` need, paid for as one pass over them.
    pub(super) fn walk(&mut self, roots: &[NodeId]) -> Outcome<Vec<NodeId>> {
        let needed = self.graph.schedule(roots.iter().copied());
        let edges: usize = needed.iter().map(|&id| self.graph.operands(id).size_hint().0).sum();
        self.charge(needed.len() + edges / 4 + self.graph.len() / 256).map(|()| needed)
    }

    /// `roots` with some leaves replaced. Constants in their place may fold, and grow without bound.
    pub(super) fn substitute(
        &mut self,
        roots: &[NodeId],
        leaf: impl Fn(Node) -> Option<NodeId>,
    ) -> Outcome<Vec<NodeId>> {
        let mut oversized = false;
        let images = self.graph.substitute(roots, |graph, id| {
            oversized |= graph.newest_constant().is_some_and(|value| bits(value) > limits::CONSTANT_BITS);
            if oversized { Some(NodeId::ONE) } else { leaf(graph.node(id)) }
        });
        if oversized {
            return Err(Fault::LargeConstant);
        }
        for id in self.walk(&images)? {
            self.check_size(id)?;
            if self.graph.node(id) == Node::Inv(NodeId::ZERO) {
                return Err(Fault::new("division by zero"));
            }
        }
        Ok(images)
    }

    fn link(&mut self, link: Link) -> History {
        self.links.push(link);
        History(self.links.len() as u32 - 1)
    }

    /// `value`, with the divisions of `other` as well as its own.
    pub(super) fn inherit(&mut self, value: Scalar, other: Scalar) -> Scalar {
        let history = match (value.history, other.history) {
            (only, History::EMPTY) | (History::EMPTY, only) => only,
            (a, b) if a == b => a,
            (a, b) => self.link(Link::Both(a, b)),
        };
        Scalar { history, ..value }
    }

    /// The divisors behind a value, in order, less those that an earlier call gave.
    pub(super) fn drain_divisors(&mut self, value: Scalar) -> Vec<NodeId> {
        let (mut divisors, mut pending) = (Vec::new(), vec![value.history]);
        while let Some(History(index)) = pending.pop() {
            match std::mem::replace(&mut self.links[index as usize], Link::Spent) {
                Link::Spent => {}
                Link::Division(divisor) => divisors.push(divisor),
                Link::Both(a, b) => pending.extend([b, a]),
            }
        }
        divisors
    }

    fn size(&self, node: NodeId) -> usize {
        self.graph
            .value(node)
            .map(bits)
            .or_else(|| self.graph.pi_factor(node).as_ref().map(bits))
            .unwrap_or(0)
    }

    pub(super) fn check_size(&self, node: NodeId) -> Outcome<()> {
        if self.size(node) > limits::CONSTANT_BITS { Err(Fault::LargeConstant) } else { Ok(()) }
    }

    fn binary(
        &mut self,
        apply: fn(&mut Graph, NodeId, NodeId) -> NodeId,
        a: Scalar,
        b: Scalar,
    ) -> Outcome<Scalar> {
        // Folding two fractions takes a gcd, whose steps go with their bits.
        let (a_bits, b_bits) = (self.size(a.node), self.size(b.node));
        self.charge(1 + if a_bits.min(b_bits) > 0 { a_bits.max(b_bits) } else { 0 })?;
        let node = apply(&mut self.graph, a.node, b.node);
        self.check_size(node)?;
        Ok(self.inherit(a.becomes(node), b))
    }

    pub(super) fn add(&mut self, a: Scalar, b: Scalar) -> Outcome<Scalar> {
        self.binary(Graph::add, a, b)
    }

    pub(super) fn sub(&mut self, a: Scalar, b: Scalar) -> Outcome<Scalar> {
        self.binary(Graph::sub, a, b)
    }

    pub(super) fn mul(&mut self, a: Scalar, b: Scalar) -> Outcome<Scalar> {
        self.binary(Graph::mul, a, b)
    }

    pub(super) fn neg(&mut self, a: Scalar) -> Outcome<Scalar> {
        self.sub(Scalar::ZERO, a)
    }

    /// The sum of the pairs' products.
    pub(super) fn dot(&mut self, pairs: impl IntoIterator<Item = (Scalar, Scalar)>) -> Outcome<Scalar> {
        pairs.into_iter().try_fold(Scalar::ZERO, |total, (a, b)| {
            let product = self.mul(a, b)?;
            self.add(total, product)
        })
    }

    pub(super) fn inv(&mut self, a: Scalar) -> Outcome<Scalar> {
        if a.node == NodeId::ZERO {
            return Err(Fault::new("division by zero"));
        }
        let inverse = a.becomes(self.graph.inv(a.node));
        Ok(if self.graph.uses(a.node).unknowns {
            let history = self.link(Link::Division(a.node));
            self.inherit(inverse, Scalar { history, ..inverse })
        } else {
            inverse
        })
    }

    pub(super) fn sqrt(&mut self, a: Scalar) -> Outcome<Scalar> {
        if self.graph.value(a.node).is_some_and(Signed::is_negative) {
            return Err(Fault::new("the square root of a negative number is not real"));
        }
        self.charge(self.size(a.node))?;
        Ok(a.becomes(self.graph.sqrt(a.node)))
    }

    /// The value of a constant integer; `what` names its use in the message otherwise.
    pub(super) fn integer(&self, a: Scalar, what: &str) -> Outcome<i64> {
        match self.graph.value(a.node) {
            None => Err(Fault::new(format!("{what} must be a constant integer"))),
            Some(value) if !value.is_integer() => {
                Err(Fault::new(format!("{what} must be an integer, not {value}")))
            }
            Some(value) => i32::try_from(value.numer())
                .map(i64::from)
                .map_err(|_| Fault::new(format!("this number is too large for {what}"))),
        }
    }
}
