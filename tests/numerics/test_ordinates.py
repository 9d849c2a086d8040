"""The exact averages on which the errors, the bound on the bias and the curves of a figure rest."""

import random

import numpy as np
import pytest

import orthorun
from orthorun.numerics import ordinates
from orthorun.numerics.comparison.headings import numerical_values
from tests.heading_reference import random_swimmer
from tests.numerics.swimmers import chain_of, reference_values, swimmer


@pytest.mark.parametrize("seed", range(6))
def test_averages_agree_with_the_independent_solver(seed):
    model = random_swimmer(random.Random(seed), 1 + seed % 3, 2 + seed % 2, reset=seed // 2 / 4, along_x=seed > 1)
    chain, times, states = chain_of(orthorun.Walk(**model.keys())), np.array([1.5]), model.keys()["states"]
    exact, expected = numerical_values(chain, states), reference_values(model)
    with_small_turns = numerical_values(chain.with_small_turns(1), states)
    for name in ("mean_x", "mean_y", "msd", "heading_correlation", "occupation_s0"):
        assert exact(name, times) == pytest.approx(expected(name, times), abs=1e-9)
        assert with_small_turns(name, times) == pytest.approx(expected(name, times), abs=1e-9)
    assert exact("moment_r4", times) == pytest.approx(expected("moment_r4", times))
    assert ordinates.coordinate_moments(chain, 2, times)[1] == pytest.approx(
        model.moment((0, 2, 0)[: chain.dimension], 1.5)
    )
    times, values = ordinates.scattering(chain, 0.5, 0.5, 2)
    assert values[-1] == pytest.approx(
        model.fourier([0.5, 0, 0][: chain.dimension], times[-1], degree=6).real, abs=1e-4
    )


def test_scattering_is_left_out_from_where_the_directions_do_not_suffice(monkeypatch):
    monkeypatch.setattr(ordinates, "_MOST_ROWS", 60)
    times, values = ordinates.scattering(chain_of(swimmer("space")), 1, 1, 4096)
    known = ~np.isnan(values)
    assert 10 < times[known].max() < 100
    assert values[known] == pytest.approx(np.sinc(times[known] / np.pi), abs=1e-4)
