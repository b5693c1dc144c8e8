//! Problem files that must be read, and ones that must be refused with the right words.

#[test]
fn the_benchmark_problems_parse() {
    for f in std::fs::read_dir("tests/problems").unwrap() {
        let p = f.unwrap().path();
        if p.extension().unwrap() == "eqs" {
            elimgen::Problem::load(p).unwrap();
        }
    }
}
