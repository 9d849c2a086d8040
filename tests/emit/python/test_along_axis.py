"""Walls, steady densities and P(x, s): against eigenmodes in many digits, and against known formulas."""

import functools
import random
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import scipy.linalg

import orthorun
from tests.emit.python.modes import Problem, expected, problem_of, random_walk
from tests.helpers import DATA, ROOT, load_module

EXITS = ["exit_probability_lower", "exit_time", "exit_time_lower", "exit_time_variance"]
TRANSFORMS = ["first_passage_lower_laplace", "survival_laplace"]
STEADY = ["steady_density", "wall_mass_lower", "steady_mean"]
TWO = {"states": ["P", "M"], "rates": [["P", "M", "a"], ["M", "P", "b"]], "velocities": [["v + w"], ["w - v"]]}
PLAIN = {"a": 1, "b": 1, "v": 1, "w": 0}


def generated(keys, *names, **options):
    return load_module(orthorun.codegen(orthorun.Walk(**keys), quantity=names, **options))


@functools.cache
def two_states(lower, upper, *names, backend="numpy", initial=(1, 1), **keys):
    ends = {"lower": lower and {"kind": lower, "at": 0}, "upper": upper and {"kind": upper, "at": "L"}}
    walls = {"start": "x_0"} | {name: end for name, end in ends.items() if end}
    keys = {key: list(value) if isinstance(value, tuple) else value for key, value in keys.items()}
    keys |= {"walls": walls, "assume": ["v > w", "v > -w"], "initial": list(initial)}
    return generated(TWO | keys, *names, backend=backend)


def reference(kinds, digits, *, a, b, v, w, x_0, L=None, r=0, D=0, initial=(1, 1)):
    walls = {side: (kind, at, 0) for side, kind, at in zip((-1, 1), kinds, (0, L)) if kind}
    with mpmath.workdps(digits):
        speeds = [mpmath.mpf(w) + v, mpmath.mpf(w) - v]
    return Problem(
        [[0, b], [a, 0]], speeds, list(D) if isinstance(D, tuple) else [D, D], list(initial), x_0, r, walls, digits
    )


def close(found, value, tolerance=1e-10):
    return abs(found - value) <= tolerance * abs(value)


@pytest.mark.parametrize(
    ("size", "kinds", "thermal"),
    [
        (6, ("partly", "hard"), []),
        (3, ("absorbing", "absorbing"), [0, 2]),
        (4, ("absorbing", "hard"), [1]),
        (4, ("hard", "hard"), [2]),
        (5, ("hard", "reflecting"), []),
        (3, ("hard", None), [0, 1]),
    ],
)
def test_random_walks(size, kinds, thermal):
    keys, values = random_walk(random.Random(size), size, kinds, thermal)
    names = [*EXITS, *TRANSFORMS] if {"absorbing", "partly"} & {*kinds} else STEADY
    module = generated(keys, *names)
    for width, reset in [(3, 0.4), (1e-6, 0.0)] if all(kinds) else [(3, 0.4)]:
        values |= {"x_0": 0.3 * width, "r": reset} | ({"L": width} if all(kinds) else {})
        problem = problem_of(keys, values, 120)
        for name in names:
            variables = [0.3 + 2j] if name in TRANSFORMS else [0.8 * width] if name == "steady_density" else []
            assert close(getattr(module, name)(*variables, **values), expected(problem, name, *variables)), name


@pytest.mark.parametrize("width", [1e-6, 1, 1e4])
@pytest.mark.parametrize("drift", [0, 1e-14, -1e-8, 1e-4])
def test_every_width_as_the_drift_passes_through_zero(width, drift):
    module = two_states("absorbing", "absorbing", *EXITS, *TRANSFORMS, initial=(1, 0))
    values = PLAIN | {"w": drift, "L": width, "x_0": width * (1 - 1e-9 if drift > 0 else 0.3)}
    problem = reference(["absorbing"] * 2, 200, initial=(1, 0), **values)
    for name in (*EXITS, *TRANSFORMS):
        variables = [1e-13] if name in TRANSFORMS else []
        assert close(getattr(module, name)(*variables, **values), expected(problem, name, *variables)), name


