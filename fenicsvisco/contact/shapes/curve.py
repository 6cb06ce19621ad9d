"""A plane curve of lines and arcs, and the signed distance from it. Its left is the positive side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, spoken
from ...base.errors import InputError
from .shape import ROUND, Distance

STRAIGHT = 1e-6  # radians: a smaller turn is no corner
BEYOND = 1e-9  # of a piece's length: a point that is so little past its end still counts as over it
CHUNK = 200_000  # pairs of a point and a piece at a time


@dataclass(frozen=True)
class Curve:
    """Points are complex numbers. Each piece has a start, a unit heading there, a length and a curvature."""

    starts: np.ndarray
    headings: np.ndarray
    lengths: Floats
    curvatures: Floats  # positive in a turn to the left
    closed: bool

    @staticmethod
    def through(points: Floats, fillet: float) -> Curve:
        """A polyline with rounded corners. It is closed if it ends where it starts."""
        z = points @ [1, 1j]
        closed = bool(abs(z[-1] - z[0]) <= 1e-9 * np.abs(np.diff(z)).sum())
        lengths = np.abs(np.diff(z))
        headings = np.diff(z) / lengths
        turns = np.angle(np.roll(headings, -1) / headings)  # at the end of each line
        turns[-1] *= closed
        if (back := np.abs(turns) > np.pi - STRAIGHT).any():
            raise InputError(
                f"The Profile turns back on itself at {spoken(points[back.argmax() + 1])}. Give it a width."
            )
        cuts = fillet * np.tan(np.abs(turns) / 2) * (np.abs(turns) > STRAIGHT)
        left = lengths - cuts - np.roll(cuts, 1)
        if (short := left < -1e-9 * lengths).any():
            ends = " to ".join(map(spoken, points[short.argmax() :][:2]))
            raise InputError(f"The line of the Profile from {ends} is too short for a fillet of {fillet:g}. Give less.")
        lines = z[:-1] + np.roll(cuts, 1) * headings, headings, left, 0 * left
        arcs = z[1:] - cuts * headings, headings, fillet * np.abs(turns) * (cuts > 0), np.sign(turns) / (fillet or 1)
        pieces = [np.column_stack(pair).ravel() for pair in zip(lines, arcs, strict=True)]
        kept = pieces[2] > 1e-9 * lengths.min()
        return Curve(pieces[0][kept], pieces[1][kept], pieces[2][kept], pieces[3][kept], closed)

    def rounded_off(self, radius: float) -> Curve:
        """With a quarter circle to the right at each open end, over which a point can slide on or off."""
        if self.closed:
            return self
        first, (end, last) = self.headings[0], (each[-1] for each in self._along(self.lengths))
        return Curve(
            np.array([self.starts[0] - radius * first * (1 + 1j), *self.starts, end]),
            np.array([1j * first, *self.headings, last]),
            np.pad(self.lengths, 1, constant_values=np.pi / 2 * radius),
            np.pad(self.curvatures, 1, constant_values=-1 / radius),
            False,
        )

    def _along(self, s: Floats, pieces: slice | np.ndarray = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """The point and the heading at those lengths along some pieces."""
        turn, heading = self.curvatures[pieces] * s, self.headings[pieces]
        chord = s * np.sinc(turn / (2 * np.pi)) * np.exp(0.5j * turn)
        return self.starts[pieces] + heading * chord, heading * np.exp(1j * turn)

    def points(self) -> Floats:
        """A polyline that follows it closely."""
        counts = 1 + (np.abs(self.curvatures * self.lengths) * ROUND / np.pi).astype(int)
        pieces = np.repeat(np.arange(len(counts)), counts)
        shares = (1 + np.arange(len(pieces)) - np.repeat(np.cumsum(counts) - counts, counts)) / counts[pieces]
        return _plane(np.append(self.starts[0], self._along(shares * self.lengths[pieces], pieces)[0]))

    def distance(self, points: Floats) -> Distance:
        z = points @ [1, 1j]
        chunks = np.array_split(z, 1 + len(z) * len(self.starts) // CHUNK)
        piece, s = (np.concatenate(each) for each in zip(*map(self._nearest, chunks), strict=True))
        lengths, curvatures = self.lengths[piece], self.curvatures[piece]
        foot, heading = self._along(s.clip(0, lengths), piece)
        normal, arm = 1j * heading, z - foot
        gap = (arm / normal).real
        bend = -curvatures / np.maximum(1 - curvatures * gap, 1e-12)

        # Past an end of its nearest piece, a point is nearest to a corner. The mean of two normals tells its side.
        step = (s > lengths * (1 + BEYOND)).astype(int) - (s < -BEYOND * lengths)
        corner, other = (step != 0) & (arm != 0), piece + step
        free = ((other < 0) | (other == len(self.starts))) & (not self.closed)
        other %= len(self.starts)
        mean = normal + 1j * self._along((step < 0) * self.lengths[other], other)[1]
        signed = np.where(free | ((arm / mean).real >= 0), 1.0, -1.0)[corner] * np.abs(arm[corner])
        gap[corner], normal[corner], bend[corner] = signed, arm[corner] / signed, 1 / signed
        tangent = _plane(1j * normal)
        return Distance(gap, _plane(normal), bend[:, None, None] * tangent[:, :, None] * tangent[:, None])

    def _nearest(self, z: np.ndarray) -> tuple[np.ndarray, Floats]:
        """The nearest piece to each point, and how far along it the point lies, which may be beyond an end."""
        local, arcs = (z[:, None] - self.starts) / self.headings, np.flatnonzero(self.curvatures)
        s = local.real.copy()
        apart = np.abs(local - s.clip(0, self.lengths))
        bend, half = self.curvatures[arcs], self.lengths[arcs] / 2
        s[:, arcs] = half + np.angle((1 + 1j * bend * local[:, arcs]) * np.exp(-1j * bend * half)) / bend
        apart[:, arcs] = np.abs(z[:, None] - self._along(s[:, arcs].clip(0, 2 * half), arcs)[0])
        over = (s >= -BEYOND * self.lengths) & (s <= (1 + BEYOND) * self.lengths)
        piece = (apart - 1e-13 * over * self.lengths.sum()).argmin(axis=1)  # a piece comes before its corner
        return piece, s[np.arange(len(z)), piece]


def _plane(z: np.ndarray) -> Floats:
    return np.column_stack([z.real, z.imag])
