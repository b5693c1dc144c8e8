//! Problems from text to solutions, through the library: awkward structure, non-generic input, and refusals.

mod typed;

use elimgen::{Answer, Options, Problem, Reason, Solver, Template};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The solver as a user gets it, from the stored text.
fn solver(text: &str) -> Solver {
    let problem = Problem::parse("test", text).unwrap();
    let stored = Template::derive(&problem, &Options::default()).unwrap().to_json();
    Solver::new(&problem, &Template::from_json("test", &stored).unwrap()).unwrap()
}

fn has(answer: &Answer, root: &[f64]) -> bool {
    let is_close =
        |found: &Vec<f64>| found.iter().zip(root).all(|(a, b)| (a - b).abs() <= 1e-7 * b.abs() + 1e-12);
    answer.solutions.iter().any(is_close)
}

/// Each of `roots` starts a solution, and there are no others.
#[track_caller]
fn assert_roots(answer: Answer, roots: &[&[f64]]) {
    assert!(
        answer.solutions.len() == roots.len() && roots.iter().all(|root| has(&answer, root)),
        "{answer:?}"
    );
}

#[track_caller]
fn assert_trusted_roots(answer: Answer, roots: &[&[f64]]) {
    assert!(!answer.suspect, "{answer:?}");
    assert_roots(answer, roots);
}

#[track_caller]
fn assert_refused(text: &str, cause: &[&str]) {
    let derived =
        Problem::parse("test", text).and_then(|problem| Template::derive(&problem, &Options::default()));
    let message = derived.unwrap_err().to_string();
    assert!(cause.iter().all(|words| message.contains(words)), "{message}");
}

#[test]
fn linear_systems() {
    let solver = solver("params A[2,2], b[2]\nunknowns x[2]\neq A*x = b");
    assert_trusted_roots(solver.solve(&[1.0, 2.0, 3.0, 4.0, 5.0, 11.0]), &[&[1.0, 2.0]]);
    assert_roots(solver.solve(&[0.0, 1.0, 1.0, 0.0, 0.0, 3.0]), &[&[3.0, 0.0]]);
    assert_trusted_roots(solver.solve(&[1.0, 2.0, 2.0, 4.0, 1.0, 1.0]), &[]);
    let line = solver.solve(&[1.0, 2.0, 2.0, 4.0, 1.0, 2.0]);
    assert!(line.reason == Some(Reason::NotIsolated) && line.solutions.is_empty(), "{line:?}");
}

#[test]
fn no_parameters() {
    let answer = solver("unknowns x, y\neq x^2 + y^2 = 25\neq x*y = 12").solve(&[]);
    assert_trusted_roots(answer, &[&[3.0, 4.0], &[4.0, 3.0], &[-3.0, -4.0], &[-4.0, -3.0]]);
}

#[test]
fn the_only_solution_is_zero() {
    assert_trusted_roots(solver("params a\nunknowns x\neq a*x = 0").solve(&[2.0]), &[&[0.0]]);
}

#[test]
fn the_origin_is_always_a_solution() {
    let solver = solver("params a, b, c\nunknowns x, y\neq x^2 = a*x + b*y\neq y^2 + y = c*x");
    let answer = solver.solve(&[0.5, 1.0, 6.0]);
    assert!(has(&answer, &[0.0, 0.0]) && has(&answer, &[2.0, 3.0]) && !answer.suspect, "{answer:?}");
}

#[test]
fn no_unknown_separates_the_solutions() {
    let solver = solver("params a[3]\nunknowns x[3]\neq x[i]^2 + x[i] = a[i] for i in 0..3");
    let answer = solver.solve(&[2.0, 6.0, 12.0]);
    assert!(answer.solutions.len() == 8 && has(&answer, &[1.0, -3.0, 3.0]) && !answer.suspect, "{answer:?}");
}

#[test]
fn symmetries_of_order_two_and_three() {
    let answer = solver("params a, b\nunknowns x, y\neq x^2 = a\neq y^2 = b").solve(&[4.0, 9.0]);
    assert_trusted_roots(answer, &[&[2.0, 3.0], &[2.0, -3.0], &[-2.0, 3.0], &[-2.0, -3.0]]);
    let solver = solver("params a, b\nunknowns x, y\neq x^3 + y^3 = a\neq x*y^2 = b");
    assert!(has(&solver.solve(&[-7.0, 4.0]), &[1.0, -2.0]));
}

