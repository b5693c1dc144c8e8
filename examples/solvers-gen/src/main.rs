use nalgebra::{Matrix3, Point2};
use solvers_gen::planar_2v::{Params, solve};
use solvers_gen::{ToArray, ToNalgebra};

fn main() {
    let homography = Matrix3::new(1.0, 0.1, 0.0, 0.2, 0.7, 0.2, 0.1, 0.2, 1.0);
    let (u1, u2) = (Point2::new(1.0, 2.0), Point2::new(0.8, 1.2));

    let found = solve(&Params { H: homography.to_array(), u1: u1.to_array(), u2: u2.to_array() });
    if let Some(best) = found.first() {
        let x = best.x.to_nalgebra();
        println!("point ({:.3}, {:.3}) at cost {:.3}", x.x, x.y, best.cost);
    }
}
