//! Standard output, standard error and the progress bar.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::{Options, Problem, Template};

/// Prints a result, and says whether anyone is still reading. One who has left, as `head` does, is no error.
pub(super) fn print(line: impl Display) -> Result<bool> {
    match writeln!(io::stdout().lock(), "{line}") {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(cause) => Err(Error::new(format!("cannot write to standard output: {cause}"))),
    }
}

/// Prints to standard error.
pub(super) fn tell(line: impl Display) {
    // If that is closed, there is nowhere left to complain.
    let _ = writeln!(io::stderr().lock(), "{line}");
}

/// Derives a template, with a progress bar if standard error is a terminal.
pub(super) fn derive(problem: &Problem, options: Options) -> Result<Template> {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%, {elapsed}")
        .expect("the template is valid")
        .progress_chars("=> ");
    let bar = ProgressBar::new(1).with_style(style).with_message(format!("{}: searching", problem.name()));
    bar.enable_steady_tick(Duration::from_millis(200));
    let shown = bar.clone();
    let options = options.progress(move |done, total| {
        shown.set_length(total as u64);
        shown.set_position(done as u64);
    });
    let template = Template::derive(problem, &options);
    bar.finish_and_clear();
    template
}
