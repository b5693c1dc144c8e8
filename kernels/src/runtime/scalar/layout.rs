//! How matrix rows, instances and roots are laid out in the lanes of vectors.

use super::real::{MAX_LANES, Real};

/// The number type of a group of instances, and how it is stored in vectors `V`.
///
/// With one instance, a vector holds neighbouring entries of a matrix row. With one instance per lane,
/// it holds one entry. The matrix kernels are the same for both.
pub trait LaneLayout<V: Real>: Real {
    /// The entries of a row that one vector holds.
    const PER_VECTOR: usize;
    /// One entry of a row.
    fn entry(row: &[V], column: usize) -> Self;
    /// Overwrites one entry of a row.
    fn set_entry(row: &mut [V], column: usize, value: Self);
    /// A vector whose every entry is `self`.
    fn widen(self) -> V;
    /// The sum of a vector's entries.
    fn total(vector: V) -> Self;
    /// A vector whose lane `i` belongs to the instance `instances[i]`.
    fn spread(&self, instances: &[u32; MAX_LANES]) -> V;
}

/// The values that a straight-line program reads by position.
pub trait ValueSource<T>: Copy {
    /// One value.
    fn at(self, index: usize) -> T;
    /// The first `count`. Their known number spares `at` its bounds checks.
    fn up_to(self, count: usize) -> Self;
}

impl<T: Copy> ValueSource<T> for &[T] {
    #[inline(always)]
    fn at(self, index: usize) -> T {
        self[index]
    }

    #[inline(always)]
    fn up_to(self, count: usize) -> Self {
        &self[..count]
    }
}

/// The values of a group of instances, as a vector of their roots sees them.
#[derive(Clone, Copy)]
pub(crate) struct Spread<'a, T> {
    pub values: &'a [T],
    pub instances: &'a [u32; MAX_LANES],
}

impl<V: Real, T: LaneLayout<V>> ValueSource<V> for Spread<'_, T> {
    #[inline(always)]
    fn at(self, index: usize) -> V {
        self.values[index].spread(self.instances)
    }

    #[inline(always)]
    fn up_to(self, count: usize) -> Self {
        Self { values: &self.values[..count], ..self }
    }
}

/// A vector that holds neighbouring entries of one instance's matrix.
pub(crate) trait RowVector: Real {
    fn get(row: &[Self], column: usize) -> f64;
    fn set(row: &mut [Self], column: usize, value: f64);
}

/// The items of [`LaneLayout`] for a type that is its own vector, but for `spread`.
macro_rules! one_entry_per_vector {
    () => {
        const PER_VECTOR: usize = 1;

        inlined! {
            fn entry(row: &[Self], column: usize) -> Self {
                row[column]
            }

            fn set_entry(row: &mut [Self], column: usize, value: Self) {
                row[column] = value;
            }

            fn widen(self) -> Self {
                self
            }

            fn total(vector: Self) -> Self {
                vector
            }
        }
    };
}
pub(crate) use one_entry_per_vector;
