"""A film of an analysis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from os import PathLike

import numpy as np

from ..base import checks
from ..base.files import writable
from ..base.parallel import COMM, on_root
from . import picture
from .fields import Fields

Frame = tuple[str, Callable[[], Fields]]  # a title, and what gives this rank's fields


class Frames:
    """Evenly spaced frames of a run of unknown length, and its last one, within a bound on their number."""

    def __init__(self, most: int) -> None:
        self._most, self._every, self._seen = most, 1, 0
        self._kept: list[Frame] = []
        self._last: list[Frame] = []

    def add(self, frame: Frame) -> None:
        on_beat = self._seen % self._every == 0
        self._kept, self._last = self._kept + [frame] * on_beat, [frame] * (not on_beat)
        self._seen += 1
        if len(self._kept) > max(self._most, 1):
            self._kept, self._last, self._every = self._kept[::2], [frame] * (len(self._kept) % 2 == 0), 2 * self._every

    @property
    def kept(self) -> list[Frame]:
        return self._kept + self._last


def film(frames: Sequence[Frame], path: str | PathLike[str], name: str, scale: float, seconds: float) -> None:
    """One camera and one range of colours serve all frames."""
    file = writable(path, (".gif",))
    checks.number("scale", scale)
    duration = 1000 * checks.positive("seconds", seconds) / len(frames)
    parts = [COMM.gather(fields()) for _, fields in frames]

    def render() -> None:
        from PIL import Image

        wholes = [Fields.joined(part or []) for part in parts]
        values = np.concatenate([picture.scalars(whole, name) for whole in wholes])
        swept = np.vstack([whole.points + scale * whole.data["displacement"] for whole in wholes])
        face_on = picture.in_plane(Fields.joined(wholes))
        view, images = picture.canvas(off_screen=True, size=(720, 540)), []
        for whole, (title, _) in zip(wholes, frames, strict=True):
            view.clear_actors()
            view.scalar_bars.clear()  # or pyvista takes the bar to be there still, and draws none
            picture.add(view, whole, name, scale, title, (values.min(), values.max()))
            picture.aim(view, swept, face_on)
            view.render()
            images.append(Image.fromarray(view.screenshot()))
        view.close()
        images[0].save(file, save_all=True, append_images=images[1:], duration=max(duration, 20), loop=0)

    on_root(render)
