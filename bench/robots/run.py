"""Inverse kinematics by imported solvers, beside ssik and EAIK: time and accuracy on the same poses.

Needs `pip install numpy poselib==2.0.5 ssik eaik`, Cargo, g++ and nm. Each ROBOT is `FILE.urdf:TIP[:HELD_JOINT]...`, and is
taken as it is and as if calibrated. `generate` and then `build` fill the folder, and the other steps read it.
"""

import argparse
import json
import resource
import subprocess
from pathlib import Path
from timeit import repeat

import numpy as np
from arms import JOINTS, Accuracy, Arm, Numbers, accuracy, calibrate
from numpy.typing import NDArray
from peers import by_eaik, by_ssik, five_point_microseconds

POSES = 20_000
RIGHT_ANGLES = 100
PEER_POSES = 500
PASSES = 5
POSE_TOLERANCE = 1e-9
SUSPECT = 4
HERE = Path(__file__).parent


def arms_of(robot: str, folder: Path) -> dict[str, Arm]:
    file, tip, *held = robot.split(":")
    name = Path(file).stem
    calibrated = folder / f"{name}_calibrated.urdf"
    calibrate(Path(file), calibrated)
    return {name: Arm(Path(file), tip, held), calibrated.stem: Arm(calibrated, tip, held)}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def generate(arms: dict[str, Arm], folder: Path, elimgen: str) -> None:
    row("arm", "solutions", "template", "processor seconds")
    for name, arm in arms.items():
        problem = folder / f"{name}.eqs"
        flags = ["--tip", arm.tip, "--no-limits", *(f"--hold={joint}" for joint in arm.held)]
        subprocess.check_output([elimgen, "import", arm.urdf, "--out", problem, *flags])
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        summary = json.loads(subprocess.check_output([elimgen, "generate", "--json", problem]))
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        row(name, summary["solutions"], f"{summary['rows']} x {summary['columns']}", f"{seconds:.0f}")


def build(arms: dict[str, Arm], folder: Path, elimgen: str) -> None:
    crate = folder / "arms"
    subprocess.check_output([elimgen, "emit", *(folder / f"{name}.eqs" for name in arms), "--out", crate])
    solvers = ", ".join(name + " held" * bool(arm.held) for name, arm in arms.items())
    # In a program, the functions that it does not call cost no compile time.
    modules = "".join(f"#[allow(unused)]\nmod {name};\n" for name in ("kernels", *arms))
    (crate / "src/lib.rs").unlink()
    (crate / "src/main.rs").write_text(f"{(HERE / 'solve.rs').read_text()}\n{modules}solvers!({solvers});\n")
    subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=crate, check=True)


def solve(folder: Path, name: str, params: Numbers, passes: int) -> tuple[float, list[Numbers], Numbers]:
    """The microseconds per pose of the best pass, the solutions, and the route of each answer."""
    command = [str(folder / "arms/target/release/arms"), name, str(params.shape[1]), str(passes)]
    numbers = np.frombuffer(subprocess.check_output(command, input=params.tobytes()))
    counts, routes = numbers[1 : 1 + 2 * len(params)].reshape(-1, 2).T
    solutions = numbers[1 + 2 * len(params) :].reshape(-1, JOINTS)
    return numbers[0], np.split(solutions, np.cumsum(counts[:-1]).astype(int)), routes


def check(arms: dict[str, Arm], folder: Path) -> None:
    row("arm", "found", "suspect", "lost unflagged", "worst error", "right angles: reached", "flagged", "neither")
    for name, arm in arms.items():
        results: list[tuple[Accuracy, NDArray[np.bool_]]] = []
        for planted in (arm.random_values(POSES), arm.right_angles(RIGHT_ANGLES)):
            _, answers, routes = solve(folder, name, arm.params(planted), 0)
            results.append((accuracy(arm, planted, answers), routes == SUSPECT))
        (random, suspect), (tidy, flagged) = results
        lost, neither = ~random.found & ~suspect, (tidy.counts == 0) & ~flagged
        shares = (f"{share.mean():.3%}" for share in (random.found, suspect))
        worst = max(random.errors.max(), tidy.errors.max())
        row(name, *shares, lost.sum(), f"{worst:.0e}", (tidy.counts > 0).sum(), flagged.sum(), neither.sum())


def speed(arms: dict[str, Arm], folder: Path) -> None:
    unit = five_point_microseconds()
    row("arm", "µs", f"five-point times of {unit:.2f} µs", "fast", "pivoted", "extended", "homotopy")
    for name, arm in arms.items():
        microseconds, _, routes = solve(folder, name, arm.params(arm.random_values(POSES)), 2)
        shares = np.bincount(routes.clip(max=SUSPECT - 1).astype(int), minlength=SUSPECT) / POSES
        row(name, f"{microseconds:.1f}", f"{microseconds / unit:.1f}", *(f"{share:.2%}" for share in shares))


def peers(arms: dict[str, Arm], folder: Path) -> None:
    """Their times include the call from Python. Neither holds a joint at a value that comes with each pose."""

    def report(name: str, solver: str, microseconds: float, result: Accuracy) -> None:
        inexact = (result.errors > POSE_TOLERANCE).mean()
        row(name, solver, f"{microseconds:.1f}", f"{result.found.mean():.1%}", f"{inexact:.1%}", f"{result.errors.max():.0e}")

    row("arm", "solver", "µs", "found", "poses with an error over 1e-9", "worst error")
    for name, arm in arms.items():
        planted = arm.random_values(PEER_POSES)
        microseconds, answers, _ = solve(folder, name, arm.params(planted), PASSES)
        report(name, "elimgen", microseconds, accuracy(arm, planted, answers))
        for label, peer in () if arm.held else (("ssik", by_ssik), ("EAIK", by_eaik)):
            try:
                run = peer(arm, planted)
                answers = run()
            except RuntimeError as refusal:
                row(name, label, f"none: {str(refusal).splitlines()[0][:60]}")
                continue
            report(name, label, 1e6 * min(repeat(run, number=1, repeat=PASSES)) / PEER_POSES, accuracy(arm, planted, answers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["generate", "build", "check", "speed", "peers"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("robots", metavar="ROBOT", nargs="+")
    parser.add_argument("--elimgen", default="elimgen", help="the command")
    options = parser.parse_args()
    folder = options.folder
    folder.mkdir(exist_ok=True)
    arms = {name: arm for robot in options.robots for name, arm in arms_of(robot, folder).items()}
    match options.step:
        case "generate":
            generate(arms, folder, options.elimgen)
        case "build":
            build(arms, folder, options.elimgen)
        case "check":
            check(arms, folder)
        case "speed":
            speed(arms, folder)
        case _:
            peers(arms, folder)


if __name__ == "__main__":
    main()
