//! Scratch memory: how much each route needs, and where it comes from.

use super::isolate::{self, Interval};
use super::plan::Plan;
use super::program::Program;
use super::real::{MAX_LANES, Real};
use super::{found, hessenberg, polish};

/// The lanes of the vectors that a single instance is solved with.
const VECTOR_LANES: usize = 4;

/// The ways to solve an instance, which differ in the memory that they need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The fast route of a compiled solver, on one instance.
    Single,
    /// The same with one instance per lane.
    Batch,
    /// One instance by QR, or by the fast route from the tables alone, also in extended precision.
    Careful,
    /// One instance in extended precision.
    Rescue,
}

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
    /// The bytes that they take on a route, at most.
    pub fn bytes(self, route: Route) -> usize {
        let (value, vector) = match route {
            Route::Single => (1, VECTOR_LANES),
            Route::Careful => (2, 2 * VECTOR_LANES),
            Route::Batch => (MAX_LANES, MAX_LANES),
            Route::Rescue => (2, 2),
        };
        8 * (self.values * value + self.vectors * vector + self.numbers)
            + self.intervals * size_of::<Interval>()
    }
}

impl Plan<'_> {
    /// The memory that a route needs.
    pub fn sizes(&self, route: Route) -> Sizes {
        let compiled = matches!(route, Route::Single | Route::Batch);
        let registers =
            |program: &Program| if compiled { program.compiled_registers() } else { program.registers };
        let per_instance =
            self.phases.iter().map(|phase| &phase.program).chain(&self.determinant).chain([&self.pencil]);
        let per_root = [&self.pencil, &self.readout, &self.recover, &self.equations, &self.results];
        let (instances, lanes, per_vector) = match route {
            Route::Single | Route::Careful => (1, VECTOR_LANES, VECTOR_LANES),
            Route::Batch => (MAX_LANES, MAX_LANES, 1),
            Route::Rescue => (1, 1, 1),
        };
        // The rescue keeps a second set of values and of registers, and the unknowns of each solution.
        let (copies, kept) = match route {
            Route::Rescue => (2, self.max_solutions * self.unknowns()),
            _ => (1, 0),
        };
        let needs_hessenberg = self.determinant.is_none() || route == Route::Careful;
        let vectors = [
            self.phases.iter().map(|phase| phase.elimination.scratch(per_vector)).max().unwrap_or(0),
            if needs_hessenberg { hessenberg::scratch(self.basis(), per_vector) } else { 0 },
            isolate::scratch(self.degree(), instances, lanes),
            polish::scratch(self) + copies * per_root.into_iter().map(registers).max().unwrap_or(0),
        ];
        Sizes {
            values: copies * self.values()
                + kept
                + self.basis()
                + 1
                + self.chains.len().pow(2)
                + per_instance.map(registers).max().unwrap_or(0),
            vectors: vectors.into_iter().max().unwrap_or(0),
            intervals: 2 * isolate::capacity(self.degree(), instances),
            numbers: match route {
                Route::Careful => 2 * self.basis() + found::scratch(self).max(self.basis().pow(2)),
                _ => instances * found::scratch(self),
            },
        }
    }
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
