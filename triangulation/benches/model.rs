//! Time, memory and accuracy of `planetri model`, from files to files, at two sizes ten times apart.
//!
//! `cargo bench -p planetri --bench model [-- SCENE...]`. Fails if a million points take more than
//! 60 s or 2 GB.

#[path = "../tests/model/world.rs"]
mod world;

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use planetri::model::colmap::{Encoding, Model};
use planetri::nalgebra::Vector3;

use self::world::World;

const IMAGES_PER_BLOCK: usize = 10;
const POINTS_PER_BLOCK: usize = 10_000;

/// Adds the images and points of one block of a scene.
type Block = fn(&mut World, usize);

const SCENES: [(&str, Block); 4] = [
    // Many planes, and floors that are all one.
    ("rooms", |world, block| {
        let at = Vector3::new((block % 10) as f64 * 12.0, (block / 10) as f64 * 12.0, 0.0);
        world.add_room(at, 0.5 * (block as f64).sin(), IMAGES_PER_BLOCK, POINTS_PER_BLOCK);
    }),
    // Two planes as long as the scene.
    ("street", |world, block| {
        let (at, [x, y, z]) = (stop(world, block), [Vector3::x(), Vector3::y(), Vector3::z()]);
        world.add_plane(at - 2.0 * x, [4.0 * x, 2.6 * z], POINTS_PER_BLOCK * 6 / 10);
        world.add_plane(at - 2.0 * x, [4.0 * x, -1.5 * y], POINTS_PER_BLOCK * 3 / 10);
        world.add_ball(at + Vector3::new(0.0, -0.8, 0.6), 0.4, POINTS_PER_BLOCK / 10);
    }),
    // One wall whose relief equals the noise, so that no verdict is clear.
    ("stucco", |world, block| {
        let at = stop(world, block);
        world.add_free(POINTS_PER_BLOCK, |u| at + Vector3::new(4.0 * u.x - 2.0, 0.035 * u.y, 2.6 * u.z));
    }),
    // No plane, but much that nearly is one: the search never ends early.
    ("cliff", |world, block| {
        let at = stop(world, block);
        world.add_free(POINTS_PER_BLOCK, |u| {
            let (x, z) = (at.x + 4.0 * u.x - 2.0, 2.6 * u.z);
            Vector3::new(x, 0.3 * (2.0 * x).sin() * (3.0 * z).cos() + 0.05 * u.y, z)
        });
    }),
];

/// Adds the images of a block that stands in a row, and gives its place.
fn stop(world: &mut World, block: usize) -> Vector3<f64> {
    let at = Vector3::x() * 4.0 * block as f64;
    world.first_image = world.model.images.len();
    world.add_images(at + Vector3::z(), IMAGES_PER_BLOCK);
    at
}

fn main() -> Result<(), Box<dyn Error>> {
    let wanted: Vec<_> = env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    println!("| scene | points | images | seconds | peak MB | moved | mean error / unconstrained |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (name, add_block) in
        SCENES.into_iter().filter(|s| wanted.is_empty() || wanted.iter().any(|w| w == s.0))
    {
        for blocks in [10, 100] {
            let mut world = World::new(0);
            world.track_length = 4;
            (0..blocks).for_each(|block| add_block(&mut world, block));
            let (world, folder) = (world.finish(), tempfile::tempdir()?);
            let [input, output] = ["in", "out"].map(|name| folder.path().join(name));
            world.model.write(&input, Encoding::Text)?;

            let (seconds, peak) = run(&input, &output)?;
            let (before, after) = (&world.model, &Model::read(&output)?);
            let error = |model: &Model| -> f64 {
                let pairs = model.points.iter().zip(&world.truth);
                pairs.map(|(point, (truth, _))| (Vector3::from(point.position) - truth).norm()).sum()
            };
            let (points, images) = (before.points.len(), before.images.len());
            let moved = before.points.iter().zip(&after.points).filter(|(old, new)| old != new).count();
            println!(
                "| {name} | {points} | {images} | {seconds:.1} | {} | {:.1}% | {:.3} |",
                peak.map_or("unknown".into(), |peak| peak.to_string()),
                100.0 * moved as f64 / points as f64,
                error(after) / error(before),
            );
            if seconds > 60.0 || peak > Some(2000) {
                return Err("over the limit of 60 s and 2 GB".into());
            }
        }
    }
    Ok(())
}

/// The seconds that the command takes on two threads, and its peak memory in MB where Linux tells it.
fn run(input: &Path, output: &Path) -> Result<(f64, Option<u64>), Box<dyn Error>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_planetri"));
    command.arg("model").args([input, output]).env("RAYON_NUM_THREADS", "2");
    let start = Instant::now();
    let (mut child, mut peak) = (command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?, None);
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
        peak = peak.max(kibibytes.and_then(|text| text.parse::<u64>().ok()).map(|n| n * 1024 / 1_000_000));
        thread::sleep(Duration::from_millis(10));
    }
    if child.wait()?.success() {
        Ok((start.elapsed().as_secs_f64(), peak))
    } else {
        Err("the command failed".into())
    }
}
