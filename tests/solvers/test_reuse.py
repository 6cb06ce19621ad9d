"""When a solve begins with a new tangent."""

from fenicsvisco.solvers.newton.reuse import Lifetime


def fresh_starts(cost, iterations, fails=lambda solve: False, spans=None):
    """The solves that begin with a new tangent, given the iterations of each, and those in which an old one fails."""
    lifetime, due, starts = Lifetime(), True, []
    for solve, (count, span) in enumerate(zip(iterations, spans or [1.0] * len(iterations), strict=True)):
        if due := lifetime.begin(span, due):
            starts.append(solve)
        if due or fails(solve):
            lifetime.renewed(span, cost)
        for _ in range(count):
            lifetime.iterated()
        due = lifetime.end()
    return starts


def test_a_tangent_serves_while_the_mean_cost_of_a_solve_falls():
    assert fresh_starts(20, [3] * 50) == [0]
    assert fresh_starts(20, [2, 4, 6, 8, 10, 12, 2]) == [0, 6]  # 12 is over (20 + 42) / 6, and 10 not over 50 / 5


def test_another_time_step_needs_another_tangent():
    assert fresh_starts(20, [3] * 4, spans=[1.0, 1.2, 2.0, 2.0]) == [0, 2]


def test_a_cheap_tangent_that_never_lasts_is_seldom_tried():
    assert len(fresh_starts(1, [3] * 100, fails=lambda solve: True)) > 90
    assert fresh_starts(20, [3] * 100, fails=lambda solve: True) == [0]


def test_a_cheap_tangent_is_kept_again_once_it_lasts():
    assert max(fresh_starts(1, [3] * 100, fails=lambda solve: solve < 10)) < 45
