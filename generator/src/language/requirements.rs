//! Inequalities as expressions that are negative where they fail, and the ranges that they give to angles.

use num_rational::BigRational;
use num_traits::{One, Signed};

use super::angles::Affine;
use super::stated::{Inequality, Sense};
use crate::graph::{Function, Graph, Node, NodeId, Phasor};

/// Angles that differ by less than `10^-` this count as equal, at half a turn and at a limit.
const ANGLE_DIGITS: u32 = 10;

/// Not negative where `value` passes. Within its `error` of zero, a value counts as zero.
pub(super) fn margin(graph: &mut Graph, value: NodeId, sense: Sense, error: NodeId) -> NodeId {
    let value = if sense == Sense::NotZero { graph.abs(value) } else { value };
    if sense == Sense::NotNegative { graph.add(value, error) } else { graph.sub(value, error) }
}

/// The `value` itself where no margin is negative, and otherwise not a number, which leaves the solution out.
pub(super) fn gated(graph: &mut Graph, value: NodeId, margins: &[NodeId]) -> NodeId {
    let roots: Vec<NodeId> = margins.iter().map(|&margin| graph.sqrt(margin)).collect();
    let two = graph.integer(2);
    let sum = graph.sum(roots.into_iter().chain([two]));
    let fraction = graph.inv(sum);
    let zero = graph.apply(Function::Floor, fraction);
    graph.add(value, zero)
}

/// A tiny `value`, rounded up to a grid far below its last digit, so that it has no derivative.
fn frozen(graph: &mut Graph, value: NodeId) -> NodeId {
    let two = graph.integer(2);
    let grid = graph.pow(two, 200);
    let scale = graph.neg(grid);
    let scaled = graph.mul(value, scale);
    let whole = graph.apply(Function::Floor, scaled);
    graph.div(whole, scale)
}

/// The angle in (-π, π]. Half a turn is π whichever way its sine was rounded.
pub(super) fn principal_angle(graph: &mut Graph, [cosine, sine]: Phasor) -> NodeId {
    let tolerance = graph.tolerance(ANGLE_DIGITS);
    let leftwards = graph.neg(cosine);
    let is_left = graph.step(leftwards);
    let lifted = graph.dot(&[sine, is_left], &[NodeId::ONE, tolerance]);
    let (size, sign) = (graph.abs(sine), graph.sign(lifted));
    let mirrored = graph.mul(size, sign);
    // The sine keeps its own derivative, whose sign the mirror would turn.
    let change = graph.sub(mirrored, sine);
    let change = frozen(graph, change);
    let sine = graph.add(sine, change);
    graph.atan2(sine, cosine)
}

/// A limit on one angle.
pub(super) struct Limit {
    pub(super) angle: usize,
    /// 1 for a lower limit and -1 for an upper one.
    direction: NodeId,
    /// The least allowed value of the angle times the direction, with the tolerance taken into account.
    least: NodeId,
}

impl Limit {
    /// The limits that each inequality amounts to, if it is linear in one of this many unknowns. The slope may hold `pi`, as
    /// for degrees, and `abs(q - centre) <= width` gives two.
    pub(super) fn find(
        graph: &mut Graph,
        inequalities: &[Inequality],
        unknowns: usize,
    ) -> Vec<Option<Vec<Self>>> {
        let sides: Vec<Vec<NodeId>> = inequalities.iter().map(|each| without_abs(graph, each)).collect();
        let values = graph.folded(&sides.concat(), None);
        let mut affine = Affine::of(graph, &values, unknowns).into_iter();
        let limits = |(own, inequality): (&Vec<NodeId>, &Inequality)| {
            let own: Vec<Option<Affine>> = affine.by_ref().take(own.len()).collect();
            own.iter().map(|value| Self::of(graph, value.as_ref()?, inequality.sense)).collect()
        };
        sides.iter().zip(inequalities).map(limits).collect()
    }

    fn of(graph: &mut Graph, value: &Affine, sense: Sense) -> Option<Self> {
        let [angle] = value.support().collect::<Vec<usize>>()[..] else { return None };
        let slope = &value.slopes[angle];
        (sense != Sense::NotZero).then(|| {
            let (direction, size) = (graph.constant(slope.signum()), graph.constant(slope.abs()));
            let (offset, tolerance) = (graph.div(value.offset, size), graph.tolerance(ANGLE_DIGITS));
            let room = margin(graph, offset, sense, tolerance);
            Self { angle, direction, least: graph.neg(room) }
        })
    }

    pub(super) fn margin(&self, graph: &mut Graph, angle: NodeId) -> NodeId {
        let directed = graph.mul(self.direction, angle);
        graph.sub(directed, self.least)
    }
}

/// Values that all pass where the inequality holds: for `w - abs(e)`, both `w - e` and `w + e`.
fn without_abs(graph: &mut Graph, inequality: &Inequality) -> Vec<NodeId> {
    let value = inequality.value.node;
    let negated = graph.neg(value);
    if let (Node::Sub(width, size), _) | (_, Node::Sub(size, width)) =
        (graph.node(value), graph.node(negated))
        && let Some(inner) = graph.inside_abs(size)
    {
        return vec![graph.sub(width, inner), graph.add(width, inner)];
    }
    vec![value]
}

/// Moves a principal `angle` by the fewest turns that meet its `limits`, if any do. A limit on one side alone, such
/// as `q <= 0`, picks among the principal angles, so it moves them only if it would leave none.
pub(super) fn into_range(graph: &mut Graph, mut angle: NodeId, limits: &[&Limit]) -> NodeId {
    let is_range = limits.iter().any(|limit| limit.direction != limits[0].direction);
    let (pi, turn) =
        (graph.times_pi(&BigRational::one()), graph.times_pi(&BigRational::from_integer(2.into())));
    for limit in limits {
        let margin = limit.margin(graph, angle);
        let turns = graph.div(margin, turn);
        let (spare, passes) = (graph.apply(Function::Floor, turns), graph.step(margin));
        let mut moves = graph.sub(passes, NodeId::ONE);
        if !is_range {
            let beyond = graph.sub(limit.least, pi);
            let leaves_none = graph.step(beyond);
            moves = graph.mul(moves, leaves_none);
        }
        let (count, stride) = (graph.mul(spare, moves), graph.mul(limit.direction, turn));
        angle = graph.dot(&[angle, count], &[NodeId::ONE, stride]);
    }
    angle
}
