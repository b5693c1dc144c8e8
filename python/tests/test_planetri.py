import json
import subprocess

import numpy as np
import pytest

import planetri

CAMERAS = np.array([np.c_[np.eye(3), [-shift, 0.1 * shift**2, 0]] for shift in range(3)])
PLANE = [0, 0, 1, -5]
POINTS = np.c_[np.random.default_rng(0).normal(size=(100, 2)), np.full(100, 5)]
IMAGES = np.einsum("vij,pj->pvi", CAMERAS, np.c_[POINTS, np.ones(100)])
PIXELS = IMAGES[..., :2] / IMAGES[..., 2:]


def test_points_are_those_of_the_command():
    noisy = PIXELS + np.random.default_rng(1).normal(0, 0.01, PIXELS.shape)
    found = planetri.triangulate(CAMERAS, PLANE, noisy, method="gb")
    line = json.dumps({"cameras": CAMERAS.tolist(), "plane": PLANE, "observations": noisy[77].tolist()})
    answer = json.loads(
        subprocess.check_output(["planetri", "points", "--method", "gb"], input=line.encode())
    )
    np.testing.assert_allclose([*found.points[77], found.cost[77]], [*answer["point"], answer["cost"]])
    assert set(found.method) == {"gb"} and (found.is_global & found.on_plane & found.in_front).all()


def test_a_bad_track_leaves_the_others():
    pixels, visible = PIXELS.copy(), np.ones((100, 3), bool)
    pixels[40:42, 1], visible[40, 1] = np.nan, False
    found = planetri.triangulate(CAMERAS, None, pixels, visible=visible, strategy="unconstrained")
    assert (
        list(found.errors) == [41] and "not finite" in found.errors[41] and np.isnan(found.points[41]).all()
    )
    np.testing.assert_allclose(np.delete(found.points, 41, 0), np.delete(POINTS, 41, 0))
    assert not found.on_plane.any()


@pytest.mark.parametrize(
    "change",
    [
        {"cameras": CAMERAS[:, :, :3]},
        {"cameras": 0 * CAMERAS},
        {"plane": PLANE[:3]},
        {"plane": [0, 0, 0, 0]},
        {"plane": None},
        {"observations": PIXELS[:, :2]},
        {"visible": [True]},
        {"method": "best"},
        {"threshold": -1},
    ],
)
def test_a_wrong_argument_is_named(change):
    with pytest.raises(ValueError, match=f"`{next(iter(change))}`"):
        planetri.triangulate(**{"cameras": CAMERAS, "plane": PLANE, "observations": PIXELS} | change)


def test_a_model_from_a_folder(root, tmp_path):
    model = planetri.improve(root / "examples/room", tmp_path / "out", format="binary")
    assert model.points.shape == (len(model.point_ids), 3) and model.planes
    assert (tmp_path / "out/points3D.bin").exists()
    for plane in model.planes:
        points = model.points[np.isin(model.point_ids, plane.point_ids)]
        assert len(points) == len(plane.point_ids) > 0
        np.testing.assert_allclose(points @ plane.equation[:3], -plane.equation[3], atol=1e-9)
    with pytest.raises(ValueError, match="nowhere"):
        planetri.improve(tmp_path / "nowhere")


@pytest.mark.parametrize("command", ["elimgen", "planetri"])
def test_a_command_has_its_exit_statuses(command):
    assert subprocess.check_output([command, "--version"], text=True) == f"{command} {planetri.__version__}\n"
    assert subprocess.run([command, "--nonsense"], capture_output=True, check=False).returncode == 2
    missing = [command, "check" if command == "elimgen" else "points", "missing"]
    assert subprocess.run(missing, capture_output=True, check=False).returncode == 1
