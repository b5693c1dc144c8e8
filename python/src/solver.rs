//! A solver's calls, on arrays whose shapes Python has checked.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use elimgen::host::{self, Field, Hosted, InstructionSet, Rows};
use elimgen::{Reason, Summary};
use numpy::{
    PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3, PyReadwriteArray1, PyReadwriteArray3,
    PyReadwriteArray4,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::errors::{exception, of_file};
use crate::records::Record;
use crate::work::{in_background, in_parallel};

/// A field's name in Python and as written, its shape, and the position of its first number.
type FieldParts = (String, String, Vec<usize>, usize);

/// The multiply-adds in one piece of a batch: about a millisecond of them. The pieces do not depend on the number of
/// threads, so neither do the answers.
const PIECE_OPERATIONS: usize = 1 << 20;
/// The lanes of the widest vector, and the most instances in a piece.
const PIECE_LENGTHS: (usize, usize) = (8, 256);
/// A cheaper solve keeps the GIL, which it might else wait milliseconds to get back.
const DETACHED_OPERATIONS: usize = 50_000;

type Answer<T> = (Vec<T>, Option<&'static str>);

#[pyclass(frozen, module = "elimgen._native")]
pub(crate) struct Solver {
    hosted: Arc<Hosted>,
    set: InstructionSet,
    summary: Summary,
    params: Record,
    results: Record,
    solution_class: Py<PyAny>,
}

/// For each parameter a row per instance, or one row for all.
struct Instances<'a>(Vec<(&'a [f64], &'a Field)>);

impl Instances<'_> {
    fn append(&self, index: usize, row: &mut Vec<f64>) {
        for &(values, Field { entries, .. }) in &self.0 {
            let start = if values.len() == entries.len() { 0 } else { index * entries.len() };
            row.extend_from_slice(&values[start..][..entries.len()]);
        }
    }
}

/// The machine's fastest, unless the environment names another.
fn instruction_set() -> PyResult<InstructionSet> {
    const VARIABLE: &str = "ELIMGEN_INSTRUCTIONS";
    let Some(wanted) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else {
        return Ok(InstructionSet::best());
    };
    InstructionSet::available().find(|&set| wanted.eq_ignore_ascii_case(name(set))).ok_or_else(|| {
        let names = Vec::from_iter(InstructionSet::available().map(name)).join(", ");
        PyValueError::new_err(format!("`{VARIABLE}` is {wanted:?}, but this machine has only {names}"))
    })
}

fn name(set: InstructionSet) -> String {
    if set == InstructionSet::PORTABLE {
        "portable".to_owned()
    } else {
        set.name().to_lowercase().replace('-', "")
    }
}

impl Solver {
    pub(crate) fn new(py: Python, hosted: Hosted) -> PyResult<Self> {
        let [params, results, _] = hosted.fields().map(|fields| Record::new(py, fields));
        let solution_class = py.import("elimgen._answers")?.getattr("Solution")?.unbind();
        Ok(Self {
            summary: hosted.solver().summary(),
            hosted: hosted.into(),
            set: instruction_set()?,
            params,
            results,
            solution_class,
        })
    }

    fn instances<'a>(&'a self, arrays: &'a [PyReadonlyArray2<f64>]) -> PyResult<Instances<'a>> {
        let arrays = arrays.iter().zip(self.params.fields());
        arrays.map(|(array, field)| Ok((array.as_slice()?, field))).collect::<PyResult<_>>().map(Instances)
    }

    fn piece_length(&self) -> usize {
        match (PIECE_OPERATIONS / self.summary.operations.max(1)).min(PIECE_LENGTHS.1) {
            0 => 1,
            length => length.next_multiple_of(PIECE_LENGTHS.0),
        }
    }

    fn answer<'py>(&self, py: Python<'py>, params: &[f64]) -> PyResult<Answer<Bound<'py, PyAny>>> {
        let mut numbers = vec![0.0; self.hosted.capacity() * self.results.len];
        let mut rows = Rows::new(&mut numbers, self.results.len);
        let mut solve = || self.hosted.solve(self.set, params, &mut rows);
        if self.summary.operations < DETACHED_OPERATIONS {
            solve()
        } else {
            py.detach(solve)
        }
        let solutions = rows.solutions().map(|row| self.results.write(self.solution_class.bind(py), row));
        Ok((solutions.collect::<PyResult<_>>()?, rows.reason().map(Reason::as_str)))
    }
}

#[pymethods]
impl Solver {
    #[getter]
    fn capacity(&self) -> usize {
        self.hosted.capacity()
    }

    #[getter]
    fn instructions(&self) -> String {
        name(self.set)
    }