#[test]
fn repeated_factors_count_but_cost_nothing() {
    let solver = solver("params a, b\nunknowns x, y\neq (x - a)^8\neq (y - b*x)^3 * (y - 1)\nexpect 32");
    assert!(solver.summary().columns <= 6, "{:?}", solver.summary());
    assert_trusted_roots(solver.solve(&[0.7, -2.0]), &[&[0.7, -1.4], &[0.7, 1.0]]);
}

#[test]
fn the_origin_is_always_a_multiple_solution() {
    let tangent = solver("params C[2,4]\nunknowns x, y\neq C * [x^2; x*y; y^2; y]");
    let answer = tangent.solve(&[1.0, 1.0, 1.0, -3.5, 2.0, -1.0, 3.0, -6.0]);
    assert_trusted_roots(answer, &[&[0.0, 0.0], &[1.0, 2.0], &[9.0 / 26.0, 1.0 / 26.0]]);
    let answer = solver("unknowns x, y, z\neq x^3 = y*z\neq y^3 = x*z\neq z^3 = x*y").solve(&[]);
    assert_trusted_roots(
        answer,
        &[&[0.0; 3], &[1.0; 3], &[1.0, -1.0, -1.0], &[-1.0, 1.0, -1.0], &[-1.0, -1.0, 1.0]],
    );
}

/// The paths run straight into the origin, where Newton's steps are short and the scaled Jacobian looks regular.
#[test]
fn a_multiple_root_at_the_origin_of_a_special_instance() {
    let solver = solver("params A[2,3], b[2]\nunknowns x, y\neq A*[x^2; x*y; y^2] = b .* b");
    assert_trusted_roots(solver.solve(&[1.0, 0.0, 2.0, 0.0, 1.0, 3.0, 0.0, 0.0]), &[&[0.0, 0.0]]);
    assert_eq!(solver.solve(&[1.0, -1.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0]).reason, Some(Reason::NotIsolated));
    assert_eq!(solver.solve(&[0.0; 8]).reason, Some(Reason::NotIsolated));
}

/// In `f64`, any point within 1e-16 of the origin is on the second circle.
#[test]
fn rounding_noise_around_the_origin_is_no_complex_solution() {
    let circles = solver("params c[2,2], r[2]\nunknowns p[2]\neq sumsq(p - c[i,:]') = r[i]^2 for i in 0..2");
    assert_trusted_roots(circles.solve(&[0.0, 0.0, 2.0, 0.0, 0.0, 2.0]), &[&[0.0, 0.0]]);
    assert_trusted_roots(circles.solve(&[3.0, 4.0, 3.0, -4.0, 5.0, 5.0]), &[&[0.0, 0.0], &[6.0, 0.0]]);
}

#[test]
fn a_double_root_at_infinity_raises_no_doubt() {
    let source = solver(include_str!("typed/tdoa.eqs"));
    let answer = source.solve(&[0.0, 0.0, 5.0, 0.0, 0.0, 5.0, 3.0, 4.0]);
    assert_trusted_roots(answer, &[&[559.0 / 560.0, 41.0 / 420.0]]);
}

