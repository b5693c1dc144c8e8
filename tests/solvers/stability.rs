//! The planar solvers return critical points of the cost, and the large solvers see into clusters of roots.

use elimgen_kernels::Verdict;
use solvers_gen::{gen_relpose_6pt, planar_2v, planar_3v, planar_4v, relpose_5pt, triangulate_3view};

use crate::scenes::{Random, Scene, Scenes, derivative_error};
use crate::shipped::Shipped;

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

/// The shares of planted scenes that needed extended precision, and that needed the tracker. None may lose its truth.
fn hard_shares<P: Shipped>(
    count: usize,
    solve: fn(&P) -> P::Solutions,
    verdict: fn(&P::Solutions) -> Verdict,
) -> [f64; 2] {
    let (mut random, mut verdicts) = (Random::new(14), Vec::new());
    for _ in 0..count {
        let (params, miss) = P::planted(&mut random);
        let answer = solve(&params);
        assert!(answer.iter().any(|found| miss(found) < 1e-6), "{params:?}");
        verdicts.push(verdict(&answer));
    }
    assert!(verdicts.iter().all(|verdict| verdict.reason().is_none()));
    [Verdict::Extended, Verdict::Tracked]
        .map(|route| verdicts.iter().filter(|&&other| other == route).count() as f64 / count as f64)
}

/// With fixed coordinates, 3% need the tracker.
#[test]
fn four_views_take_the_best_denominators() {
    let [extended, tracked] = hard_shares(3000, planar_4v::solve, planar_4v::Solutions::verdict);
    assert!(extended < 0.03 && tracked < 0.003, "{extended} {tracked}");
}

/// In the template's own basis, 4% need extended precision.
#[test]
fn column_pivoting_spares_the_generalized_solver_extended_precision() {
    let [extended, tracked] = hard_shares(1000, gen_relpose_6pt::solve, gen_relpose_6pt::Solutions::verdict);
    assert!(extended < 0.015 && tracked < 0.003, "{extended} {tracked}");
}

#[test]
fn no_solution_passes_for_a_spurious_root() {
    let [_, tracked] = hard_shares(1000, triangulate_3view::solve, triangulate_3view::Solutions::verdict);
    assert!(tracked < 0.005, "{tracked}");
}

#[test]
fn special_scenes_keep_their_true_pose() {
    for scene in [Scene::Forward, Scene::ForwardFlat, Scene::Rotation, Scene::Planar, Scene::Distant] {
        let mut random = Random::of(scene, 15);
        for _ in 0..200 {
            let (params, miss) = relpose_5pt::Params::planted(&mut random);
            let answer = relpose_5pt::solve(&params);
            assert!(
                answer.is_suspect() || answer.iter().any(|found| miss(found) < 1e-4),
                "{scene:?} {params:?}"
            );
        }
    }
}
