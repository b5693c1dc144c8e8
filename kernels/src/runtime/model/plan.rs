//! The tables that describe one solver.

use super::linalg::column_pivoting::Pivoting;
use super::linalg::elimination::Elimination;
use super::program::Program;

/// Everything that the kernels need to know of a problem.
///
/// An instance's *values* are its parameters, then what each phase appends. The last phase appends the
/// reduced rows: one per Krylov block, which together define the action matrix, and any that `readout` needs.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    /// How many scalar parameters there are.
    pub params: usize,
    /// The steps from parameters to reduced rows.
    pub phases: &'a [Phase<'a>],
    /// The positions of values that are the squared sine between a `nullspace` row and the rows before it, or a
    /// sign that is negative where a parameter is not of its kind.
    pub rank_checks: &'a [u32],
    /// The basis, split into Krylov blocks `b, a b, a² b, ...` under the action `a`: the length of each.
    pub blocks: &'a [u16],
    /// With it, the slower routes choose a basis for each instance.
    pub pivoting: Option<Pivoting<'a>>,
    /// How many eigenvalues are zero on every instance.
    pub zero_eigenvalues: usize,
    /// Whether zero is an eigenvalue of a true solution on every instance.
    pub zero_is_root: bool,
    /// Whether some nonzero eigenvalues belong to no solution.
    pub has_spurious_roots: bool,
    /// Whether some solutions are multiple on every instance.
    pub has_multiple_roots: bool,
    /// The characteristic polynomial, lowest power first. Without it, Hessenberg reduction gives that.
    pub determinant: Option<Program<'a>>,
    /// From an eigenvalue, the square matrix whose kernel holds the first monomial of each block.
    pub polynomial_matrix: Program<'a>,
    /// From that kernel and the eigenvalue, the template's unknowns.
    pub readout: Program<'a>,
    /// The symmetries that were divided out, in the order in which they are undone.
    pub symmetries: &'a [Symmetry<'a>],
    /// Whether the origin is one more solution, which has no eigenvalue.
    pub origin_is_solution: bool,
    /// Whether it is a multiple one, at which Newton's method has no step.
    pub origin_is_multiple: bool,
    /// From the template's unknowns, the problem's.
    pub recover: Program<'a>,
    /// From the problem's unknowns, a row per equation and then per guard: its gradient and its value.
    pub equations: Program<'a>,
    /// How many of those rows are guards, which must not be zero at a solution.
    pub guards: usize,
    /// From the problem's unknowns, the numbers of a solution.
    pub results: Program<'a>,
    /// Whether the last of those is a cost to sort by.
    pub has_cost: bool,
    /// The most solutions that an instance has.
    pub max_solutions: usize,
}

/// A program and an elimination, each of which appends its results to the values.
#[derive(Clone, Copy, Debug)]
pub struct Phase<'a> {
    /// How many values there are before it.
    pub start: usize,
    /// Computes entries of the matrix, and whatever else later steps read.
    pub program: Program<'a>,
    /// Reduces the matrix.
    pub elimination: Elimination<'a>,
}

/// The unknown `pivot` stands for its own power `order`, and each other one lacks a power of it.
#[derive(Clone, Copy, Debug)]
pub struct Symmetry<'a> {
    /// Two, or an odd prime.
    pub order: u8,
    /// The unknown to take the root of.
    pub pivot: usize,
    /// The power of that root to multiply each unknown by.
    pub powers: &'a [u8],
}

impl Plan<'_> {
    /// Whether one expansion of the characteristic polynomial is too ill-conditioned to be trusted, even on the first
    /// route.
    #[inline(always)]
    pub fn has_high_degree(&self) -> bool {
        self.degree() > 32
    }

    #[inline(always)]
    pub(crate) fn template(&self) -> &Elimination<'_> {
        &self.phases[self.phases.len() - 1].elimination
    }

    /// The position of the reduced rows among the values.
    #[inline(always)]
    pub(crate) fn reduced(&self) -> usize {
        let phase = &self.phases[self.phases.len() - 1];
        phase.start + phase.program.outputs.len()
    }

    /// How many values an instance has.
    #[inline(always)]
    pub fn values(&self) -> usize {
        self.reduced() + self.template().wanted * self.basis()
    }

    /// The size of the action matrix.
    #[inline(always)]
    pub fn basis(&self) -> usize {
        self.template().columns - self.template().rows()
    }

    /// The degree of the characteristic polynomial without its factors of the variable.
    #[inline(always)]
    pub(crate) fn degree(&self) -> usize {
        self.basis() - self.zero_eigenvalues
    }

    /// How many unknowns the problem has, with any multipliers.
    #[inline(always)]
    pub fn unknowns(&self) -> usize {
        self.recover.outputs.len()
    }

    /// How many equations it has.
    #[inline(always)]
    pub fn equation_count(&self) -> usize {
        self.equations.outputs.len() / (self.unknowns() + 1) - self.guards
    }

    /// How many real points the spurious roots stand for, at most.
    #[inline(always)]
    pub fn spurious_starts(&self) -> usize {
        let mut roots = self.max_solutions - usize::from(self.origin_is_solution);
        for symmetry in self.symmetries {
            roots /= usize::from(symmetry.order);
        }
        (self.degree() + usize::from(self.zero_is_root)).saturating_sub(roots) * self.branches()
    }

    /// How many real points one root of the template stands for, at most.
    #[inline(always)]
    pub fn branches(&self) -> usize {
        let mut branches: usize = 1;
        for symmetry in self.symmetries {
            branches *= if symmetry.order == 2 { 2 } else { 1 };
        }
        branches
    }
}
