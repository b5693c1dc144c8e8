"""Optimal triangulation of points on a plane, and of the planes in a COLMAP model."""

from elimgen import __version__

from ._model import Model, Plane, improve
from ._points import Triangulation, triangulate

__all__ = ["Model", "Plane", "Triangulation", "__version__", "improve", "triangulate"]
