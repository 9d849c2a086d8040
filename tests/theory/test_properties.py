"""Every family of quantity, on random walks, against the independent solver."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import sympy

from orthorun.theory.quantities import select
from orthorun.theory.settings import FREE
from tests.helpers import evaluate, parsed, wide, written_out
from tests.reference import random_gamma, random_model, square_model

T, S, K = 0.9, 0.7, (0.6, -0.4, 0.3)
CASES = [(size, seed) for size in range(1, 9) for seed in range(4 if size <= 5 else 2 if size == 6 else 1)]


def model_for(size, seed):
    generator = random.Random(100 * size + seed)
    return random_model(
        generator, size, dimension=1 + (size + seed) % (3 if size < 6 else 2), thermal=seed % 2, reset=seed == 2
    )


def near(value):
    return pytest.approx(value, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize(("size", "seed"), [*CASES[::2], *wide(*CASES[1::2])])
def test_transforms_and_moments(derive, write, size, seed):
    model = model_for(size, seed)
    axis, k = "xyz"[model.dimension - 1], K[: model.dimension]
    names = [
        "propagator",
        "propagator_s0",
        "determinant",
        "scattering",
        "msd",
        "msd_laplace",
        "mean_x",
        "occupation_s0",
    ]
    names += [f"moment_xx{axis}", f"moment_x{axis}_laplace", f"cumulant_x{axis}", "cumulant_xxx", f"vacf_{axis}x"]
    document = derive(write(model.toml()), *names, "vacf_xx_laplace", "msd_short")
    point = {"t": T, "s": S, **dict(zip(("k_x", "k_y", "k_z"), k))}

    def moment(axes, **at):
        return model.moment(tuple(map(axes.count, "xyz"[: model.dimension])), **(at or {"t": T}))

    velocity, identity = np.array(model.velocities, dtype=float)[:, 0], np.eye(size)
    expected = {
        "propagator": model.by_state(k, S).sum(),
        "propagator_s0": model.by_state(k, S)[0],
        "determinant": np.linalg.det((S - float(model.reset)) * identity - model.tilted(k)[:-1, :-1]),
        "scattering": model.scattering(k, T),
        "msd": model.msd(T),
        "msd_laplace": model.msd(s=S),
        "mean_x": moment("x"),
        "occupation_s0": scipy.linalg.expm(model.mixing() * T)[0] @ np.array(model.start, dtype=float),
        f"moment_xx{axis}": moment("xx" + axis),
        f"moment_x{axis}_laplace": moment("x" + axis, s=S),
        f"cumulant_x{axis}": moment("x" + axis) - moment("x") * moment(axis),
        "cumulant_xxx": moment("xxx") - 3 * moment("xx") * moment("x") + 2 * moment("x") ** 3,
        f"vacf_{axis}x": model.vacf(model.dimension - 1, 0, T),
        "vacf_xx_laplace": velocity @ np.linalg.solve(S * identity - model.mixing(), velocity * model.stationary()),
    }
    for name, value in expected.items():
        assert evaluate(document, name, **point) == near(value), name
    assert evaluate(document, "msd_short", t=1e-5) == pytest.approx(model.msd(1e-5), rel=1e-3, abs=1e-25)


@pytest.mark.parametrize(("size", "seed"), CASES + [(size, seed) for size in (3, 4, 5, 6) for seed in (4, 6, 8)])
def test_long_times(derive, write, monkeypatch, size, seed):
    def constants(walk):  # the other defaults, which take most of the time, are tested above
        return [name for name in FREE.defaults(walk) if not select(name, walk)[0].variables]

    if size > 3:
        monkeypatch.setattr("orthorun.api.documents.setting_of", lambda _: replace(FREE, defaults=constants))
    model = model_for(size, seed)
    document, late = derive(write(model.toml())), 400
    results, axes = document["results"], "xyz"[: model.dimension]

    def moment(names, t):
        return model.moment(tuple(map(names.count, axes)), t)

    def covariance(a, b, t):
        return moment(a + b, t) - moment(a, t) * moment(b, t)

    assert [evaluate(document, f"stationary_s{n}") for n in range(size)] == near(model.stationary())
    for a in axes:
        assert evaluate(document, f"drift_{a}") == pytest.approx(moment(a, late + 1) - moment(a, late), abs=1e-7)
        for b in axes[axes.index(a) :]:
            first, second = (covariance(a, b, t + 10) - covariance(a, b, t) for t in (late, 2 * late))
            if abs(second - first) > 1e-3:
                assert "ballistic" in document["undefined"][f"diffusion_{a}{b}"]
            else:
                assert evaluate(document, f"diffusion_{a}{b}") == pytest.approx(first / 20, abs=1e-6)
    if model.dimension == 2:
        v, law = np.array(model.velocities, dtype=float), model.stationary()
        integral = np.linalg.inv(1e-7 * np.eye(size) - model.mixing())
        odd = (v[:, 1] @ integral @ (v[:, 0] * law) - v[:, 0] @ integral @ (v[:, 1] * law)) / 2
        assert evaluate(document, "odd_diffusivity") == pytest.approx(odd, abs=1e-5)
    if "steady_msd" in results:
        assert evaluate(document, "steady_msd") == near(model.msd(late))
    assert evaluate(derive(write(model.toml()), "msd_long"), "msd_long", t=late) == pytest.approx(
        model.msd(late), rel=1e-7, abs=1e-9
    )


@pytest.mark.parametrize("seed", range(4))
def test_random_gamma_with_symbolic_rate_and_speed(derive, seed):
    gamma = random_gamma(random.Random(seed), 4)
    document = derive("; ".join(" ".join(map(str, row)) for row in gamma))
    model, point = square_model(gamma, "1.3", "0.8"), {"alpha": 1.3, "v": 0.8, "t": T, "s": S, "k_x": K[0], "k_y": K[1]}
    assert evaluate(document, "propagator", **point) == near(model.by_state(K[:2], S).sum())
    assert evaluate(document, "msd", **point) == near(model.msd(T))
    assert document["conditions"] == ["alpha > 0"]


def test_general_matrix_in_twelve_symbols(derive):
    document = derive("general")
    assert len(document["parameters"]) == 14
    gamma = [[(entry * 20 + 1) / 24 for entry in row] for row in random_gamma(random.Random(1), 4)]
    point = {f"gamma_{a}{b}": gamma[m][n] for m, a in enumerate("RLUD") for n, b in enumerate("RLUD") if m != n}
    point |= {"alpha": 1.5, "v": 0.5, "t": T, "s": S, "k_x": K[0], "k_y": K[1]}
    model = square_model(gamma, "1.5", "0.5")
    spread = [model.msd(t) - model.moment((1, 0), t) ** 2 - model.moment((0, 1), t) ** 2 for t in (50, 51)]
    expected = {"propagator": model.by_state(K[:2], S).sum(), "msd": model.msd(T), "msd_laplace": model.msd(s=S)}
    expected |= {"stationary_U": model.stationary()[2], "diffusion": (spread[1] - spread[0]) / 4}
    for name, value in expected.items():
        assert evaluate(document, name, **point) == near(value), name


@pytest.mark.parametrize("size", [5, *wide(9)])
def test_transport_of_a_general_walk_stays_small(derive, write, size):
    """Multiplied out, the stationary state of nine states has 43 million terms."""
    model = random_model(random.Random(size), size, dimension=1, fill=1)
    keys = model.keys()
    values = {f"w_{a}_{b}": Fraction(rate) for a, b, rate in keys["rates"]}
    keys["rates"] = [[a, b, f"w_{a}_{b}"] for a, b, _ in keys["rates"]]
    document = derive(write("".join(f"{key} = {value!r}\n" for key, value in keys.items())), "diffusion", "drift")
    spread = [model.moment((2,), t) - model.moment((1,), t) ** 2 for t in (30, 31)]
    assert evaluate(document, "diffusion", **values) == near((spread[1] - spread[0]) / 2)
    assert evaluate(document, "drift_x", **values) == near(model.moment((1,), 31) - model.moment((1,), 30))


@pytest.mark.parametrize("name", ["symmetric", "cyclic", "hexagonal", "cubic", "three-state"])
def test_green_kubo_agrees_with_the_scaled_propagator(derive, name):
    document = derive(name, "propagator", "diffusive_limit")
    point = {
        "s": S,
        "k_x": 0.6,
        "k_y": -0.4,
        "k_z": 0.3,
        "gamma_B": 0.2,
        "gamma_P": 0.1,
        "p": 0.8,
        "alpha": 1e12,
        "v": 1e6,
    }
    assert evaluate(document, "propagator", **point) == pytest.approx(
        evaluate(document, "diffusive_limit", **point), rel=1e-5
    )


@pytest.mark.parametrize("sides", [3, 5, 6, 7, 8, 9, 12])
def test_polygons_have_the_msd_of_their_turning_angle(derive, write, sides):
    """Turning left or right by θ relaxes the velocity at rate α(1 − cos θ)."""
    gamma = [[f"{((m - n) % sides in (1, sides - 1)) * 1}/2" for n in range(sides)] for m in range(sides)]
    document = derive(write(f"gamma = {gamma}\nvelocities = 'polygon'"), "msd", "diffusion_xx")
    rate = 1 - np.cos(2 * np.pi / sides)
    assert evaluate(document, "msd", alpha=1, v=1, t=T) == near(2 * (rate * T - 1 + np.exp(-rate * T)) / rate**2)
    assert evaluate(document, "diffusion_xx", alpha=1, v=1) == near(1 / (2 * rate))
    assert document["results"]["msd"].count("exp") == 1  # the other poles cancel, which needs the number field


def test_propagator_is_in_lowest_terms(derive, write):
    """Two copies of each telegraph state are still a telegraph walk, even at an irrational rate."""
    rates = [[a, b, "sqrt(2)"] for a in "ab" for b in "cd"] + [[b, a, "sqrt(2)"] for a in "ab" for b in "cd"]
    model = write(
        f"states = ['a', 'b', 'c', 'd']\nrates = {[*rates, ['a', 'b', 'sqrt(8)']]}\nvelocities = [1, 1, -1, -1]"
    )
    denominator = sympy.fraction(sympy.together(written_out(derive(model, "propagator"), "propagator")))[1]
    assert sympy.degree(denominator, sympy.Symbol("s")) == 2


def test_rates_that_are_not_polynomials(derive, write):
    model = write('rates = [["R", "L", "exp(-E/T)/tau"], ["L", "R", "exp(-E/(2*T))*sqrt(N)*cos(lambda)^2"]]')
    document = derive(model, "msd", "drift")
    values = {"E": 0.7, "T": 1.1, "tau": 0.5, "N": 3, "lambda": 0.4, "v": 1}
    a, b = np.exp(-0.7 / 1.1) / 0.5, np.exp(-0.7 / 2.2) * 3**0.5 * np.cos(0.4) ** 2
    reference = random_model(random.Random(0), 2, dimension=1)
    reference.rates, reference.velocities, reference.start = [[0, b], [a, 0]], [[1], [-1]], [0.5, 0.5]
    assert evaluate(document, "drift_x", **values) == near((b - a) / (a + b))
    assert evaluate(document, "msd", t=T, **values) == near(reference.msd(T))


def test_cumulant_in_laplace_space(derive):
    document = derive("cyclic", "cumulant_xxxx_laplace")
    model = square_model([[0, 0, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]])
    times, weights = np.polynomial.laguerre.laggauss(60)
    values = [model.moment((4, 0), t / 3) - 3 * model.moment((2, 0), t / 3) ** 2 for t in times]
    assert evaluate(document, "cumulant_xxxx_laplace", alpha=1, v=1, s=3) == near(weights @ values / 3)


def test_pde_is_the_telegraph_equation_with_drift(derive, write):
    document = derive(write('rates = [["R", "L", "a"], ["L", "R", "b"]]'), "pde")
    expected = "Derivative(P(x, t), t, t) + (a + b)*Derivative(P(x, t), t) - v**2*Derivative(P(x, t), x, x)"
    assert sympy.expand(written_out(document, "pde") - parsed(expected + " + v*(b - a)*Derivative(P(x, t), x)")) == 0


def test_irrational_rates_with_repeated_factors(derive, write):
    """Cancelling here by Euclid's algorithm alone swells without end."""
    model = random_model(random.Random(0), 4, dimension=1, fill=1, thermal=True)
    names = {"sqrt(2)*a": 2**0.5 * 0.7, "a": 0.7, "sqrt(b)": 1.3**0.5}
    choices = [[list(names)[(m + n * n) % 3] if m != n else 0 for n in range(4)] for m in range(4)]
    model.rates = choices
    document = derive(write(model.toml()), "msd")
    model.rates = [[names.get(choice, 0) for choice in row] for row in choices]
    assert evaluate(document, "msd", a=0.7, b=1.3, t=T) == near(model.msd(T))
