//! The generator's errors as exceptions.

use elimgen::host::{self, Cause};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

/// An `elimgen.Error`, with the place of each cause.
pub(crate) fn exception(error: elimgen::Error) -> PyErr {
    Python::attach(|py| {
        let make = || {
            let module = py.import("elimgen._errors")?;
            let diagnostic = |Cause { message, path, excerpt, help }| {
                let (source, span) = excerpt.unzip();
                let (before, within) =
                    source.zip(span).map(|(text, span)| (&text[..span.start], &text[span])).unzip();
                let line = before.map(|text: &str| text.split('\n').count());
                let column =
                    before.map(|text| text.chars().rev().take_while(|&each| each != '\n').count() + 1);
                // Python counts characters, not bytes.
                let span = before.zip(within).map(|(before, within): (&str, &str)| {
                    (before.chars().count(), before.chars().count() + within.chars().count())
                });
                module.call_method1("Diagnostic", (message, path, line, column, span, source, help))
            };
            let diagnostics = host::causes(&error).map(diagnostic).collect::<PyResult<Vec<_>>>()?;
            let report = error.to_string();
            module.call_method1("Error", (report.strip_prefix("error: ").unwrap_or(&report), diagnostics))
        };
        make().map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// For a file that cannot be written.
pub(crate) fn of_file(error: elimgen::Error) -> PyErr {
    PyOSError::new_err(error.message().to_owned())
}
