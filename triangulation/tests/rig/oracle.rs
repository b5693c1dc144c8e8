//! Low costs by brute force, with none of the library's code.

use planetri::nalgebra::{Matrix3, Point3, SVector, Vector2, Vector3};

use crate::scenes::Scene;

/// The lowest cost on the plane that a grid and a pattern search find. Points below `bound` lie within
/// its root of every observation, so each image's grid covers them.
pub fn lowest_on_plane(scene: &Scene, bound: f64) -> f64 {
    let in_image = |view: usize| {
        let ray = ray_through(scene, view);
        let cost = move |offset: &Vector2<f64>| {
            let (centre, direction) = ray(offset);
            let height = scene.plane.dot(&centre.to_homogeneous());
            scene.cost(&(centre - direction * height / scene.plane.xyz().dot(&direction)))
        };
        let cell = bound.sqrt() / 8.0;
        let grid = (-8..=8).flat_map(|i| (-8..=8).map(move |j| Vector2::new(i as f64, j as f64) * cell));
        lowest_from(grid, Vector2::repeat(cell), cost)
    };
    (0..scene.track.len().min(4)).map(in_image).fold(f64::INFINITY, f64::min)
}

/// The same in space, with the depth along each ray as an angle.
pub fn lowest_in_space(scene: &Scene, bound: f64) -> f64 {
    let in_image = |view: usize| {
        let ray = ray_through(scene, view);
        let cost = move |x: &Vector3<f64>| {
            let (centre, direction) = ray(&x.xy());
            scene.cost(&(centre + direction.normalize() * x.z.tan()))
        };
        let cell = Vector3::new(bound.sqrt() / 3.0, bound.sqrt() / 3.0, std::f64::consts::PI / 41.0);
        let square = (-2..=2).flat_map(|i| (-2..=2).map(move |j| Vector2::new(i as f64, j as f64)));
        let grid = square.flat_map(|xy| (0..41).map(move |k| xy.push(k as f64 + 0.3).component_mul(&cell)));
        lowest_from(grid, cell, cost)
    };
    (0..scene.track.len().min(4)).map(in_image).fold(f64::INFINITY, f64::min)
}

/// The centre and direction of the ray at an offset from an observation.
fn ray_through(scene: &Scene, view: usize) -> impl Fn(&Vector2<f64>) -> (Point3<f64>, Vector3<f64>) {
    let seen = scene.track[view];
    let camera = &scene.cameras[seen.view];
    let inverse = Matrix3::from(camera.fixed_columns::<3>(0)).try_inverse().unwrap();
    let centre = Point3::from(-inverse * camera.column(3));
    move |offset| (centre, inverse * (seen.pixel + offset).to_homogeneous())
}

pub fn lowest_from<const N: usize>(
    grid: impl Iterator<Item = SVector<f64, N>>,
    cell: SVector<f64, N>,
    cost: impl Fn(&SVector<f64, N>) -> f64,
) -> f64 {
    let mut starts: Vec<_> = grid.map(|x| (cost(&x), x)).filter(|(cost, _)| cost.is_finite()).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let search = |&(mut lowest, mut x): &(f64, SVector<f64, N>)| {
        let mut stride = 0.5;
        for _ in 0..60 {
            let before = lowest;
            for (axis, sign) in (0..N).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                let mut trial = x;
                trial[axis] += sign * stride * cell[axis];
                let lower = cost(&trial);
                if lower < lowest {
                    (lowest, x) = (lower, trial);
                }
            }
            stride *= if lowest < before { 1.0 } else { 0.5 };
        }
        lowest
    };
    starts.iter().take(4).map(search).fold(f64::INFINITY, f64::min)
}
