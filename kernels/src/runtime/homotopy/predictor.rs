//! Padé extrapolation from the last two points of a path and its tangents there. Its error is of the fourth order in the
//! step, it costs no evaluation, and its pole stands for the nearest singularity, which all unknowns share.

use super::scalar::{Complex, MAX_LANES, Number, Real};
use super::tolerances::UNDERFLOW_GUARD;

/// The points that it keeps.
pub(super) const NODES: usize = 2;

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

    /// The divided differences of one unknown, of the second and the third order. With one node they are zero.
    #[inline(always)]
    fn differences(&self, index: usize, inverse_gap: V) -> [Complex<V>; 2] {
        let unknowns = self.nodes.len() / (2 * NODES);
        let secant = (self.nodes[2 * unknowns + index] - self.nodes[index]).scale(inverse_gap);
        let second = (secant - self.nodes[unknowns + index]).scale(inverse_gap);
        [second, ((self.nodes[3 * unknowns + index] - secant).scale(inverse_gap) - second).scale(inverse_gap)]
    }

    /// Overwrites `point` with the prediction at `t`, in the lanes that are `wanted`.
    #[inline(always)]
    pub(super) fn predict(&self, t: V, wanted: V::Mask, point: &mut [Complex<V>]) {
        let (zero, unknowns, gap) = (V::splat(0.0), point.len(), self.times[1] - self.times[0]);
        let inverse_gap = V::select(V::splat(1.5).less(self.count), gap.recip(), zero);
        // The reciprocal of the pole is the ratio of the differences, by least squares.
        let (mut overlap, mut square) = (Complex::splat(0.0), V::splat(UNDERFLOW_GUARD));
        for index in 0..unknowns {
            let [second, third] = self.differences(index, inverse_gap);
            overlap = third.mul_add(second.conj(), overlap);
            square = second.re.mul_add(second.re, second.im.mul_add(second.im, square));
        }
        let (step, reach) = (V::select(zero.less(self.count), t - self.times[0], zero), t - self.times[1]);
        let ratio = overlap.scale(reach / square);
        let factor = (Complex::splat(1.0) - ratio).recip().scale(step);
        for (index, value) in point.iter_mut().enumerate() {
            let [second, third] = self.differences(index, inverse_gap);
            let bend = ratio.neg_mul_add(second, third.scale_add(reach, second));
            let slope = bend.mul_add(factor, self.nodes[unknowns + index]);
            *value = Complex::select(wanted, slope.scale_add(step, self.nodes[index]), *value);
        }
    }
}
