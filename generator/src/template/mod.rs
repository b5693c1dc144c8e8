//! A problem's elimination template: derived once, stored as JSON, and checked against the equations.

mod format;
mod record;
mod starts;
mod verify;

use serde::Deserialize;

use self::format::VERSION;
pub(crate) use self::format::{Measured, Stored};
use crate::elimination_template::EliminationTemplate;
use crate::error::{Error, Result};
use crate::homotopy::Homotopy;
use crate::problem::Problem;

/// The record of how to solve a [`Problem`]: which multiples of its equations to eliminate and onto which basis, if
/// that pays, and the solved instance that its homotopy starts from.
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
    pub(crate) layout: Option<EliminationTemplate>,
    /// Format 1 has none.
    pub(crate) homotopy: Option<Homotopy>,
}

impl Template {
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
        if !(1..=VERSION).contains(&version) {
            let message = format!(
                "{name} has format version {version}, but this elimgen reads up to version {VERSION}"
            );
            return Err(Error::new(message).help("update elimgen, or generate the template again"));
        }
        let stored: Stored = serde_json::from_str(text).map_err(|cause| damaged(cause.to_string()))?;
        if stored.homotopy.is_some() != (version > 1) {
            return Err(damaged(
                "a `homotopy` belongs in every template of format 2, and in no other".to_owned(),
            ));
        }
        let homotopy =
            stored.homotopy.as_ref().map(starts::StoredHomotopy::read).transpose().map_err(damaged)?;
        Ok(Self { layout: stored.layout().map_err(damaged)?, homotopy, stored })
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
