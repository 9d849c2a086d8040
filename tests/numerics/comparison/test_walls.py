"""`simulate` with walls: what it compares, what it leaves out, and that a wrong formula fails."""

import random

import numpy as np
import pytest

import orthorun
from orthorun import limits
from orthorun.emit.derived_values import DerivedValues
from tests.helpers import ROOT, UNIT
from tests.numerics.walks import two_states
from tests.reference import random_model

BOX = ("--lower", "absorbing:0", "--upper", "absorbing:3", "--start", 1)


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(limits, "WALKER_STEPS", 1200)
    monkeypatch.setattr(limits, "MEAN_STEPS", 10)


@pytest.mark.parametrize("time", [(), ("--time", 0.01), ("--time", 1e9)])
def test_the_whole_exit_time_is_estimated_whatever_the_time(as_json, time):
    document = as_json("simulate", "cyclic", *UNIT, *BOX, *time, "--walkers", 5000)
    result = document["results"]["exit_time"]  # 2αx₀(L − x₀)/v² + L/v + 1/2α
    assert (result["derived"], document["left_out"]) == (pytest.approx(7.5), {})
    assert abs(result["simulated"] - 7.5) < 4 * result["error"] < 0.5
    assert document["s"] == pytest.approx(1 / document["time"])


@pytest.mark.parametrize(
    ("seed", "lower", "upper", "start", "thermal", "reset"),
    [
        (2, "hard:0", "absorbing:1", 0, False, False),
        (3, None, "absorbing:1", 0.5, True, True),
        (4, "hard:0", "hard:2", 0.5, True, False),
        (5, "hard:0", None, 0.5, False, True),
    ],
)
def test_random_walks_agree(seed, lower, upper, start, thermal, reset):
    model = random_model(random.Random(seed), 3, 2, 1, thermal, reset)
    walk = orthorun.Walk(**model.keys(), walls={"axis": "y", "lower": lower, "upper": upper, "start": start})
    run = orthorun.simulate(walk, 1, walkers=5000, seed=seed)
    assert (run.passed, run.left_out, len(run.results) >= 6) == (True, {}, True)


@pytest.mark.parametrize(
    ("walls", "name"),
    [
        *(
            (("absorbing:0", "reflecting:2:0.5"), name)
            for name in ("exit_probability_lower", "exit_time", "exit_time_upper", "exit_time_variance")
        ),
        *((("absorbing:0", None), name) for name in ("first_passage_lower_laplace", "survival_laplace")),
        *((("hard:0", "reflecting:2"), name) for name in ("wall_mass_lower", "steady_mean")),
    ],
)
def test_a_wrong_value_fails(monkeypatch, walls, name):
    true = DerivedValues.value
    monkeypatch.setattr(DerivedValues, "value", lambda self, *at: true(self, *at) * (1.15 if at[0] == name else 1))
    run = orthorun.simulate(two_states(*walls, start=0.5), 2, walkers=20_000)
    assert (run.passed, [key for key, each in run.results.items() if abs(each.sigmas) > 5]) == (False, [name])


@pytest.mark.parametrize(
    ("walls", "method"),
    [(("absorbing:0",), "at_time"), (("hard:0",), "at_time"), (("hard:0", "hard:2"), "steady_mass")],
)
def test_a_wrong_curve_fails(monkeypatch, walls, method):
    true, walk = getattr(DerivedValues, method), two_states(*walls, start=1, rates=(2, 1))
    assert orthorun.simulate(walk, 2, walkers=10_000).passed
    monkeypatch.setattr(DerivedValues, method, lambda *arguments: 1.15 * true(*arguments))
    assert not orthorun.simulate(walk, 2, walkers=10_000).passed


@pytest.mark.parametrize(
    ("walk", "kept", "name", "reason"),
    [
        ({"rates": (1, 2)}, "exit_time_lower", "exit_time", "drifts away"),
        ({}, "survival", "exit_probability", "still inside"),
        ({"upper": "absorbing:1e6"}, "survival_laplace", "exit_time", "still inside"),
        (
            {"upper": "absorbing:2", "start": 1e-8, "diffusivity": 1, "speed": 0},
            "exit_probability",
            "exit_time",
            "too rare",
        ),
    ],
)
def test_no_censored_average_is_reported(walk, kept, name, reason):
    run = orthorun.simulate(two_states("absorbing:0", **{"start": 1} | walk), 3, walkers=2000)
    assert (run.passed, kept in run.results, name in run.results) == (True, True, False)
    assert reason in run.left_out[name]


def test_walkers_that_stop_for_good_are_not_waited_for():
    walls = {"lower": "absorbing:-1", "upper": "absorbing:2"}
    walk = orthorun.Walk(rates=[["R", "Z", 1]], velocities=[[1], [0]], initial="R", walls=walls)
    result = orthorun.simulate(walk, 1e50, walkers=5000).results["exit_probability_upper"]
    assert abs(result.simulated - np.exp(-2)) < 4 * result.error


def test_the_steady_state_is_reached_however_short_the_time():
    run = orthorun.simulate(two_states("hard:-3", "hard:3", start=3), 0.001, walkers=5000)
    result = run.results["wall_mass_lower"]  # 1/(2 (1 + αL/v)), with α = 2
    assert (run.passed, abs(result.simulated - 1 / 14) < 4 * result.error) == (True, True)


@pytest.mark.parametrize(("upper", "reason"), [((), "no steady state"), (("--upper", "hard:1e5"), "too long")])
def test_it_says_when_nothing_can_be_compared(cli, upper, reason):
    status, out, _ = cli("simulate", "telegraph", *UNIT, "--lower", "hard:0", *upper)
    assert (status, reason in " ".join(out.split()), out.endswith("nothing could be compared\n")) == (1, True, True)


def test_where_nobody_is_removed_the_moments_are_those_at_the_given_time(as_json):
    path = ROOT / "tests" / "data" / "models" / "microtubule_growth.toml"
    run = as_json("simulate", path, "--time=240", "--walkers=4000")
    mean = run["results"]["mean_x"]
    assert (run["passed"], mean["simulated"], mean["derived"]) == (
        True,
        pytest.approx(17.4, abs=0.7),
        pytest.approx(17.4, abs=0.05),
    )


def test_brownian_motion_needs_no_tumbling_rate(as_json):
    run = as_json("simulate", ROOT / "tests" / "data" / "models" / "drift_diffusion.toml", "--time=1", "--walkers=4000")
    assert (run["passed"], run["results"]["survival"]["derived"]) == (True, pytest.approx(0.246938, abs=1e-6))


@pytest.mark.parametrize("upper", ["absorbing:2", "reflecting:2"])
def test_a_mirror_folds_a_walk_with_thermal_diffusion(as_json, upper):
    walls = "--lower=reflecting:0", f"--upper={upper}", "--start=1/4", "--initial=L", "--time=1", "--walkers=10000"
    run = as_json("simulate", ROOT / "tests" / "data" / "models" / "noisy_telegraph.toml", *walls)
    assert (run["passed"], run["left_out"]) == (True, {})


def test_a_list_of_times_and_a_front_on_one_of_them():
    run = orthorun.simulate(two_states("absorbing:0", start=1, rates=(2, 1)), [1, 0, 0.5], walkers=5000)
    assert (run.passed, run.results["exit_time"].simulated.shape, run.s[[0, 2]].tolist()) == (True, (3,), [1, 2])
    assert run.results["survival"].derived == pytest.approx([1 - np.exp(-1) / 2, 1, 1])
