//! Progress and warnings on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar of `steps` steps. It shows only on a terminal, and clears itself when dropped.
pub fn bar(message: impl Into<String>, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {human_pos}/{human_len}, {eta} left")
        .expect("the template is valid")
        .progress_chars("=> ");
    ProgressBar::new(steps as u64)
        .with_style(style)
        .with_message(message.into())
        .with_finish(ProgressFinish::AndClear)
}

/// Prints each warning on a line of its own. A closed standard error is no reason to stop.
pub fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
}
