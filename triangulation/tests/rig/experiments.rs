//! `planetri experiment`, on few trials.

use std::fs;

use crate::command::run;

/// Runs an experiment, and returns the rows of its table without the header.
fn table(name: &str, options: &[&str]) -> Vec<Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("new");
    let output = run(&[&["experiment", name, "--out", out.to_str().unwrap()], options].concat(), "");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let read = |extension| fs::read_to_string(out.join(name).with_extension(extension)).unwrap();
    assert!(read("svg").contains("<polyline"));
    let text = read("tsv");
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().count(), text.lines().count() + 1);
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn number(cell: &str) -> f64 {
    cell.trim_end_matches('%').parse().unwrap()
}

#[test]
fn stability_is_seeded_and_finds_small_derivatives() {
    let with_seed = |seed| table("stability", &["--trials", "200", "--seed", seed]);
    let rows = with_seed("1");
    assert!(rows.iter().map(|row| &row[0]).eq(["2v GB", "2v HC", "3v GB", "3v HC"]));
    for row in &rows {
        assert!(number(&row[1]) >= 400.0 && number(&row[2]) < 1e-12 && number(&row[5]) == 0.0, "{row:?}");
    }
    assert_eq!(with_seed("1"), rows);
    assert_ne!(with_seed("2"), rows);
}

#[test]
fn the_plane_makes_synthetic_points_and_lines_more_accurate() {
    let rows = table("synthetic", &["--trials", "40"]);
    assert_eq!(rows.len(), 21);
    for pair in rows.chunks(7).flat_map(|views| views.chunks_exact(2)) {
        assert!(pair[0][1].starts_with('C') && pair[1][1].starts_with("UC"));
        assert!(number(&pair[0][2]) < number(&pair[1][2]) && number(&pair[1][2]) < 1.0, "{pair:?}");
    }
}

#[test]
fn both_ways_of_counting_give_the_known_degrees() {
    let rows = table("degree", &["--groebner-views", "3", "--monodromy-views", "4"]);
    let expected = [
        ["2", "8", "8", "8", "8", "8", "1 (3 times)", "17", "17", "17", "17"],
        ["3", "24", "24", "24", "24", "24", "1 (6 times)", "48", "48", "48", "48"],
        ["4", "49", "", "", "49", "49", "", "95", "", "95", "95"],
    ];
    assert_eq!(rows, expected);
}
