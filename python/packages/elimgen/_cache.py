"""Derived templates, kept between runs."""

import contextlib
import hashlib
import os
import sys
import warnings
from pathlib import Path

from . import _native
from ._arguments import file_path
from ._errors import Error


def cache_folder() -> Path:
    """Where templates are kept: `ELIMGEN_CACHE`, or the user's cache folder. It is safe to delete."""
    if folder := os.environ.get("ELIMGEN_CACHE"):
        return Path(folder)
    variable, default = {
        "win32": ("LOCALAPPDATA", "~/AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "~/Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", "~/.cache"))
    return Path(os.environ.get(variable) or os.path.expanduser(default), "elimgen")


def chosen_folder(cache: bool | str | os.PathLike[str]) -> Path | None:
    if cache is True:
        return cache_folder()
    return Path(file_path("cache", cache)) if cache else None


def _path(problem: _native.Problem, effort: int, folder: Path) -> Path:
    key = f"{_native.__version__} {effort} {problem.fingerprint}"
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.template.json"


def load(problem: _native.Problem, effort: int, folder: Path) -> _native.Solver | None:
    """A damaged entry counts as none, and is then replaced."""
    with contextlib.suppress(Error):
        return problem.stored_solver(_path(problem, effort, folder))
    return None


def store(problem: _native.Problem, effort: int, folder: Path, solver: _native.Solver) -> None:
    try:
        solver.save_template(_path(problem, effort, folder))
    except OSError as error:
        warnings.warn(f"the template is not cached: {error}", stacklevel=4)
