//! Templates from what the search and monodromy found.

use super::Template;
use super::format::{Measured, Rival, Stored, VERSION, block_text, readout_text};
use super::starts::StoredHomotopy;
use crate::error::Result;
use crate::formulate::{Counted, Family};
use crate::homotopy::{self, Count, Homotopy};
use crate::lower::Offline;
use crate::problem::Problem;
use crate::search::{Entry, Outcome};

/// How many of the candidates that lost a template remembers.
const RIVALS: usize = 7;

fn measured(entry: &Entry) -> Measured {
    Measured {
        rows: entry.lowered.rows(),
        columns: entry.lowered.columns(),
        basis: entry.lowered.basis(),
        operations: entry.lowered.operations(),
        instances: entry.instances(),
        slow: entry.slow(),
        failures: entry.failures,
    }
}

impl Template {
    /// One that solves by the homotopy alone. `solutions` counts with multiplicity.
    pub(crate) fn of_homotopy(family: &Family, solutions: usize, homotopy: Homotopy) -> Self {
        let (name, fingerprint) = (family.problem.name.clone(), family.problem.fingerprint.clone());
        let stored =
            Stored { name, fingerprint, solutions, multipliers: family.multipliers, ..Stored::default() };
        Self { stored, layout: None, homotopy: None }.with_homotopy(homotopy)
    }

    fn with_homotopy(self, homotopy: Homotopy) -> Self {
        let stored =
            Stored { version: VERSION, homotopy: Some(StoredHomotopy::new(&homotopy)), ..self.stored };
        Self { stored, layout: self.layout, homotopy: Some(homotopy) }
    }

    /// The same with the winner of a search before the homotopy.
    pub(crate) fn with_elimination(self, Outcome { variants, entries }: &Outcome) -> Self {
        let winner = &entries[0];
        let (formulation, layout) = (&variants[winner.variant].formulation, &winner.layout);
        let names = &formulation.names;
        let mut shifts: Vec<Vec<String>> = vec![Vec::new(); formulation.equations.len()];
        layout.shifts.iter().for_each(|shift| shifts[shift.equation].push(shift.by.to_text(names)));
        let rival = |entry: &Entry| {
            let formulation = &variants[entry.variant].formulation;
            let action = entry.layout.action.to_text(&formulation.names);
            Rival { formulation: formulation.recipe.description(), action, measured: measured(entry) }
        };
        let stored = Stored {
            repeats: self.stored.solutions.saturating_sub(variants[winner.variant].solutions()),
            measured: measured(winner),
            formulation: Some(formulation.recipe.clone()),
            variables: names.clone(),
            action: Some(layout.action.to_text(names)),
            spectrum: Some(layout.spectrum),
            expand_determinant: Some(winner.lowered.determinant.is_some()),
            fixed_pivots: Some(winner.offline == Offline::ConstantPivots),
            constant_rows_online: winner.offline == Offline::Nothing,
            basis: layout.blocks.iter().map(|block| block_text(block, names)).collect(),
            readouts: layout.readouts.iter().map(|readout| readout_text(readout, names)).collect(),
            shifts,
            rivals: entries[1..].iter().take(RIVALS).map(rival).collect(),
            ..self.stored
        };
        Self { stored, layout: Some(layout.clone()), homotopy: self.homotopy }
    }

    /// The same template in the current format. One of format 1 gains a homotopy, which takes no search.
    pub(crate) fn upgraded(&self, problem: &Problem) -> Result<Self> {
        if self.homotopy.is_some() {
            return Ok(self.clone());
        }
        let (stored, family) = (&self.stored, Family::new(problem, 0, self.stored.multipliers)?);
        let has_multiple_roots = stored.spectrum.is_some_and(|spectrum| spectrum.multiple_roots);
        let count = match has_multiple_roots || stored.repeats > 0 {
            true => Count::of(&Counted::of(problem, 0)?),
            false => Count::Exactly(stored.solutions),
        };
        let homotopy = homotopy::derive(&family, count).unwrap_or_else(|_| Homotopy::none());
        Ok(self.clone().with_homotopy(homotopy))
    }

    pub(crate) fn is_upgrade_of(&self, old: &Self) -> bool {
        self.homotopy.clone().is_some_and(|homotopy| *self == old.clone().with_homotopy(homotopy))
    }
}
