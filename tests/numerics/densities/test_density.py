"""Densities in real space: the numerical ones against the paper and the Fourier transform, and the closed forms."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import i0e, i1e

from tests.helpers import UNIT, evaluate
from tests.reference import Model, random_model


def telegraph(x, t):
    """Eq. 37 at α = v = 1."""
    delta = np.sqrt(np.maximum(t**2 - x**2, 1e-200))
    return np.exp((delta - t) / 2) / 4 * (i0e(delta / 2) + t / delta * i1e(delta / 2))


def at(points):
    return "--at=" + ",".join(repr(float(x)) for x in points)


def panels(breaks, pieces=1):
    nodes, weights = np.polynomial.legendre.leggauss(24)
    edges = np.unique(np.concatenate([np.linspace(a, b, pieces + 1) for a, b in itertools.pairwise(breaks)]))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


@pytest.mark.parametrize("t", [0.01, 2, 100])
def test_marginal_of_the_telegraph_walk_up_to_its_fronts(as_json, t):
    x = t * np.array([-1, -0.999999, -0.5, 0, 0.1, 0.97, 1])
    found = as_json("density", "telegraph", *UNIT, "--time", t, "--axis", "x", at([*x, 1.0001 * t]))
    np.testing.assert_allclose(found["density"], [*telegraph(x, t), 0], atol=1e-12, rtol=0)
    np.testing.assert_allclose(found["atoms"], [[-t, np.exp(-t / 2) / 2], [t, np.exp(-t / 2) / 2]], rtol=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_marginal_has_the_right_fourier_transform(as_json, write, seed):
    model, t = random_model(random.Random(seed), 2 + seed % 5, dimension=2, thermal=seed % 2, reset=seed % 3 == 0), 1.5
    fronts = sorted({0, *(float(v[1]) * t for v in model.velocities)})
    x, weights = panels([fronts[0] - 10, *fronts, fronts[-1] + 10], 4) if seed % 2 else panels([fronts[0] - 1, *fronts])
    found = as_json("density", write(model.toml()), "--time", t, "--axis", "y", at(x))
    for k in (0, 1.1, 6):
        transform = (weights * found["density"]) @ np.exp(1j * k * x) + sum(
            m * np.exp(1j * k * a) for a, m in found["atoms"]
        )
        assert transform == pytest.approx(model.scattering([0, k], t), abs=1e-9)


def test_thermal_marginal_against_a_mixture_of_gaussians(as_json, write):
    """A walker that diffuses until it starts to run for ever: an integral over the time of the switch."""
    model = Model([[0, 0], [1, 0]], [[0], [1]], [Fraction(1, 2)] * 2, [Fraction(1, 2), 0])
    x, t = np.array([-1, 0.5, 1.9, 1.999, 2, 2.001, 3]), 2
    found = as_json("density", write(model.toml()), "--time", t, at(x))
    root, weights = panels([0, *np.geomspace(1e-5, t**0.5, 30)])  # the switch is at root²
    switched = np.exp(-(root**2) - (x[:, None] - t + root**2) ** 2 / (2 * root**2)) @ (2 * weights) / (2 * np.pi) ** 0.5
    np.testing.assert_allclose(
        found["density"], (switched + np.exp(-t - x**2 / (2 * t)) / (2 * np.pi * t) ** 0.5) / 2, atol=1e-10
    )
    assert found["atoms"] == [[2, 0.5]]


def cell_masses_of_eq_36(t, bins):
    """A fine grid along the diagonals u = x + y and w = x − y, on which eq. 36 is a product."""
    fine = np.linspace(-t, t, 2 * bins * 12 + 1)
    x, weights = panels(fine)
    masses = np.concatenate(
        [[np.exp(-t / 2) / 2], (weights * telegraph(x, t)).reshape(-1, 24).sum(axis=1), [np.exp(-t / 2) / 2]]
    )
    u = np.concatenate([[-t], (fine[1:] + fine[:-1]) / 2, [t]])
    edges, total = np.linspace(-t, t, bins + 1), 0
    for dx, dy in ((1, 1), (1, -1), (-1, 1), (-1, -1)):  # a square that straddles an edge is shared evenly
        points = [np.clip((u[:, None] + sign * u).ravel() / 2 + d * 1e-9, -t, t) for sign, d in ((1, dx), (-1, dy))]
        total = total + np.histogram2d(*points, bins=[edges, edges], weights=np.outer(masses, masses).ravel())[0] / 4
    return total


@pytest.mark.parametrize(("t", "error"), [(0.5, 1e-4), (3, 1e-4), (60, 1e-4)])
def test_cells_in_the_plane_against_eq_36(as_json, t, error):
    found = as_json("density", "alternate", *UNIT, "--time", t, "--bins", 21)
    probability = np.array(found["probability"])
    assert found["x_edges"] == found["y_edges"] == pytest.approx(np.linspace(-t, t, 22))
    assert probability.min() >= 0
    assert probability.sum() == pytest.approx(1, abs=1e-12)
    assert np.abs(probability - cell_masses_of_eq_36(t, 21)).sum() < error


@pytest.mark.parametrize("seed", range(3))
def test_cells_of_any_walk_have_the_right_transform(as_json, write, seed):
    model = random_model(random.Random(seed), 3, dimension=2, fill=0.8, thermal=seed == 1, reset=seed == 2)
    found = as_json("density", write(model.toml()), "--time", 2, "--bins", 200)
    x, y = (np.convolve(found[name], [0.5, 0.5], "valid") for name in ("x_edges", "y_edges"))
    transform = np.exp(0.7j * x) @ np.array(found["probability"]) @ np.exp(-0.5j * y)
    assert transform == pytest.approx(model.scattering([0.7, -0.5], 2), abs=5e-3)


@pytest.mark.parametrize("speeds", [(1.5, -0.5), (-0.5, 2)])
def test_closed_form_for_unequal_speeds_and_rates(derive, as_json, write, speeds):
    model = write('velocities = ["v1", "v2"]\nrates = [["A", "B", "a"], ["B", "A", "b"]]\ninitial = ["p", "1 - p"]')
    values = dict(zip(("v1", "v2"), speeds)) | {"a": 0.7, "b": 1.9, "p": 0.2}
    document = derive(model, "density")
    numeric = as_json(
        "density", model, *(f"--set={k}={v}" for k, v in values.items()), "--time", 2, "--at=-0.6,0.3,2.5"
    )
    assert [evaluate(document, "density", x=x, t=2, **values) for x in numeric["x"]] == pytest.approx(
        numeric["density"]
    )
    atoms = sorted(
        [evaluate(document, each, t=2, **values).real for each in atom] for atom in document["atoms"]["density"]
    )
    np.testing.assert_allclose(atoms, numeric["atoms"])


def test_closed_forms_are_recognised_by_structure(derive, write):
    point = {"x": 0.3, "y": -0.4, "t": 2, "v": 1}
    expected = 2 * telegraph(-0.1, 2) * telegraph(0.7, 2)
    assert evaluate(derive("forward", "density"), "density", alpha=1.5, **point) == pytest.approx(expected)
    rates = [[a, b, "w"] for a, b in ("ab", "bc", "cd", "da", "ba", "cb", "dc", "ad")]
    relabelled = write(f"rates = {rates}\nvelocities = [[0, '-v'], ['v', 0], [0, 'v'], ['-v', 0]]")
    assert evaluate(derive(relabelled, "density"), "density", w=0.5, **point) == pytest.approx(expected)
    three = evaluate(derive("three-state", "density"), "density", alpha=1, **point)
    assert evaluate(
        derive("symmetric", "marginal_x", gamma_B=0), "marginal_x", alpha=2, gamma_P=0.25, **point
    ) == pytest.approx(three)


def test_a_different_start_is_not_mistaken_for_eq_62(refused, cli, write):
    model = write(cli("models", "three-state").out.replace('["1/4", "1/4", "1/2"]', '"uniform"'))
    assert "no closed form" in refused("derive", model, "-q", "density")


def test_csv_holds_only_numbers(cli):
    rows = np.loadtxt(
        cli("density", "three-state", *UNIT, "--time", 1, "--bins", 400).out.splitlines(), delimiter=",", skiprows=1
    )
    assert rows[:, 1].sum() * 2 / 400 + rows[:, 2].sum() == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("cyclic", "--time", 1), "no value for alpha, v"),
        (("cyclic", *UNIT, "--time", -1), "time cannot be negative"),
        (("cyclic", "--set", "alpha=-1", "--set", "v=1", "--time", 1), "alpha = -1"),
        (("symmetric", *UNIT, "--set", "gamma_B=1.5", "--set", "gamma_P=0", "--time", 1), "gamma_B = 1.5"),
        (("cubic", "--time", 1), "needs --axis"),
        (("telegraph", *UNIT, "--time", 1, "--axis", "y"), "1D"),
        (("telegraph", *UNIT, "--time", 1e6), "--force"),
    ],
)
def test_missing_and_impossible_values(refused, arguments, cause):
    assert cause in refused("density", *arguments)


@pytest.mark.parametrize(("option", "advice"), [("--trap=1", "in a trap"), ("--lower=hard:0", "steady_density")])
def test_density_gives_no_free_answer_with_walls_or_a_trap(refused, option, advice):
    assert advice in refused("density", "cyclic", *UNIT, "--time", 1, option)
