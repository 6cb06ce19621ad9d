"""An elastic law from the user's own energy."""

from __future__ import annotations

from collections.abc import Callable

import ufl

from ...base import checks
from ...base.errors import InputError
from ..protocol import Elastic
from ..stress import Tensor
from .volumetric import Volumetric


class Hyperelastic(Elastic):
    """Any energy.

    Args:
        energy: A function from the 3 x 3 right Cauchy-Green tensor to a UFL scalar.
        bulk: If given, a volumetric part is added, which a pressure field can take over. It may be infinite.
        volumetric: The form of that part, as for `NeoHookean`.
    """

    def __init__(
        self, energy: Callable[[Tensor], Tensor], *, bulk: float | None = None, volumetric: str = "hartmann-neff"
    ) -> None:
        self._energy = checks.function("energy", energy, "lambda C: ufl.tr(C) - 3 - ufl.ln(ufl.det(C))")
        self.volumetric = None if bulk is None else Volumetric(bulk, volumetric)
        try:
            shape = ufl.as_ufl(energy(ufl.variable(ufl.Identity(3)))).ufl_shape
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"energy(C) failed: {error}. Write it with UFL's functions, such as ufl.tr.") from error
        if shape:
            raise InputError(f"energy(C) has the shape {shape}. It must return a UFL scalar.")

    def energy(self, C: Tensor) -> Tensor:
        return self._energy(C)
