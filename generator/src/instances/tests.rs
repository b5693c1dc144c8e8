use std::io::{self, BufReader, Read};

use proptest::prelude::*;

use super::*;
use crate::problem::Problem;
use crate::testing::{as_saved, seeded};

const LINE: &str = r#"{"é": -0.5, "v": [1, 2], "M": [[3, 4], [5, 6e-1]]}"#;
const NUMBERS: [f64; 7] = [-0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 0.6];

fn problem() -> Problem {
    Problem::parse("p", "params é, v[2], M[2,2]\nunknowns x\neq x = é").unwrap()
}

fn all(input: impl AsRef<[u8]>) -> Vec<Result<Vec<f64>, BadInstance>> {
    read(&problem().params, input.as_ref()).collect()
}

fn good(count: usize) -> Vec<Result<Vec<f64>, BadInstance>> {
    (0..count).map(|_| Ok(NUMBERS.to_vec())).collect()
}

#[test]
fn every_layout_and_encoding_gives_the_same_numbers() {
    let mut value: serde_json::Value = serde_json::from_str(LINE).unwrap();
    value["notes"] = serde_json::json!([{"v": "a “quoted” \" } 😀"}, null, true]);
    let array = serde_json::json!([value, value]);
    let pretty_array = format!("{array:#}\n");
    let unindented: Vec<&str> = pretty_array.lines().map(str::trim).collect();
    for layout in [
        format!("{LINE}\n\n{value}\n"),
        format!("{LINE},\n{LINE},\n"),
        format!("{LINE}{LINE}"),
        format!("{value:#}\n{value:#}\n"),
        format!("{array}"),
        unindented.join("\n"),
        pretty_array.replace("  ", "\t"),
        pretty_array.replace('-', "−").replace(' ', "\u{A0}").replace('é', "e\u{301}"),
        pretty_array.replace('é', "\\u00e9").replace("\"M\"", "“M”"),
    ] {
        for file in as_saved(&layout) {
            assert_eq!(all(file), good(2), "{layout}");
        }
    }
    assert_eq!(all(" [\n]\n"), []);
    assert_eq!(all(""), []);
}

#[test]
fn a_line_cut_short_anywhere_loses_no_other() {
    for (cut, _) in LINE.char_indices().skip(1) {
        for part in [&LINE[..cut], &LINE[cut..]] {
            let mut answers = all(format!("{LINE}\n{part}\n{LINE}\n"));
            assert_eq!(answers.remove(1).unwrap_err().line, 2, "{part}");
            assert_eq!(answers, good(2), "{part}");
        }
    }
}

#[test]
fn a_bad_element_loses_no_other() {
    let mut answers = all(format!("[\n  {LINE},\n  [1, 2],\n  {{\n    \"v\": [1,\n  {LINE}\n"));
    let lines: Vec<usize> = [4, 2, 1].map(|index| answers.remove(index).unwrap_err().line).into();
    assert_eq!((lines, answers), (vec![1, 4, 3], good(2)));
}

#[test]
fn mistakes_are_named_with_their_line() {
    let messages: Vec<String> = [
        ("\"v\"", "\"V\""),
        (LINE, "{}"),
        ("[1, 2]", "\n\n[1, 2, 3]"),
        ("\"M\": [[3, 4], [5, 6e-1]]", "\n\"M\": [3, 4, 5, 6]"),
        ("[3, 4]", "[3]"),
        ("[1, 2]", "[[1, 2]]"),
        ("[1, 2]", "[[[1]], [[2]]]"),
        ("[1, 2]", "[1, null]"),
        ("[1, 2]", "[1 2]"),
        ("-0.5", "\"-0.5\""),
        ("-0.5", "-0,5"),
        ("-0.5", "1/2"),
        ("-0.5", "1, \"v\": [0, 0]"),
        ("\"", "'"),
        ("}", "}}"),
        (LINE, "[1, 2]"),
        ("-0.5", &"[".repeat(100_000)),
    ]
    .iter()
    .flat_map(|(old, new)| all(LINE.replace(old, new)))
    .map(|answer| answer.unwrap_err().answer())
    .collect();
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn numbers_that_are_not_finite_reach_the_solver() {
    let numbers =
        all(r#"{"é": NaN, "v": [Infinity, -Infinity], "M": [[1e999, 0], [0, 0]]}"#).remove(0).unwrap();
    assert!(numbers[0].is_nan());
    assert_eq!(numbers[1..4], [f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY]);
}

#[test]
fn an_instance_is_given_before_the_next_line_is_read() {
    struct Unready;
    impl Read for Unready {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("not yet"))
        }
    }
    let line = format!("{LINE}\n");
    let answers: Vec<_> = read(&problem().params, BufReader::new(line.as_bytes().chain(Unready))).collect();
    assert_eq!(answers, [Ok(NUMBERS.to_vec()), Err(BadInstance::new(2, "cannot read: not yet"))]);
}

#[test]
fn endless_input_is_refused() {
    let answers: Vec<_> = read(&[], BufReader::new(io::repeat(b'7'))).collect();
    assert_eq!(answers, [Err(BadInstance::new(1, "an instance passes the limit of 8 MiB"))]);
}

#[test]
fn answers_have_the_shapes_of_their_fields() {
    let fields = problem().params;
    assert_eq!(
        answer(&fields, &Answer { solutions: vec![NUMBERS.to_vec()], suspect: false, reason: None }),
        r#"{"solutions": [{"é": -0.5, "v": [1.0, 2.0], "M": [[3.0, 4.0], [5.0, 0.6]]}]}"#
    );
    let curve = Answer { solutions: Vec::new(), suspect: true, reason: Some(crate::Reason::NotIsolated) };
    assert_eq!(answer(&fields, &curve), r#"{"solutions": [], "suspect": true, "reason": "not-isolated"}"#);
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn numbers_survive_writing_and_reading(numbers in prop::collection::vec(any::<f64>(), 7)) {
        prop_assume!(numbers.iter().all(|number| number.is_finite()));
        prop_assert_eq!(all(object(&problem().params, &numbers, 1)), [Ok(numbers)]);
    }

    #[test]
    fn no_line_hides_the_instance_after_it(line in r#"([\[\]{},:" \\1-]|"v":){0,12}"#) {
        let answers = all(format!("{line}\n{LINE}\n"));
        prop_assert!(answers.contains(&Ok(NUMBERS.to_vec())));
    }
}
