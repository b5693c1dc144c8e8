//! All critical points of a cost from one of them: a loop through other costs permutes the points.

use rand::rngs::ChaCha8Rng;

use super::family::{Point, Quotient, coincide};
use super::segment::Segment;
use super::tracker::{Care, Outcome, Path, track};

/// The search ends after this many loops in a row find nothing. Once most points are known, a loop
/// reaches a given missing one about every other time.
const FRUITLESS_LOOPS: usize = 25;

/// The critical points of `cost` that loops reach from `root`. Knowing their number only saves time.
pub fn orbit(cost: &[Quotient], root: Point, known_count: Option<usize>, rng: &mut ChaCha8Rng) -> Vec<Point> {
    let mut roots = vec![root];
    let mut fruitless = 0;
    while fruitless < FRUITLESS_LOOPS && Some(roots.len()) != known_count {
        fruitless += 1;
        for path in around_a_triangle(cost, &roots, rng) {
            if !roots.iter().any(|root| coincide(cost, root, &path.point)) {
                roots.push(path.point);
                fruitless = 0;
            }
        }
    }
    roots
}

fn around_a_triangle(cost: &[Quotient], roots: &[Point], rng: &mut ChaCha8Rng) -> Vec<Path> {
    let mut corner = || cost.iter().map(|_| Quotient::random(rng)).collect::<Vec<_>>();
    let (first, second) = (corner(), corner());
    let mut paths: Vec<_> = roots.iter().copied().map(Path::starting_at).collect();
    for leg in [cost, &first, &second, cost].windows(2) {
        track(&Segment::new(leg[0].iter().copied(), leg[1]), &mut paths, Care::USUAL);
        paths.retain(|path| path.outcome == Outcome::Regular);
    }
    paths
}
