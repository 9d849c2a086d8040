"""The numerical survival, against textbook results for the telegraph process."""

import numpy as np
import pytest
from scipy.special import i0e, i1e

from orthorun.numerics.survival import survival, survival_curve
from tests.numerics.walks import slab_of, two_states


def test_numerical_survival_of_the_telegraph_process():
    times = np.geomspace(0.01, 1000, 12)
    expected = (i0e(times) + i1e(times)) / 2
    assert survival_curve(slab_of(two_states("absorbing:0")), times) == pytest.approx(expected, rel=2e-4)


def test_numerical_survival_counts_a_front_that_has_just_arrived():
    value, error, _ = survival(slab_of(two_states("absorbing:0", "absorbing:5", start=1)), 1)
    assert abs(value - (1 - np.exp(-1) / 2)) < error < 1e-3
