"""Formulas as floats, for a simulation and for the figure."""

from orthorun.api.walks import inner
from orthorun.emit.derived_values import DerivedValues
from tests.numerics.walks import two_states


def test_a_survival_that_has_all_but_vanished_still_has_a_value():
    """The walker drifts to the wall, so at t = 400 far less is left than the error of the integral in the formula."""
    walk = two_states("absorbing:0", start=1, rates=(4, 1))
    assert abs(DerivedValues(inner(walk, "simulate")).at_time("survival", 400.0)) < 1e-12
