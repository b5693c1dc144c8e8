//! Finding each image's depth map, and reading it off at the keypoints.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::io::Cursor;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use planetri::model::colmap::{Image, Model};
use planetri::model::{DepthKind, Depths};
use rayon::prelude::*;

use super::npy;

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

/// A depth map, row by row.
pub struct Map {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f32>,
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
            let values = Map::read(&path).and_then(|map| map.sample(image, sizes[&image.camera]));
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

impl Map {
    fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path)?;
        if path.extension().is_some_and(|end| end == "png") {
            Self::from_png(&bytes)
        } else {
            npy::decode(&bytes)
        }
    }

    fn from_png(bytes: &[u8]) -> Result<Self> {
        const MOST_BYTES: usize = 1 << 29;
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().context("not a valid PNG file")?;
        let size = reader.output_buffer_size().filter(|&size| size <= MOST_BYTES);
        let mut buffer = vec![0; size.context("the image is too large for a depth map")?];
        let frame = reader.next_frame(&mut buffer).context("the PNG file is damaged or cut short")?;
        let (sample, channels) = (frame.bit_depth as usize / 8, frame.color_type.samples());
        let pixels = || buffer[..frame.buffer_size()].chunks_exact(sample * channels);
        ensure!(
            channels < 3 || pixels().all(|pixel| pixel[..2 * sample] == pixel[sample..3 * sample]),
            "the image is in colour; Depth Anything V2 writes a depth map with --pred-only --grayscale"
        );
        let grey =
            |pixel: &[u8]| pixel[..sample].iter().fold(0.0, |sum, &byte| 256.0 * sum + f32::from(byte));
        Ok(Self {
            width: frame.width as usize,
            height: frame.height as usize,
            values: pixels().map(grey).collect(),
        })
    }

    /// The nearest value to each keypoint: interpolation would invent depths at the edges of objects.
    fn sample(&self, image: &Image, [width, height]: [u64; 2]) -> Result<Vec<f32>> {
        let (own, wanted) = (self.width as f64 / self.height as f64, width as f64 / height as f64);
        let is_turned = own.max(wanted) > 1.1 && own.min(wanted) < 0.9;
        ensure!(
            !is_turned && (0.51..1.95).contains(&(own / wanted)),
            "a map of {} x {} pixels does not have the shape of image {}, which is {width} x {height}",
            self.width,
            self.height,
            image.id
        );
        let cell = |at: f64, size: u64, cells: usize| {
            (0.0..=size as f64)
                .contains(&at)
                .then(|| ((at / size as f64 * cells as f64) as usize).min(cells - 1))
        };
        let value = |[x, y]: [f64; 2]| {
            Some(self.values[cell(y, height, self.height)? * self.width + cell(x, width, self.width)?])
        };
        Ok(image.keypoints.iter().map(|keypoint| value(keypoint.pixel).unwrap_or(f32::NAN)).collect())
    }
}
