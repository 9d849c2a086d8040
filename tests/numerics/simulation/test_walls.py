"""Walkers between walls, against textbook results for Brownian motion and the telegraph process."""

import numpy as np
import pytest
from scipy.special import ndtr

from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.exits import follow
from orthorun.numerics.simulation.steady import settle
from tests.numerics.walks import brownian, slab_of, two_states

EFFORT = Effort(60_000, 10**8, 10_000)


def agrees(values, expected):
    return abs(values.mean() - expected) <= 4 * values.std() / np.sqrt(len(values))


def exits_of(walk):
    exits = follow(slab_of(walk), EFFORT, np.random.default_rng(1))
    assert (exits.complete, len(exits)) == (True, EFFORT.walkers)
    return exits


@pytest.mark.parametrize("drift", [-1, 1.5])
def test_first_passage_of_brownian_motion_is_inverse_gaussian(drift):
    walk = brownian(drift, "absorbing:0", start=1)
    exits = exits_of(walk)
    for time in (0.1, 1):
        spread = np.sqrt(2 * time)
        expected = ndtr((1 + drift * time) / spread) - np.exp(-drift) * ndtr((drift * time - 1) / spread)
        assert agrees(exits.time > time, expected)
    assert agrees(exits.side == 0, min(np.exp(-drift), 1))


def test_brownian_motion_with_drift_leaves_an_interval_without_bias():
    exits = exits_of(brownian(2, "absorbing:0", "absorbing:1", start=0.25))
    upper = np.expm1(-0.5) / np.expm1(-2)
    assert agrees(exits.side == 1, upper)
    assert agrees(exits.time, (upper - 0.25) / 2)


def test_a_hard_wall_reflects_brownian_motion_without_bias():
    assert agrees(exits_of(brownian(-2, "hard:0", "absorbing:1")).time, (np.expm1(2) - 2) / 4)
    settled = settle(slab_of(brownian(-2, "hard:0", start=1)), Effort(20_000, 10**8, 10_000), np.random.default_rng(1))
    assert agrees(settled.position + 1 > 0.1, np.exp(-0.2))


def test_partial_absorption():
    # α L²/2v² + L (1 + ρ)/(v (1 − ρ)), with α = 2 and ρ = 3/4.
    assert agrees(exits_of(two_states("reflecting:-1:0.25", "reflecting:1:0.25")).time, 8)
