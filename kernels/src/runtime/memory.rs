//! Scratch memory: how much each route needs, and where it comes from.

use super::isolate::{self, Interval};
use super::plan::Plan;
use super::program::Program;
use super::real::{MAX_LANES, Real};
use super::{enclose, found, hessenberg, polish, rescue, sweep};

/// The lanes of the vectors that a single instance is solved with.
const VECTOR_LANES: usize = 4;

/// The ways to solve an instance, which differ in the memory that they need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The fast route of a compiled solver, on one instance.
    Single,
    /// The same with one instance per lane.
    Batch,
    /// One instance by the careful route, or by the fast route from the tables alone.
    Careful,
    /// The fast route in extended precision.
    Extended,
    /// The last route, in extended precision without vectors.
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
            Route::Single | Route::Careful => (1, VECTOR_LANES),
            Route::Extended => (2, 2 * VECTOR_LANES),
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
        let (careful, pivots) = (route == Route::Careful, matches!(route, Route::Careful | Route::Extended));
        let compiled = matches!(route, Route::Single | Route::Batch);
        let registers =
            |program: &Program| if compiled { program.compiled_registers() } else { program.registers };
        let per_instance =
            self.phases.iter().map(|phase| &phase.program).chain(&self.determinant).chain([&self.pencil]);
        let per_root = [&self.pencil, &self.readout, &self.recover, &self.equations, &self.results];
        let (instances, lanes, per_vector) = match route {
            Route::Single | Route::Careful | Route::Extended => (1, VECTOR_LANES, VECTOR_LANES),
            Route::Batch => (MAX_LANES, MAX_LANES, 1),
            Route::Rescue => (1, 1, 1),
        };
        // The rescue keeps a second set of values and of registers, and the unknowns of each solution.
        let (copies, kept) = match route {
            Route::Rescue => (2, self.max_solutions * self.unknowns() + rescue::scratch(self)),
            _ => (1, 0),
        };
        // A pivoted basis has a row for each other monomial, and at most as many chains.
        let monomials = self.pivoting.filter(|_| pivots).map_or(0, |pivoting| pivoting.monomials());
        let rows = monomials.saturating_sub(self.basis());
        let pencil = rows.min(self.basis()).pow(2);
        let polishing = polish::scratch(self)
            + pencil
            + rows
            + monomials
            + copies * per_root.into_iter().map(registers).max().unwrap_or(0);
        let matrix = hessenberg::scratch(self.basis(), per_vector);
        // The careful route keeps its matrix while it isolates the roots of two bounds, of full degree.
        let (degree, polynomials) = if careful { (self.basis(), 2) } else { (self.degree(), instances) };
        let roots = polishing.max(isolate::scratch(degree, polynomials, lanes));
        let vectors = [
            self.phases.iter().map(|phase| phase.elimination.scratch(per_vector)).max().unwrap_or(0),
            if self.determinant.is_none() || pivots { 2 * matrix } else { 0 },
            if careful { matrix + degree + 1 + roots } else { roots },
            if route == Route::Rescue && sweep::applies(self) { matrix + roots.max(matrix) } else { 0 },
        ];
        Sizes {
            values: copies * self.values()
                + kept
                + rows * self.basis()
                + pencil
                + self.basis()
                + 1
                + self.chains.len().pow(2)
                + per_instance.map(registers).max().unwrap_or(0),
            vectors: vectors.into_iter().max().unwrap_or(0),
            intervals: 2 * isolate::capacity(degree, polynomials),
            numbers: instances * found::scratch(self)
                + if careful { enclose::NUMBERS * self.basis() } else { 0 },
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
