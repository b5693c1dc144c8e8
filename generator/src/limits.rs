//! The sizes past which input is refused. `docs/language.md` lists them for users.

/// Scalar unknowns in one problem.
pub(crate) const UNKNOWNS: usize = 32;
/// Total degree of an equation.
pub(crate) const DEGREE: usize = 100;
/// Complex solutions of one problem.
pub(crate) const SOLUTIONS: usize = 1024;
/// Products of terms to expand the equations into polynomials.
pub(crate) const TERM_PRODUCTS: usize = 2_000_000;
/// Multiplications for one Gröbner basis, which take some seconds.
pub(crate) const GROEBNER_WORK: u64 = 40_000_000_000;
/// Past this many, monodromy is tried first.
pub(crate) const QUICK_GROEBNER_WORK: u64 = GROEBNER_WORK / 8;
/// Monomials in the matrix from which a template is pruned.
pub(crate) const TEMPLATE_COLUMNS: usize = 4096;
/// Constants, known values and live results in one program of a solver.
pub(crate) const REGISTERS: usize = elimgen_kernels::Operation::REGISTERS;
/// Scalar parameters, and likewise random values and output entries.
pub(crate) const SCALARS: usize = 10_000;
/// Scalar `eq`, `derived` or `nonzero` entries, each.
pub(crate) const EQUATIONS: usize = 10_000;
/// Bytes in a problem file, as UTF-8.
pub(crate) const FILE_BYTES: usize = 4 << 20;
/// Brackets, exponents and `for` clauses inside one another.
pub(crate) const NESTING: usize = 128;
/// Operations inside one another once function calls are expanded.
pub(crate) const EXPANDED_NESTING: usize = 512;
/// Function arguments and loop variables in scope at once.
pub(crate) const LOCALS: usize = 256;
/// Entries of one matrix.
pub(crate) const MATRIX_ENTRIES: usize = 65_536;
/// Steps of one `for` range.
pub(crate) const RANGE: usize = 65_536;
/// Magnitude of an exponent.
pub(crate) const EXPONENT: usize = 1000;
/// Bits in a constant's numerator or denominator, which keeps every constant within `f64`.
pub(crate) const CONSTANT_BITS: usize = 1020;
/// Distinct scalar operations in a problem.
pub(crate) const NODES: usize = 1_000_000;
/// Steps, of about one scalar operation each, to expand a problem.
pub(crate) const WORK: usize = 4_000_000;
/// Errors shown at a time.
pub(crate) const ERRORS: usize = 10;
/// Characters in one instance, ignored keys included.
pub(crate) const INSTANCE_LENGTH: usize = 8 << 20;