def test_a_conditional_time_whose_probability_underflows():
    module = two_states("absorbing", "absorbing", *EXITS, *TRANSFORMS, initial=(1, 0))
    values = PLAIN | {"w": 0.5, "L": 1e4, "x_0": 5e3}
    assert module.exit_probability_lower(**values) == 0
    assert close(module.exit_time_lower(**values), reference(["absorbing"] * 2, 90, initial=(1, 0), **values).mean(-1))
    assert close(module.exit_probability_lower(**values | {"x_0": 500}), np.exp(-500 * 4 / 3) / 3)


def test_rates_that_vanish():
    module = two_states("absorbing", "absorbing", *EXITS, *TRANSFORMS, initial=(1, 0))
    values = PLAIN | {"a": 0, "L": 3, "x_0": 1}
    assert close(module.exit_time(**values), 2)
    assert module.exit_time_variance(**values) == module.exit_probability_lower(**values) == 0
    with pytest.raises(ValueError, match="no walker leaves through this wall"):
        module.exit_time_lower(**values)
    assert close(module.exit_probability_lower(**values | {"a": 1, "b": 0}), -np.expm1(-2))


def test_a_half_line():
    module = two_states("absorbing", None, "exit_probability", "exit_time", "exit_time_lower", reset="r")
    values, drifts = PLAIN | {"x_0": 2, "r": 0}, np.array([1e-14, 1e-8, 1e-3, 0.5])
    # x - w t plus or minus v/2a, by the state, is a martingale.
    np.testing.assert_allclose(module.exit_time(**values | {"w": -drifts}), 2.5 / drifts, 1e-10)
    escape = np.exp(-4 * drifts / (1 - drifts**2)) / (1 + drifts)
    np.testing.assert_allclose(module.exit_probability(**values | {"w": drifts}), escape, 1e-10)
    away = values | {"w": 1e-6}
    assert close(module.exit_time_lower(**away), reference(["absorbing", None], 200, **away).mean(-1))
    assert module.exit_probability(**values) == 1
    assert close(module.exit_time_lower(**values | {"a": 0, "b": 0}), 2)
    for function, drift in [(module.exit_time, 0), (module.exit_time, 0.1), (module.exit_time_lower, 0)]:
        with pytest.raises(ValueError, match=r"infinite.*no drift"):
            function(**values | {"w": drift})
    assert close(module.exit_time(**values | {"r": 1}), 2 * np.exp(2 * 3**0.5) / (3 - 3**0.5) - 1)
    with pytest.raises(ValueError, match="beyond floating point"):
        module.exit_time(**values | {"r": 1, "x_0": 1e4})


def test_a_conditional_time_beside_walkers_that_take_far_longer():
    module = two_states("absorbing", "absorbing", "exit_time_lower", initial=(0, 1), diffusivity=(0, "D"))
    values = {"a": 0, "b": 1, "v": 1e-10, "w": 0, "x_0": 1, "L": 2}
    problem = reference(["absorbing"] * 2, 200, **values, initial=(0, 1), D=(0, 1))
    assert close(module.exit_time_lower(**values, D=1), problem.mean(-1))


def test_a_start_on_a_wall_with_a_drift_away_from_it():
    module = two_states("absorbing", None, "exit_time_variance", diffusivity=("D", "D"))
    assert module.exit_time_variance(**PLAIN | {"w": 0.5}, D=1, x_0=0) == 0
    values = PLAIN | {"w": 0.5, "x_0": 0}
    module = two_states("absorbing", None, "exit_time_lower", diffusivity=(0, "D"))
    assert close(
        module.exit_time_lower(**values, D=1), reference(["absorbing", None], 120, **values, D=(0, 1)).mean(-1)
    )


def test_arrays_hold_special_points_beside_ordinary_ones():
    module = two_states("absorbing", "hard", "exit_time", "survival_laplace", diffusivity="D")
    thermal, start = np.array([[0], [1e-9], [0.5]]), np.array([0, 1e-12, 1, 2, np.nan])
    found = module.exit_time(**PLAIN, D=thermal, x_0=start, L=2)
    assert np.isnan(found[:, 4]).all()
    assert found[1:, 0].tolist() == [0, 0]
    for row, column in [(0, 0), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1), (2, 3)]:
        problem = reference(["absorbing", "hard"], 120, **PLAIN, D=thermal[row, 0], x_0=start[column], L=2)
        assert close(found[row, column], problem.mean())
    for wrong, words in [({"x_0": 3}, "start"), ({"L": -1}, "wall"), ({"w": 2}, "v > w"), ({"D": 1j}, "real")]:
        with pytest.raises(ValueError, match=words):
            module.exit_time(**PLAIN | {"D": 0, "x_0": 0, "L": 2} | wrong)


