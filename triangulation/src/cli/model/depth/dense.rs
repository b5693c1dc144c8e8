//! The depth maps of COLMAP's dense stereo, and the workspace that they lie in.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use planetri::model::colmap::{Camera, CameraModel, Encoding, Model};

use super::map::Map;

/// The text `WIDTH&HEIGHT&CHANNELS&`, then little-endian `f32` row by row.
pub fn decode(bytes: &[u8]) -> Result<Map> {
    let mut fields = bytes.splitn(4, |&byte| byte == b'&');
    let mut number = || str::from_utf8(fields.next()?).ok()?.parse::<usize>().ok();
    let ([Some(width), Some(height), Some(channels)], Some(data)) =
        ([(); 3].map(|()| number()), fields.next())
    else {
        bail!("not a COLMAP depth map, which starts with WIDTH&HEIGHT&1&");
    };
    ensure!(
        channels == 1,
        "the map has {channels} channels and a depth map has one; is it from normal_maps?"
    );
    ensure!(
        width.checked_mul(height).and_then(|count| count.checked_mul(4)) == Some(data.len()),
        "{width} x {height} values of 4 bytes do not match the {} bytes after the header",
        data.len()
    );
    Ok(Map { width, height, values: data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect() })
}

/// The folder of the maps, if `folder` is a dense workspace or its `stereo` folder.
pub fn maps_in(folder: &Path) -> Option<PathBuf> {
    ["stereo/depth_maps", "depth_maps"].map(|below| folder.join(below)).into_iter().find(|path| path.is_dir())
}

/// The workspace's own model, whose cameras are those of the undistorted images that the maps cover.
pub fn undistorted_model(maps: &Path) -> Result<Option<Model>> {
    let sparse = maps.join("../../sparse");
    let model = Encoding::of_folder(&sparse).is_ok().then(|| Model::read(&sparse)).transpose();
    model.context("cannot read the cameras of the dense workspace")
}

/// Whether undistortion would leave the camera's images as they are.
pub fn is_undistorted(camera: &Camera) -> bool {
    let mut named = camera.model().parameters().zip(camera.params());
    matches!(camera.model(), CameraModel::SimplePinhole | CameraModel::Pinhole)
        || camera.is_perspective() && named.all(|(name, &value)| name.starts_with(['f', 'c']) || value == 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_is_read_by_rows_and_a_damaged_one_is_refused() {
        // The first value's bytes are all ampersands.
        let values = [f32::from_le_bytes(*b"&&&&"), 2.0, 3.0, 4.0, 5.0, 6.0];
        let file = |header: &str| [header.as_bytes(), values.map(f32::to_le_bytes).as_flattened()].concat();
        let whole = file("3&2&1&");
        let map = decode(&whole).unwrap();
        assert_eq!((map.width, map.height, map.values), (3, 2, values.to_vec()));
        assert!((0..whole.len()).all(|length| decode(&whole[..length]).is_err()));
        assert!(decode(&file("2&1&3&")).err().unwrap().to_string().contains("normal_maps"));
        assert!(decode(&file("99999999999&99999999999&1&")).is_err());
    }
}
