//! Every threshold that the kernels decide by. Unless it says otherwise, each is relative.
//!
//! The comment after a value says what was measured when it alone was divided or multiplied by a factor: how many more
//! instances left the fast route (slow), went past the pivoted one (extended), were suspect, or lost a solution with no flag.
//! "Same" means that none was lost and no other count moved by five, and "flat" means that both ways. A template's thresholds had 2500
//! instances of six solvers, from special scenes, small integers and mixed scales. The tracker's had 400 that no template
//! solves. A flat threshold guards against rarer cases than those, which the tests and the `hunt` benchmark hold.

/// Added to sums that are divided by, so that zero gives no NaN. Its square is still a normal number.
pub(crate) const UNDERFLOW_GUARD: f64 = 1e-150;

/// The diagonal entry stays the pivot unless another is this much larger. Swaps are costly across lanes.
pub(crate) const ROW_PIVOT_THRESHOLD: f64 = 3.0; // /3: -10 extended. *3: +5 slow.
/// The template's own basis stays unless another pivot is this much larger. Its long Krylov blocks are quicker.
pub(crate) const COLUMN_PIVOT_THRESHOLD: f64 = 10.0; // Flat to 3.
/// Below this pivot ratio the input is degenerate to within its own rounding.
pub(crate) const DEGENERATE_PIVOT_RATIO: f64 = 1e-13; // Flat to 100.
/// The error of the reduced rows is this many roundings over the pivot ratio.
pub(crate) const ELIMINATION_ROUNDINGS: f64 = 10.0; // Flat to 3.

/// The coefficients of a characteristic polynomial are off by at least this many roundings.
pub(crate) const COEFFICIENT_ROUNDINGS: f64 = 100.0; // Flat to 100.
/// Their error is taken as this many times what a probe shows, since it may nearly cancel at the probe.
pub(crate) const PROBE_MARGIN: f64 = 30.0; // /100: -6 slow. *100: +43 slow.
/// The same again, where it is added to the error of the reduced rows.
pub(crate) const TOTAL_ERROR_MARGIN: f64 = 3.0; // Flat to 3.
/// An error moves a close pair of roots by its square root. Roots within this many times that are a cluster.
pub(crate) const CLUSTER_MARGIN: f64 = 2.5; // At 10, twice as many three-view scenes were clusters.
/// Far from the root where it was measured, an error is taken this many times as large again.
pub(crate) const DISTANT_MARGIN: f64 = 10.0; // Lost pairs had 260 and 1200 times the error.
/// A root shows nothing of the error at one that is this many times as large or as small.
pub(crate) const MEASURED_REACH: f64 = 300.0; // Lost pairs were 7000 times as small, or less.
/// Laguerre's method converges cubically, so a step of this size leaves an error near the precision.
pub(crate) const LAST_LAGUERRE_STEP: f64 = 1e-5; // /100: same. *100: +5 slow.
/// A constant term within this many roundings of its neighbours may belong to several roots at zero.
pub(crate) const ZERO_ROOT_ROUNDINGS: f64 = 1e3; // /100: same. *100: +8 extended.
/// An interval is split no nearer to an end than this share, so that each part is narrower.
pub(crate) const LEAST_SPLIT: f64 = 1.0 / 32.0; // Flat to 3.

/// The thresholds that depend on the arithmetic.
pub(crate) struct Precision {
    /// With coefficients less sure than this, the fast route gives up at once.
    pub largest_error: f64,
    /// Closer eigenvalues than this may be one that two solutions share.
    pub resolution: f64,
    /// Enclosure leaves a real pair that is further apart than this to Newton's method, whatever the matrix's error.
    pub least_separation: f64,
    /// An eigenvalue below this share of a typical one has the absolute error of a typical one.
    pub floor: f64,
    /// The error that the equations show at a root is taken this many times as large beside it.
    pub measured_margin: f64,
    /// Halley's method converges cubically, so a step of this size leaves an error near the precision.
    pub last_halley_step: f64,
    /// A Newton step of the tracker below this may be rounding noise, and need not contract.
    pub newton_noise: f64,
    /// Past this cancellation in the Jacobian a short step is noise, and a root at infinity passes for a solution.
    pub singular_cancellation: f64,
}

