"""Known results for walks with a continuous heading, and what does not exist for them."""

import itertools
import math
import random

import pytest
import scipy.integrate
import scipy.special
import sympy

import orthorun
from tests.heading_reference import Swimmer, random_swimmer

alpha, v, t, s = sympy.symbols("alpha v t s")


def walker(turn="uniform", heading="plane", rate="alpha", **keys):
    return orthorun.Walk(heading=heading, rates=[["run", "run", rate, turn]], **keys)


def test_turns_through_right_angles_give_the_papers_msd():
    """Eq. 27 of arXiv:2209.04331, and eq. 57 for a walker that always turns left."""
    back, sideways = sympy.symbols("gamma_B gamma_P")
    turns = {"none": 1 - back - 2 * sideways, "reverse": back}
    rates = [["run", "run", alpha * share, turn] for turn, share in turns.items()]
    rates.append(["run", "run", 2 * alpha * sideways, {"angles": ["pi/2", "-pi/2"]}])
    rate = 2 * alpha * (back + sideways)
    msd = orthorun.derive(orthorun.Walk(heading="plane", rates=rates)).msd
    assert sympy.simplify(msd - 2 * v**2 / rate**2 * (rate * t - 1 + sympy.exp(-rate * t))) == 0
    left = orthorun.derive(walker({"angles": ["pi/2"]}))
    assert sympy.expand(left.msd - v**2 / alpha**2 * (alpha * t - sympy.exp(-alpha * t) * sympy.sin(alpha * t))) == 0
    assert left.odd_diffusivity == v**2 / (4 * alpha)


def test_a_heading_along_x_with_right_angles_is_the_walk_on_the_square():
    keys = {"reset": "r", "diffusivity": "D"}
    turning = orthorun.derive(walker({"angles": ["pi/2"]}, initial_heading="x", **keys))
    gamma = [[0, 0, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]]
    square = orthorun.derive(orthorun.Walk(gamma=gamma, from_="columns", initial="R", **keys))
    for name in (
        "moment_xxy_laplace",
        "moment_xyyy_laplace",
        "moment_r4_laplace",
        "vacf_xy_laplace",
        "odd_diffusivity",
    ):
        assert sympy.cancel(turning[name] - square[name]) == 0, name


def test_the_fourth_power_of_the_distance_of_a_finite_walk():
    result = orthorun.derive(orthorun.load("cyclic"))
    parts = result.moment_xxxx_laplace + 2 * result.moment_xxyy_laplace + result.moment_yyyy_laplace
    assert sympy.cancel(result.moment_r4_laplace - parts) == 0
    assert result.moment_r6_short == v**6 * t**6


def test_a_symbolic_walk_of_two_states_has_a_fourth_moment():
    rates = [["s0", "s1", "a"], ["s1", "s0", "b", {"von_mises": "kappa"}]]
    walk = orthorun.Walk(heading="space", speeds=["v", 0], rotational_diffusivity="D_r", rates=rates)
    result, values = orthorun.derive(walk), {"a": 1, "b": 3, "kappa": 2, "v": 2, "D_r": sympy.Rational(1, 4)}
    jumps = [(0, 1, 1, "none"), (1, 0, 3, {"von_mises": 2})]
    swimmer = Swimmer(3, [2, 0], jumps, [0.25] * 2, [0, 0], [0, 0], [0.75, 0.25])
    assert complex(result.moment_r4.subs(values | {"t": 2}).evalf()) == pytest.approx(swimmer.radial(4, 2))
    assert complex(result.moment_r4_long.subs(values | {"t": 60}).evalf()) == pytest.approx(swimmer.radial(4, 60))


@pytest.mark.parametrize("seed", range(6))
def test_the_closed_form_of_the_propagator(seed):
    """The heading is drawn afresh at the start of a pause or at its end, and may do anything in between."""
    jumps = [(0, 0, 0.5, "uniform"), (0, 1, 1, "uniform"), (1, 2, 2, {"angles": [1]}), (1, 0, 1, "none")]
    jumps += [(2, 0, 1.5, "uniform"), (2, 2, 1, "none")]
    fixed = {"speeds": [1, 0, 0.5], "rotational_diffusivity": [0, 1, 0], "angular_velocity": [0] * 3, "along_x": False}
    swimmer = random_swimmer(random.Random(seed), 3, 2 + seed % 2, jumps=jumps, reset=seed % 3 / 2, **fixed)
    k = dict(zip(("k_x", "k_y", "k_z"), (0.25, -0.375, 0.125)[: swimmer.dimension]))
    formula = orthorun.derive(orthorun.Walk(**swimmer.keys())).propagator
    assert complex(formula.subs(k | {"s": 0.75})) == pytest.approx(swimmer.fourier([*k.values()], s=0.75, degree=7))


def test_in_space_the_propagator_at_k_zero_is_no_limit():
    assert orthorun.derive(walker(heading="space"), at={"k": 0}).propagator == 1 / s
    assert len(orthorun.derive(walker(heading="space")).conditions("propagator")) == 2


def test_scattering_far_into_the_ballistic_regime():
    """F is the Hankel transform of the density in the plane: a ring, and exp(√(t² − r²) − t)/(2π √(t² − r²))."""
    k, time = 20, 2

    def integrand(angle):  # at r = t sin(angle)
        return time * math.sin(angle) * math.exp(time * math.cos(angle)) * scipy.special.j0(k * time * math.sin(angle))

    inside = scipy.integrate.quad(integrand, 0, math.pi / 2, limit=200, epsabs=1e-13)[0]
    result = orthorun.derive(walker(rate=1, speeds=1), at={"k_x": 12, "k_y": 16, "t": time}, digits=10)
    assert float(result.scattering) == pytest.approx(math.exp(-time) * (scipy.special.j0(k * time) + inside), rel=1e-9)


