include!(concat!(env!("OUT_DIR"), "/solvers.rs"));

fn main() {
    let found = circles::solve(&circles::Params { a: [0.0, 0.0], b: [6.0, 0.0], ra: 5.0, rb: 5.0 });
    if found.is_suspect() {
        eprintln!("the beacons are too near a degenerate position");
    }
    for solution in &found {
        println!("position {:.3?}", solution.p);
    }

    let found = ellipse::solve(&ellipse::Params { r: [2.0, 1.0], q: [3.0, 4.0] });
    if let Some(nearest) = found.first() {
        println!("distance {:.3}", nearest.distance);
    }
}
