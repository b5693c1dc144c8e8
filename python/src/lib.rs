//! The native module of the Python packages. They check the arguments and document the calls; this does the work.
#![cfg(feature = "extension")]

mod errors;
mod problem;
mod records;
mod solver;
mod triangulation;
mod work;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::{self, Write};
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::problem::Problem;
    #[pymodule_export]
    use crate::solver::Solver;
    #[pymodule_export]
    use crate::triangulation::{read_points, triangulate};

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    #[pyfunction]
    fn write(path: PathBuf, text: &str) -> PyResult<()> {
        elimgen::host::write(&path, text).map_err(crate::errors::of_file)
    }

    /// Rust flushes at the end of its own `main` alone.
    fn flushed(status: u8) -> u8 {
        let _ = io::stdout().flush();
        status
    }

    #[pyfunction]
    fn elimgen_command(arguments: Vec<OsString>) -> u8 {
        flushed(elimgen::cli::status(arguments))
    }

    #[pyfunction]
    fn planetri_command(arguments: Vec<OsString>) -> u8 {
        flushed(planetri::cli::status(arguments))
    }
}
