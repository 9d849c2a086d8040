"""The simulator of a free or trapped walker."""

import random

import pytest

import orthorun
from orthorun.api.walks import inner
from orthorun.numerics import exponential
from orthorun.numerics.chain import Chain
from tests.helpers import UNIT
from tests.reference import random_model


@pytest.mark.parametrize("seed", range(8))
def test_simulation_agrees_with_the_independent_solver(as_json, write, seed):
    model = random_model(random.Random(seed), 14 if seed == 7 else 1 + seed, thermal=seed % 2, reset=seed % 3 == 0)
    results = as_json("simulate", write(model.toml()), "--time", 2, "--walkers", 40_000, "--seed", seed)["results"]
    expected = {"msd": model.msd(2), "mean_x": model.moment((1, 0, 0)[: model.dimension], 2)}
    for name, value in expected.items():
        assert results[name]["derived"] == pytest.approx(value)
        assert abs(results[name]["simulated"] - value) <= 4 * results[name]["error"] + 1e-12
    assert results["msd"]["error"] <= 0.02 * expected["msd"]


@pytest.mark.parametrize("seed", range(3))
def test_simulation_in_a_trap_agrees_with_the_derivation_and_the_exponential(seed):
    model = random_model(random.Random(seed), 3, 1 + seed, thermal=seed > 0, reset=seed != 1)
    walk = orthorun.Walk(**model.keys(), trap=0.7)
    run = orthorun.simulate(walk, [0.5, 4], walkers=20_000, seed=seed)
    msd = run.results["msd"]
    assert (run.passed, (msd.error < 0.02 * msd.derived).all()) == (True, True)
    assert exponential.msd(Chain.of(inner(walk, "simulate")), 4) == pytest.approx(msd.derived[1])


def test_only_walls_make_the_time_optional(refused):
    assert "--time" in refused("simulate", "cyclic", *UNIT, "--trap", 1)


def test_a_seed_repeats_and_another_does_not(cli):
    first, again, other = (
        cli("simulate", "cyclic", *UNIT, "--time", 3, "--walkers", 500, "--seed", seed).out for seed in (1, 1, 2)
    )
    assert first == again != other.replace("seed 2", "seed 1")
