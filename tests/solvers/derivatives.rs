//! The emitted derivatives. `generator/tests/interpreter.rs` tries every kind of problem on the same kernel.

use solvers_gen::{planar_2v, relpose_5pt};

use crate::scenes::{Random, Scenes};

const STEP: f64 = 1e-6;

#[track_caller]
fn assert_slope(found: f64, [below, above]: [f64; 2]) {
    let wanted = (above - below) / (2.0 * STEP);
    assert!((found - wanted).abs() < 1e-5 * wanted.abs().max(1.0), "{found} is not {wanted}");
}

#[test]
fn those_of_a_minimum_match_finite_differences() {
    let mut random = Random::new(1);
    let params = planar_2v::Params::filled(&mut || random.gaussian());
    let jacobian = planar_2v::jacobian(&params, &planar_2v::solve(&params)[0]).unwrap();
    let nearby = [-STEP, STEP].map(|step| {
        let mut moved = params;
        moved.H[2][1] += step;
        planar_2v::solve(&moved)[0]
    });
    assert_slope(jacobian.x[1].H[2][1], nearby.map(|solution| solution.x[1]));
    assert_slope(jacobian.cost.H[2][1], nearby.map(|solution| solution.cost));
    assert_eq!(planar_2v::jacobian(&params, &planar_2v::Solution::default()), None);
}

#[test]
fn so_do_those_through_a_nullspace_and_they_allocate_nothing() {
    let params = relpose_5pt::Params::planted(&mut Random::new(1)).0;
    let (solution, mut jacobian) = (relpose_5pt::solve(&params)[0], None);
    let counted = allocation_counter::measure(|| jacobian = relpose_5pt::jacobian(&params, &solution));
    let nearby = [-STEP, STEP].map(|step| {
        let mut moved = params;
        moved.x2[3][0] += step;
        relpose_5pt::solve(&moved)[0].E[0][2]
    });
    assert_slope(jacobian.unwrap().E[0][2].x2[3][0], nearby);
    assert_eq!(counted.count_total, 0);
}
