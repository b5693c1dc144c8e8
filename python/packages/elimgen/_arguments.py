"""Checks arguments and turns them into arrays. Each error names the argument."""

import difflib
import operator
import os
from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Shape = tuple[int, ...]


class Field(NamedTuple):
    """A parameter or a result."""

    name: str
    """As Python spells it: `lambda_` for `lambda`."""
    written: str
    shape: Shape
    start: int
    """The position of its first entry among those of all fields."""

    @property
    def entries(self) -> slice:
        return slice(self.start, self.start + prod(self.shape))


def real_array(name: str, value: ArrayLike) -> Array:
    if np.ma.is_masked(value):
        raise ValueError(f"`{name}` has masked entries")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"`{name}` is not a regular array: {error}") from None
    except (TypeError, RuntimeError) as error:
        raise TypeError(f"`{name}` cannot be read as an array: {error}") from None
    # A cast would drop imaginary parts, read strings, and turn None into NaN.
    if array.dtype.kind == "O" and all(hasattr(entry, "__float__") for entry in array.flat):
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"`{name}` must hold real numbers: {error}") from None
    if array.dtype.kind not in "fiub":
        raise TypeError(f"`{name}` must hold real numbers, but its dtype is {array.dtype}")
    return np.require(array, np.float64, ["C", "A", "E"])


def shaped(name: str, value: ArrayLike, shape: Sequence[int | str]) -> Array:
    """A word in the `shape` stands for any length."""
    array = real_array(name, value)
    fits = (
        isinstance(wanted, str) or wanted == given for wanted, given in zip(shape, array.shape, strict=False)
    )
    if array.ndim != len(shape) or not all(fits):
        wanted = str(tuple(shape)).replace("'", "")
        raise ValueError(f"`{name}` must have shape {wanted}, not {array.shape}")
    return array


def positive_integer(name: str, value: SupportsIndex) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be an integer, not {type(value).__name__}") from None
    if number < 1:
        raise ValueError(f"`{name}` must be at least 1, not {number}")
    return number


def thread_count(threads: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores if threads is None else min(positive_integer("threads", threads), cores)


def file_path(name: str, value: str | os.PathLike[str]) -> str:
    try:
        return os.fsdecode(value)
    except TypeError:
        raise TypeError(f"`{name}` must be a path, not {type(value).__name__}") from None


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"`{name}`" for name in names) or "none"


def bind(fields: Sequence[Field], args: Sequence[Any], named: Mapping[str, Any]) -> list[Any]:
    """The value of each field, given by position or by name."""
    names = [field.name for field in fields]
    if len(args) > len(names):
        raise TypeError(f"too many arguments; the parameters are {_listed(names)}")
    values = dict(zip(names, args, strict=False))
    spelled = {field.written: field.name for field in fields} | {name: name for name in names}
    for key, value in named.items():
        if key not in spelled:
            near = difflib.get_close_matches(str(key), names, 1)
            advice = f"did you mean `{near[0]}`?" if near else f"the parameters are {_listed(names)}"
            raise TypeError(f"there is no parameter `{key}`; {advice}")
        if spelled[key] in values:
            raise TypeError(f"`{key}` is given twice")
        values[spelled[key]] = value
    if missing := [name for name in names if name not in values]:
        raise TypeError(f"no value is given for {_listed(missing)}")
    return [values[name] for name in names]


def instance(fields: Sequence[Field], values: Sequence[Any]) -> Array:
    """The entries of all fields in one row."""
    arrays = [
        shaped(field.name, value, field.shape).ravel() for field, value in zip(fields, values, strict=True)
    ]
    return np.concatenate([np.empty(0), *arrays])


def instances(
    fields: Sequence[Field], values: Sequence[Any], count: int | None = None
) -> tuple[list[Array], int]:
    """For each field a row per instance, or one row for all; and how many instances there are."""
    arrays, counts = [], {} if count is None else {"the batch": count}
    for (name, _, shape, _), value in zip(fields, values, strict=True):
        array = real_array(name, value)
        if array.shape != shape:
            if array.ndim == 0 or array.shape[1:] != shape:
                raise ValueError(
                    f"`{name}` must have shape {shape}, or that after an axis of instances, not {array.shape}"
                )
            counts[f"`{name}`"] = len(array)
        arrays.append(array.reshape(-1, prod(shape)))
    if len(set(counts.values())) > 1:
        each = ", ".join(f"{name} has {length}" for name, length in counts.items())
        raise ValueError(f"the numbers of instances differ: {each}")
    return arrays, next(iter(counts.values()), 1)
