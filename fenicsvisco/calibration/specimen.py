"""Uniform tests at one material point, by the same compiled law that the solver uses."""

from __future__ import annotations

from typing import Any

import numpy as np
import ufl

from ..assembly.law import Law
from ..assembly.point import Point
from ..assembly.response import Response
from ..base import checks
from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from ..base.step import INSTANTANEOUS, RELAXED, Step
from ..materials.protocol import Material, incompressible, material_of, with_symbols

TESTS = ("uniaxial", "equibiaxial", "pure_shear", "simple_shear")
_REST = (1, 1, 0, 0, 0)


def material_test(
    material: Material, test: str, time: Any = None, stretch: Any = None, *, order: int | None = None
) -> Floats:
    """The nominal stress of a uniform specimen.

    Args:
        material: Any material.
        test: "uniaxial", "equibiaxial" or "pure_shear", whose unloaded faces are free; or "simple_shear".
        time: The time of each stretch. The first is taken at once, the stretch is linear between the times, and
            a repeated time is a jump. Without it, the response is the relaxed one.
        stretch: The stretch along the load; in simple shear, the amount of shear.
        order: With 1 or 2, each interval is one step of that order, as in `quasistatic`. Without it, the intervals
            are divided, so that the times may lie far apart.
    """
    test = checks.choice("test", test.replace(" ", "_") if isinstance(test, str) else test, TESTS)
    if stretch is None or not (stretches := checks.array("stretch", stretch)).size:
        raise InputError("material_test needs stretch=, a list of stretches.")
    if order not in (None, 1, 2):
        raise InputError(f"order must be 1 or 2, not {order!r:.80}.")
    if test != "simple_shear" and (stretches <= 0).any():
        raise InputError("A stretch is the length over the first length, so it must be positive. Add 1 to a strain.")
    if time is None:
        stress = Specimen(material, stretches.size).relaxed(poses(test, stretches.ravel()))
    else:
        times = checks.array("time", time)
        if times.ndim != 1 or not times.size or stretches.shape not in ((), times.shape) or (np.diff(times) < 0).any():
            raise InputError("time must be a list that does not decrease, with one stretch for each time.")
        stretches = np.broadcast_to(stretches, times.shape)
        specimen, steps, values = Specimen(material), times, stretches
        rows: Ints = np.arange(len(times))
        if order is None and (specimen.law.point.variables or specimen.law.point.stacks):
            steps, values, rows = divided(times, stretches, min(material.times, default=0.0))
        stress = specimen.history(steps, poses(test, values), order or 2)[rows]
    if not np.isfinite(stress).all():
        first = stretches.flat[np.argmin(np.isfinite(stress))]
        raise InputError(f"The material has no stress at {first:g}: that is beyond its range.")
    return stress.reshape(stretches.shape)


def divided(times: Floats, values: Floats, shortest: float) -> tuple[Floats, Floats, Ints]:
    """A history in steps that are short enough for a law with this shortest time; and where the given rows are.

    Steps grow with the time since the last corner, and none takes much of the range of the values.
    """
    steps, between, rows = [times[:1]], [values[:1]], [0]
    age, before, stride = 0.0, 0.0, min(0.02 * np.ptp(values), 0.02 * max(1, np.abs(values).max()))
    for k, (dt, change) in enumerate(zip(np.diff(times), np.diff(values), strict=True)):
        rate = change / dt if dt else 0.0
        if not dt or abs(rate - before) > 0.2 * abs(before):
            age = 0.0
        least, most = max(0.01 * shortest, 0.002 * dt), stride / abs(rate) if rate else dt
        ends = [0.0]
        while ends[-1] < dt * (1 - 1e-9):
            ends.append(ends[-1] + min(max(least, 0.05 * (age + ends[-1])), most))
        shares = np.array(ends[1:]) / ends[-1] if dt else np.ones(1)
        steps.append(times[k + 1] - (1 - shares) * dt)
        between.append(values[k + 1] - (1 - shares) * change)
        rows.append(rows[-1] + len(shares))
        age, before = age + dt, rate
    return np.concatenate(steps), np.concatenate(between), np.array(rows)


def poses(test: str, values: Floats) -> Floats:
    """Rows of λ1, λ2, the amount of shear, and whether λ2 and λ3 are free. A free λ2 is that of constant volume."""
    one, zero = np.ones_like(values), np.zeros_like(values)
    if test == "simple_shear":
        return np.column_stack([one, one, values, zero, zero])
    second = values ** {"uniaxial": -0.5, "equibiaxial": 1.0, "pure_shear": 0.0}[test]
    return np.column_stack([values, second, zero, one * (test == "uniaxial"), one])


class Specimen:
    """Points of one material, each in its own pose."""

    def __init__(self, material: Material, count: int = 1) -> None:
        self.material, self._count = material_of("material", material), count
        point = Point(5)
        first, second, shear, second_free, third_free = (point.strain[k] + _REST[k] for k in range(5))
        rigid = incompressible(material)
        third = 1 / (first * second)
        if not rigid:
            across = point.unknown(limit=0.5)
            third = ufl.exp(across.value)
            second = second_free * third + (1 - second_free) * second
        F = ufl.as_matrix([[first, shear, 0], [0, second, 0], [0, 0, third]])
        start = len(point.symbols.constants)
        S = Response(point, material, (F.T * F - ufl.Identity(3)) / 2, ufl.zero() if rigid else None).stress.total
        self._constants = point.symbols.constants[start:]
        P = F * S
        if rigid:  # the pressure is what frees the third face
            P -= P[2, 2] * third * ufl.inv(F).T
        else:
            across.equation = third_free * S[2, 2] + (1 - third_free) * across.value
        outputs = {"nominal": third_free * P[0, 0] + (1 - third_free) * P[0, 1], "lateral": P[1, 1]}
        self.law = Law(
            point, ufl.as_vector([outputs["nominal"]]), count, {"eigenstrain": np.zeros((count, 1))}, outputs
        )

    def holding(self, material: Material) -> Specimen:
        """A specimen of the same law with other constants. It is this one, if the new values are all it needs."""
        if self.law.point.stacks or not material.constants:
            return Specimen(material, self._count)
        values: list[float] = []
        with_symbols(material, values.append)
        for constant, value in zip(self._constants, values, strict=True):
            constant.set(value)
        self.material = material
        return self

    def step(self, step: Step, poses: Floats) -> Floats:
        """The nominal stress after a step; NaN where there is none."""
        law = self.law
        law.begin(step)
        law.inputs["strain"] = strain = poses - _REST
        valid = law.stress(strain)[1] if law.point.unknowns else True
        law.commit()
        return np.where(valid, law.memory["nominal"], np.nan)

    def relaxed(self, poses: Floats) -> Floats:
        return self.step(RELAXED, poses)

    def history(self, times: Floats, poses: Floats, order: int = 2) -> Floats:
        self.law.memory = self.law.undeformed()
        stress, last, before = np.zeros(len(times)), 0.0, 0 * poses[0]
        # A dashpot takes no sudden strain at a finite stress, so there its own is left out.
        sudden = INSTANTANEOUS if self.material.instantaneous else RELAXED
        for k, dt in enumerate(np.diff(times, prepend=times[:1])):
            rate = (poses[k] - poses[k - 1]) / dt if dt else before
            kinked = np.abs(rate - before).max() > 0.5 * np.abs(before).max()
            stress[k] = self.step(Step(dt, order, 0.0 if kinked else last) if dt else sudden, poses[k : k + 1])[0]
            last, before = dt, rate
        return stress
