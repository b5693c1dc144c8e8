//! Instances in and answers out, as JSON.
//!
//! The reader is our own because `serde_json` cannot go on after a bad line, give the line of a key,
//! or read the `NaN` that Python writes.

mod json;
mod records;
#[cfg(test)]
mod tests;
mod tokens;

use std::io::BufRead;

use self::json::{Member, Value};
use self::records::Records;
use crate::problem::{Field, Shape};
use crate::solver::Answer;
use crate::text::{closest, counted};

/// Why one instance could not be read.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct BadInstance {
    pub(crate) line: usize,
    pub(crate) message: String,
}

impl BadInstance {
    fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into() }
    }

    /// The line that takes the place of this instance's answer.
    pub(crate) fn answer(&self) -> String {
        format!("{{\"error\": {}}}", serde_json::Value::from(format!("line {}: {}", self.line, self.message)))
    }
}

/// The instances in JSON Lines, pretty-printed objects or arrays of objects, each flattened in the
/// order of `params`. An instance is yielded as soon as its last line has arrived.
pub(crate) fn read(
    params: &[Field],
    input: impl BufRead,
) -> impl Iterator<Item = Result<Vec<f64>, BadInstance>> {
    Records::new(input).map(move |record| {
        let tokens = record?;
        flatten(params, &json::object(&tokens)?, tokens[0].line)
    })
}

fn flatten(params: &[Field], members: &[Member], line: usize) -> Result<Vec<f64>, BadInstance> {
    let mut numbers = Vec::new();
    for Field { name, shape, .. } in params {
        let mut named = members.iter().filter(|member| member.key == *name);
        let member = named.next().ok_or_else(|| missing(params, members, line))?;
        if let Some(again) = named.next() {
            return Err(BadInstance::new(again.line, format!("the key `{name}` is given twice")));
        }
        append(&member.value, *shape, &mut numbers).map_err(|found| {
            BadInstance::new(member.line, format!("`{name}` must be {}, but {found}", describe(*shape)))
        })?;
    }
    Ok(numbers)
}

fn missing(params: &[Field], members: &[Member], line: usize) -> BadInstance {
    let keys = || members.iter().map(|member| member.key.as_str());
    let absent: Vec<&Field> = params.iter().filter(|param| keys().all(|key| key != param.name)).collect();
    let names: Vec<String> = absent.iter().map(|param| format!("`{}`", param.name)).collect();
    let mut message = match absent[..] {
        [only] => format!("the key {} is missing ({})", names[0], describe(only.shape)),
        _ => format!("the keys {} are missing", names.join(", ")),
    };
    let unused = keys().filter(|key| params.iter().all(|param| param.name != *key));
    if let Some(near) = closest(&absent[0].name, unused) {
        message += &format!("; is `{near}` meant to be {}?", names[0]);
    }
    BadInstance::new(line, message)
}

fn describe(shape: Shape) -> String {
    match shape {
        Shape::Scalar => "a number".to_owned(),
        Shape::Vector(length) => format!("a list of {}", counted(length, "number")),
        Shape::Matrix(rows, columns) => {
            format!("{rows}x{columns} (a list of {} of {})", counted(rows, "row"), counted(columns, "number"))
        }
    }
}

/// Adds the value's numbers by rows, or says what it is instead.
fn append(value: &Value, wanted: Shape, numbers: &mut Vec<f64>) -> Result<(), String> {
    let rows = value.items();
    let columns = rows.first().map_or(1, |row| row.items().len());
    for (index, row) in rows.iter().enumerate() {
        for entry in row.items() {
            let verb = if matches!(value, Value::List(_)) { "holds" } else { "is" };
            match entry {
                Value::Number(number) => numbers.push(*number),
                Value::List(_) => return Err("it has lists inside its rows".to_owned()),
                Value::Other(what) => return Err(format!("it {verb} {what}")),
            }
        }
        if row.items().len() != columns {
            let length = counted(row.items().len(), "number");
            return Err(format!("row {index} has {length} and row 0 has {columns}"));
        }
    }
    let found = match (value, rows.first()) {
        (Value::List(_), Some(Value::List(_))) => Shape::Matrix(rows.len(), columns),
        (Value::List(_), _) => Shape::Vector(rows.len()),
        _ => Shape::Scalar,
    };
    if found.dimensions() == wanted.dimensions() { Ok(()) } else { Err(format!("it is {}", describe(found))) }
}

/// The answer to one instance, on one line. Each solution is flat, in the order of `results`.
pub(crate) fn answer(results: &[Field], answer: &Answer) -> String {
    line(results, answer, 1)
}

/// The same where each entry of the `unknowns` has a real and an imaginary part.
pub(crate) fn complex_answer(unknowns: &[Field], answer: &Answer) -> String {
    line(unknowns, answer, 2)
}

fn line(fields: &[Field], Answer { solutions, reason, .. }: &Answer, parts: usize) -> String {
    let solutions = list(solutions.iter().map(|solution| object(fields, solution, parts)));
    let flag = reason.map(|reason| format!(", \"suspect\": true, \"reason\": \"{reason}\""));
    format!("{{\"solutions\": {solutions}{}}}", flag.unwrap_or_default())
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

fn object(fields: &[Field], numbers: &[f64], parts: usize) -> String {
    let part = |&part: &f64| serde_json::Value::from(part).to_string();
    let entry = |own: &[f64]| if parts == 1 { part(&own[0]) } else { list(own.iter().map(part)) };
    let mut entries = numbers.chunks(parts).map(entry);
    let member = |field: &Field| {
        let own: Vec<String> = entries.by_ref().take(field.shape.len()).collect();
        let value = match field.shape {
            Shape::Scalar => own.concat(),
            Shape::Vector(_) => list(own.into_iter()),
            Shape::Matrix(_, columns) => list(own.chunks(columns).map(|row| list(row.iter().cloned()))),
        };
        format!("{}: {value}", serde_json::Value::from(field.name.as_str()))
    };
    format!("{{{}}}", fields.iter().map(member).collect::<Vec<_>>().join(", "))
}
