//! The stored form of a template. `docs/templates.md` describes it for users.

use serde::{Deserialize, Serialize};

use super::starts::StoredHomotopy;
use crate::algebra::Monomial;
use crate::elimination_template::{EliminationTemplate, Readout, Shift, Spectrum};
use crate::formulate::{Recipe, is_zero};
use crate::limits;
use crate::lower::Offline;

/// Version 1 had no homotopy, and always an elimination template.
pub(super) const VERSION: u32 = 2;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stored {
    pub(crate) version: u32,
    pub(crate) name: String,
    pub(crate) fingerprint: String,
    pub(crate) solutions: usize,
    /// How many of those repeat a multiple root that the formulation makes simple.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) repeats: usize,
    pub(crate) measured: Measured,
    pub(crate) multipliers: usize,
    /// From here to the `homotopy`, a solver without an elimination template has nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) formulation: Option<Recipe>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) variables: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) action: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) spectrum: Option<Spectrum>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) expand_determinant: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) fixed_pivots: Option<bool>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) constant_rows_online: bool,
    /// A line for each block.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) basis: Vec<String>,
    /// For each coordinate, as in `x*y / y * action^0`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) readouts: Vec<String>,
    /// For each equation, the monomials that it is multiplied by.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) shifts: Vec<Vec<String>>,
    /// What else the search measured, best first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) rivals: Vec<Rival>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) homotopy: Option<StoredHomotopy>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Measured {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) basis: usize,
    pub(crate) operations: usize,
    /// How many instances were solved, how many needed a slower route, and how many lost a solution or were suspect.
    pub(crate) instances: usize,
    pub(crate) slow: usize,
    pub(crate) failures: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rival {
    pub(crate) formulation: String,
    pub(crate) action: String,
    pub(crate) measured: Measured,
}

impl Measured {
    pub(crate) fn failure_rate(&self) -> f64 {
        self.failures as f64 / self.instances.max(1) as f64
    }
}

pub(super) fn block_text(block: &[Monomial], names: &[String]) -> String {
    block.iter().map(|monomial| monomial.to_text(names)).collect::<Vec<String>>().join(" ")
}

pub(super) fn readout_text(readout: &Readout, names: &[String]) -> String {
    format!(
        "{} / {} * action^{}",
        readout.numerator.to_text(names),
        readout.denominator.to_text(names),
        readout.power
    )
}

impl Stored {
    pub(super) fn offline(&self) -> Offline {
        match (self.constant_rows_online, self.fixed_pivots == Some(true)) {
            (true, _) => Offline::Nothing,
            (false, false) => Offline::ConstantRows,
            (false, true) => Offline::ConstantPivots,
        }
    }

    /// Reads the monomials, and checks what can be checked without the problem. The error is the cause.
    pub(super) fn layout(&self) -> Result<Option<EliminationTemplate>, String> {
        if !(1..=limits::SOLUTIONS).contains(&self.solutions) {
            return Err(format!(
                "the number of solutions is {}, but must be 1 to {}",
                self.solutions,
                limits::SOLUTIONS
            ));
        }
        if self.formulation.is_none() && self.basis.is_empty() && self.homotopy.is_some() {
            return Ok(None);
        }
        let missing = |key: &str| format!("missing field `{key}`");
        let flags = [
            ("formulation", self.formulation.is_some()),
            ("expand_determinant", self.expand_determinant.is_some()),
            ("fixed_pivots", self.fixed_pivots.is_some()),
        ];
        flags
            .into_iter()
            .try_for_each(|(key, is_given)| is_given.then_some(()).ok_or_else(|| missing(key)))?;
        let spectrum = self.spectrum.ok_or_else(|| missing("spectrum"))?;
        let monomial = |text: &str| {
            Monomial::from_text(text, &self.variables)
                .ok_or_else(|| format!("`{text}` is no monomial in the template's variables"))
        };
        let action = monomial(self.action.as_ref().ok_or_else(|| missing("action"))?)?;
        let blocks: Vec<Vec<Monomial>> = self
            .basis
            .iter()
            .map(|block| block.split(' ').map(monomial).collect())
            .collect::<Result<_, _>>()?;
        if let Some(broken) =
            blocks.iter().position(|block| block.windows(2).any(|pair| pair[0] * action != pair[1]))
        {
            return Err(format!("`{}` is no block under the action", self.basis[broken]));
        }
        let readout = |(variable, text): (usize, &String)| {
            let wrong = || format!("the readout `{text}` does not give its variable");
            let (ratio, power) = text.split_once(" * action^").ok_or_else(wrong)?;
            let (numerator, denominator) = ratio.split_once(" / ").ok_or_else(wrong)?;
            let power = power.parse::<i16>().map_err(|_| wrong())?.into();
            let readout =
                Readout { numerator: monomial(numerator)?, denominator: monomial(denominator)?, power };
            let value = readout.numerator / readout.denominator * action.pow(power);
            value.factors().eq([(variable, 1)]).then_some(readout).ok_or_else(wrong)
        };
        let shifts = self
            .shifts
            .iter()
            .enumerate()
            .flat_map(|(equation, shifts)| shifts.iter().map(move |by| (equation, by)));
        let layout = EliminationTemplate {
            action,
            shifts: shifts
                .map(|(equation, by)| Ok(Shift { equation, by: monomial(by)? }))
                .collect::<Result<_, String>>()?,
            blocks,
            readouts: self.readouts.iter().enumerate().map(readout).collect::<Result<_, _>>()?,
            spectrum,
        };
        let sizes = [
            ("repeats", self.repeats, 0, self.solutions.saturating_sub(1)),
            ("basis monomials", layout.basis_size(), 1, limits::TEMPLATE_COLUMNS),
            ("shifts", layout.shifts.len(), 1, limits::TEMPLATE_COLUMNS),
            ("zero eigenvalues", spectrum.zero_eigenvalues, 0, layout.basis_size()),
        ];
        match sizes.into_iter().find(|&(_, size, least, most)| size < least || size > most) {
            Some((what, size, least, most)) => {
                Err(format!("the number of {what} is {size}, but must be {least} to {most}"))
            }
            None => Ok(Some(layout)),
        }
    }
}
