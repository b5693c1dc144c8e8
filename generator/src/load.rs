//! From a text or a file to a [`Problem`].

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use crate::error::{Error, Result};
use crate::formulate::{with_branch_checks, with_strict_inequalities};
use crate::language::read;
use crate::problem::Problem;

/// With what takes algebra to find out.
fn completed(problem: Problem) -> Problem {
    with_branch_checks(with_strict_inequalities(problem))
}

impl Problem {
    /// Reads a problem from the text of an `.eqs` file.
    ///
    /// ```
    /// let problem = elimgen::Problem::parse("root", "params a\nunknowns x\neq x^2 = a")?;
    /// assert_eq!(problem.name(), "root");
    /// # Ok::<(), elimgen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not a valid problem, or passes one of the language's limits.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        read(name, Path::new(&format!("{name}.eqs")), text.as_bytes()).map(completed)
    }

    /// Reads a problem from an `.eqs` file in UTF-8, UTF-16 or UTF-32, and names it after the file.
    ///
    /// # Errors
    ///
    /// As for [`Problem::parse`], and if the file cannot be read.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
        read(&path.file_stem().unwrap_or_default().to_string_lossy(), path, BufReader::new(file))
            .map(completed)
    }
}
