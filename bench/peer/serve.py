"""Run the solvers of PoseLib's wheel on the instances that the benchmark sends.

Needs `pip install poselib==2.0.5 numpy`, g++ and nm, on Linux. Each request is a line on standard input, and each
reply a 64-bit count and that many doubles. An empty reply comes first, when the wheel is ready.

    load NAME INSTANCES NUMBERS   followed by the parameters as doubles, in the order of our problem file
    time INSTANCES                replies with the nanoseconds of one pass over the first instances
    solve                         replies for each instance with the numbers of its solutions

With the argument `yardstick`, it only prints the nanoseconds of one five-point solve on Gaussian rays.
"""

import ctypes
import importlib.metadata
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import poselib._core
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Words = NDArray[np.uintp]
# PoseLib wants rays and directions of length 1, and image points as rays unless it calls them pixels.
Kind = Literal["points", "rays", "pixels", "images", "quadrics"]

# The sizes and offsets below, in doubles, are those of this version's types.
VERSION = "2.0.5"
POSE_SIZE = 8
IMAGE_PAIR_SIZE = 20
CAMERA_PARAMS_OFFSET = 10

PASSES = 7


@dataclass(frozen=True)
class Solver:
    """A function of the wheel. Of its overloads, the one with the shortest symbol that holds `mark`."""

    function: str
    inputs: list[tuple[Kind, int]]
    output: Literal["poses", "matrices", "image pairs", "roots"] = "poses"
    lists_of_numbers: int = 0
    mark: str = ""


def generalized(pairs: int) -> list[tuple[Kind, int]]:
    return [("points", pairs), ("rays", pairs), ("points", pairs), ("rays", pairs)]


SOLVERS = {
    "relpose_5pt": Solver("relpose_5pt", [("rays", 5), ("rays", 5)], "matrices", mark="Li3ELi3E"),
    "relpose_5pt_poses": Solver("relpose_5pt", [("rays", 5), ("rays", 5)], mark="CameraPose"),
    "relpose_6pt_shared_focal": Solver("relpose_6pt_shared_focal", [("images", 6), ("images", 6)], "image pairs"),
    "gen_relpose_6pt": Solver("gen_relpose_6pt", generalized(6)),
    "re3q3": Solver("re3q3::re3q3", [("quadrics", 3)], "roots"),
    "p3p": Solver("p3p", [("rays", 3), ("points", 3)]),
    "p4pf": Solver("p4pf", [("pixels", 4), ("points", 4)], lists_of_numbers=1),
    "p4pf_fx_fy": Solver("p4pf", [("pixels", 4), ("points", 4)], lists_of_numbers=2, mark="SJ_b"),
    "gp3p": Solver("gp3p", [("points", 3), ("rays", 3), ("points", 3)]),
    "gp4ps": Solver("gp4ps", [("points", 4), ("rays", 4), ("points", 4)], lists_of_numbers=1),
    "p2p1ll": Solver("p2p1ll", [("rays", 2), ("points", 2), ("rays", 1), ("points", 1), ("rays", 1)]),
    "p1p2ll": Solver("p1p2ll", [("rays", 1), ("points", 1), ("rays", 2), ("points", 2), ("rays", 2)]),
    "p3ll": Solver("p3ll", [("rays", 3), ("points", 3), ("rays", 3)]),
    "up2p": Solver("up2p", [("rays", 2), ("points", 2)]),
    "ugp2p": Solver("ugp2p", [("points", 2), ("rays", 2), ("points", 2)]),
    "relpose_upright_3pt": Solver("relpose_upright_3pt", [("rays", 3), ("rays", 3)]),
    "gen_relpose_upright_4pt": Solver("gen_relpose_upright_4pt", generalized(4)),
}


def split(solver: Solver, numbers: Numbers) -> list[Numbers]:
    """Each input as PoseLib stores it, for all instances."""
    inputs = []
    for kind, count in solver.inputs:
        width = {"pixels": 2, "images": 2, "quadrics": 10}.get(kind, 3)
        rows, numbers = numbers[:, : count * width].reshape(-1, count, width), numbers[:, count * width :]
        if kind == "images":
            rows = np.concatenate([rows, np.ones_like(rows[..., :1])], axis=-1)
        if kind in ("rays", "images"):
            rows = rows / np.linalg.norm(rows, axis=-1, keepdims=True)
        inputs.append(np.array(rows.swapaxes(1, 2) if kind == "quadrics" else rows, order="C"))
    if numbers.size:
        raise ValueError(f"{solver.function} takes fewer parameters than were sent")
    return inputs


def addresses(array: Numbers | Words) -> Words:
    """Of each entry along the first axis."""
    return (array.ctypes.data + array.strides[0] * np.arange(len(array))).astype(np.uintp)


