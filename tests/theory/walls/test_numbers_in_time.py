"""The survival, the first passage and the moments in time, against a grid and against textbook results."""

import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf, i0e, i1e

import orthorun
from tests.grid_reference import on_a_grid
from tests.helpers import ROOT, load_module
from tests.reference import Model
from tests.wall_reference import Box

MODELS = ROOT / "tests" / "data" / "models"
TELEGRAPH = {"states": ["R", "L"], "velocities": [[1], [-1]], "rates": [["R", "L", 1], ["L", "R", 1]]}


def walls(start, lower=None, upper=None):
    given = {"lower": lower, "upper": upper}
    keys = ("kind", "at", "absorption")
    return {"start": start} | {side: dict(zip(keys, wall)) for side, wall in given.items() if wall}


def module_of(walk, *names, backend="numpy"):
    return load_module(orthorun.codegen(walk, quantity=names, backend=backend))


def lattice_box(seed, kinds, thermal):
    generator = random.Random(seed)
    speeds = [1, -1, 0] if thermal else generator.choice([[1, -1, 0], [1, -1, 2, -2], [2, -2, 0, 0]])
    if "reflecting" not in kinds:
        speeds = [1, -2, generator.choice([0, 1, -1, 2])]
    size = len(speeds)
    rates = [[Fraction(generator.randint(1, 6), 8) * (m != n) for n in range(size)] for m in range(size)]
    diffusivity = [Fraction(generator.randint(2, 4), 4) * thermal for _ in speeds]
    if thermal and "reflecting" in kinds:  # it must be its own mirror image
        rates[1][0], rates[2][0], rates[1][2], diffusivity[1] = rates[0][1], rates[2][1], rates[0][2], diffusivity[0]
    weights = [generator.randint(1, 4) for _ in speeds]
    start = [Fraction(each, sum(weights)) for each in weights]
    model = Model(rates, [[Fraction(v)] for v in speeds], start, diffusivity, Fraction(seed % 2, 3))
    leak = Fraction(seed % 3 * (not thermal), 4)
    absorption = {"absorbing": 1, "hard": 0, "reflecting": leak}
    return Box(
        model, {side: (kind, at, absorption[kind]) for side, at, kind in zip((-1, 1), (-1, 2), kinds) if kind}, 1
    )


CASES = [
    (("absorbing", "absorbing"), False),
    (("absorbing", None), False),
    (("hard", "absorbing"), False),
    (("reflecting", "reflecting"), False),
    (("reflecting", "reflecting"), False),
    (("hard", "reflecting"), False),
    (("reflecting", "hard"), False),
    ((None, "hard"), False),
    (("hard", "absorbing"), True),
    (("hard", "hard"), True),
    (("reflecting", "absorbing"), True),
    (("hard", "reflecting"), True),
]


@pytest.mark.parametrize("seed", range(len(CASES)))
def test_random_walks_agree_with_a_grid(seed):
    box, time = lattice_box(seed, *CASES[seed]), Fraction(random.Random(seed).choice([5, 9, 13, 15]), 4)
    walk, removes = orthorun.Walk(**box.keys()), any(wall[2] for wall in box.walls.values())
    names = ["survival", "first_passage"] if removes else ["mean_x", "moment_xx", "moment_xxx"]
    expected = on_a_grid(box, time)[:2] if removes else on_a_grid(box, time)[2:]
    derived, module = orthorun.derive(walk, at={"t": str(time)}), module_of(walk, *names)
    close = pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert [float(derived[name]) for name in names] == close
    assert [getattr(module, name)([0.01, float(time), 9.3])[1] for name in names] == close
    if seed % 4 == 1:
        assert getattr(module_of(walk, names[1], backend="mpmath"), names[1])(float(time)) == pytest.approx(
            expected[1], rel=1e-6, abs=1e-6
        )


