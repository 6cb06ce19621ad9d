"""What a material is, and what it may ask of the point that it is evaluated at."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

import ufl

from ..errors import InputError

if TYPE_CHECKING:
    from .volumetric import Volumetric

Tensor = Any  # a UFL expression
_SMALL_SHEAR = 1e-3


class Variable(Protocol):
    """An internal variable. Read `old`, and assign its value at the end of the step to `new`."""

    old: Tensor
    new: Tensor


class Lags(Protocol):
    """A stack of symmetric tensors q with τ dq/dt = `drive` - q, which compiles the same for any height.

    Attributes:
        gain: With `carried`, it gives the weighted sum of the stack after the step: gain * drive + carried.
        carried: See `gain`.
        drive: Assign it.
        energy: If assigned, the stack holds `scale` times the weighted sum of energy(q - rest).
        rest: See `energy`. It is zero unless assigned.
        scale: See `energy`. It is 1 unless assigned.
    """

    gain: Tensor
    carried: Tensor
    drive: Tensor
    energy: Callable[[Tensor], Tensor] | None
    rest: Tensor
    scale: Tensor


class MaterialPoint(Protocol):
    """The point at which a law is evaluated, during one time step.

    Write the law for one implicit Euler step of length `dt`. For second-order rates the solver adjusts `dt` and
    the `old` values. The relaxed and instantaneous responses are a `dt` of 1e100 and of 1e-100.
    """

    dt: Tensor

    def rate(self, value: Tensor, symmetric: bool = True) -> Tensor:
        """The time derivative of an expression. Pass `symmetric=False` for an unsymmetric 3 x 3 tensor."""

    def variable(self, initial: Any, viscous: bool = True, symmetric: bool = True) -> Variable:
        """A new internal variable, of the shape of `initial`. A rate-independent one has `viscous=False`."""

    def lags(self, weights: Sequence[float], times: Sequence[float]) -> Lags:
        """A new stack of internal variables. Its weights and times are plain numbers."""

    def volumetric(self, law: Volumetric, C: Tensor) -> Stress:
        """The stress of a volumetric law, taken from the pressure field if there is one."""


@dataclass(frozen=True)
class Stress:
    """A second Piola-Kirchhoff stress in two parts, and the energy per reference volume that goes with each.

    Attributes:
        elastic: The part that depends on the present strain alone.
        energy: Its potential.
        viscous: The rest, or None.
        held: Energy that internal variables hold and can give back.
        shown: Scalars for the output, by name.
        dissipated: The energy lost so far, if the law knows it. Otherwise it is summed from the viscous work.
    """

    elastic: Tensor
    energy: Tensor = 0.0
    viscous: Tensor | None = None
    held: Tensor = 0.0
    shown: Mapping[str, Tensor] = field(default_factory=dict)
    dissipated: Tensor | None = None

    @property
    def total(self) -> Tensor:
        return self.elastic if self.viscous is None else self.elastic + self.viscous

    def __add__(self, other: Stress) -> Stress:
        parts = [part for part in (self.viscous, other.viscous) if part is not None]
        viscous = sum(parts[1:], parts[0]) if parts else None
        energy, held = self.energy + other.energy, self.held + other.held
        lost: list[Tensor] = [part.dissipated for part in (self, other) if part.viscous is not None]
        dissipated = sum(lost[1:], lost[0]) if lost and all(part is not None for part in lost) else None
        return Stress(self.elastic + other.elastic, energy, viscous, held, {**self.shown, **other.shown}, dissipated)


class Material:
    """The base of all laws. A law with memory defines `stress`; an elastic one derives from `Elastic`.

    Attributes:
        constants: Names of the attributes that may change with no new compilation. Each is a number, a material
            or a tuple of them, and inside `stress` its numbers are UFL constants.
        volumetric: The part of the law that a pressure field can take over, if any.
        instantaneous: Whether a sudden load meets a finite stiffness. A dashpot in parallel has none.
        fluid: Whether it flows for ever under a shear stress, so that it has no relaxed response.
        smooth: Whether its tangent is continuous, which it is not where a metal yields.
        uniaxial: Whether it is a law for bars alone, along the first axis.
        mixed: Whether it wants a pressure field even with a finite bulk modulus.
    """

    constants: ClassVar[tuple[str, ...]] = ()
    volumetric: Volumetric | None = None
    instantaneous: bool = True
    fluid: bool = False
    smooth: bool = True
    uniaxial: bool = False
    mixed: bool = False

    _given: tuple[tuple[Any, ...], dict[str, Any]]

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        material = super().__new__(cls)
        vars(material)["_given"] = arguments, keywords  # what `save` writes
        return material

    def save(self, path: str | PathLike[str]) -> None:
        """Write a built-in law to a text file, which `load_material` reads."""
        from .storage import save

        save(self, path)

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        """The stress for the 3 x 3 right Cauchy-Green tensor C."""
        raise NotImplementedError(f"{type(self).__name__} must define stress(self, C, point)")

    @property
    def times(self) -> tuple[float, ...]:
        """The law's own time scales. The first of the self-chosen steps is short beside them."""
        return ()

    def _relaxed_shear(self) -> float | None:
        """The shear modulus at small strain that is left beside the bulk modulus after a long time, if it is known."""
        parts = (getattr(self, name) for name in self.constants)
        known = [part._relaxed_shear() for part in parts if isinstance(part, Material)]
        return max((shear for shear in known if shear is not None), default=_own_shear(self))

    def __add__(self, other: Material) -> Material:
        from .sums import added

        return added(self, other) if isinstance(other, Material) else NotImplemented

    def _bound(self, constant: Callable[[float], Tensor]) -> Self:
        """A copy whose constants are symbols."""

        def bind(value: Any) -> Any:
            if isinstance(value, Material):
                return value._bound(constant)
            if isinstance(value, tuple | list):
                return tuple(bind(item) for item in value)
            return None if value is None else constant(value)

        bound = copy.copy(self)
        for name in dict.fromkeys((*self.constants, "volumetric")):
            vars(bound)[name] = bind(getattr(self, name))
        return bound

    def __repr__(self) -> str:
        arguments, keywords = self._given
        shown = [*map(_shown, arguments), *(f"{name}={_shown(value)}" for name, value in keywords.items())]
        return f"{type(self).__name__}({', '.join(shown)})"


