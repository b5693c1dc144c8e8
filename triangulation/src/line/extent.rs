//! The part of a line that its segments show.

use nalgebra::{Vector3, Vector4};

use crate::camera::{Camera, ROUNDING};
use crate::{Error, Segment};

/// The outermost of the line's points whose images are nearest to the segments' ends, and whether all of those
/// are in front of their cameras. The line is given by two homogeneous points.
pub fn extent(
    cameras: &[Camera],
    segments: &[Segment],
    [a, b]: &[Vector4<f64>; 2],
) -> Result<([Vector3<f64>; 2], bool), Error> {
    let direction = (a.xyz() * b.w - b.xyz() * a.w).normalize();
    let (mut outermost, mut first_run, mut in_front) = (None::<[Vector3<f64>; 2]>, 0.0, true);
    for seen in segments {
        let camera = &cameras[seen.view];
        let (image_a, image_b) = (camera.matrix * a, camera.matrix * b);
        let normal = image_a.cross(&image_b).xy();
        let points = seen.ends.map(|end| {
            let across = Vector3::new(-normal.y, normal.x, normal.y * end.x - normal.x * end.y);
            let point = a * across.dot(&image_b) - b * across.dot(&image_a);
            // An end at the line's vanishing point bounds nothing.
            let size =
                a.w.abs() * across.abs().dot(&image_b.abs()) + b.w.abs() * across.abs().dot(&image_a.abs());
            (point.w.abs() > ROUNDING * size).then(|| point.xyz() / point.w)
        });
        if first_run == 0.0
            && let [Some(from), Some(to)] = points
        {
            first_run = direction.dot(&(to - from));
        }
        for point in points.into_iter().flatten() {
            in_front &= camera.has_in_front(&point);
            let [low, high] = outermost.get_or_insert([point; 2]);
            if direction.dot(&(point - *low)) < 0.0 {
                *low = point;
            } else if direction.dot(&(point - *high)) > 0.0 {
                *high = point;
            }
        }
    }
    let [low, high] = outermost.filter(|[low, high]| low != high).ok_or(Error::LineAtInfinity)?;
    Ok((if first_run < 0.0 { [high, low] } else { [low, high] }, in_front))
}
