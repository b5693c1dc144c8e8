"""The solvers that ours are compared with, and PoseLib's five-point solver as the unit of time."""

import importlib
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from arms import JOINTS, Arm, Numbers

# Solves every pose that it was made for.
Run = Callable[[], list[Numbers]]

SSIK_NAMES = {"fanuc_crx10ial": "crx10ial"}


def by_ssik(arm: Arm, planted: Numbers) -> Run:
    """By the native solver that it ships for the arm, which is its fastest. That may take its poses in other frames."""
    import ssik

    name = SSIK_NAMES.get(arm.urdf.stem, arm.urdf.stem)
    files = list(Path(ssik.__file__).parent.glob(f"prebuilt/*/{name}_ik.py"))
    if not files:
        raise RuntimeError("it ships no solver for this arm")
    robot = importlib.import_module(f"ssik.prebuilt.{files[0].parent.name}.{name}_ik")
    poses = [robot.fk(values) for values in planted]
    return lambda: [
        np.array([each.q for each in robot.solve(pose, respect_limits=False, enumerate_windings=False)])
        for pose in poses
    ]


def by_eaik(arm: Arm, planted: Numbers) -> Run:
    """Without the least-squares answers that it adds for branches out of reach."""
    from eaik.IK_HP import HPRobot

    *home, tip = (frames[0] for frames in arm.frames(np.zeros((1, JOINTS))))
    axes = [frame[:3, :3] @ arm.axis(joint) for frame, joint in zip(home, arm.moving, strict=True)]
    robot = HPRobot(np.array(axes), np.diff([frame[:3, 3] for frame in (np.eye(4), *home, tip)], axis=0))
    tip[:3, 3] = 0
    unturned = list(arm.frames(planted)[-1] @ tip.T)
    return lambda: [answer.Q[~np.array(answer.is_LS, dtype=bool)] for answer in map(robot.IK, unturned)]


def five_point_microseconds() -> float:
    command = [sys.executable, str(Path(__file__).parents[1] / "peer/serve.py"), "yardstick"]
    return float(subprocess.check_output(command)) / 1e3
