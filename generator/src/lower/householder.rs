//! The solver's basis of a `nullspace`: Householder reflections, as straight-line code with no pivoting.

use num_rational::BigRational;

use crate::algebra::{Draw, random};
use crate::graph::{Graph, NodeId, Nullspace};

/// The basis by rows. Adds to `rank_checks` the squared sine between each row and those before it.
pub(crate) fn kernel(graph: &mut Graph, matrix: &Nullspace, rank_checks: &mut Vec<NodeId>) -> Vec<NodeId> {
    let (height, width) = (matrix.rows, matrix.columns);
    let scales = column_scales(graph, matrix);
    let scaled =
        |row: &[NodeId]| row.iter().zip(&scales).map(|(&entry, &scale)| graph.mul(entry, scale)).collect();
    let mut rows: Vec<Vec<NodeId>> = matrix.entries.chunks_exact(width).map(scaled).collect();
    let lengths: Vec<NodeId> = rows.iter().map(|row| graph.dot(row, row)).collect();
    let bias = fraction(graph, 0.31);
    let mut reflections: Vec<(Vec<NodeId>, NodeId)> = Vec::new();
    for step in 0..height {
        let mut normal = rows[step][step..].to_vec();
        let square = graph.dot(&normal, &normal);
        rank_checks.push(graph.div(square, lengths[step]));
        // Non-generic input has a zero here. Off zero, rounding does not flip the sign and with it the whole basis.
        let norm = graph.sqrt(square);
        let biased = graph.dot(&[normal[0], bias], &[NodeId::ONE, norm]);
        let sign = graph.sign(biased);
        let signed = graph.mul(sign, norm);
        normal[0] = graph.add(normal[0], signed);
        let half_square = graph.mul(normal[0], signed);
        let reflection = (normal, graph.inv(half_square));
        rows[step + 1..].iter_mut().for_each(|row| reflect(graph, &reflection, &mut row[step..]));
        reflections.push(reflection);
    }
    let mut basis: Vec<Vec<NodeId>> = Vec::new();
    for tail in mixing(width - height) {
        let mut vector: Vec<NodeId> = vec![NodeId::ZERO; height];
        vector.extend(tail.into_iter().map(|entry| fraction(graph, entry)));
        for (step, reflection) in reflections.iter().enumerate().rev() {
            reflect(graph, reflection, &mut vector[step..]);
        }
        basis.push(vector);
    }
    let entries = (0..width).flat_map(|row| basis.iter().map(move |vector| (vector[row], row)));
    entries.map(|(entry, row)| graph.mul(entry, scales[row])).collect()
}

/// Makes the columns equally large, which spreads the solutions out. One that is zero gets a bounded scale.
fn column_scales(graph: &mut Graph, matrix: &Nullspace) -> Vec<NodeId> {
    let share = graph.constant(BigRational::new(1.into(), matrix.rows.max(1).into()));
    let scale = |column: usize| {
        let entries: Vec<NodeId> =
            matrix.entries.iter().copied().skip(column).step_by(matrix.columns).collect();
        let square = graph.dot(&entries, &entries);
        let floor = fraction(graph, 0.002);
        let sum = graph.dot(&[floor, share], &[NodeId::ONE, square]);
        let root = graph.sqrt(sum);
        graph.inv(root)
    };
    (0..matrix.columns).map(scale).collect()
}

fn reflect(graph: &mut Graph, (normal, weight): &(Vec<NodeId>, NodeId), vector: &mut [NodeId]) {
    let dot = graph.dot(normal, vector);
    let factor = graph.mul(dot, *weight);
    for (entry, &direction) in vector.iter_mut().zip(normal) {
        let product = graph.mul(factor, direction);
        *entry = graph.sub(*entry, product);
    }
}

/// A fixed, dense, nearly orthogonal matrix. It keeps the solutions of non-generic input out of special positions,
/// such as infinity in the chart that the problem takes.
fn mixing(size: usize) -> Vec<Vec<f64>> {
    let mut stream = random(&[size as u64, 6]);
    let normal: Vec<f64> = (0..size).map(|_| 0.7 + 0.6 * stream.fraction()).collect();
    let square: f64 = normal.iter().map(|entry| entry * entry).sum();
    let mut entry = |row: usize, column: usize| {
        let noise = 0.2 * (stream.fraction() - 0.5) * f64::from(u8::from(size > 1)) / (size as f64).sqrt();
        2.0 * normal[row] * normal[column] / square - f64::from(u8::from(row == column)) + noise
    };
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

fn fraction(graph: &mut Graph, value: f64) -> NodeId {
    const DENOMINATOR: i64 = 1_000_000;
    graph.constant(BigRational::new(((value * DENOMINATOR as f64).round() as i64).into(), DENOMINATOR.into()))
}
