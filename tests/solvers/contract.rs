//! What every solver promises.

use elimgen_kernels::{Input, InstructionSet, Output, Solutions, Tracker, solve_by_tracking};
use serde_json::Value;
use solvers_gen::{planar_3v, relpose_5pt, three_quadrics};

use crate::scenes::Random;
use crate::shipped::{Shipped, every_way, for_each_solver, is_close, is_same};

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

fn read<P: Shipped>(case: &Value) -> P {
    let mut values = P::FIELDS.iter().flat_map(|&name| numbers(&case["params"][name]));
    P::filled(&mut || values.next().unwrap())
}

/// Fewer instances for a larger solver.
fn count<P: Shipped>() -> usize {
    (40_000 / P::MAX_SOLUTIONS.pow(2)).clamp(21, 301)
}

for_each_solver!(returns_exactly_the_known_solutions);
fn returns_exactly_the_known_solutions<P: Shipped>() {
    let path = format!("{}/generator/tests/problems/{}.cases.jsonl", env!("CARGO_MANIFEST_DIR"), P::NAME);
    let text = std::fs::read_to_string(path).unwrap();
    let cases: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for answers in every_way(&cases.iter().map(read).collect::<Vec<P>>()) {
        for (index, (case, answer)) in cases.iter().zip(answers).enumerate() {
            let wanted = case["solutions"].as_array().unwrap();
            let is_found = |wanted: &Value| {
                let matches =
                    |(name, found): &(&str, Vec<f64>)| is_close(name, found, &numbers(&wanted[name]));
                answer.iter().any(|found| P::fields(found).iter().all(matches))
            };
            let is_right = answer.len() == wanted.len() && wanted.iter().all(is_found);
            assert!(is_right && !P::is_suspect(&answer), "case {index}: {answer:?}");
        }
    }
}

/// The error of these instances' templates is far larger at a pair of real solutions than at the other roots.
#[test]
fn an_error_that_only_one_pair_of_roots_has_loses_neither() {
    fn check<P: Shipped<Solutions: Output> + Input>(tracker: &impl Tracker) {
        let cases = include_str!("near_misses.jsonl").lines().map(|line| serde_json::from_str(line).unwrap());
        let params: Vec<P> =
            cases.filter(|case: &Value| case["solver"] == P::NAME).map(|case| read(&case)).collect();
        for (answers, params) in params.iter().map(|&params| (every_way(&[params]), params)) {
            let mut wanted = P::Solutions::default();
            solve_by_tracking(tracker, InstructionSet::best(), Solutions::Real, &params, &mut wanted);
            assert!(
                wanted.len() >= 3 && answers.iter().all(|way| way[0].len() == wanted.len()),
                "{params:?}"
            );
        }
    }
    check::<relpose_5pt::Params>(&relpose_5pt::Homotopy);
    check::<planar_3v::Params>(&planar_3v::Homotopy);
    check::<three_quadrics::Params>(&three_quadrics::Homotopy);
}

for_each_solver!(finds_planted_solutions);
fn finds_planted_solutions<P: Shipped>() {
    let mut random = Random::new(3);
    let (params, misses): (Vec<P>, Vec<_>) = (0..count::<P>()).map(|_| P::planted(&mut random)).unzip();
    for answers in every_way(&params) {
        for ((answer, miss), params) in answers.iter().zip(&misses).zip(&params) {
            assert!(answer.iter().any(|found| miss(found) < 1e-6), "{params:?}: {answer:?}");
        }
    }
}

for_each_solver!(a_batch_agrees_with_single_solves_beside_bad_instances);
fn a_batch_agrees_with_single_solves_beside_bad_instances<P: Shipped>() {
    let mut random = Random::new(4);
    let mut params: Vec<P> = (0..count::<P>()).map(|_| P::filled(&mut || random.gaussian())).collect();
    for (index, value) in [(1, f64::NAN), (6, 0.0), (11, f64::INFINITY), (12, 1e300)] {
        params[index] = P::filled(&mut || value);
    }
    let ways = every_way(&params);
    for answers in &ways[1..] {
        for (answer, first) in answers.iter().zip(&ways[0]) {
            let agree = answer.len() == first.len()
                && answer.iter().all(|a| first.iter().any(|b| is_same::<P>(a, b)))
                && P::is_suspect(answer) == P::is_suspect(first);
            assert!(agree, "{answer:?}\n{first:?}");
        }
    }
}

