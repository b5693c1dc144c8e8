//! The solutions found so far for a group of instances.

use super::model::{Output, Plan, Program, Verdict};
use super::scalar::{MAX_LANES, Real, generic_weight};
use super::tolerances::{SAME_POINT, SMALLEST_POINT, SPLIT_POINT};

/// Each solution's row starts with its key, the tolerance of that key, and 1 if it was reached only from far away.
/// The results follow.
const HEAD: usize = 3;

/// The numbers of scratch memory per instance.
#[inline(always)]
pub(crate) fn scratch(capacity: usize, results: &Program) -> usize {
    capacity * (HEAD + results.outputs.len())
}

/// A number that tells points apart, and the distance within which two such numbers mean one point.
#[inline(always)]
pub(crate) fn key<V: Real>(point: impl Iterator<Item = V>) -> [V; 2] {
    let (mut key, mut size) = (V::splat(0.0), V::splat(SMALLEST_POINT));
    for (index, value) in point.enumerate() {
        key = value.mul_add(V::splat(generic_weight(index)), key);
        size = size + value.abs();
    }
    [key, size * V::splat(SAME_POINT)]
}

/// What is the same for every instance. Kept apart from [`Found`], it is a constant in a compiled solver.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    width: usize,
    capacity: usize,
    has_cost: bool,
    has_spurious_roots: bool,
    spurious_starts: usize,
}

impl Layout {
    #[inline(always)]
    pub(crate) fn new(capacity: usize, results: &Program, has_cost: bool) -> Self {
        Self {
            width: HEAD + results.outputs.len(),
            capacity,
            has_cost,
            has_spurious_roots: false,
            spurious_starts: 0,
        }
    }

    /// For the roots of a template.
    #[inline(always)]
    pub(crate) fn of(plan: &Plan) -> Self {
        let (spurious_starts, has_spurious_roots) = (plan.spurious_starts(), plan.has_spurious_roots);
        Self {
            spurious_starts,
            has_spurious_roots,
            ..Self::new(plan.max_solutions, &plan.results, plan.has_cost)
        }
    }
}

pub(crate) struct Found<'a> {
    rows: &'a mut [f64],
    counts: [usize; MAX_LANES],
    /// The solutions whose results are not finite.
    left_out: [u16; MAX_LANES],
    /// With spurious roots: the real points that the eigenvalues gave.
    starts: [u16; MAX_LANES],
}

impl<'a> Found<'a> {
    #[inline(always)]
    pub(crate) fn new(rows: &'a mut [f64]) -> Self {
        Self { rows, counts: [0; MAX_LANES], left_out: [0; MAX_LANES], starts: [0; MAX_LANES] }
    }

    /// Adds a solution. Returns false if there is no room for it.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        layout: Layout,
        instance: usize,
        key: [f64; 2],
        results: impl Iterator<Item = f64>,
        from_far: bool,
    ) -> bool {
        let count = &mut self.counts[instance % MAX_LANES];
        if layout.has_spurious_roots {
            // A spurious root may lead to a solution that its own root gives too.
            let rows = &mut self.rows[instance * layout.capacity * layout.width..][..*count * layout.width];
            if let Some(row) =
                rows.chunks_exact_mut(layout.width).find(|row| (row[0] - key[0]).abs() <= row[1])
            {
                row[2] *= f64::from(u8::from(from_far));
                return true;
            }
        }
        if *count == layout.capacity {
            return false;
        }
        let row = &mut self.rows[(instance * layout.capacity + *count) * layout.width..][..layout.width];
        (row[0], row[1], row[2]) = (key[0], key[1], f64::from(u8::from(from_far)));
        for (number, value) in row[HEAD..].iter_mut().zip(results) {
            *number = value;
        }
        *count += 1;
        true
    }

    /// Counts a solution whose results are not finite.
    #[inline(always)]
    pub(crate) fn leave_out(&mut self, instance: usize) {
        self.left_out[instance % MAX_LANES] += 1;
    }

    #[inline(always)]
    pub(crate) fn count_start(&mut self, instance: usize) {
        self.starts[instance % MAX_LANES] += 1;
    }

    /// Whether no real solution is known to have been taken for a spurious root. There are only so many of those, and
    /// complex solutions come in pairs.
    #[inline(always)]
    fn adds_up(&self, layout: Layout, instance: usize) -> bool {
        let instance = instance % MAX_LANES;
        let real = self.counts[instance] + usize::from(self.left_out[instance]);
        (layout.capacity + real).is_multiple_of(2)
            && usize::from(self.starts[instance]) <= real + layout.spurious_starts
    }

    /// Hands over an instance's solutions in order. Returns false if two of them may be one and the same, or if
    /// one may have had no eigenvalue of its own.
    #[inline(always)]
    pub(crate) fn deliver(
        &self,
        layout: Layout,
        instance: usize,
        verdict: Verdict,
        out: &mut (impl Output + ?Sized),
    ) -> bool {
        let count = self.counts[instance % MAX_LANES];
        let rows = &self.rows[instance * layout.capacity * layout.width..][..count * layout.width];
        let order = if layout.has_cost { layout.width - 1 } else { 0 };
        // Equal keys make the fast route's answer void anyway.
        let may_tie = layout.has_cost || verdict != Verdict::Fast;
        let reach = if verdict == Verdict::Extended { SPLIT_POINT / SAME_POINT } else { 1.0 };
        out.start(count, verdict);
        let mut alike: usize = 0;
        for (index, row) in rows.chunks_exact(layout.width).enumerate() {
            let mut rank: usize = 0;
            for (position, other) in rows.chunks_exact(layout.width).enumerate() {
                let tied_before = (other[order] == row[order])
                    & ((other[0] < row[0]) | ((other[0] == row[0]) & (position < index)));
                rank += usize::from((other[order] < row[order]) | (may_tie & tied_before));
                alike += usize::from((other[0] - row[0]).abs() <= reach * row[1]);
            }
            out.set(rank, &row[HEAD..]);
        }
        let all_were_near = || rows.chunks_exact(layout.width).all(|row| row[2] == 0.0);
        // An instance that needs this precision and shows no solution may be a tangency that its own rounding has undone.
        let may_be_tangent = verdict == Verdict::Extended && count == 0;
        alike == count
            && !may_be_tangent
            && (!layout.has_spurious_roots || (self.adds_up(layout, instance) && all_were_near()))
    }
}
