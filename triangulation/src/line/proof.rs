//! Proofs that no line of the plane is lower than a local minimum.
//!
//! In a chart at the minimum, a term is `|e + J x|² / D` with `D = |n + T x|²`. For its half gradient `g` it is
//! exactly `|e|² + 2 g·x + (|J x|² - |e|² |T x|² - 2 (g·x)(D - 1)) / D`. The first-order parts add up to nothing,
//! and within some radius the rest is bounded by a positive quadratic: there the cost cannot dip.
//!
//! Choose the chart's units so that `Σ |J x|² = |x|²`, and let `κ` bound every `|T|`. With `ρ²` the cost of the
//! minimum, the root of any cost is at least `(|x| - ρ) / (1 + κ |x|)`, which exceeds `ρ` beyond a radius of
//! `2ρ / (1 - κρ)`. For ordinary noise the two regions cover everything. Otherwise subdivision does the rest.

use nalgebra::{Matrix2, Matrix3, Matrix4x3, Vector2, Vector3, Vector4};

use super::newton::{Chart, Local};
use super::term::Term;
use crate::answer::SAME_COST;
use crate::subdivision::{self, Bounds, Finding, Simplex, corners, least_squared_error};

/// Whether `line` is the optimum, or else a lower one if that turns up.
pub fn examine(terms: &[Term], line: &Vector3<f64>) -> Finding<3> {
    let Some(chart) = whitened(terms, line) else { return Finding::Undecided };
    let locals = || terms.iter().map(|term| chart.local(term));
    let (cost, squared_turn) = locals().fold((0.0, 0.0f64), |(cost, turn), local| {
        (cost + local.error.norm_squared(), turn.max(local.turn.norm_squared()))
    });
    let (root, turn) = (cost.sqrt(), squared_turn.sqrt());
    let reach = 2.0 * root / (1.0 - turn * root);
    if (0.0..1.0).contains(&(reach * turn)) && cannot_dip(locals(), reach, cost) {
        return Finding::NothingLower;
    }
    let radius =
        subdivision::zones().map(|zone| zone / turn).find(|&radius| cannot_dip(locals(), radius, cost));

    // In these coordinates the minimum costs 1, and a unit step moves the images by as much as its errors.
    let to_line =
        Matrix3::from_columns(&[chart.tangents.column(0) * root, chart.tangents.column(1) * root, *line]);
    let view = |term: &Term| {
        let mut view = term.forms() * to_line;
        view.fixed_rows_mut::<2>(0).unscale_mut(root);
        view / view.fixed_view::<2, 1>(2, 2).norm()
    };
    let views: Vec<_> = terms.iter().map(view).collect();
    if !views.iter().flatten().all(|entry| entry.is_finite()) {
        return Finding::Undecided;
    }
    // With no zone nothing can be proved, but a lower line may still be found.
    let in_zone = |simplex: &Simplex<3>| {
        radius.is_some_and(|radius| simplex.column_iter().all(|x| x.xy().norm() * root <= radius * x[2]))
    };
    match subdivision::search(&views, in_zone, |simplex| bounds(&views, simplex)) {
        Finding::Lower(x) => Finding::Lower(to_line * x),
        finding => finding,
    }
}

/// The chart at `line` with `Σ |J x|² = |x|²`.
fn whitened(terms: &[Term], line: &Vector3<f64>) -> Option<Chart> {
    let mut chart = Chart::at(terms, *line);
    // The second round removes what rounding left of a badly conditioned first.
    for _ in 0..2 {
        let slopes = terms.iter().map(|term| chart.local(term).slope);
        let motion: Matrix2<f64> = slopes.map(|slope| slope.tr_mul(&slope)).sum();
        chart.tangents =
            motion.cholesky()?.l().solve_lower_triangular(&chart.tangents.transpose())?.transpose();
    }
    Some(chart)
}

