//! `planetri`'s points and models.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use numpy::{
    PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
    PyReadwriteArray2,
};
use planetri::model::colmap::Model;
use planetri::nalgebra::{Matrix3x4, Point2, Vector4};
use planetri::{Cameras, Method, Observation, Options, Rig, Solver, Strategy, Triangulation};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::work::in_parallel;

/// Few enough that Ctrl-C is prompt even if each takes a homotopy.
const PIECE_TRACKS: usize = 32;

/// The point, its cost and largest error, three flags, and a code for what found it.
type Row = [f64; 9];
type Points<'py> = (Bound<'py, PyArray1<u64>>, Bound<'py, PyArray2<f64>>);

fn row(found: Option<Triangulation>) -> Row {
    let Some(Triangulation { point, cost, max_error, on_plane, in_front, global, solver, .. }) = found else {
        return std::array::from_fn(|column| if column < 5 { f64::NAN } else { 0.0 });
    };
    let [on_plane, in_front, global] = [on_plane, in_front, global].map(f64::from);
    let code = [Solver::Newton, Solver::Gb, Solver::Hc].iter().position(|&each| each == solver);
    let code = code.map_or(0.0, |index| index as f64 + 1.0);
    [point.x, point.y, point.z, cost, max_error, on_plane, in_front, global, code]
}

fn refusal(argument: &str) -> impl Fn(planetri::Error) -> PyErr {
    move |error| PyValueError::new_err(format!("`{argument}`: {error}"))
}

/// Fills a row for each track, and returns the error of each that has one.
#[pyfunction]
pub(crate) fn triangulate(
    py: Python,
    scene: (PyReadonlyArray3<f64>, Option<PyReadonlyArray1<f64>>),
    tracks: (PyReadonlyArray3<f64>, Option<PyReadonlyArray2<bool>>),
    options: (String, String, f64),
    mut rows: PyReadwriteArray2<f64>,
    threads: usize,
) -> PyResult<BTreeMap<usize, String>> {
    let method = match options.0.as_str() {
        "gb" => Method::Gb,
        "hc" => Method::Hc,
        "paper" => Method::Paper,
        _ => Method::Auto,
    };
    let strategy = if options.1 == "hybrid" { Strategy::Hybrid } else { Strategy::Constrained };
    let options = Options::default().method(method).strategy(strategy).threshold(options.2);
    let matrices: Vec<_> = scene.0.as_slice()?.chunks(12).map(Matrix3x4::from_row_slice).collect();
    let cameras = Cameras::new(&matrices).map_err(refusal("cameras"))?;
    let plane = scene.1.map(|plane| plane.as_slice().map(Vector4::from_row_slice)).transpose()?;
    let rig =
        plane.map(|plane| Rig::from_cameras(cameras.clone(), plane)).transpose().map_err(refusal("plane"))?;

    let (pixels, views) = (tracks.0.as_slice()?.as_chunks::<2>().0, matrices.len());
    let visible = tracks.1.as_ref().map(|visible| visible.as_slice()).transpose()?;
    let (errors, pieces) =
        (Mutex::new(BTreeMap::new()), rows.as_slice_mut()?.as_chunks_mut().0.chunks_mut(PIECE_TRACKS));
    in_parallel(py, threads, pieces.enumerate(), |(piece, rows)| {
        let mut track = Vec::with_capacity(views);
        for (index, out) in (piece * PIECE_TRACKS..).zip(rows) {
            let seen = (0..views).filter(|view| visible.is_none_or(|visible| visible[index * views + view]));
            track.clear();
            track.extend(seen.map(|view| Observation::new(view, Point2::from(pixels[index * views + view]))));
            let found = match &rig {
                Some(rig) => rig.triangulate(&track, &options),
                None => cameras.triangulate(&track, method),
            };
            if let Err(error) = &found {
                errors.lock().unwrap_or_else(PoisonError::into_inner).insert(index, error.to_string());
            }
            *out = row(found.ok());
        }
    })?;
    Ok(errors.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// The ids and positions of a model's points.
#[pyfunction]
pub(crate) fn read_points(py: Python<'_>, folder: PathBuf) -> PyResult<Points<'_>> {
    let model =
        py.detach(|| Model::read(&folder)).map_err(|error| PyValueError::new_err(error.to_string()))?;
    let positions = PyArray1::from_iter(py, model.points.iter().flat_map(|point| point.position));
    let ids = PyArray1::from_iter(py, model.points.iter().map(|point| point.id));
    Ok((ids, positions.reshape([model.points.len(), 3])?))
}
