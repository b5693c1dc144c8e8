# @notice@
"""Carries NumPy arrays to the C ABI of the Rust solvers, and their answers back."""

import ctypes
import importlib.util
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Array", "ArrayLike", "Batch", "Scalar", "Solutions", "Solver"]

Array = NDArray[np.float64]
Scalar = float
Shapes = dict[str, tuple[int, ...]]
Solution_co = TypeVar("Solution_co", covariant=True)
Stacked_co = TypeVar("Stacked_co", covariant=True)

_REASONS: dict[int, str] = {
    # @reasons@
}


def _load_library() -> ctypes.CDLL:
    found = importlib.util.find_spec("._native", __package__)
    if found is None or found.origin is None:
        raise ImportError(f"{__package__} is not built: install its folder with pip")
    return ctypes.CDLL(found.origin)


_LIBRARY = _load_library()


class Solutions(Sequence[Solution_co]):
    """The real solutions of one instance."""

    def __init__(self, items: Sequence[Solution_co], suspect: bool, reason: str | None = None) -> None:
        self._items = items
        self.suspect = suspect
        """The input is not finite or is too near degenerate: some may be missing."""
        self.reason = reason
        """Why it is suspect, in one of the words of `elimgen solve`."""

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Solution_co]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> Solution_co: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution_co]: ...
    def __getitem__(self, index: int | slice) -> Solution_co | Sequence[Solution_co]:
        return self._items[index]

    def __repr__(self) -> str:
        reason = f", reason={self.reason!r}" if self.reason else ""
        return f"Solutions({self._items!r}, suspect={self.suspect}{reason})"


class Batch(Generic[Solution_co, Stacked_co]):
    """The answers to many instances: as arrays, or one at a time by index."""

    def __init__(
        self, answers: NDArray[np.void], solution: Callable[..., Solution_co], stacked: Stacked_co
    ) -> None:
        self._answers = answers
        self._solution = solution
        self.counts: NDArray[np.intp] = answers["count"]
        """How many solutions each instance has."""
        self.suspect: NDArray[np.bool_] = answers["suspect"]
        """For each instance, whether solutions may be missing."""
        self.stacked = stacked
        """An array for each result, indexed by instance and then by solution."""

    @property
    def reasons(self) -> dict[int, str]:
        """For the index of each suspect instance, why it is."""
        codes = self._answers["reason"]
        return {int(index): _REASONS[codes[index]] for index in np.flatnonzero(codes)}

    def __len__(self) -> int:
        return len(self._answers)

    def __getitem__(self, index: int) -> Solutions[Solution_co]:
        return _unpack(self._answers[index], self._solution)

    def __iter__(self) -> Iterator[Solutions[Solution_co]]:
        return (_unpack(answer, self._solution) for answer in self._answers)

    def __repr__(self) -> str:
        return f"Batch(counts={self.counts!r}, suspect={self.suspect!r})"


def _unpack(answer: Any, solution: Callable[..., Solution_co]) -> Solutions[Solution_co]:
    count, suspect, reason, items = answer.item()
    return Solutions([solution(*item) for item in items[:count].tolist()], suspect, _REASONS.get(reason))


def _numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"`{name}` is not a regular array: {error}") from None
    # A cast would drop imaginary parts, and turn None into NaN.
    if array.dtype.kind not in "fiub":
        raise TypeError(f"`{name}` must hold real numbers, but its dtype is {array.dtype}")
    return array


def _struct(shapes: Shapes) -> np.dtype[np.void]:
    # Without `align`, a struct around this one would not be padded as it is in C.
    return np.dtype([(name, np.float64, shape) for name, shape in shapes.items()], align=True)


class Solver(Generic[Solution_co, Stacked_co]):
    """One problem's functions in the library, and the layout of their structs."""

    def __init__(
        self,
        prefix: str,
        capacity: int,
        solution: Callable[..., Solution_co],
        stacked: Callable[..., Stacked_co],
        *,
        params: Shapes,
        results: Shapes,
    ) -> None:
        self._solution, self._stacked = solution, stacked
        self._params, self._results = params, results
        # C has no empty structs.
        self._instance = _struct(params or {"unused": ()})
        items = ("items", _struct(results), (capacity,))
        answer = np.dtype([("count", np.intp), ("suspect", np.bool_), ("reason", np.uint8), items], align=True)
        self._blank = np.zeros(1, answer)
        self._blank["items"] = np.nan

        self._solve = _LIBRARY[f"{prefix}_solve"]
        self._solve_batch = _LIBRARY[f"{prefix}_solve_batch"]
        self._solve.argtypes = [ctypes.c_void_p, ctypes.c_void_p]
        self._solve_batch.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t]
        self._solve.restype = self._solve_batch.restype = None

    def solve(self, *values: ArrayLike) -> Solutions[Solution_co]:
        """Solve the instance with these parameters."""
        instance = np.zeros(1, self._instance)
        for (name, shape), value in zip(self._params.items(), values, strict=True):
            array = _numbers(name, value)
            if array.shape != shape:
                raise ValueError(f"`{name}` must have shape {shape}, not {array.shape}")
            instance[name] = array
        answer = np.empty(1, self._blank.dtype)
        self._solve(instance.ctypes.data, answer.ctypes.data)
        return _unpack(answer, self._solution)

    def solve_batch(self, *values: ArrayLike) -> Batch[Solution_co, Stacked_co]:
        """Solve the instances along the first axis of these parameters."""
        named = zip(self._params, values, strict=True)
        arrays = {name: _numbers(name, value) for name, value in named}
        instances = np.zeros(self._count(arrays), self._instance)
        for name, array in arrays.items():
            instances[name] = array
        answers = self._blank.repeat(len(instances))
        self._solve_batch(instances.ctypes.data, answers.ctypes.data, len(instances))
        stacked = self._stacked(*(answers["items"][name] for name in self._results))
        return Batch(answers, self._solution, stacked)

    def _count(self, arrays: dict[str, NDArray[Any]]) -> int:
        counts = {}
        for name, shape in self._params.items():
            given = arrays[name].shape
            if given == shape:
                continue
            if not given or given[1:] != shape:
                raise ValueError(
                    f"`{name}` must have shape {shape}, or that after an axis of instances, not {given}"
                )
            counts[name] = given[0]
        if len(set(counts.values())) > 1:
            each = ", ".join(f"`{name}` has {count}" for name, count in counts.items())
            raise ValueError(f"the numbers of instances differ: {each}")
        return next(iter(counts.values()), 1)