/// Whether the centre is lowest within the `radius`, where no denominator may vanish.
fn cannot_dip(locals: impl Iterator<Item = Local>, radius: f64, cost: f64) -> bool {
    let (mut gradient, mut quadratic, mut rounding) = (Vector2::zeros(), Matrix2::zeros(), 0.0);
    for local in locals {
        let (own, turn) = (local.gradient(), local.turn.norm());
        let loss = (local.error.norm_squared() + 2.0 * own.norm() * radius) * turn * turn
            + 4.0 * own.norm() * local.growth().norm();
        gradient += own;
        rounding += local.rounding;
        quadratic += local.slope.tr_mul(&local.slope) / (1.0 + turn * radius).powi(2)
            - Matrix2::identity() * (loss / (1.0 - turn * radius).powi(2));
    }
    quadratic
        .cholesky()
        .is_some_and(|factors| factors.solve(&gradient).dot(&gradient) <= SAME_COST * cost + rounding)
}

/// The better of each view's least error on its own, and of the expansions above at the triangle's centre.
fn bounds(views: &[Matrix4x3<f64>], simplex: &Simplex<3>) -> Bounds {
    /// Past this relative change of its denominator, the expansion of a term is of no use.
    const WIDEST_TURN: f64 = 0.5;
    let split = |image: Vector4<f64>| (image.xy(), Vector2::new(image.z, image.w));
    let (mut apart, mut together, mut at_centre) = (0.0, Vector3::zeros(), 0.0);
    for view in views {
        let corners = corners(view, simplex);
        let centre = corners.iter().sum::<Vector4<f64>>() / 3.0;
        let least = least_squared_error(corners.map(split).map(|(r, d)| (r, d.norm())), &centre.xy());
        let inverse = 1.0 / split(centre).1.norm();
        let ((error, normal), moves) =
            (split(centre * inverse), corners.map(|at| split((at - centre) * inverse)));
        let cost = error.norm_squared();
        let turn = Vector3::from(moves.map(|(_, d)| d.norm_squared())).max().sqrt();
        (apart, at_centre) = (apart + least, at_centre + cost);
        together += if turn < WIDEST_TURN {
            let rises = Vector3::from(moves.map(|(r, d)| error.dot(&r) - cost * normal.dot(&d)));
            let loss = (cost * turn + 2.0 * rises.amax() * (2.0 + turn)) * turn / (1.0 - turn).powi(2);
            (rises * 2.0).add_scalar(cost - loss)
        } else {
            Vector3::repeat(least)
        };
    }
    Bounds::better_of(apart, together.into(), at_centre)
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::super::newton::descend;
    use super::super::term::fit;
    use super::*;

    fn random_terms(rng: &mut ChaCha8Rng) -> [Term; 3] {
        [0.1, 0.5, 1.0]
            .map(|length| Term::scaled(Matrix3::from_fn(|_, _| rng.random_range(-1.0..1.0)), length))
    }

    #[test]
    fn no_line_of_a_triangle_is_below_its_bound() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for size in [1.0, 0.1, 0.001].repeat(300) {
            let terms = random_terms(&mut rng);
            let mut draw = || Vector3::from_fn(|_, _| rng.random_range(-1.0f64..1.0));
            let middle = draw();
            let simplex = Simplex::from_columns(&[(); 3].map(|()| middle + draw() * size));
            let Bounds { lower, at_centre } = bounds(&terms.map(|term| term.forms()), &simplex);
            assert!(size > 0.001 || lower > 0.5 * at_centre, "the bound is too weak to be of use");
            for _ in 0..50 {
                let weights = draw().map(|weight| weight.powi(6));
                assert!(lower <= fit(&terms, &(simplex * weights)).cost * (1.0 + 1e-12));
            }
        }
    }

    #[test]
    fn only_the_lowest_of_several_minima_is_proved() {
        let (mut rng, mut refuted) = (ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..100 {
            let terms = random_terms(&mut rng);
            let minima =
                [(); 12].map(|()| descend(&terms, Vector3::from_fn(|_, _| rng.random_range(-1.0..1.0))));
            let least = minima.iter().map(|minimum| minimum.cost).fold(f64::MAX, f64::min);
            for minimum in minima.iter().filter(|minimum| minimum.cost > least * (1.0 + 1e-6)) {
                let Finding::Lower(line) = examine(&terms, &minimum.line) else { panic!("{minimum:?}") };
                assert!(fit(&terms, &line).cost < minimum.cost);
                refuted += 1;
            }
        }
        assert!(refuted > 100, "{refuted}");
    }
}