def test_right_up_to_a_front_it_agrees_with_the_closed_form():
    """A second wall that nobody has yet reached changes nothing, but takes the closed form away."""
    names, near = ("survival", "first_passage"), 1 + np.outer([-1, 1], 10.0 ** -np.arange(1, 12)).ravel()
    times = np.concatenate([np.geomspace(1e-12, 30, 200), near, [0]])
    closed = module_of(orthorun.Walk(**TELEGRAPH, walls=walls(1, ("absorbing", 0))), *names)
    solved = module_of(orthorun.Walk(**TELEGRAPH, walls=walls(1, ("absorbing", 0), ("hard", 40))), *names)
    for name in names:
        assert getattr(solved, name)(times) == pytest.approx(getattr(closed, name)(times), abs=1e-7)
    assert solved.first_passage_atoms() == [pytest.approx((1, math.exp(-1) / 2))]


def test_a_start_on_the_wall_from_the_shortest_times_to_the_longest():
    walk = orthorun.Walk(**TELEGRAPH, walls=walls(0, ("absorbing", 0), ("hard", 10**9)))
    module, times = module_of(walk, "survival", "first_passage"), np.geomspace(1e-20, 1e7, 10)
    assert module.survival(times) == pytest.approx((i0e(times) + i1e(times)) / 2, abs=1e-8)
    assert module.first_passage(times) == pytest.approx(i1e(times) / times / 2, abs=1e-8)
    assert (module.survival(0), module.first_passage(0)) == pytest.approx((0.5, 0.25))
    assert module.first_passage_atoms() == [(0, 0.5)]


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_brownian_motion_needs_no_tumbling_rate(backend):
    walk = orthorun.Walk(gamma=[[1]], velocities=[[0]], diffusivity="D", walls=walls(1, ("absorbing", 0)))
    module = module_of(walk, "survival", "first_passage", backend=backend)
    for time in (1e-9, 0.3, 1e7):
        assert module.survival(time, D=0.5) == pytest.approx(erf((2 * time) ** -0.5), abs=1e-8)
    assert module.first_passage(1, D=0.5, alpha=3) == pytest.approx(math.exp(-0.5) / math.sqrt(2 * math.pi))


def test_moments_keep_their_digits_in_any_units():
    walk = orthorun.Walk(gamma=[[1]], velocities=[[0]], diffusivity="D", walls=walls(0, ("reflecting", 0)))
    module, times = module_of(walk, "mean_x", "moment_xxxxxx"), np.array([1e-30, 1e-9, 1, 3.9, 1e20])
    assert module.mean_x(times, D=1e-13) == pytest.approx(np.sqrt(4e-13 * times / np.pi), rel=1e-7, abs=0)
    assert module.moment_xxxxxx(times, D=1e-13) == pytest.approx(15 * (2e-13 * times) ** 3, rel=1e-7, abs=0)
    with pytest.raises(ValueError, match="too extreme"):
        module.mean_x(1e-300, D=1)


@pytest.mark.parametrize("time", ["1/1000", "2", "1e12"])
def test_a_closed_form_with_every_value_set_is_a_number(as_json, time):
    options = "--set=alpha=2", "--set=v=1", "--lower=absorbing:0", f"--at=t={time}", "-qsurvival", "-qfirst_passage"
    results, t = as_json("derive", "telegraph", *options)["results"], float(Fraction(time))
    found = [float(results[name]) for name in ("survival", "first_passage")]
    assert found == pytest.approx([(i0e(t) + i1e(t)) / 2, i1e(t) / t / 2], rel=1e-14, abs=0)


def test_check_says_that_decimals_in_time_are_too_few_for_a_verdict(write):
    model = (MODELS / "drift_diffusion.toml").as_posix()
    claim = f'[[claim]]\nmodel = "{model}"\nquantity = "survival"\nat = {{ t = 1 }}\nformula = "0.246938"\n'
    (verdict,) = orthorun.check(write(claim))
    assert (str(verdict.status), "no closed form in time" in verdict.details[0]) == ("error", True)


