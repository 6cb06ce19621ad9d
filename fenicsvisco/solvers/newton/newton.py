"""Newton's method, with a factorisation that is kept for as long as it pays."""

from __future__ import annotations

import numpy as np

from ...base import parallel
from ...base.arrays import Floats
from ...base.errors import StepFailure
from ...system.system import System
from ..eigen.stability import Stability
from ..equilibrium import Equilibrium
from ..linear.choice import Linear
from ..linear.direct import Direct
from ..settings import Solver
from ..stats import Stats
from . import monitor
from .anderson import Anderson
from .convergence import ConvergenceTest, Verdict
from .easing import ROUGH, STAGES, Easing
from .elimination import relieved
from .iterate import Iterate
from .line_search import LineSearch
from .push_forward import PushForward
from .reuse import Reuse
from .settling import settle
from .snes import Reason, Snes

MOST_STRIDES = 4  # in which the fixed unknowns are brought to their places, where a term limits the move
PROBE = 1e-8  # of the size: the move of the fixed unknowns from which the force of their whole move is extrapolated
NEGLIGIBLE = 1e-4  # of that probe
FAR = 30  # tolerances of error, from which several iterations are still to come
RUNAWAY = 10  # times the model's size: no correction is so long unless a body is loose
SHORT = 0.02  # of the displacement: a failure within so little is taken for a jump
RETRY = 30  # if it does not settle, the next try is within so many times less
DEAR = 12  # iterations: a factor that costs more is spared if the old one can prove stability


