//! Monocular depth at the keypoints of an image, and its scale.

use super::statistics::median;

/// What the values of a depth map mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepthKind {
    /// Depth along the camera's axis, in any unit.
    Depth,
    /// Inverse depth up to scale and shift, as Depth Anything V2 gives it.
    Inverse,
}

/// A depth map, read off at the keypoints of one image.
#[derive(Clone, Debug, PartialEq)]
pub struct Depths {
    pub(super) image: u32,
    pub(super) values: Vec<f32>,
    kind: Option<DepthKind>,
}

impl Depths {
    /// One value for each keypoint of the image with this id; zero or NaN where there is none. If
    /// `kind` is `None`, it is told from whether the values rise or fall with the model's depths.
    pub fn new(image: u32, values: Vec<f32>, kind: Option<DepthKind>) -> Self {
        Self { image, values, kind }
    }

    /// The map's depth in the model's units, for each keypoint given with its depth in the model.
    ///
    /// Only a scale and a shift of inverse depth are taken from the model. Those keep planes plane,
    /// so which points are coplanar is still the map's word.
    pub(super) fn aligned(&self, seen: &[(usize, f64)]) -> Vec<Option<f64>> {
        let value =
            |keypoint: usize| Some(f64::from(self.values[keypoint])).filter(|value| value.is_normal());
        let kind = self.kind.unwrap_or_else(|| {
            let pairs: Vec<_> = seen.iter().filter_map(|&(k, depth)| Some([value(k)?, depth])).collect();
            let [a, b] = [0, 1].map(|i| median(pairs.iter().map(|pair| pair[i])).unwrap_or(0.0));
            let agreement: i64 =
                pairs.iter().map(|pair| pair[0].total_cmp(&a) as i64 * pair[1].total_cmp(&b) as i64).sum();
            if agreement < 0 { DepthKind::Inverse } else { DepthKind::Depth }
        });
        let inverse = |keypoint: usize| match kind {
            DepthKind::Depth => value(keypoint).filter(|&depth| depth > 0.0).map(f64::recip),
            DepthKind::Inverse => value(keypoint),
        };
        let pairs: Vec<_> =
            seen.iter().filter_map(|&(k, depth)| Some([inverse(k)?, depth.recip()])).collect();
        let [(from, from_spread), (to, to_spread)] = [0, 1].map(|i| {
            let centre = median(pairs.iter().map(|pair| pair[i])).unwrap_or(0.0);
            (centre, pairs.iter().map(|pair| (pair[i] - centre).abs()).sum::<f64>())
        });
        let scale = if from_spread > 0.0 { to_spread / from_spread } else { 0.0 };
        let depth = |keypoint| Some((to + scale * (inverse(keypoint)? - from)).recip());
        seen.iter().map(|&(keypoint, _)| depth(keypoint).filter(|&z| z > 0.0 && z.is_finite())).collect()
    }
}
