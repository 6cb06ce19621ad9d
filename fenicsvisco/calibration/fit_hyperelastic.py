"""An elastic law from tests of stretching, by least squares on the nominal stress."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy.optimize import least_squares, nnls

from ..base import checks, parallel
from ..base.arrays import Floats
from ..base.errors import InputError
from ..materials.protocol import Material
from .curves import Curve, MaterialFit
from .rows import check_rising, rms, usable
from .specimen import Specimen, poses

# The constants of each law that the stress is linear in.
_LINEAR = {
    "SaintVenantKirchhoff": ("shear",),
    "NeoHookean": ("shear",),
    "MooneyRivlin": ("c10", "c01"),
    "Yeoh": ("c10", "c20", "c30"),
    "ArrudaBoyce": ("mu",),
    "Gent": ("shear",),
    "Ogden": ("mu",),
}
_EXPONENTS = (-8, -4, -2, -0.7, 0.7, 2, 3.5, 6, 10)


def fit_hyperelastic(
    law: Any,
    uniaxial: Any = None,
    equibiaxial: Any = None,
    pure_shear: Any = None,
    *,
    bulk: float = math.inf,
    terms: int = 3,
    start: Mapping[str, float] | None = None,
) -> MaterialFit:
    """Fit an elastic law to any of three tests, which are taken to keep the volume. It warns of an unstable fit.

    Args:
        law: The law's class, such as `Yeoh`.
        uniaxial: The stretches and the nominal stresses of that test.
        equibiaxial: The same.
        pure_shear: The same.
        bulk: The bulk modulus of the material that is returned. These tests say nothing of it.
        terms: The number of terms of an `Ogden` law.
        start: For a law of your own, the first values of the keywords to fit. It must take `bulk` too.
    """
    given = {"uniaxial": uniaxial, "equibiaxial": equibiaxial, "pure_shear": pure_shear}
    tests, dropped = {}, 0
    for name, pair in given.items():
        if pair is not None:
            if not isinstance(pair, Sequence | np.ndarray) or len(pair) != 2:
                raise InputError(f"{name} must be a pair of columns: (stretch, nominal_stress).")
            columns, kept = usable({"stretch": pair[0], "stress": pair[1]}, positive=["stretch"])
            tests[name] = [column[np.argsort(columns[0])] for column in columns]
            dropped += int(np.count_nonzero(~kept))
    if not tests:
        raise InputError("Give at least one test, such as uniaxial=(stretch, nominal_stress).")
    checks.positive("bulk", bulk, infinite=True)
    posed = np.vstack([poses(name, stretch) for name, (stretch, _) in tests.items()])
    measured = np.concatenate([stress for _, stress in tests.values()])
    check_rising(posed[:, 0], measured)

    constants = fitted_constants(law, posed, measured, terms, start)
    try:
        specimen = Specimen(law(**constants, bulk=math.inf), len(posed))
    except InputError as error:
        raise InputError(f"The best fit is no material: {error} Try a law with fewer constants.") from None
    parts = np.split(specimen.relaxed(posed), np.cumsum([len(stress) for _, stress in tests.values()]))
    warn_if_unstable(specimen.material, float(posed[:, 0].max()))
    curves = [Curve(name.replace("_", " "), x, y, parts[k]) for k, (name, (x, y)) in enumerate(tests.items())]
    return MaterialFit(law(**constants, bulk=bulk), dropped, curves)


def fitted_constants(
    law: Any, posed: Floats, measured: Floats, terms: int = 3, start: Mapping[str, float] | None = None
) -> dict[str, Any]:
    if start is not None:
        specimen = Specimen(law(**start, bulk=math.inf), len(posed))

        def residual(values: Floats) -> Floats:
            return (
                specimen.holding(law(**dict(zip(start, values, strict=True)), bulk=math.inf)).relaxed(posed) - measured
            )

        return dict(zip(start, least_squares(residual, list(start.values()), x_scale="jac").x.tolist(), strict=True))
    if getattr(law, "__name__", None) not in _LINEAR:
        raise InputError(f"law must be one of the classes {', '.join(_LINEAR)}; or one of your own, with start=.")
    return _Projection(law, posed, measured, checks.count("terms", terms)).solve()


class _Projection:
    """The linear constants are solved for, so that the iteration is on the others alone, from several starts."""

    def __init__(self, law: Any, posed: Floats, measured: Floats, terms: int) -> None:
        self._posed, self._measured, self._linear = posed, measured / rms(measured), _LINEAR[law.__name__]
        self._unit, self._ogden = rms(measured), law.__name__ == "Ogden"
        largest = float((posed[:, 0] ** 2 + posed[:, 1] ** 2 + (posed[:, 0] * posed[:, 1]) ** -2).max())
        searches: dict[str, tuple[str, list[tuple[float, ...]], tuple[float, float]]] = {
            "Ogden": ("alpha", list(combinations(_EXPONENTS, terms)), (-25, 25)),
            "Gent": ("jm", [(k * largest,) for k in (1.2, 3, 30)], (1.001 * (largest - 3), 1e5 * largest)),
            "ArrudaBoyce": ("locking_stretch", [(2.0,), (5.0,), (15.0,)], (1, 1e3)),
        }
        self._name, self._starts, self._bounds = searches.get(law.__name__, ("", [()], (0, 0)))
        states = len(np.unique(posed[posed[:, 0] != 1], axis=0))  # rows at rest, and repeated ones, tell nothing new
        if not self._starts or len(self._starts[0]) + len(self._linear) * (terms if self._ogden else 1) > states:
            raise InputError("The law has too many constants for these rows. Take a simpler one, or fewer terms.")
        other = {self._name: self._starts[0][0]} if self._name else {}
        self._template = law(**dict.fromkeys(self._linear, 1.0), **other, bulk=math.inf)
        self._specimen = Specimen(self._template, len(posed))

    def _column(self, **constants: Any) -> Floats:
        material = copy.copy(self._template)
        vars(material).update(dict.fromkeys(self._linear, 0.0), **constants)
        return self._specimen.holding(material).relaxed(self._posed)

    def _fit(self, nonlinear: Any) -> tuple[Floats, Floats]:
        if self._ogden:
            matrix = np.column_stack([self._column(mu=(1.0,), alpha=(alpha or 1e-3,)) for alpha in nonlinear])
        else:
            other = {self._name: nonlinear[0]} if self._name else {}
            matrix = np.column_stack([self._column(**{name: 1.0}, **other) for name in self._linear])
        sizes = np.linalg.norm(matrix, axis=0)
        # Ogden's law is stable at every strain if no μ is negative.
        linear = (nnls if self._ogden else np.linalg.lstsq)(matrix / sizes, self._measured)[0] / sizes
        return matrix @ linear - self._measured, linear * self._unit

    def solve(self) -> dict[str, Any]:
        best = sorted(self._starts, key=lambda start: rms(self._fit(start)[0]))[:12]
        if self._name:
            best = [
                least_squares(lambda x: self._fit(x)[0], start, bounds=self._bounds, diff_step=1e-6).x for start in best
            ]
        nonlinear = np.array(min(best, key=lambda found: rms(self._fit(found)[0]))).tolist()
        linear = self._fit(nonlinear)[1].tolist()
        if self._ogden:
            return {"mu": linear, "alpha": nonlinear}
        return dict(zip((*self._linear, self._name), linear + nonlinear, strict=False))


def warn_if_unstable(material: Material, largest: float) -> None:
    """Drucker's test: the true stresses must rise with the logarithmic strains, in the plane of the first two."""
    stretches, h, found = np.geomspace(0.2, max(5.0, 1.2 * largest), 120), 1e-5, []
    specimen = Specimen(material, len(stretches))

    def true_stresses(posed: Floats, axis: int, change: float) -> Floats:
        posed = posed.copy()
        posed[:, axis] *= math.exp(change)
        return np.array([specimen.relaxed(posed), specimen.law.memory["lateral"]]) * posed[:, :2].T

    for test in ("uniaxial", "equibiaxial", "pure_shear"):
        posed = poses(test, stretches)
        (a, b), (c, d) = (true_stresses(posed, axis, h) - true_stresses(posed, axis, -h) for axis in (0, 1))
        unstable = stretches[(a + d < 0) | (a * d - b * c < -1e-7 * (a + d) ** 2)]
        for side, limit in {"below": unstable[unstable < 1][-1:], "above": unstable[unstable > 1][:1]}.items():
            found += [f"in {test.replace('_', ' ')} {side} a stretch of {value:.3g}" for value in limit]
    if found:
        parallel.warn(
            f"The fitted law is unstable {', '.join(found)}. Stay short of that, add tests, or take another law."
        )
