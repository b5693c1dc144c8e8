//! Finds the poses of a COLMAP model's images again, with our minimal solvers inside the `arrsac` crate's RANSAC.
//!
//! ```sh
//! cargo run --release --example ransac -- examples/room
//! ```

mod estimators;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use arrsac::Arrsac;
use nalgebra::{Isometry3, Point3, Vector2, Vector3};
use planetri_colmap::{Image, Keypoint, Model};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use sample_consensus::{Consensus, Estimator};

use estimators::{FivePoint, P3p, Pose};

/// The largest error of an inlier, in pixels.
const THRESHOLD: f64 = 2.0;
/// A model keeps only good matches, so this share of them is made wrong.
const OUTLIERS: f64 = 0.4;
/// With fewer matches than this, a consensus means nothing.
const FEWEST_MATCHES: usize = 30;

/// Of a pose against the model's, in degrees.
struct Errors {
    rotation: f64,
    /// For an image: how far its centre is off, over the mean distance of its points. For a pair: the baseline's angle.
    position: f64,
}

/// The pose that most matches agree with to within the `angle`, after some are given the wrong partner.
fn consensus<E, A: Copy, B: Copy>(
    estimator: &E,
    angle: f64,
    mut matches: Vec<(A, B)>,
) -> Option<Isometry3<f64>>
where
    E: Estimator<(A, B), Model = Pose>,
{
    if matches.len() < FEWEST_MATCHES {
        return None;
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    matches.sort_by_cached_key(|_| random.next_u64());
    for index in 0..(OUTLIERS * matches.len() as f64) as usize {
        matches[index].1 = matches[index + 1].1;
    }
    // ARRSAC takes the matches block by block, so the wrong ones must not come first.
    matches.sort_by_cached_key(|_| random.next_u64());
    Arrsac::new(angle, random).model(estimator, matches.iter().copied()).map(|pose| pose.isometry())
}

struct View {
    /// The unit ray of each keypoint that shows a point, by that point's id.
    rays: BTreeMap<u64, Vector3<f64>>,
    /// The threshold at the middle of the image, in radians.
    angle: f64,
    truth: Isometry3<f64>,
}

impl View {
    fn new(model: &Model, image: &Image, truth: Isometry3<f64>) -> Option<Self> {
        let camera = model.cameras.iter().find(|camera| camera.id() == image.camera)?;
        let middle = Vector2::from(camera.size().map(|pixels| pixels as f64 / 2.0));
        let angle = camera.ray(&middle)?.angle(&camera.ray(&(middle + THRESHOLD * Vector2::x()))?);
        let rays = (image.keypoints.iter().filter(|keypoint| keypoint.point != Keypoint::NO_POINT))
            .filter_map(|keypoint| Some((keypoint.point, camera.ray(&keypoint.pixel.into())?)));
        Some(Self { rays: rays.collect(), angle, truth })
    }

    /// Locates the image from its 3D points.
    fn absolute(&self, points: &BTreeMap<u64, Point3<f64>>) -> Option<Errors> {
        let matches: Vec<_> =
            self.rays.iter().filter_map(|(id, &ray)| Some((ray, *points.get(id)?))).collect();
        let distances = matches.iter().map(|(_, point)| (self.truth * point).coords.norm());
        let distance = distances.sum::<f64>() / matches.len() as f64;
        let error = consensus(&P3p, self.angle, matches)? * self.truth.inverse();
        let position = (error.translation.vector.norm() / distance).to_degrees();
        Some(Errors { rotation: error.rotation.angle().to_degrees(), position })
    }

    /// Locates the `next` image relative to this one, from their keypoints alone.
    fn relative(&self, next: &Self) -> Option<Errors> {
        let matches = self.rays.iter().filter_map(|(id, &ray)| Some((ray, *next.rays.get(id)?))).collect();
        let found = consensus(&FivePoint, self.angle.max(next.angle), matches)?;
        let truth = next.truth * self.truth.inverse();
        let position = found.translation.vector.angle(&truth.translation.vector).to_degrees();
        Some(Errors { rotation: found.rotation.angle_to(&truth.rotation).to_degrees(), position })
    }
}

/// The errors of each image's absolute pose, and of each one's pose relative to the one before.
fn measure(model: &Model) -> [Vec<Option<Errors>>; 2] {
    let points = model.points.iter().map(|point| (point.id, point.position.into())).collect();
    let views: Vec<Option<View>> =
        model.images.iter().zip(model.poses()).map(|(image, truth)| View::new(model, image, truth)).collect();
    [
        views.iter().map(|view| view.as_ref()?.absolute(&points)).collect(),
        views.windows(2).map(|pair| pair[0].as_ref()?.relative(pair[1].as_ref()?)).collect(),
    ]
}

/// The median and the largest.
fn spread(errors: &[Option<Errors>], of: fn(&Errors) -> f64) -> [f64; 2] {
    let mut values: Vec<f64> = errors.iter().flatten().map(of).collect();
    values.sort_by(f64::total_cmp);
    [values.get(values.len() / 2), values.last()].map(|value| value.copied().unwrap_or(f64::NAN))
}

fn run() -> Result<(), Box<dyn Error>> {
    let folder =
        std::env::args_os().nth(1).ok_or("give the folder of a COLMAP model, such as examples/room")?;
    let model = Model::read(Path::new(&folder))?;
    println!(
        "Errors in degrees against the model, as median / largest, with {}% wrong matches",
        100.0 * OUTLIERS
    );
    for (name, errors) in ["P3P", "five-point"].iter().zip(measure(&model)) {
        let ([turn, most_turn], [shift, most_shift]) =
            (spread(&errors, |errors| errors.rotation), spread(&errors, |errors| errors.position));
        let (found, all) = (errors.iter().flatten().count(), errors.len());
        println!(
            "{name}: {found} of {all} poses, rotation {turn:.3} / {most_turn:.3}, position {shift:.3} / {most_shift:.3}"
        );
    }
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn the_poses_of_the_room_come_back() {
    let model = Model::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/room")).unwrap();
    // Five noisy points fix the direction of a short baseline far less well than a rotation.
    for (errors, [turn, shift]) in measure(&model).iter().zip([[0.5, 0.5], [1.5, 6.0]]) {
        assert!(!errors.is_empty());
        for errors in errors {
            let Errors { rotation, position } = errors.as_ref().unwrap();
            assert!(*rotation < turn && *position < shift, "{rotation}, {position}");
        }
    }
}
