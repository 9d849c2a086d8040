"""First passage in time, and the steady density in a trap."""

import functools

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import i0e, i1e
from scipy.stats import norm

import orthorun
from tests.emit.python.modes import Problem
from tests.helpers import load_module

RATES = [["P", "M", "a"], ["M", "P", "b"]]


@functools.cache
def on_half_line(name, velocity, backend="numpy"):
    walls = {"start": "x_0", "lower": {"kind": "absorbing", "at": 0}}
    walk = orthorun.Walk(rates=RATES, velocities=[[velocity], [-2]], initial=[1, 3], walls=walls)
    return orthorun.derive(walk).function(name, backend=backend)


@pytest.mark.parametrize(("velocity", "a", "b"), [(1, 1, 3), (1, 2, 1), (0, 1, 2), (-1, 1, 2), (1, 0, 1), (-1, 0, 3)])
def test_the_transforms_of_survival_and_first_passage(velocity, a, b):
    problem = Problem([[0, b], [a, 0]], [velocity, -2], [0, 0], [1, 3], 2, 0, {-1: ("absorbing", 0, 1)}, 40)
    survival, density = (on_half_line(name, velocity) for name in ("survival", "first_passage"))
    nodes, weights = np.polynomial.legendre.leggauss(12)
    t = np.arange(40)[:, None] + (nodes + 1) / 2

    def transform(function):
        return (function(t, a=a, b=b, x_0=2) * np.exp(-t) @ weights).sum() / 2

    assert transform(survival) == pytest.approx(float(problem.survival(1).real), rel=1e-11)
    peaks = density.__wrapped__.__globals__["first_passage_atoms"](a=a, b=b, x_0=2)
    total = transform(density) + sum(mass * np.exp(-time) for time, mass in peaks)
    assert total == pytest.approx(float(problem.passage(1).real), rel=1e-11)


def test_long_times_from_the_wall():
    t = np.append(0, np.geomspace(1e-9, 1e14, 24))
    np.testing.assert_allclose(on_half_line("survival", 2)(t, a=1, b=1, x_0=0), (i0e(t) + i1e(t)) / 4, 1e-11)
    with mpmath.workdps(25):
        found = on_half_line("survival", 2, "mpmath")(50, a=1, b=1, x_0=0)
        assert abs(found / (mpmath.besseli(0, 50) + mpmath.besseli(1, 50)) * 4 * mpmath.exp(50) - 1) < 1e-24


def test_a_far_start_with_a_drift():
    survival, density = (
        functools.partial(on_half_line(x, 1), a=1, b=1, x_0=1e4) for x in ("survival", "first_passage")
    )
    # Wald's identity gives the mean.
    times = np.arange(10_000.0, 40_000, 50)
    mean = 10_000 + np.trapezoid(survival(times), times)
    assert mean == pytest.approx((1e4 + 1.5 / 4) / 0.5, rel=1e-11)
    tail = quad(density, 3e4, 3.2e4, epsabs=0, epsrel=1e-12)[0]
    assert 0 < tail < 1e-80
    assert survival(3e4) == pytest.approx(tail, rel=1e-10, abs=0)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_the_steady_density_in_a_trap(backend):
    walk = orthorun.Walk(rates=RATES, velocities=[["v"], [-1]], trap="K")
    density = orthorun.derive(walk).function("steady_density", backend=backend)
    for a, b, x in [(0.3, 5, 0.9), (800, 400, 0.01), (2e5, 1e5, 1e-3)]:
        with mpmath.workdps(40):
            y, up, down = (2 * mpmath.mpf(x) + 1) / 3, mpmath.mpf(b) / 2, mpmath.mpf(a) / 2
            exact = y ** (up - 1) * (1 - y) ** (down - 1) / mpmath.beta(up, down) * 2 / 3
        assert abs(density(x, K=2, a=a, b=b, v=2) / exact - 1) < 1e-10
    assert density(1.01, K=2, a=1, b=1, v=2) == density(-0.6, K=2, a=1, b=1, v=2) == 0
    with pytest.raises(ValueError, match="settle at one point"):
        density(0, K=2, a=0, b=1, v=2)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_normal_law_beside_a_peak_in_a_trap(backend):
    """A is left for B or for C, which are never left."""
    keys = {"states": ["A", "B", "C"], "rates": [["A", "B", 1], ["A", "C", 3]], "initial": "A"}
    walk = orthorun.Walk(**keys, velocities=[0, "v", "-v"], diffusivity=[0, "D", 0], trap="K")
    module = load_module(orthorun.codegen(walk, quantity=["steady_density"], backend=backend))
    values = {"v": 3, "D": 0.5, "K": 2}
    assert float(module.steady_density(1, **values)) == pytest.approx(norm.pdf(1, 1.5, 0.5) / 4, rel=1e-13)
    assert module.steady_density_atoms(**values) == [(-1.5, 0.75)]