impl Precision {
    const DOUBLE: Self = Self {
        largest_error: 1e-5, // /100: +29 slow. *100: same.
        resolution: 5e-6,
        least_separation: 2e-5,      // /100: -9 extended. *100: same.
        floor: 0.4,                  // Flat to 3.
        measured_margin: 100.0,      // /100: -57 slow. *100: +148 slow.
        last_halley_step: 1e-4,      // /100: same. *100: +36 slow.
        newton_noise: 1e-9,          // Flat to 100.
        singular_cancellation: 1e12, // /100: +11 extended. *100: same.
    };
    /// It turns away input that is degenerate to within its own rounding, which parts a double root by about 1e-8.
    const DOUBLE_DOUBLE: Self = Self {
        largest_error: 1e-17,    // /100: +9 suspect. *100: same.
        resolution: 1e-7,        // Flat to 100.
        least_separation: 1e-12, // Flat to 100.
        floor: 0.0,
        measured_margin: 1e5,        // A fourfold cluster was lost at 850 times the error.
        last_halley_step: 1e-9,      // Flat to 100.
        newton_noise: 1e-18,         // Flat to 100.
        singular_cancellation: 1e25, // At 1e18, 0.4% of triangulations had a far solution refused.
    };

    #[inline(always)]
    pub(crate) const fn of(epsilon: f64) -> Self {
        if epsilon < f64::EPSILON / 2.0 { Self::DOUBLE_DOUBLE } else { Self::DOUBLE }
    }
}

/// Of the search for eigenvalues between bounds on the characteristic polynomial.
pub(crate) mod enclosure {
    /// With coefficients less sure than this, the search gives up.
    pub(crate) const LARGEST_ERROR: f64 = 0.1; // Flat to 3.
    /// The error that the equations show at an eigenvalue is taken this many times as large at all others.
    pub(crate) const MEASURED_MARGIN: f64 = 100.0; // /100: 1 lost. *100: +22 extended.
    /// The same within its own cell.
    pub(crate) const LOCAL_MARGIN: f64 = 10.0; // /3: -10 extended. *3: +6 extended.
    /// A cell holds a pair of eigenvalues if no third lies within this many of its radii.
    pub(crate) const PAIR_RADIUS: f64 = 3.0; // Flat to 3.
    /// The bounds hold for clusters of up to this many eigenvalues.
    pub(crate) const LARGEST_CLUSTER: usize = 4;
    /// Among more eigenvalues than this, three or four must be ever closer to count as such a cluster.
    pub(crate) const SPARSE_SPECTRUM: f64 = 12.0; // Flat to 3.
    /// A gap that fills more of its cell than this would gain nothing from another expansion.
    pub(crate) const LEAST_SHRINKAGE: f64 = 0.8; // /3: +33 slow. *3: +54 extended.
    /// A high power below this share of one rounding is dropped from a cell's expansion.
    pub(crate) const NEGLIGIBLE_TERM: f64 = 1e-4; // Flat to 100.
    /// The roots of one bound are simple, so closer ones than this mean trouble.
    pub(crate) const RESOLUTION: f64 = 1e-9; // Flat to 100.
    /// With the higher derivatives below this share of the first, a gap holds one root.
    pub(crate) const LARGEST_BEND: f64 = 0.2; // /3: +13 extended. *3: -5 extended.
    /// A step below this ends Newton's method on an eigenvalue, since that on the equations follows.
    pub(crate) const LAST_NEWTON_STEP: f64 = 1e-6; // /100: same. *100: +8 slow.
}

/// On the fast route, a start further than this from its solution shows that a pair of roots may have been lost.
pub(crate) const FAST_FIRST_STEP: f64 = 5e-3; // /100: +54 slow. *100: same.
/// The same for enclosed eigenvalues in the template's own basis.
pub(crate) const ENCLOSED_FIRST_STEP: f64 = 1e-3; // /100: +37 slow. *100: -8 slow.
/// The same after column pivoting, which has the better error bound.
pub(crate) const PIVOTED_FIRST_STEP: f64 = 2e-2; // /3: +5 extended. *3: same.

