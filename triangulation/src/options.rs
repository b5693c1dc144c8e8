//! The choices a caller can make.

use crate::Error;
use crate::answer::Fit;

/// How the optimum is found.
///
/// In space there is no continuation. There `Auto` tries the certificate first, and every other method
/// goes straight to the generated solvers. They take two or three views; longer tracks get Newton's
/// method and the certificate under every method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Newton's method and a certificate of global optimality. When that proves nothing, the generated
    /// solvers, then homotopy continuation. Takes any number of views.
    #[default]
    Auto,
    /// The generated Gröbner-basis solvers alone, for up to [`MAX_GB_VIEWS`](crate::MAX_GB_VIEWS) views.
    Gb,
    /// Homotopy continuation alone, for up to [`MAX_HC_VIEWS`](crate::MAX_HC_VIEWS) views.
    Hc,
    /// The rule of Hrubý and Shehu: `Gb`, then `Hc` if an error is above the threshold or `Gb` has no answer.
    Paper,
}

/// Whether the point is held to the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// The best point on the plane.
    #[default]
    Constrained,
    /// The best point in space.
    Unconstrained,
    /// The best point on the plane, unless it misses an observation by more than the threshold; then
    /// the best point in space.
    Hybrid,
}

/// Settings of a triangulation. The default is [`Method::Auto`], [`Strategy::Constrained`] and 5 px.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) strategy: Strategy,
    pub(crate) threshold: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::default(), strategy: Strategy::default(), threshold: Self::DEFAULT_THRESHOLD }
    }
}

impl Options {
    /// The threshold of Hrubý and Shehu, in pixels.
    pub const DEFAULT_THRESHOLD: f64 = 5.0;

    /// Sets the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the strategy.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets the threshold on the largest reprojection error in any view, in image units.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Whether the optimum on the plane is the answer, given its `fit`.
    #[inline]
    pub(crate) fn keeps_to_plane(&self, fit: &Fit) -> bool {
        self.strategy == Strategy::Constrained || fit.max_squared_error.sqrt() <= self.threshold
    }
}

pub(crate) fn check_threshold(value: f64) -> Result<(), Error> {
    if value >= 0.0 { Ok(()) } else { Err(Error::InvalidThreshold { value }) }
}
