"""The simulation of a walk with a continuous heading."""

import random
from dataclasses import replace

import numpy as np
import pytest

import orthorun
from orthorun import limits
from orthorun.errors import InputError, LimitError, UndefinedError
from orthorun.numerics import ordinates
from orthorun.numerics.comparison import headings
from orthorun.numerics.heading_chain import HeadingChain
from tests.heading_reference import random_swimmer
from tests.numerics.swimmers import chain_of, reference_values, swimmer


def z_scores(seeds, walkers):
    """By quantity, for one random walk to each seed."""
    found = {}
    for seed in seeds:
        choice = random.Random(seed)
        settings = {"reset": choice.choice([0, 0, 0.5]), "trap": choice.choice([0, 0, 0.75])}
        model = random_swimmer(choice, choice.randint(1, 3 - seed % 2), 2 + seed % 2, **settings)
        chain, times = chain_of(orthorun.Walk(**model.keys())), np.array([choice.choice([0.3, 2, 6])])
        compared, _ = headings.compare(chain, model.keys()["states"], times, reference_values(model), walkers, seed)
        for name, each in compared.results.items():
            if each.error[0] > 1e-9 or abs(each.sigmas[0]) > 1:
                found.setdefault(name, []).append(each.sigmas[0])
    return found


def test_z_scores_are_standard_against_the_independent_solver():
    scores = np.concatenate(list(z_scores(range(10), 3000).values()))
    assert (abs(scores.mean()) < 0.4, 0.7 < scores.std() < 1.3, np.abs(scores).max() < 4) == (True, True, True)


@pytest.mark.parametrize("walkers", [1000, 10**5, 10**7])
def test_the_bias_of_the_fourth_moment_stays_hidden(walkers):
    """⟨r⁴⟩ of the active Brownian particle is that of the Kratky–Porod chain in the plane."""
    times = np.array([0.1, 3])
    exact = 32 * times**2 - 120 * times + 174 - 160 / 3 * times * np.exp(-times) - 1568 / 9 * np.exp(-times)
    exact = (exact + 2 / 9 * np.exp(-4 * times)) / 4
    experiment = headings._Experiment(chain_of(swimmer(rotational_diffusivity=1)), times, walkers, 0)
    chain, count, variance = headings._plan_for_fourth_moment(experiment)
    assert min(walkers, 20_000) <= count <= walkers
    assert (np.abs(ordinates.radial_moment(chain, 4, times) - exact) <= 0.101 * np.sqrt(variance / count)).all()


def test_times_may_come_in_any_order_and_a_circle_is_exact():
    times = np.array([2e5, 0, 2 * np.pi, 1])
    run = orthorun.simulate(swimmer(angular_velocity=1, initial_heading="x"), times, walkers=10)
    assert (run.passed, run.jumps) == (True, 0)
    assert run.results["mean_y"].simulated == pytest.approx(1 - np.cos(times), abs=1e-9)
    assert run.results["heading_correlation"].simulated == pytest.approx(np.cos(times))


@pytest.mark.parametrize("time", [0, 1e-12, 1e-9, 1e-6])
def test_rare_tumbles_raise_no_false_alarm(time):
    assert orthorun.simulate(swimmer("space", "uniform", initial_heading="x"), time, walkers=1000).passed


def test_matrix_exponentials_stand_in_for_the_formulas_of_many_states():
    model = random_swimmer(random.Random(0), 7, 2, start=[1] + [0] * 6, along_x=True)
    run = orthorun.simulate(orthorun.Walk(**model.keys()), 1, walkers=2000)
    assert (run.passed, "matrix exponentials" in run.notes[-1]) == (True, True)
    assert run.results["msd"].derived == pytest.approx(model.radial(2, 1))


def test_a_wrong_simulation_fails(monkeypatch):
    true = HeadingChain.of
    monkeypatch.setattr(HeadingChain, "of", lambda walk: replace(true(walk), rotational_diffusivity=np.array([1.1])))
    assert not orthorun.simulate(swimmer("space", rotational_diffusivity=1), 3, walkers=10_000).passed


def test_only_what_the_given_means_determine_is_compared(cli, write):
    model = write("heading = 'space'\nspeeds = 1\nrates = [['run', 'run', 1, { cos = [0.5] }]]")
    status, out, err = cli("simulate", model, "--time", 2, "--walkers", 5000)
    assert (status, "left out moment_r4" in out, "only by its means" in err) == (0, True, True)
    assert f"{8 * np.exp(-1):.5f}" in out  # the MSD
    assert "moment_r4" in orthorun.simulate(swimmer(turn={"cos": [0.5, 0]}), 1, walkers=100).results
    with pytest.raises(InputError, match="run -> run: no turning law"):
        orthorun.simulate(swimmer(turn={"cos": [0.9, 0]}), 1)


def test_too_much_work_is_refused_unless_it_is_forced(monkeypatch):
    walk = swimmer(rotational_diffusivity=1)
    with pytest.raises(LimitError, match="--walkers"):
        orthorun.simulate(walk, 1e9)
    monkeypatch.setattr(limits, "HEADING_EVENTS", 10)
    assert orthorun.simulate(walk, 1, walkers=100, force=True).passed


def test_density_says_why_not_and_what_instead():
    with pytest.raises(UndefinedError, match=r"heading.*scattering"):
        orthorun.density(swimmer(), 1)