class Newton:
    """Solves one set of equations after another.

    Attributes:
        first: The result of the first iteration of the last solve, which is a linear one.
        ran_away: Whether a solve has failed with a part of the model on the loose.
    """

    ran_away = False
    _jumps = SHORT  # the reach within which a failure is settled
    first: Floats
    _opening: Floats | None  # the same, but of the step's first solve

    def __init__(self, system: System, settings: Solver, stats: Stats, in_time: bool) -> None:
        self._system, self._settings, self._stats = system, settings, stats
        self._snes = Snes(system.matrix, settings, self._step, self._verdict)
        self.close = self._snes.close
        self.linear = Linear(self._snes.ksp, system, settings, in_time)
        self._pushed = PushForward(system, self.linear.solve)
        self._anderson, self._reuse = Anderson(), Reuse(self.linear)
        self._easing = Easing(due=not in_time)

    def solve(self, equations: Equilibrium, *guesses: Floats) -> Floats:
        """The solution, from the first guess that is admissible. The equations have seen it last."""
        iterate, reuse = Iterate(equations), self._reuse
        self._iterate, reuse.due = iterate, reuse.lifetime.begin(equations.step.span, reuse.due)
        if self._settings.verbose:
            monitor.show_heading(iterate)
        try:
            eased, tangents = self._easing.due and self._system.ease(STAGES[0]), self._stats.factorisations
            self._reset(ROUGH * eased)
            self._system.anticipate(True)
            reuse.due |= eased
            self._opening, self._again = None, False
            self._start(guesses)
            if not reuse.due:
                self._pushed.follow()
            self.first = self._opening = iterate.x
            self._converge() if eased else self._converge_or_settle()
            tangents = self._stats.factorisations - tangents
            for stage in STAGES[1:] if eased else ():
                self._stiffen(stage)
            while self._system.augment():
                self._resume()
                iterate.visit(iterate.x)
                self._converge_or_settle()
            self._system.check_solution()
            self._easing.succeeded(tangents)
        except StepFailure as failure:
            reuse.due = True
            self._easing.failed(self._reach())
            self.ran_away |= self._test.wandering > RUNAWAY * self._system.extent
            if self._settings.verbose:
                monitor.show_failure(failure)
            raise
        reuse.due |= reuse.lifetime.end()
        return iterate.x

    def linearise(self, equations: Equilibrium) -> None:
        """Let `linear` solve with the tangent at the state that the equations saw last."""
        self._factorise(equations)
        self._reuse.due = True

    def stability(self, equations: Equilibrium) -> Stability:
        """That of the state that the equations saw last. Its factor goes on to serve the next solve."""
        self._factorise(equations, exact=True)
        assert isinstance(self.linear.method, Direct)
        return Stability(self._system, self.linear.method)

    def is_stable(self, equations: Equilibrium) -> bool | None:
        """The same in short, by whatever the linear solver can tell. None if it can tell nothing."""
        method = self.linear.method
        if not isinstance(method, Direct):
            return method.is_definite(equations.tangent())
        if not method.has_inertia:
            return None
        if method.cost > DEAR and not self._system.mixed:
            self._pushed.follow()
            if method.proves_definite(equations.tangent(), self._system.fixed, self._pushed.solve):
                return True
        return not self.stability(equations).unstable

    # The start

    def _reset(self, rough: float = 0.0) -> None:
        self._test = ConvergenceTest(self._iterate, max(self._settings.tolerance, rough))
        self._search = LineSearch(self._iterate)
        self._reuse.sizes, self._fresh = [], False
        self._nearest = np.inf, np.zeros(0)  # the least correction by a new factor, and its iterate
        self._best: tuple[float, Floats] | None = None  # the least correction by the old factor, and its iterate
        self._anderson.carry_on() if self._reuse.lasting and not self._system.switches else self._anderson.forget()

    def _resume(self, rough: float = 0.0, renew: bool = True) -> None:
        """Get ready to solve the same step again, since its equations have changed."""
        self._reset(rough)
        self._reuse.due, self._again = self._reuse.due or renew, True

    def _start(self, guesses: tuple[Floats, ...]) -> None:
        iterate = self._iterate
        for guess in guesses:
            try:
                iterate.visit(guess)
                break
            except StepFailure:
                if guess is guesses[-1]:
                    raise
        for left in reversed(range(MOST_STRIDES)):
            if not parallel.anywhere(gap := iterate.equations.gap(iterate.x)):
                return
            move = gap + self._following(gap)
            self._system.anticipate(True)
            if not left or (share := iterate.equations.step_limit(move)) == 1:
                return iterate.move_to(iterate.x + move)
            iterate.visit(iterate.x + share * move)  # as far as a term allows, whose stiffness the next tangent has
            self._reuse.due = True

    def _following(self, gap: Floats) -> Floats | float:
        """Moving the fixed unknowns alone would crush the cells beside them, so the body follows to first order."""
        iterate, equations = self._iterate, self._iterate.equations
        width, probe = iterate.length(gap), PROBE * self._system.extent / self._system.layout.total**0.5
        if width <= NEGLIGIBLE * probe:
            return 0.0
        if self._reuse.due:
            self._factorise(equations)
        slope = (equations.residual(iterate.x + probe / width * gap) - iterate.residual) * width / probe
        self._count()
        return equations.correction(self._pushed.solve, iterate.residual + slope)

    # The iterations

    def _reach(self) -> float:
        """How far the first iteration of the present solve went, as a share of the displacement."""
        if self._opening is None or not (self._system.switches and self._iterate.equations.settles):
            return np.inf
        norm, state = self._system.norm, self._system.state
        return norm(self._opening - state.x) / (max(state.peak, norm(self._opening)) or 1.0)

    def _stiffen(self, stage: float) -> None:
        acts = self._system.ease(stage)
        self._resume(ROUGH * (stage > 0), renew=acts)
        self._system.anticipate(True)
        self._iterate.visit(self._iterate.x)
        if acts or not stage:
            self._converge() if stage else self._converge_or_settle()

    def _converge_or_settle(self) -> None:
        """A failure in a short step, or by corrections that go round in a small circle, is at a jump."""
        try:
            self._converge()
        except StepFailure:
            system, wandering, nearest = self._system, self._test.wandering, self._nearest[1]
            if (reach := self._reach()) < np.inf and self._test.diverges:
                reach = min(reach, wandering / max(system.state.peak, system.norm(nearest)))
            if reach > self._jumps or not len(nearest):
                raise
            system.anticipate(False)
            if not settle(self._iterate, nearest, self._converge_afresh):
                self._jumps = reach / RETRY
                raise

    def _converge_afresh(self) -> None:
        self._resume()
        self._converge()

    def _converge(self) -> None:
        converged = self._snes.converges(self._iterate)
        self._system.anticipate(False)
        if not converged:
            raise StepFailure(self._search.fault)

    def _verdict(self, iteration: int) -> int:
        if self._settings.verbose:
            monitor.show_iteration(iteration, self._iterate, self._test, self._fresh)
        if iteration == 1:
            self.first = self._iterate.x
            self._opening = self._opening if self._again else self.first
        if iteration == 0 and not parallel.anywhere(self._iterate.residual):
            return int(Reason.CONVERGED_FNORM_ABS)
        verdict = self._test.verdict(iteration, self._fresh, self.linear.cost)
        self._reuse.due |= verdict is Verdict.RENEW
        return int(Reason.CONVERGED_SNORM_RELATIVE if verdict is Verdict.CONVERGED else Reason.ITERATING)

    def _step(self) -> None:
        """One move: by the old factor if that still converges well, and otherwise by Newton's method."""
        self._count()
        self._eliminate()
        kept = self._settings.reuse and not self._reuse.due and self._step_by_old_factor()
        self._fresh = not kept
        if self._fresh:
            self._step_by_new_factor()

    def _eliminate(self) -> None:
        """Balance the worst cells by themselves, where a correction of the whole is dear and several are to come."""
        system, iterate = self._system, self._iterate
        if isinstance(self.linear.method, Direct) or iterate.equations.inertia or system.mixed or not system.cellwise:
            return
        if (
            self._test.error > FAR * self._test.allowed
            and (x := relieved(system, iterate.x, iterate.residual)) is not None
        ):
            iterate.visit(x)

    def _step_by_old_factor(self) -> bool:
        iterate, best = self._iterate, self._best
        correction, size = self._correction()
        if not self._reuse.takes(size, self._test.allowed, self._fresh):
            if best is not None and size > best[0]:
                iterate.visit(best[1])
            return False
        best = self._best = (size, iterate.x) if best is None or size < best[0] else best
        move, imbalance = self._anderson.move(iterate.x, correction, iterate.equations.lengths), iterate.imbalance
        if iterate.equations.step_limit(move) < 1:
            return False
        self._system.anticipate(False)
        try:
            iterate.move_to(iterate.x + move)
        except StepFailure:
            iterate.visit(best[1])
            return False
        self._test.error = max(size, iterate.length(move)) * self._reuse.left(size, (imbalance, iterate.imbalance))
        return True

    def _step_by_new_factor(self) -> None:
        equations = self._iterate.equations
        self._factorise(equations)
        correction, size = self._correction()
        self._nearest = min(self._nearest, (size, self._iterate.x), key=lambda each: each[0])
        if (share := equations.step_limit(correction)) < 1:
            correction, self._reuse.due = share * correction, True
        if self._test.at_round_off(size):
            return
        if self._test.diverges:
            raise StepFailure(self._search.fault)
        self._reuse.sizes = [size]
        self._system.anticipate(True)
        self._anderson.move(self._iterate.x, correction, equations.lengths)
        # An overshoot matters if a law has corners, or the iterates go round in circles.
        self._reuse.due |= self._search.search(correction, careful=not self._system.smooth or self._test.circles) < 1

    def _factorise(self, equations: Equilibrium, exact: bool = False) -> None:
        self._stats.factorisations += 1
        self.linear.update(equations.tangent(), exact or equations.inertia is not None)
        self._pushed.anchor(self._settings.reuse and equations.inertia is None)
        equations.refreshed()
        self._reuse.lifetime.renewed(equations.step.span, self.linear.cost)
        self._reuse.due, self._reuse.sizes, self._best = False, [], None
        self._anderson.forget()

    def _correction(self) -> tuple[Floats, float]:
        self.linear.aim(self._test.allowed)
        correction = self._iterate.equations.correction(self._pushed.solve, self._iterate.residual)
        return correction, self._iterate.length(correction)

    def _count(self) -> None:
        self._stats.iterations += 1
        self._reuse.lifetime.iterated()
