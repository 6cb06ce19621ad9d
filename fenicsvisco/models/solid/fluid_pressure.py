"""The pressure of a fluid that works its way between surfaces in contact, and may leak through."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...assembly.integral import Integral
from ...assembly.kernel import Constant
from ...assembly.law import Memory
from ...base import parallel
from ...base.arrays import Floats, Ints, Mask, spoken
from ...base.errors import StepFailure
from ...base.history import History
from ...base.step import Step
from ...contact.contact import Contact, Host
from ...contact.wetting import ROUND_OFF, Wetting, passable
from ...spaces.layout import Layout
from ...system.action import Fingerprint
from ..loads import FollowerLoad

PRECISION = 0.005  # of the full pressure: steps are cut until a leak is known so well
FLOOD = 0.25  # of the pressure: what the surface beyond a leak gains in each solve


def _felt(pressures: Floats) -> Floats:
    return np.where(pressures > ROUND_OFF * pressures.max(), pressures, 0.0)


class FluidPressure(FollowerLoad):
    """The handle of a fluid. It is a pressure on the whole skin, whose weights are zero where that is dry.

    Args:
        parts: For each shape of face: the skin's numbers of this rank's, the integral over them, and its level.
        acting: It gives the model's terms of a class.
    """

    switches = True

    def __init__(
        self,
        host: Host,
        parts: Sequence[tuple[Ints, Integral, Constant]],
        seeds: Mask,
        value: float,
        history: History | None,
        acting: Callable[[Any], list[Any]],
    ) -> None:
        self._host, self._skin, self._seeds, self.value, self._acting = host, host.skin(), seeds, value, acting
        super().__init__([part[1] for part in parts], [part[2] for part in parts], history)
        self._parts = [(faces, integral, integral.weights.copy()) for faces, integral, _ in parts]
        self.parameters, self._refused, self._said = [value, float(np.flatnonzero(seeds).sum())], np.inf, set[str]()

    def undeformed(self) -> Memory:
        # A leak has the pressure at which it began, and whether the surface beyond it is still to be flooded.
        return dict.fromkeys(("wet", "reached", "closed"), np.zeros(len(self._seeds))) | {
            "pressure": np.zeros(1),
            "leak": np.zeros(0),
            "breaks": np.zeros(1),
        }

    def fingerprint(self, layout: Layout) -> Fingerprint:
        return Fingerprint()

    def expose(self, faces: Mask, tied: Mask) -> None:
        """Say which faces nothing covers and which are tied, before an analysis."""
        self._wetting, self._exposed = Wetting(self._skin, faces, tied, self._seeds), faces

    def _areas(self, x: Floats) -> Floats:
        return self._skin.at_sites(self._skin.moments(self._host.areas(x))).clip(1e-300)

    def _spread(self, wet: Floats) -> None:
        skin, self._wet = self._skin, wet
        for faces, integral, weights in self._parts:
            values = integral.operators[0].table[:, :, 0]
            nodal = (skin.tables.bernstein[skin.kinds[faces]] @ wet[skin.sites[faces], None])[:, : values.shape[2]]
            integral.weights[:] = weights * (values @ nodal)[..., 0] * self._exposed[faces, None]

    def begin(self, step: Step) -> None:
        super().begin(step)
        wet, reached, closed = self.memory["wet"], self.memory["reached"] > 0, self.memory["closed"] > 0
        if not wet.any():  # it starts on all the open surface round its seed
            traces = [contact.traces() for contact in self._acting(Contact)]
            closed = _felt(sum((self._skin.at_sites(each.forces[..., 0], each.faces) for each in traces), 0 * wet)) > 0
            reached = self._wetting.reached(~closed, np.zeros((0, 2), dtype=int))
            wet = self._wetting.loaded(reached, closed).astype(float)
        pieces = self._skin.on_sites(self._skin.pieces.astype(float))
        self._beyond = (wet == 0) & ~closed & np.isin(pieces, pieces[wet > 0])
        self._closed, self._passes, self._breaks, self._leaks = closed, 0, False, False
        self._reached, self._pressure = reached, float(self.memory["pressure"][0])
        self._spread(wet)

    def add_force(self, x: Floats, force: Floats) -> int | None:
        self._x, self.last = x, (self._wet, self._reached)  # what other fluids see of it
        return super().add_force(x, force)

    def augment(self) -> bool:
        """Let the front go on. It may go back only at first, so that it cannot go to and fro for ever."""
        areas, fluids = self._areas(self._x), self._acting(FluidPressure)
        barriers = [contact.barrier(areas) for contact in self._acting(Contact)]
        pressures = _felt(sum((each.pressures for each in barriers), 0 * areas))
        near = np.any([0 * areas, *(each.near for each in barriers)], axis=0)
        across = np.vstack([np.zeros((0, 2), dtype=int), *(each.links for each in barriers)])
        self._closed, self._passes = pressures > 0, self._passes + 1
        # Fluids in one space add up, as other loads do. The first speaks for them all.
        pooled = [each for each in fluids if each is self or (each.last[1] & self._seeds).any()]
        self._pressure = fluid = sum(each.level * each.value for each in pooled)
        self._speaks = pooled[0] is self
        borne = pressures + max(fluid, 0) * self._wetting.mean(self._wet)
        for other in (each for each in fluids if each not in pooled):
            borne += max(other.level * other.value, 0) * self._wetting.mean(other.last[0])
        # A lip closes again once the space beyond it is full, and that space stays so.
        filled = self._reached & self.leaks()
        reached = self._wetting.reached(passable(self._reached, borne, fluid, self._passes == 1), across, filled)
        wet, through = self._wetting.loaded(reached, self._closed).astype(float), reached & self._beyond & ~near
        if through.any() and not self.memory["breaks"][0]:
            self._break_through(int(np.where(reached & ~self._reached, pressures, -1.0).argmax()), fluid)
            return False
        wet = np.minimum(wet, self._wet + FLOOD) if through.any() else wet
        wet, self._reached = wet if self._passes == 1 else np.maximum(wet, self._wet), reached
        if (wet != self._wet).any():
            self._spread(wet)
            return True
        if fluid and not reached.any():
            self._say(
                "seed",
                "The fluid wets nothing: its seed is covered, or in a closed contact. Give an open point.",
            )
        elif fluid > 0 and (near & reached).any() and (reached == self._wetting.reached(reached | True, across)).all():
            self._leaks = True
            self._say("leak", f"The seal leaks: at a pressure of {fluid:.3g}, no contact holds the fluid back.")
        return False

    def _break_through(self, site: int, fluid: float) -> None:
        """The step ends with the seal just about to open, once it is short enough to tell the pressure."""
        rise = abs(fluid - self.memory["pressure"][0])
        if PRECISION * max(abs(fluid), abs(self.value)) < rise < self._refused:
            self._refused = 0.99 * rise  # a jump does not shrink with the step
            raise StepFailure("the seal leaks")
        self._breaks = self._leaks = True
        place = spoken(self._skin.reference.y[self._skin.site_nodes[site]], 4)
        self._say(
            "leak",
            f"The seal leaks: at a pressure of about {fluid:.3g}, the fluid gets through the contact near {place}. "
            "From then on it wets the surface beyond.",
        )

    def _say(self, subject: str, words: str) -> None:
        if self._speaks and subject not in self._said:
            self._said.add(subject)
            parallel.warn(words)

    def commit(self) -> None:
        leak = self.memory["leak"]
        self._refused, leak = np.inf, np.array([self._pressure]) if self._leaks and not len(leak) else leak
        self.memory = {
            "wet": self._wet,
            "reached": self._reached * 1.0,
            "closed": self._closed * 1.0,
            "pressure": np.array([self._pressure]),
            "leak": leak,
            "breaks": np.array([self._breaks * 1.0]),
        }

    def leaks(self) -> bool:
        """Whether the fluid has got through a contact."""
        return bool(len(self.memory["leak"]))

    def leak_pressure(self) -> float:
        """The pressure at which it first did; NaN while the seal holds."""
        return float(self.memory["leak"][0]) if self.leaks() else np.nan

    def area(self) -> float:
        """The present area that is wet."""
        return float(self._areas(self._host.state()) @ self.memory["reached"]) * (not self.gone)
