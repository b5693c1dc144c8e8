"""Points from arrays."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from elimgen import _native
from elimgen._arguments import Array, shaped, thread_count

Method = Literal["auto", "gb", "hc", "paper"]
Strategy = Literal["constrained", "unconstrained", "hybrid"]

# In the order of the codes in the native module's rows.
FOUND_BY = np.array(["", "newton", "gb", "hc"])


@dataclass(frozen=True, eq=False)
class Triangulation:
    """An entry for each track. One that cannot be solved has NaN, False and an entry in `errors`."""

    points: Array
    """Of shape (points, 3)."""
    cost: Array
    """The sum of the squared reprojection errors."""
    max_error: Array
    """The largest reprojection error in any view."""
    on_plane: NDArray[np.bool_]
    in_front: NDArray[np.bool_]
    """Whether the point has positive depth in every camera that sees it."""
    is_global: NDArray[np.bool_]
    """Whether a certificate or a complete algebraic solve shows that no point has a lower cost."""
    method: NDArray[np.str_]
    """What found the point: `"newton"`, `"gb"` or `"hc"`."""
    errors: dict[int, str]
    """For the index of each track that was not solved, why."""


def triangulate(
    cameras: ArrayLike,
    plane: ArrayLike | None,
    observations: ArrayLike,
    *,
    visible: ArrayLike | None = None,
    method: Method = "auto",
    strategy: Strategy = "constrained",
    threshold: float = 5.0,
    threads: int | None = None,
) -> Triangulation:
    """Find the points of a plane with the least sum of squared reprojection errors, on all cores by default.

    cameras: (views, 3, 4) projection matrices.
    plane: (4,), for `a X + b Y + c Z + d = 0`. The strategy `"unconstrained"` takes None too.
    observations: (points, views, 2).
    visible: (points, views), false where a view does not see a point.
    method, strategy, threshold: as for `planetri points`.
    """
    for name, value, words in (("method", method, Method), ("strategy", strategy, Strategy)):
        if value not in get_args(words):
            raise ValueError(
                f"`{name}` must be one of {', '.join(map(repr, get_args(words)))}, not {value!r}"
            )
    limit = float(shaped("threshold", threshold, ()))
    if not limit >= 0:
        raise ValueError(f"`threshold` must be zero or more, not {limit}")
    if plane is None and strategy != "unconstrained":
        raise ValueError('`plane` may be None only with strategy="unconstrained"')
    matrices = shaped("cameras", cameras, ("views", 3, 4))
    equation = None if plane is None else shaped("plane", plane, (4,))
    pixels = shaped("observations", observations, ("points", len(matrices), 2))
    seen = None if visible is None else shaped("visible", visible, pixels.shape[:2]) != 0

    rows = np.empty((len(pixels), 9))
    scene = matrices, None if strategy == "unconstrained" else equation
    errors = _native.triangulate(
        scene, (pixels, seen), (method, strategy, limit), rows, thread_count(threads)
    )
    on_plane, in_front, is_global = (rows[:, column] == 1 for column in (5, 6, 7))
    points, cost, max_error = rows[:, :3].copy(), rows[:, 3].copy(), rows[:, 4].copy()
    found_by = FOUND_BY[rows[:, 8].astype(np.intp)]
    return Triangulation(points, cost, max_error, on_plane, in_front, is_global, found_by, errors)
