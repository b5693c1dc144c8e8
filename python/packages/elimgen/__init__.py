"""Generate a solver for a family of polynomial systems, and run it on NumPy arrays.

>>> solver = Solver("params a \\n unknowns x \\n eq x^2 = a")
>>> [solution.x for solution in solver.solve(a=9)]
[-3.0, 3.0]
"""

from ._answers import Batch, Solution, Solutions, Stacked
from ._cache import cache_folder
from ._errors import Diagnostic, Error
from ._native import __version__
from ._solver import Solver, Summary

__all__ = [
    "Batch",
    "Diagnostic",
    "Error",
    "Solution",
    "Solutions",
    "Solver",
    "Stacked",
    "Summary",
    "__version__",
    "cache_folder",
]
