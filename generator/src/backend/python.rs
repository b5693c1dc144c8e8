//! The Python package, which calls the C ABI through `ctypes`.

use super::c_abi;
use super::package::{Backend, Files, Member, NOTICE, PYTHON_RESERVED, Package, extents};
use crate::names;
use crate::problem::{Field, Shape};

pub(super) const BACKEND: Backend = Backend { files, usage };

fn files(package: &Package) -> Files {
    let folder = package.fill("python/@python@");
    let reasons = lines(c_abi::reasons().map(|(code, word)| format!("    {code}: \"{word}\",")));
    let runtime = package.fill(include_str!("skeleton/runtime.py")).replace("    # @reasons@\n", &reasons);
    let mut files = Files::from([
        ("pyproject.toml".to_owned(), package.fill(include_str!("skeleton/python.toml"))),
        ("MANIFEST.in".to_owned(), include_str!("skeleton/sdist.in").to_owned()),
        (format!("{folder}/py.typed"), String::new()),
        (format!("{folder}/_runtime.py"), runtime),
        (format!("{folder}/__init__.py"), init(package)),
    ]);
    files.extend(
        package.members.iter().map(|member| (format!("{folder}/{}.py", member.python), module(member))),
    );
    files
}

fn init(package: &Package) -> String {
    let imports = lines(package.members.iter().map(|member| format!("    {},", member.python)));
    let exports = lines(package.members.iter().map(|member| format!("    \"{}\",", member.python)));
    format!(
        r#"# {NOTICE}
# ruff: noqa: I001, N999, RUF022, RUF100
"""Polynomial solvers, a module for each problem."""

from . import (
{imports})

__all__ = [
{exports}]
"#
    )
}

fn field_names(fields: &[Field]) -> Vec<String> {
    names::of_fields(fields, &PYTHON_RESERVED, names::python)
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| line + "\n").collect()
}

/// The shape as a tuple, after the `leading` axes.
fn tuple(leading: &[&str], field: &Field) -> String {
    let own = extents(field).into_iter().map(|extent| extent.to_string());
    let axes: Vec<String> = leading.iter().map(|&axis| axis.to_owned()).chain(own).collect();
    format!("({}{})", axes.join(", "), if axes.len() == 1 { "," } else { "" })
}

/// A line for each field, from its name.
fn each(fields: &[Field], line: impl Fn(&str, &Field) -> String) -> String {
    lines(field_names(fields).iter().zip(fields).map(|(name, field)| line(name, field)))
}

fn module(member: &Member) -> String {
    let (problem, prefix, capacity) = (member.problem, &member.prefix, member.capacity());
    let (params, results) = (&problem.params[..], &problem.results[..]);
    let about = format!("The solver of the problem `{}`.\n\n{}", member.python, problem.description);
    let about = about.trim_end().replace('\\', "\\\\").replace('"', "\\\"");

    let solution = each(results, |name, field| match field.shape {
        Shape::Scalar => format!("    {name}: _runtime.Scalar"),
        _ => format!("    {name}: _runtime.Array  # {}", tuple(&[], field)),
    });
    let stacked = each(results, |name, field| {
        format!("    {name}: _runtime.Array  # {}", tuple(&["instances", "MAX_SOLUTIONS"], field))
    });
    let shapes = |fields| each(fields, |name, field| format!("        \"{name}\": {},", tuple(&[], field)));
    let (param_shapes, result_shapes) = (shapes(params), shapes(results));
    let signature = each(params, |name, _| format!("    {name}: _runtime.ArrayLike,"));
    let arguments = field_names(params).join(", ");
    let shapes = each(params, |name, field| format!("    {name}: shape {}", tuple(&[], field)));
    let order = if problem.cost.is_some() { ", lowest cost first" } else { "" };
    format!(
        r#"# {NOTICE}
# ruff: noqa: E741, N999, RUF100
"""{about}
"""

from dataclasses import dataclass

from . import _runtime

MAX_SOLUTIONS = {capacity}


@dataclass(frozen=True, eq=False)
class Solution:
    """One real solution."""

{solution}

@dataclass(frozen=True, eq=False)
class Stacked:
    """The solutions of a batch as arrays, with NaN past each instance's count."""

{stacked}

_solver = _runtime.Solver(
    "{prefix}",
    MAX_SOLUTIONS,
    Solution,
    Stacked,
    params={{
{param_shapes}    }},
    results={{
{result_shapes}    }},
)


def solve(
{signature}) -> _runtime.Solutions[Solution]:
    """Find every real solution, each once{order}, unless the answer is suspect.

{shapes}    """
    return _solver.solve({arguments})


def solve_batch(
{signature}) -> _runtime.Batch[Solution, Stacked]:
    """Solve many instances, which lie along a first axis of the arguments.

    An argument without that axis is the same for all instances.
    """
    return _solver.solve_batch({arguments})
"#
    )
}

fn usage(package: &Package, member: &Member) -> String {
    let (root, module) = (names::python(&package.stem), &member.python);
    let params = field_names(&member.problem.params).join(", ");
    let result = &field_names(&member.problem.results)[0];
    format!(
        r"
## Python

Install with `pip install path/to/this/folder`.

```python
from {root} import {module}

for solution in {module}.solve({params}):
    print(solution.{result})

batch = {module}.solve_batch({params})  # instances along a first axis
print(batch.counts, batch.suspect, batch.stacked.{result})
```
"
    )
}
