"""What the demos share: their gmsh sources, and a line that sets a result beside its reference."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .base.files import writable
from .base.parallel import on_root, say

_PACKAGE = Path(__file__).parent
# A wheel carries `demos` and `meshes` inside the package. In a checkout they stand beside it.
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
verdicts: list[tuple[str, bool]] = []  # of every comparison that had a tolerance


def geometry(name: str) -> Path:
    return EXAMPLES / "meshes" / name


def output(name: str, text: str) -> Path:
    """Write a text file into the folder `output`."""
    file = writable(Path("output") / name)
    on_root(lambda: file.write_text(text))
    return file


def compare(label: str, ours: Any, reference: Any, rtol: float | None = None, atol: float | None = None) -> None:
    """Print both values. With a tolerance, say too whether every entry is within `atol + rtol * |reference|`."""
    line = f"{label:<44} {_shown(ours)}   reference {_shown(reference)}"
    if rtol is not None or atol is not None:
        same_shape = np.shape(reference) in ((), np.shape(ours)) and ours is not None
        verdicts.append((line, same_shape and bool(np.allclose(ours, reference, rtol or 0, atol or 0))))
        line += "   ok" if verdicts[-1][1] else "   MISMATCH"
    say(line)


def confirm(claim: str, holds: Any) -> None:
    """Print a statement that has no number, and whether it holds."""
    verdicts.append((claim, bool(holds)))
    say(f"{claim}   {'ok' if holds else 'MISMATCH'}")


def _shown(values: Any) -> str:
    return " ".join("none" if value is None else f"{value:.6g}" for value in np.ravel(values))