/// Of Newton's method on the problem's equations.
pub(crate) mod newton {
    /// From the longest first step, quadratic convergence needs fewer than this.
    pub(crate) const MOST_STEPS: usize = 9;
    /// The longest first step that is followed at all.
    pub(crate) const LONGEST_STEP: f64 = 0.5; // Flat to 3.
    /// Each later step must be shorter than the one before by this factor.
    pub(crate) const CONTRACTION: f64 = 0.7; // /3: same. *3: -5 extended.
    /// A step below this ends the iteration, since the error after it is about its square.
    pub(crate) const LAST_STEP: f64 = 8e-7; // /100: +45 extended. *100: -13 extended.
    /// It must also be below this share of the one before. At a double root each is half.
    pub(crate) const LAST_CONTRACTION: f64 = 0.25; // /3: +9 extended. *3: -40 extended.
    /// The residual that equations beyond the number of unknowns may keep, since input is rounded.
    pub(crate) const RESIDUAL: f64 = 1e-9; // /100: +55 extended. *100: -23 extended.
    /// Near a pole a short step proves nothing, so the last one must also change the guards by less than this.
    pub(crate) const GUARD_DRIFT: f64 = 1e-6; // Flat to 100.
    /// A point nearer than this to a zero of a guard is on it.
    pub(crate) const CLEARANCE: f64 = 1e-13; // Flat to 100.
    /// The same where spurious roots lie on such zeros, and are known no better than any eigenvalue.
    pub(crate) const SPURIOUS_CLEARANCE: f64 = 1e-10; // Flat to 100.
    /// A start that is further than this from a solution may be a spurious root.
    pub(crate) const SPURIOUS_DISTANCE: f64 = 1e-3; // Flat to 100.
    /// A start that is nearer than this to a solution came from that solution's own eigenvalue.
    pub(crate) const OWN_ROOT_DISTANCE: f64 = 1e-4; // /100: +23 slow. *100: same.
    /// An unknown's error counts against its own size plus this share of the largest, since it may be zero.
    pub(crate) const SCALE_SHARE: f64 = 1e-3; // /100: +15 slow. *100: -28 extended.
    /// A complex point this near to its mirror image may be a real double root that rounding has moved.
    pub(crate) const MIRROR_DISTANCE: f64 = 1e-6; // Flat to 100.
    /// The largest unknown counts as at least this, absolutely, since the solution may be the origin.
    pub(crate) const SMALLEST_SCALE: f64 = 1e-9; // Flat to 100.
}

/// Two polished points within this are one solution.
pub(crate) const SAME_POINT: f64 = 1e-9; // Flat to 100.
/// Double-double arithmetic also parts a tangency that the rounding of the input has split, by up to this.
pub(crate) const SPLIT_POINT: f64 = 1e-7; // Flat to 100.
/// For both, a point counts as at least this large, absolutely.
pub(crate) const SMALLEST_POINT: f64 = 1e-12; // Flat to 100.

/// Of the path tracker's steps.
pub(crate) mod tracking {
    /// What a step must meet to be accepted.
    pub(crate) struct Caution {
        /// The most that the second Newton step may be of the first. It is about the share of the way to the nearest
        /// other path that the prediction was off.
        pub contraction: f64,
        /// The most that the prediction may be off at all.
        pub largest_error: f64,
        /// How far the first step goes, which has only one tangent to go by.
        pub first_change: f64,
        /// Whether the Jacobian is equilibrated in every step, and not only at the end.
        pub equilibrates: bool,
        /// Whether a tiny unknown counts against its own size where an equation depends on that, as a product does.
        pub is_componentwise: bool,
    }