    fn fields(&self) -> [Vec<FieldParts>; 3] {
        let parts = |field: Field| (field.name, field.written, field.shape, field.entries.start);
        self.hosted.fields().map(|fields| fields.into_iter().map(parts).collect())
    }

    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let Summary { solutions, rows, columns, basis, paths, operations, failure_rate, .. } = self.summary;
        let (method, is_inaccurate) = (self.hosted.method(), self.summary.is_inaccurate());
        (method, solutions, rows, columns, basis, paths, operations, failure_rate, is_inaccurate)
            .into_pyobject(py)
    }

    fn template(&self) -> String {
        self.hosted.template()
    }

    fn save_template(&self, path: PathBuf) -> PyResult<()> {
        host::write(&path, &self.template()).map_err(of_file)
    }

    fn report(&self, py: Python) -> PyResult<String> {
        let hosted = Arc::clone(&self.hosted);
        in_background(py, move || hosted.report(), || Ok(()))?.map_err(exception)
    }

    /// None if an argument needs a conversion or is wrong, which Python then sees to.
    fn solve_plain<'py>(
        &self,
        args: &Bound<'py, PyTuple>,
        named: &Bound<PyDict>,
    ) -> PyResult<Option<Answer<Bound<'py, PyAny>>>> {
        self.params.read(args, named).map(|params| self.answer(args.py(), &params)).transpose()
    }

    fn solve<'py>(&self, params: PyReadonlyArray1<'py, f64>) -> PyResult<Answer<Bound<'py, PyAny>>> {
        self.answer(params.py(), params.as_slice()?)
    }

    fn solve_complex(&self, py: Python, params: Vec<f64>) -> Answer<Vec<f64>> {
        let answer = py.detach(|| self.hosted.solve_complex(self.set, &params));
        (answer.solutions, answer.reason.map(Reason::as_str))
    }

    /// Returns the reason of each suspect instance.
    fn solve_batch(
        &self,
        py: Python,
        params: Vec<PyReadonlyArray2<f64>>,
        mut rows: PyReadwriteArray3<f64>,
        mut counts: PyReadwriteArray1<isize>,
        threads: usize,
    ) -> PyResult<BTreeMap<usize, &'static str>> {
        let (instances, length, width) = (self.instances(&params)?, self.piece_length(), self.results.len);
        let (stride, reasons) = (self.hosted.capacity() * width, Mutex::new(BTreeMap::new()));
        let pieces =
            rows.as_slice_mut()?.chunks_mut(length * stride).zip(counts.as_slice_mut()?.chunks_mut(length));
        in_parallel(py, threads, pieces.enumerate(), |(piece, (numbers, counts))| {
            let (indices, mut params) = (piece * length.., Vec::with_capacity(length * self.params.len));
            indices.clone().take(counts.len()).for_each(|index| instances.append(index, &mut params));
            numbers.fill(f64::NAN);
            let mut answers: Vec<Rows> =
                numbers.chunks_mut(stride).map(|own| Rows::new(own, width)).collect();
            self.hosted.solve_batch(self.set, &params, &mut answers);
            for ((index, answer), count) in indices.zip(&answers).zip(counts) {
                *count = answer.solutions().len() as isize;
                if let Some(reason) = answer.reason() {
                    reasons.lock().unwrap_or_else(PoisonError::into_inner).insert(index, reason.as_str());
                }
            }
        })?;
        Ok(reasons.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn follow(&self, py: Python, start: Vec<f64>, solution: Vec<f64>, end: Vec<f64>) -> Option<Vec<f64>> {
        py.detach(|| self.hosted.solver().follow(&start, &solution, &end))
    }

    fn jacobian<'py>(
        &self,
        params: PyReadonlyArray1<'py, f64>,
        solution: PyReadonlyArray1<f64>,
    ) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
        let matrix = self.hosted.solver().jacobian(params.as_slice()?, solution.as_slice()?);
        Ok(matrix.map(|matrix| PyArray1::from_vec(params.py(), matrix)))
    }

    fn jacobian_batch(
        &self,
        py: Python,
        params: Vec<PyReadonlyArray2<f64>>,
        rows: PyReadonlyArray3<f64>,
        mut matrices: PyReadwriteArray4<f64>,
        threads: usize,
    ) -> PyResult<()> {
        let (instances, width, capacity) =
            (self.instances(&params)?, self.results.len, self.hosted.capacity());
        let size = (width * self.params.len).max(1);
        let pieces = rows
            .as_slice()?
            .chunks(capacity * width)
            .zip(matrices.as_slice_mut()?.chunks_mut(capacity * size));
        in_parallel(py, threads, pieces.enumerate(), |(index, (solutions, matrices))| {
            let mut params = Vec::new();
            instances.append(index, &mut params);
            for (solution, out) in solutions.chunks(width).zip(matrices.chunks_mut(size)) {
                match self.hosted.solver().jacobian(&params, solution) {
                    Some(matrix) => out.copy_from_slice(&matrix),
                    None => out.fill(f64::NAN),
                }
            }
        })
    }
}
