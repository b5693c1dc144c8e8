//! Angles, roots, rotations and inequalities, most of all where their algebraic forms are special.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use elimgen::{Problem, Reason};

use super::{assert_refused, assert_roots, assert_trusted_roots, solver};

fn count(text: &str) -> usize {
    Problem::parse("test", text).unwrap().count_solutions().unwrap()
}

#[test]
fn half_a_turn_is_pi_from_either_side() {
    let solver = solver("params t\nunknowns a\neq cos(a) = cos(t)\neq sin(a) = sin(t)");
    for given in [PI, -PI, 3.0 * PI] {
        assert_trusted_roots(solver.solve(&[given]), &[&[PI]]);
    }
    assert_trusted_roots(solver.solve(&[1e-6 - PI]), &[&[1e-6 - PI]]);
}

/// Each line is overdetermined unless its identity holds modulo the prime.
#[test]
fn sines_of_parameters_and_constants_keep_their_identities() {
    for (left, right) in [
        ("sin(a + b)", "sin(a)*cos(b) + cos(a)*sin(b)"),
        ("cos(a)", "1 - 2*sin(a/2)^2"),
        ("sin(a*(b + 1))", "cos(pi/2 - a*b - a)"),
        ("cos(pi/4)", "sqrt(2)/2"),
        ("tan(pi/3)", "sqrt(3)"),
        ("2*cos(pi/8)^2", "1 + sin(45*pi/180)"),
        ("cos(pi/5) - cos(2*pi/5)", "1/2"),
        ("sin(0.6)", "2*sin(0.3)*cos(0.3)"),
        ("tan(atan(a))", "a"),
    ] {
        assert_eq!(count(&format!("params a, b\nunknowns x\neq x = {left}\neq x = {right}")), 1, "{left}");
    }
    assert_eq!(
        count(
            "params t, c\nrandom a, b\nsample t = a + b\nsample c = cos(a)*cos(b) - sin(a)*sin(b)\nunknowns x\neq x = [c; cos(t)]"
        ),
        1
    );
    assert_refused("params a\nunknowns x\neq x = [a; abs(a)]", &["no solution"]);
}

#[test]
fn sums_of_angles_hold_modulo_a_turn() {
    let solver = solver("params s, heading\nunknowns a, b\neq sin(a) = s\neq a + b = heading");
    let (first, second) = (0.5_f64.asin(), PI - 0.5_f64.asin());
    assert_trusted_roots(
        solver.solve(&[0.5, -3.0]),
        &[&[first, TAU - 3.0 - first], &[second, TAU - 3.0 - second]],
    );
    assert_eq!(count("params t\nunknowns a\neq tan(3*a) = t"), 6);
}

#[test]
fn a_range_moves_an_angle_and_a_single_limit_only_picks() {
    let equation = "params c, low, high\nunknowns q\neq cos(q) = c\n";
    assert_trusted_roots(solver(&format!("{equation}require q <= 0")).solve(&[0.0; 3]), &[&[-FRAC_PI_2]]);
    let ranged = solver(&format!("{equation}require low <= q <= high"));
    let angle = 0.3_f64.acos();
    assert_trusted_roots(ranged.solve(&[0.3, 0.0, TAU]), &[&[angle], &[TAU - angle]]);
    assert_trusted_roots(ranged.solve(&[0.3, -20.0, 20.0]), &[&[angle], &[-angle]]);
    assert_trusted_roots(ranged.solve(&[0.3, -40.0, -12.0]), &[&[angle - 3.0 * TAU], &[-angle - 2.0 * TAU]]);
    assert_trusted_roots(ranged.solve(&[0.3, angle, 2.0]), &[&[angle]]);
    assert_trusted_roots(ranged.solve(&[0.3, 2.0, 4.0]), &[]);
}

#[test]
fn a_range_may_be_in_degrees_or_around_a_centre() {
    for range in ["require abs(q - pi) < 1", "output degrees = q*180/pi\nrequire 120 <= degrees <= 240"] {
        let solver = solver(&format!("params s\nunknowns q\neq sin(q) = s\n{range}"));
        assert_trusted_roots(solver.solve(&[-0.5]), &[&[7.0 * PI / 6.0]]);
        assert_trusted_roots(solver.solve(&[-0.9]), &[]);
    }
}

/// The other double root is half a turn away.
#[test]
fn a_tangency_that_fails_an_inequality_raises_no_doubt() {
    let solver = solver(
        "params v, x, g\nunknowns a\neq x*tan(a) = g*x^2 / (2*v^2*cos(a)^2)\nrequire -pi/2 < a < pi/2",
    );
    assert_trusted_roots(solver.solve(&[10.0; 3]), &[&[FRAC_PI_4]]);
}

