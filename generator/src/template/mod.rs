//! A problem's elimination template: derived once, stored as JSON, and checked against the equations.

mod format;
mod verify;

use serde::Deserialize;

pub(crate) use self::format::{Measured, Stored};
use self::format::{Rival, VERSION, block_text, readout_text};
use crate::elimination_template::EliminationTemplate;
use crate::error::{Error, Result};
use crate::formulate::Counted;
use crate::lower::Offline;
use crate::options::Options;
use crate::problem::Problem;
use crate::search::{self, Entry, Outcome};

/// How many of the candidates that lost a template remembers.
const RIVALS: usize = 7;

/// The record of how to solve a [`Problem`]: which multiples of its equations to eliminate, and onto which basis.
///
/// ```
/// use elimgen::{Options, Problem, Template};
///
/// let problem = Problem::parse("root", "params a\nunknowns x\neq x^2 = a")?;
/// let template = Template::derive(&problem, &Options::default())?;
/// let stored = Template::from_json("root.template.json", &template.to_json())?;
/// assert!(stored.is_current(&problem));
/// # Ok::<(), elimgen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    pub(crate) stored: Stored,
    pub(crate) layout: EliminationTemplate,
}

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
    /// Searches for the cheapest accurate template, on all cores. The same input gives the same result.
    ///
    /// # Errors
    ///
    /// As for [`Problem::count_solutions`], and if no template is found within the limits.
    pub fn derive(problem: &Problem, options: &Options) -> Result<Self> {
        // A template that fails on fresh instances was found on an unlucky one.
        let attempt = |round: u64| -> Result<Result<Self>> {
            let counted = Counted::of(problem, round)?;
            let template = Self::record(&counted, &search::search(&counted, options)?);
            Ok(template.verify_on(problem, round + 1).map(|()| template))
        };
        attempt(0)?.or_else(|_| attempt(2)?)
    }

    fn record(counted: &Counted, Outcome { variants, entries }: &Outcome) -> Self {
        let (problem, winner) = (counted.family.problem, &entries[0]);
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
            version: VERSION,
            name: problem.name.clone(),
            fingerprint: problem.fingerprint.clone(),
            solutions: counted.roots.count,
            repeats: counted.roots.count.saturating_sub(variants[winner.variant].solutions()),
            measured: measured(winner),
            multipliers: counted.family.multipliers,
            formulation: formulation.recipe.clone(),
            variables: names.clone(),
            action: layout.action.to_text(names),
            spectrum: layout.spectrum,
            expand_determinant: winner.lowered.determinant.is_some(),
            fixed_pivots: winner.offline == Offline::ConstantPivots,
            constant_rows_online: winner.offline == Offline::Nothing,
            basis: layout.blocks.iter().map(|block| block_text(block, names)).collect(),
            readouts: layout.readouts.iter().map(|readout| readout_text(readout, names)).collect(),
            shifts,
            rivals: entries[1..].iter().take(RIVALS).map(rival).collect(),
        };
        Self { stored, layout: layout.clone() }
    }

    /// Reads a stored template. `name` is what errors call the text, such as its file.
    ///
    /// # Errors
    ///
    /// If the text is no template, or one of a later format version.
    pub fn from_json(name: &str, text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let damaged = |cause: String| Error::new(format!("{name} is no valid template: {cause}"));
        let text = text.trim_start_matches('\u{FEFF}');
        let Header { version } = serde_json::from_str(text).map_err(|cause| damaged(cause.to_string()))?;
        if version != VERSION {
            let message =
                format!("{name} has format version {version}, but this elimgen reads version {VERSION}");
            return Err(Error::new(message).help("update elimgen, or generate the template again"));
        }
        let stored: Stored = serde_json::from_str(text).map_err(|cause| damaged(cause.to_string()))?;
        Ok(Self { layout: stored.layout().map_err(damaged)?, stored })
    }

    /// The text to store, with a line for each shift so that diffs are readable.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.stored).expect("strings and integers always serialise") + "\n"
    }

    /// Whether it was derived from these equations. Comments and spacing do not count.
    pub fn is_current(&self, problem: &Problem) -> bool {
        self.stored.fingerprint == problem.fingerprint
    }
}
