"""What a solver returns."""

import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from ._arguments import Array, Field


class _Record:
    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"


class Solution(_Record):
    """An attribute for each unknown and output, and `cost` for `minimize`: a number or an array."""

    @staticmethod
    def _of(fields: Sequence[Field], row: NDArray[Any]) -> "Solution":
        solution = Solution()
        for field in fields:
            value = row[field.entries].reshape(field.shape)
            setattr(solution, field.name, value if field.shape else value.item())
        return solution


class Stacked(_Record):
    """The solutions of a batch: for each result an array, indexed by instance and then by solution.

    Past an instance's count it holds NaN.
    """


class Solutions(Sequence[Solution]):
    """The solutions of one instance. With `minimize`, the lowest cost comes first."""

    __slots__ = ("_items", "reason")

    def __init__(self, items: Sequence[Solution], reason: str | None) -> None:
        self._items = items
        self.reason = reason
        """Why the answer is suspect, in one of the words of `elimgen solve`."""

    @property
    def suspect(self) -> bool:
        """Whether the input is not finite or is too near degenerate: some may be missing."""
        return self.reason is not None

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | Sequence[Solution]:
        return self._items[index]

    def __repr__(self) -> str:
        reason = f", reason={self.reason!r}" if self.reason else ""
        return f"Solutions({self._items!r}, suspect={self.suspect}{reason})"


class Batch:
    """The answers to many instances: as arrays, or one at a time by index."""

    def __init__(
        self, fields: Sequence[Field], rows: Array, counts: NDArray[np.intp], reasons: dict[int, str]
    ) -> None:
        self._fields, self._rows = fields, rows
        self.counts = counts
        """How many solutions each instance has."""
        self.reasons = reasons
        """For the index of each suspect instance, why it is."""
        self.suspect: NDArray[np.bool_] = np.zeros(len(counts), np.bool_)
        """For each instance, whether solutions may be missing."""
        self.suspect[list(reasons)] = True
        self.stacked = Stacked()
        """An array for each result, indexed by instance and then by solution."""
        for field in fields:
            setattr(self.stacked, field.name, rows[..., field.entries].reshape(rows.shape[:2] + field.shape))

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: SupportsIndex) -> Solutions:
        rows = self._rows[operator.index(index), : self.counts[operator.index(index)]].copy()
        reason = self.reasons.get(operator.index(index) % len(self))
        return Solutions([Solution._of(self._fields, row) for row in rows], reason)

    def __iter__(self) -> Iterator[Solutions]:
        return (self[index] for index in range(len(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._fields, self._rows, self.counts, self.reasons)

    def __repr__(self) -> str:
        return f"Batch(counts={self.counts!r}, suspect={self.suspect!r})"
