"""The scale of a picture's colours, with round ticks."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats
from .look import Look

BEYOND = {"below": "silver", "above": "magenta"}
UNIFORM = 1e-6  # of its size: a field that varies less has one colour, and does not show its round-off
NEXT_TO_ZERO = 1e-3  # of the range: an end that is nearer to zero takes no interval of its own


def round_ticks(low: float, high: float) -> Floats:
    """They reach at least from the one to the other."""
    from matplotlib.ticker import MaxNLocator

    if high - low <= UNIFORM * (size := max(abs(low), abs(high))):
        low, high = (low - size / 10, high + size / 10) if size else (0.0, 1.0)
    ends = np.array([low, high])
    ends[np.abs(ends) < NEXT_TO_ZERO * (high - low)] = 0.0
    power = 10.0 ** np.floor(np.log10(high - low))  # the locator takes a tiny range for none
    return np.asarray(MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]).tick_values(*ends / power)).round(9) * power + 0.0


def colour_scale(view: Any, grid: Any, values: Floats, name: str, look: Look, style: dict[str, Any]) -> Any:
    """Draw a grid by its "values", with a bar, and give its mapper. What is beyond given limits has its own colours."""
    from pyvista import convert_array

    limits = look.limits
    ticks = round_ticks(*(limits or (values.min(), values.max())))
    step, (low, high) = ticks[1] - ticks[0], limits or ticks[[0, -1]]
    ticks = ticks[(ticks > low - 1e-9 * step) & (ticks < high + 1e-9 * step)]
    digits = max(int(np.log10(np.abs(ticks).max() / step)) + 3, 5)
    bar = {"title": f"{name}\n", "color": "black", "vertical": True, "position_x": 0.87, "position_y": 0.24}
    bar |= {"fmt": f"%.{digits}g", "title_font_size": 16, "label_font_size": 14, "width": 0.05, "height": 0.6}
    for end, excess in {"below": low - values.min(), "above": values.max() - high}.items():
        if limits and excess > NEXT_TO_ZERO * (high - low):
            style, bar = style | {f"{end}_color": BEYOND[end]}, bar | {f"{end}_label": ""}
    actor = view.add_mesh(grid, scalars="values", cmap="viridis", clim=(low, high), scalar_bar_args=bar, **style)
    view.scalar_bar.SetCustomLabels(convert_array(ticks.clip(low, high), deep=True))
    view.scalar_bar.UseCustomLabelsOn()
    return actor.mapper
