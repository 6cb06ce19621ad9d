"""The cross-section of a rod."""

from __future__ import annotations

from os import PathLike
from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Floats, spoken
from ...base.errors import InputError
from ...output.charts import chart
from .walls import Walls


class Section:
    """A thin-walled open section, from its walls (`from_walls`, `i_beam`, `channel`, ...) or from its constants.

    y and z are taken from the centroid, along the input axes. r is the distance from the shear centre, and ω the
    sectorial coordinate about it. The arguments are attributes too.

    Args:
        area: ∫dA.
        iy: ∫z² dA.
        iz: ∫y² dA.
        jt: The torsion constant, Σ l t³/3.
        iyz: ∫y z dA.
        iw: ∫ω² dA.
        ye: The shear centre's y.
        ze: The shear centre's z.
        qy: ∫r² z dA.
        qz: ∫r² y dA.
        qw: ∫r² ω dA.
        re: ∫r⁴ dA. It stiffens a large twist. Without it, the least possible value is taken, which does not.
    """

    def __init__(
        self,
        *,
        area: float,
        iy: float,
        iz: float,
        jt: float,
        iyz: float = 0.0,
        iw: float = 0.0,
        ye: float = 0.0,
        ze: float = 0.0,
        qy: float = 0.0,
        qz: float = 0.0,
        qw: float = 0.0,
        re: float | None = None,
    ) -> None:
        self.area, self.jt = checks.positive("area", area), checks.positive("jt", jt)
        self.iy, self.iz, self.iw = map(checks.not_negative, ("iy", "iz", "iw"), (iy, iz, iw))
        self.iyz, self.ye, self.ze = map(checks.number, ("iyz", "ye", "ze"), (iyz, ye, ze))
        self.qy, self.qz, self.qw = map(checks.number, ("qy", "qz", "qw"), (qy, qz, qw))
        if iyz**2 > iy * iz + 1e-12 * (iy + iz) ** 2 or not iy + iz or (qw and not iw):
            raise InputError(
                "No section has these constants. It needs iy + iz > 0, iyz² ≤ iy iz, and qw = 0 if iw = 0."
            )
        self.ie = iy + iz + (ye**2 + ze**2) * area
        bending = np.array([qz, qy]) @ np.linalg.pinv(second_moments(self), rcond=1e-12) @ [qz, qy]
        least = self.ie**2 / area + bending + (qw**2 / iw if iw else 0)
        self.re = float(least) if re is None else checks.number("re", re)
        if self.re < 0.99 * least:
            raise InputError(
                f"re is {re:g}, but the other constants need at least {least:.5g}. Check it, or leave it out."
            )
        self._walls: Walls | None = None

    @classmethod
    def from_walls(cls, points: Any, walls: Any) -> Section:
        """Any open, branched section, from points (y, z) of its middle line and walls (from, to, thickness)."""
        line = Walls(points, walls)
        y, z, omega = map(line.along, (*line.points.T, line.omega))
        r2 = (y - line.pole[0]) ** 2 + (z - line.pole[1]) ** 2
        integrands = {"iz": y * y, "iy": z * z, "iyz": y * z, "iw": omega**2}
        integrands |= {"qy": r2 * z, "qz": r2 * y, "qw": r2 * omega, "re": r2**2}
        constants = {name: line.integral(values) for name, values in integrands.items()}
        section = cls(
            area=line.area, jt=line.lengths @ line.thickness**3 / 3, ye=line.pole[0], ze=line.pole[1], **constants
        )
        section._walls = line
        return section

    @classmethod
    def _flanged(
        cls, depth: float, width: float, web: float, flange: float | None, *tips: tuple[int, float]
    ) -> Section:
        """A web along y about the origin, with flanges at its ends (0 or 1) that reach a share of the width along z."""
        depth, width = checks.positive("depth", depth), checks.positive("width", width)
        points = [(-depth / 2, 0.0), (depth / 2, 0.0), *(((end - 0.5) * depth, share * width) for end, share in tips)]
        flanges = [(end, 2 + k, web if flange is None else flange) for k, (end, _) in enumerate(tips)]
        return cls.from_walls(points, [(0, 1, web), *flanges])

    @classmethod
    def i_beam(cls, depth: float, width: float, web: float, flange: float | None = None) -> Section:
        """An I, with its web along y about the origin. Sizes are of the middle line; the last two are thicknesses."""
        return cls._flanged(depth, width, web, flange, (0, -0.5), (0, 0.5), (1, -0.5), (1, 0.5))

    @classmethod
    def channel(cls, depth: float, width: float, web: float, flange: float | None = None) -> Section:
        """As `i_beam`, with both flanges towards +z."""
        return cls._flanged(depth, width, web, flange, (0, 1), (1, 1))

    @classmethod
    def angle(cls, depth: float, width: float, web: float, flange: float | None = None) -> Section:
        """As `i_beam`, with one flange, at the lower y and towards +z."""
        return cls._flanged(depth, width, web, flange, (0, 1))

    @classmethod
    def tee(cls, depth: float, width: float, web: float, flange: float | None = None) -> Section:
        """As `i_beam`, with the flange at the upper y alone."""
        return cls._flanged(depth, width, web, flange, (1, -0.5), (1, 0.5))

    @classmethod
    def zed(cls, depth: float, width: float, web: float, flange: float | None = None) -> Section:
        """As `i_beam`, with the upper flange towards +z and the lower towards -z."""
        return cls._flanged(depth, width, web, flange, (0, -1), (1, 1))

    @property
    def centroid(self) -> Floats:
        """(y, z) in the input coordinates."""
        return np.zeros(2) if self._walls is None else self._walls.centroid.copy()

    @property
    def shear_centre(self) -> Floats:
        """(y, z) in the input coordinates."""
        return self.centroid + [self.ye, self.ze]

    @property
    def principal_moments(self) -> Floats:
        """The greatest and the least second moment."""
        return np.linalg.eigvalsh(second_moments(self))[::-1]

    @property
    def principal_angle(self) -> float:
        """The angle from y towards z, in radians, of the axis about which the second moment is greatest."""
        return float(np.arctan2(0.0 - 2 * self.iyz, self.iy - self.iz) / 2)

    def sectorial(self, at: Any) -> float:
        """ω at a point (y, z) of a wall, in the input coordinates."""
        return float(locate(self, at, on_wall=True)[2])

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Draw the walls, coloured by ω, with the centroid, the shear centre and the principal axes."""
        if (line := self._walls) is None:
            raise InputError("A section given by its constants has no walls to draw. Make it with from_walls.")

        def draw(figure: Any) -> None:
            axes, s = figure.subplots(), np.linspace(0, 1, 25)
            most = np.abs(line.omega).max() or 1.0
            for ends, thickness, length in zip(line.ends, line.thickness, line.lengths, strict=True):
                first, last = line.points[ends] + line.centroid
                side = (last - first)[::-1] * [1, -1] * thickness / (2 * length)
                grid = first + s[:, None, None] * (last - first) + [side, -side]
                omega = np.repeat(np.interp(s, [0, 1], line.omega[ends])[:, None], 2, axis=1)
                colours = axes.pcolormesh(grid[..., 1], grid[..., 0], omega, shading="gouraud", vmin=-most, vmax=most)
            for angle in (self.principal_angle, self.principal_angle + np.pi / 2):
                tips = self.centroid + np.outer([-1, 1], [np.cos(angle), np.sin(angle)]) * np.abs(line.points).max()
                axes.plot(tips[:, 1], tips[:, 0], "-.", color="grey", linewidth=0.8)
            axes.plot(*self.centroid[::-1], "k+", markersize=12, label="centroid")
            axes.plot(*self.shear_centre[::-1], "o", color="C3", fillstyle="none", label="shear centre")
            axes.set(xlabel="z", ylabel="y", aspect="equal")
            axes.use_sticky_edges = False
            figure.legend(loc="outside lower center", ncols=2)
            figure.colorbar(colours, label="sectorial coordinate ω")

        return chart(path, draw, size=(5.2, 4.6))

    def __repr__(self) -> str:
        names = ("area", "iy", "iz", "jt", "iyz", "iw", "ye", "ze", "qy", "qz", "qw", "re")
        return f"Section({', '.join(f'{name}={getattr(self, name):.6g}' for name in names)})"


def second_moments(section: Section) -> Floats:
    return np.array([[section.iz, section.iyz], [section.iyz, section.iy]])


def _walls_of(section: Section) -> Walls | None:
    return section._walls  # noqa: SLF001


def locate(section: Section, at: Any, on_wall: bool) -> Floats:
    """(y, z, ω) from the centroid, of a point (y, z) or (y, z, ω) in the input coordinates."""
    given, walls = checks.array("at", at), _walls_of(section)
    if given.shape not in ((2,), (3,)):
        raise InputError(f"at must be a point (y, z) of the section, not {at!r:.80}.")
    point = given[:2] - section.centroid
    omega = given[2] if len(given) == 3 else walls.omega_at(point) if walls else None
    if omega is None and on_wall and walls:
        raise InputError(f"The point {spoken(given)} is in no wall of the section. Use the coordinates of its points.")
    if omega is None and on_wall and section.iw:
        raise InputError("A section given by its constants does not know ω at a point. Give at=(y, z, ω).")
    return np.append(point, omega or 0.0)


def outline_of(section: Section) -> tuple[Floats, Any]:
    """(y, z, ω) of points and the pairs that walls join. With constants alone, a cross of the same spread."""
    if walls := _walls_of(section):
        return np.column_stack([walls.points, walls.omega]), walls.ends
    y, z = np.sqrt(3 * second_moments(section).diagonal() / section.area)
    return np.array([[-y, 0, 0], [y, 0, 0], [0, -z, 0], [0, z, 0]]), np.array([[0, 1], [2, 3]])
