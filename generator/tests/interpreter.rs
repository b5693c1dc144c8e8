//! The library's batches against its single solves, and its derivatives against finite differences.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fs;
use std::path::Path;

use elimgen::host::{Hosted, InstructionSet, Rows};
use elimgen::{Options, Problem, Reason, Solver, Template};
use serde_json::Value;

fn solver(text: &str) -> Solver {
    let problem = Problem::parse("test", text).unwrap();
    Solver::new(&problem, &Template::derive(&problem, &Options::default()).unwrap()).unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

/// Passes each problem in `tests/problems` to `check`, with the parameters of its cases.
fn for_each_stored(check: impl Fn(&str, &Hosted, &[Vec<f64>])) {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/problems")).unwrap();
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|end| end == "eqs"));
    assert!(paths.len() >= 25);
    for path in paths {
        let (problem, read) =
            (Problem::load(&path).unwrap(), |end| fs::read_to_string(path.with_extension(end)));
        let template = Template::from_json("test", &read("template.json").unwrap()).unwrap();
        let hosted = Hosted::new(&problem, &template).unwrap();
        let [fields, ..] = hosted.fields();
        let params = |line: &str| {
            let case: Value = serde_json::from_str(line).unwrap();
            fields.iter().flat_map(|field| numbers(&case["params"][&field.written])).collect()
        };
        let cases: Vec<Vec<f64>> = read("cases.jsonl").unwrap().lines().map(params).collect();
        check(problem.name(), &hosted, &cases);
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

fn size(numbers: &[f64]) -> f64 {
    numbers.iter().map(|number| number.abs()).sum()
}

fn nearest(solutions: Vec<Vec<f64>>, to: &[f64]) -> Vec<f64> {
    solutions.into_iter().min_by(|a, b| distance(a, to).total_cmp(&distance(b, to))).unwrap()
}

/// The largest relative error of any solution's derivative along a `curve` of instances, at 0.
fn error_along(solver: &Solver, curve: impl Fn(f64) -> Vec<f64>) -> f64 {
    const STEP: f64 = 1e-6;
    let slope = |[a, b, c, d]: [Vec<f64>; 4]| -> Vec<f64> {
        (0..a.len()).map(|i| (a[i] - d[i] + 8.0 * (c[i] - b[i])) / (12.0 * STEP)).collect()
    };
    let (params, nearby) = (curve(0.0), [-2.0, -1.0, 1.0, 2.0].map(|steps| curve(steps * STEP)));
    let (answers, direction) = (nearby.each_ref().map(|own| solver.solve(own).solutions), slope(nearby));
    let error = |solution: &Vec<f64>| {
        let matrix = solver.jacobian(&params, solution).unwrap_or_else(|| panic!("none at {solution:?}"));
        let along = |row: &[f64]| row.iter().zip(&direction).map(|(a, b)| a * b).sum();
        let found: Vec<f64> = matrix.chunks(params.len()).map(along).collect();
        let wanted = slope(answers.clone().map(|answer| nearest(answer, solution)));
        distance(&found, &wanted) / (size(&wanted) + size(solution)).max(1e-9)
    };
    solver.solve(&params).solutions.iter().map(error).max_by(f64::total_cmp).expect("it has a solution")
}

fn error_at(solver: &Solver, params: &[f64]) -> f64 {
    let moved = |t: f64, (index, value): (usize, &f64)| value + t * (1.0 + (index * index) as f64).sin();
    error_along(solver, |t| params.iter().enumerate().map(|entry| moved(t, entry)).collect())
}

#[test]
fn a_batch_has_the_answers_of_single_solves_on_every_instruction_set() {
    for_each_stored(|name, hosted, cases| {
        let mut instances = [cases, &[vec![f64::NAN; cases[0].len()]], cases].concat();
        instances.truncate(cases.len() + 6);
        let wanted: Vec<_> = instances.iter().map(|params| hosted.solver().solve(params)).collect();
        let width = hosted.fields()[1].last().unwrap().entries.end;
        for set in InstructionSet::available() {
            let mut numbers = vec![vec![0.0; hosted.capacity() * width]; instances.len()];
            let mut out: Vec<Rows> = numbers.iter_mut().map(|own| Rows::new(own, width)).collect();
            hosted.solve_batch(set, &instances.concat(), &mut out);
            for (rows, wanted) in out.iter().zip(&wanted) {
                let found: Vec<Vec<f64>> = rows.solutions().map(Vec::from).collect();
                assert_eq!(
                    (rows.reason(), found.len()),
                    (wanted.reason, wanted.solutions.len()),
                    "{name}, {set:?}"
                );
                assert!(set != InstructionSet::PORTABLE || found == wanted.solutions, "{name}");
                for solution in &wanted.solutions {
                    let gap = distance(&nearest(found.clone(), solution), solution);
                    assert!(gap <= 1e-6 * size(solution).max(1.0), "{name}, {set:?}: {gap}");
                }
            }
        }
    });
}

#[test]
fn a_batch_tracks_what_its_template_cannot_solve() {
    for method in ["template", "homotopy"] {
        let solver = solver(&format!("params a, b\nunknowns x\neq a*x^2 + b*x = 2*b\nmethod {method}"));
        let instances = [&[1.0, 1.0][..], &[1.0], &[0.0, 1.0], &[0.0, 0.0]].repeat(70);
        let answers = solver.solve_batch(&instances);
        assert_eq!(answers.len(), instances.len());
        for [generic, short, linear, void] in answers.as_chunks().0 {
            assert!(distance(&generic.solutions.concat(), &[-2.0, 1.0]) < 1e-12 && !generic.suspect);
            assert_eq!(short.reason, Some(Reason::OutsideFamily));
            assert!(linear.solutions.len() == 1 && distance(&linear.solutions[0], &[2.0]) < 1e-12);
            assert_eq!(void.reason, Some(Reason::NotIsolated));
        }
    }
}

#[test]
fn derivatives_of_the_stored_problems() {
    for_each_stored(|name, hosted, cases| {
        let solver = hosted.solver();
        // A straight line leaves the instances that these are stated for.
        if !["trilateration", "triangulate_2view_epipolar"].contains(&name) {
            let solved = cases.iter().find(|params| !solver.solve(params).solutions.is_empty());
            let error = error_at(solver, solved.unwrap());
            println!("{name} {error:.1e}");
            assert!(error < 1e-5, "{name}: {error}");
        }
    });
}

#[test]
fn derivatives_of_each_kind_of_problem() {
    let quarter_turn = [0.0, -1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0];
    let cases: [(&str, &[f64]); 9] = [
        ("params a, b\nunknowns x\neq x^2 + a*x = b\noutput y = a*x", &[1.0, 0.0]),
        ("params a, b\nunknowns x, y\neq x^2 = a\neq x*y^2 = b\nmethod homotopy", &[2.0, 3.0]),
        ("params a, b\nunknowns x\neq x^3 = a*x + b\noutput x = sqrt(x^2 + a)", &[3.0, 1.0]),
        ("params u[2], r\nunknowns x[2]\nminimize sumsq(x - u)\neq sumsq(x) = r^2", &[0.0, 2.0, 1.0]),
        (
            "params A[1,3], r\nunknowns x\nlet v = nullspace(A)*[x; 1]\neq v[0]*v[1] = r\noutput v = v",
            &[1.0, 2.0, 3.0, -0.1],
        ),
        (
            "params p[2], t\nunknowns a, b\neq [cos(a) + cos(a + b + t); sin(a) + sin(a + b + t)] = p\nrequire 0 < b < 7",
            &[1.0, 1.0, 0.0],
        ),
        ("params a, b\nunknowns x\neq sqrt(x^2 + a) + abs(x - 1) = b\noutput t = atan2(x, a)", &[1.0, 3.0]),
        ("params rotation Q\nunknowns rotation R\neq R*Q = Q'", &quarter_turn),
        ("params unit n[2], c\nunknowns unit v[2]\neq dot(n, v) = c\nrequire v[0] > 0", &[0.0, 2.0, 0.6]),
    ];
    for (text, params) in cases {
        let error = error_at(&solver(text), params);
        assert!(error < 1e-7, "{text}: {error}");
    }
}

#[test]
fn surplus_equations_have_derivatives_along_their_family() {
    let text = "params s[3]\nrandom t[2]\nunknowns p[2]\nfn f(x) = [sumsq(x); sumsq(x - [4; 0]); sumsq(x - [0; 3])]\n";
    let curve = |t: f64| {
        [[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]]
            .map(|[x, y]| (1.0 + t - x).hypot(2.0 - 3.0 * t - y).powi(2))
            .to_vec()
    };
    assert!(error_along(&solver(&format!("{text}sample s = f(t)\neq f(p) = s")), curve) < 1e-7);
}

#[test]
fn an_angle_turns_the_same_way_at_half_a_turn() {
    let solver = solver("params t\nunknowns a\neq cos(a) = cos(t)\neq sin(a) = sin(t)");
    for angle in [0.0, FRAC_PI_2, PI, -PI, 1e-11 - PI] {
        let slope = solver.jacobian(&[angle], &solver.solve(&[angle]).solutions[0]).unwrap()[0];
        assert!((slope - 1.0).abs() < 1e-9, "{angle}: {slope}");
    }
}

#[test]
fn only_a_simple_solution_has_derivatives() {
    let quadratic = solver("params a, b\nunknowns x\neq x^2 + a*x + b = 0");
    for (params, x) in [([-2.0, 1.0], 1.0), ([-2.0, 1.0], 1.0 + 1e-9), ([0.0, 0.0], 0.0), ([0.0, -1.0], 2.0)]
    {
        assert_eq!(quadratic.jacobian(&params, &[x]), None, "{params:?}, {x}");
    }
    assert_eq!(quadratic.jacobian(&[1.0], &[1.0]), None);
    assert_eq!(quadratic.jacobian(&[0.0, f64::NAN], &[1.0]), None);
    for x in [1e-12, 1.0, 1e12] {
        let slopes = quadratic.jacobian(&[0.0, -x * x], &[x]).unwrap();
        assert!(distance(&[slopes[0], slopes[1] * x], &[-0.5, -0.5]) < 1e-14, "{x}: {slopes:?}");
    }
    let lines = solver("params a\nunknowns x, y\neq x + y = 1\neq x + a*y = 1\noutput x = 2*x");
    assert_eq!(lines.jacobian(&[1.0], &[1.0, 0.5]), None);
    assert_eq!(lines.jacobian(&[3.0], &[1.0, 0.5]), None);
    assert!(lines.jacobian(&[3.0], &[2.0, 0.0]).is_some_and(|slopes| size(&slopes) < 1e-14));
}