def test_walkers_that_bounce_in_step_are_not_averaged_out():
    """Between mirrors the telegraph process is the free one, folded: a sum of damped waves."""
    keys = TELEGRAPH | {"rates": [["R", "L", "g"], ["L", "R", "g"]], "initial": "R"}
    module = module_of(orthorun.Walk(**keys, walls=walls(0, ("reflecting", 0), ("reflecting", 1))), "mean_x")
    for rate, time in [(1e-3, 200.25), (0.05, 40.6), (0.01, 20000.3), (0.3, 1e9)]:
        k = np.pi * np.arange(1, 400_000, 2)
        w = np.sqrt(k**2 - rate**2)
        waves = np.exp(-rate * time) * (np.cos(w * time) + rate / w * np.sin(w * time))
        assert module.mean_x(time, g=rate) == pytest.approx(0.5 - (4 * waves / k**2).sum(), abs=5e-7)
    with pytest.raises(ValueError, match="there are too many of them"):
        module.mean_x(1e7 + 0.25, g=0)


def test_a_long_train_of_fronts_is_fitted_right_up_to_each():
    """The same sum of waves. Its slowest terms are the triangle of the walkers that never turn, which is known."""
    keys = TELEGRAPH | {"rates": [["R", "L", "1/50"], ["L", "R", "1/50"]], "initial": "R"}
    module = module_of(orthorun.Walk(**keys, walls=walls(0, ("reflecting", 0), ("reflecting", 1))), "mean_x")
    times = (np.arange(20, 70, 3)[:, None] + [-1e-4, 0, 1e-3, 0.4]).ravel()
    k, rate, t = np.pi * np.arange(1, 6000, 2), 0.02, times[:, None]
    w = np.sqrt(k**2 - rate**2)
    others = (4 * (np.cos(w * t) + rate / w * np.sin(w * t) - np.cos(k * t)) / k**2).sum(axis=1)
    expected = 0.5 - np.exp(-rate * times) * (others + abs(times % 2 - 1) - 0.5)
    assert module.mean_x(times) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_without_tumbles_each_leaky_mirror_takes_its_share(backend):
    keys = {"gamma": [[1, 0], [0, 1]], "velocities": [[1], [-2]], "initial": [1, 0]}
    walk = orthorun.Walk(**keys, walls=walls("1/2", ("reflecting", 0, "1/20"), ("reflecting", 1, "1/10")))
    times = np.linspace(0.013, 60, 500) if backend == "numpy" else 3.501
    survival = module_of(walk, "survival", backend=backend).survival
    expected = 0.9 ** np.floor(np.add(times, 1) / 1.5) * 0.95 ** np.floor(np.add(times, 0.5) / 1.5)
    assert np.array(survival(times), float) == pytest.approx(expected, abs=1e-6)


def test_two_close_fronts_do_not_spoil_the_times_beside_them():
    """Those who turn at the rate g, after runs of length u in all, and then cross the box arrive at 1.5002 + 2 u."""
    keys = TELEGRAPH | {"rates": [["R", "L", "1/25"]], "initial": "R"}
    walk = orthorun.Walk(**keys, walls=walls("0.5002", ("reflecting", 0), ("absorbing", 1)))
    times = np.array([0.7, 1.3, 1.48, 1.52, 2.3, 2.47])
    expected = np.exp(-1 / 25) / 50 * (times > 1.5002)  # g exp(-g) du/dt, while u is too short to reach the wall
    assert module_of(walk, "first_passage").first_passage([*times, 4])[:-1] == pytest.approx(expected, abs=1e-8)


