"""Where a picture is seen from."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from .fields import Fields
from .look import Look

FILLED = (0.76, 0.82)  # the shares of the picture's width and height that the colour bar and the captions leave


class Camera(NamedTuple):
    towards: Floats  # from the body to the eye
    up: Floats

    @staticmethod
    def chosen(fields: Fields, look: Look) -> Camera:
        rod = "twist" in fields.data  # its web stands along y, and only a slanted view shows its section
        largest = np.abs(fields.data["displacement"]).max(axis=0)
        # A body that moves only in the x-y plane, as a slice in plane strain does, is seen face on.
        sliced = largest[2] < 1e-6 * largest.max() and not rod and look.section is None
        flat = (fields.dim == 2 or np.ptp(fields.points[:, 2]) + largest[2] == 0 or sliced) and not look.revolve
        y_up = flat or rod or bool(look.revolve)
        towards = np.array([0, 0, 1.0] if flat else [0.7, 0.45, 0.62] if y_up else [-0.55, -0.7, 0.46])
        if look.view is not None:
            towards = look.view
        elif look.section and not look.section_faces_eye and not flat:  # look at the cut
            towards = towards - 2 * min(towards @ look.section[1], 0) * look.section[1]
        up, other = np.eye(3)[[1, 2] if y_up else [2, 1]]
        return Camera(towards, up if np.linalg.norm(np.cross(up, towards)) > 1e-6 else other)

    def facing(self, offset: Floats) -> Camera:
        """Mirrored, so that what lies this way from the body's middle is on the near side."""
        flat = np.count_nonzero(self.towards) == 1
        return self if flat else self._replace(towards=np.where(offset * self.towards < 0, -1, 1) * self.towards)

    def aim(self, view: Any, points: Floats, zoom: float = 1.0, focus: Floats | None = None) -> None:
        """Fit the points into the picture, and then close in on a focus."""
        right = np.cross(self.up, self.towards)
        axes = np.array([right, np.cross(self.towards, right), self.towards])
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        seen = points @ axes.T
        (width, height, depth), aspect = np.ptp(seen, axis=0), view.window_size[0] / view.window_size[1]
        half = (max(height / FILLED[1], width / (FILLED[0] * aspect)) or depth) / 2 / zoom
        middle = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes if focus is None else focus
        centre = middle + 0.18 * half * aspect * axes[0]
        view.enable_parallel_projection()
        view.camera_position = [centre + (4 * half + 2 * depth) * axes[2], centre, axes[1]]
        view.camera.parallel_scale = half
        view.reset_camera_clipping_range()
