//! A parsed problem, and the ways to its solver.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use elimgen::{Options, Template, host};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::solver::Solver;
use crate::work::in_background;

#[pyclass(frozen, module = "elimgen._native")]
pub(crate) struct Problem(Arc<elimgen::Problem>);

impl Problem {
    /// Lowering a large template takes a while, and so does upgrading an old one.
    fn solver_by(
        &self,
        py: Python,
        template: impl FnOnce(&elimgen::Problem) -> elimgen::Result<Template> + Send + 'static,
        tick: impl Fn() -> PyResult<()>,
    ) -> PyResult<Solver> {
        let problem = Arc::clone(&self.0);
        let job = move || host::Hosted::new(&problem, &template(&problem)?);
        Solver::new(py, in_background(py, job, tick)?.map_err(exception)?)
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn parse(py: Python, name: String, text: String) -> PyResult<Self> {
        let parsed = in_background(py, move || elimgen::Problem::parse(&name, &text), || Ok(()))?;
        Ok(Self(parsed.map_err(exception)?.into()))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self(in_background(py, move || host::load(&path), || Ok(()))?.map_err(exception)?.into()))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn text(&self) -> &str {
        host::text(&self.0)
    }

    #[getter]
    fn fingerprint(&self) -> &str {
        host::fingerprint(&self.0)
    }

    fn derive(&self, py: Python, effort: u32, progress: Option<Bound<PyAny>>) -> PyResult<Solver> {
        let stages = Arc::new([AtomicUsize::new(0), AtomicUsize::new(1)]);
        let shared = Arc::clone(&stages);
        let options = Options::default().effort(effort).progress(move |done, total| {
            shared[1].store(total, Relaxed);
            shared[0].store(done, Relaxed);
        });
        let tick = || match &progress {
            Some(report) => report.call1((stages[0].load(Relaxed), stages[1].load(Relaxed))).map(drop),
            None => Ok(()),
        };
        self.solver_by(py, move |problem| Template::derive(problem, &options), tick)
    }

    /// None if there is no such file.
    fn stored_solver(&self, py: Python, path: PathBuf) -> PyResult<Option<Solver>> {
        let template = host::stored_template(&self.0, &path).map_err(exception)?;
        template.map(|template| self.solver_by(py, |_| Ok(template), || Ok(()))).transpose()
    }

    fn solver(&self, py: Python, template: String) -> PyResult<Solver> {
        self.solver_by(py, move |_| Template::from_json("the pickled template", &template), || Ok(()))
    }
}
