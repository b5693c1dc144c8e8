"""Draws every solution of an answer as an SVG, for the manual.

elimgen solve arm.eqs POSE.jsonl | python picture.py ROBOT.urdf TIP > branches.svg
"""

import json
import sys
from pathlib import Path

import numpy as np
from arms import Arm, Numbers

COLUMNS = 8
WIDTH, HEIGHT, MARGIN = 120, 150, 16
# The page's right and down, in the base's frame.
VIEW = np.array([[0.87, 0.5, 0.0], [0.17, -0.3, -0.94]]).T
WITHIN, BEYOND, TARGET = "#1f6fb2", "#9aa3ab", "#d1402c"


def skeleton(arm: Arm, values: Numbers) -> Numbers:
    """The corners of a line that follows each joint's offset, one coordinate at a time."""
    corners, before = [np.zeros(3)], np.eye(4)
    for frames in arm.frames(values[None]):
        offset = before[:3, :3].T @ (frames[0, :3, 3] - before[:3, 3])
        corners.extend(before[:3, 3] + np.cumsum(offset[:, None] * before[:3, :3].T, axis=0))
        before = frames[0]
    return np.array(corners)


def is_within_limits(arm: Arm, values: Numbers) -> bool:
    limits = [next(joint.iter("limit")).attrib for joint in arm.moving]
    lower, upper = (np.array([float(limit[end]) for limit in limits]) for end in ("lower", "upper"))
    return bool(((values - lower) % (2 * np.pi) <= upper - lower).all())


def drawing(points: Numbers, colour: str) -> str:
    places = [f"{x:.0f},{y:.0f}" for x, y in points]
    (left, floor), (x, y) = points[0], points[-1]
    return (
        f'<ellipse cx="{left:.0f}" cy="{floor:.0f}" rx="14" ry="5" fill="#dde1e5"/>'
        f'<polyline points="{" ".join(dict.fromkeys(places))}" stroke="{colour}" marker-mid="url(#corner)"/>'
        f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="{TARGET}"/>'
    )


def main() -> None:
    arm = Arm(Path(sys.argv[1]), sys.argv[2], [])
    solutions = np.array(sorted(solution["q"] for solution in json.load(sys.stdin)["solutions"]))
    lines = np.array([skeleton(arm, values) @ VIEW for values in solutions])
    lines -= lines.min(axis=(0, 1))
    lines *= ((np.array([WIDTH, HEIGHT]) - 2 * MARGIN) / lines.max(axis=(0, 1))).min()
    size = f"{COLUMNS * WIDTH} {-(-len(lines) // COLUMNS) * HEIGHT}"
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size}" stroke-width="5" stroke-linecap="round" stroke-linejoin="round">')
    print('<marker id="corner" overflow="visible"><circle r="0.25" fill="white"/></marker>')
    print('<rect width="100%" height="100%" fill="white"/><g fill="none">')
    for index, (line, values) in enumerate(zip(lines, solutions, strict=True)):
        corner = np.array([index % COLUMNS * WIDTH, index // COLUMNS * HEIGHT]) + MARGIN
        print(drawing(line + corner, WITHIN if is_within_limits(arm, values) else BEYOND))
    print("</g></svg>")


if __name__ == "__main__":
    main()
