"""The length of self-chosen steps, where no step at all meets the tolerance."""

from unittest.mock import Mock

import numpy as np

from fenicsvisco.stepping.march import Pace, march


def test_steps_settle_where_round_off_and_their_own_error_balance():
    """The error 1e-3 / h + (h / 1e-3)³, in tolerances, is least at h = 1e-3 / 3^(1/4), where it is 1.75."""
    run = Mock(**{"done.return_value": False, "result.stats.steps": 0})
    stepper = Mock(attempt=lambda start, end: (1e-3 / (end - start) + ((end - start) / 1e-3) ** 3) ** (-1 / 3))
    steps = np.diff([0, *march(run, stepper, 0.0, 1.0, Pace(1e-6, 1.0, 1e-9, self_chosen=True))])
    best = 1e-3 / 3**0.25
    assert steps.max() < 4 * best
    assert len(steps) < 4 / best
