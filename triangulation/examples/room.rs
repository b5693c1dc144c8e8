//! Writes the synthetic room that the repository bundles: `cargo run --example room -- examples/room`.

#[path = "../tests/model/world.rs"]
mod world;

use std::error::Error;
use std::io::Write;

use planetri::model::colmap::{Draft, Encoding};
use planetri::nalgebra::Vector3;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: room OUTPUT_DIR")?;
    let mut world = world::World::new(1);
    world.track_length = 4;
    world.add_room(Vector3::zeros(), 0.2, 6, 1000);
    let mut world = world.finish();
    // Digits far below the noise would only make the files larger.
    let round = |x: &mut f64, steps: f64| *x = (*x * steps).round() / steps;
    for keypoint in world.model.images.iter_mut().flat_map(|image| &mut image.keypoints) {
        keypoint.pixel.iter_mut().for_each(|x| round(x, 1e2));
    }
    let mut world = world.finish();
    for point in &mut world.model.points {
        point.position.iter_mut().chain([&mut point.error]).for_each(|x| round(x, 1e6));
    }

    let mut draft = Draft::new(folder)?;
    draft.add_model(&world.model, Encoding::Text)?;
    draft.add_file("truth.txt", |out| {
        writeln!(out, "# POINT3D_ID X Y Z, in metres")?;
        let mut rows = world.model.points.iter().zip(&world.truth);
        rows.try_for_each(|(point, (at, _))| {
            writeln!(out, "{} {:.6} {:.6} {:.6}", point.id, at.x, at.y, at.z)
        })
    })?;
    Ok(draft.commit()?)
}
