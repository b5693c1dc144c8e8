//! How parameters come in and answers go out.

/// A user's parameters.
pub trait Input {
    /// Passes each scalar to `visit`, with its position.
    fn read(&self, visit: impl FnMut(usize, f64));
}

impl Input for &[f64] {
    fn read(&self, mut visit: impl FnMut(usize, f64)) {
        self.iter().enumerate().for_each(|(position, &value)| visit(position, value));
    }
}

/// A user's list of solutions.
pub trait Output {
    /// How many it has room for: at least as many as a generic instance has.
    fn capacity(&self) -> usize;
    /// Starts an answer of `count` solutions.
    fn start(&mut self, count: usize, verdict: Verdict);
    /// Sets one of them from the numbers of `Plan::results`.
    fn set(&mut self, index: usize, results: &[f64]);
}

impl Output for &mut dyn Output {
    fn capacity(&self) -> usize {
        (**self).capacity()
    }

    fn start(&mut self, count: usize, verdict: Verdict) {
        (**self).start(count, verdict);
    }

    fn set(&mut self, index: usize, results: &[f64]) {
        (**self).set(index, results);
    }
}

/// Which route gave an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The first one, with every check passed.
    Fast,
    /// Column pivoting and enclosed eigenvalues, with every check passed.
    Pivoted,
    /// The first one in double-double arithmetic, with every check passed.
    Extended,
    /// Homotopy continuation, with every path accounted for.
    Tracked,
    /// No route could show that the answer is complete.
    Suspect(Reason),
}

impl Verdict {
    /// Why the answer is suspect, if it is.
    #[inline]
    pub fn reason(self) -> Option<Reason> {
        match self {
            Self::Suspect(reason) => Some(reason),
            _ => None,
        }
    }
}

/// Why an answer may lack solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// A parameter is infinite or not a number.
    NotFinite,
    /// The parameters are not as their kind or their `sample` lines say.
    OutsideFamily,
    /// The problem is not defined for them: it divides by zero, or a `nullspace` has lost rank.
    Degenerate,
    /// There are infinitely many solutions, if only to within the rounding of the input. They may be complex.
    NotIsolated,
    /// There are more solutions than the list has room for.
    TooMany,
    /// Some solutions are too close together, or too sensitive, to be found in the precision at hand.
    IllConditioned,
}

impl Reason {
    /// In the order of their discriminants. The C ABI numbers them so, and a new one goes last.
    #[doc(hidden)]
    pub const ALL: &[Self] = &[
        Self::NotFinite,
        Self::OutsideFamily,
        Self::Degenerate,
        Self::NotIsolated,
        Self::TooMany,
        Self::IllConditioned,
    ];

    /// Its name in one word, such as `not-isolated`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NotFinite => "not-finite",
            Self::OutsideFamily => "outside-family",
            Self::Degenerate => "degenerate",
            Self::NotIsolated => "not-isolated",
            Self::TooMany => "too-many",
            Self::IllConditioned => "ill-conditioned",
        }
    }
}

impl core::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.write_str(self.as_str())
    }
}
