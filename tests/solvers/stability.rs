//! The planar solvers return critical points of the cost, on Gaussian problems.

use solvers_gen::{planar_2v, planar_3v};

use crate::scenes::{Random, Scenes, derivative_error};

/// `errors` gives the derivative error of each solution.
fn share_above_1e6<P: Scenes>(errors: impl Fn(&P) -> Vec<f64>) -> f64 {
    let (mut random, mut all) = (Random::new(10), Vec::new());
    for _ in 0..2000 {
        let found = errors(&P::filled(&mut || random.gaussian()));
        // Complex solutions come in pairs, and the cost has a minimum.
        assert!(found.len() >= 2 && found.len().is_multiple_of(2), "{found:?}");
        all.extend(found);
    }
    all.iter().filter(|&&error| error > 1e-6).count() as f64 / all.len() as f64
}

#[test]
fn two_views() {
    let share = share_above_1e6(|p: &planar_2v::Params| {
        planar_2v::solve(p).iter().map(|found| derivative_error(found.x, p.u1, &[(p.H, p.u2)])).collect()
    });
    assert!(share <= 0.001, "{share}");
}

#[test]
fn three_views() {
    let share = share_above_1e6(|p: &planar_3v::Params| {
        let others = [(p.H2, p.u2), (p.H3, p.u3)];
        planar_3v::solve(p).iter().map(|found| derivative_error(found.x, p.u1, &others)).collect()
    });
    assert!(share <= 0.005, "{share}");
}
