"""Random instances of the problems in this folder, each with a known real solution and its equations as polynomials."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

# Of numbers, or of polynomials.
Array = NDArray[Any]

PIXEL = 1e-3


@dataclass(frozen=True)
class Instance:
    """`truth` has the unknowns in order. `equations` is a square system in all of them, with no denominator."""

    params: dict[str, Array]
    truth: dict[str, Array]
    equations: Callable[[Array], list[Any]]
    # A multihomogeneous start system has fewer paths with these groups, which count from 1.
    groups: list[list[int]] | None = None

    def point(self) -> Array:
        return np.hstack(list(self.truth.values()))


def cameras(random: Generator, count: int) -> Array:
    """Each is about six units from the origin, and looks at it."""
    rotations = Rotation.from_rotvec(random.normal(0, 0.35, (count, 3))).as_matrix()
    return np.dstack([rotations, random.uniform([-1, -1, 4], [1, 1, 8], (count, 3))])


def stewart_gough(random: Generator) -> Instance:
    angles = np.arange(6) * np.pi / 3 + 0.26 * np.outer([1, -1], [1, -1] * 3)
    rings = np.dstack([np.cos(angles), np.sin(angles), 0 * angles]) + random.normal(0, 0.15, (2, 6, 3))
    base, top = rings[0], 0.6 * rings[1]
    cayley, shift = random.normal(0, 0.15, 3), random.uniform([-0.3, -0.3, 0.7], [0.3, 0.3, 1.3])
    legs = np.linalg.norm(Rotation.from_quat([*cayley, 1]).apply(top) + shift - base, axis=1)

    def equations(x: Array) -> list[Any]:
        c, t = x[:3], x[3:]
        turned = [a * (1 - c @ c) + 2 * c * (c @ a) + 2 * np.cross(c, a.astype(object)) for a in top]
        rows = zip(top, turned, base, legs, strict=True)
        return [(1 + c @ c) * ((t - b) @ (t - b) + (a @ a - leg**2)) + 2 * (t - b) @ r for a, r, b, leg in rows]

    params = {"base": base, "top": top, "legs": legs}
    return Instance(params, {"c": cayley, "t": shift}, equations, [[1, 2, 3], [4, 5, 6]])


def triangulate_4view(random: Generator) -> Instance:
    views, point = cameras(random, 4), random.uniform(-1, 1, 3)

    def images(x: Array) -> Array:
        mapped = views @ np.append(x, 1)
        return np.asarray(mapped[:, :2] / mapped[:, 2:])

    seen = images(point) + random.normal(0, PIXEL, (4, 2))
    optimum = least_squares(lambda x: (images(x) - seen).ravel(), point, "cs", method="lm", xtol=1e-15, ftol=1e-15).x

    def equations(x: Array) -> list[Any]:
        mapped, gradient = views @ np.append(x, 1), 0 * x
        for index, (view, (*plane, depth)) in enumerate(zip(views, mapped, strict=True)):
            slopes = view[:2, :3] * np.array([depth]) - np.outer(plane, view[2, :3])
            others = np.prod(np.delete(mapped[:, 2], index), keepdims=True) ** 3
            gradient = gradient + (plane - seen[index] * np.array([depth])) @ slopes * others
        return list(gradient)

    return Instance({"P": views.reshape(12, 4), "x": seen}, {"X": optimum}, equations)


def power_flow_5bus(random: Generator) -> Instance:
    series = np.triu(1 / (random.uniform(0.01, 0.07, (5, 5)) + 1j * random.uniform(0.05, 0.3, (5, 5))), 1)
    series = series + series.T
    admittance = np.diag(series.sum(axis=0) + 0.05j) - series
    conductance, susceptance = admittance.real, admittance.imag
    voltages = np.append(random.normal(1, 0.03, 4), random.normal(0, 0.1, 4))

    def power(x: Array) -> Array:
        e, f = np.append(1, x[:4]), np.append(0, x[4:])
        real, imaginary = conductance @ e - susceptance @ f, susceptance @ e + conductance @ f
        return np.append((e * real + f * imaginary)[1:], (f * real - e * imaginary)[1:])

    injected = power(voltages)
    params = {"G": conductance, "B": susceptance, "P": injected[:4], "Q": injected[4:]}
    return Instance(params, {"e": voltages[:4], "f": voltages[4:]}, lambda x: list(power(x) - injected))


def quadrics_7(random: Generator) -> Instance:
    root, forms = random.normal(size=7), random.normal(size=(7, 8, 8))

    def equations(x: Array) -> list[Any]:
        return list(forms @ np.append(x, 1) @ np.append(x, 1))

    forms[:, -1, -1] -= equations(root)
    return Instance({"A": forms.reshape(56, 8)}, {"x": root}, equations)


def relpose_4pt_3view(random: Generator) -> Instance:
    """For the polynomials, the slide is multiplied by its depth, which keeps them quadratic."""
    mapped = (cameras(random, 3) @ np.vstack([random.uniform(-1.5, 1.5, (3, 4)), np.ones(4)])).swapaxes(1, 2)
    rays, depths, slide = mapped / mapped[..., 2:], mapped[..., 2] / mapped[0, 0, 2], random.normal(0, 3 * PIXEL, 1)
    rays[0, 3, 1] -= slide[0]

    def equations(x: Array) -> list[Any]:
        points = rays * np.append(1, x[:11]).reshape(3, 4, 1)
        points[0, 3, 1] += x[11]
        edges = [((points[:, i] - points[:, j]) ** 2).sum(axis=1) for i, j in combinations(range(4), 2)]
        return [lengths[0] - other for lengths in edges for other in lengths[1:]]

    params = {f"x{view + 1}": rays[view, :, :2] for view in range(3)}
    return Instance(params, {"z1": depths[0, 1:], "z2": depths[1], "z3": depths[2], "l": slide}, equations)


PROBLEMS = [stewart_gough, triangulate_4view, power_flow_5bus, quadrics_7, relpose_4pt_3view]
