"""The table of iterations that `Solver(verbose=True)` prints."""

from __future__ import annotations

from ...base.parallel import say
from .convergence import ConvergenceTest
from .iterate import Iterate

_ROW = "{:>11}  {:<7}  {:>9}  {:>9}  {:>9}  {}"


def show_heading(iterate: Iterate) -> None:
    step, time = iterate.equations.step, iterate.equations.system.state.time
    say(f"A step of {step.dt:.6g} from time {time:.6g}" if step.takes_time else f"A change of load at time {time:.6g}")
    say(_ROW.format("iteration", "tangent", "error", "allowed", "imbalance", "largest residual"))


def show_iteration(iteration: int, iterate: Iterate, test: ConvergenceTest, fresh: bool) -> None:
    system = iterate.equations.system
    tangent, error = ("new" if fresh else "kept", f"{test.error:.2e}") if iteration else ("", "")
    place = system.worst_place(iterate.residual[: system.layout.size]) if iterate.imbalance else "none"
    say(_ROW.format(iteration, tangent, error, f"{test.allowed:.2e}", f"{iterate.imbalance:.2e}", place))


def show_failure(cause: Exception) -> None:
    say(f"  It fails: {cause}.")
