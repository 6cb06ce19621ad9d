"""Newton's method with a factorisation that is kept for as long as it pays, inside PETSc's SNES.

Every decision rests on counts and on ratios of like quantities, so it depends neither on the clock nor on units.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

from petsc4py import PETSc

from .. import parallel
from ..arrays import Floats
from ..errors import InputError, StepFailure
from ..models.actions import Obstacle
from ..models.system import System
from ..results.result import Stats
from .anderson import Anderson
from .convection import Convection
from .direct import Direct
from .equilibrium import Equilibrium
from .hot_spots import relieved
from .linear import Linear
from .renewal import Renewal
from .settings import Solver
from .stability import Stability

DIVERGES = (
    "the iterations do not converge. The load may be more than the model can carry (a limit point, buckling or "
    "collapse), or the material may be unstable at this strain"
)
MOST_STRIDES = 4  # in which the supports are brought to their places, where the body meets an obstacle on the way
_prefixes = (f"fenicsvisco{k}_" for k in itertools.count())


class Newton:
    """Solves one set of equations after another. SNES runs the loop, and calls `step` for each move."""

    def __init__(self, system: System, settings: Solver, stats: Stats, in_time: bool) -> None:
        self.settings, self.stats = settings, stats
        self.snes = PETSc.SNES().createPython(_Context(self), comm=parallel.COMM)
        self.snes.setOptionsPrefix(next(_prefixes))
        self._options = PETSc.Options(self.snes.getOptionsPrefix())
        for name, value in settings.options.items():
            self._options[name.lstrip("-")] = value
        self.snes.getLineSearch().setType("basic")  # `step` has searched already
        self.snes.setTolerances(max_it=settings.max_iterations)
        self.snes.setConvergenceTest(lambda snes, iteration, norms: self._verdict(iteration))
        self.snes.setJacobian(lambda *arguments: None, system.matrix)  # `step` decides when to assemble it
        self._vector = system.matrix.createVecRight()
        self.snes.setFunction(self._copy_residual, self._vector.duplicate())
        try:
            self.snes.setFromOptions()
        except PETSc.Error as error:
            self.close()
            raise InputError(f"PETSc refuses the solver's options: {str(error).splitlines()[-1]}") from None
        self.snes.setUp()
        self.linear = Linear(self.snes.ksp, system, settings, in_time)
        self._convection = Convection(system, self.linear.solve)
        self._anderson = Anderson()
        self._renewal = Renewal()
        self._due = True  # the next iteration must factorise
        self._reset()

    def close(self) -> None:
        for name in self.settings.options:
            self._options.delValue(name.lstrip("-"))
        self.snes.destroy()

    def solve(self, equations: Equilibrium, *guesses: Floats) -> Floats:
        """The solution, from the first guess that is admissible. The equations have seen it last."""
        self._equations = equations
        self._due = self._renewal.begin(equations.step.span, self._due)
        self._reset()
        try:
            self._start(guesses)
            if not self._due:
                self._convection.follow()
            self.first = self._x  # to be the result of the first iteration, which is a linear one
            self._run_snes()
            while equations.system.stiffen():
                self._reset()
                self._due = True
                self._visit(self._x)
                self._run_snes()
            equations.system.check_solution()
        except StepFailure:
            self._due = True
            raise
        self._due |= self._renewal.end()
        return self._x

    def linearise(self, equations: Equilibrium) -> None:
        """Let `linear` solve with the tangent at the state that the equations saw last."""
        self._equations = equations
        self._refresh()
        self._due = True

    def stability(self, equations: Equilibrium) -> Stability:
        """That of the state that the equations saw last. Its factor goes on to serve the next solve."""
        self._equations = equations
        self._refresh(exact=True)
        assert isinstance(self.linear.method, Direct)
        return Stability(equations.system, self.linear.method)

    def is_stable(self, equations: Equilibrium) -> bool | None:
        """The same in short, by whatever the linear solver can tell. None if it can tell nothing."""
        method, system = self.linear.method, equations.system
        if not isinstance(method, Direct):
            return method.is_definite(equations.tangent())
        if not method.has_inertia:
            return None
        if method.cost > 12 and not system.mixed:
            self._convection.follow()
            if method.proves_definite(equations.tangent(), system.fixed, self._convection.solve):
                return True
        return not self.stability(equations).unstable

    def _reset(self) -> None:
        self._sizes: list[float] = []  # of the corrections by the present factor
        self._newton_sizes: list[float] = []  # of the corrections by a fresh one
        self._best: tuple[float, Floats] | None = None
        self._error, self._stuck, self._fresh, self._fault = math.inf, 0, False, DIVERGES
        # Only a dear factor that has served several steps shows the slow change which makes old iterates useful.
        lasting = self._renewal.served >= 3 and self.linear.lean and not self._equations.system.all(Obstacle)
        self._anderson.carry_on() if lasting else self._anderson.forget()

    def _start(self, guesses: tuple[Floats, ...]) -> None:
        for guess in guesses:
            try:
                self._visit(guess)
                break
            except StepFailure:
                if guess is guesses[-1]:
                    raise
        for left in reversed(range(MOST_STRIDES)):
            if not parallel.anywhere(gap := self._equations.gap(self._x)):
                return
            move = gap + self._following(gap)
            if not left or (stride := self._equations.stride(move)) == 1:
                return self._visit(self._x + move)
            self._visit(self._x + stride * move)  # as far as an obstacle, which the next tangent then has
            self._due = True

    def _following(self, gap: Floats) -> Floats | float:
        """Moving the supports alone would crush the cells beside them, so the body follows to first order."""
        equations, system = self._equations, self._equations.system
        width, probe = parallel.norm(equations.lengths * gap), 1e-8 * system.extent / system.layout.total**0.5
        if width <= 1e-4 * probe:
            return 0.0
        if self._due:
            self._refresh()
        slope = (equations.residual(self._x + probe / width * gap) - self._residual) * width / probe
        self._count()
        return equations.correction(self._convection.solve, self._residual + slope)

    def _copy_residual(self, snes: Any, x: Any, f: Any) -> None:
        f.array[:] = self._residual[: f.getLocalSize()]  # equations may add unknowns of their own behind

    def _run_snes(self) -> None:
        self._vector.array[:] = self._x[: self._vector.getLocalSize()]
        self._raised: BaseException | None = None
        self.snes.solve(None, self._vector)
        if self._raised is not None:
            raise self._raised
        if self.snes.getConvergedReason() <= 0:
            raise StepFailure(self._fault)

    def _visit(self, x: Floats) -> None:
        self._residual, self._x = self._equations.residual(x), x

    def _count(self) -> None:
        self.stats.iterations += 1
        self._renewal.iterated()

    def _refresh(self, exact: bool = False) -> None:
        self.stats.factorisations += 1
        self.linear.update(self._equations.tangent(), exact or self._equations.inertia is not None)
        self._convection.anchor(self.settings.reuse and self._equations.inertia is None)
        self._equations.refreshed()
        self._renewal.renewed(self._equations.step.span, self.linear.cost)
        self._due, self._sizes, self._best = False, [], None
        self._anderson.forget()

    def _correction(self) -> tuple[Floats, float]:
        self.linear.aim(self._allowed())
        correction = self._equations.correction(self._convection.solve, self._residual)
        return correction, parallel.norm(self._equations.lengths * correction)

    def _allowed(self) -> float:
        return self.settings.tolerance * self._equations.scale(self._x) + 1e-15 * self._equations.system.extent

    def step(self) -> None:
        """One move: by the old factor if that still converges well, and otherwise by Newton's method."""
        self._count()
        self._relieve()
        if self.settings.reuse and not self._due and self._try_old_factor():
            self._fresh = False
            return
        self._refresh()
        correction, size = self._correction()
        if (stride := self._equations.stride(correction)) < 1:
            correction, self._due = stride * correction, True
        earlier, self._fresh = self._newton_sizes, True
        stalled = bool(earlier) and size > 0.7 * min(earlier)
        if stalled and size <= 100 * self._allowed() + 1e-11 * self._equations.system.extent:
            self._error, self._stuck = 0.0, 3  # round-off allows no better
            return
        earlier.append(size)
        if len(earlier) > 25 or (len(earlier) > 7 and min(earlier[-6:]) > 0.9 * min(earlier[:-6])):
            raise StepFailure(self._fault)
        self._sizes, self._error = [size], size
        self._anderson.move(self._x, correction, self._equations.lengths)
        rough = not self._equations.system.smooth
        self._search(correction, careful=rough or (stalled and len(earlier) > 2))

    def _relieve(self) -> None:
        """Balance the worst cells by themselves, where a correction of the whole is dear and several are to come."""
        equations, system = self._equations, self._equations.system
        if isinstance(self.linear.method, Direct) or equations.inertia or system.mixed:
            return
        if self._error > 30 * self._allowed() and (x := relieved(system, self._x, self._residual)) is not None:
            self._visit(x)

    def _try_old_factor(self) -> bool:
        correction, size = self._correction()
        sizes, allowed = self._sizes, self._allowed()
        if sizes and size > allowed:
            rate = (size / sizes[-min(len(sizes), 3)]) ** (1 / min(len(sizes), 3))
            to_go = math.log(allowed / size) / math.log(rate) if rate < 1 else math.inf
            # The acceleration needs a few iterations to take hold, and gets them if a factorisation is dear.
            patient = len(sizes) < min(self.linear.cost // 5, 3) and size < 2 * min(sizes) and not self._fresh
            self._due = to_go > self.linear.cost + self.linear.to_go(allowed / size) and not patient
            # A correction that cost as much as a tangent is worth taking first, if it is any good.
            if self._due and (self.linear.cost > Renewal.CHEAP or size > min(sizes)):
                if self._best is not None and size > self._best[0]:
                    self._visit(self._best[1])
                return False
        if self._best is None or size < self._best[0]:
            self._best = size, self._x
        x, move = self._x, self._anderson.move(self._x, correction, self._equations.lengths)
        if self._equations.stride(move) < 1:
            return False
        imbalance = self._equations.imbalance(self._residual)
        try:
            self._visit(x + move)
        except StepFailure:
            self._visit(self._best[1])
            return False
        sizes.append(size)
        rates = [later / max(earlier, 1e-300) for earlier, later in itertools.pairwise(sizes[-3:])]
        # The earlier rates promise what this move has left, unless the forces show that it has done less.
        left = max(2 * max(rates, default=1), self._equations.imbalance(self._residual) / max(imbalance, 1e-300))
        self._error = max(size, parallel.norm(self._equations.lengths * move)) * min(1, left)
        return True

    def _search(self, correction: Floats, careful: bool) -> None:
        """Shorten a Newton step that inverts a cell; and one that overshoots, if a law has corners or Newton circles.

        The whole step is otherwise taken even if the residual grows, as it does by orders of magnitude in a
        good step of a slender or nearly incompressible body.
        """
        x, share = self._x, 1.0
        downhill = self._equations.slope(correction, self._residual)
        for trial in range(8):
            try:
                self._visit(x + share * correction)
            except StepFailure as failure:
                self._fault = str(failure)
                if share < 0.2:
                    raise
                share /= 2
                continue
            overshoot = -self._equations.slope(correction, self._residual) / downhill if careful and downhill else 0.0
            if overshoot < 0.5 or trial == 7:
                self._due |= share < 1
                return
            share *= max(0.25, 1 / (1 + overshoot))
        raise StepFailure(self._fault)

    def _verdict(self, iteration: int) -> int:
        reasons = PETSc.SNES.ConvergedReason
        if self._raised is not None:
            return int(reasons.DIVERGED_INNER)
        if iteration == 1:
            self.first = self._x
        imbalance, tolerance = self._equations.imbalance(self._residual), self.settings.tolerance
        if iteration == 0 and not parallel.anywhere(self._residual):
            return int(reasons.CONVERGED_FNORM_ABS)
        if self._error <= (allowed := self._allowed()):
            if self._equations.violated(self._residual, allowed):
                self._due |= iteration % 3 == 2
                return int(reasons.ITERATING)
            # A small correction proves nothing if the factor is too stiff, so the forces must balance too.
            self._stuck += 1
            if imbalance <= (10 if self._equations.system.mixed else 100) * tolerance or (
                self._stuck > 3 and self._fresh
            ):
                return int(reasons.CONVERGED_SNORM_RELATIVE)
            self._due |= self._stuck > max(2, self.linear.cost // 2)
        return int(reasons.ITERATING)


class _Context:
    """What SNES calls. An exception is kept for later, since it cannot pass cleanly through PETSc's C."""

    def __init__(self, newton: Newton) -> None:
        self._newton = newton

    def step(self, snes: Any, x: Any, f: Any, y: Any) -> None:
        try:
            self._newton.step()
        except BaseException as error:
            self._newton._raised = error
        y.array[:] = x.array_r - self._newton._x[: x.getLocalSize()]
