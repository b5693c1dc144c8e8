"""The solver of one problem."""

import html
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _cache, _native
from ._answers import Batch, Solution, Solutions
from ._arguments import (
    Array,
    Field,
    Shape,
    bind,
    file_path,
    instance,
    instances,
    positive_integer,
    thread_count,
)
from ._errors import Error
from ._progress import Progress, reporter

Cache = bool | str | os.PathLike[str]
Jacobian = dict[str, dict[str, Array]]

MOST_EFFORT = 1000


@dataclass(frozen=True)
class Summary:
    """What a solver costs, as `elimgen generate --json` gives it."""

    method: str
    """`"template"` or `"homotopy"`."""
    solutions: int
    """Complex ones, with multiplicity."""
    rows: int
    columns: int
    basis: int
    paths: int
    operations: int
    failure_rate: float
    """The share of random instances on which it lost a solution or was suspect."""
    inaccurate: bool


class Solver:
    """Finds every real solution of the instances of one problem. Threads may share it, and it can be pickled."""

    def __init__(
        self,
        text: str,
        *,
        name: str = "problem",
        effort: int = 1,
        cache: Cache = True,
        progress: bool | Progress | None = None,
    ) -> None:
        """Derive the solver for the `text` of an `.eqs` file, or take its template from the cache.

        `name` labels errors and the report. `effort` multiplies the search's budget. `cache` may be a folder.
        `progress` may be a function of the stages that are done and their total; by default a long search shows a
        bar in a terminal or notebook. Raises `Error`.
        """
        for argument, value in (("text", text), ("name", name)):
            if not isinstance(value, str):
                advice = "; `Solver.from_file` reads a file" if isinstance(value, os.PathLike) else ""
                raise TypeError(f"`{argument}` must be a str, not {type(value).__name__}{advice}")
        if text.endswith(".eqs") and "\n" not in text:
            raise Error(f"`text` must hold the equations; to read a file, call `Solver.from_file({text!r})`")
        self._start(_native.Problem.parse(name, text), None, effort, cache, progress)

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        effort: int | None = None,
        cache: Cache = True,
        progress: bool | Progress | None = None,
    ) -> "Solver":
        """The solver for an `.eqs` file. Unless an `effort` is given, a current template beside it is used."""
        file = Path(file_path("path", path))
        file.open("rb").close()
        solver, stored = cls.__new__(cls), file.with_suffix(".template.json") if effort is None else None
        solver._start(_native.Problem.load(file), stored, 1 if effort is None else effort, cache, progress)
        return solver

    @classmethod
    def from_sympy(
        cls,
        equations: Any,
        unknowns: Any,
        *,
        params: Iterable[Any] | None = None,
        minimize: Any = None,
        nonzero: Any = (),
        outputs: Mapping[str, Any] | None = None,
        name: str = "problem",
        effort: int = 1,
        cache: Cache = True,
        progress: bool | Progress | None = None,
    ) -> "Solver":
        """The solver for SymPy `equations`: expressions that are zero, `Eq`, inequalities, or matrices of them.

        The other symbols are the parameters, in the order of `params` or of their names. A `MatrixSymbol` or an
        `IndexedBase` is one array. `minimize`, `nonzero` and `outputs` are those statements of the language.
        """
        from ._sympy import problem_text

        text = problem_text(equations, unknowns, params, minimize, nonzero, outputs or {})
        return cls(text, name=name, effort=effort, cache=cache, progress=progress)

    def _start(
        self,
        problem: _native.Problem,
        stored: Path | None,
        effort: int,
        cache: Cache,
        progress: bool | Progress | None,
    ) -> None:
        effort = min(positive_integer("effort", effort), MOST_EFFORT)
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"`progress` must be a bool or a function, not {type(progress).__name__}")
        folder = _cache.chosen_folder(cache)
        native = None
        try:
            native = problem.stored_solver(stored) if stored else None
        except Error as error:
            warnings.warn(f"{error.message}; run `elimgen generate` to store a current one", stacklevel=3)
        if native is None and folder:
            native = _cache.load(problem, effort, folder)
        if native is None:
            with reporter(problem.name, progress) as report:
                native = problem.derive(effort, report)
            if folder:
                _cache.store(problem, effort, folder, native)
        self._adopt(problem, native)
        if self.summary.inaccurate:
            warnings.warn(
                f"the solver for {self.name} is inaccurate: it failed on {self.summary.failure_rate:.1%} of random "
                "instances; try a higher `effort`, `sample` lines, or another formulation",
                stacklevel=3,
            )

    def _adopt(self, problem: _native.Problem, native: _native.Solver) -> None:
        self._native, self._report = native, ""
        self._params, self._results, self._unknowns = (
            [Field(name, written, tuple(shape), start) for name, written, shape, start in fields]
            for fields in native.fields()
        )
        self.name = problem.name
        self.text = problem.text
        """The problem, as an `.eqs` file."""
        self.params: dict[str, Shape] = {field.name: field.shape for field in self._params}
        """The shape of each parameter, in the order in which they are taken by position."""
        self.results: dict[str, Shape] = {field.name: field.shape for field in self._results}
        """The shape of each attribute of a solution."""
        self.max_solutions = native.capacity
        self.instructions = native.instructions
        """The machine's fastest instruction set, unless `ELIMGEN_INSTRUCTIONS` named another."""
        self.summary = Summary(*native.summary())

    def __getstate__(self) -> tuple[str, str, str]:
        return self.name, self.text, self._native.template()

    def __setstate__(self, state: tuple[str, str, str]) -> None:
        name, text, template = state
        problem = _native.Problem.parse(name, text)
        self._adopt(problem, problem.solver(template))

    def solve(self, /, *args: ArrayLike, **params: ArrayLike) -> Solutions:
        """Find every real solution, each once, unless the answer says that it is suspect."""
        answer = self._native.solve_plain(args, params)
        return Solutions(*(answer or self._native.solve(self._instance(args, params))))

    def solve_batch(self, /, *args: ArrayLike, threads: int | None = None, **params: ArrayLike) -> Batch:
        """Solve many instances, which lie along a first axis of the arguments, on all cores by default.

        An argument without that axis is the same for all instances.
        """
        arrays, count = instances(self._params, bind(self._params, args, params))
        rows, counts = (
            np.empty((count, self.max_solutions, self._results[-1].entries.stop)),
            np.empty(count, np.intp),
        )
        return Batch(
            self._results, rows, counts, self._native.solve_batch(arrays, rows, counts, thread_count(threads))
        )

    def solve_complex(self, /, *args: ArrayLike, **params: ArrayLike) -> Solutions:
        """Find every complex solution of a real instance. Outputs and `require` lines are left out."""
        rows, reason = self._native.solve_complex(self._instance(args, params))
        return Solutions(
            [Solution._of(self._unknowns, np.array(row).view(np.complex128)) for row in rows], reason
        )

    def follow(
        self, start: Mapping[str, ArrayLike], solution: Solution, end: Mapping[str, ArrayLike]
    ) -> Solution | None:
        """What a `solution` becomes as the parameters move straight from `start` to `end`.

        None if it turns complex or singular on the way.
        """
        for name, value in (("start", start), ("end", end)):
            if not isinstance(value, Mapping):
                raise TypeError(f"`{name}` must be a dict of parameters, not {type(value).__name__}")
        row = self._native.follow(self._instance((), start), self._row(solution), self._instance((), end))
        return None if row is None else Solution._of(self._results, np.array(row))

    def jacobian(self, solution: Solution, /, *args: ArrayLike, **params: ArrayLike) -> Jacobian:
        """The derivatives of a `solution` of this instance: `["x"]["u"]` has shape `x.shape + u.shape`.

        Raises `ValueError` if it has none.
        """
        matrix = self._native.jacobian(self._instance(args, params), self._row(solution))
        if matrix is None:
            raise ValueError(
                "`solution` has no derivatives: it is a multiple or singular solution, or none of this instance"
            )
        return self._blocks(matrix.reshape(self._results[-1].entries.stop, -1))

    def jacobian_batch(
        self, batch: Batch, /, *args: ArrayLike, threads: int | None = None, **params: ArrayLike
    ) -> Jacobian:
        """The derivatives of every solution in a `batch` of these instances, with NaN where there are none.

        `["x"]["u"]` has shape `batch.stacked.x.shape + u.shape`, with the shape of one instance's `u`.
        """
        if not isinstance(batch, Batch) or batch._fields != self._results:
            raise TypeError("`batch` must come from this solver's `solve_batch`")
        arrays, _ = instances(self._params, bind(self._params, args, params), len(batch))
        matrices = np.empty((*batch._rows.shape, sum(array.shape[1] for array in arrays)))
        self._native.jacobian_batch(arrays, batch._rows, matrices, thread_count(threads))
        return self._blocks(matrices)

    def report(self) -> str:
        """The page of `elimgen report`, as HTML. A notebook shows it for the solver itself."""
        self._report = self._report or self._native.report()
        return self._report

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the problem to an `.eqs` file and its template beside it, for `from_file` and `elimgen emit`."""
        file = Path(file_path("path", path))
        if file.suffix != ".eqs":
            raise ValueError(f"`path` must end in .eqs, but is {file}")
        self._native.save_template(file.with_suffix(".template.json"))
        _native.write(file, self.text)

    def __repr__(self) -> str:
        signature = f"({', '.join(self.params)}) -> {', '.join(self.results)}"
        return (
            f"<Solver {self.name}{signature}: {self.summary.solutions} solutions, by {self.summary.method}>"
        )

    def _repr_html_(self) -> str:
        # A frame keeps the page's style from the notebook's.
        style = "width: 100%; height: 44em; border: 0"
        return (
            f'<iframe title="solver report" style="{style}" srcdoc="{html.escape(self.report())}"></iframe>'
        )

    def _instance(self, args: Sequence[ArrayLike], params: Mapping[str, ArrayLike]) -> Array:
        return instance(self._params, bind(self._params, args, params))

    def _row(self, solution: Solution) -> Array:
        if missing := [name for name in self.results if not hasattr(solution, name)]:
            kind = type(solution).__name__
            raise TypeError(
                f"`solution` must be one solution of this problem, but this {kind} has no `{missing[0]}`"
            )
        fields = [field._replace(name=f"solution.{field.name}") for field in self._results]
        return instance(fields, [getattr(solution, name) for name in self.results])

    def _blocks(self, matrices: Array) -> Jacobian:
        def block(result: Field, param: Field) -> Array:
            return matrices[..., result.entries, param.entries].reshape(
                matrices.shape[:-2] + result.shape + param.shape
            )

        return {
            result.name: {param.name: block(result, param) for param in self._params}
            for result in self._results
        }
