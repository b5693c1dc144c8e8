//! Critical points in space by the generated two- and three-view solvers.

use nalgebra::{Matrix3x4, Matrix4, Vector3, Vector4};
use solvers_gen::{triangulate_2view, triangulate_3view};

use super::chart::Chart;
use crate::tilt::{self, Directions};

pub const MAX_VIEWS: usize = 3;

/// Approximate real critical points, in the chart's coordinates. Some may be missing.
pub fn propose(chart: &Chart, attempt: usize) -> Option<Vec<Vector3<f64>>> {
    let (mut cameras, to_chart) = normalised_cameras(chart);
    let mut directions = Directions::new(attempt);
    let tilt = tilt::size(attempt, complement(&cameras, &directions.draw()).norm());
    for camera in &mut cameras {
        camera.set_row(2, &(camera.row(2) + directions.draw::<4>().transpose() * tilt));
    }

    // The three-view solver wants the depths to be `x`, `y` and 1. The two-view one takes any frame.
    let spare = directions.draw::<4>().normalize();
    let [first, second, third] = depths(&cameras, &spare);
    let mut from_frame =
        Matrix4::from_columns(&[first, second, complement(&cameras, &spare).normalize(), third])
            .transpose()
            .try_inverse()?;
    if cameras.len() == 2 {
        from_frame *= Matrix4::from_columns(&[(); 4].map(|()| directions.draw())).qr().q();
    }
    let rows = |view: usize| -> [[f64; 4]; 3] { (cameras[view] * from_frame).transpose().into() };
    let back = |[x, y, z]: [f64; 3]| {
        let point = to_chart * from_frame * Vector4::new(x, y, z, 1.0);
        point.xyz() / point.w
    };
    let seen = [0.0; 2];
    Some(if cameras.len() == 2 {
        let params = triangulate_2view::Params { P1: rows(0), P2: rows(1), x1: seen, x2: seen };
        triangulate_2view::solve_by_template(&params).iter().map(|solution| back(solution.X)).collect()
    } else {
        let [p1, p2, p3] = [0, 1, 2].map(rows).map(|[a, b, _]| [a, b]);
        let params = triangulate_3view::Params { P1: p1, P2: p2, P3: p3, x1: seen, x2: seen, x3: seen };
        triangulate_3view::solve_by_template(&params)
            .iter()
            .map(|found| back([found.x, found.y, found.z]))
            .collect()
    })
}

/// Cameras with entries near 1 whose images are the errors, and the map from their frame to the chart.
fn normalised_cameras(chart: &Chart) -> (Vec<Matrix3x4<f64>>, Matrix4<f64>) {
    let unit = chart.focal_length();
    let mut scales = Vector4::new(unit, unit, 1.0, 1.0);
    let rescaled = |mut camera: Matrix3x4<f64>, scales: &Vector4<f64>| {
        camera.fixed_rows_mut::<2>(0).unscale_mut(unit);
        camera * Matrix4::from_diagonal(scales)
    };
    let baseline = |camera: Matrix3x4<f64>| camera.column(2).norm() / camera.remove_column(2).norm();
    scales.z = 1.0 / chart.terms().map(|term| baseline(rescaled(term.camera(), &scales))).fold(0.0, f64::max);
    let cameras = chart.error_cameras().into_iter();
    let cameras = cameras.map(|camera| rescaled(camera, &scales)).map(|camera| camera / camera.row(2).norm());
    (cameras.collect(), Matrix4::from_diagonal(&scales))
}

/// The cameras' last rows, with `spare` for the third of two.
fn depths(cameras: &[Matrix3x4<f64>], spare: &Vector4<f64>) -> [Vector4<f64>; 3] {
    [0, 1, 2].map(|view| cameras.get(view).map_or(*spare, |camera| camera.row(2).transpose()))
}

/// The vector normal to the three depths, as long as the volume that they span.
fn complement(cameras: &[Matrix3x4<f64>], spare: &Vector4<f64>) -> Vector4<f64> {
    let rows = Matrix3x4::from_rows(&depths(cameras, spare).map(|depth| depth.transpose()));
    Vector4::from_fn(|column, _| {
        rows.remove_column(column).determinant() * if column % 2 == 0 { 1.0 } else { -1.0 }
    })
}
