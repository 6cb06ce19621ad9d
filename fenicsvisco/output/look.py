"""The choices for a picture, and their checks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats, in_3d
from ..base.errors import InputError
from ..base.parallel import least
from .fields import Fields

_AXES = {
    sign + axis: (-1 if sign == "-" else 1) * np.eye(3)[k] for k, axis in enumerate("xyz") for sign in ("", "+", "-")
}
VIEWS = _AXES | {"xy": _AXES["z"], "xz": _AXES["-y"], "yz": _AXES["x"], "iso": np.ones(3)}  # where the eye is
CUT_AWAY = 270.0  # degrees of a revolved body that are drawn by default


@dataclass(frozen=True)
class Look:
    scale: float = 1.0
    title: str = ""
    view: Floats | None = None
    section: tuple[Floats, Floats] | None = None  # a point and a normal
    section_faces_eye: bool = False  # whether the normal is to be turned to the camera
    zoom: float = 1.0
    focus: Floats | None = None
    limits: tuple[float, float] | None = None
    revolve: float = 0.0
    marks: bool = False

    @staticmethod
    def checked(
        fields: Fields,
        scale: Any = 1.0,
        title: Any = "",
        view: Any = None,
        section: Any = None,
        zoom: Any = None,
        limits: Any = None,
        revolve: Any = None,
        marks: Any = True,
    ) -> Look:
        """From the arguments of `plot`. It is collective."""
        low, high = (sign * least((sign * fields.points).min(axis=0, initial=np.inf)) for sign in (1, -1))
        if view is not None:
            view = VIEWS[checks.choice("view", view, VIEWS)] if isinstance(view, str) else _direction("view", view)
        factor, focus = zoom if _is_pair(zoom) else (1.0 if zoom is None else zoom, None)
        if limits is not None and np.diff(limits := checks.vector("limits", limits, 2)) <= 0:
            raise InputError(f"limits is {limits.tolist()}. Give the lowest value, and then a higher one.")
        degrees = CUT_AWAY if revolve is True else checks.positive("revolve", revolve) if revolve else 0.0
        if degrees and not fields.axisymmetric:
            raise InputError("revolve is for a solid of kind='axisymmetric'. Leave it out here.")
        if degrees > 360:
            raise InputError(f"revolve is {degrees:g}. Give True, or an angle of up to 360 degrees.")
        return Look(
            checks.number("scale", scale),
            str(title),
            view,
            *_section(section, (low + high) / 2 * ([0, 1, 0] if degrees else 1)),
            checks.positive("zoom", factor),
            None if focus is None else _point("The point of zoom", focus),
            None if limits is None else (float(limits[0]), float(limits[1])),
            degrees,
            bool(marks),
        )


def _section(given: Any, middle: Floats) -> tuple[tuple[Floats, Floats] | None, bool]:
    if given is None:
        return None, False
    if isinstance(given, str) or (_is_pair(given) and isinstance(given[0], str)):
        name = checks.choice("The axis of section", given if isinstance(given, str) else given[0], _AXES)
        at = middle if isinstance(given, str) else np.abs(_AXES[name]) * checks.number("The place of section", given[1])
        return (at, _AXES[name]), len(name) == 1
    if _is_pair(given) and np.ndim(given[0]):
        return (_point("The point of section", given[0]), _direction("The normal of section", given[1])), False
    return (middle, _direction("section", given)), False


def _is_pair(given: Any) -> bool:
    return isinstance(given, tuple | list) and len(given) == 2


def _point(name: str, given: Any) -> Floats:
    return in_3d(checks.vector(name, given, 2 if _is_pair(given) else 3))


def _direction(name: str, given: Any) -> Floats:
    if not (vector := _point(name, given)).any():
        raise InputError(f"{name} is zero. Give a direction.")
    return vector / np.linalg.norm(vector)
