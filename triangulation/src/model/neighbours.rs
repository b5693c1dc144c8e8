//! Predicting a value from those of the nearest other points.

use nalgebra::Vector2;

/// Enough to average the noise down to a third, and few enough to be near.
const NEIGHBOURS: usize = 8;

/// The indices of the places nearest to `place`, leaving out any at the place itself: a detector reports
/// a feature once for each of its orientations, and such twins share their errors.
pub fn nearest(place: &Vector2<f64>, places: impl Iterator<Item = Vector2<f64>>) -> Vec<usize> {
    let mut others: Vec<_> = places
        .map(|other| (other - place).norm_squared())
        .zip(0..)
        .filter(|&(distance, _)| distance > 0.0)
        .collect();
    if others.len() > NEIGHBOURS {
        others.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        others.truncate(NEIGHBOURS);
    }
    others.into_iter().map(|(_, index)| index).collect()
}

/// The regression of values on what their neighbours predict for them.
#[derive(Default)]
pub struct Regression {
    products: f64,
    squares: f64,
}

impl Regression {
    /// Adds `value · prediction` and `prediction²`, both over the variance of the value's noise.
    pub fn add(&mut self, product: f64, square: f64) {
        self.products += product;
        self.squares += square;
    }

    /// The share of a prediction that comes true, less one standard error. It is zero for
    /// independent noise, and nears one where neighbours share their errors.
    pub fn slope(&self) -> f64 {
        // Two neighbours predict each other, so each product occurs twice.
        let slope = (self.products - (2.0 * self.squares).sqrt()) / self.squares;
        if slope > 0.0 { slope.min(1.0) } else { 0.0 }
    }
}
