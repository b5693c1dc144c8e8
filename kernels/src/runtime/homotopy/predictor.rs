//! Hermite extrapolation from the last points of a path and its tangents there. It costs no evaluation.

use super::scalar::{Complex, MAX_LANES, Number, Real};

/// The points that it keeps. Three make its error of the sixth order in the step.
pub(super) const NODES: usize = 3;

pub(super) struct Predictor<'a, V> {
    /// For each node, the newest first: its unknowns, then their derivatives by `t`.
    nodes: &'a mut [Complex<V>],
    times: [V; NODES],
    /// How many nodes each lane has. Before the first, the newest holds the start of its path.
    count: V,
}

impl<'a, V: Real> Predictor<'a, V> {
    #[inline(always)]
    pub(super) fn new(nodes: &'a mut [Complex<V>]) -> Self {
        nodes.fill(Complex::splat(0.0));
        Self { nodes, times: [V::splat(1.0); NODES], count: V::splat(0.0) }
    }

    /// The newest point and its tangent.
    #[inline(always)]
    pub(super) fn newest(&self) -> (&[Complex<V>], &[Complex<V>]) {
        self.nodes[..self.nodes.len() / NODES].split_at(self.nodes.len() / (2 * NODES))
    }

    #[inline(always)]
    pub(super) fn start(&mut self, lane: usize, point: &[[f64; 2]]) {
        for (index, value) in self.nodes.iter_mut().enumerate() {
            value.set_lane(lane, point.get(index).copied().unwrap_or([0.0; 2]));
        }
        self.count.set_lane(lane, 0.0);
    }

    /// Adds a node in the lanes where `accepted` is 1.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        accepted: &[f64; MAX_LANES],
        t: V,
        point: &[Complex<V>],
        tangent: &[Complex<V>],
    ) {
        let (accepted, length) = (V::from_lanes(accepted), 2 * point.len());
        let mask = V::splat(0.5).less(accepted);
        for index in (length..NODES * length).rev() {
            self.nodes[index] = Complex::select(mask, self.nodes[index - length], self.nodes[index]);
        }
        for index in 0..point.len() {
            self.nodes[index] = Complex::select(mask, point[index], self.nodes[index]);
            let slope = point.len() + index;
            self.nodes[slope] = Complex::select(mask, tangent[index], self.nodes[slope]);
        }
        for node in (0..NODES).rev() {
            self.times[node] =
                V::select(mask, if node == 0 { t } else { self.times[node - 1] }, self.times[node]);
        }
        self.count = self.count + accepted;
    }

    /// Overwrites `point` with the prediction at `t`, in the lanes that are `wanted`.
    #[inline(always)]
    pub(super) fn predict(&self, t: V, wanted: V::Mask, point: &mut [Complex<V>]) {
        let (zero, one, unknowns) = (V::splat(0.0), V::splat(1.0), point.len());
        let mut weights = [[zero; 2]; NODES];
        for (node, weights) in weights.iter_mut().enumerate() {
            // The Lagrange polynomial of the node, and its slope there.
            let (offset, mut lagrange, mut slope) = (t - self.times[node], one, zero);
            for other in (0..NODES).filter(|&other| other != node) {
                let exists = V::splat(other as f64 + 0.5).less(self.count);
                let inverse = V::select(exists, (self.times[node] - self.times[other]).recip(), zero);
                (lagrange, slope) = (lagrange * offset.mul_add(inverse, one), slope + inverse);
            }
            let exists = V::splat(node as f64 + 0.5).less(self.count);
            let (square, factor) = (lagrange * lagrange, (slope + slope).neg_mul_add(offset, one));
            *weights = [V::select(exists, square * factor, zero), V::select(exists, square * offset, zero)];
        }
        for (index, value) in point.iter_mut().enumerate() {
            // The weights of the points sum to 1, and differences from the newest lose fewer digits.
            let newest = self.nodes[index];
            let mut change = self.nodes[unknowns + index].scale(weights[0][1]);
            for (node, &[of_point, of_tangent]) in weights.iter().enumerate().skip(1) {
                change = (self.nodes[2 * node * unknowns + index] - newest).scale_add(of_point, change);
                change = self.nodes[(2 * node + 1) * unknowns + index].scale_add(of_tangent, change);
            }
            *value = Complex::select(wanted, newest + change, *value);
        }
    }
}
