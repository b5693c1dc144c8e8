//! Scratch memory.
//!
//! Each user of it lists the lengths of its slices once. [`total`] sizes the memory from that list, and [`split`] hands
//! it out.

use super::roots::isolate::Interval;
use super::scalar::Real;

/// The lengths of the slices of a [`Workspace`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    /// Numbers with a lane per instance.
    pub values: usize,
    /// Vectors.
    pub vectors: usize,
    /// Intervals.
    pub intervals: usize,
    /// Plain numbers.
    pub numbers: usize,
}

impl Sizes {
    /// Enough for either.
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            values: self.values.max(other.values),
            vectors: self.vectors.max(other.vectors),
            intervals: self.intervals.max(other.intervals),
            numbers: self.numbers.max(other.numbers),
        }
    }
}

/// The memory that slices of these lengths take.
#[inline(always)]
pub(crate) fn total<const N: usize>(lengths: [usize; N]) -> usize {
    lengths.iter().sum()
}

/// Slices of these lengths, and the rest of the memory.
#[inline(always)]
pub(crate) fn split<T, const N: usize>(
    mut memory: &mut [T],
    lengths: [usize; N],
) -> ([&mut [T]; N], &mut [T]) {
    let mut slices: [&mut [T]; N] = core::array::from_fn(|_| Default::default());
    for index in 0..N {
        (slices[index], memory) = memory.split_at_mut(lengths[index]);
    }
    (slices, memory)
}

/// The scratch memory of one route.
pub struct Workspace<'a, T, V> {
    /// Numbers with a lane per instance.
    pub values: &'a mut [T],
    /// Vectors.
    pub vectors: &'a mut [V],
    /// Intervals.
    pub intervals: &'a mut [Interval],
    /// Plain numbers.
    pub numbers: &'a mut [f64],
}

/// A source of scratch memory.
pub trait Memory {
    /// Calls `work` with a workspace of at least the `sizes`.
    fn lend<T: Real, V: Real, R>(sizes: impl FnOnce() -> Sizes, work: impl FnOnce(Workspace<T, V>) -> R)
    -> R;
}

/// Arrays on the stack, with the lengths of a [`Sizes`].
pub struct Stack<const VALUES: usize, const VECTORS: usize, const INTERVALS: usize, const NUMBERS: usize>;

impl<const VALUES: usize, const VECTORS: usize, const INTERVALS: usize, const NUMBERS: usize> Memory
    for Stack<VALUES, VECTORS, INTERVALS, NUMBERS>
{
    #[inline(always)]
    fn lend<T: Real, V: Real, R>(_: impl FnOnce() -> Sizes, work: impl FnOnce(Workspace<T, V>) -> R) -> R {
        /// No vector then straddles two cache lines.
        #[repr(align(64))]
        struct Aligned<A>(A);
        work(Workspace {
            values: &mut Aligned([T::splat(0.0); VALUES]).0,
            vectors: &mut Aligned([V::splat(0.0); VECTORS]).0,
            intervals: &mut [Interval::default(); INTERVALS],
            numbers: &mut [0.0; NUMBERS],
        })
    }
}
