"""Times the installed wheel against the emitted Rust and against PoseLib, each on the same instances.

Needs Cargo and `pip install poselib==2.0.5`. An argument names the built program of `bench/`, in place of Cargo.
"""

import subprocess
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import poselib

import elimgen

ROOT = Path(__file__).resolve().parents[2]
CARGO = ["cargo", "run", "--quiet", "--release", "--manifest-path", str(ROOT / "bench/Cargo.toml"), "--"]
EMITTED = [*(sys.argv[1:] or CARGO), "given-batch"]
ROUNDS = 5
INSTANCES = {
    "planar_2v": 20_000,
    "p3p": 20_000,
    "three_quadrics": 20_000,
    "triangulate_2view": 10_000,
    "relpose_5pt": 10_000,
    "planar_3v": 5000,
    "relpose_6pt_focal": 5000,
    "planar_4v": 400,
    "gen_relpose_6pt": 200,
    "triangulate_3view": 200,
}


def shipped(name: str) -> elimgen.Solver:
    return elimgen.Solver.from_file(ROOT / "templates" / f"{name}.eqs")


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


def batch(name: str, count: int) -> None:
    solver, rng = shipped(name), np.random.default_rng(7)
    params = {key: rng.normal(size=(count, *shape)) for key, shape in solver.params.items()}
    if name == "p3p":
        params["x"] /= np.linalg.norm(params["x"], axis=-1, keepdims=True)
    raw = np.hstack([array.reshape(count, -1) for array in params.values()]).tobytes()
    ours, theirs = [], []
    for _ in range(ROUNDS):
        time, found, suspect = subprocess.check_output(
            [*EMITTED, name, solver.instructions], input=raw
        ).split()
        theirs.append(float(time))
        ours.append(seconds(lambda: solver.solve_batch(threads=1, **params)))
    wheel, rust = (1e6 * min(times) / count for times in (ours, theirs))
    answers = solver.solve_batch(threads=None, **params)
    counts = f"{answers.counts.sum()}, {answers.suspect.sum()} | {int(found)}, {int(suspect)}"
    print(f"| `{name}` | {wheel:.3g} | {rust:.3g} | {wheel / rust:.2f} | {counts} |")


def five_point(count: int = 2000) -> None:
    solver, rng = shipped("relpose_5pt"), np.random.default_rng(7)
    world = rng.uniform(-2, 2, (count, 5, 3)) + [0, 0, 5]
    skew, shift = (
        np.cross(np.eye(3), rng.uniform(-0.2, 0.2, (count, 1, 3))),
        rng.uniform(-1, 1, (count, 1, 3)),
    )
    rotation = np.linalg.solve(np.eye(3) - skew, np.eye(3) + skew)
    truth = np.cross(np.eye(3), shift) @ rotation
    x1, x2 = (
        rays / np.linalg.norm(rays, axis=-1, keepdims=True) for rays in (world, world @ rotation.mT + shift)
    )
    pairs = list(zip(x1, x2, strict=True))

    def ours() -> list[Any]:
        return [[solution.E for solution in solver.solve(x1=a, x2=b)] for a, b in pairs]

    def theirs() -> list[Any]:
        return [poselib.essential_matrix_5pt(a, b) for a, b in pairs]

    def is_found(answer: list[Any], wanted: Any) -> bool:
        units = [sign * matrix / np.linalg.norm(matrix) for matrix in answer for sign in (1, -1)]
        return any(np.linalg.norm(unit - wanted / np.linalg.norm(wanted)) < 1e-6 for unit in units)

    times = np.min([[seconds(ours), seconds(theirs)] for _ in range(ROUNDS)], axis=0)
    for name, call, time in zip(["elimgen", "poselib"], [ours, theirs], times, strict=True):
        share = np.mean(list(map(is_found, call(), truth)))
        print(f"| `{name}` | {1e6 * time / count:.3g} | {time / times[1]:.2f} | {share:.2%} |")
    answers = solver.solve_batch(x1, x2)
    time = seconds(lambda: solver.jacobian_batch(answers, x1, x2, threads=1))
    print(f"\nThe derivatives of one solution take {1e6 * time / answers.counts.sum():.3g} µs.")


def main() -> None:
    print(f"With {shipped('p3p').instructions} on both sides; `ELIMGEN_INSTRUCTIONS` names another set.\n")
    print("| solver | wheel, µs | emitted, µs | ratio | solutions and suspect answers, wheel | emitted |")
    print("| --- " * 6 + "|")
    for name, count in INSTANCES.items():
        batch(name, count)
    print("\n| one five-point call | µs | ratio | truth found |\n" + "| --- " * 4 + "|")
    five_point()


if __name__ == "__main__":
    main()