    pub(crate) const QUICK: Caution = Caution {
        contraction: 0.2,   // Flat to 3.
        largest_error: 0.1, // Flat to 3.
        first_change: 0.1,  // Flat to 3.
        equilibrates: false,
        is_componentwise: false,
    };
    pub(crate) const CAUTIOUS: Caution = Caution {
        contraction: 0.04,   // Flat to 3.
        largest_error: 0.01, // Flat to 100.
        first_change: 0.02,  // Flat to 3.
        equilibrates: true,
        is_componentwise: false,
    };
    /// For two paths that still end at one point.
    pub(crate) const STRICT: Caution =
        Caution { contraction: 0.004, largest_error: 0.001, first_change: 0.002, ..CAUTIOUS };
    pub(crate) const COMPONENTWISE: Caution = Caution { is_componentwise: true, ..CAUTIOUS };
    /// The share of those limits that a step aims at, which leaves few to be rejected.
    pub(crate) const AIM: f64 = 0.12; // Flat to 3.
    /// The least and the greatest ratio of a step to the one before. Extrapolation is unstable past the second.
    pub(crate) const STEP_RATIOS: [f64; 2] = [0.25, 2.0];
    /// In a quick pass, the diagonal entry stays the pivot unless another is this much larger.
    pub(crate) const PIVOT_THRESHOLD: f64 = 100.0; // Flat to 100.
    /// A step is stretched by up to this factor to reach the end.
    pub(crate) const LAST_STRETCH: f64 = 1.1; // /3: +377 suspect. *3: same.
    /// No path takes more steps in one pass.
    pub(crate) const MOST_STEPS: u32 = 800;
    /// An error below this that a shorter step does not halve is rounding noise.
    pub(crate) const LARGEST_NOISE: f64 = 1e-3; // Flat to 100.
    /// After more such steps than this, the precision is used up.
    pub(crate) const MOST_STRIKES: u32 = 2;
    /// Below this `t`, a path that has not arrived goes on in double-double arithmetic.
    pub(crate) const HANDOVER: f64 = 1e-9; // Flat to 100.
    /// An unknown's error counts against its own size plus this share of the largest, but at most 1.
    pub(crate) const SCALE_SHARE: f64 = 0.1; // Flat to 3.
    /// The least that it counts against, absolutely.
    pub(crate) const SMALLEST_SCALE: f64 = 1e-30; // Flat to 100.
    /// At the end, it also counts against this share of its size before the last step, since the end may be the origin.
    pub(crate) const ARRIVAL_SHARE: f64 = 1e-4; // Flat to 100.
    /// A surplus row is scaled as if its gradient were at least this share of the largest.
    pub(crate) const SURPLUS_ROW_FLOOR: f64 = 1e-5; // Flat to 100.
    /// Parameters that differ in size by more than this would take more steps than a path has.
    pub(crate) const SMALLEST_HORIZON: f64 = 1e-30; // Flat to 100.
}

/// Of the ends of paths that Newton's method cannot finish.
pub(crate) mod endgame {
    /// From this `t` on, a path's growth is watched.
    pub(crate) const START: f64 = 1e-2; // Flat to 100.
    /// It is measured over such a fall in `t`.
    pub(crate) const CHECKPOINT_RATIO: f64 = 10.0; // Flat to 3.
    /// A path that grows by a higher power of `1 / t` diverges. So up to 33 paths may wind around one point at infinity.
    pub(crate) const DIVERGENCE: f64 = 0.03; // Flat to 3.
    /// It must also have grown by this factor in all, or to the second size.
    pub(crate) const LEAST_GROWTH: f64 = 3.0; // Flat to 3.
    pub(crate) const LARGE_EXTENT: f64 = 1e3; // Flat to 100.
    /// Below this `t`, the equations differ from the instance's by less than its own rounding.
    pub(crate) const END: f64 = 1e-16; // Flat to 100.
    /// The same where paths diverge because parameters agree. Their rounding stops those paths near `t = 1e-15`.
    pub(crate) const DEPENDENT_END: f64 = 1e-13; // Flat to 100.
    /// A path that the precision fails earlier than this may yet turn back.
    pub(crate) const LATEST_STALL: f64 = 1e-8; // Flat to 100.
    /// Unless that is below this `t`, after growth by this factor. A double root at infinity stalls near `t = 1e-7`.
    pub(crate) const EARLY_STALL: (f64, f64) = (1e-6, 1e4);
    /// A path that drifts by less than this has reached its singular end.
    pub(crate) const CONVERGED: f64 = 1e-12; // Flat to 100.
    /// So has one that the precision fails with less drift than this, as at a root of multiplicity 10.
    pub(crate) const STALLED_DRIFT: f64 = 1e-3; // Flat to 100.
}

