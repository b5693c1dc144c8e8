//! One line of input to `planetri points` or `planetri lines`.

use anyhow::{Context, Result, anyhow, bail};
use planetri::Segment;
use planetri::nalgebra::{Matrix3x4, Point2, Vector4};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

pub struct Instance<S> {
    cameras: Vec<[[f64; 4]; 3]>,
    plane: Option<[f64; 4]>,
    pub seen: S,
}

/// What the cameras saw: one of the keys of an instance. The other is ignored like any unknown key.
pub trait Seen: DeserializeOwned {
    const KEY: &str;

    fn parse_quickly(line: &str) -> Option<Instance<Self>>;

    fn from_value(value: &Value) -> Result<Self>;
}

#[derive(Deserialize)]
struct Keys<O, S> {
    cameras: Vec<[[f64; 4]; 3]>,
    plane: Option<[f64; 4]>,
    observations: Option<O>,
    segments: Option<S>,
}

#[derive(Deserialize)]
pub struct Pixels(Vec<[f64; 2]>);

#[derive(Deserialize)]
pub struct Segments(Vec<[[f64; 2]; 2]>);

impl Seen for Pixels {
    const KEY: &str = "observations";

    fn parse_quickly(line: &str) -> Option<Instance<Self>> {
        let keys: Keys<Self, IgnoredAny> = serde_json::from_str(line).ok()?;
        Some(Instance { cameras: keys.cameras, plane: keys.plane, seen: keys.observations? })
    }

    fn from_value(value: &Value) -> Result<Self> {
        list(value, Self::KEY, numbers).map(Self)
    }
}

impl Seen for Segments {
    const KEY: &str = "segments";

    fn parse_quickly(line: &str) -> Option<Instance<Self>> {
        let keys: Keys<IgnoredAny, Self> = serde_json::from_str(line).ok()?;
        Some(Instance { cameras: keys.cameras, plane: keys.plane, seen: keys.segments? })
    }

    fn from_value(value: &Value) -> Result<Self> {
        list(value, Self::KEY, |value, place| array(value, place, "points", numbers)).map(Self)
    }
}

impl Pixels {
    pub fn points(&self) -> Vec<Point2<f64>> {
        self.0.iter().copied().map(Point2::from).collect()
    }
}

impl Segments {
    pub fn one_per_view(&self) -> Vec<Segment> {
        self.0.iter().enumerate().map(|(view, ends)| Segment::new(view, ends.map(Point2::from))).collect()
    }
}

impl<S: Seen> Instance<S> {
    pub fn parse(line: &str) -> Result<Self> {
        if !line.starts_with('{') || line == "{" {
            bail!("expected one whole JSON object on the line (`jq -c` rewrites other layouts)");
        }
        // The typed reader is fast, and the second one says what is wrong.
        S::parse_quickly(line).map_or_else(|| Self::from_value(&lenient_json(line)?), Ok)
    }

    pub fn cameras(&self) -> Vec<Matrix3x4<f64>> {
        self.cameras.iter().map(|rows| Matrix3x4::from_row_slice(rows.as_flattened())).collect()
    }

    pub fn plane(&self) -> Result<Vector4<f64>> {
        self.plane.map(Vector4::from).context("the key \"plane\" is missing")
    }

    fn from_value(object: &Value) -> Result<Self> {
        let camera = |value: &Value, place: &str| array(value, place, "rows", numbers);
        let plane = object.get("plane").filter(|plane| !plane.is_null());
        let required = |key| object.get(key).with_context(|| format!("the key \"{key}\" is missing"));
        Ok(Self {
            cameras: list(required("cameras")?, "cameras", camera)?,
            plane: plane.map(|plane| numbers(plane, "plane")).transpose()?,
            seen: S::from_value(required(S::KEY)?)?,
        })
    }
}

fn list<T>(value: &Value, place: &str, item: impl Fn(&Value, &str) -> Result<T>) -> Result<Vec<T>> {
    let items =
        value.as_array().with_context(|| format!("{place} must be a list, found {}", describe(value)))?;
    items.iter().enumerate().map(|(index, value)| item(value, &format!("{place}[{index}]"))).collect()
}

fn array<T, const N: usize>(
    value: &Value,
    place: &str,
    unit: &str,
    item: impl Fn(&Value, &str) -> Result<T>,
) -> Result<[T; N]> {
    let misfit = || anyhow!("{place} must be a list of {N} {unit}, found {}", describe(value));
    if value.as_array().is_none_or(|items| items.len() != N) {
        return Err(misfit());
    }
    list(value, place, item)?.try_into().map_err(|_| misfit())
}

fn numbers<const N: usize>(value: &Value, place: &str) -> Result<[f64; N]> {
    array(value, place, "numbers", |value, place| match value {
        // This is how JavaScript writes NaN. The library refuses it, naming the camera or observation.
        Value::Null => Ok(f64::NAN),
        _ => value.as_f64().with_context(|| format!("{place} must be a number, found {}", describe(value))),
    })
}

fn describe(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("a list of {}", items.len()),
        Value::Object(_) => "an object".into(),
        Value::String(_) => "a string".into(),
        plain => plain.to_string(),
    }
}

/// Reads Python's `NaN` and `Infinity`, and numbers that overflow, as `null`.
fn lenient_json(line: &str) -> Result<Value> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.');
    let (mut strict, mut rest) = (String::with_capacity(line.len()), line);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        strict += if token.parse::<f64>().is_ok_and(|number| !number.is_finite()) { "null" } else { token };
    }
    serde_json::from_str(&strict).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        anyhow!("not JSON: {cause} near column {}", error.column())
    })
}

/// The length of the quoted string that starts `text`, or of all the text if it never closes.
fn string_length(text: &str) -> usize {
    let mut escaped = true;
    for (index, byte) in text.bytes().enumerate() {
        if byte == b'"' && !escaped {
            return index + 1;
        }
        escaped = byte == b'\\' && !escaped;
    }
    text.len()
}
