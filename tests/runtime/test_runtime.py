"""The run-time code, imported as it is."""

import ast
import random

import mpmath
import numpy as np
import pytest
import scipy.linalg

from orthorun.runtime.for_mpmath import chain as precise_chain
from orthorun.runtime.for_mpmath import roots
from orthorun.runtime.for_numpy import chain, exponential, finite_states, observables, rounding
from tests.helpers import ROOT
from tests.reference import random_model


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_no_name_is_defined_twice(backend):
    runtime = ROOT / "orthorun" / "runtime"
    paths = [path for each in (backend, "both") for path in (runtime / f"for_{each}").glob("*.py")]
    statements = [each for path in paths for each in ast.parse(path.read_text()).body]
    names = [each.name for each in statements if isinstance(each, ast.FunctionDef | ast.ClassDef)]
    assert len(names) == len(set(names)) > 10
    assert all(name.startswith("_") for name in names)


def test_a_docstring_fits_on_its_lines_as_a_comment():
    paths = (ROOT / "orthorun" / "runtime").glob("for_*/[a-z]*.py")
    lines = [line for path in paths for line in ast.get_docstring(ast.parse(path.read_text())).splitlines()]
    assert [line for line in lines if len(line) > 118 or not line.isascii()] == []


def test_the_matrix_exponential_at_many_times():
    generator = np.random.default_rng(0)
    matrices = generator.normal(size=(3, 5, 5)) + 1j * generator.normal(size=(3, 5, 5))
    left, right = generator.normal(size=(2, 3, 5))
    t = generator.uniform(0, 6, size=(3, 40))
    expected = [[a @ scipy.linalg.expm(m * time) @ b for time in row] for a, m, b, row in zip(left, matrices, right, t)]
    norms = chain._norm(matrices)
    np.testing.assert_allclose(exponential._evolved(left, matrices, right, t, norms[:, None]), expected, 1e-11)
    np.testing.assert_allclose(exponential._evolved(left[0], matrices[0], right[0], t[0], norms[0]), expected[0], 1e-11)


def test_the_chain_of_the_telegraph_process():
    t = np.array([0.5, 3, 1e12])
    found = observables._MeanOf(finite_states._finite_states, {(2,): 1})(t, [np.float64(1), np.float64(1)], True)
    np.testing.assert_allclose(found, 2 * (t - 1 + np.exp(-t)), rtol=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_stationary_states(seed):
    model = random_model(random.Random(seed), 5, fill=1)
    expected = model.stationary()
    np.testing.assert_allclose(chain._stationary(model.generator()[None]), expected, rtol=1e-10)
    np.testing.assert_allclose(chain._limit(model.generator()[None])[0, :, 0], expected, rtol=1e-10)
    np.testing.assert_allclose(
        [*map(float, precise_chain._stationary(mpmath.matrix(model.generator())))], expected, 1e-10
    )


def test_the_bound_on_the_rounding_error_holds():
    def formula(library, x):
        waves = library.cos(x) - library.sinh(x) / x
        return (1 - library.exp(-x) - x + waves * library.log(1 + x) / 3) / library.sqrt(x) ** 3 - library.power(
            x, 0.75
        )

    x = np.geomspace(1e-9, 30, 60)
    found = formula(np, rounding._Bounded(x, 0.0))
    with mpmath.workdps(50):
        errors = [abs(formula(mpmath, mpmath.mpf(each)) - value) for each, value in zip(x, found.value)]
    assert np.all(np.array(errors, dtype=float) <= found.error)
    assert found.error[-1] < 1e-14 * abs(found.value[-1])


def test_the_bound_holds_where_both_factors_or_a_divisor_are_lost():
    x = rounding._Bounded(np.float64(1e-20), 0.0)
    lost = 1 - np.exp(-x)
    with np.errstate(divide="ignore"):
        for found, exact in [(lost * lost / x**2, 1), (lost**2 / x**2, 1), (x / (lost + 1e-17), 1 / 1001)]:
            assert abs(found.value - exact) <= found.error


def test_inversion_with_and_without_roots():
    with mpmath.workdps(40):
        t, close = mpmath.mpf(7), mpmath.mpf(10) ** -33
        assert abs(roots._inverse_laplace(t, [6], [2, 6, 6, 2]) - 1.5 * t**2 * mpmath.exp(-t)) < close
        assert abs(roots._over_roots(lambda z: mpmath.exp(z * t), 1, 0, 4) - 2 * mpmath.cos(2 * t)) < close
