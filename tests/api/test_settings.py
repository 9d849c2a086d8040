"""The tables that are keyed by the settings."""

from orthorun.api.simulations import SIMULATORS
from orthorun.emit.figure import PANELS
from orthorun.theory.settings import SETTINGS


def test_every_setting_has_a_simulator_and_panels():
    assert set(SIMULATORS) == set(PANELS) == set(SETTINGS)
