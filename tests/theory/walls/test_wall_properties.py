"""Random walks between walls, against an independent solver."""

import itertools
import random

import numpy as np
import pytest
import sympy

import orthorun
from tests.wall_reference import random_box

KINDS = [kinds for kinds in itertools.product(("absorbing", "hard", "reflecting", None), repeat=2) if any(kinds)]
SIDES = {-1: "lower", 1: "upper"}
X = sympy.Symbol("x")


def close(value, expected):
    return complex(value) == pytest.approx(expected, rel=1e-9, abs=1e-12)


def mean_velocity(model):
    values, vectors = np.linalg.eig(model.generator())
    law = vectors[:, np.argmin(np.abs(values))].real
    return law @ np.array(model.velocities, dtype=float)[:, 0] / law.sum()


def characteristic(result, name, box, k):
    """Of a density with its atoms, by Gauss's rule on pieces that crowd towards the walls and the start."""
    formula, (nodes, weights) = result[name], np.polynomial.legendre.leggauss(24)
    total = sum(complex(mass) * np.exp(1j * k * float(at)) for (at,), mass in result.atoms(name))
    for side in SIDES:
        length = float(abs(box.walls[side][1] - box.start)) if side in box.walls else 3000
        half = np.concatenate([[0], np.geomspace(1e-6, 0.5, 24 if side in box.walls else 900)])
        edges = float(box.start) + side * length * np.concatenate([half, 1 - half[-2::-1]])
        middles, widths = (edges[1:] + edges[:-1])[:, None] / 2, np.abs(np.diff(edges))[:, None] / 2
        x = middles + widths * nodes
        if length:
            # Beyond a step an exponential may overflow, so the terms that are off on this side are dropped first.
            steps = {step: step.subs(X, x.mean()) for step in formula.atoms(sympy.Heaviside)}
            density = sympy.lambdify(X, formula.xreplace(steps))(x)
            assert np.isfinite(density).all()
            total += np.sum(widths * weights * density * np.exp(1j * k * x))
    return total


def compare_exits(box, result):
    removing = [side for side, (_, _, absorption) in box.walls.items() if absorption]
    probability, mean, variance = box.moments(removing)
    assert close(result.exit_probability, probability)
    if probability > 1 - 1e-12 and mean < 1e12:
        assert close(result.exit_time, mean)
        assert close(result.exit_time_variance, variance)
    else:
        assert "exit_time" not in result
    for side in removing:
        probability, mean, _ = box.moments([side])
        assert close(result[f"exit_probability_{SIDES[side]}"], probability)
        if probability > 1e-20 and mean < 1e12:
            assert close(result[f"exit_time_{SIDES[side]}"], mean)
    assert close(result[f"first_passage_{SIDES[side]}_laplace"], box.transform("3/4", [side]))
    assert close(result.survival_laplace, (1 - box.transform("3/4", removing)) * 4 / 3)


def compare_steady_state(box, result):
    escapes = len(box.walls) == 1 and not box.model.reset and mean_velocity(box.model) * next(iter(box.walls)) <= 0
    if escapes:
        assert "steady_density" not in result
        return
    assert close(characteristic(result, "steady_density", box, 0.1), box.characteristic(0.1))
    assert close(result.steady_mean, box.characteristic(1e-20).imag * 1e20)
    atoms = {at: mass for (at,), mass in result.atoms("steady_density")}
    for side, (_, at, _) in box.walls.items():
        assert close(result[f"wall_mass_{SIDES[side]}"], complex(atoms.get(sympy.Rational(at), 0)))


def case(seed):
    generator, kinds = random.Random(seed), KINDS[seed % len(KINDS)]
    thermal = "reflecting" not in kinds and generator.random() < 0.4
    return random_box(generator, 2 + (seed + seed // 15) % 5, kinds, thermal, reset=generator.random() < 0.3)


@pytest.mark.parametrize("seed", range(30))
def test_every_kind_of_wall_agrees_with_the_independent_solver(seed):
    box = case(seed)
    result = orthorun.derive(orthorun.Walk(**box.keys()), at={"s": "3/4"}, digits=15)
    removes = any(absorption for _, _, absorption in box.walls.values())
    (compare_exits if removes else compare_steady_state)(box, result)


@pytest.mark.parametrize("seed", range(5))
def test_the_marginal_in_laplace_space_and_the_density_under_resetting(seed):
    box = random_box(random.Random(seed), 2 + seed, (None, None), thermal=seed % 2 == 1, reset=seed != 2)
    result = orthorun.derive(orthorun.Walk(**box.keys()), at={"s": "1/2"}, digits=15)
    assert close(characteristic(result, "marginal_x_laplace", box, 0.3), 2 * box.characteristic(0.3, "1/2"))
    if box.model.reset:
        assert close(characteristic(result, "steady_density", box, 0.3), box.characteristic(0.3))
