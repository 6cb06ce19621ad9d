"""The jumps and kinks of a function are found from its samples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fenicsvisco.base.breaks import breaks, sampled


def found(function, end=1.0, count=2048):
    times = np.linspace(0, end, count + 1)
    return [(corner.time, corner.jump) for corner in breaks(function, [times], [sampled(function, times)])]


@given(
    st.dictionaries(st.integers(1, 49), st.tuples(st.booleans(), st.floats(0.01, 10)), max_size=5),
    st.floats(0, 0.01),
    st.sampled_from([1e-6, 1.0, 1e7]),
)
def test_every_corner_is_found_on_a_smooth_curve(corners, shift, unit):
    corners = [((k / 50 + shift) * unit, jump, size) for k, (jump, size) in sorted(corners.items())]

    def function(t):
        return np.sin(5 * t / unit) + sum(
            size * (t > at) * (1 if jump else (t - at) / unit) for at, jump, size in corners
        )

    assert found(function, unit) == [(pytest.approx(at, rel=1e-8), jump) for at, jump, _ in corners]


@pytest.mark.parametrize(
    "function",
    [
        np.exp,
        lambda t: np.sin(400 * t),
        lambda t: np.exp(-(((t - 0.5) / 0.001) ** 2)),
        lambda t: max(t - 0.3, 0) ** 2,
        lambda t: 0.0,
    ],
)
def test_a_smooth_function_has_none(function):
    assert found(function) == []


def test_round_numbers_come_out_exactly():
    assert found(lambda t: min(t, 0.3) + (t >= 0.7) + (t > 0)) == [(0.0, True), (0.3, False), (0.7, True)]


def test_a_function_may_be_undefined_further_on():
    assert found(lambda t: min(t, 0.25) if t < 0.5 else 1 / 0) == [(0.25, False)]
