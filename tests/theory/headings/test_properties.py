"""Random walks with a continuous heading, against a solver that knows nothing of harmonics."""

import random

import pytest
import sympy

import orthorun
from tests.heading_reference import random_swimmer
from tests.reference import cumulant

TIME, S, LATE = 1.25, 0.75, 300
SETTINGS = [{}, {"reset": 0.5}, {"trap": 0.75}, {"trap": 0.5, "reset": 0.25}]


def swimmer_for(seed, **settings):
    return random_swimmer(random.Random(seed), 1 + seed % 3, 2 + seed // 3 % 2, **settings)


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-8)


def values_at(swimmer, **point):
    result = orthorun.derive(orthorun.Walk(**swimmer.keys()), at=point, digits=12)
    return lambda name: complex(result[name])


def check_moments(seed):
    swimmer = swimmer_for(seed, **SETTINGS[seed // 6 % 4])
    axes = sorted(random.Random(seed).choices(range(swimmer.dimension), k=2 + seed % 2))
    powers, suffix = tuple(map(axes.count, range(swimmer.dimension))), "".join("xyz"[axis] for axis in axes)
    value, late = values_at(swimmer, t=TIME, s=S), values_at(swimmer, t=LATE)
    assert value("msd") == near(swimmer.radial(2, TIME))
    assert value("mean_y") == near(swimmer.moment((0, 1, 0)[: swimmer.dimension], TIME))
    assert value(f"moment_{suffix}") == near(swimmer.moment(powers, TIME))
    assert value(f"cumulant_{suffix}") == near(cumulant(lambda lower: swimmer.moment(lower, TIME), powers))
    assert value("moment_r4_laplace") == near(swimmer.radial(4, s=S))
    assert late(f"moment_{suffix}_long") == near(swimmer.moment(powers, LATE))
    if expected := round(swimmer.moment(powers, 1e-3) * 1e15):
        assert values_at(swimmer, t=1e-3)(f"moment_{suffix}_short") * 1e15 == pytest.approx(expected, rel=0.05, abs=1e3)


def check_correlations_and_transport(seed):
    swimmer = swimmer_for(seed, **SETTINGS[seed // 6 % 2])
    value, axes = values_at(swimmer, t=TIME), range(swimmer.dimension)
    assert value("heading_correlation") == near(swimmer.heading_correlation(TIME))
    for later, earlier in ((0, 0), (1, 1), (1, 0), (0, 1)):
        assert value(f"vacf_{'xy'[later]}{'xy'[earlier]}") == near(swimmer.correlation(later, earlier, TIME))
    growth = (swimmer.radial(2, LATE + 100) - swimmer.radial(2, LATE)) / 200 / len(axes)
    assert [value("diffusion"), value("diffusion_yy"), value("drift_x")] == near([growth, growth, 0])
    if swimmer.dimension == 2:
        result, s = orthorun.derive(orthorun.Walk(**swimmer.keys())), sympy.Symbol("s")
        difference = (result.vacf_yx_laplace - result.vacf_xy_laplace).subs(s, sympy.Rational(1, 10**12))
        assert value("odd_diffusivity") == near(complex(difference.evalf(30)) / 2)


def check_fourier_space(seed):
    swimmer = swimmer_for(seed, **SETTINGS[seed // 6 % 2])
    k = (0.25, -0.375, 0.125)[: swimmer.dimension]
    value = values_at(swimmer, t=TIME, s=S, **dict(zip(("k_x", "k_y", "k_z"), k)))
    assert value("scattering") == near(swimmer.fourier(k, TIME, degree=8))
    assert value("propagator") == near(swimmer.fourier(k, s=S, degree=8))


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_moments(seed):
    check_moments(seed + seed // 6 % 2)


@pytest.mark.parametrize("seed", range(12))
def test_correlations_and_transport(seed):
    check_correlations_and_transport(seed)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 7, 8, 9, 10])
def test_the_propagator_and_scattering_in_decimals(seed):
    check_fourier_space(seed)
