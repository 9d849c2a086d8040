"""Modules of a Γ at full precision, whose exact formulas hold integers of thousands of digits."""

import random
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from tests.helpers import DATA
from tests.reference import Model

both_backends = pytest.mark.parametrize("backend", ["numpy", "mpmath"])


def measured(size, smallest):
    """Rates with 17 digits, one in each column as small as 10 to the power given."""
    generator = random.Random(size)
    rates = [[Fraction(repr(generator.random())) * (m != n) for n in range(size)] for m in range(size)]
    for n in range(size):
        rates[(n + 2) % size][n] *= Fraction(10) ** (smallest * (n + 1) // size)
    velocities = [[Fraction(generator.randint(-3, 3))] for _ in range(size)]
    return Model(rates, velocities, [Fraction(1, size)] * size, [0] * size)


def diffusion_of(model):
    """By Green and Kubo."""
    generator, velocity = model.generator(), np.array(model.velocities, dtype=float)[:, 0]
    law = model.stationary()
    excess = velocity - velocity @ law
    return excess @ np.linalg.solve(law[:, None] - generator, excess * law)


@both_backends
def test_tiny_entries(generate, backend):
    module = generate(DATA / "matrices" / "tiny_entries.toml", backend=backend)
    assert float(module.msd(3, alpha=1, v=1)) == pytest.approx(3.8559021, abs=5e-8)
    assert float(module.diffusion(alpha=1, v=1)) == pytest.approx(0.7623236, abs=5e-8)


@both_backends
@pytest.mark.parametrize("size", [6, 10])
def test_entries_down_to_1e_minus_200(generate, write, backend, size):
    model = measured(size, -200)
    module = generate(write(model.toml()), backend=backend)
    for t in (1e-3, 3):
        assert float(module.msd(t)) == pytest.approx(model.msd(t), rel=1e-12, abs=0)
    assert float(module.msd_laplace(0.5)) == pytest.approx(model.msd(s=0.5), rel=1e-12)
    assert float(module.diffusion()) == pytest.approx(diffusion_of(model), rel=1e-10)
    assert complex(module.scattering(0.7, 2)) == pytest.approx(model.scattering([0.7], 2), rel=1e-12)
    assert complex(module.propagator(0.7, 2)) == pytest.approx(model.by_state([0.7], 2).sum(), rel=1e-12)


def test_mpmath_keeps_every_digit(generate, write):
    model = measured(4, -30)
    module = generate(write(model.toml()), "msd", "cumulant_xx", backend="mpmath")
    with mpmath.workdps(60):
        assert abs(module.msd(2) / mpmath.mpf(model.precise_msd(2)) - 1) < 1e-58
    assert module.msd(0) == 0
    assert float(module.cumulant_xx(2)) == pytest.approx(model.msd(2) - model.moment((1,), 2) ** 2, rel=1e-11)


@both_backends
def test_integers_beyond_the_limit_of_str(generate, source, write, backend):
    model, limit = measured(20, -200), sys.int_info.default_max_str_digits
    assert sys.get_int_max_str_digits() == limit
    path = write(model.toml())
    assert backend == "numpy" or len(source(path, "-q", "diffusion_xx", "--backend", backend)) > 3 * limit
    module = generate(path, "diffusion", backend=backend)
    assert float(module.diffusion()) == pytest.approx(diffusion_of(model), rel=1e-9)


@both_backends
def test_numbers_beyond_the_range_of_doubles(generate, write, backend):
    model = write(
        'rates = [["A", "B", 1e-200], ["B", "A", 1], ["B", "C", 1e-200], ["C", "B", 1]]\nvelocities = [0, 0, "v"]'
    )
    module = generate(model, backend=backend)
    assert float(module.drift_x(v=1e300)) == pytest.approx(1e-100, rel=1e-14, abs=0)
    # Only the third of the walkers that start in C ever move, each for an exponential time.
    assert float(module.msd(2, v=1)) == pytest.approx(2 * (1 - 3 * np.exp(-2)) / 3, rel=1e-12)
    assert float(module.propagator(0, 2, v=1).real) == pytest.approx(0.5, rel=1e-14)
