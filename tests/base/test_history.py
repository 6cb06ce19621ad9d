"""Tables of load factors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fenicsvisco as fv

ROWS = st.dictionaries(st.integers(-500, 500), st.floats(-10, 10), min_size=1, max_size=8)


@given(ROWS, st.floats(-600, 600), st.sampled_from([1e-9, 1.0, 1e9]))
def test_a_table_is_linear_between_points_and_constant_beyond(rows, time, unit):
    points = [(t * unit, factor) for t, factor in sorted(rows.items())]
    assert fv.Table(points)(time * unit) == pytest.approx(np.interp(time * unit, *np.transpose(points)), abs=1e-9)


@given(st.floats(-1e3, 1e3), st.floats(-10, 10), st.floats(-10, 10))
def test_the_earlier_value_holds_at_a_jump(time, before, after):
    table = fv.Table([(time - 1, 0), (time, before), (time, after), (time + 1, after)])
    assert table(time) == pytest.approx(before, abs=1e-12)
    assert table(time + 1e-6) == pytest.approx(after, abs=1e-12)


def test_round_off_does_not_carry_a_time_over_a_jump():
    assert fv.Table([(0.3, 1), (0.3, 0)])(3 * 0.1) == 1


def test_any_sequence_of_pairs_will_do():
    assert fv.Table(zip([0, 2], [0, 4], strict=True))(1) == fv.Table(np.array([[0, 0], [2, 4]]))(1) == 2


@pytest.mark.parametrize(
    "points",
    [[], [0, 1], [(0, 1, 2)], [(1, 0), (0, 1)], [(0, 0), (0, 1), (0, 2)], [(0, np.nan)], [(0, 1), (1,)], 3, None, "ab"],
    ids=str,
)
def test_bad_tables(points):
    with pytest.raises(fv.InputError, match="Table"):
        fv.Table(points)
