"""Pictures of fields, drawn by pyvista. A file needs no display."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.files import writable
from ..base.parallel import COMM, on_root
from .charts import plain
from .fields import Fields

_VTK_CELLS = {"interval": 3, "triangle": 5, "quadrilateral": 9, "tetrahedron": 10, "hexahedron": 12, "prism": 13}
_COMPONENTS = {3: list("xyz"), 9: [a + b for a in "xyz" for b in "xyz"]}


def scalars(fields: Fields, name: str) -> Floats:
    """A field's magnitude, or the component that a name such as "stress_xy" picks."""
    offered = {}
    for field, values in fields.data.items():
        offered[field] = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
        for k, suffix in enumerate(_COMPONENTS[values.shape[1]] if values.ndim > 1 else []):
            offered[f"{field}_{suffix}"] = values[:, k]
    if name not in offered:
        raise InputError(
            f"There is no field {name!r}. Choose from {', '.join(fields.data)}, or a component like displacement_x."
        )
    return offered[name]


def has_display() -> bool:
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def draw(fields: Fields, name: str, path: str | PathLike[str] | None, scale: float = 1.0, title: str = "") -> None:
    scalars(fields, name)
    checks.number("scale", scale)
    if path is None and not has_display() and "ipykernel" not in sys.modules:
        raise InputError("There is no display to open a window on. Give a path, such as plot(field, 'picture.png').")
    file = None if path is None else writable(path, (".png", ".jpg", ".jpeg"))
    parts = COMM.gather(fields)

    @_no_formulas()
    def render() -> None:
        whole = Fields.joined(parts or [])
        view = canvas(off_screen=file is not None)
        add(view, whole, name, scale, title)
        points = np.vstack([whole.points, whole.points + scale * whole.data["displacement"]])
        rod = "twist" in whole.data  # its web stands along y, and only a slanted view shows its section
        aim(view, points, in_plane(whole) and not rod, y_up=rod)
        view.show(screenshot=file or False)

    on_root(render)


@contextmanager
def _no_formulas() -> Iterator[None]:
    """VTK would take a title with a | for a table of formulas. The setting is for the whole process."""
    from vtkmodules.vtkRenderingFreeType import vtkMathTextFreeTypeTextRenderer

    renderer = vtkMathTextFreeTypeTextRenderer.GetInstance()
    before = renderer.GetDefaultBackend()
    renderer.SetDefaultBackend(renderer.FreeType)
    try:
        yield
    finally:
        renderer.SetDefaultBackend(before)


def canvas(off_screen: bool, size: tuple[int, int] = (900, 675)) -> Any:
    if not has_display():  # VTK would otherwise try X first, and warn
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    import pyvista

    view: Any = pyvista.Plotter(off_screen=off_screen, window_size=list(size))
    view.set_background("white")
    view.enable_anti_aliasing("ssaa")
    return view


def add(view: Any, fields: Fields, name: str, scale: float, title: str, limits: Any = None) -> None:
    """The deformed cells with their edges, and faintly the outline of the undeformed body."""
    import pyvista

    moved = fields.points + scale * fields.data["displacement"]
    before, after = (
        pyvista.UnstructuredGrid({_VTK_CELLS[fields.cell]: fields.cells}, points) for points in (fields.points, moved)
    )
    after[name] = scalars(fields, name)
    bar = {
        "title": f"{name}\n",
        "color": "black",
        "vertical": True,
        "position_x": 0.87,
        "position_y": 0.2,
        "height": 0.6,
    }
    bar |= {"fmt": "%.3g", "title_font_size": 16, "label_font_size": 14, "width": 0.05}
    look: dict[str, Any] = {"cmap": "viridis", "ambient": 0.35, "diffuse": 0.7}
    if fields.cell == "interval":  # bars are as thick as their number allows, so that their colours can be read
        look |= {"lighting": False, "line_width": float(np.clip(150 / len(fields.cells) ** 0.5, 2, 12))}
    faces = view.add_mesh(after, clim=limits, scalar_bar_args=bar, **look).mapper
    faces.SetResolveCoincidentTopologyToPolygonOffset()  # or the faces hide parts of their own edges
    faces.SetRelativeCoincidentTopologyPolygonOffsetParameters(2, 2)
    if fields.cell != "interval":
        edges = pyvista.UnstructuredGrid({_VTK_CELLS["interval"]: fields.lines}, moved)
        view.add_mesh(edges, color="black", opacity=0.45 if len(fields.lines) < 1200 else 0.25, line_width=2)
        surface = before.clean(tolerance=1e-9 * before.length).extract_surface(algorithm="dataset_surface")
        before = surface.extract_feature_edges(40, non_manifold_edges=False, manifold_edges=False)
    if before.n_points:
        view.add_mesh(before, color="grey", opacity=0.6, line_width=2)
    view.add_text(plain(str(title)), font_size=11, color="black")


def in_plane(fields: Fields) -> bool:
    """Whether the body moves, and only in the x-y plane, as a slice in plane strain does."""
    largest = np.abs(fields.data["displacement"]).max(axis=0)
    return bool(largest[2] < 1e-6 * largest.max())


def aim(view: Any, points: Floats, face_on: bool = False, y_up: bool = False) -> None:
    """Fit the points into the part of the picture that the colour bar leaves."""
    flat = face_on or np.ptp(points[:, 2]) <= 1e-9 * np.ptp(points, axis=0).max()
    towards, up = np.array([[0, 0, 1], [0, 1, 0]] if flat else [[-0.55, -0.7, 0.46], [0, 0, 1]], dtype=float)
    if y_up and not flat:
        towards, up = np.array([[0.7, 0.35, 0.62], [0, 1, 0]])
    right = np.cross(up, towards)
    axes = np.array([right, np.cross(towards, right), towards])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    seen = points @ axes.T
    (width, height, depth), aspect = np.ptp(seen, axis=0), view.window_size[0] / view.window_size[1]
    half = max(height / 0.86, width / (0.76 * aspect)) / 2
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes + 0.18 * half * aspect * axes[0]
    view.enable_parallel_projection()
    view.camera_position = [centre + (4 * half + depth) * axes[2], centre, axes[1]]
    view.camera.parallel_scale = half
    view.reset_camera_clipping_range()
