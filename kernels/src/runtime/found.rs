//! The solutions found so far for a group of instances.

use super::model::{Output, Verdict};
use super::plan::Plan;
use super::real::{MAX_LANES, Real};

/// Each solution's row starts with its key and the tolerance of that key; the results follow.
const HEAD: usize = 2;

/// The numbers of scratch memory per instance.
#[inline(always)]
pub(super) fn scratch(plan: &Plan) -> usize {
    plan.max_solutions * (HEAD + plan.results.outputs.len())
}

/// A fixed number in (0.5, 1.5) that has no simple relation to those of other indices.
#[inline(always)]
pub(super) fn irregular(index: usize) -> f64 {
    let square = (index as u32).wrapping_add(7).wrapping_pow(2);
    0.5 + f64::from(square.wrapping_mul(0x9E37_79B9).rotate_left(13).wrapping_mul(0x85EB_CA6B))
        / 4_294_967_296.0
}

/// A number that tells points apart, and the distance within which two such numbers mean one point.
#[inline(always)]
pub(super) fn key<V: Real>(point: &[V]) -> [V; 2] {
    let (mut key, mut size) = (V::splat(0.0), V::splat(1e-12));
    for (index, value) in point.iter().enumerate() {
        key = value.mul_add(V::splat(irregular(index)), key);
        size = size + value.abs();
    }
    [key, size * V::splat(1e-9)]
}

pub(super) struct Found<'a> {
    rows: &'a mut [f64],
    counts: [usize; MAX_LANES],
    /// A bit for each instance that had an odd number of solutions left out.
    left_out: u32,
    width: usize,
    capacity: usize,
    has_cost: bool,
    has_false_roots: bool,
}

impl<'a> Found<'a> {
    #[inline(always)]
    pub(super) fn new(plan: &Plan, rows: &'a mut [f64]) -> Self {
        let width = HEAD + plan.results.outputs.len();
        let Plan { max_solutions: capacity, has_cost, has_false_roots, .. } = *plan;
        Self { rows, counts: [0; MAX_LANES], left_out: 0, width, capacity, has_cost, has_false_roots }
    }

    /// Adds the solution in one lane. Returns false if there is no room for it.
    #[inline(always)]
    pub(super) fn add<V: Real>(
        &mut self,
        instance: usize,
        key: &[V; HEAD],
        results: &[V],
        lane: usize,
    ) -> bool {
        let count = &mut self.counts[instance % MAX_LANES];
        if self.has_false_roots {
            // A false root may lead to a solution that its own root gives too.
            let rows = &self.rows[instance * self.capacity * self.width..][..*count * self.width];
            if rows.chunks_exact(self.width).any(|row| (row[0] - key[0].lane(lane)).abs() <= row[1]) {
                return true;
            }
        }
        if *count == self.capacity {
            return false;
        }
        let row = &mut self.rows[(instance * self.capacity + *count) * self.width..][..self.width];
        (row[0], row[1]) = (key[0].lane(lane), key[1].lane(lane));
        for (number, value) in row[HEAD..].iter_mut().zip(results) {
            *number = value.lane(lane);
        }
        *count += 1;
        true
    }

    /// Counts a solution whose results are not finite.
    #[inline(always)]
    pub(super) fn leave_out(&mut self, instance: usize) {
        self.left_out ^= 1 << instance;
    }

    /// Hands over an instance's solutions in order. Returns false if two of them may be one and the same, or if
    /// one was taken for a false root, which shows because complex solutions come in pairs.
    #[inline(always)]
    pub(super) fn deliver(
        &self,
        instance: usize,
        verdict: Verdict,
        out: &mut (impl Output + ?Sized),
    ) -> bool {
        let count = self.counts[instance % MAX_LANES];
        let rows = &self.rows[instance * self.capacity * self.width..][..count * self.width];
        let order = if self.has_cost { self.width - 1 } else { 0 };
        // Equal keys make the fast route's answer void anyway.
        let may_tie = self.has_cost || verdict != Verdict::Fast;
        out.start(count, verdict);
        let mut alike: usize = 0;
        for (index, row) in rows.chunks_exact(self.width).enumerate() {
            let mut rank: usize = 0;
            for (position, other) in rows.chunks_exact(self.width).enumerate() {
                let tied_before = (other[order] == row[order])
                    & ((other[0] < row[0]) | ((other[0] == row[0]) & (position < index)));
                rank += usize::from((other[order] < row[order]) | (may_tie & tied_before));
                alike += usize::from((other[0] - row[0]).abs() <= row[1]);
            }
            out.set(rank, &row[HEAD..]);
        }
        let missing = self.capacity + count + (self.left_out >> instance) as usize;
        alike == count && (!self.has_false_roots || missing.is_multiple_of(2))
    }
}
