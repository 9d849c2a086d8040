"""The intermediate scattering function in NumPy modules, against SciPy's matrix exponential."""

from fractions import Fraction

import numpy as np
import pytest

from tests.reference import CYCLIC, Model, square_model


def test_scattering_at_large_k(generate):
    value = generate("cyclic").scattering(100, 100, 2, alpha=1, v=1)
    assert value == pytest.approx(square_model(CYCLIC).scattering([100, 100], 2).real, rel=1e-10)


def test_every_layout_of_a_grid(generate):
    scattering, model = generate("cyclic").scattering, square_model(CYCLIC)
    # Two modes merge at k_x = -k_y = 1.
    k, t = np.array([0, 1e-6, 0.3, 1 - 1e-7, 1, 1 + 1e-3, 40]), np.array([0, 1e-8, 0.5, 7, 60])
    expected = np.array([[model.scattering([q, -q], time).real for time in t] for q in k])
    waves, times = np.meshgrid(k, t, indexing="ij")
    order = np.random.default_rng(0).permutation(waves.size)[:-3]
    pairs = waves.ravel()[order], times.ravel()[order], expected.ravel()[order]
    for q, time, right in [(k[:, None], t, expected), (waves, times, expected), pairs, (k[4], t[3], expected[4, 3])]:
        found = scattering(q, -q, time, alpha=1, v=1)
        assert found.dtype == float
        np.testing.assert_allclose(found, right, rtol=0, atol=2e-12)
    assert scattering([], 0, 1, alpha=1, v=1).shape == scattering(1, 0, [], alpha=1, v=1).shape == (0,)


def test_where_the_modes_merge(generate):
    t = np.linspace(0, 30, 200)
    found = generate("telegraph").scattering(0.5, t, alpha=1, v=1)
    np.testing.assert_allclose(found, (1 + t / 2) * np.exp(-t / 2), rtol=1e-12)


def test_modes_that_are_merged_at_every_k(generate, write):
    rates = [[Fraction(m == n + 1) for n in range(4)] for m in range(4)]
    model = Model(rates, [[1], [1], [1], [-1]], [1, 0, 0, 0], [0] * 4)
    k, t = np.linspace(-3, 3, 70), np.linspace(0, 9, 70)
    expected = [model.scattering([q], time) for q, time in zip(k, t)]
    np.testing.assert_allclose(generate(write(model.toml()), "scattering").scattering(k, t), expected, atol=1e-13)


def test_small_k_and_long_times(generate):
    scattering = generate("cyclic").scattering
    assert scattering(0, 0, 1e30, alpha=1, v=1) == pytest.approx(1, abs=1e-14)
    assert scattering(2e-6, 0, 1e12, alpha=1, v=1) == pytest.approx(np.exp(-1), rel=1e-8)  # exp(-D k² t)


def test_complex_k_and_arrays_of_parameters(generate):
    found = generate("cyclic").scattering(0.2 + 0.3j, 0.1, 2, alpha=[1, 3, 1], v=[1, 1, 2])
    expected = [square_model(CYCLIC, a, v).scattering([0.2 + 0.3j, 0.1], 2) for a, v in ((1, 1), (3, 1), (1, 2))]
    np.testing.assert_allclose(found, expected, rtol=1e-12)
