//! Homotopy continuation for the critical points of a triangulation cost, in any number of views.

mod family;
mod monodromy;
mod straight;

use std::sync::OnceLock;

use elimgen_kernels::Status;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

pub use self::family::{Affine, Point, Quotient, random_phase};
use self::straight::{End, Straight};

/// The most views that continuation takes.
pub const MAX_VIEWS: usize = 12;

/// How many routes are tried.
pub const ATTEMPTS: usize = 3;

/// An endpoint this near to real is worth polishing. Paths to a multiple root stop well short of it.
pub const NEARLY_REAL: f64 = 1e-2;

/// The number of complex critical points for `views` general cameras: `(9m² - 13m + 6) / 2`, by Hrubý
/// and Shehu.
///
/// ```
/// assert_eq!([2, 3, 4].map(planetri::ed_degree), [8, 24, 49]);
/// ```
pub const fn ed_degree(views: usize) -> usize {
    (9 * views * views + 6 - 13 * views) / 2
}

/// The number of complex critical lines for `views` general cameras: `8m² - 9m + 3`. This is not proved, but
/// agrees with the counts for 2 to 10 views.
///
/// ```
/// assert_eq!([2, 3, 4].map(planetri::line_degree), [17, 48, 95]);
/// ```
pub const fn line_degree(views: usize) -> usize {
    8 * views * views + 3 - 9 * views
}

/// Any seed works; this one gives short paths for two and three views.
const START_SEED: u64 = 10;

/// A general cost with all its critical points.
pub struct StartSystem<const POLES: usize> {
    cost: Vec<Quotient<POLES>>,
    roots: Vec<Point>,
    degree: usize,
}

type Cache<const POLES: usize> = [OnceLock<StartSystem<POLES>>; MAX_VIEWS + 1];

/// For the cost of a point. It is found by monodromy on first use, from a fixed seed.
pub fn for_points(views: usize) -> &'static StartSystem<1> {
    static SYSTEMS: Cache<1> = [const { OnceLock::new() }; MAX_VIEWS + 1];
    SYSTEMS[views].get_or_init(|| StartSystem::new(views, ed_degree(views)))
}

/// The same for a line.
pub fn for_lines(views: usize) -> &'static StartSystem<2> {
    static SYSTEMS: Cache<2> = [const { OnceLock::new() }; MAX_VIEWS + 1];
    SYSTEMS[views].get_or_init(|| StartSystem::new(views, line_degree(views)))
}

/// Where the paths to a cost ended.
pub struct Endpoints {
    /// Every simple critical point, and the last points of the paths that have none to end at.
    pub points: Vec<Point>,
    /// Whether no path was lost and no two met at a simple root, which would mean that one had jumped.
    pub complete: bool,
    /// Whether, besides, every path ended at a simple root.
    pub generic: bool,
}

impl<const POLES: usize> StartSystem<POLES> {
    fn new(views: usize, degree: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(START_SEED + views as u64);
        let terms = views - usize::from(Quotient::<POLES>::IS_ANCHORED);
        let cost = family::random_with_root_at_origin(terms, &mut rng);
        let roots = monodromy::orbit(&cost, Point::default(), Some(degree), &mut rng);
        Self { cost, roots, degree }
    }

    /// Tracks every start solution to `cost`. Each `attempt` takes another route.
    pub fn solve(&self, cost: &[Quotient<POLES>], attempt: usize) -> Endpoints {
        let mut rng = ChaCha8Rng::seed_from_u64(attempt as u64);
        let start = self.cost.iter().map(|term| term.rescaled(random_phase(&mut rng)));
        let ends = Straight::new(start, cost).track(&self.roots);

        let is_sound = |(index, end): (usize, &End)| match end.status {
            Status::Regular => {
                !ends[..index].iter().any(|other| family::coincide(cost, &end.point, &other.point))
            }
            Status::Singular | Status::Diverged => true,
            Status::Pending | Status::Lost => false,
        };
        let complete = ends.len() == self.degree && ends.iter().enumerate().all(is_sound);
        let generic = complete && ends.iter().all(|end| end.status == Status::Regular);
        Endpoints { points: ends.iter().map(|end| end.point).collect(), complete, generic }
    }
}

/// The number of simple critical points of `cost`, by monodromy from one of them.
pub fn count<const POLES: usize>(cost: &[Quotient<POLES>], root: Point, seed: u64) -> usize {
    monodromy::orbit(cost, root, None, &mut ChaCha8Rng::seed_from_u64(seed)).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_start_system_is_complete() {
        for views in 2..=MAX_VIEWS {
            assert_eq!(for_points(views).roots.len(), ed_degree(views), "{views} views");
            assert_eq!(for_lines(views).roots.len(), line_degree(views), "{views} views");
        }
    }
}
