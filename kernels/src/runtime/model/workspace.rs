//! Scratch memory.
//!
//! Each user of it lists the lengths of its slices once. [`total`] sizes the memory from that list, and [`split`] hands
//! it out.

use super::continuation::Path;
use super::roots::isolate::Interval;
use super::scalar::Number;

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
    /// Paths.
    pub paths: usize,
}

impl Sizes {
    pub(crate) const NONE: Self = Self { values: 0, vectors: 0, intervals: 0, numbers: 0, paths: 0 };

    /// The bytes that they take, with this many `f64` in each value and in each vector.
    pub(crate) fn bytes(self, value: usize, vector: usize) -> usize {
        size_of::<f64>() * (self.values * value + self.vectors * vector + self.numbers)
            + self.intervals * size_of::<Interval>()
            + self.paths * size_of::<Path>()
    }

    /// Enough for either.
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            values: self.values.max(other.values),
            vectors: self.vectors.max(other.vectors),
            intervals: self.intervals.max(other.intervals),
            numbers: self.numbers.max(other.numbers),
            paths: self.paths.max(other.paths),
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
    /// Paths.
    pub paths: &'a mut [Path],
}

/// A source of scratch memory.
pub trait Memory {
    /// Calls `work` with a workspace of at least the `sizes`.
    fn lend<T: Number, V: Number, R>(
        sizes: impl FnOnce() -> Sizes,
        work: impl FnOnce(Workspace<T, V>) -> R,
    ) -> R;
}

/// Arrays on the stack, with the lengths of a [`Sizes`].
pub struct Stack<
    const VALUES: usize,
    const VECTORS: usize,
    const INTERVALS: usize,
    const NUMBERS: usize,
    const PATHS: usize,
>;

impl<
    const VALUES: usize,
    const VECTORS: usize,
    const INTERVALS: usize,
    const NUMBERS: usize,
    const PATHS: usize,
> Memory for Stack<VALUES, VECTORS, INTERVALS, NUMBERS, PATHS>
{
    #[inline(always)]
    fn lend<T: Number, V: Number, R>(
        _: impl FnOnce() -> Sizes,
        work: impl FnOnce(Workspace<T, V>) -> R,
    ) -> R {
        /// No vector then straddles two cache lines.
        #[repr(align(64))]
        struct Aligned<A>(A);
        // Zeros would be written by a call of `memset`, which takes a tenth of a small solver's time.
        work(Workspace {
            values: &mut Aligned([T::splat(1.0); VALUES]).0,
            vectors: &mut Aligned([V::splat(1.0); VECTORS]).0,
            intervals: &mut [Interval::default(); INTERVALS],
            numbers: &mut [1.0; NUMBERS],
            paths: &mut [Path::default(); PATHS],
        })
    }
}