#[test]
fn inequalities_tell_rounding_from_a_tiny_value() {
    let equations = "params a\nunknowns x, y\neq (x + y)^2 - y^2 = a*x\neq y^2 + x = 1.21\n";
    let zeros = |comparison: &str| {
        let answer = solver(&format!("{equations}require x {comparison} 0")).solve(&[0.3]);
        answer.solutions.iter().filter(|solution| solution[0].abs() < 1e-9).count()
    };
    assert_eq!([">", "<", "!=", ">=", "<="].map(zeros), [0, 0, 0, 2, 2]);
    let tiny =
        solver("params k\nunknowns x, y\neq y^2 = 4\neq x*y = k\nrequire [x; y + 3] > 0").solve(&[2e-20]);
    assert!(tiny.solutions.len() == 1 && (tiny.solutions[0][0] / 1e-20 - 1.0).abs() < 1e-9, "{tiny:?}");
}

#[test]
fn a_long_inequality_keeps_its_sign() {
    let text =
        "params M[3,3]\nunknowns x\neq x^2 = 4\nlet A = M + x*eye(3)\nlet v = inv(inv(inv(inv(A))))*adj(A)\n";
    let nearly_singular = [-1.0, 2.0, 3.0, 4.0, 3.0, 6.0, 7.0, 8.0, 7.001];
    for comparison in ["<", "<="] {
        let solver = solver(&format!("{text}require v[0,0] {comparison} 0"));
        assert_trusted_roots(solver.solve(&nearly_singular), &[&[2.0]]);
    }
}

#[test]
fn require_sees_outputs_and_changes_no_finite_count() {
    let text = "params a\nunknowns x\neq x*(x^2 - a)\noutput t = atan2(x, 2)\nrequire x != 0\nrequire t > -i for i in 0..2\nexpect 3";
    assert_trusted_roots(solver(text).solve(&[4.0]), &[&[2.0, FRAC_PI_4]]);
}

#[test]
fn roots_are_not_negative() {
    let root = solver("params a\nunknowns x\neq sqrt(x + a - 1) = x");
    assert_trusted_roots(root.solve(&[3.0]), &[&[2.0]]);
    assert_roots(root.solve(&[1.0]), &[&[0.0], &[1.0]]);
    assert_trusted_roots(solver("params a\nunknowns x\neq sqrt(x)^2 = a").solve(&[-1.0]), &[]);
    assert_eq!(count("params a[2], r\nunknowns p[2]\neq norm(p)^2 = r\neq dot(a, p) = 1"), 2);
}

#[test]
fn an_interval_of_solutions_between_kinks_is_flagged() {
    let between = solver("params a, b\nunknowns x\neq abs(x - a) + abs(x + a) = b");
    assert_trusted_roots(between.solve(&[1.0, 4.0]), &[&[-2.0], &[2.0]]);
    assert_trusted_roots(between.solve(&[1.0, 1.9]), &[]);
    assert_trusted_roots(between.solve(&[1.0, 2.000_002]), &[&[-1.000_001], &[1.000_001]]);
    let beyond = solver("params t\nunknowns x\neq abs(x) = x + sin(t)");
    assert_trusted_roots(beyond.solve(&[FRAC_PI_2]), &[&[-0.5]]);
    for answer in [between.solve(&[1.0, 2.0]), between.solve(&[0.0, 0.0]), beyond.solve(&[0.0])] {
        assert_eq!(answer.reason, Some(Reason::Degenerate));
    }
}

#[test]
fn euler_angles_are_flagged_in_gimbal_lock() {
    let solver = solver(
        "params rotation R\nunknowns roll, pitch, yaw\n\
         fn turn(a, t) = a*a' + cos(t)*(eye(3) - a*a') + sin(t)*skew(a)\n\
         eq turn([0; 0; 1], yaw)*turn([0; 1; 0], pitch)*turn([1; 0; 0], roll) = R",
    );
    assert_trusted_roots(
        solver.solve(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]),
        &[&[0.0; 3], &[PI; 3]],
    );
    for (sine, cosine) in [(0.0, 1.0), (0.6, 0.8)] {
        let answer = solver.solve(&[0.0, -sine, cosine, 0.0, cosine, sine, -1.0, 0.0, 0.0]);
        assert!(answer.reason.is_some(), "{answer:?}");
    }
}

