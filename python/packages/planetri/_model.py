"""A COLMAP model from a folder."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from elimgen import _native
from elimgen._arguments import Array, file_path

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Plane:
    """A plane of a model."""

    equation: Array
    """Of shape (4,), for `a X + b Y + c Z + d = 0`."""
    point_ids: NDArray[np.uint64]
    """The points that were moved onto it."""


@dataclass(frozen=True, eq=False)
class Model:
    """The points of an improved model, and its planes."""

    point_ids: NDArray[np.uint64]
    points: Array
    """Of shape (points, 3), in the order of `point_ids`."""
    planes: list[Plane]
    summary: str = field(repr=False)
    """What `planetri model` prints."""


def improve(
    model: PathLike,
    output: PathLike | None = None,
    *,
    planes: PathLike | None = None,
    paper: bool = False,
    depth: PathLike | None = None,
    threshold: float | None = None,
    report: PathLike | None = None,
    format: Literal["text", "binary"] | None = None,
    seed: int = 0,
) -> Model:
    """Find the planes in the folder of a COLMAP sparse `model`, and triangulate their points again.

    With `output`, write the improved model there. The other arguments are the flags of `planetri model`, whose
    errors raise `ValueError`.
    """
    paths = {"planes": planes, "depth": depth, "report": report}
    values = {name: file_path(name, path) for name, path in paths.items() if path is not None}
    options = values | {"threshold": threshold, "format": format, "seed": seed}
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None] + [
        "--paper"
    ] * bool(paper)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if output is None else file_path("output", output))
        summary = _run([*flags, "--", file_path("model", model), str(folder)])
        found = json.loads((folder / "planes.json").read_bytes())["planes"]
        listed = [
            Plane(np.array(each["plane"], float), np.array(each["points"], np.uint64)) for each in found
        ]
        return Model(*_native.read_points(folder), listed, summary)


def _run(arguments: list[str]) -> str:
    # In a process of its own, Ctrl-C ends the work at once, and the command keeps its output whole.
    packages = str(Path(__file__).parent.parent)
    start = f"import sys; sys.path[:1] = {[packages, *sys.path]!r}; import planetri.__main__"
    command = [sys.executable, "-c", start, "model", *arguments]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    for line in run.stderr.splitlines():
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), stacklevel=3)
    if run.returncode != 0:
        cause = run.stderr.partition("error: ")[2].partition("\n\n")[0].strip()
        raise (
            ValueError(cause)
            if cause
            else RuntimeError(f"planetri ended with status {run.returncode}: {run.stderr}")
        )
    return run.stdout
