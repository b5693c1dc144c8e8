//! What a homotopy is: which equations it tracks, how its parameters move, and where its paths start.

use serde::{Deserialize, Serialize};

/// A real and an imaginary part.
pub(crate) type Number = [f64; 2];

/// Which equations are tracked, where there are more than unknowns. A square system has more solutions than the
/// problem, and they include any that only a special instance has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Equations {
    /// The first ones as they are written, for their symmetry.
    First,
    /// Those of lowest degree, each plus a generic combination of the surplus ones of its own degree.
    Lowest,
    /// Those of highest degree, each plus a generic combination of all the others.
    Highest,
    /// All of them.
    All,
}

/// Stored templates hold one, so a field must never change its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recipe {
    pub(crate) equations: Equations,
    /// Moves the variables of the `sample` lines, and not the parameters that they give.
    pub(crate) stays_in_family: bool,
    /// Adds a constant to each equation that is zero only at the end, which parts roots that are always multiple.
    pub(crate) shifted: bool,
    /// Also moves constants. They may hold a problem so near to one with fewer solutions that
    /// the others are out of monodromy's reach.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) moves_constants: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Homotopy {
    pub(crate) recipe: Recipe,
    /// The slots of the generic instance.
    pub(crate) instance: Vec<Number>,
    /// Its solutions, one of each orbit. There are none if they were not all found.
    pub(crate) starts: Vec<Vec<Number>>,
    /// How many distinct solutions of the problem they lead to.
    pub(crate) solutions: usize,
    /// The mean number of steps along a path, or their like in work.
    pub(crate) steps: usize,
    /// Neither a count nor the trace test says that the starts are all there.
    pub(crate) unconfirmed: bool,
}

impl Recipe {
    pub(super) const PLAIN: Self =
        Self { equations: Equations::Lowest, stays_in_family: false, shifted: false, moves_constants: false };
}
