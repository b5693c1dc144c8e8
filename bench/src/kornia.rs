//! The solvers of `kornia-3d` on the same planted instances.

use std::hint::black_box;

use kornia_3d::pnp::ap3p::solve_ap3p_multi;
use kornia_3d::pose::essential_5pt;
use kornia_algebra::{Mat3AF32, Vec2F32, Vec2F64, Vec3AF32};
use nalgebra::Matrix3;
use solvers_gen::{p3p, relpose_5pt};

use crate::measure::{NEAR, nanoseconds, planted, timed, truth_found, truth_within};
use crate::scenes::{Scenes, image, rows};

const INSTANCES: usize = 10_000;

fn five_point(params: &relpose_5pt::Params) -> Vec<relpose_5pt::Solution> {
    let points = |rays: [[f64; 3]; 5]| rays.map(|ray| image(ray.into())).map(|[x, y]| Vec2F64::new(x, y));
    let solution = |matrix: &kornia_algebra::Mat3F64| relpose_5pt::Solution {
        E: rows(Matrix3::from_column_slice(&matrix.to_cols_array()).normalize()),
        ..Default::default()
    };
    essential_5pt(&points(params.x1), &points(params.x2)).iter().map(solution).collect()
}

fn three_point(params: &p3p::Params) -> Vec<p3p::Solution> {
    let world = params.X.map(|[x, y, z]| Vec3AF32::new(x as f32, y as f32, z as f32));
    let seen = params.x.map(|ray| image(ray.into())).map(|[x, y]| Vec2F32::new(x as f32, y as f32));
    let solution = |pose: &kornia_3d::pnp::PnPResult| p3p::Solution {
        R: rows(Matrix3::from_column_slice(&pose.rotation.to_cols_array()).cast()),
        t: [pose.translation.x, pose.translation.y, pose.translation.z].map(f64::from),
        ..Default::default()
    };
    solve_ap3p_multi(&world, &seen, &Mat3AF32::IDENTITY).unwrap_or_default().iter().map(solution).collect()
}

fn row<P: Scenes, S>(name: &str, theirs: fn(&P) -> Vec<P::Solution>, ours: fn(&P) -> S) {
    let (scenes, misses) = planted::<P>(INSTANCES);
    let [time, own] = nanoseconds(
        INSTANCES,
        [&mut || timed(|| scenes.iter().for_each(|params| _ = black_box(theirs(params)))), &mut || {
            timed(|| scenes.iter().for_each(|params| _ = black_box(&ours(params))))
        }],
    );
    let answers: Vec<_> = scenes.iter().map(theirs).collect();
    let (fine, coarse) = (truth_found(&answers, &misses), truth_within(NEAR, &answers, &misses));
    println!("| {name} | {time:.0} | {:.2} | {fine:.2}% | {coarse:.2}% |", own / time);
}

pub fn report() {
    println!("\n| kornia-3d | ns | ours / its | its truth found | to 1e-3 |");
    println!("| --- | --- | --- | --- | --- |");
    row("five-point", five_point, relpose_5pt::solve);
    row("P3P, in f32", three_point, p3p::solve);
}