/// Of what the ends of paths are taken for.
pub(crate) mod ends {
    /// Ends in `f64` within this of each other may be one, reached twice.
    pub(crate) const CROWDED: f64 = 1e-5; // Flat to 100.
    /// The same in double-double arithmetic, after rounding. An end within this of its real part is real.
    pub(crate) const SAME: f64 = 1e-11; // Flat to 100.
    /// From this far beside a simple root, Newton's method comes straight back.
    pub(crate) const NUDGE: f64 = 1e-8; // Flat to 100.
    /// An end within this of its real part may be a tangency that rounding has made complex.
    pub(crate) const NEARLY_REAL: f64 = 1e-2; // Flat to 100.
    /// Two real ends within this may be a tangency that rounding has split.
    pub(crate) const TANGENCY: f64 = 1e-6; // Flat to 100.
    /// Two ends within this may belong to one multiple solution.
    pub(crate) const CLUSTER: f64 = 5e-2; // Flat to 3.
    /// A singular end that is less sure than this is no answer.
    pub(crate) const LARGEST_RADIUS: f64 = 1e-3; // 0.016 hid a true pose. 1e-5 flagged a right fourfold root.
    /// With a smaller pivot, `f64` does not give a solution to ten digits.
    pub(crate) const ACCURATE_PIVOT: f64 = 1e-4; // Flat to 100.
    /// With a smaller pivot, an end may lie on a curve of solutions.
    pub(crate) const SINGULAR_PIVOT: f64 = 1e-10; // Flat to 100.
    /// An unknown below this share of the largest may be a zero that was rounded.
    pub(crate) const NEARLY_ZERO: f64 = 1e-9; // Flat to 100.
    /// The backward error that the rounding of the input explains.
    pub(crate) const ROUNDING: f64 = 4e-15; // /100: +9 suspect. *100: same.
    /// The same for parameters that depend on each other, as a rotation's do. They were computed, and never quite agree.
    pub(crate) const DEPENDENT_ROUNDING: f64 = 1e-10;
    /// With those, a complex end this near to its real part may be a tangency. It is relative to the largest unknown.
    pub(crate) const DEPENDENT_TANGENCY: f64 = 1e-5;
    /// The rounding at a point of a curve, which is itself found only in `f64`.
    pub(crate) const CURVE_RESIDUAL: f64 = 2e-14; // Flat to 100.
    /// Above this, an equation clearly fails, however ill-conditioned the point.
    pub(crate) const SURPLUS_RESIDUAL: f64 = 1e-6; // Flat to 100.
    /// A curve is looked for this far from a singular end. A tenfold root still leaves a clear residual there.
    pub(crate) const CURVE_DISTANCE: f64 = 0.2; // Flat to 3.
    /// A point this many times larger than the parameters fits any equations that meet at infinity.
    pub(crate) const REMOTE: f64 = 1e3; // Flat to 100.
    /// A point of a curve nearer than this to a zero of a guard is on it.
    pub(crate) const CURVE_CLEARANCE: f64 = 1e-6; // Flat to 100.
}

/// Of Gauss-Newton descent.
pub(crate) mod descent {
    /// Enough for a point at infinity, or a double root, where each step gains one bit.
    pub(crate) const MOST_STEPS: usize = 64;
    /// The diagonal of the normal equations is raised by this many roundings, which keeps them regular.
    pub(crate) const DAMPING_ROUNDINGS: f64 = 1e3; // Flat to 100.
    /// A step of this many roundings is the last.
    pub(crate) const LAST_STEP_ROUNDINGS: f64 = 4.0; // Flat to 3.
}

/// Of the derivatives of a solution.
pub(crate) mod derivatives {
    /// The backward error of a point that counts as a solution. One that was stored in single precision passes.
    pub(crate) const FITS: f64 = 1e-6;
    /// The distance from a given solution within which a computed one is the same.
    pub(crate) const SAME: f64 = 1e-5;
    /// An unknown that is smaller may be a zero with its rounding error. This one is absolute.
    pub(crate) const LEAST_SCALE: f64 = 1e-6;
    /// A column of the Jacobian at a smaller angle to the others depends on them.
    pub(crate) const LEAST_SINE: f64 = 1e-14;
    /// A change of the equations that is just above their rounding.
    pub(crate) const NUDGE: f64 = 1e-13;
    /// The backward error that the step which it causes may leave at a simple root.
    pub(crate) const NUDGED: f64 = 1e-11;
}