def test_fronts_too_close_for_a_short_series_are_not_fitted_with_confidence():
    """A start beside a mirror doubles each front. The mean is again a sum of waves."""
    start, rate = 0.0036, 0.05
    keys = TELEGRAPH | {"rates": [["R", "L", "1/20"], ["L", "R", "1/20"]]}
    module = module_of(orthorun.Walk(**keys, walls=walls("0.0036", ("reflecting", 0), ("reflecting", 1))), "mean_x")
    times = (np.arange(3, 11, 2)[:, None] - np.geomspace(0.1, 0.005, 8)).ravel()
    k, t = np.pi * np.arange(1, 20_000, 2), times[:, None]
    w = np.sqrt(k**2 - rate**2)
    waves = np.exp(-rate * t) * (np.cos(w * t) + rate / w * np.sin(w * t)) * np.cos(k * start)
    assert module.mean_x(times) == pytest.approx(0.5 - (4 * waves / k**2).sum(axis=1), abs=5e-7)


@pytest.mark.parametrize("diffusivity", [1e-5, 1e-4, 1e-2])
def test_in_the_thin_layer_about_a_front_it_is_right_or_raises(diffusivity):
    """A runner stops for good, and then diffuses. Its survival is an integral over the time at which it stops."""
    keys = {"states": ["B", "U"], "velocities": [[-1], [0]], "rates": [["B", "U", 1]], "initial": "B"}
    module = module_of(orthorun.Walk(**keys, diffusivity=[0, "D"], walls=walls(1, ("absorbing", 0))), "survival")
    for lag in (-0.02, -1e-3, -1e-6, 3e-6, 0.02):
        time, last = 1 + lag, min(1 + lag, 1)

        def stopped(root, time=time, last=last):
            stop = last - root**2
            return 2 * root * math.exp(-stop) * erf((1 - stop) / math.sqrt(4 * diffusivity * (time - stop)))

        expected = math.exp(-time) * (lag < 0) + quad(stopped, 0, math.sqrt(last), points=[1e-3, 1e-2, 0.1])[0]
        try:
            found = module.survival(time, D=diffusivity)
        except ValueError:
            assert abs(lag) < 1e-5 and diffusivity < 1e-3
        else:
            assert found == pytest.approx(expected, abs=1e-6)


def test_a_faint_noise_changes_nothing_away_from_the_fronts():
    """Its shortest length, D/v, is 1e-12 of the distance to the wall."""
    box, times = walls(1, ("absorbing", 0)), [0.5, 1.05, 2, 30]
    noisy = module_of(orthorun.Walk(**TELEGRAPH, diffusivity="D", walls=box), "survival").survival(times, D=1e-12)
    assert noisy == pytest.approx(
        module_of(orthorun.Walk(**TELEGRAPH, walls=box), "survival").survival(times), abs=1e-7
    )


def test_a_leaky_mirror_gives_a_train_of_atoms():
    leaky = walls(1, ("reflecting", 0, "1/2"), ("reflecting", 2))
    atoms = orthorun.derive(orthorun.Walk(**TELEGRAPH, walls=leaky), at={"t": 2}).atoms("first_passage")
    found = [(float(time), float(mass)) for (time,), mass in atoms[:4]]
    assert found == [pytest.approx((t, math.exp(-t) / (4 if t < 4 else 8))) for t in (1, 3, 5, 7)]


def test_only_the_digits_that_hold_are_printed(cli):
    """Drift and diffusion between two absorbing walls is a sum of sines."""
    n = np.arange(1, 40) * np.pi / 2
    exact = (np.sin(n) * n / (1 + n**2) * (1 / math.e - np.cos(2 * n) * math.e) * np.exp(-(1 + n**2) / 2)).sum()
    path = MODELS / "drift_diffusion.toml"
    assert "survival(1) = 0.246938\n" in cli("derive", path, "-q", "survival", "--at", "t=1")[1]
    _, text, _ = cli("derive", path, "-q", "survival", "--at", "t=1", "--digits", "30", "--format", "json")
    printed = json.loads(text)["results"]["survival"]
    assert 9 <= len(printed) <= 14
    assert abs(float(printed) - exact) <= 10.0 ** (2 - len(printed))
