"""Problems with many solutions, beside pypolsys: time on one core and accuracy, on the same instances.

Needs `pip install numpy scipy sympy pypolsys poselib==2.0.5`, Cargo, g++ and nm. `build` generates the solvers and
installs them into the folder, and `time` runs them.
"""

import argparse
import importlib
import json
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
from problems import PROBLEMS, Array, Instance

INSTANCES = 200
# Of those, the peer gets the first.
PEER_INSTANCES = 3
SAME = 1e-6
HERE = Path(__file__).parent


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def build(folder: Path, elimgen: str) -> None:
    row("problem", "solutions", "method", "paths", "processor seconds")
    folder.mkdir(parents=True, exist_ok=True)
    for problem in PROBLEMS:
        file = shutil.copy(HERE / f"{problem.__name__}.eqs", folder)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        summary = json.loads(subprocess.check_output([elimgen, "generate", "--json", file]))
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        row(problem.__name__, summary["solutions"], summary["method"], summary["paths"], f"{seconds:.0f}")
    subprocess.check_output([elimgen, "emit", folder, "--out", folder / "hard", "--bindings", "python"])
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--upgrade"]
    subprocess.run([*install, "--target", folder / "installed", folder / "hard"], check=True)


def has_truth(instance: Instance, points: Array) -> bool:
    truth = instance.point()
    return bool((np.linalg.norm(points - truth, axis=1) <= SAME * max(1, float(np.linalg.norm(truth)))).any())


def by_elimgen(solver: Any, instances: list[Instance]) -> tuple[float, Array, Array]:
    """The seconds for each instance, where the truth was found, and where the answer was suspect."""
    params = {name: np.array([each.params[name] for each in instances]) for name in instances[0].params}
    start = process_time()
    batch = solver.solve_batch(**params)
    seconds = (process_time() - start) / len(instances)
    points = np.dstack([np.atleast_3d(getattr(batch.stacked, name)) for name in instances[0].truth])
    return seconds, np.array([has_truth(*pair) for pair in zip(instances, points, strict=True)]), batch.suspect


def by_pypolsys(instance: Instance) -> tuple[float, bool, int]:
    """The seconds, without those to expand the polynomials; whether the truth was found; and the number of paths."""
    from pypolsys import polsys, utils
    from sympy import RR, ring

    count = len(instance.point())
    polynomials = instance.equations(np.array([*ring(f"x:{count}", RR)[1:], None])[:count])
    coefficients = np.array([complex(value) for each in polynomials for value in each.values()])
    polsys.init_poly(count, [len(each) for each in polynomials], coefficients, [key for each in polynomials for key in each])
    polsys.init_partition(*utils.make_mh_part(count, instance.groups or [list(range(1, count + 1))]))
    start = process_time()
    paths = polsys.solve(1e-8, 1e-12, 0.0)
    seconds, points = process_time() - start, polsys.myroots[:count].T.copy()
    if "l" in instance.truth:
        points[:, -1] /= points[:, 2]
    return seconds, has_truth(instance, points), paths


def five_point_seconds() -> float:
    return float(subprocess.check_output([sys.executable, HERE.parent / "peer/serve.py", "yardstick"])) / 1e9


def time(folder: Path) -> None:
    sys.path.insert(0, str(folder / "installed"))
    row("problem", "ms", "Y", "truth", "suspect", "lost unflagged", "pypolsys, ms", "its paths", "its truth")
    for problem in PROBLEMS:
        random = np.random.default_rng(1)
        instances, unit = [problem(random) for _ in range(INSTANCES)], five_point_seconds()
        seconds, found, suspect = by_elimgen(importlib.import_module(f"hard.{problem.__name__}"), instances)
        unit = min(unit, five_point_seconds())
        ours = [f"{1e3 * seconds:.2f}", round(seconds / unit), f"{found.mean():.1%}", f"{suspect.mean():.1%}"]
        times, truths, paths = zip(*map(by_pypolsys, instances[:PEER_INSTANCES]), strict=True)
        peer = [round(1e3 * np.mean(times)), paths[0], f"{sum(truths)} of {len(truths)}"]
        row(problem.__name__, *ours, (~found & ~suspect).sum(), *peer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["build", "time"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--elimgen", default="elimgen")
    arguments = parser.parse_args()
    if arguments.step == "build":
        build(arguments.folder.resolve(), arguments.elimgen)
    else:
        time(arguments.folder)


if __name__ == "__main__":
    main()
