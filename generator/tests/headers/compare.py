"""Compiles the C++ header of each problem, and holds its answers against those of `elimgen solve`.

The instances are those of any NAME.cases.jsonl beside the problem, one of zeros, Gaussian ones, and ones of small whole
numbers, which have tangencies, curves of solutions and solutions at infinity.
It prints a table, and fails if C++ lacks a solution that it promised, has one that Rust rules out, or trusts its
answer to an instance that has none. A stored case must get its own number of solutions.
"""

import argparse
import json
import math
import random
import re
import shlex
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOLERANCE = 1e-6
# The share of the instances that C++ may flag beyond those that Rust does.
MORE_SUSPECT = 0.02


@dataclass
class Answer:
    suspect: bool
    solutions: list[list[float]]
    reason: str | None = None

    def lacks(self, other: "Answer") -> bool:
        """Whether it promises every solution, and lacks one that the other has."""
        return not self.suspect and not all(any(is_near(a, b) for a in self.solutions) for b in other.solutions)

    def contradicts(self, other: "Answer") -> bool:
        # No other reason is a matter of the solver's skill.
        if not self.suspect and other.reason not in (None, "ill-conditioned"):
            return True
        is_sure = not (self.suspect or other.suspect)
        return self.lacks(other) or other.lacks(self) or (is_sure and len(self.solutions) != len(other.solutions))


def is_near(first: list[float], second: list[float]) -> bool:
    return math.dist(first, second) <= TOLERANCE * max(1.0, math.hypot(*second))


def flatten(value: Any) -> list[float]:
    return [number for item in value for number in flatten(item)] if isinstance(value, list) else [value]


def drawn(shape: list[int], draw: Callable[[], float]) -> Any:
    return [drawn(shape[1:], draw) for _ in range(shape[0])] if shape else draw()


def rotation(draw: Callable[[], float]) -> list[list[float]]:
    """Whole numbers give right angles often."""
    w, x, y, z = (draw() for _ in range(4))
    rows = [
        [w * w + x * x - y * y - z * z, 2 * (x * y - w * z), 2 * (x * z + w * y)],
        [2 * (x * y + w * z), w * w - x * x + y * y - z * z, 2 * (y * z - w * x)],
        [2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z],
    ]
    return [[entry / (w * w + x * x + y * y + z * z or 1) for entry in row] for row in rows]


def stored_cases(problem: Path) -> list[dict[str, Any]]:
    path = problem.with_suffix(".cases.jsonl")
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def passes(answer: Answer, case: dict[str, Any]) -> bool:
    """Whether it is suspect for infinitely many solutions, and otherwise sure of as many as there are."""
    if case["solutions"] is None:
        return answer.suspect
    return not answer.suspect and len(answer.solutions) == len(case["solutions"])


def instances(problem: Path, header: Path, gaussian: int, whole: int) -> list[dict[str, Any]]:
    """Each has its parameters in the order of their declaration."""
    members = re.findall(r"double (\w+?)_?((?:\[\d+\])*);", header.read_text().split("struct ")[1])
    shapes = {name: [int(size) for size in re.findall(r"\d+", sizes)] for name, sizes in members}
    cases = [case["params"] for case in stored_cases(problem)]
    source = random.Random(1)
    draws: list[Callable[[], float]] = [lambda: 0.0]
    # Random numbers would not fit a `sample` line.
    if not re.search(r"^\s*sample", problem.read_text(), re.MULTILINE):
        draws += [lambda: source.gauss(0, 1)] * gaussian + [lambda: source.randint(-2, 2)] * whole
    rotations = re.findall(r"\brotation (\w+)", problem.read_text())
    cases += [
        {name: rotation(draw) if name in rotations else drawn(shape, draw) for name, shape in shapes.items()}
        for draw in draws
    ]
    return [{name: case[name] for name in shapes} for case in cases]


def run(command: list[Any], given: bytes = b"") -> list[str]:
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout.decode().splitlines()


def in_rust(problem: Path, cases: list[dict[str, Any]]) -> list[Answer]:
    answers = map(json.loads, run(["elimgen", "solve", problem], "\n".join(map(json.dumps, cases)).encode()))
    return [
        Answer("reason" in answer, [flatten(list(own.values())) for own in answer["solutions"]], answer.get("reason"))
        for answer in answers
    ]


def in_cpp(program: Path, cases: list[list[float]]) -> list[Answer]:
    answers = []
    for line in run([program], b"".join(struct.pack(f"{len(case)}d", *case) for case in cases)):
        suspect, count, *numbers = map(float, line.split())
        width = len(numbers) // max(int(count), 1)
        answers.append(Answer(suspect == 1, [numbers[index * width :][:width] for index in range(int(count))]))
    return answers


def compare(problem: Path, options: argparse.Namespace) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        header, program = Path(folder, f"{problem.stem}.hpp"), Path(folder, "solve")
        run(["elimgen", "emit", problem, "--language", "cpp", "--out", folder])
        source = Path(__file__).with_name("solve.cpp")
        run([*options.compiler, "-std=c++17", "-include", header, f"-DPROBLEM={problem.stem}", source, "-o", program])
        cases = instances(problem, header, options.gaussian, options.whole)
        numbers = [flatten(list(case.values())) for case in cases]
        rust, cpp = in_rust(problem, cases), in_cpp(program, numbers)
        refused = in_cpp(program, [[bad, *numbers[0][1:]] for bad in (math.nan, math.inf)]) == [Answer(True, [])] * 2
    wrong = [index for index, (ours, theirs) in enumerate(zip(cpp, rust, strict=True)) if ours.contradicts(theirs)]
    wrong += [index for index, case in enumerate(stored_cases(problem)) if not passes(cpp[index], case)]
    suspects = [sum(answer.suspect for answer in answers) for answers in (rust, cpp)]
    print(f"| {problem.stem} | {len(cases)} | {len(wrong)} | {suspects[0]} | {suspects[1]} |", flush=True)
    for index in wrong[:3]:
        print(f"{json.dumps(cases[index])}\n  Rust: {rust[index]}\n  C++:  {cpp[index]}", file=sys.stderr)
    return refused and not wrong and suspects[1] - suspects[0] <= MORE_SUSPECT * len(cases)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path, metavar="FILE.eqs")
    parser.add_argument("--compiler", default="c++ -O2", type=shlex.split, help="with its flags")
    parser.add_argument("--gaussian", default=200, type=int, help="how many Gaussian instances of each problem")
    parser.add_argument("--whole", default=50, type=int, help="how many of small whole numbers")
    parser.add_argument("--jobs", default=1, type=int)
    options = parser.parse_args()
    print("| problem | instances | answers that differ | suspect in Rust | in C++ |\n" + "| --- " * 5 + "|")
    with ThreadPoolExecutor(options.jobs) as pool:
        passed = list(pool.map(lambda path: compare(path, options), options.problems))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
