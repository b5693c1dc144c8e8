//! To add a case, drop a file into `tests/language/pass` (identities) or `fail` (messages).

use std::path::PathBuf;

use num_traits::ToPrimitive;
use proptest::prelude::*;

use super::*;
use crate::graph::{Function, Node, NodeId, Nullspace};
use crate::problem::Shape;
use crate::testing::{as_saved, seeded};

fn files(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|e| e == "eqs")).collect();
    assert!(!paths.is_empty());
    paths
}

fn parse(text: &str) -> Problem {
    Problem::parse("p", text).unwrap()
}

/// Column `free` of the echelon basis, by Gauss-Jordan elimination.
fn kernel_column(matrix: &Nullspace, values: &[f64], free: usize) -> Vec<f64> {
    let mut a: Vec<f64> = matrix.entries.iter().map(|id| values[id.index()]).collect();
    let (rows, width) = (matrix.rows, matrix.columns);
    for (pivot, row) in (0..rows).flat_map(|i| (0..rows).filter(move |&j| j != i).map(move |j| (i, j))) {
        let factor = a[row * width + pivot] / a[pivot * width + pivot];
        (0..width).for_each(|column| a[row * width + column] -= factor * a[pivot * width + column]);
    }
    let bound = (0..rows).map(|row| -a[row * width + rows + free] / a[row * width + row]);
    bound.chain((0..width - rows).map(|index| f64::from(index == free))).collect()
}

/// The value of every node, by id, where each leaf has a fixed value between -1 and 1.
fn values(problem: &Problem) -> Vec<f64> {
    let graph = &problem.graph;
    let leaf = |index: u32, kind: f64| (f64::from(index * index) * 1.7 + kind).sin();
    let conditions = problem.equations.iter().chain(&problem.nonzero).map(|entry| entry.node);
    let mut values = vec![f64::NAN; graph.len()];
    for id in graph.schedule(conditions.chain(problem.samples.iter().copied())) {
        let of = |operand: NodeId| values[operand.index()];
        values[id.index()] = match graph.node(id) {
            Node::Constant(_) => graph.value(id).unwrap().to_f64().unwrap(),
            Node::Param(index) => leaf(index, 1.0),
            Node::Unknown(index) => leaf(index, 2.0),
            Node::Random(index) => leaf(index, 3.0),
            Node::Add(a, b) => of(a) + of(b),
            Node::Sub(a, b) => of(a) - of(b),
            Node::Mul(a, b) => of(a) * of(b),
            Node::Neg(a) => -of(a),
            Node::Inv(a) => of(a).recip(),
            Node::Sqrt(a) => of(a).sqrt(),
            Node::Pi => std::f64::consts::PI,
            Node::Sign(a) => of(a).signum(),
            Node::Apply(Function::Sin, a) => of(a).sin(),
            Node::Apply(Function::Cos, a) => of(a).cos(),
            Node::Atan2(y, x) => of(y).atan2(of(x)),
            Node::Apply(Function::Floor, _) | Node::Reduced { .. } => {
                unreachable!("the language has no such operation")
            }
            Node::Kernel { nullspace, entry } => {
                let matrix = &graph.nullspaces()[nullspace as usize];
                let width = matrix.columns - matrix.rows;
                kernel_column(matrix, &values, entry as usize % width)[entry as usize / width]
            }
        };
    }
    values
}

#[test]
fn identities_hold() {
    for path in files("tests/language/pass") {
        let problem = Problem::load(path).unwrap();
        let values = values(&problem);
        for equation in &problem.equations {
            let residual = values[equation.node.index()];
            assert!(residual.abs() < 1e-9, "{residual} in {}", problem.source.text(equation.span));
        }
    }
}

#[test]
fn mistakes_get_their_messages() {
    for path in files("tests/language/fail") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let error = Problem::parse(name, &std::fs::read_to_string(&path).unwrap()).unwrap_err();
        assert_eq!(format!("{error:?}").trim(), error.to_string());
        insta::with_settings!({snapshot_path => "../../tests/language/fail", prepend_module_to_snapshot => false}, {
            insta::assert_snapshot!(name, error);
        });
    }
}

#[test]
fn divisors_are_nonzero_wherever_they_reach_an_equation() {
    for (statements, divisors) in [
        ("eq 1/x = a/y", "x; y"),
        ("eq x/x + 0*(1/y) + 1/a", "x; y"),
        ("eq (1/x)^0 + y^-2", "x; y"),
        ("eq 1/(1 + 1/x)", "x; 1 + 1/x"),
        ("minimize inv([x, 1; 1, y])[0,0]", "x*y - 1"),
        ("eq det([0, 1/x; 0, y]) + diff(1/y, x)", "x; y"),
        ("fn f(t) = 1/t\neq f(x + i) for i in 0..2\nderived f(y)", "x; x + 1; y"),
        ("let v = [1/x; 1/y]\neq v[1]\noutput v = v", "y"),
        ("eq x\nnonzero [x/y; x/y; 2]", "y; x/y"),
    ] {
        let nonzero = |statements: &str| {
            let problem = parse(&format!("params a\nunknowns x, y\n{statements}"));
            let values = values(&problem);
            problem.nonzero.iter().map(|entry| values[entry.node.index()]).collect::<Vec<_>>()
        };
        assert_eq!(nonzero(statements), nonzero(&format!("eq x\nnonzero [{divisors}]")), "{statements}");
    }
}

