//! `planetri::model` and its commands, on synthetic scenes whose truth is known.

#[cfg(feature = "cli")]
mod command;
mod detection;
mod known;
mod paper;
mod world;

use planetri::model::colmap::Model;
use planetri::model::{Outcome, Procedure, Settings, improve};
use planetri::nalgebra::Vector3;

use self::world::World;

fn room(seed: u64) -> World {
    furnish(World::new(seed))
}

fn furnish(mut world: World) -> World {
    world.add_room(Vector3::zeros(), 0.2, 6, 1500);
    world.finish()
}

impl World {
    fn improved(&self, procedure: Procedure) -> (Model, Outcome) {
        let mut model = self.model.clone();
        let outcome = improve(&mut model, &Settings::default().procedure(procedure)).unwrap();
        (model, outcome)
    }

    /// The mean 3D error of `model` as a multiple of the unconstrained one.
    fn error_ratio(&self, model: &Model) -> f64 {
        let error = |model: &Model| -> f64 {
            let pairs = model.points.iter().zip(&self.truth);
            pairs.map(|(point, (truth, _))| (Vector3::from(point.position) - truth).norm()).sum()
        };
        error(model) / error(&self.model)
    }

    /// The ids of the points that are truly on this plane, or on none.
    fn ids_on(&self, plane: Option<usize>) -> Vec<u64> {
        (1..).zip(&self.truth).filter(|(_, truth)| truth.1 == plane).map(|(id, _)| id).collect()
    }

    /// Asserts that each true plane has one in `outcome` with at least this share of its points.
    fn assert_planes_found(&self, outcome: &Outcome, least_share: f64) {
        for plane in 0..self.planes.len() {
            let ids = self.ids_on(Some(plane));
            let shared =
                outcome.planes.iter().map(|found| found.points.iter().filter(|id| ids.contains(id)).count());
            let shared = shared.max().unwrap_or(0);
            assert!(
                shared as f64 >= least_share * ids.len() as f64,
                "plane {plane}: {shared} of {}",
                ids.len()
            );
        }
    }
}

fn moved(outcome: &Outcome) -> usize {
    outcome.planes.iter().map(|plane| plane.points.len()).sum()
}
