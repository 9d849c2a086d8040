"""Functions of time in NumPy modules, against 100-digit matrix exponentials."""

import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

from tests.reference import CYCLIC, Model, random_gamma, random_model, square_model

TIMES = [1e-9, 1e-4, 0.03, 0.7, 5.0, 300.0, 1e6]


def symmetric(back, side):
    return [[0 if m == n else back if m // 2 == n // 2 else side for n in range(4)] for m in range(4)]


def assert_msd(function, model, tolerance, **values):
    """One at a time, and among thousands of others, which takes the fast path."""
    exact = np.array([float(model.precise_msd(t)) for t in TIMES])
    many = function(np.concatenate([TIMES, np.geomspace(1e-9, 1e6, 4200)]), **values)
    for found in (function(TIMES, **values), many[: len(TIMES)]):
        np.testing.assert_allclose(found, exact, rtol=tolerance, atol=0)
    np.testing.assert_allclose(
        many[len(TIMES) :: 30], function(np.geomspace(1e-9, 1e6, 4200)[::30], **values), rtol=2 * tolerance
    )
    assert function(0, **values) == 0


@pytest.mark.parametrize(("back", "side"), [(0.25, 0.125), (0, 0), (2**-40, 0), (0.5, 0), (0, 2**-30)])
def test_symmetric_msd_also_where_rates_vanish(generate, back, side):
    model = square_model(symmetric(back, side))
    assert_msd(generate("symmetric").msd, model, 1e-12, alpha=1, v=1, gamma_B=back, gamma_P=side)


def test_cyclic_msd(generate):
    assert_msd(generate("cyclic").msd, square_model(CYCLIC), 1e-12, alpha=1, v=1)


@pytest.mark.parametrize(
    "gamma", [random_gamma(random.Random(3), 4, 32), CYCLIC, symmetric(0.25, 0.25), symmetric(0.5, 0)]
)
def test_general_msd_also_where_poles_merge(generate, gamma):
    values = {f"gamma_{a}{b}": float(gamma[m][n]) for m, a in enumerate("RLUD") for n, b in enumerate("RLUD") if m != n}
    assert_msd(generate("general", "msd").msd, square_model(gamma), 1e-12, alpha=1, v=1, **values)


@pytest.mark.parametrize(
    ("gamma", "way"),
    [
        ("0 1/5 1/4 1/2; 1/2 0 1/4 1/10; 1/3 2/5 0 2/5; 1/6 2/5 1/2 0", "_with_series"),
        # One rate is 5,000 times slower than the others.
        ("0.9999 0.0001 0.35 0.3; 0.0001 0.9998 0.3 0.1; 0 0.0001 0.05 0.45; 0 0 0.3 0.15", "_with_series"),
        # Two rates all but coincide, so their terms cancel at all times.
        ("0.5 0 0 0; 0.5 0.499999 0 0; 0 0.500001 0 1; 0 0 1 0", "_ClosedForm"),
    ],
)
def test_a_numerical_gamma(generate, gamma, way):
    module = generate(gamma, "msd")
    assert hasattr(module, way)
    entries = [[Fraction(entry) for entry in row.split()] for row in gamma.split(";")]
    assert_msd(module.msd, square_model(entries, Fraction(5, 4), Fraction(3, 4)), 1e-12, alpha=1.25, v=0.75)
    assert module.msd(3, alpha=0, v=-2) == pytest.approx(36, rel=1e-14)


@pytest.mark.parametrize("w_l", [0.5, 0.25 + 1e-9])
def test_a_closed_form_with_two_rates(generate, w_l):
    left, right, back = map(Fraction, (w_l, 0.25, 0.125))
    rates = [[0, back, right, left], [back, 0, left, right], [left, right, 0, back], [right, left, back, 0]]
    assert_msd(generate("chiral", "msd").msd, square_model(rates), 1e-12, v=1, w_b=0.125, w_l=w_l, w_r=0.25)


@pytest.mark.parametrize("seed", range(4))
def test_random_walks(generate, write, seed):
    model = random_model(random.Random(seed), 3 + seed % 2, dimension=1, fill=0.7, thermal=seed == 1, reset=seed >= 2)
    names = ["msd", "scattering", "propagator", "mean_x", "cumulant_xxx", "vacf_xx"]
    module = generate(write(model.toml()), *names)
    assert_msd(module.msd, model, 1e-10)
    for t in (1e-3, 1.3):
        first, second, third = (model.moment((n,), t) for n in (1, 2, 3))
        assert module.mean_x(t) == pytest.approx(first, rel=1e-9)
        assert module.cumulant_xxx(t) == pytest.approx(third - 3 * first * second + 2 * first**3, rel=1e-6)
        assert module.vacf_xx(t) == pytest.approx(model.vacf(0, 0, t), rel=1e-9)
        assert module.scattering(0.8, t) == pytest.approx(model.scattering([0.8], t), rel=1e-11)
    assert module.propagator(0.8, 0.5 + 1j) == pytest.approx(model.by_state([0.8], 0.5 + 1j).sum(), rel=1e-11)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_correlation_outside_its_conditions(generate, write, backend):
    """With c = 0 the pair R, L and the state P never mix, and each keeps its share of the start."""
    rates = '[["R", "L", "a"], ["L", "R", "a"], ["R", "P", "c"], ["P", "R", "c"]]'
    model = write(f'states = ["R", "L", "P"]\nrates = {rates}\nvelocities = [1, -1, 2]\ninitial = [3, 0, 1]')
    found = generate(model, "vacf_xx", backend=backend).vacf_xx(0.7, a=1.5, c=0)
    assert float(found) == pytest.approx(3 / 4 * np.exp(-2.1) + 4 / 4, rel=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_a_power_of_the_radius_has_coefficients(generate, write, seed):
    model = random_model(random.Random(seed), 3, dimension=2, fill=1, thermal=seed == 1, reset=True, trap=seed == 2)
    text = write(model.toml().replace(f"reset = '{model.reset}'", "reset = 'r'"))
    expected = sum(c * model.moment(powers, 1.3) for c, powers in [(1, (4, 0)), (2, (2, 2)), (1, (0, 4))])
    assert generate(text, "moment_r4").moment_r4(1.3, r=float(model.reset)) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("a", "b"), [(1, 3), (1e-3, 1), (1e-7, 1e4), (0, 2)])
def test_a_fit_with_rates_far_apart(generate, write, a, b):
    """The quick way must know when to hand over."""
    rates = '[["R", "P", "a"], ["L", "P", "a"], ["P", "R", "b"], ["P", "L", "b"]]'
    module = generate(
        write(f'rates = {rates}\nstates = ["R", "L", "P"]\nvelocities = [1, -1, 0]\ninitial = "P"'), "msd"
    )
    assert hasattr(module, "_ByCompanion")
    a, b = Fraction(a), Fraction(b)
    model = Model([[0, 0, b], [0, 0, b], [a, a, 0]], [[1], [-1], [0]], [0, 0, 1], [0] * 3)
    assert_msd(module.msd, model, 1e-12, a=float(a), b=float(b))


def test_fallbacks_where_every_closed_form_is_singular(generate, write):
    model = write('rates = [["R", "L", "a"], ["L", "R", "b"]]\nreset = "r"\ninitial = [1, 3]')
    module = generate(model, "vacf", "cumulant_xx", "mean")
    values = {"a": 0, "b": 0, "r": 0, "v": 2}
    assert (module.mean_x(3, **values), module.cumulant_xx(3, **values), module.vacf_xx(3, **values)) == pytest.approx(
        (-3, 27, 4)
    )


def test_occupation_with_resetting_and_a_sum_over_roots(generate, write):
    model = random_model(random.Random(5), 4, dimension=1, fill=1, reset=True)
    module = generate(write(model.toml().replace(f"reset = '{model.reset}'", "reset = 'r'")), "occupation")
    for t in (0, 0.4, 50):
        expected = scipy.linalg.expm(model.mixing() * t) @ np.array(model.start, dtype=float)
        assert module.occupation_s2(t, r=float(model.reset)) == pytest.approx(expected[2], rel=1e-12)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_stationary_start_keeps_the_smallest_rates(generate, write, backend):
    model = write(
        'rates = [["R", "L", "a"], ["L", "P", "b"], ["P", "R", 1]]\ninitial = "stationary"\nvelocities = [1, -1, 0]'
    )
    # The walker never turns in so short a time, and runs to the right three times in four.
    value = generate(model, "scattering", backend=backend).scattering(1, 2, a=1e-60, b=3e-60)
    assert complex(value) == pytest.approx(np.cos(2) + 0.5j * np.sin(2), rel=1e-13)
