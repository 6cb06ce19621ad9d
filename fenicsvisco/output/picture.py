"""Pictures of fields, drawn by pyvista. A file needs no display."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from ..base import markup
from ..base.arrays import Floats, spoken
from ..base.errors import InputError
from ..base.files import writable
from ..base.parallel import COMM, on_root
from .camera import Camera
from .charts import plain
from .colours import colour_scale
from .components import place_of_peak, scalars
from .fields import Fields, Lines
from .look import Look
from .scene import Scene, in_view, reach, tools

CONNECTORS = {"hub": ("darkorange", 3), "spring": ("crimson", 6), "cord": ("white", 2), "particle": ("white", 2)}
IN_FRONT = -66_000  # VTK's units of depth, of which the whole scene has 65,536


def has_display() -> bool:
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def draw(fields: Fields, name: str, path: str | PathLike[str] | None, look: Look) -> None:
    """Into a file; or else into the cell of a notebook, or a window."""
    scalars(fields.data, name)
    in_notebook = path is None and "ipykernel" in sys.modules
    if path is None and not has_display() and not in_notebook:
        raise InputError("There is no display to open a window on. Give a path, such as plot(field, 'picture.png').")
    file = None if path is None else writable(path, (".png", ".jpg", ".jpeg"))
    parts = COMM.gather(fields)

    def render() -> None:
        whole = Fields.joined(parts or [])
        if in_notebook:
            from IPython.display import Image, display

            display(Image(_png(whole, name, look)))  # type: ignore[no-untyped-call]
            return
        with _staged(whole, name, look, off_screen=file is not None) as view:
            view.show(screenshot=file or False)

    on_root(render)


def html(fields: Fields, name: str, look: Look) -> str:
    """For an object that shows itself in a notebook, which has one rank."""
    return markup.image(_png(fields, name, look), name, 620)


def _png(fields: Fields, name: str, look: Look) -> bytes:
    from PIL import Image

    with _staged(fields, name, look, off_screen=True) as view:
        Image.fromarray(view.screenshot()).save(png := io.BytesIO(), format="png")
    return png.getvalue()


@contextmanager
def _staged(fields: Fields, name: str, look: Look, off_screen: bool) -> Iterator[Any]:
    scene, camera = Scene.of(fields, name, look), Camera.chosen(fields, look)
    if look.section and look.section_faces_eye and look.section[1] @ camera.towards < 0:
        look = replace(look, section=(look.section[0], -look.section[1]))
    kept = scene.heights(look.section) < 0 if look.section else np.ones(len(scene.points), dtype=bool)
    if not kept.any():
        raise InputError(
            "section cuts the whole body away. Give a plane that runs through it, or turn its normal round."
        )
    own = slice(len(fields.points))
    peaks = {word: place_of_peak(sign * scene.values[own], fields.points) for word, sign in (("max", 1), ("min", -1))}
    larger = max(peaks, key=lambda word: abs(scene.values[peaks[word]]))
    near = peaks[larger] if look.focus is None else np.linalg.norm(fields.points - look.focus, axis=1).argmin()
    focus = scene.moved[near] if look.zoom > 1 or look.focus is not None else None
    if focus is not None and look.view is None and look.section is None and not look.revolve:
        camera = camera.facing(focus - (scene.moved.min(axis=0) + scene.moved.max(axis=0)) / 2)
    with canvas(off_screen) as view:
        if focus is not None:
            _clear_margin(view)
        slabs = add(view, fields, name, look)
        if look.marks:
            _mark(view, scene, peaks, [word for word in {"max", larger} if kept[peaks[word]]], fields.dim)
        camera.aim(view, np.vstack([scene.points[kept], scene.moved[kept], slabs]), look.zoom, focus)
        yield view


@contextmanager
def canvas(off_screen: bool, size: tuple[int, int] = (900, 675)) -> Iterator[Any]:
    if not has_display():  # VTK would otherwise try X first, and warn
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    import pyvista
    from vtkmodules.vtkRenderingFreeType import vtkMathTextFreeTypeTextRenderer

    view: Any = pyvista.Plotter(off_screen=off_screen, window_size=list(size), notebook=False)
    view.set_background("white")
    view.enable_anti_aliasing("ssaa")
    view.add_axes(color="black", viewport=(0.84, 0.01, 0.99, 0.19), label_size=(0.3, 0.12))
    # VTK would take a title with a | for a table of formulas. The setting is for the whole process.
    text = vtkMathTextFreeTypeTextRenderer.GetInstance()
    before = text.GetDefaultBackend()
    text.SetDefaultBackend(text.FreeType)
    try:
        yield view
    finally:
        text.SetDefaultBackend(before)
        view.close()


def add(view: Any, fields: Fields, name: str, look: Look, around: Fields | None = None) -> Floats:
    """The deformed cells with their edges, faintly the undeformed outline, and the tools, whose corners it gives."""
    scene = Scene.of(fields, name, look)
    before, after = scene.grid(scene.points), scene.grid(scene.moved, look.section)
    style: dict[str, Any] = {"ambient": 0.35, "diffuse": 0.7}
    if scene.cell == "interval":  # bars are as thick as their number allows, so that their colours can be read
        style |= {"lighting": False, "line_width": float(np.clip(150 / len(scene.cells) ** 0.5, 2, 12))}
    faces = colour_scale(view, after, scene.values, name, look, style)
    faces.SetResolveCoincidentTopologyToPolygonOffset()  # or the faces hide parts of their own edges
    faces.SetRelativeCoincidentTopologyPolygonOffsetParameters(2, 2)
    if scene.cell != "interval":
        if (edges := scene.grid(scene.moved, look.section, lines=True)).n_points:
            view.add_mesh(edges, color="black", opacity=0.45 if len(scene.lines) < 1200 else 0.25, line_width=2)
        surface = before.clean(tolerance=1e-9 * before.length).extract_surface(algorithm="dataset_surface")
        before = surface.extract_feature_edges(40, non_manifold_edges=False, manifold_edges=False)
    if look.section and before.n_points:
        before = before.clip(normal=look.section[1], origin=look.section[0])
    if before.n_points:
        view.add_mesh(before, color="grey", opacity=0.6, line_width=2)
    drawn = [_add_lines(view, lines, look) for lines in fields.connectors]
    slabs, whole = tools(fields, look, around), around or fields
    body = Scene.of(whole, name, look).moved if around else scene.moved
    for slab in slabs:
        grid = slab.grid(slab.moved, look.section)
        if (grid := _within(grid, body) if slab.cropped else grid).n_points:
            view.add_mesh(grid, color="grey", opacity=0.7 if slab.cell == "quadrilateral" else 0.3)
    magnified = f"displacement x {look.scale:.3g}" if look.scale != 1 and look.marks else ""
    _caption(view, "\n".join(filter(None, [plain(look.title), magnified])), "upper_left")
    return np.vstack([in_view(slabs, body), *drawn])


def _within(grid: Any, body: Floats) -> Any:
    """The part of a tool that is near the body. The rest would run under the colour bar."""
    for bound, sign in zip(reach(body), (-1, 1), strict=True):
        for axis in sign * np.eye(3):
            if grid.n_points and ((grid.points - bound) @ axis).max() > 0:
                grid = grid.clip(normal=axis, origin=bound)
    return grid


def _add_lines(view: Any, lines: Lines, look: Look) -> Floats:
    """In front of the body, since most lie inside it. A hub's centre and a spring's ends are dots."""
    import pyvista

    moved, (colour, width) = lines.points + look.scale * lines.displacement, CONNECTORS[lines.kind]
    if look.section:
        moved = moved[((lines.points - look.section[0]) @ look.section[1]).min(axis=1) <= 0]
    if len(ends := moved.reshape(-1, 3)):
        style = {"color": colour, "lighting": False}
        actor = view.add_mesh(pyvista.line_segments_from_points(ends), line_width=width, **style)
        actor.mapper.SetRelativeCoincidentTopologyLineOffsetParameters(0, IN_FRONT)
        if lines.kind in ("hub", "spring"):
            dots = view.add_points(ends[1:2] if lines.kind == "hub" else ends, point_size=20, **style)
            dots.mapper.SetRelativeCoincidentTopologyPointOffsetParameter(IN_FRONT)
    return np.asarray(ends)


def _clear_margin(view: Any) -> None:
    """A white strip behind the colour bar, where a close view would have the body."""
    import pyvista
    from vtkmodules.vtkRenderingCore import vtkActor2D, vtkCoordinate, vtkPolyDataMapper2D

    strip, mapper, shares = vtkActor2D(), vtkPolyDataMapper2D(), vtkCoordinate()
    shares.SetCoordinateSystemToNormalizedViewport()
    mapper.SetInputData(pyvista.Rectangle([(0.81, 0.0, 0.0), (1.0, 0.0, 0.0), (1.0, 1.0, 0.0)]))
    mapper.SetTransformCoordinate(shares)
    strip.SetMapper(mapper)
    view.renderer.AddActor(strip)


def _mark(view: Any, scene: Scene, peaks: dict[str, int], shown: list[str], dim: int) -> None:
    lines = [f"{word} {scene.values[at]:.4g} at {spoken(scene.points[at, :dim], 4)}" for word, at in peaks.items()]
    _caption(view, "\n".join(lines), (0.015, 0.015))
    style = {"point_color": "red", "point_size": 18, "render_points_as_spheres": True, "font_size": 26}
    for word in shown:  # one at a time, or VTK drops a label that overlaps the other
        place = scene.moved[[peaks[word]]]
        view.add_point_labels(place, [f"  {word}"], text_color="red", shape=None, always_visible=True, **style)


def _caption(view: Any, words: str, position: Any) -> None:
    size = 11 if isinstance(position, str) else 8
    if words:
        text = view.add_text(words, position=position, font_size=size, color="black", viewport=True).GetTextProperty()
        text.SetBackgroundColor(1, 1, 1)
        text.SetBackgroundOpacity(1)
