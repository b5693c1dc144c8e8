//! `planetri experiment stability`: how far from zero the gradient is at each solution returned.

use anyhow::Result;
use clap::Args;
use planetri::nalgebra::{Matrix3, Point2, Vector2, Vector4};
use planetri::{Method, Rig};
use rayon::prelude::*;
use solvers_gen::{planar_2v, planar_3v};

use super::random::Random;
use super::{Common, logarithms};
use crate::cli::figures::median;
use crate::cli::plot::{Panel, Series};
use crate::cli::progress;
use crate::cli::table::Table;

#[derive(Args)]
pub struct Arguments {
    /// Random problems for each number of views
    #[arg(long, default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    trials: u32,
    #[command(flatten)]
    common: Common,
}

/// The real critical points of a problem, in the first image.
type Solve = fn(&Problem) -> Vec<Vector2<f64>>;

const SOLVERS: [(&str, Solve); 2] = [("GB", Problem::by_template), ("HC", Problem::by_continuation)];

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut table =
        Table::new(&["solver", "solutions", "median error", "above 1e-6", "above 1", "optimum missed"]);
    let mut panels = Vec::new();
    for views in [2, 3] {
        let bar = progress::bar(format!("{views} views"), arguments.trials as usize);
        let trial =
            |index| Problem::new(views, &mut Random::new(arguments.common.seed, views, index)).trial();
        let trials: Vec<_> =
            (0..arguments.trials).into_par_iter().map(trial).inspect(|_| bar.inc(1)).collect();
        let mut series = Vec::new();
        for (index, (name, _)) in SOLVERS.into_iter().enumerate() {
            let errors: Vec<_> = trials.iter().flat_map(|trial| &trial[index].errors).copied().collect();
            let percent = |count: usize, total: usize| format!("{:.3}%", 100.0 * count as f64 / total as f64);
            let above = |limit| percent(errors.iter().filter(|&&error| error > limit).count(), errors.len());
            table.push([
                format!("{views}v {name}"),
                errors.len().to_string(),
                format!("{:.1e}", median(&errors)),
                above(1e-6),
                above(1.0),
                percent(trials.iter().filter(|trial| trial[index].missed_optimum).count(), trials.len()),
            ]);
            series.push(Series::histogram(name, &logarithms(&errors), -18.0..2.0, 40));
        }
        panels.push(Panel {
            title: format!("{views} views"),
            x_label: "log10 of the derivative error".into(),
            y_label: "% of solutions".into(),
            series,
        });
    }
    arguments.common.publish("stability", &table, &panels)
}

/// What one solver made of one problem.
struct Outcome {
    errors: Vec<f64>,
    /// Whether another solver found a point of lower cost.
    missed_optimum: bool,
}

/// For each view, the homography from the first image and the observation.
struct Problem {
    views: Vec<(Matrix3<f64>, Vector2<f64>)>,
}

impl Problem {
    fn new(views: usize, random: &mut Random) -> Self {
        let view =
            |index| (if index == 0 { Matrix3::identity() } else { random.gaussian() }, random.gaussian());
        Self { views: (0..views).map(view).collect() }
    }

    fn trial(&self) -> [Outcome; SOLVERS.len()] {
        let solutions = SOLVERS.map(|(_, solve)| solve(self));
        let lowest =
            |points: &[Vector2<f64>]| points.iter().map(|x| self.at(x).0).fold(f64::INFINITY, f64::min);
        let optimum = lowest(&solutions.concat());
        solutions.map(|points| Outcome {
            errors: points.iter().map(|x| self.at(x).1.amax()).collect(),
            missed_optimum: points.is_empty() || lowest(&points) > optimum * (1.0 + 1e-5),
        })
    }

    /// The cost and its gradient, from their definitions and with none of the solvers' code.
    fn at(&self, x: &Vector2<f64>) -> (f64, Vector2<f64>) {
        self.views.iter().fold((0.0, Vector2::zeros()), |(cost, gradient), (homography, observed)| {
            let image = homography * x.push(1.0);
            let seen = image.xy() / image.z;
            let jacobian =
                (homography.fixed_view::<2, 2>(0, 0) - seen * homography.fixed_view::<1, 2>(2, 0)) / image.z;
            let error = seen - observed;
            (cost + error.norm_squared(), gradient + 2.0 * jacobian.tr_mul(&error))
        })
    }

    /// The generated solvers as they are, with none of the library's conditioning or checks.
    fn by_template(&self) -> Vec<Vector2<f64>> {
        let rows = |view: usize| self.views[view].0.transpose().into();
        let seen = |view: usize| self.views[view].1.into();
        let (u1, u2) = (seen(0), seen(1));
        if self.views.len() == 2 {
            let params = planar_2v::Params { H: rows(1), u1, u2 };
            planar_2v::solve(&params).iter().map(|solution| solution.x.into()).collect()
        } else {
            let params = planar_3v::Params { H2: rows(1), H3: rows(2), u1, u2, u3: seen(2) };
            planar_3v::solve(&params).iter().map(|solution| solution.x.into()).collect()
        }
    }

    /// On the plane `Z = 0`, a camera is a homography with any third column put in.
    fn by_continuation(&self) -> Vec<Vector2<f64>> {
        let cameras: Vec<_> =
            self.views.iter().map(|(homography, _)| homography.insert_column(2, 0.0)).collect();
        let pixels: Vec<_> = self.views.iter().map(|&(_, observed)| Point2::from(observed)).collect();
        let points = Rig::new(&cameras, Vector4::z())
            .and_then(|rig| rig.critical_points(&rig.cameras().full_track(&pixels)?, Method::Hc));
        points.iter().flatten().map(|critical| critical.triangulation.point.coords.xy()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_matches_differences_of_the_cost() {
        let problem = Problem::new(3, &mut Random::new(1, 3, 0));
        let x = Vector2::new(0.3, -0.2);
        let slope =
            |step: Vector2<f64>| (problem.at(&(x + step * 1e-6)).0 - problem.at(&(x - step * 1e-6)).0) / 2e-6;
        let differences = Vector2::new(slope(Vector2::x()), slope(Vector2::y()));
        assert!((problem.at(&x).1 - differences).norm() < 1e-6 * differences.norm());
    }
}
