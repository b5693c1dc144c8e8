//! What a run changed, measured for the summary and the report.

use std::collections::HashMap;

use planetri::model::colmap::Model;
use planetri::model::{Outcome, reprojection_errors};
use planetri::nalgebra::{Vector3, Vector4};

use crate::cli::figures::{and_more, median, short};
use crate::cli::table::Table;

/// The points of a model at one time.
pub struct Snapshot {
    positions: Vec<Vector3<f64>>,
    errors: Vec<Option<f64>>,
}

impl Snapshot {
    pub fn of(model: &Model) -> Self {
        let positions = model.points.iter().map(|point| point.position.into()).collect();
        Self { positions, errors: reprojection_errors(model) }
    }
}

/// One point that went onto a plane. Pairs are before and after.
pub struct Move {
    pub length: f64,
    /// The signed distance from the plane.
    pub offset: [f64; 2],
    /// The mean reprojection error; NaN where a camera could not see the point.
    pub error: [f64; 2],
}

pub struct Changes<'a> {
    pub model: &'a Model,
    pub outcome: &'a Outcome,
    /// The plane of each point.
    pub owners: Vec<Option<usize>>,
    /// The moves onto each plane.
    pub moves: Vec<Vec<Move>>,
}

impl<'a> Changes<'a> {
    pub fn new(model: &'a Model, outcome: &'a Outcome, before: Snapshot) -> Self {
        let listed =
            outcome.planes.iter().zip(0..).flat_map(|(plane, i)| plane.points.iter().map(move |&id| (id, i)));
        let listed: HashMap<u64, usize> = listed.collect();
        let owners: Vec<_> = model.points.iter().map(|point| listed.get(&point.id).copied()).collect();
        let mut moves: Vec<_> = outcome.planes.iter().map(|_| Vec::new()).collect();
        for (index, (point, owner)) in model.points.iter().zip(&owners).enumerate() {
            let Some(plane) = *owner else { continue };
            let (from, to) = (before.positions[index], Vector3::from(point.position));
            let equation = unit(&outcome.planes[plane].equation);
            moves[plane].push(Move {
                length: (to - from).norm(),
                offset: [from, to].map(|position| equation.dot(&position.push(1.0))),
                error: [before.errors[index].unwrap_or(f64::NAN), point.error],
            });
        }
        Self { model, outcome, owners, moves }
    }

    /// One quantity of every move, where it is finite.
    pub fn values(&self, quantity: impl Fn(&Move) -> f64) -> Vec<f64> {
        self.moves.iter().flatten().map(quantity).filter(|value| value.is_finite()).collect()
    }

    /// Headings with their values.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let (points, lengths) = (self.model.points.len(), self.values(|step| step.length));
        let share = 100.0 * lengths.len() as f64 / points.max(1) as f64;
        let mut facts = vec![("images", self.model.images.len().to_string()), ("points", points.to_string())];
        facts.extend(self.outcome.noise.map(|noise| ("image noise", format!("{} px", short(noise)))));
        facts.push(("planes", self.outcome.planes.len().to_string()));
        facts.push(("points moved", format!("{} ({share:.1}%)", lengths.len())));
        if let refused @ [first, ..] = &self.outcome.refused[..] {
            facts.push((
                "points refused",
                format!("{} do not fit their plane, such as {first}", refused.len()),
            ));
        }
        if !lengths.is_empty() {
            let longest = short(lengths.iter().copied().fold(0.0, f64::max));
            facts.push((
                "their move",
                format!("median {}, at most {longest} model units", short(median(&lengths))),
            ));
            let [before, after] = [0, 1].map(|time| short(median(&self.values(|step| step.error[time]))));
            facts.push(("their reprojection error", format!("median {before} px before, {after} px after")));
        }
        facts
    }

    /// What the residuals say about the cameras.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.outcome.lacks_robust_adjustment {
            warnings.push(
                "the residuals have outliers, and show no sign of a robust bundle adjustment; run one first, with \
                 COLMAP's Cauchy loss at about twice the image noise: it usually gains more than planes do"
                    .to_owned(),
            );
        }
        let poor = &self.outcome.poor_images;
        if let Some(first) = self.model.images.iter().find(|image| poor.first() == Some(&image.id)) {
            warnings.push(format!(
                "neighbouring keypoints share their errors in image {:?}{}, so the pose or lens is off and planes \
                 cannot be told from relief there; a robust bundle adjustment or a richer camera model may cure it",
                String::from_utf8_lossy(&first.name),
                and_more(poor.len() - 1)
            ));
        }
        warnings
    }

    pub const PLANE_COLUMNS: [&'static str; 5] = ["plane", "points", "normal", "offset", "median move"];

    pub fn plane_row(&self, plane: usize) -> [String; 5] {
        let equation = unit(&self.outcome.planes[plane].equation);
        let lengths: Vec<_> = self.moves[plane].iter().map(|step| step.length).collect();
        [
            plane.to_string(),
            lengths.len().to_string(),
            format!("{:+.3} {:+.3} {:+.3}", equation.x, equation.y, equation.z),
            short(equation.w),
            short(median(&lengths)),
        ]
    }

    pub fn summary(&self) -> String {
        const SHOWN: usize = 10;
        let mut text: String =
            self.facts().iter().map(|(name, value)| format!("{name}: {value}\n")).collect();
        let planes = self.moves.len();
        if planes > 0 {
            let mut table = Table::new(&Self::PLANE_COLUMNS);
            (0..planes.min(SHOWN)).for_each(|plane| table.push(self.plane_row(plane)));
            text += &format!("\n{}", table.markdown());
        }
        if planes > SHOWN {
            text += &format!("and {} more\n", planes - SHOWN);
        }
        text
    }
}

fn unit(equation: &Vector4<f64>) -> Vector4<f64> {
    let scaled = equation / equation.xyz().amax();
    scaled / scaled.xyz().norm()
}
