"""The comparison of a free walk notices a wrong value, and raises no false alarm."""

from dataclasses import replace

import pytest

from orthorun.numerics.chain import Chain
from tests.helpers import UNIT


def test_a_wrong_simulation_exits_with_1(cli, monkeypatch):
    true = Chain.of
    monkeypatch.setattr(Chain, "of", lambda walk: replace(true(walk), generator=1.1 * true(walk).generator))
    status, out, _ = cli("simulate", "cyclic", *UNIT, "--time", 5)
    assert (status, "FAILED" in out) == (1, True)


@pytest.mark.parametrize("time", [0, 1e-6])
def test_rare_tumbles_raise_no_false_alarm(cli, time):
    assert cli("simulate", "cyclic", *UNIT, "--time", time, "--walkers", 1000).status == 0
