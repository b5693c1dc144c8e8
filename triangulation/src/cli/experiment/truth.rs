//! The true positions that `experiment real` measures against.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use planetri::model::colmap::Model;
use planetri::nalgebra::Vector3;

use crate::cli::files::read_text;

/// Positions by point id.
pub type Truth = HashMap<u64, Vector3<f64>>;

/// Reads lines of `POINT3D_ID X Y Z`.
pub fn read(path: &Path) -> Result<Truth> {
    let mut truth = Truth::new();
    for (line, number) in read_text(path)?.lines().zip(1..) {
        let data = line.split('#').next().unwrap_or_default();
        add(&mut truth, data).with_context(|| format!("{}, line {number}", path.display()))?;
    }
    Ok(truth)
}

fn add(truth: &mut Truth, line: &str) -> Result<()> {
    let (id, coordinates) = match line.split_whitespace().collect::<Vec<_>>()[..] {
        [] => return Ok(()),
        [id, x, y, z] => (id, [x, y, z]),
        ref fields => bail!("expected POINT3D_ID X Y Z parted by spaces, found {} fields", fields.len()),
    };
    let id = id.parse().ok().with_context(|| format!("POINT3D_ID must be a whole number, not {id:?}"))?;
    let [x, y, z] = coordinates.map(|text| {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.with_context(|| format!("a coordinate must be a number such as 1.5, not {text:?}"))
    });
    ensure!(truth.insert(id, Vector3::new(x?, y?, z?)).is_none(), "point {id} is given twice");
    Ok(())
}

/// The model's own points that have at least this many observations.
pub fn from_long_tracks(model: &Model, least: usize) -> Truth {
    let long = model.points.iter().filter(|point| point.track.len() >= least);
    long.map(|point| (point.id, point.position.into())).collect()
}
