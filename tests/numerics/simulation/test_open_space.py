"""The simulator and the figure."""

import random
from dataclasses import replace

import matplotlib.image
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


@pytest.mark.parametrize(("option", "advice"), [("--trap=1", "in a trap"), ("--lower=hard:0", "steady_density")])
def test_density_gives_no_free_answer_with_walls_or_a_trap(refused, option, advice):
    assert advice in refused("density", "cyclic", *UNIT, "--time", 1, option)


def test_a_seed_repeats_and_another_does_not(cli):
    first, again, other = (
        cli("simulate", "cyclic", *UNIT, "--time", 3, "--walkers", 500, "--seed", seed).out for seed in (1, 1, 2)
    )
    assert first == again != other.replace("seed 2", "seed 1")


def test_a_wrong_simulation_exits_with_1(cli, monkeypatch):
    true = Chain.of
    monkeypatch.setattr(Chain, "of", lambda walk: replace(true(walk), generator=1.1 * true(walk).generator))
    status, out, _ = cli("simulate", "cyclic", *UNIT, "--time", 5)
    assert (status, "FAILED" in out) == (1, True)


@pytest.mark.parametrize("time", [0, 1e-6])
def test_rare_tumbles_raise_no_false_alarm(cli, time):
    assert cli("simulate", "cyclic", *UNIT, "--time", time, "--walkers", 1000).status == 0


def test_plot_in_each_format(cli, write, tmp_path):
    odd = write("name = '$\\bad{ _x'\nrates = [['R', 'L', 1], ['L', 'R', 2]]")
    assert cli("plot", "cyclic", odd, "motor", *UNIT, "-o", "a.png").status == 0
    assert matplotlib.image.imread(tmp_path / "a.png").std() > 0.05
    assert (
        cli("plot", "three-state", *UNIT, "-o", "b.svg").status
        == cli("plot", odd, "--set", "v=1", "-o", "c.pdf").status
        == 0
    )
    assert "mass of each atom" in (tmp_path / "b.svg").read_text()
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")


def test_plot_refuses_an_unknown_format(refused):
    assert ".png" in refused("plot", "cyclic", *UNIT, "-o", "a.docx")