#[test]
fn samples_are_closed_in_any_order() {
    let problem = parse(
        "params a, b, c\nunknowns x\nrandom r\nsample a = b + c\nsample b = 2*r\neq x - x\neq r - r\neq x = a",
    );
    let values = values(&problem);
    let drawn: Vec<f64> = problem.samples.iter().map(|id| values[id.index()]).collect();
    assert_eq!(drawn[..2], [drawn[1] + drawn[2], 2.0 * 3.0_f64.sin()]);
    assert_eq!(problem.samples[2], problem.params[2].entries[0]);
    assert_eq!(problem.equations.len(), 1);
}

#[test]
fn outputs_replace_unknowns_and_cost_comes_last() {
    let problem =
        parse("unknowns x, q[1], y\noutput r = [x, y]\nminimize x*y\noutput x = [x; y]\noutput q = sqrt(q)");
    let results: Vec<(&str, Shape)> =
        problem.results.iter().map(|field| (&*field.name, field.shape)).collect();
    let (scalar, vector) = (Shape::Scalar, Shape::Vector);
    assert_eq!(
        results,
        [("x", vector(2)), ("q", vector(1)), ("y", scalar), ("r", Shape::Matrix(1, 2)), ("cost", scalar)]
    );
}

const CLEAN: &str = "# Hrubý 😀\n#\n# More.\n\n# Not this.\nparams é[2]\nunknowns x\neq é'*é - x^2 = 0.5\n";

#[test]
fn files_as_people_save_them_read_the_same() {
    let clean = parse(CLEAN);
    assert_eq!(clean.description, "Hrubý 😀\n\nMore.");
    let typed = [
        (" ", "\t"),
        (" ", "\u{A0}"),
        ("-", "−"),
        ("-", "–"),
        ("'", "′"),
        ("'", "’"),
        ("é", "e\u{301}"),
        ("=", "＝"),
    ];
    let variants = typed.map(|(old, new)| CLEAN.replace(old, new));
    for bytes in variants.iter().flat_map(|text| as_saved(text)) {
        let problem = read("p", Path::new("p"), &bytes[..]).unwrap();
        assert_eq!((&problem.fingerprint, &problem.description), (&clean.fingerprint, &clean.description));
    }
}

#[test]
fn a_legacy_code_page_may_appear_only_in_comments() {
    let load = |bytes: &[u8]| read("p", Path::new("p"), bytes);
    let problem = load(b"# Hrub\xfd \xe9\nunknowns x # \x85\xc5\neq x").unwrap();
    assert_eq!(problem.fingerprint, parse("unknowns x\neq x").fingerprint);
    assert_eq!(load(b"unknowns \xe9\neq \xe9").unwrap_err().message(), "this character is not valid UTF-8");
}

#[test]
fn the_fingerprint_follows_the_tokens_alone() {
    let fingerprint = parse(CLEAN).fingerprint;
    assert_eq!(
        fingerprint, "c439e2928728679f9ac17b6e850c51a4",
        "a change would make every stored template stale"
    );
    assert_eq!(parse("params é [ 2 ]\n\nunknowns x # !\neq é'*é -\n x^2=5e-1").fingerprint, fingerprint);
    for (old, new) in [("0.5", "0.6"), ("-", "+"), ("x", "y")] {
        assert_ne!(parse(&CLEAN.replace(old, new)).fingerprint, fingerprint);
    }
}

/// On the stack that Rust gives a thread by default.
fn on_small_stack(statements: String) -> Result<Problem> {
    let run = move || {
        let result = Problem::parse("p", &format!("params a\nunknowns x\n{statements}"));
        assert!(result.as_ref().err().is_none_or(|error| error.to_string().len() < 20_000));
        result
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap()
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("eq {}{inner}{}", open.repeat(depth), close.repeat(depth))
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|index| line(index + 1, index) + "\n").collect()
}

fn calls(body: &str, depth: usize) -> String {
    let functions =
        numbered(depth, |i, j| format!("fn f{i}(t) = {}", body.replace('$', &format!("f{j}(t)"))));
    format!("fn f0(t) = t\n{functions}eq f{depth}(x)")
}

