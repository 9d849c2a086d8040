"""The keys of a walk with a continuous heading."""

import numpy as np
import pytest
import sympy

import orthorun

PLANE = "heading = 'plane'\n"
SPACE = "heading = 'space'\n"


def tumbling(turn):
    return f"rates = [['run', 'run', 'a', {turn}]]\n"


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (
            "rates = [['R', 'L', 'a', 'uniform'], ['L', 'R', 'a']]",
            "a turn is for a walker with a continuous heading; add",
        ),
        ("gamma = [[1]]\nturn = 'uniform'", "'turn' is for a walker with a continuous heading"),
        ("rotational_diffusivity = 'D_r'", 'add heading = "plane" or heading = "space"'),
        ("heading = '2D'", "unknown value of 'heading' '2D'; known: plane, space"),
        (PLANE + "velocities = 'line'", "give 'speeds'"),
        (PLANE + "[walls]\nlower = { kind = 'hard', at = 0 }", "a trap and resetting do"),
        (PLANE + "alpha = 1", "alpha needs gamma"),
        (PLANE + "initial_heading = 'y'", "unknown value of 'initial_heading'"),
        (PLANE + "rotational_diffusivity = -1", "the rotational diffusivity of state run is negative"),
        (PLANE + "speeds = [1, 2]", "2 entries, but there are 1 state"),
        (PLANE + "gamma = [[0.9, 0.1], [0.1, 0.9]]\nstep = 1\nturn = 'uniform'", "does not go with 'step'"),
        (SPACE + "angular_velocity = 1", "chirality needs"),
        (SPACE + tumbling("{ cos = [0.1], sin = [0.1] }"), "no left or right"),
        (SPACE + tumbling("{ cos = [0.1, 0.2] }"), "give 'legendre'"),
        (PLANE + tumbling("{ legendre = [0.1] }"), "under 'cos'"),
        (PLANE + tumbling("{ sin = [0.1] }"), "'sin' needs 'cos'"),
        (PLANE + tumbling("{ cos = [1.2] }"), "<cos phi> of the turn in run -> run is 1.2, but a mean lies between"),
        (PLANE + tumbling("{ cos = [0, -2] }"), "<cos 2 phi> of the turn in run -> run is -2"),
        (PLANE + tumbling("{ angles = [] }"), "angles: the list is empty"),
        (PLANE + tumbling("{ angles = ['sqrt(-1)'] }"), "is not real"),
        (PLANE + tumbling("{ angle = [1] }"), "did you mean 'angles'"),
        (PLANE + tumbling("{ angles = [1], von_mises = 1 }"), "for a mixture"),
        (PLANE + tumbling("{ von_mises = [1, 2] }"), "one value"),
        (PLANE + tumbling("'random'"), 'a turn is "none", "reverse", "uniform", or a table'),
        (PLANE + tumbling("0.3"), "a turn is"),
    ],
)
def test_bad_input_names_its_cause(refused, write, model, cause):
    assert cause in refused("derive", write(model))


def test_a_mean_that_a_setting_makes_too_large_is_refused(refused, write):
    assert "between -1 and 1" in refused("derive", write(PLANE + tumbling("{ cos = ['c'] }")), "--set=c=3/2")


@pytest.mark.parametrize(
    ("model", "warning"),
    [
        (PLANE + tumbling("{ angles = [68, -68] }"), "if these are degrees"),
        (PLANE + tumbling("{ cos = [0.9], sin = [0.9] }"), "no turning law has these means"),
        (PLANE + "rates = [['run', 'run', 'a']]", "has no turn, and so does nothing"),
        (PLANE + "rotational_diffusivity = 1\nturn = 'uniform'", "'turn' is not used"),
    ],
)
def test_what_is_hardly_meant_gets_a_warning(cli, write, model, warning):
    status, _, err = cli("derive", write(model), "-q", "msd_laplace")
    assert status == 0
    assert warning in err


def diffusion(**keys):
    return orthorun.derive(orthorun.Walk(heading="plane", **keys)).diffusion


def test_transitions_with_the_same_ends_are_a_mixture():
    a, b, v = sympy.symbols("a b v")
    rates = [["run", "run", a, "uniform"], ["run", "run", b, "reverse"]]
    assert sympy.cancel(diffusion(rates=rates) - v**2 / (2 * (a + 2 * b))) == 0


def test_with_gamma_the_turn_holds_on_the_diagonal_too():
    alpha, v = sympy.symbols("alpha v")
    assert diffusion(gamma=[["1/3", "1/2"], ["2/3", "1/2"]], turn="uniform") == v**2 / (2 * alpha)


def test_measured_angles_may_be_an_array():
    angles = np.random.default_rng(0).vonmises(0.3, 2, 2000)
    c, s = np.cos(angles).mean(), np.sin(angles).mean()
    value = diffusion(speeds=1, rates=[["run", "run", 1, {"angles": angles}]])
    assert float(value) == pytest.approx((1 - c) / ((1 - c) ** 2 + s**2) / 2, rel=1e-13)


def test_numpys_right_angle_is_exact():
    assert diffusion(speeds=1, rates=[["run", "run", 1, {"angles": np.array([np.pi / 2])}]]) == sympy.Rational(1, 4)
