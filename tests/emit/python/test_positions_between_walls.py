"""Generated moments and densities between walls, against the solver of `wall_reference` and the closed forms."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import orthorun
from tests.helpers import ROOT, load_module
from tests.wall_reference import random_box

MODELS = ROOT / "tests" / "data" / "models"
BACKENDS = ["numpy", "mpmath"]


def module_of(walk, *names, backend="numpy"):
    return load_module(orthorun.codegen(walk, quantity=names, backend=backend))


def characteristic(density, peaks, edges, k):
    nodes, weights = np.polynomial.legendre.leggauss(40)
    total = sum(mass * np.exp(1j * k * place) for place, mass in peaks)
    for low, high in itertools.pairwise(map(float, edges)):
        x = (low + high) / 2 + (high - low) / 2 * nodes
        total += (high - low) / 2 * weights @ (density(x) * np.exp(1j * k * x))
    return total


@pytest.mark.parametrize(
    ("seed", "kinds", "thermal", "reset"),
    [(1, ("hard", "hard"), False, True), (2, ("hard", "hard"), True, False), (3, ("reflecting", "hard"), False, False)],
)
def test_random_walks_that_stay(seed, kinds, thermal, reset):
    box = random_box(random.Random(seed), 4, kinds, thermal, reset)
    box.walls = {side: (kind, at, 0) for side, (kind, at, _) in box.walls.items()}
    walk, edges = orthorun.Walk(**box.keys()), [box.walls[-1][1], box.start, box.walls[1][1]]
    states = [f"steady_density_s{n}" for n in range(4)]
    module = module_of(walk, "moment_xxx_laplace", "moment_xx_long", *states)
    assert module.moment_xxx_laplace(0.5) == pytest.approx(2 * box.position_moment(3, Fraction(1, 2)), rel=1e-9)
    assert module.moment_xx_long([1, 2]) == pytest.approx(box.position_moment(2), rel=1e-9)
    for n, name in enumerate(states):
        found = characteristic(getattr(module, name), getattr(module, f"{name}_atoms")(), edges, 0.7)
        assert found == pytest.approx(box.characteristic(0.7, only=n), abs=1e-9)


def test_the_density_of_the_survivors():
    box = random_box(random.Random(4), 4, ("absorbing", "hard"), reset=True)
    module = module_of(orthorun.Walk(**box.keys()), "marginal_x_laplace")
    edges, peaks = [box.walls[-1][1], box.start, box.walls[1][1]], module.marginal_x_laplace_atoms(2)
    found = characteristic(lambda x: module.marginal_x_laplace(x, 2), peaks, edges, 0.7)
    assert 2 * found == pytest.approx(box.characteristic(0.7, 2), abs=1e-9)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_walker_that_escapes_leaves_a_polynomial(backend):
    """Reflected Brownian motion with a drift v > 0 ends up D/v ahead of the free one."""
    walls = {"lower": {"kind": "hard", "at": 0}}
    walk = orthorun.Walk(gamma=[[1]], velocities=[["u + 1"]], diffusivity="D", walls=walls)
    module = module_of(walk, "mean_x_long", "moment_xx_long", backend=backend)
    assert module.mean_x_long(3, u=1, D=0.5) == pytest.approx(6 + 0.25, rel=1e-12)
    assert module.mean_x_long(3, u=-3, D=0.5) == pytest.approx(0.25, rel=1e-12)
    formula = orthorun.derive(walk.subs({"u": 1, "D": "1/2"})).moment_xx_long
    assert module.moment_xx_long(3, u=1, D=0.5) == pytest.approx(float(formula.subs("t", 3)), rel=1e-12)
    with pytest.raises(ValueError, match="no drift"):
        module.mean_x_long(3, u=-1, D=0.5)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("model", "name", "variables"),
    [
        ("trapped", "steady_density_R", {"x": 0.25}),
        ("resetting", "steady_density_R", {"x": -0.25}),
        ("resetting", "steady_density_U", {"x": 0.25}),
        ("general", "hitting_time_R", {}),
        ("pile-up", "mean_x_laplace", {"s": 0.5}),
    ],
)
def test_the_function_is_the_formula(model, name, variables, backend):
    walk = orthorun.load(model)
    formula = orthorun.derive(walk)[name]
    values = {str(each): 0.05 + n / 64 for n, each in enumerate(reversed(walk.parameters))}
    values |= {"L": 1} if "L" in values else {}
    expected = formula.subs({sympy.Symbol(key): sympy.Rational(value) for key, value in (values | variables).items()})
    found = getattr(module_of(walk, name, backend=backend), name)(*variables.values(), **values)
    assert float(found) == pytest.approx(float(expected), rel=1e-9)
    assert found