/// `x² = a`, `y² = 4` and `z² = 9`.
fn box_corners(a: f64) -> three_quadrics::Params {
    let mut params = three_quadrics::Params::default();
    for (row, (square, constant)) in params.C.iter_mut().zip([(0, a), (3, 4.0), (5, 9.0)]) {
        (row[square], row[9]) = (1.0, -constant);
    }
    params
}

#[test]
fn complex_solutions_come_on_request() {
    let answer = three_quadrics::solve_complex(&box_corners(-1.0));
    assert!(
        answer.len() == 8 && !answer.is_suspect() && three_quadrics::solve(&box_corners(-1.0)).is_empty()
    );
    assert!(answer.iter().all(|found| found.x[0].hypot(found.x[1].abs() - 1.0) < 1e-12), "{answer:?}");
}

#[test]
fn a_solution_is_followed_until_it_turns_complex() {
    for start in three_quadrics::solve(&box_corners(1.0)).iter() {
        let end = three_quadrics::follow(&box_corners(1.0), start, &box_corners(2.25)).unwrap();
        assert!(is_close("x", &[end.x, end.y, end.z], &[1.5 * start.x, start.y, start.z]), "{end:?}");
        assert!(three_quadrics::follow(&box_corners(1.0), start, &box_corners(-1.0)).is_none());
    }
}

for_each_solver!(hopeless_input_is_suspect_and_has_no_solution);
fn hopeless_input_is_suspect_and_has_no_solution<P: Shipped>() {
    let mut random = Random::new(5);
    let mut params = Vec::from([0.0, f64::NAN, f64::INFINITY].map(|value| P::filled(&mut || value)));
    for (position, bad) in [(0, f64::NAN), (7, f64::NEG_INFINITY), (12, f64::NAN)] {
        let mut values = (0..).map(|index| if index == position { bad } else { random.gaussian() });
        params.push(P::filled(&mut || values.next().unwrap()));
    }
    for answer in every_way(&params).into_iter().flatten() {
        assert!(P::is_suspect(&answer) && answer.is_empty(), "{answer:?}");
    }
}

for_each_solver!(extreme_input_gives_finite_answers);
fn extreme_input_gives_finite_answers<P: Shipped>() {
    let mut random = Random::new(6);
    let scales = [1e-300, 1e-150, 1e-30, 1e30, 1e150, 1e300];
    let mut params = Vec::from(scales.map(|scale| P::filled(&mut || scale * random.gaussian())));
    params.push(P::filled(&mut || 10f64.powf(random.within(100.0))));
    params.push(P::filled(&mut || 1.0));
    for answer in every_way(&params).into_iter().flatten() {
        let mut numbers = answer.iter().flat_map(P::fields).flat_map(|field| field.1);
        assert!(numbers.all(f64::is_finite), "{answer:?}");
    }
}

for_each_solver!(every_route_fits_a_small_stack);
fn every_route_fits_a_small_stack<P: Shipped>() {
    let params = [P::planted(&mut Random::new(7)).0, P::filled(&mut || 0.0)];
    let work = move || every_way(&params).iter().all(|way| !way[0].is_empty() && P::is_suspect(&way[1]));
    assert!(std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap());
}

for_each_solver!(a_batch_leaves_the_rest_of_a_longer_slice_alone);
fn a_batch_leaves_the_rest_of_a_longer_slice_alone<P: Shipped>() {
    let params = [P::planted(&mut Random::new(8)).0; 3];
    let mut out = vec![P::Solutions::default(); 2];
    P::solve_batch(InstructionSet::best(), &params[..1], &mut out);
    assert!(!out[0].is_empty() && out[1].is_empty());
    P::solve_batch(InstructionSet::best(), &params, &mut out);
    assert_eq!(out[0].len(), out[1].len());
}
