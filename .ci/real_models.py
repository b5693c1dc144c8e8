"""Checks `planetri model` on four real reconstructions: real_models.py PLANETRI DATA_DIR.

Everything but the command itself is done by pycolmap and NumPy, so a fault in
our reader, lenses or triangulation cannot hide by being on both sides.
"""

import importlib
import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Imported by name, so that checking this file's types does not need the package.
pycolmap = importlib.import_module("pycolmap")

Array = NDArray[np.float64]
Positions = dict[int, Array]

# The largest mean 3D error on two-image models, as a multiple of the unconstrained one.
LIMITS = {
    "opencv-chessboard": 0.65,
    "zhang-1998": 0.55,
    "sceaux-castle": 0.97,
    "lund-door": 1.02,
}
LONG_TRACK = 6


def require(condition: object, message: str) -> None:
    if not condition:
        sys.exit(f"failed: {message}")


def improve(planetri: str, source: Path, target: Path, *options: str) -> Any:
    command = [planetri, "model", str(source), str(target), *options]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    require(result.returncode == 0, result.stderr)
    return pycolmap.Reconstruction(target)


def fixed_parts(model: Any) -> dict[str, object]:
    """All that the command must carry over exactly."""
    return {
        "cameras": {
            i: (c.model, c.width, c.height, list(c.params))
            for i, c in model.cameras.items()
        },
        "rigs": {i: rig.num_sensors() for i, rig in model.rigs.items()},
        "images": {
            i: (m.name, m.camera_id, m.frame_id, m.cam_from_world().matrix().tolist())
            for i, m in model.images.items()
        },
        "keypoints": {
            i: [(p.xy.tobytes(), p.point3D_id) for p in m.points2D]
            for i, m in model.images.items()
        },
        "tracks": {
            i: (list(p.color), [(e.image_id, e.point2D_idx) for e in p.track.elements])
            for i, p in model.points3D.items()
        },
    }


def check_whole(planetri: str, folder: Path, model: Any, scratch: Path) -> None:
    """COLMAP opens both encodings, and only the listed points have changed."""
    fixed = fixed_parts(model)
    for encoding in ["text", "binary"]:
        output = scratch / encoding
        improved = improve(planetri, folder, output, "--format", encoding)
        for name, part in fixed_parts(improved).items():
            require(part == fixed[name], f"{folder.name}: the {name} changed")
        planes = json.loads((output / "planes.json").read_text())["planes"]
        owners = {i: plane["plane"] for plane in planes for i in plane["points"]}
        require(owners, f"{folder.name}: no plane was found")
        written = {i: point.error for i, point in improved.points3D.items()}
        # COLMAP 4 takes a rounded quaternion as it is, which is not quite a rotation.
        for frame in improved.frames.values():
            pose = frame.rig_from_world
            pose.rotation.normalize()
            frame.rig_from_world = pose
        improved.update_point_3d_errors()
        for i, point in improved.points3D.items():
            if i in owners:
                distance = np.dot(owners[i], [*point.xyz, 1])
                good = abs(distance) < 1e-9 and abs(written[i] - point.error) < 1e-6
            else:
                old = model.points3D[i]
                good = (point.xyz == old.xyz).all() and written[i] == old.error
            require(good, f"{folder.name}: point {i} is wrong")


def triangulate(images: list[Any], pixels: list[Array]) -> Array:
    """Gauss-Newton on undistorted pixels, from the linear solution."""
    poses = np.array([image.cam_from_world().matrix() for image in images])
    views = zip(images, pixels, strict=True)
    seen = np.stack([image.camera.cam_from_img(xy) for image, xy in views], axis=1)
    focals = [np.diag(image.camera.calibration_matrix())[:2] for image in images]
    points: Array = np.zeros((len(seen), 3))
    projected, depths = seen, np.ones((len(seen), len(images), 1))
    for _ in range(8):
        rows = poses[:, :2] - projected[..., None] * poses[:, 2:]
        weights = np.array(focals) / depths
        misses = np.einsum("nvik,nk->nvi", rows[..., :3], points) + rows[..., 3]
        misses = misses * weights + (projected - seen) * focals
        slopes = (rows[..., :3] * weights[..., None]).reshape(len(seen), -1, 3)
        step = np.linalg.pinv(slopes) @ misses.reshape(len(seen), -1, 1)
        points = points - step[..., 0]
        local = np.einsum("vik,nk->nvi", poses[..., :3], points) + poses[..., 3]
        projected, depths = local[..., :2] / local[..., 2:], local[..., 2:]
    return points


