//! `planes.json`, read and written.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use planetri::model::Plane;
use serde::Deserialize;
use serde_json::{Number, Value};

use crate::cli::files::read_text;

#[derive(Deserialize)]
#[serde(expecting = r#"{"planes": [...]}"#)]
struct File {
    planes: Option<Vec<Entry>>,
    #[serde(flatten)]
    unknown: BTreeMap<String, Value>,
}

#[derive(Deserialize)]
#[serde(expecting = r#"{"plane": [a, b, c, d], "points": [...]}"#)]
struct Entry {
    plane: Option<[f64; 4]>,
    points: Option<Vec<Id>>,
    #[serde(flatten)]
    unknown: BTreeMap<String, Value>,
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

/// Unknown keys give warnings, unless one seems meant for a key that is missing.
pub fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Vec<Plane>> {
    let file: File = serde_json::from_str(&read_text(path)?).with_context(|| {
        format!(r#"{} is not of the form {{"planes": [{{"plane": [a, b, c, d]}}]}}"#, path.display())
    })?;
    let name = path.display();
    let entries = required(file.planes, "planes", &file.unknown).with_context(|| name.to_string())?;
    warnings.extend(file.unknown.keys().map(|key| format!("{name}: the unknown key {key:?} is ignored")));
    let mut reported = BTreeSet::new();
    let mut planes = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        planes.push(entry.to_plane().with_context(|| format!("{name}: planes[{index}]"))?);
        for key in entry.unknown.keys().filter(|&key| reported.insert(key)) {
            warnings.push(format!("{name}: the unknown key {key:?}, first in planes[{index}], is ignored"));
        }
    }
    Ok(planes)
}

impl Entry {
    fn to_plane(&self) -> Result<Plane> {
        let equation = required(self.plane, "plane", &self.unknown)?;
        let points: Vec<_> = self.points.iter().flatten().map(|id| id.0).collect();
        if points.is_empty()
            && let Some((key, _)) = self.unknown.iter().find(|(key, value)| is_meant_for_points(key, value))
        {
            bail!(
                "unknown key {key:?}; did you mean \"points\"? Without that list, every point that fits \
                 the plane would move"
            );
        }
        Ok(Plane::new(equation.into(), points))
    }
}

fn required<T>(value: Option<T>, key: &str, unknown: &BTreeMap<String, Value>) -> Result<T> {
    value.with_context(|| match unknown.keys().find(|other| resembles(other, key)) {
        Some(other) => format!("unknown key {other:?}; did you mean {key:?}?"),
        None => format!("the key {key:?} is missing"),
    })
}

/// A count such as `"num_points": 12`, or coordinates, are notes and no list of ids.
fn is_meant_for_points(key: &str, value: &Value) -> bool {
    const SYNONYMS: [&str; 6] = ["ids", "pts", "indices", "indexes", "inliers", "members"];
    let is_id = |item: &Value| {
        Id::deserialize(item).is_ok() || item.as_str().is_some_and(|text| text.parse::<u64>().is_ok())
    };
    let lower = key.to_lowercase();
    let is_named_so =
        resembles(key, "points") || lower.split(['_', '-', ' ']).any(|word| SYNONYMS.contains(&word));
    is_named_so && value.as_array().is_some_and(|items| items.iter().all(is_id))
}

/// Whether `key` is `known` with a slip of typing, or with words around it.
fn resembles(key: &str, known: &str) -> bool {
    let key = key.to_lowercase();
    strsim::osa_distance(&key, known) <= 2 || key.contains(known.trim_end_matches('s'))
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