def test_a_thermal_box_and_its_atoms_without_noise():
    module, x = two_states("hard", "hard", diffusivity="D"), np.linspace(0, 6, 13)
    values, kappa = PLAIN | {"L": 6, "x_0": 3}, 2 * 2**0.5
    exact = (np.cosh(kappa * (x - 3)) / (2 * np.cosh(3 * kappa)) + 0.5) / (np.tanh(3 * kappa) / kappa + 3)
    np.testing.assert_allclose(module.steady_density(x, **values, D=0.5), exact, 1e-11)
    assert module.steady_density([-np.inf, -1e-9, 7], **values, D=0.5).tolist() == [0, 0, 0]
    assert module.steady_density_atoms(**values, D=0.5) == []
    np.testing.assert_allclose(module.steady_density_atoms(**values, D=0), [(0, 1 / 14), (6, 1 / 14)], 1e-12)
    assert not hasattr(module, "scattering")
    assert not hasattr(module, "exit_time")


def test_a_steady_state_on_a_half_line():
    module, values = two_states("reflecting", None), PLAIN | {"x_0": 1}
    for drift in (-0.5, -1e-12):
        assert close(module.steady_mean(**values | {"w": drift}), (1 - drift**2) / (-2 * drift))
    for drift in (0, 0.5):
        for function in (module.steady_mean, functools.partial(module.steady_density, 2)):
            with pytest.raises(ValueError, match="no steady state"):
                function(**values | {"w": drift})


def test_free_space_along_either_axis():
    rates = [["A", "B", 1], ["B", "C", 2], ["C", "D", "a"], ["D", "A", 1], ["A", "C", 3]]
    velocities = [[1, 0], [0, 2], [-2, 1], [1, -1]]
    module = generated({"rates": rates, "velocities": velocities, "reset": "r"}, "marginal_laplace", "steady_density")
    matrix = [[0, 0, 0, 1], [1, 0, 0, 0], [3, 2, 0, 0], [0, 0, 0.5, 0]]
    along_x, along_y = (Problem(matrix, list(v), [0] * 4, [1] * 4, 0, 0.25, {}, 90) for v in zip(*velocities))
    s, values = 1 + 3j, {"a": 0.5, "r": 0.25}
    for x in (-1.5, 0.5):
        assert close(module.steady_density(x, **values), along_x.steady("density", x))
        assert close(module.marginal_y_laplace(x, s, **values), along_y.transform("density", s, x))
    ((place, mass),) = module.marginal_y_laplace_atoms(s, **values)
    assert place == 0
    assert close(mass, (s + 0.25) / s / 4 / (s + 4.25))
    with pytest.raises(ValueError, match="no steady state"):
        module.steady_density(1, a=1, r=0)
    with pytest.raises(ValueError, match="Re s"):
        module.marginal_x_laplace(1, -1 + 1j, **values)


