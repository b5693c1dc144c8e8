//! Every threshold that the kernels decide by. Unless it says otherwise, each is relative.

/// Added to sums that are divided by, so that zero gives no NaN. Its square is still a normal number.
pub(crate) const UNDERFLOW_GUARD: f64 = 1e-150;

/// The diagonal entry stays the pivot unless another is this much larger. Swaps are costly across lanes.
pub(crate) const ROW_PIVOT_THRESHOLD: f64 = 3.0;
/// The template's own basis stays unless another pivot is this much larger. Its long Krylov blocks are quicker.
pub(crate) const COLUMN_PIVOT_THRESHOLD: f64 = 10.0;
/// Below this pivot ratio the input is degenerate to within its own rounding.
pub(crate) const DEGENERATE_PIVOT_RATIO: f64 = 1e-13;
/// The error of the reduced rows is this many roundings over the pivot ratio.
pub(crate) const ELIMINATION_ROUNDINGS: f64 = 10.0;

/// The coefficients of a characteristic polynomial are off by at least this many roundings.
pub(crate) const COEFFICIENT_ROUNDINGS: f64 = 100.0;
/// Their error is taken as this many times what a probe shows, since it may nearly cancel at the probe.
pub(crate) const PROBE_MARGIN: f64 = 30.0;
/// The same again, where it is added to the error of the reduced rows.
pub(crate) const TOTAL_ERROR_MARGIN: f64 = 3.0;
/// An error moves a close pair of roots by its square root. Roots within this many times that are a cluster.
pub(crate) const CLUSTER_MARGIN: f64 = 10.0;
/// A constant term within this many roundings of its neighbours may belong to several roots at zero.
pub(crate) const ZERO_ROOT_ROUNDINGS: f64 = 1e3;
/// No narrower part of (0, 1) is halved: its ends would be neighbouring numbers.
pub(crate) const NARROWEST_INTERVAL: f64 = 1e-15;

/// The thresholds of the fast route that depend on its arithmetic.
pub(crate) struct Precision {
    /// With coefficients less sure than this, the route gives up at once.
    pub largest_error: f64,
    /// Closer eigenvalues than this may be one that two solutions share.
    pub resolution: f64,
    /// An eigenvalue below this share of a typical one has the absolute error of a typical one.
    pub floor: f64,
    /// Halley's method converges cubically, so a step of this size leaves an error near the precision.
    pub last_halley_step: f64,
}

impl Precision {
    const DOUBLE: Self = Self { largest_error: 1e-5, resolution: 2e-5, floor: 0.4, last_halley_step: 1e-4 };
    /// It turns away input that is degenerate to within its own rounding, which parts a double root by about 1e-8.
    const DOUBLE_DOUBLE: Self =
        Self { largest_error: 1e-17, resolution: 1e-7, floor: 0.0, last_halley_step: 1e-9 };

    #[inline(always)]
    pub(crate) const fn of(epsilon: f64) -> Self {
        if epsilon < f64::EPSILON / 2.0 { Self::DOUBLE_DOUBLE } else { Self::DOUBLE }
    }
}

/// Of the search for eigenvalues between bounds on the characteristic polynomial.
pub(crate) mod enclosure {
    /// With coefficients less sure than this, the search gives up.
    pub(crate) const LARGEST_ERROR: f64 = 1e-2;
    /// A gap that fills more of its cell than this would gain nothing from another expansion.
    pub(crate) const LEAST_SHRINKAGE: f64 = 0.8;
    /// A high power below this share of one rounding is dropped from a cell's expansion.
    pub(crate) const NEGLIGIBLE_TERM: f64 = 1e-4;
    /// The roots of one bound are simple, so closer ones than this mean trouble.
    pub(crate) const RESOLUTION: f64 = 1e-9;
    /// With the higher derivatives below this share of the first, a gap holds one root.
    pub(crate) const LARGEST_BEND: f64 = 0.2;
    /// A step below this ends Newton's method on an eigenvalue, since that on the equations follows.
    pub(crate) const LAST_NEWTON_STEP: f64 = 1e-6;
}

/// On the fast route, a start further than this from its solution shows that a pair of roots may have been lost.
pub(crate) const FAST_FIRST_STEP: f64 = 5e-3;
/// The same for enclosed eigenvalues in the template's own basis.
pub(crate) const ENCLOSED_FIRST_STEP: f64 = 1e-3;
/// The same after column pivoting, which has the better error bound.
pub(crate) const PIVOTED_FIRST_STEP: f64 = 2e-2;

/// Of Newton's method on the problem's equations.
pub(crate) mod newton {
    /// From the longest first step, quadratic convergence needs fewer than this.
    pub(crate) const MOST_STEPS: usize = 9;
    /// The longest first step that is followed at all.
    pub(crate) const LONGEST_STEP: f64 = 0.5;
    /// Each later step must be shorter than the one before by this factor.
    pub(crate) const CONTRACTION: f64 = 0.7;
    /// A step below this ends the iteration, since the error after it is about its square.
    pub(crate) const LAST_STEP: f64 = 8e-7;
    /// The residual that equations beyond the number of unknowns may keep, since input is rounded.
    pub(crate) const RESIDUAL: f64 = 1e-9;
    /// Near a pole a short step proves nothing, so the last one must also change the guards by less than this.
    pub(crate) const GUARD_DRIFT: f64 = 1e-6;
    /// A point nearer than this to a zero of a guard is on it.
    pub(crate) const CLEARANCE: f64 = 1e-13;
    /// The same where spurious roots lie on such zeros, and are known no better than any eigenvalue.
    pub(crate) const SPURIOUS_CLEARANCE: f64 = 1e-10;
    /// A start that is further than this from a solution may be a spurious root.
    pub(crate) const SPURIOUS_DISTANCE: f64 = 1e-3;
    /// A start that is nearer than this to a solution came from that solution's own eigenvalue.
    pub(crate) const OWN_ROOT_DISTANCE: f64 = 1e-4;
    /// Past this cancellation in the Jacobian a short step is noise, and a root at infinity passes for a solution.
    pub(crate) const SINGULAR_CANCELLATION: f64 = 1e12;
    /// An unknown's error counts against its own size plus this share of the largest, since it may be zero.
    pub(crate) const SCALE_SHARE: f64 = 1e-3;
    /// The largest unknown counts as at least this, absolutely, since the solution may be the origin.
    pub(crate) const SMALLEST_SCALE: f64 = 1e-9;
}

/// Two polished points within this are one solution.
pub(crate) const SAME_POINT: f64 = 1e-9;
/// For that, a point counts as at least this large, absolutely.
pub(crate) const SMALLEST_POINT: f64 = 1e-12;
