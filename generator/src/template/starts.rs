//! The stored form of a homotopy, with a line for each start so that diffs are readable.

use serde::{Deserialize, Serialize};

use crate::homotopy::{Homotopy, Number, Recipe};

/// Numbers of the generic instance in one line.
const LINE: usize = 6;
/// No path takes more on average.
const MOST_STEPS: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredHomotopy {
    recipe: Recipe,
    solutions: usize,
    steps: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unconfirmed: bool,
    instance: Vec<String>,
    starts: Vec<String>,
}

fn line(numbers: &[Number]) -> String {
    numbers.iter().map(|[re, im]| format!("{re:?}{im:+?}i")).collect::<Vec<String>>().join(" ")
}

fn number(text: &str) -> Option<Number> {
    let body = text.strip_suffix('i')?;
    let signs = body.rmatch_indices(['+', '-']).map(|(index, _)| index);
    let (re, im) = signs.map(|index| body.split_at(index)).find(|(re, _)| !re.ends_with(['e', 'E']))?;
    Some([re.parse().ok()?, im.parse().ok()?])
        .filter(|parts: &Number| parts.iter().all(|part| part.is_finite()))
}

impl StoredHomotopy {
    pub(super) fn new(
        Homotopy { recipe, instance, starts, solutions, steps, unconfirmed }: &Homotopy,
    ) -> Self {
        let (instance, starts) =
            (instance.chunks(LINE).map(line).collect(), starts.iter().map(|start| line(start)).collect());
        Self {
            recipe: *recipe,
            solutions: *solutions,
            steps: *steps,
            unconfirmed: *unconfirmed,
            instance,
            starts,
        }
    }

    /// The error is the cause.
    pub(super) fn read(&self) -> Result<Homotopy, String> {
        let read = |line: &String| -> Result<Vec<Number>, String> {
            line.split(' ')
                .map(|text| number(text).ok_or_else(|| format!("`{text}` is no complex number")))
                .collect()
        };
        let [instance, starts] =
            [&self.instance, &self.starts].map(|lines| lines.iter().map(read).collect::<Result<Vec<_>, _>>());
        if self.steps > MOST_STEPS || (self.solutions == 0) != self.starts.is_empty() {
            return Err("its homotopy's counts do not fit its starts".to_owned());
        }
        let Self { recipe, solutions, steps, unconfirmed, .. } = *self;
        Ok(Homotopy { recipe, instance: instance?.concat(), starts: starts?, solutions, steps, unconfirmed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back_exactly() {
        for value in [[0.0, 0.0], [-1.5, 2.0], [1e-20, -3.25e-17], [-7e300, 1e21]] {
            assert_eq!(number(&line(&[value])), Some(value));
        }
        assert_eq!(["", "i", "1", "-1i", "1+i", "NaN+1i", "1+infi"].map(number), [None; 7]);
    }
}