def contents(vector: Words, size: int) -> Numbers:
    """A copy of a std::vector's elements, each of `size` doubles."""
    begin, end = int(vector[0]), int(vector[1])
    return np.frombuffer(ctypes.string_at(begin, end - begin)).reshape(-1, size)


class Loaded:
    """A solver with its arguments for every instance. It owns all memory that they point to."""

    def __init__(self, solver: Solver, function: ctypes.c_void_p, caller: ctypes.CDLL, numbers: Numbers) -> None:
        self.solver, self.function, self.caller = solver, function, caller
        self.inputs = split(solver, numbers)
        self.outputs = np.zeros((1 + solver.lists_of_numbers, 3), np.uintp)
        self.roots = np.zeros((8, 3))
        self.found = ctypes.c_int()
        if solver.output == "roots":
            words = [addresses(self.inputs[0]), addresses(self.roots)[0]]
        else:
            ends = [addresses(rows) + np.uintp(rows.strides[0]) for rows in self.inputs]
            self.vectors = [
                np.stack([addresses(rows), end, end], axis=1) for rows, end in zip(self.inputs, ends, strict=True)
            ]
            words = [*map(addresses, self.vectors), *addresses(self.outputs)]
        # A solver's last argument, if it is a flag, is true by default.
        self.arguments = np.ones((len(numbers), 6), np.uintp)
        for position, word in enumerate(words):
            self.arguments[:, position] = word

    def call(self, first: int, count: int) -> float:
        """The nanoseconds for these instances."""
        return float(
            self.caller.call_each(
                self.function,
                ctypes.c_void_p(self.arguments[first : first + count].ctypes.data),
                ctypes.c_size_t(min(count, len(self.arguments) - first)),
                ctypes.c_void_p(self.outputs.ctypes.data),
                ctypes.c_size_t(0 if self.solver.output == "image pairs" else len(self.outputs)),
                ctypes.byref(self.found),
            )
        )

    def solutions(self, instance: int) -> Numbers:
        """A row for each: a root, a matrix by columns, or a quaternion, a translation and any further numbers."""
        self.call(instance, 1)
        match self.solver.output:
            case "roots":
                return self.roots[: self.found.value]
            case "matrices":
                return contents(self.outputs[0], 9)
            case "image pairs":
                pairs = contents(self.outputs[0], IMAGE_PAIR_SIZE)
                params = pairs[:, CAMERA_PARAMS_OFFSET:].view(np.uintp)
                return np.column_stack([pairs[:, :7], [contents(vector, 1)[0, 0] for vector in params]])
            case "poses":
                numbers = [contents(vector, 1) for vector in self.outputs[1:]]
                return np.hstack([contents(self.outputs[0], POSE_SIZE)[:, :7], *numbers])


def find(solver: Solver, symbols: list[str]) -> ctypes.c_void_p:
    start = "_ZN7poselib" + "".join(f"{len(part)}{part}" for part in solver.function.split("::")) + "E"
    symbol = min((each for each in symbols if each.startswith(start) and solver.mark in each), key=len)
    return ctypes.cast(ctypes.CDLL(poselib._core.__file__)[symbol], ctypes.c_void_p)


def build_caller() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("calls.cpp"), f"{folder}/calls.so"
        subprocess.run(["g++", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        caller = ctypes.CDLL(library)
    caller.call_each.restype = ctypes.c_double
    return caller


def reply(numbers: Numbers) -> None:
    sys.stdout.buffer.write(np.uint64(numbers.size).tobytes() + numbers.tobytes())


def main() -> None:
    if importlib.metadata.version("poselib") != VERSION:
        sys.exit(f"this script knows the types of poselib {VERSION} only")
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", "-j", poselib._core.__file__], text=True).split()
    caller = build_caller()
    if sys.argv[1:] == ["yardstick"]:
        solver, rays = SOLVERS["relpose_5pt"], np.random.default_rng(1).normal(size=(4000, 30))
        loaded = Loaded(solver, find(solver, symbols), caller, rays)
        print(min(loaded.call(0, len(rays)) for _ in range(PASSES)) / len(rays))
        return
    reply(np.zeros(0))
    while True:
        sys.stdout.flush()
        match sys.stdin.buffer.readline().decode().split():
            case ["load", name, instances, size]:
                numbers = np.frombuffer(sys.stdin.buffer.read(8 * int(size))).reshape(int(instances), -1)
                loaded = Loaded(SOLVERS[name], find(SOLVERS[name], symbols), caller, numbers)
            case ["time", instances]:
                reply(np.array([loaded.call(0, int(instances))]))
            case ["solve"]:
                for instance in range(len(loaded.arguments)):
                    reply(loaded.solutions(instance))
            case []:
                return
            case words:
                sys.exit(f"unknown request: {words}")


if __name__ == "__main__":
    main()
