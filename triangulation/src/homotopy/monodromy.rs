//! All critical points of a cost from one of them: a loop through other costs permutes the points.

use elimgen_kernels::Status;
use rand::rngs::ChaCha8Rng;

use super::family::{Point, Quotient, coincide};
use super::straight::Straight;

/// The search ends after this many loops in a row find nothing. Once most points are known, a loop
/// reaches a given missing one about every other time.
const FRUITLESS_LOOPS: usize = 25;

/// The critical points of `cost` that loops reach from `root`. Knowing their number only saves time.
pub fn orbit<const POLES: usize>(
    cost: &[Quotient<POLES>],
    root: Point,
    known_count: Option<usize>,
    rng: &mut ChaCha8Rng,
) -> Vec<Point> {
    let mut roots = vec![root];
    let mut fruitless = 0;
    while fruitless < FRUITLESS_LOOPS && Some(roots.len()) != known_count {
        fruitless += 1;
        for end in around_a_triangle(cost, &roots, rng) {
            if !roots.iter().any(|root| coincide(cost, root, &end)) {
                roots.push(end);
                fruitless = 0;
            }
        }
    }
    roots
}

fn around_a_triangle<const POLES: usize>(
    cost: &[Quotient<POLES>],
    roots: &[Point],
    rng: &mut ChaCha8Rng,
) -> Vec<Point> {
    let mut corner = || cost.iter().map(|_| Quotient::random(rng)).collect::<Vec<_>>();
    let (first, second) = (corner(), corner());
    [cost, &first, &second, cost].windows(2).fold(roots.to_vec(), |points, leg| {
        let ends = Straight::new(leg[0].iter().copied(), leg[1]).track(&points);
        ends.iter().filter(|end| end.status == Status::Regular).map(|end| end.point).collect()
    })
}
