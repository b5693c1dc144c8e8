//! Homotopy continuation for the critical points of a triangulation cost.

mod family;
mod lanes;
mod monodromy;
mod segment;
mod tracker;

use std::sync::OnceLock;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

pub use self::family::{Point, Quotient};
use self::segment::Segment;
use self::tracker::{Care, Outcome, Path};

/// The most views that continuation takes.
pub const MAX_VIEWS: usize = 12;

/// The number of complex critical points for `views` general cameras: `(9m² - 13m + 6) / 2`, by Hrubý
/// and Shehu.
///
/// ```
/// assert_eq!([2, 3, 4].map(planetri::ed_degree), [8, 24, 49]);
/// ```
pub const fn ed_degree(views: usize) -> usize {
    (9 * views * views + 6 - 13 * views) / 2
}

/// Any seed works; this one gives short paths for two and three views.
const START_SEED: u64 = 10;

/// A general cost with all its critical points.
struct StartSystem {
    cost: Vec<Quotient>,
    roots: Vec<Point>,
}

/// Found by monodromy on first use, from a fixed seed.
fn start_system(views: usize) -> &'static StartSystem {
    static SYSTEMS: [OnceLock<StartSystem>; MAX_VIEWS + 1] = [const { OnceLock::new() }; MAX_VIEWS + 1];
    SYSTEMS[views].get_or_init(|| {
        let mut rng = ChaCha8Rng::seed_from_u64(START_SEED + views as u64);
        let cost = family::random_with_root_at_origin(views - 1, &mut rng);
        let roots = monodromy::orbit(&cost, Point::default(), Some(ed_degree(views)), &mut rng);
        StartSystem { cost, roots }
    })
}

/// Where the paths to a cost ended.
pub struct Endpoints {
    /// Every simple critical point, and the last points of the paths that have none to end at.
    pub points: Vec<Point>,
    /// Whether no path was lost and no two met at a simple root, which would mean that one had jumped.
    pub complete: bool,
}

/// Tracks every start solution to `cost`. Each `attempt` takes another route.
pub fn solve(cost: &[Quotient], attempt: usize) -> Endpoints {
    let views = cost.len() + 1;
    let start = start_system(views);
    let mut rng = ChaCha8Rng::seed_from_u64(attempt as u64);
    let segment =
        Segment::new(start.cost.iter().map(|term| term.rescaled(family::random_phase(&mut rng))), cost);
    let mut paths: Vec<_> = start.roots.iter().copied().map(Path::starting_at).collect();
    tracker::track(&segment, &mut paths, if attempt == 0 { Care::BRISK } else { Care::SLOW });

    let is_sound = |(index, path): (usize, &Path)| match path.outcome {
        Outcome::Regular => {
            !paths[..index].iter().any(|other| family::coincide(cost, &path.point, &other.point))
        }
        Outcome::Singular => true,
        Outcome::Lost => false,
    };
    let complete = paths.len() == ed_degree(views) && paths.iter().enumerate().all(is_sound);
    Endpoints { points: paths.iter().map(|path| path.point).collect(), complete }
}

/// The number of simple critical points of `cost`, by monodromy from one of them.
pub fn count(cost: &[Quotient], root: Point, seed: u64) -> usize {
    monodromy::orbit(cost, root, None, &mut ChaCha8Rng::seed_from_u64(seed)).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_start_system_is_complete() {
        for views in 2..=MAX_VIEWS {
            assert_eq!(start_system(views).roots.len(), ed_degree(views), "{views} views");
        }
    }
}