@pytest.mark.parametrize(
    ("keys", "name", "reason"),
    [
        ({"turn": {"cos": ["c"]}}, "moment_r4", "does not give <cos 2 phi>"),
        ({"turn": {"cos": ["c", "d"], "sin": ["e"]}}, "moment_r4", "does not give <sin 2 phi>"),
        ({"turn": {"cos": ["c"]}, "heading": "space", "initial_heading": "x"}, "moment_xx", "<P_2(cos phi)>"),
        ({"turn": {"cos": ["c"]}}, "propagator", "needs the whole turning law"),
        ({"rotational_diffusivity": 1}, "propagator", "a closed form only if"),
        ({}, "scattering", "for decimals give every parameter a value"),
        ({"turn": "none"}, "diffusion", "ballistic"),
        ({"turn": "none", "angular_velocity": 1}, "msd_long", "circles for ever"),
        ({"turn": "reverse"}, "diffusive_limit", "never leaves the line"),
        *(({}, name, "needs one velocity for each state") for name in ("density", "marginal_x_laplace", "pde")),
        *(({"reset": 1}, name, "needs one velocity") for name in ("determinant", "steady_density", "exit_time")),
    ],
)
def test_what_does_not_exist_says_why(keys, name, reason):
    with pytest.raises(orthorun.UndefinedError) as refusal:
        orthorun.derive(walker(**keys))[name]
    assert reason in str(refusal.value)


def test_a_finite_walk_has_no_heading(refused):
    assert "needs a continuous heading" in refused("derive", "cyclic", "-q", "heading_correlation")
    assert "even powers" in refused("derive", "cyclic", "-q", "moment_r3")


def test_a_first_heading_that_is_never_forgotten():
    reversing = orthorun.derive(walker("reverse", initial_heading="x"))
    assert (reversing.diffusion_xx, reversing.diffusion_yy, reversing.vacf_yy) == (v**2 / (2 * alpha), 0, 0)
    straight = orthorun.derive(orthorun.Walk(heading="space", initial_heading="x", diffusivity=1))
    assert (straight.drift_x, straight.diffusion, straight.diffusion_xy) == (v, 1, 0)


@pytest.mark.parametrize("setting", [{}, {"trap": 1}, {"reset": "r"}])
def test_at_the_edges_a_late_value_is_right_or_excluded(setting):
    """Without noise a heading may circle, or keep to one line, for ever."""
    rates = [["s0", "s0", "a", "reverse"]]
    keys = {"rotational_diffusivity": "D", "angular_velocity": "omega", "speeds": 1, "initial_heading": "x"}
    result = orthorun.derive(orthorun.Walk(heading="plane", rates=rates, **keys, **setting))
    names = ["moment_xx_long", "mean_y_long", *(["diffusion_xx", "vacf_xx"] if "trap" not in setting else [])]
    tried = 0
    for a, noise, omega, r in itertools.product((0, 1), (0, 1), (0, 2), (0, 1) if "reset" in setting else (0,)):
        point = {"a": a, "D": noise, "omega": omega, "r": r}
        swimmer = Swimmer(2, [1], [(0, 0, a, "reverse")], [noise], [omega], [0], [1], True, r, setting.get("trap", 0))
        expected = {
            "moment_xx_long": swimmer.moment((2, 0), 100),
            "mean_y_long": swimmer.moment((0, 1), 100),
            "diffusion_xx": (swimmer.moment((2, 0), 150) - swimmer.moment((2, 0), 100)) / 100,
            "vacf_xx": swimmer.correlation(0, 0, 1),
        }
        for name in names:
            if all(condition.subs(point) for condition in result.conditions(name)):
                value = result[name].subs(point | {"t": 1 if name == "vacf_xx" else 100})
                assert complex(value) == pytest.approx(expected[name], abs=1e-8), (name, point)
                tried += 1
    assert tried >= 8


@pytest.mark.parametrize("angles", [["pi/5", "-pi/5"], ["2*pi/5"], ["pi/4"], ["2*pi/3"]])
def test_rates_that_coincide_through_the_cosines_of_special_angles(angles):
    """With α = 2K and turns of 36°, harmonic 2 at order 0 decays as harmonic 1 does at order 1."""
    result = orthorun.derive(walker({"angles": angles}, rate=2, speeds=1, trap=1, initial_heading="x"), at={"t": 1})
    turn = {"angles": [float(sympy.sympify(each)) for each in angles]}
    swimmer = Swimmer(2, [1], [(0, 0, 2, turn)], [0], [0], [0], [1], along_x=True, trap=1)
    assert complex(result.moment_xx) == pytest.approx(swimmer.moment((2, 0), 1))
    assert complex(result.moment_xxy) == pytest.approx(swimmer.moment((2, 1), 1))


def test_many_irrational_means_are_rounded_and_a_note_says_so(caplog):
    turns = [{"angles": [0.5, 2]}, {"von_mises": -1.5}, {"angles": [1.25]}, {"von_mises": 3}, {"angles": [-0.75, 1]}]
    jumps = [(n % 3, (n + 1 + n // 3) % 3, 1 + n / 4, turn) for n, turn in enumerate(turns)]
    for dimension in (2, 3):
        swimmer = random_swimmer(random.Random(1), 3, dimension, jumps=jumps)
        result = orthorun.derive(orthorun.Walk(**swimmer.keys()), at={"t": 2}, digits=12)
        assert float(result.moment_r4) == pytest.approx(swimmer.radial(4, 2), rel=1e-10)
    assert "rounded to 35 decimal places" in caplog.text