#[test]
fn a_special_instance_of_surplus_equations_has_more_solutions() {
    let ranges = solver(
        "params beacons[3,2], squared[3]\nunknowns p[2]\nrandom truth[2]
        fn ranges(point) = [sumsq(beacons[i,:]' - point) for i in 0..3]
        sample squared = ranges(truth)\neq ranges(p) = squared\nexpect 1",
    );
    let collinear = ranges.solve(&[0.0, 0.0, 3.0, 0.0, 6.0, 0.0, 25.0, 16.0, 25.0]);
    assert_trusted_roots(collinear, &[&[3.0, 4.0], &[3.0, -4.0]]);
}

#[test]
fn a_circle_of_solutions_is_suspect() {
    let arm = solver(
        "params l[2], p[2]\nunknowns a[2], b[2]\neq sumsq(a) = 1\neq sumsq(b) = 1
        eq l[0]*a + l[1]*[a[0], -a[1]; a[1], a[0]]*b = p",
    );
    assert_eq!(arm.solve(&[1.0, 1.0, 0.0, 0.0]).reason, Some(Reason::NotIsolated));
    assert_trusted_roots(arm.solve(&[1.0, 1.0, 2.0, 0.0]), &[&[1.0, 0.0, 1.0, 0.0]]);
}

#[test]
fn a_flat_minimum_is_sharp() {
    let solver = solver("params a, b\nunknowns x, y\nminimize (x - a)^4 + (y - b*x)^6");
    assert_trusted_roots(solver.solve(&[0.7, -2.0]), &[&[0.7, -1.4, 0.0]]);
}

/// The powers are multiplied out here, or hidden in a sum, so that they reach the solver.
#[test]
fn roots_that_are_always_multiple_come_once() {
    let answer = solver("params a, b\nunknowns x\neq (x^2 - 2*a*x + a^2) * (x - b)").solve(&[0.7, -1.3]);
    assert_trusted_roots(answer, &[&[0.7], &[-1.3]]);
    let solver = solver("params a, b\nunknowns x, y\neq (x - a)^2 + (y - b)^2\neq (x - a)^2 = (y - b)^2");
    assert_roots(solver.solve(&[0.7, -1.3]), &[&[0.7, -1.3]]);
}

#[test]
fn a_multiple_root_crowds_out_no_other_and_comes_once() {
    for powers in [[2, 1, 1, 1], [2, 2, 2, 1], [4, 2, 2, 1], [4, 4, 3, 2]] {
        let factors: Vec<String> =
            (0..4).map(|index| format!("(x - r[{index}])^{}", powers[index])).collect();
        // The sum hides the factors, which would be taken once.
        let product = factors.join(" * ");
        let solver = solver(&format!("params r[4]\nunknowns x, y\neq {product} + x*y = 1\neq x*y = 1"));
        for roots in [[0.7, -1.3, 2.9, 0.11], [-60.6, -12.0, -0.0057, -0.51], [25.9, -0.00087, -0.61, 1.4]] {
            let answer = solver.solve(&roots);
            let is_found =
                |root: &f64| answer.solutions.iter().any(|found| (found[0] / root - 1.0).abs() < 1e-5);
            assert!(
                !answer.suspect && answer.solutions.len() == 4 && roots.iter().all(is_found),
                "{powers:?} {answer:?}"
            );
        }
    }
}

/// With `z` near zero, `x` and `-x` nearly share it, and in `f64` their eigenvalues may come out as a complex pair.
#[test]
fn a_close_pair_of_small_eigenvalues_is_not_lost() {
    let solver = solver(
        "params c[11], p[3]\nunknowns x, y, z
        fn f(x, y, z) = [c[0]*x^2*z + c[1]*x^2 - x*y*z;
            c[2]*y^2*z + c[3]*y*z^2 + c[4]*z^3 + c[5]*y*z + c[6]*z^2;
            c[7]*y*z^2 - 3*y + c[8]*x^3 + c[9]*z^2 - y^2*z + c[10]*z^3]
        eq f(x, y, z) = f(p[0], p[1], p[2])",
    );
    let c = [-0.87, 1.06, -0.39, 0.19, -1.85, 1.5, 0.054, -1.21, -1.36, 0.51, 2.39];
    for step in 1..=200 {
        let root = [0.0157, 0.979, 1e-4 * f64::from(step)];
        let answer = solver.solve(&[&c[..], &root].concat());
        assert!(has(&answer, &root), "{root:?} {answer:?}");
    }
}

#[test]
fn a_tight_cluster_of_many_eigenvalues_is_parted() {
    let solver = solver("params A[10,10]\nunknowns l, x[9]\neq A*[x; 1] = l*[x; 1]");
    for gap in [1e-3, 1e-4, 1e-5] {
        let mut matrix = [0.0; 100];
        (0..10).for_each(|i| matrix[11 * i] = 1.0 + gap * i as f64);
        // Turning two rows and the same columns keeps the eigenvalues.
        for (i, j) in (0..10).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (sin, cos) = ((i * i + 7 * j) as f64).sin_cos();
            let rows = (0..10).map(|k| (10 * i + k, 10 * j + k));
            for (a, b) in rows.chain((0..10).map(|k| (10 * k + i, 10 * k + j))) {
                (matrix[a], matrix[b]) =
                    (cos * matrix[a] - sin * matrix[b], sin * matrix[a] + cos * matrix[b]);
            }
        }
        let answer = solver.solve(&matrix);
        let is_found = |i: u8| has(&answer, &[1.0 + gap * f64::from(i)]);
        assert!(!answer.suspect && answer.solutions.len() == 10 && (0..10).all(is_found), "{gap} {answer:?}");
    }
}

#[test]
fn nonzero_rules_out_a_curve() {
    let text =
        "params a, b\nunknowns x, y\neq (x + y - 1)*(x - a)\neq (x + y - 1)*(y^2 - b)\nnonzero x + y - 1";
    assert_trusted_roots(solver(text).solve(&[5.0, 4.0]), &[&[5.0, 2.0], &[5.0, -2.0]]);
}

#[test]
fn a_constrained_minimum_comes_first() {
    let answer =
        solver("params p[2]\nunknowns x[2]\nminimize sumsq(x - p)\neq sumsq(x) = 1").solve(&[3.0, 4.0]);
    assert!(answer.solutions[0][2] < answer.solutions[1][2]);
    assert_trusted_roots(answer, &[&[0.6, 0.8, 16.0], &[-0.6, -0.8, 36.0]]);
}

#[test]
fn the_nearest_rotation() {
    let solver =
        solver("params B[3,3]\nunknowns R[3,3]\nminimize sumsq(R - B)\neq R'*R = eye(3)\neq det(R) = 1");
    let turned = |a: f64, b: f64| [0.0, -b, 0.0, a, 0.0, 0.0, 0.0, 0.0, a * b];
    let answer = solver.solve(&[0.0, -2.0, 0.0, 3.0, 0.0, 0.0, 0.0, 0.0, 5.0]);
    assert!((answer.solutions[0][9] - 21.0).abs() < 1e-9, "{answer:?}");
    assert_trusted_roots(
        answer,
        &[&turned(1.0, 1.0), &turned(1.0, -1.0), &turned(-1.0, 1.0), &turned(-1.0, -1.0)],
    );
}

#[test]
fn constant_rows_with_long_fractions_are_left_to_the_solver() {
    let solver = solver(
        "unknowns x, y
        fn terms(x, y) = [x^3; x^2*y; x*y^2; y^3; x^2; x*y; y^2; x; y]
        fn long(i, j) = (i*i + 3*j + i*j) % 7 - 3 + ((i + 11*j + 2)/37)^120
        eq dot([long(i, j) for i in 0..9], terms(x, y) - terms(1, 2)) for j in 0..2",
    );
    assert!(solver.summary().rows > 9, "offline, no more rows than solutions would be left");
    let answer = solver.solve(&[]);
    assert!(has(&answer, &[1.0, 2.0]) && !answer.suspect, "{answer:?}");
}

/// The first two denominators are nearly parallel, so the solver exchanges one with the third.
#[test]
fn an_output_tells_exchanged_terms_apart() {
    let solver = solver(
        "params l[3,3], a[3], u[2]\nunknowns x[2]\nlet w = l*[x; 1]\n\
         minimize sumsq(x - u) + a[0]/w[0] + a[1]/w[1] + a[2]/w[2]\noutput last = w[2]",
    );
    // At (0.3, 0.6) the denominators are 2, -1 and 0.5, and this `u` cancels the gradient of their terms.
    let lines = [1.0, 2.0, 0.5, 1.0001, 2.0, -2.50003, 3.0, -1.0, 0.2];
    let answer = solver.solve(&[&lines[..], &[4.0, 2.0, 0.25], &[-2.7001, -1.9]].concat());
    assert!(has(&answer, &[0.3, 0.6, 0.5]) && !answer.suspect, "{answer:?}");
}

#[test]
fn unknowns_that_are_polynomials_in_the_others_are_substituted() {
    let solver =
        solver("params A[3,3], b[3], c\nunknowns x[3], t\neq A*x = b*t^2 + [t; 1; 0]\neq x[0]*x[1]*x[2] = c");
    let summary = solver.summary();
    assert_eq!((summary.rows, summary.columns), (1, 7), "one polynomial of degree 6 is left");
    let answer = solver.solve(&[1.0, 1.0, 0.0, 0.0, 1.0, 1.0, 2.0, 0.0, 2.0, 0.25, 1.0, 2.0, 6.0]);
    assert!(has(&answer, &[1.0, 2.0, 3.0, 2.0]) && !answer.suspect, "{answer:?}");
}

/// No view has the unknowns for its image, so the cost has no pole at infinity until a denominator is sent there.
#[test]
fn general_views_get_a_small_template() {
    let cost = "unknowns x[2]\nfn error(H, u) = sumsq(H[0..2,:]*[x; 1] / (H[2,:]*[x; 1]) - u)";
    let general =
        solver(&format!("params G[3,3], H[3,3], u[2], v[2]\n{cost}\nminimize error(G, u) + error(H, v)"));
    assert!(general.summary().columns <= 12, "{:?}", general.summary());
    let (g, h) =
        ([1.0, 0.5, 0.0, -0.3, 1.0, 0.3, 0.2, 0.4, 1.0], [0.9, 0.1, 0.4, 0.2, 1.1, -0.4, -0.4, 0.1, 1.2]);
    let answer = general.solve(&[&g[..], &h, &[1.0, 1.0, 1.5, 2.0]].concat());
    assert!(has(&answer, &[1.0, 2.0, 0.0]) && !answer.suspect, "{answer:?}");
}

/// As written, the Gröbner basis passes its limit. The count is (9n³ - 21n²)/2 + 8n - 4 for n views.
#[test]
fn many_denominators_are_counted_in_their_own_coordinates() {
    let text = "params P[12,4], u[2,4]\nunknowns X[3]\nlet p = P*[X; 1]
        let cost = sum([sumsq(p[3*i..3*i+2] / p[3*i+2] - u[:,i]) for i in 0..4])\nminimize cost";
    let count =
        |derived: &str| Problem::parse("test", &format!("{text}\n{derived}")).unwrap().count_solutions();
    assert_eq!(count("derived p[2]*diff(cost, X[1])").unwrap(), 148);
    let message = count("derived X[0] = u[0,0]").unwrap_err().to_string();
    assert!(message.contains("does not hold at all 148"), "{message}");
}

#[test]
fn non_generic_cubics() {
    let cubic = solver("params c[4]\nunknowns x\neq dot(c, [x^3; x^2; x; 1])");
    assert_roots(cubic.solve(&[1.0, 0.0, -1.0, 0.0]), &[&[-1.0], &[0.0], &[1.0]]);
    assert_roots(cubic.solve(&[0.0, 1.0, -3.0, 2.0]), &[&[1.0], &[2.0]]);
    assert_roots(cubic.solve(&[1e-14, 1.0, -3.0, 2.0]), &[&[1.0], &[2.0], &[-1e14]]);
    assert_roots(
        cubic.solve(&[1.0, -(1e8 + 1.0 + 1e-8), 1e8 + 1.0 + 1e-8, -1.0]),
        &[&[1e8], &[1.0], &[1e-8]],
    );
    assert_roots(cubic.solve(&[1.0, 0.0, -3.0, 2.0]), &[&[1.0], &[-2.0]]);
    let gap = 2f64.powi(-20);
    let answer = cubic.solve(&[1.0, -2.0, 1.0 - gap * gap, 0.0]);
    assert_roots(answer, &[&[0.0], &[1.0 - gap], &[1.0 + gap]]);
    assert!(cubic.solve(&[0.0; 4]).suspect);
}

#[test]
fn non_generic_conics() {
    let conics = solver("params C[2,6]\nunknowns x, y\neq C * [x^2; x*y; y^2; x; y; 1]");
    let circle = [1.0, 0.0, 1.0, 0.0, 0.0, -25.0];
    let meet = |other: [f64; 6]| conics.solve(&[circle, other].concat());
    assert_roots(
        meet([1.0, 0.0, 2.0, 0.0, 0.0, -41.0]),
        &[&[3.0, 4.0], &[3.0, -4.0], &[-3.0, 4.0], &[-3.0, -4.0]],
    );
    assert_roots(
        meet([0.0, 1.0, 0.0, 0.0, 0.0, 0.0]),
        &[&[5.0, 0.0], &[-5.0, 0.0], &[0.0, 5.0], &[0.0, -5.0]],
    );
    assert_roots(meet([1.0, 0.0, 1.0, -12.0, 0.0, 11.0]), &[&[3.0, 4.0], &[3.0, -4.0]]);
    assert_roots(meet([0.0, 0.0, 0.0, 0.0, 1.0, -4.0]), &[&[3.0, 4.0], &[-3.0, 4.0]]);
    let (tangent, same) = (meet([0.0, 0.0, 0.0, 0.0, 1.0, -5.0]), meet(circle));
    assert!(tangent.suspect || has(&tangent, &[0.0, 5.0]), "{tangent:?}");
    assert!(same.suspect, "{same:?}");
}

#[test]
fn curves_with_a_line_in_common_or_many_eigenvalues_at_zero() {
    let problem = Problem::parse("stitching", include_str!("problems/stitching.eqs")).unwrap();
    let template =
        Template::from_json("stitching", include_str!("problems/stitching.template.json")).unwrap();
    let solver = Solver::new(&problem, &template).unwrap();
    let meet =
        |curves: [[i8; 16]; 2]| solver.solve(&curves.concat().into_iter().map(f64::from).collect::<Vec<_>>());
    // Both hold the line y = 0, whose points must not pass for isolated ones.
    let answer = meet([
        [-2, 0, -1, 1, 1, 0, 0, -1, 0, -1, -1, 1, 1, -1, -1, 0],
        [0, 1, 2, -1, 1, 1, -1, -1, -1, 1, -1, 2, -1, 2, 1, 0],
    ]);
    assert!(answer.suspect && has(&answer, &[0.0, -1.0]), "{answer:?}");
    assert!(answer.solutions.iter().all(|point| point[1].abs() > 0.01), "{answer:?}");
    // The first has the factor x^2, and the second meets x = 0 in one real and two complex points.
    let answer = meet([
        [0, 0, 2, -1, 1, 1, -2, 0, 0, 1, -1, 1, 0, 0, 1, 0],
        [1, 1, 2, -1, 0, -1, 2, 2, -1, 1, 2, 1, 1, 0, 1, 1],
    ]);
    assert!(answer.suspect || answer.solutions.len() == 3, "{answer:?}");
}

#[test]
fn a_point_on_an_axis_of_symmetry() {
    let ellipse = solver(
        "params r[2], q[2]\nunknowns p[2]\nminimize sumsq(p - q)\neq (p[0]/r[0])^2 + (p[1]/r[1])^2 = 1",
    );
    assert_roots(ellipse.solve(&[2.0, 1.0, 0.0, 4.0]), &[&[0.0, 1.0], &[0.0, -1.0]]);
}

#[test]
fn refusals_name_their_cause() {
    assert_refused("params a, b\nunknowns x\neq x = a\neq x = b", &["no solution"]);
    assert_refused(
        "params a\nunknowns x, y, z\neq x*y*z = a",
        &["infinitely many", "dimension 2", "nonzero"],
    );
    assert_refused(
        "params A[8,12], B[8,12], C[8,12]\nunknowns x[12]\neq (A*x + 1) .* (B*x + 2) .* (C*x + 3) = x[..8]",
        &["infinitely many", "dimension 4 or more", "nonzero"],
    );
    assert_refused("params a\nunknowns x\neq x^2 = a\nexpect 3", &["expected 3", "have 2", ":4:"]);
    assert_refused(
        "params a\nunknowns x\neq x^2 = a\nderived x^3 = a",
        &["`derived`", "does not hold", ":4:"],
    );
    assert_refused("params a\nunknowns x\neq x^101 = a", &["degree", "limit of 100"]);
    assert_refused(
        "params a[11]\nunknowns x[11]\neq x[i]^2 = a[i] for i in 0..11",
        &["limit of 1024 solutions"],
    );
    assert_refused("params a\nunknowns x[33]\neq x = a*x", &["32"]);
    assert_refused(
        "params a\nunknowns x\neq x^2 = sum([a / (a + i) for i in 0..33000])",
        &["limit of 32768 numbers"],
    );
}

/// An equation for each list of exponents of `x` and `y`, with a parameter for each term and for the constant.
fn sparse_system(supports: &[Vec<(u32, u32)>]) -> String {
    let mut text = String::from("unknowns x, y\n");
    for (index, support) in supports.iter().enumerate() {
        let terms: String = support.iter().map(|(i, j)| format!("x^{i}*y^{j}; ")).collect();
        text += &format!("params c{index}[{}]\neq dot(c{index}, [{terms}1])\n", support.len() + 1);
    }
    text
}

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn planted_solutions_are_found(
        extras in [prop::collection::btree_set((0..4u32, 1..3u32), 1..4), prop::collection::btree_set((1..3u32, 0..4u32), 1..4)],
        instances in prop::collection::vec(([0.1..2.0f64, -2.0..-0.1f64], prop::collection::vec(-1.0..1.0f64, 8)), 20),
    ) {
        let supports: Vec<Vec<(u32, u32)>> =
            extras.iter().zip([(1, 0), (0, 1)]).map(|(extra, own)| extra.iter().copied().chain([own]).collect()).collect();
        let solver = solver(&sparse_system(&supports));
        for ([x, y], values) in instances {
            let mut params = Vec::new();
            for (support, values) in supports.iter().zip(values.chunks(4)) {
                let terms = support.iter().zip(values).map(|(&(i, j), c)| c * x.powi(i as i32) * y.powi(j as i32));
                params.extend(values[..support.len()].iter().copied().chain([-terms.sum::<f64>()]));
            }
            let answer = solver.solve(&params);
            prop_assert!(has(&answer, &[x, y]), "{answer:?}");
        }
    }
}
