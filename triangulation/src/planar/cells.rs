//! Where a point of low cost can be.
//!
//! The poles cut the plane into cells. Within one cell, the points whose errors are all at most `ρ` form
//! a convex set, which a polygon bounds. Most cells have none.

use nalgebra::{Vector2, Vector3};

use super::chart::{Term, affine};

/// A convex polygon inside one cell.
pub struct Region {
    pub corners: Vec<Vector2<f64>>,
}

impl Region {
    pub fn middle(&self) -> Vector2<f64> {
        self.corners.iter().sum::<Vector2<f64>>() / self.corners.len() as f64
    }

    /// The part on one side of the pole where both coordinates of the error are at most `radius`.
    fn within(&self, term: &Term, signed_radius: f64) -> Option<Self> {
        let ([a, b], bound) = (term.numerators, term.denominator * signed_radius);
        let mut corners = clip(&self.corners, &(bound - a))?;
        for side in [bound + a, bound - b, bound + b] {
            corners = clip(&corners, &side)?;
        }
        Some(Self { corners })
    }
}

/// Polygons that hold every point of at most `cost`, or `None` if that takes more than `limit`.
pub fn regions(terms: &[Term], cost: f64, limit: usize) -> Option<Vec<Region>> {
    // The slack keeps rounding from clipping away a point on the boundary.
    let radius = 1.001 * cost.sqrt();
    let square = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    let mut regions = vec![Region { corners: square.map(|(x, y)| Vector2::new(x, y) * radius).into() }];
    for term in terms {
        let sides = |region: &Region| [radius, -radius].map(|radius| region.within(term, radius));
        regions = regions.iter().flat_map(sides).flatten().collect();
        if regions.len() > limit {
            return None;
        }
    }
    Some(regions)
}

/// Whether no pole separates two points.
pub fn same_cell(terms: &[Term], a: &Vector2<f64>, b: &Vector2<f64>) -> bool {
    terms.iter().all(|term| (affine(&term.denominator, a) > 0.0) == (affine(&term.denominator, b) > 0.0))
}

/// The part of a convex polygon where an affine function is not negative, if there is one.
fn clip(corners: &[Vector2<f64>], side: &Vector3<f64>) -> Option<Vec<Vector2<f64>>> {
    let mut kept = Vec::new();
    let mut from = corners.last()?;
    for to in corners {
        let (before, after) = (affine(side, from), affine(side, to));
        if (before < 0.0) != (after < 0.0) {
            kept.push(from + (to - from) * (before / (before - after)));
        }
        if after >= 0.0 {
            kept.push(*to);
        }
        from = to;
    }
    (!kept.is_empty()).then_some(kept)
}
