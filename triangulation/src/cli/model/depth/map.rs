//! A depth map, and its values at the keypoints.

use anyhow::{Result, ensure};
use planetri::model::colmap::{Camera, Image};

/// A depth map, row by row.
pub struct Map {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f32>,
}

impl Map {
    /// The nearest value to each keypoint: interpolation would invent depths at the edges of objects.
    /// The map covers the image of `camera`, or that of `undistorted` if there is one.
    pub fn sample(&self, image: &Image, camera: &Camera, undistorted: Option<&Camera>) -> Result<Vec<f32>> {
        let [width, height] = undistorted.unwrap_or(camera).size();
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
        let value = |pixel: [f64; 2]| {
            let [x, y] = match undistorted {
                Some(undistorted) => undistorted.project(&camera.ray(&pixel.into())?)?.into(),
                None => pixel,
            };
            Some(self.values[cell(y, height, self.height)? * self.width + cell(x, width, self.width)?])
        };
        Ok(image.keypoints.iter().map(|keypoint| value(keypoint.pixel).unwrap_or(f32::NAN)).collect())
    }
}
