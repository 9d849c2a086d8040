"""Modules for mpmath: every digit of the working precision."""

import random

import mpmath
import pytest

from tests.reference import random_gamma, square_model


def test_mpmath_honours_the_working_precision(generate):
    module = generate("symmetric", backend="mpmath")
    with mpmath.workdps(200):
        t = mpmath.mpf(2) ** -100
        exact = 2 * (t - 1 + mpmath.exp(-t))
    with mpmath.workdps(60):
        assert abs(module.msd(t, alpha=1, v=1, gamma_B=0, gamma_P=0.5) / exact - 1) < 1e-58
        assert abs(module.msd(3, alpha=1, v=1, gamma_B=0, gamma_P=0) - 9) < 1e-57
        assert abs(module.diffusion(alpha=3, v=1, gamma_B=0, gamma_P=0.5) * 6 - 1) < 1e-58
        assert module.msd(0, alpha=1, v=1, gamma_B=0, gamma_P=0.5) == 0
        assert abs(module.scattering(0, 0, 2, alpha=1, v=1, gamma_B=0.25, gamma_P=0.25) - 1) < 1e-57
        assert mpmath.mp.dps == 60


def test_mpmath_sums_over_roots(generate):
    gamma = random_gamma(random.Random(0), 4)
    module = generate("; ".join(" ".join(map(str, row)) for row in gamma), "msd", "scattering", backend="mpmath")
    with mpmath.workdps(35):
        assert abs(module.msd(2, alpha=1, v=1) / mpmath.mpf(square_model(gamma).precise_msd(2)) - 1) < 1e-33
    assert complex(module.scattering(1, 2, 1, alpha=1, v=1)) == pytest.approx(square_model(gamma).scattering([1, 2], 1))


@pytest.mark.parametrize("value", [mpmath.nan, mpmath.inf, "fast"])
def test_what_is_no_finite_number_is_named(generate, value):
    with pytest.raises(ValueError, match="alpha is"):
        generate("cyclic", "diffusion", backend="mpmath").diffusion(alpha=value, v=1)
