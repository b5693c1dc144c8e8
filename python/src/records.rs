//! Named values as rows of numbers and back, at the speed that a single call needs.

use elimgen::host::Field;
use numpy::ndarray::{ArrayView1, ArrayView2};
use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyString, PyTuple};

/// The parameters or the results of a problem.
pub(crate) struct Record {
    fields: Vec<(Py<PyString>, Field)>,
    /// The entries of all of them.
    pub(crate) len: usize,
}

impl Record {
    pub(crate) fn new(py: Python, fields: Vec<Field>) -> Self {
        let len = fields.last().map_or(0, |last| last.entries.end);
        let named = |field: Field| (PyString::intern(py, &field.name).unbind(), field);
        Self { fields: fields.into_iter().map(named).collect(), len }
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().map(|(_, field)| field)
    }

    /// None unless each field is given once, as a `float` or an array of them in the right shape.
    pub(crate) fn read(&self, args: &Bound<PyTuple>, named: &Bound<PyDict>) -> Option<Vec<f64>> {
        (args.len() + named.len() == self.fields.len()).then_some(())?;
        let (mut row, mut args) = (Vec::with_capacity(self.len), args.iter());
        for (name, field) in &self.fields {
            let value = args.next().or_else(|| named.get_item(name).ok()?)?;
            if field.shape.is_empty() {
                row.push(value.cast::<PyFloat>().ok()?.value());
                continue;
            }
            // A subclass may mean something else by its numbers, as a masked array does.
            let array = value.cast_exact::<PyArrayDyn<f64>>().ok()?;
            (array.shape() == field.shape && array.is_aligned()).then_some(())?;
            let array = array.try_readonly().ok()?;
            match array.as_slice() {
                Ok(entries) if array.is_c_contiguous() => row.extend_from_slice(entries),
                _ => row.extend(array.as_array()),
            }
        }
        Some(row)
    }

    /// A new object of the `class`, with an attribute for each field.
    pub(crate) fn write<'py>(&self, class: &Bound<'py, PyAny>, row: &[f64]) -> PyResult<Bound<'py, PyAny>> {
        let (py, object) = (class.py(), class.call0()?);
        for (name, field) in &self.fields {
            let entries = &row[field.entries.clone()];
            match field.shape[..] {
                [] => object.setattr(name, entries[0]),
                [rows, columns] => {
                    let matrix =
                        ArrayView2::from_shape((rows, columns), entries).expect("a field has its entries");
                    object.setattr(name, matrix.to_pyarray(py))
                }
                _ => object.setattr(name, ArrayView1::from(entries).to_pyarray(py)),
            }?;
        }
        Ok(object)
    }
}
