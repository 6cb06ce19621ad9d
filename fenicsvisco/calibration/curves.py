"""A material that was fitted to curves of stress against stretch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ..base import markup
from ..base.arrays import Floats
from ..materials.protocol import Material
from ..output.charts import chart
from .rows import rms


class Curve(NamedTuple):
    name: str
    stretch: Floats
    measured: Floats
    fitted: Floats


@dataclass(frozen=True, repr=False)
class MaterialFit:
    """The fitted `material`, and the number of rows `dropped` from the data. Printing it shows its constants."""

    material: Material
    dropped: int
    _curves: Sequence[Curve]

    @property
    def error(self) -> float:
        """The RMS error of the nominal stress, over all rows."""
        return rms(np.concatenate([curve.fitted - curve.measured for curve in self._curves]))

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Chart the fit over the data. Returns the matplotlib figure."""
        return chart(path, self._draw)

    def _draw(self, figure: Any) -> None:
        axes = figure.subplots()
        for k, curve in enumerate(self._curves):
            axes.plot(curve.stretch, curve.measured, "o", color=f"C{k}", markersize=3, alpha=0.6, label=curve.name)
            axes.plot(curve.stretch, curve.fitted, color=f"C{k}")
        axes.set(xlabel="stretch", ylabel="nominal stress")
        axes.legend(title=f"{type(self.material).__name__}, RMS error {self.error:.3g}")

    def _repr_html_(self) -> str:
        return markup.verbatim(repr(self)) + markup.figure(self._draw, "the fit over the data")

    def __repr__(self) -> str:
        return f"{self.material!r}\nRMS error of the stress: {self.error:.4g}. Rows left out: {self.dropped}."