#[test]
fn long_and_deep_input_within_the_limits_is_read() {
    for statements in [
        nested("a+", "x", "", 100_000),
        nested("-", "x", "'", 100_000),
        nested("", "x", "[0]", 100_000),
        nested("1+a*(", "x", ")", limits::NESTING),
        nested("sum(", "x", ")", limits::NESTING),
        nested("[", "x", " for i in 0..1]", limits::NESTING),
        nested("x*0[", "0", "]", limits::NESTING),
        calls("$", limits::EXPANDED_NESTING - 2),
        format!("let v0 = x\n{}eq v20000", numbered(20_000, |i, j| format!("let v{i} = a + a*v{j}"))),
    ] {
        on_small_stack(statements).unwrap();
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let squares =
        |first: &str| format!("let v0 = {first}\n{}", numbered(60, |i, j| format!("let v{i} = v{j}^2")));
    for (statements, cause) in [
        (nested("(", "x", ")", 100_000), "limit of 128 levels"),
        (nested("[", "x", "]", 100_000), "limit of 128 levels"),
        (nested("x^", "x", "", 100_000), "limit of 128 levels"),
        (nested("", "x", " for i in 0..1", 100_000), "limit of 128 levels"),
        (calls("$", 5000), "calls expanded"),
        (calls("0[$]", 5000), "calls expanded"),
        (calls("0[0..$]", 5000), "calls expanded"),
        (calls("[$]", 5000), "calls expanded"),
        (calls("[t for i in 0..$]", 5000), "calls expanded"),
        (calls("[$ for i in 0..1]", 5000), "calls expanded"),
        (calls("$ - $", 60), "steps"),
        ("#".repeat(limits::FILE_BYTES), "limit of 4 MiB"),
        ("eq 0 for i in 0..60000 for j in 0..60000".to_owned(), "steps"),
        ("eq x for i in 0..1000000".to_owned(), "limit of 65536 steps"),
        ("eq x - i for i in 0..60000".to_owned(), "limit of 10000 scalar conditions"),
        ("eq eye(2000000000)".to_owned(), "limit of 65536 entries"),
        ("eq kron(eye(200), eye(200))".to_owned(), "limit of 65536 entries"),
        ("eq minors(zeros(200, 200), 100)".to_owned(), "limit"),
        ("params M[90,90]\neq det(M)".to_owned(), "limit of 1000000 operations"),
        ("params M[100000,100000]".to_owned(), "limit of 10000"),
        ("unknowns y[32]".to_owned(), "33 scalar unknowns pass the limit of 32"),
        ("eq x^1001".to_owned(), "limit of 1000"),
        ("eq x^9^9^9".to_owned(), "limit of 1000"),
        ("eq x = 1e99999999999999999999".to_owned(), "limit of 1020 bits"),
        (format!("eq x = {}", "7".repeat(1_000_000)), "limit of 1020 bits"),
        (squares("3"), "limit of 1020 bits"),
        (squares("a") + "params b\nsample b = v60\nsample a = 3\neq x", "limit of 1020 bits"),
    ] {
        let error = on_small_stack(statements).unwrap_err();
        assert!(error.message().contains(cause), "{cause}: {error}");
    }
}

/// Expressions that parse, so that the evaluator is tried too.
fn expression() -> impl Strategy<Value = String> {
    let leaves =
        ["0", "1", "2", "3", "0.5", "pi", "a", "v", "M", "x", "y", "r", "v[1..1]", "eye(0)", "zeros(0,2)"];
    let forms = "(#+$) (#-$) (#*$) (#.*$) (#/$) (#%$) (#^$) (-#) #' #[$] #[$,:] #[..$,1..] [#,$] [#;$] \
        eye(#) zeros(#,$) diag(#) det(#) trace(#) adj(#) inv(#) minors(#,$) dot(#,$) cross(#,$) skew(#) sum(#) \
        sumsq(#) kron(#,$) reshape(#,$,1) diff(#,$) quat(#) nullspace(#) sqrt(#) sin(#) tan(#) acos(#) atan2(#,$) abs(#) norm(#) [#\tfor\ti\tin\t0..$]";
    let forms: Vec<&str> = forms.split(' ').collect();
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(3, 12, 2, move |inner| {
        (prop::sample::select(forms.clone()), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('#', &a).replace('$', &b))
    })
}

fn is_read_or_explained(bytes: &[u8]) -> bool {
    read("p", Path::new("p"), bytes).err().is_none_or(|error| error.to_string().starts_with("error: "))
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn no_bytes_panic(bytes in prop::collection::vec(any::<u8>(), 0..40)) {
        prop_assert!(is_read_or_explained(&bytes));
    }

    #[test]
    fn no_edit_of_a_file_panics(line in 0..40_usize, at in 0..60_usize, cut in 0..4_usize, new in "[ -~\n\t−′é😀\u{301}]{0,3}") {
        let text = include_str!("../../tests/language/pass/operators.eqs");
        let at = (text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + at).min(text.len() - cut);
        let edited = [&text[..at], &new, &text[at + cut..]].concat();
        prop_assert!(is_read_or_explained(edited.as_bytes()));
    }

    #[test]
    fn no_expression_panics(keyword in "eq|require x <|minimize|nonzero|output o =|sample a =", expression in expression()) {
        let text = format!("params a, v[3], M[2,2]\nunknowns x, y[2]\nrandom r\neq x\n{keyword} {expression}");
        prop_assert!(is_read_or_explained(text.as_bytes()));
    }
}

#[test]
fn a_method_line_reserves_no_word() {
    let problem =
        Problem::parse("p", "unknowns method, homotopy\neq [method; homotopy]\nmethod homotopy").unwrap();
    assert_eq!(problem.method.map(|(method, _)| method), Some(crate::Method::Homotopy));
}
