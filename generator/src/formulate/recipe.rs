//! The record of the steps that make a formulation, which a template stores.

use serde::{Deserialize, Serialize};

/// The steps from a problem to a formulation, in the order in which they are taken. Stored templates hold
/// one, so a step must never change its meaning: a new behaviour needs a new field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Recipe {
    /// Takes each factor of an equation once, whatever its power.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) factors_once: bool,
    /// Solves the linear equations for some of the unknowns.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) eliminate_linear: bool,
    /// The unknowns to replace by the polynomials in the others that combinations of the equations give.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) substituted: Vec<usize>,
    /// Takes linear denominators as coordinates.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) denominator_coordinates: bool,
    /// Takes their ratios to the first one instead.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) projective: bool,
    /// Takes the other coordinates at right angles to those.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) right_angles: bool,
    /// Takes a combination of all unknowns as the first coordinate, so that it separates the solutions.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) separating_coordinate: bool,
    /// States constrained critical points by minors, without multipliers.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) eliminate_multipliers: bool,
    /// Gives multipliers to the constraints of lowest degree alone, and mixes no surplus ones in.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) lowest_constraints: bool,
    /// Adds the `derived` lines, and a cost's derivatives along the zero sets of its denominators.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) derived_equations: bool,
    /// Names each expression that must not vanish by a new unknown, which a template can divide by.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) name_nonzero: bool,
    /// The only unknowns to solve for, from the combinations of the equations in which the others cancel.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) kept: Vec<usize>,
    /// Takes the tangent of half its angle for each cosine and sine.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) half_angles: bool,
    /// How many times the equations of the next degree fall are added: those of a lower degree than the multiples
    /// that combine to them.
    #[serde(rename = "falls", skip_serializing_if = "is_zero")]
    pub(crate) degree_falls: usize,
    /// A variable that is zero at no solution but the origin, which is a multiple one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) origin_apart: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) symmetries: Vec<Symmetry>,
    /// Brings the equations to reduced echelon form.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) echelon: bool,
}

/// The solutions are invariant under `x[i] -> r^weights[i] x[i]` for `r^order = 1`. The new variables are
/// `x[pivot]^order` and `x[i] / x[pivot]^weights[i]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Symmetry {
    pub(crate) order: u8,
    /// A coordinate of weight 1.
    pub(crate) pivot: usize,
    pub(crate) weights: Vec<u8>,
}

pub(crate) fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Recipe {
    /// The other changes of coordinates take the unknowns for affine in them, which substituted ones are not.
    pub(super) fn allows_substitution(&self) -> bool {
        !(self.eliminate_linear || self.denominator_coordinates || self.separating_coordinate)
    }

    /// The steps that work on circles need the problem's own unknowns before them, and divide by none after.
    pub(super) fn allows_circles(&self) -> bool {
        self.allows_substitution()
            && self.substituted.is_empty()
            && !self.name_nonzero
            && self.degree_falls == 0
    }

    /// A few words for the report.
    pub(crate) fn description(&self) -> String {
        let steps = [
            (self.factors_once, "factors taken once"),
            (self.eliminate_linear, "linear equations eliminated"),
            (!self.substituted.is_empty(), "unknowns substituted"),
            (self.denominator_coordinates, "denominators as coordinates"),
            (self.projective, "the first at infinity"),
            (self.right_angles, "the others at right angles"),
            (self.separating_coordinate, "separating coordinate"),
            (self.eliminate_multipliers, "no multipliers"),
            (self.lowest_constraints, "lowest constraints"),
            (self.derived_equations, "derived equations"),
            (self.name_nonzero, "nonzero factors named"),
            (!self.kept.is_empty(), "some unknowns cancelled"),
            (self.half_angles, "tangents of half angles"),
            (self.degree_falls > 0, "falls in degree"),
            (self.origin_apart.is_some(), "origin set apart"),
            (!self.symmetries.is_empty(), "symmetry divided out"),
            (self.echelon, "echelon form"),
        ];
        let taken: Vec<&str> =
            steps.into_iter().filter_map(|(taken, words)| taken.then_some(words)).collect();
        if taken.is_empty() { "as written".into() } else { taken.join(", ") }
    }
}