def test_mpmath_gives_the_working_precision():
    keys, values = random_walk(random.Random(1), 3, ("absorbing", "absorbing"), [0, 1])
    module, problem = generated(keys, *EXITS, *TRANSFORMS, backend="mpmath"), problem_of(keys, values, 240)
    with mpmath.workdps(30):
        assert close(module.exit_time_variance(**values), problem.variance(), 1e-29)
        assert close(module.survival_laplace(2j, **values), problem.survival(2j), 1e-29)
        box = two_states("hard", "hard", "steady_density", backend="mpmath")
        (_, mass), (place, _) = box.steady_density_atoms(**PLAIN, L=6, x_0=1)
        assert place == 6
        assert close(mass, mpmath.mpf(1) / 14, 1e-29)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_released_templates_and_the_linter(cli, backend):
    arguments = ["telegraph", "--lower=absorbing:0", "--start=1", "--backend", backend]
    old = load_module(cli("codegen", *arguments, "--templates", DATA / "release" / "templates").out)
    assert close(old.first_passage_laplace(1, alpha=2, v=1), (3 - 3**0.5) / 2 * np.exp(-(3**0.5)))
    assert cli("codegen", *arguments, "-o", "module.py").status == 0
    command = [sys.executable, "-m", "ruff", "check", "--no-cache", "--config", ROOT / "pyproject.toml", "."]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_a_large_symbolic_walk_from_its_stationary_state():
    keys, values = random_walk(random.Random(2), 9, ("absorbing", None), [])
    module, problem = generated(keys | {"initial": "stationary"}), problem_of(keys, values, 30)
    generator = np.array(problem.rates, float)
    generator -= np.diag(generator.sum(axis=0))
    problem.initial = scipy.linalg.null_space(generator)[:, 0]
    problem.initial = [*problem.initial / problem.initial.sum()]
    assert close(module.survival_laplace(0.5, **values), problem.survival(0.5))
    for name in ("steady_density", "exit_time_upper"):
        with pytest.raises(orthorun.UndefinedError):
            generated(keys | {"initial": "stationary"}, name)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_awkward_names_and_functions_across_y(backend):
    keys = {
        "rates": [["A", "B", "lambda*sqrt(2)"], ["B", "A", "exp(-math)"]],
        "velocities": [[0, "np*mp"], [0, "-np*cos(float)"]],
        "assume": ["cos(float) > 0"],
        "diffusivity": [0, "1/3"],
        "walls": {"axis": "y", "start": "-pi", "upper": {"kind": "absorbing", "at": 1}},
    }
    module = generated(keys, "exit_time", "first_passage_laplace", backend=backend)
    rates, walls = [[0, np.exp(-1)], [0.1 * 2**0.5, 0]], {1: ("absorbing", 1, 1)}
    problem = Problem(rates, [2, -np.cos(1)], [0, 1 / 3], [1, 1], -np.pi, 0, walls, 120)
    values = {"lambda_": 0.1, "math": 1, "np": 1, "mp": 2, "float": 1}
    assert close(module.exit_time(**values), problem.mean())
    assert close(module.first_passage_laplace(90 + 1j, **values), problem.passage(90 + 1j))


def test_between_two_walls_a_transform_is_continued_to_the_left():
    module = two_states("absorbing", "hard", "exit_time", "survival_laplace", diffusivity="D")
    values = PLAIN | {"D": 0.1, "x_0": 1, "L": 2}
    for s in (-20 + 3j, -0.01):
        assert close(module.survival_laplace(s, **values), reference(["absorbing", "hard"], 90, **values).survival(s))


@pytest.mark.parametrize(("speed", "upper"), [(1, None), (3, None), (1, "absorbing")])
def test_a_closed_form_keeps_its_branch_far_from_the_real_axis(monkeypatch, speed, upper):
    """With two pauses, the square of the exponent turns more than once round 0 as Im s grows."""
    rates = [["R", "U", "a"], ["U", "L", "a"], ["L", "D", "a"], ["D", "R", "a"]]
    walls = {"start": 1, "lower": "absorbing:0"} | ({"upper": f"{upper}:3"} if upper else {})
    keys = {"states": list("RULD"), "rates": rates, "velocities": [[1], [0], [-speed], [0]], "initial": "uniform"}
    module = generated(keys | {"walls": walls}, "first_passage_laplace")
    monkeypatch.setattr(module, "_Solver", None)  # so the closed form must serve
    jumps = [[int(m == (n + 1) % 4) for n in range(4)] for m in range(4)]
    ends = {-1: ("absorbing", 0, 0)} | ({1: (upper, 3, 0)} if upper else {})
    problem = Problem(jumps, [1, 0, -speed, 0], [0] * 4, [1] * 4, 1, 0, ends, 40)
    for s in (0.2 + 0.7j, 0.1 - 3j, 0.3 + 40j):
        assert close(module.first_passage_laplace(s, a=1), problem.passage(s))


@pytest.mark.parametrize("diffusivity", [1e-9, 1e-12, 1e-15])
def test_an_exponent_that_has_lost_its_digits_is_not_trusted_because_it_underflows(diffusivity):
    keys = {"states": ["R", "L"], "velocities": [[1], [-1]], "rates": [["R", "L", 1], ["L", "R", 1]]}
    module = generated(keys | {"diffusivity": "D", "walls": {"start": 1, "lower": "absorbing:0"}}, "survival_laplace")
    problem = reference(["absorbing", None], 90, **PLAIN, x_0=1, D=diffusivity)
    for s in (0.3, 1, 3.5, 14):
        assert close(module.survival_laplace(s, D=diffusivity), problem.survival(s))


def test_what_exists_at_no_values_is_not_written(refused):
    assert "infinite" in refused("codegen", "cubic", "--lower=absorbing:0", "--start=1", "-q", "exit_time")
    assert "no steady state" in refused("codegen", "telegraph", "--lower=absorbing:0", "-q", "steady_density")
