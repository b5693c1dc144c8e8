"""An arm's forward kinematics from its URDF, written apart from the importer, and how well answers meet its poses."""

import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

JOINTS = 6
CALIBRATION = 1e-3
SAME_ANGLE = 1e-6


def vector(element: ET.Element | None, key: str, default: str = "0 0 0") -> Numbers:
    return np.array((default if element is None else element.get(key, default)).split(), dtype=float)


def motion(axis: Numbers, values: Numbers, slides: bool = False) -> Numbers:
    """A 4x4 frame for each of the values."""
    frames = np.tile(np.eye(4), (len(values), 1, 1))
    if slides:
        frames[:, :3, 3] = values[:, None] * axis
    else:
        skew, angles = np.cross(np.eye(3), axis), values[:, None, None]
        frames[:, :3, :3] += np.sin(angles) * skew + (1 - np.cos(angles)) * (skew @ skew)
    return frames


def origin(joint: ET.Element) -> Numbers:
    frame = np.eye(4)
    for axis, angle in zip(np.eye(3), vector(joint.find("origin"), "rpy"), strict=True):
        frame = motion(axis, np.array([angle]))[0] @ frame
    frame[:3, 3] = vector(joint.find("origin"), "xyz")
    return frame


def link(joint: ET.Element, end: str) -> str:
    return next(joint.iter(end)).attrib["link"]


def calibrate(source: Path, target: Path) -> None:
    """Write the robot with each length off by a millimetre, and each angle by a milliradian."""
    tree, random = ET.parse(source), np.random.default_rng(0)
    for element in tree.findall("joint/origin"):
        for key in ("xyz", "rpy"):
            element.set(key, " ".join(map(str, vector(element, key) + CALIBRATION * random.choice([-1, 1], 3))))
    tree.write(target)


class Arm:
    """The chain from the root to `tip`. Values list its free joints, and then those that are `held`."""

    def __init__(self, urdf: Path, tip: str, held: list[str]) -> None:
        self.urdf, self.tip, self.base, self.held = urdf, tip, tip, held
        above = {link(joint, "child"): joint for joint in ET.parse(urdf).findall("joint")}
        self.chain: list[ET.Element] = []
        while self.base in above:
            self.chain.insert(0, above[self.base])
            self.base = link(self.chain[0], "parent")
        moving = [joint for joint in self.chain if joint.get("type") != "fixed"]
        self.moving = sorted(moving, key=lambda joint: joint.get("name") in held)
        self.slides = np.array([joint.get("type") == "prismatic" for joint in self.moving])

    def axis(self, joint: ET.Element) -> Numbers:
        axis = vector(joint.find("axis"), "xyz", "1 0 0")
        return axis / float(np.linalg.norm(axis))

    def frames(self, values: Numbers) -> list[Numbers]:
        """For each joint that moves and then the tip: a frame for each row of values."""
        frame, frames = np.tile(np.eye(4), (len(values), 1, 1)), []
        for joint in self.chain:
            frame = frame @ origin(joint)
            if joint in self.moving:
                index = self.moving.index(joint)
                frame = frame @ motion(self.axis(joint), values[:, index], self.slides[index])
                frames.append(frame)
        return [*frames, frame]

    def random_values(self, count: int) -> Numbers:
        return np.random.default_rng(1).uniform(-1, 1, (count, len(self.moving))) * np.where(self.slides, 1, np.pi)

    def right_angles(self, count: int) -> Numbers:
        """The home position, and then random multiples of a right angle."""
        quarters = np.random.default_rng(2).integers(-1, 3, (count, len(self.moving)))
        quarters[0] = 0
        return np.asarray(quarters * np.where(self.slides, 0.25, np.pi / 2))

    def params(self, values: Numbers) -> Numbers:
        """A row of `R`, `p` and `held` for each row of values."""
        poses = self.frames(values)[-1]
        return np.hstack([poses[:, :3, :3].reshape(-1, 9), poses[:, :3, 3], values[:, JOINTS:]])


@dataclass(frozen=True)
class Accuracy:
    """For each pose: whether the planted values came back, the number of solutions, and the worst one's error."""

    found: NDArray[np.bool_]
    counts: NDArray[np.int64]
    errors: Numbers


def accuracy(arm: Arm, planted: Numbers, answers: list[Numbers]) -> Accuracy:
    counts = np.array([len(answer) for answer in answers])
    owners = np.repeat(np.arange(len(planted)), counts)
    solutions = np.vstack([answer.reshape(-1, JOINTS) for answer in answers])
    reached = arm.frames(np.hstack([solutions, planted[owners, JOINTS:]]))[-1]
    misses = np.abs(reached - arm.frames(planted)[-1][owners]).max(axis=(1, 2), initial=0)
    gaps = solutions - planted[owners, :JOINTS]
    gaps = np.abs(np.where(arm.slides[:JOINTS], gaps, (gaps + np.pi) % (2 * np.pi) - np.pi)).max(axis=1)
    found, errors = np.zeros(len(planted), dtype=bool), np.zeros(len(planted))
    found[owners[gaps < SAME_ANGLE]] = True
    np.maximum.at(errors, owners, misses)
    return Accuracy(found, counts, errors)