def bulk_over_shear(material: Material) -> float | None:
    """K/G in the long term, when it is largest. None for a law that does not tell both."""
    shear = material._relaxed_shear()
    if material.volumetric is None or shear is None:
        return None
    return material.volumetric.bulk / shear if shear > 0 else math.inf


def _own_shear(material: Material) -> float | None:
    shear = getattr(material, "shear", None)
    return float(shear) if isinstance(shear, int | float) else None


def _shown(value: Any) -> str:
    return repr(value.tolist() if hasattr(value, "tolist") else value)


class Elastic(Material):
    """A hyperelastic law: define `energy`. The volumetric part, if the law has one, is added to it."""

    def energy(self, C: Tensor) -> Tensor:
        """The energy per reference volume, as a UFL scalar."""
        raise NotImplementedError(f"{type(self).__name__} must define energy(self, C)")

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        own = from_energy(self.energy, C)
        return own + point.volumetric(self.volumetric, C) if self.volumetric else own

    def _relaxed_shear(self) -> float | None:
        """Unless the law names it, it is read from the energy of a small simple shear, G γ²/2."""
        if (shear := _own_shear(self)) is not None:
            return shear
        try:
            ahead, rest, behind = (
                float(ufl.as_ufl(self.energy(ufl.as_matrix([[1, g, 0], [g, 1 + g * g, 0], [0, 0, 1]])))(()))
                for g in (_SMALL_SHEAR, 0.0, -_SMALL_SHEAR)
            )
        except (ArithmeticError, NotImplementedError, TypeError, ValueError):  # UFL cannot evaluate every expression
            return None
        return (ahead - 2 * rest + behind) / _SMALL_SHEAR**2

    def isochoric_stress(self, C: Tensor) -> Stress:
        """That of the energy of the change of shape alone."""
        return from_energy(lambda C: self.energy(ufl.det(C) ** (-1 / 3) * C), C)


def elastic_law(name: str, law: Material) -> Elastic:
    if not isinstance(law, Elastic):
        raise InputError(f"{name} must be an elastic law, such as NeoHookean(shear=1, bulk=100), not {law!r}.")
    return law


def from_energy(energy: Callable[[Tensor], Tensor], C: Tensor) -> Stress:
    """S = 2 dΨ/dC, made symmetric in case the energy is written with only half of C."""
    C = ufl.variable(C)
    value = ufl.as_ufl(energy(C))
    slope = ufl.diff(value, C)
    return Stress(slope + slope.T, value)
