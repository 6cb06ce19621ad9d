"""A film of an analysis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from ..base import checks
from ..base.files import writable
from ..base.parallel import COMM, on_root
from . import picture
from .camera import Camera
from .colours import round_ticks
from .components import scalars
from .fields import Fields
from .look import Look
from .scene import in_view, tools

Frame = tuple[str, Callable[[str], Fields]]  # a title, and what gives this rank's part of a field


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
    parts = [COMM.gather(fields(name)) for _, fields in frames]

    def render() -> None:
        from PIL import Image

        wholes = [Fields.joined(part or []) for part in parts]
        values = np.concatenate([scalars(whole.data, name) for whole in wholes])
        ticks, images = round_ticks(values.min(), values.max()), []
        look, every = Look(scale, limits=(ticks[0], ticks[-1])), Fields.joined(wholes)
        swept = every.points + scale * every.data["displacement"]
        swept = np.vstack([swept, *(in_view(tools(whole, look, every), swept) for whole in wholes)])
        camera = Camera.chosen(every, look)
        with picture.canvas(off_screen=True, size=(720, 540)) as view:
            for whole, (title, _) in zip(wholes, frames, strict=True):
                view.clear_actors()
                view.scalar_bars.clear()  # or pyvista takes the bar to be there still, and draws none
                picture.add(view, whole, name, replace(look, title=title), around=every)
                camera.aim(view, swept)
                view.render()
                images.append(Image.fromarray(view.screenshot()))
        images[0].save(file, save_all=True, append_images=images[1:], duration=max(duration, 20), loop=0)

    on_root(render)
