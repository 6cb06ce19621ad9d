"""What keeps a tool from passing into or through a body unseen. Each check is of one rank's points."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from .contact import DEEPEST
from .shapes.shape import Geometry
from .tool_law import ToolLaw

FAR_SIDE = 0.9  # the cosine between the normals of a tool and a face, above which that looks away from it
STRAIGHT_THROUGH = 0.7  # a point has not gone round a tool if its way is this share of its distances before and after
STILL = 1e-3  # of a plunge: a shorter way is round-off
DUG_IN = 0.1  # of a face: a tool that is so deep between its points is too sharp for it
SLENDER = 0.25  # of a face: and so is one with a smaller radius
OPPOSED = -0.9  # the cosine between the normals on the two sides of a blade


def faces_away(law: ToolLaw) -> bool:
    """Whether the tool starts over a whole face that looks away from it."""
    gap, normal, _ = law.committed()
    away = (law.face_normals(law.data["start"]) * normal).sum(axis=1) > FAR_SIDE
    reached = law.by_face(gap < DEEPEST * law.data["size"][:, 0]).all(axis=1)
    return bool((reached & law.by_face(away).any(axis=1)).any())


def plunges(law: ToolLaw, move: Floats) -> bool:
    """Whether a move from the last trial runs deep into the tool, as into another side than the nearest."""
    floor, gaps = -2 * law.plunge, law.inputs["distance"][:, 0]
    far = np.linalg.norm(move, axis=1) > gaps.clip(0) - floor
    ends = law.distance((law.inputs["trial"] + move)[far], far).gap + law.allowance
    return bool((ends < (gaps.clip(None, 0) + floor)[far]).any())


def passed_through(law: ToolLaw) -> Floats | None:
    """A point that went straight towards the tool after the last commit, and in the last trial is on its far side."""
    inputs = law.inputs
    move, before = inputs["trial"] - inputs["before"], inputs["normal before"]
    way, gaps = np.linalg.norm(move, axis=1), inputs["gap before"].clip(0)
    towards = (way > STRAIGHT_THROUGH * gaps + STILL * law.plunge) & ((move * before).sum(axis=1) < 0)
    gap, normal, _ = law.distance(inputs["trial"][towards], towards)
    away = ((move[towards] * normal).sum(axis=1) > 0) & ((before[towards] * normal).sum(axis=1) < 0)
    found = away & (way[towards] > STRAIGHT_THROUGH * (gaps[towards] + gap.clip(0)))
    return inputs["X"][towards][found.argmax()] if found.any() else None


def dug_in(law: ToolLaw, geometry: Geometry, to_lattice: Floats) -> Floats | None:
    """The middle of a face between whose points the tool has slipped, in the last commit."""
    X, depths = law.by_face(law.inputs["X"]), law.by_face(law.memory["depth"]).max(axis=1)
    y = X + law.by_face(law.memory["displacement"])
    spans = np.linalg.norm(y - y[:, :1], axis=2).max(axis=1)
    near = -depths < spans / 2
    if geometry.cornered:
        y, felt, normals = y[near], depths[near].clip(0), law.by_face(law.inputs["normal"])[near]
        lattice = to_lattice @ y
        gaps = geometry.distance(lattice.reshape(-1, law.dim)).gap.reshape(lattice.shape[:2]) + law.allowance
        # A blade has no depth to find, but the normals on its two sides point away from each other.
        outward = np.einsum("fpi,fpqi->fpq", normals, y[:, None] - y[:, :, None]) < 0
        blade = (outward & (normals @ normals.swapaxes(1, 2) < OPPOSED)).any(axis=(1, 2)) & (felt == 0)
        near[near] = blade | (gaps.min(axis=1) + felt < -DUG_IN * spans[near])
    else:
        near &= geometry.radius < SLENDER * spans
    return X[near.argmax()].mean(axis=0) if near.any() else None