def write_pair(images: list[Any], folder: Path) -> Positions:
    """The model of the points that both images see, at their unconstrained optimum."""
    firsts = [
        {p.point3D_id: p.xy for p in reversed(list(image.points2D)) if p.has_point3D()}
        for image in images
    ]
    ids = sorted(firsts[0].keys() & firsts[1].keys())
    pixels = [np.array([first[i] for i in ids]) for first in firsts]
    points = dict(zip(ids, triangulate(images, pixels), strict=True))

    files: dict[str, list[list[object]]] = {"cameras": [], "images": [], "points3D": []}
    for number, (image, first) in enumerate(zip(images, firsts, strict=True), 1):
        lens, pose = image.camera, image.cam_from_world()
        size, quaternion = (lens.width, lens.height), np.roll(pose.rotation.quat, 1)
        files["cameras"] += [[number, lens.model.name, *size, *lens.params]]
        files["images"] += [
            [number, *quaternion, *pose.translation, number, image.name],
            [field for i in ids for field in (*first[i], i)],
        ]
    for index, (i, xyz) in enumerate(points.items()):
        files["points3D"] += [[i, *xyz, 0, 0, 0, -1, 1, index, 2, index]]
    folder.mkdir(exist_ok=True)
    for name, lines in files.items():
        text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
        (folder / f"{name}.txt").write_text(text)
    return points


def reference(folder: Path, model: Any) -> tuple[Positions, list[Any]]:
    """The positions to measure against, and the images in order."""
    images = list(model.images.values())
    if (folder / "truth.txt").exists():
        truth = {int(row[0]): row[1:] for row in np.loadtxt(folder / "truth.txt")}
        return truth, sorted(images, key=lambda image: image.image_id)
    points = model.points3D.items()
    truth = {i: p.xyz for i, p in points if p.track.length() >= LONG_TRACK}
    return truth, sorted(images, key=lambda image: image.name)


def pair_errors(planetri: str, folder: Path, model: Any, scratch: Path) -> Array:
    """For each pair of consecutive images, the summed 3D error before and after."""
    truth, images = reference(folder, model)
    errors = []
    for pair in itertools.pairwise(images):
        before = write_pair(list(pair), scratch / "pair")
        improved = improve(planetri, scratch / "pair", scratch / "improved")
        after = {i: point.xyz for i, point in improved.points3D.items()}
        ids = [i for i in before if i in truth]
        misses = [[points[i] - truth[i] for i in ids] for points in (before, after)]
        errors.append(np.linalg.norm(misses, axis=2).sum(axis=1))
    return np.array(errors)


def main(planetri: str, data: str) -> None:
    for name, limit in LIMITS.items():
        folder = Path(data) / name
        model = pycolmap.Reconstruction(folder)
        with tempfile.TemporaryDirectory() as scratch:
            check_whole(planetri, folder, model, Path(scratch))
            before, after = pair_errors(planetri, folder, model, Path(scratch)).T
        ratio, each = after.sum() / before.sum(), after / before
        print(
            f"{name}: {ratio:.3f} (limit {limit}); "
            f"{len(each)} pairs from {each.min():.3f} to {each.max():.3f}"
        )
        require(ratio <= limit, f"{name} is over its limit")


if __name__ == "__main__":
    main(*sys.argv[1:])