/// The sine of their sum is an unknown that is always zero.
#[test]
fn the_angles_of_a_triangle_add_up() {
    let solver = solver(
        "params a, b, c\nunknowns A, B, C\neq a^2 = b^2 + c^2 - 2*b*c*cos(A)\neq b^2 = a^2 + c^2 - 2*a*c*cos(B)\n\
         eq A + B + C = pi\nrequire [A; B; C] > 0",
    );
    assert_trusted_roots(solver.solve(&[3.0, 4.0, 5.0]), &[&[0.6_f64.asin(), 0.8_f64.asin(), FRAC_PI_2]]);
    assert!(solver.summary().stack_bytes < 100_000);
}

#[test]
fn a_minimum_at_a_kink_is_found() {
    let answer = solver("params a\nunknowns x\nminimize abs(x - a) + x^2").solve(&[0.25]);
    assert_roots(answer, &[&[0.25, 0.0625]]);
}

#[test]
fn unit_vectors_are_normalised_and_found() {
    let solver = solver("params unit a[2], c\nunknowns unit n[2]\neq dot(a, n) = c");
    assert_trusted_roots(solver.solve(&[0.0, 5.0, 0.6]), &[&[0.8, 0.6], &[-0.8, 0.6]]);
    assert_eq!(solver.solve(&[0.0, 0.0, 0.6]).reason, Some(Reason::OutsideFamily));
}

#[test]
fn a_printed_rotation_stands_for_the_nearest_one() {
    let solver = solver("params rotation R\nunknowns rotation Q\neq Q*R = eye(3)\nexpect 1");
    let half_turn = [-1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0];
    assert_trusted_roots(solver.solve(&half_turn), &[&half_turn]);
    let (sine, cosine) = FRAC_PI_4.sin_cos();
    let printed = [0.707, -0.707, 0.0, 0.707, 0.707, 0.0, 0.0, 0.0, 1.0];
    assert_trusted_roots(solver.solve(&printed), &[&[cosine, sine, 0.0, -sine, cosine, 0.0, 0.0, 0.0, 1.0]]);
    for (entry, wrong) in [(8, -1.0), (8, 1.01), (0, 0.0), (4, 1e3)] {
        let mut matrix = printed;
        matrix[entry] = wrong;
        assert_eq!(solver.solve(&matrix).reason, Some(Reason::OutsideFamily), "{matrix:?}");
    }
}

#[test]
fn complex_solutions_are_those_of_the_declared_unknowns() {
    let depth = 2.0_f64.acosh();
    let mut angles = solver("params c\nunknowns q\neq cos(q) = c\nrequire q > 9").solve_complex(&[2.0]);
    angles.solutions.sort_by(|a, b| a[1].total_cmp(&b[1]));
    assert_trusted_roots(angles, &[&[0.0, -depth], &[0.0, depth]]);
    let root = solver("params a\nunknowns x\neq sqrt(x + a - 1) = x").solve_complex(&[3.0]);
    assert_trusted_roots(root, &[&[2.0, 0.0]]);
    let turn = [0.0, -1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0];
    let rotation = solver("params rotation R\nunknowns rotation Q\neq Q = R").solve_complex(&turn);
    assert_trusted_roots(rotation, &[turn.map(|entry| [entry, 0.0]).as_flattened()]);
}

#[test]
fn concentrations_keep_their_digits_over_twenty_decades() {
    let solver = solver(&format!("method homotopy\n{}", include_str!("buffer.eqs")));
    for [cation, total, pressure] in [[1.0, 0.1, 4e-4], [0.01, 1e-3, 1.0], [3.0, 1e-4, 1e-6]] {
        let params = [0.0339, 1e-14, 4.47e-7, 4.69e-11, 6.92e-3, 6.17e-8, 4.79e-13, cation, total, pressure];
        let (real, complex) = (solver.solve(&params), solver.solve_complex(&params));
        assert_eq!((real.solutions.len(), complex.solutions.len(), real.reason), (1, 6, None), "{params:?}");
        let [_, h, oh, _, _, p0, p1, ..] = real.solutions[0][..] else { unreachable!() };
        assert_near(&[h * oh / 1e-14, h * p1 / p0 / 6.92e-3], &[1.0, 1.0]);
    }
}

fn assert_near(found: &[f64], wanted: &[f64]) {
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}, not {wanted:?}");
}

