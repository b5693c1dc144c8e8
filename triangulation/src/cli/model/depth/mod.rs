//! Finding each image's depth map, and reading it off at the keypoints.

mod map;
mod npy;
mod png;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use planetri::model::colmap::{Image, Model};
use planetri::model::{DepthKind, Depths};
use rayon::prelude::*;

use self::map::Map;

/// What may follow an image's name, best first. The second is Depth Anything V2's for metric depth.
const ENDINGS: [&str; 3] = [".npy", "_raw_depth_meter.npy", ".png"];

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// Follow the paper's procedure with these depth maps: IMAGE.npy or IMAGE.png, of any resolution
    #[arg(long, value_name = "DIR")]
    depth: Option<PathBuf>,
    /// What the depth maps hold [default: told from the model, for each map]
    #[arg(long, value_enum, value_name = "KIND", requires = "depth")]
    depth_kind: Option<Kind>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Depth, in any unit
    Depth,
    /// Relative inverse depth
    Inverse,
}

impl Arguments {
    /// The depths of the images that have a map, by image id; `None` without `--depth`.
    pub fn read(&self, model: &Model) -> Result<Option<BTreeMap<u32, Depths>>> {
        let Some(folder) = &self.depth else { return Ok(None) };
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
        let kind = self.depth_kind.map(|kind| match kind {
            Kind::Depth => DepthKind::Depth,
            Kind::Inverse => DepthKind::Inverse,
        });
        let sizes: HashMap<_, _> = model.cameras.iter().map(|camera| (camera.id(), camera.size())).collect();
        let read = |(image, path): (&Image, PathBuf)| {
            let values = read_map(&path).and_then(|map| map.sample(image, sizes[&image.camera]));
            Ok((image.id, Depths::new(image.id, values.with_context(|| path.display().to_string())?, kind)))
        };
        // Collected first, so that the error reported does not depend on which thread is faster.
        let maps: Vec<Result<_>> = find(folder, &model.images).into_par_iter().map(read).collect();
        ensure!(
            !maps.is_empty(),
            "{} holds no depth map for any image; that of a.jpg would be a.npy or a.png",
            folder.display()
        );
        maps.into_iter().collect::<Result<_>>().map(Some)
    }
}

/// The images that have a map, with its path. A name that could be two images' is neither's.
fn find<'a>(folder: &Path, images: &'a [Image]) -> Vec<(&'a Image, PathBuf)> {
    let names: Vec<_> = images.iter().map(|image| names(&image.name)).collect();
    let mut claims = HashMap::new();
    for name in names.iter().flatten() {
        *claims.entry(name).or_insert(0) += 1;
    }
    let path = |name: &PathBuf| {
        let with = |ending| PathBuf::from([folder.join(name).as_os_str(), ending].join("".as_ref()));
        ENDINGS.into_iter().map(|ending| with(ending.as_ref())).find(|path| path.is_file())
    };
    let first = |names: &Vec<PathBuf>| names.iter().filter(|name| claims[name] == 1).find_map(path);
    images.iter().zip(&names).filter_map(|(image, names)| Some((image, first(names)?))).collect()
}

/// An image's name with and without its extension and its folders. None leads out of the maps' folder.
fn names(name: &[u8]) -> Vec<PathBuf> {
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name);
    #[cfg(not(unix))]
    let name = &*String::from_utf8_lossy(name);
    let whole: PathBuf =
        Path::new(name).components().filter(|part| matches!(part, Component::Normal(_))).collect();
    let Some(bare) = whole.file_name().map(PathBuf::from) else { return Vec::new() };
    let mut names = Vec::new();
    for name in [whole.clone(), whole.with_extension(""), bare.clone(), bare.with_extension("")] {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn read_map(path: &Path) -> Result<Map> {
    let bytes = fs::read(path)?;
    if path.extension().is_some_and(|end| end == "png") { png::decode(&bytes) } else { npy::decode(&bytes) }
}
