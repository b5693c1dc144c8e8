//! Finding each image's depth map, and reading it off at the keypoints.

mod dense;
mod map;
mod npy;
mod png;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use planetri::model::colmap::{Camera, Image, Keypoint, Model};
use planetri::model::{DepthKind, Depths};
use rayon::prelude::*;

use self::map::Map;
use crate::cli::figures::and_more;

/// What may follow an image's name, best first. The second is Depth Anything V2's for metric depth, and
/// the last two are COLMAP's.
const ENDINGS: [&str; 5] = [".npy", "_raw_depth_meter.npy", ".png", ".geometric.bin", ".photometric.bin"];

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// Follow the paper's procedure with these depth maps: IMAGE.npy or IMAGE.png of any resolution, or COLMAP's dense workspace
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
    pub fn read(&self, model: &Model, warnings: &mut Vec<String>) -> Result<Option<BTreeMap<u32, Depths>>> {
        let Some(given) = &self.depth else { return Ok(None) };
        fs::read_dir(given).with_context(|| format!("cannot read {}", given.display()))?;
        let folders = [Some(given.clone()), dense::maps_in(given)].into_iter().flatten();
        let mut candidates = folders.map(|folder| (find(&folder, &model.images), folder));
        let (found, folder) = candidates.find(|(found, _)| !found.is_empty()).with_context(|| {
            let examples = "that of a.jpg would be a.npy, a.png or a.jpg.geometric.bin";
            format!("{} holds no depth map for any image; {examples}", given.display())
        })?;
        let workspace = if found.iter().any(|(_, path)| is_dense(path)) {
            dense::undistorted_model(&folder)?
        } else {
            None
        };
        let (cameras, undistorted) =
            (cameras_by_id(model), workspace.as_ref().map(cameras_by_name).unwrap_or_default());

        let read = |(image, path): &(&Image, PathBuf)| {
            let camera = cameras[&image.camera];
            let covered = undistorted.get(&image.name[..]).copied().filter(|_| is_dense(path));
            let values = read_map(path).and_then(|map| map.sample(image, camera, covered));
            let values = values.with_context(|| path.display().to_string())?;
            let kind = self.depth_kind.map(DepthKind::from).or(is_dense(path).then_some(DepthKind::Depth));
            let is_misaligned = is_dense(path) && covered.is_none() && !dense::is_undistorted(camera);
            let defect = defect(image, &values, kind).or(is_misaligned.then_some(MISALIGNED));
            Ok((Depths::new(image.id, values, kind), defect))
        };
        // Collected first, so that the error reported does not depend on which thread is faster.
        let maps: Vec<Result<_>> = found.par_iter().map(read).collect();
        let (mut depths, mut defects) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for ((image, path), map) in found.iter().zip(maps) {
            let (map, defect) = map?;
            depths.insert(image.id, map);
            if let Some(defect) = defect {
                defects.entry(defect).or_default().push(path);
            }
        }
        for (defect, paths) in defects {
            warnings.push(format!(
                "the depth map {}{} {defect}",
                paths[0].display(),
                and_more(paths.len() - 1)
            ));
        }
        Ok(Some(depths))
    }
}

impl From<Kind> for DepthKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Depth => Self::Depth,
            Kind::Inverse => Self::Inverse,
        }
    }
}

const MISALIGNED: &str = "covers an undistorted image, but the camera has distortion and the workspace's sparse \
                          folder does not give the undistorted one; its depths are read at the wrong pixels";

/// Why these values at the image's keypoints cannot show its planes.
fn defect(image: &Image, values: &[f32], kind: Option<DepthKind>) -> Option<&'static str> {
    /// A plane needs as many.
    const LEAST_VALUES: usize = 10;
    let at_points =
        || image.keypoints.iter().zip(values).filter(|(keypoint, _)| keypoint.point != Keypoint::NO_POINT);
    let valid: Vec<f32> = at_points().map(|(_, &value)| value).filter(|value| value.is_normal()).collect();
    if valid.len() < LEAST_VALUES.min(at_points().count()) {
        Some("is zero, NaN or infinite at all or nearly all of its image's points, and gives no planes")
    } else if valid.len() < LEAST_VALUES {
        None
    } else if valid.iter().all(|&value| value == valid[0]) {
        Some("has one value at all of its image's points, and cannot tell planes apart")
    } else if kind != Some(DepthKind::Inverse) && valid.iter().all(|&value| value < 0.0) {
        Some("is negative at all of its image's points, and so holds no depths")
    } else {
        None
    }
}

fn cameras_by_id(model: &Model) -> HashMap<u32, &Camera> {
    model.cameras.iter().map(|camera| (camera.id(), camera)).collect()
}

fn cameras_by_name(model: &Model) -> HashMap<&[u8], &Camera> {
    let cameras = cameras_by_id(model);
    model.images.iter().map(|image| (&image.name[..], cameras[&image.camera])).collect()
}

fn is_dense(path: &Path) -> bool {
    path.extension().is_some_and(|end| end == "bin")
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
    match path.extension().and_then(|end| end.to_str()) {
        Some("png") => png::decode(&bytes),
        Some("bin") => dense::decode(&bytes),
        _ => npy::decode(&bytes),
    }
}
