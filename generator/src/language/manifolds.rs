//! Unit vectors and rotations: from free values, and from values that are given with rounding errors.

use super::matrix::Matrix;
use super::scalars::{Outcome, Scalar, Scalars};
use super::{determinant, elementary};
use crate::graph::{Graph, NodeId};

/// Every unknown quaternion is multiplied by this one. Then no entry of it is zero at a rotation that people write
/// down, and a template may divide by one.
const GENERIC_QUATERNION: [i64; 4] = [461, 283, -359, 197];
/// The square of a length below `10^-` this underflows.
const SHORTEST_DIGITS: u32 = 150;
/// Each step squares the error, so these take it from the largest allowed to below rounding.
const POLAR_STEPS: usize = 3;
/// One over the largest allowed squared distance to a rotation, which nine entries that are each off by 1e-3 reach.
const INVERSE_SQUARED_DISTANCE: i64 = 111_000;

/// The vector scaled to length 1, and a value that is negative if it has no direction.
pub(super) fn normalised(scalars: &mut Scalars, vector: &Matrix) -> Outcome<(Matrix, NodeId)> {
    let length = elementary::norm(scalars, vector)?;
    let unit = vector.quotient(scalars, &length)?;
    let least = scalars.graph.tolerance(SHORTEST_DIGITS);
    Ok((unit, scalars.graph.sub(length.at(0, 0).node, least)))
}

/// The rotation of the quaternion `[w; x; y; z]` times its squared length, by rows.
pub(super) fn scaled_rotation(graph: &mut Graph, [w, x, y, z]: [NodeId; 4]) -> [NodeId; 9] {
    let axis = [x, y, z];
    let negated = [z, x, y].map(|entry| graph.neg(entry));
    let turn = [NodeId::ZERO, negated[0], y, z, NodeId::ZERO, negated[1], negated[2], x, NodeId::ZERO];
    let two = graph.integer(2);
    std::array::from_fn(|entry| {
        let (i, j) = (entry / 3, entry % 3);
        if i == j {
            let (own, others) = ([w, axis[i]], [axis[(i + 1) % 3], axis[(i + 2) % 3]]);
            let (plus, minus) = (graph.dot(&own, &own), graph.dot(&others, &others));
            return graph.sub(plus, minus);
        }
        let half = graph.dot(&[axis[i], w], &[axis[j], turn[entry]]);
        graph.mul(two, half)
    })
}

/// The rotation of a quaternion of any length.
pub(super) fn rotation(graph: &mut Graph, quaternion: [NodeId; 4]) -> [NodeId; 9] {
    let square = graph.dot(&quaternion, &quaternion);
    scaled_rotation(graph, quaternion).map(|entry| graph.div(entry, square))
}

/// The rotation that the four unknowns of a unit quaternion stand for.
pub(super) fn unknown_rotation(graph: &mut Graph, unknowns: &[NodeId]) -> [NodeId; 9] {
    let generic = GENERIC_QUATERNION.map(|entry| graph.integer(entry));
    let (fixed, free) =
        (rotation(graph, generic), scaled_rotation(graph, std::array::from_fn(|index| unknowns[index])));
    std::array::from_fn(|entry| {
        graph.dot(&fixed[entry / 3 * 3..][..3], &[0, 3, 6].map(|row| free[row + entry % 3]))
    })
}

/// The inverse of [`unknown_rotation`], with a first entry that is positive.
pub(super) fn unknown_quaternion(graph: &mut Graph, entries: &[NodeId]) -> [NodeId; 4] {
    let generic = GENERIC_QUATERNION.map(|entry| graph.integer(entry));
    let fixed = rotation(graph, generic);
    let free: [NodeId; 9] = std::array::from_fn(|entry| {
        let [left, right] = [(&fixed[..], entry / 3), (entries, entry % 3)]
            .map(|(matrix, column)| [0, 3, 6].map(|row| matrix[row + column]));
        graph.dot(&left, &right)
    });
    let [x, y, z] = [(7, 5), (2, 6), (3, 1)].map(|(below, above)| graph.sub(free[below], free[above]));
    let scaled = [graph.sum([NodeId::ONE, free[0], free[4], free[8]]), x, y, z];
    let square = graph.dot(&scaled, &scaled);
    let length = graph.sqrt(square);
    scaled.map(|entry| graph.div(entry, length))
}

/// The nearest rotation by the Newton-Schulz iteration, and values that are negative if none is near. The iteration
/// is a polynomial that leaves rotations as they are, so it changes no instance modulo a prime.
pub(super) fn nearest_rotation(scalars: &mut Scalars, given: &Matrix) -> Outcome<(Matrix, [NodeId; 2])> {
    let (identity, half) = (Matrix::identity(scalars, 3)?, Scalar::of(scalars.graph.fraction(1, 2)));
    let mut nearest = given.clone();
    for _ in 0..POLAR_STEPS {
        let gram = nearest.transpose(scalars)?.product(scalars, &nearest)?;
        let defect =
            identity.zip(scalars, &gram, "subtract", Scalars::sub)?.product(scalars, &half.into())?;
        let correction = nearest.product(scalars, &defect)?;
        nearest = nearest.zip(scalars, &correction, "add", Scalars::add)?;
    }
    let moved = nearest.zip(scalars, given, "subtract", Scalars::sub)?.nodes();
    let volume = determinant::determinant(scalars, &nearest)?.at(0, 0);
    let graph = &mut scalars.graph;
    let (distance, largest) = (graph.dot(&moved, &moved), graph.fraction(1, INVERSE_SQUARED_DISTANCE));
    Ok((nearest, [graph.sub(largest, distance), graph.sub(volume.node, half.node)]))
}
