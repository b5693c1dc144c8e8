//! `planes.json`, read and written.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use planetri::model::Plane;
use serde::Deserialize;
use serde_json::Number;

use crate::cli::files::read_text;

#[derive(Deserialize)]
#[serde(expecting = r#"{"planes": [...]}"#)]
struct File {
    planes: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(expecting = r#"{"plane": [a, b, c, d], "points": [...]}"#)]
struct Entry {
    plane: [f64; 4],
    points: Option<Vec<Id>>,
}

/// A point id. One that has been through an array of floats may be written `17.0`.
#[derive(Deserialize)]
#[serde(try_from = "Number")]
struct Id(u64);

impl TryFrom<Number> for Id {
    type Error = String;

    fn try_from(number: Number) -> Result<Self, String> {
        let is_exact = |real: &f64| real.fract() == 0.0 && (0.0..2f64.powi(53)).contains(real);
        let id = number.as_u64().or_else(|| number.as_f64().filter(is_exact).map(|real| real as u64));
        id.map(Self).ok_or_else(|| format!("{number} is not a point id"))
    }
}

pub fn read(path: &Path) -> Result<Vec<Plane>> {
    let file: File = serde_json::from_str(&read_text(path)?).with_context(|| {
        format!(r#"{} is not of the form {{"planes": [{{"plane": [a, b, c, d]}}]}}"#, path.display())
    })?;
    let plane =
        |entry: Entry| Plane::new(entry.plane.into(), entry.points.iter().flatten().map(|id| id.0).collect());
    Ok(file.planes.into_iter().map(plane).collect())
}

/// One plane to a line.
pub fn write(planes: &[Plane], out: &mut impl Write) -> io::Result<()> {
    write!(out, r#"{{"planes": ["#)?;
    for (index, plane) in planes.iter().enumerate() {
        let equation = serde_json::to_string(plane.equation.as_slice())?;
        let points = serde_json::to_string(&plane.points)?;
        let comma = if index == 0 { "" } else { "," };
        write!(out, "{comma}\n  {{\"plane\": {equation}, \"points\": {points}}}")?;
    }
    writeln!(out, "\n]}}")
}