#[test]
fn angles_roots_and_rotations_are_followed() {
    let arm = solver(include_str!("two_link.eqs"));
    let tip = |a: f64, b: f64| [2.0, 1.0, 2.0 * a.cos() + (a + b).cos(), 2.0 * a.sin() + (a + b).sin()];
    assert_near(&arm.follow(&tip(3.0, 1.0), &[3.0, 1.0], &tip(3.3, 1.2)).unwrap(), &[3.3 - TAU, 1.2]);

    let root = solver("params a\nunknowns x\neq sqrt(x) = a");
    assert_near(&root.follow(&[2.0], &[4.0], &[3.0]).unwrap(), &[9.0]);
    assert_eq!(root.follow(&[2.0], &[4.0], &[-1.0]), None);

    // A whole turn takes the quaternion to its negative.
    let copy = solver("params rotation R\nunknowns rotation Q\neq Q = R");
    let turn = |step: i32| {
        let (sine, cosine) = (f64::from(step) * 0.4).sin_cos();
        [cosine, -sine, 0.0, sine, cosine, 0.0, 0.0, 0.0, 1.0]
    };
    for step in 0..16 {
        assert_near(&copy.follow(&turn(step), &turn(step), &turn(step + 1)).unwrap(), &turn(step + 1));
    }
}

#[test]
fn a_homotopy_takes_every_kind_of_value() {
    let arm = solver(&format!("method homotopy\n{}", include_str!("three_link.eqs")));
    assert_trusted_roots(
        arm.solve(&[1.0, 1.0, 1.0, 0.0, 1.0, PI]),
        &[&[0.0, FRAC_PI_2, FRAC_PI_2], &[FRAC_PI_2, -FRAC_PI_2, PI]],
    );
    let text = "method homotopy\nparams rotation R, unit n[3]\nunknowns a, b\n\
                eq R*n = [cos(a)*cos(b); sin(a)*cos(b); sin(b)]\nrequire cos(b) > sin(0.1)";
    let entry = (FRAC_PI_4.cos() * 1e7).round() / 1e7;
    let printed = [entry, -entry, 0.0, entry, entry, 0.0, 0.0, 0.0, 1.0];
    let answer = solver(text).solve(&[&printed[..], &[2.0, 0.0, 2.0]].concat());
    assert_trusted_roots(answer, &[&[FRAC_PI_4, FRAC_PI_4]]);
}

#[test]
fn a_file_keeps_its_own_meaning_of_the_new_words() {
    let text = "params pi, unit, rotation\nunknowns require\nfn norm(v) = 2*v\neq norm(require) = pi + unit*rotation";
    assert_trusted_roots(solver(text).solve(&[4.0, 1.0, 2.0]), &[&[3.0]]);
}

#[test]
fn infinitely_many_solutions_are_described() {
    assert_refused(
        "params a\nunknowns x, y, z\neq x + y = a\neq z^2 = a",
        &["`x` and `y` take infinitely many"],
    );
    assert_refused(
        "params a, b\nunknowns x, y\neq (x - a)*y\neq (x - a)*(x - b)",
        &["`y` takes", "`nonzero x - a`"],
    );
    assert_refused(
        "params a\nunknowns x, y\neq (x - y)*(x - a)\neq (x - y)*(y - 1)",
        &["`x = y`", "`nonzero x - y`"],
    );
    assert_refused("params a\nunknowns x, y\neq (x + y)*(x - a)\neq (x + y)*(y - 1)", &["`nonzero x + y`"]);
    let unbounded = include_str!("lengths_angle.eqs").replace("require", "#");
    assert_refused(&unbounded, &["`a` takes", "`u = 0`"]);
}

#[test]
fn habits_of_other_languages_get_a_way_out() {
    for (line, advice) in [
        ("require x > 0 and x < 3", "a `require` line of its own"),
        ("require x < 0 or x > 3", "by a product"),
        ("eq x**1.5 = 2", "`sqrt(s)`"),
        ("eq x**(1/3) = 2", "`eq r^3 = s`"),
    ] {
        let error = Problem::parse("test", &format!("unknowns x\neq x^2 = 4\n{line}")).unwrap_err();
        assert!(error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn a_conflict_is_narrowed_down() {
    assert_refused(
        "params a[3], b[3], c[3], d[3]\nunknowns rotation R\neq R*a = b\neq R*c = d",
        &["on line 3 conflict", "a[2]^2 - b[0]^2"],
    );
    let surplus = "params a, b, c\nunknowns x, y\neq x^2 = a\neq y = c\neq 2*x = b";
    assert_refused(surplus, &["lines 3 and 5 conflict", "`b^2 - 4*a = 0`"]);
    assert_refused(
        "params c, s\nunknowns t\neq [cos(t); sin(t)] = [c; s]",
        &["line 3 conflict", "`c^2 + s^2 - 1 = 0`"],
    );
    assert_refused("params a\nunknowns x\neq x = a\nnonzero x - a", &["lines 3 and 4", "no choice"]);
    assert_refused("params a\nunknowns x\nminimize a*x", &["no critical point"]);
}
