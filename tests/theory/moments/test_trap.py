"""A harmonic trap, against the matrix exponential of the moments."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from scipy.integrate import quad

from orthorun import budgets
from orthorun.theory.moments import staging
from tests.helpers import evaluate, measured, same, written_out
from tests.reference import Model, random_gamma, random_model, square_model

TWO_STATES = """
states = ["R", "L"]
rates = [["R", "L", "a"], ["L", "R", "b"]]
velocities = [["v"], ["w"]]
trap = "K"
"""


def name_of(powers):
    return "".join(axis * power for axis, power in zip("xyz", powers))


def agrees(document, model, powers, **values):
    """Of the MSD, one moment and one cumulant, in time, in Laplace space and in the steady state."""
    name = name_of(powers)
    expected = {
        "msd": model.msd(t=0.7),
        "msd_laplace": model.msd(s=1.3),
        "steady_msd": model.msd(t=400),
        f"moment_{name}": model.moment(powers, t=0.7),
        f"moment_{name}_laplace": model.moment(powers, s=1.3),
        f"moment_{name}_long": model.moment(powers, t=400),
        f"cumulant_{name}": model.cumulant(powers, 0.7),
        f"cumulant_{name}_long": model.cumulant(powers, 400),
    }
    found = {key: evaluate(document, key, t=0.7, s=1.3, **values) for key in document["results"]}
    return found == pytest.approx({key: expected[key] for key in found}, rel=1e-9, abs=1e-11)


def names(powers):
    name = name_of(powers)
    moments = [f"moment_{name}{ending}" for ending in ("", "_laplace", "_long")]
    return ["msd", "msd_laplace", "steady_msd", *moments, f"cumulant_{name}", f"cumulant_{name}_long"]


@pytest.mark.parametrize("seed", range(6))
def test_random_walks(derive, write, seed):
    generator = random.Random(seed)
    model = random_model(generator, 2 + seed % 3, thermal=seed % 2, reset=seed % 4 > 1, trap=True)
    axes = [generator.randrange(model.dimension) for _ in range(3)]
    powers = tuple(map(axes.count, range(model.dimension)))
    assert agrees(derive(write(model.toml()), *names(powers)), model, powers)


@pytest.mark.parametrize("seed", range(4))
def test_named_steps_agree_with_the_matrix_exponential(derive, write, monkeypatch, seed):
    monkeypatch.setattr(staging, "has_simple_rates", lambda *_: False)
    monkeypatch.setattr(budgets, "MOMENT_IN_TRAP", 0)
    model = random_model(random.Random(seed), 3, dimension=1, thermal=True, reset=seed % 2, trap=True)
    assert agrees(derive(write(model.toml()), *names((3,))), model, (3,))


def test_the_general_walk(as_json):
    gamma = random_gamma(random.Random(3), 4)
    values = {f"gamma_{to}{of}": gamma[m][n] for m, to in enumerate("RLUD") for n, of in enumerate("RLUD") if m != n}
    model = replace(square_model(gamma, alpha=2, v=3), trap=Fraction(3, 4))
    document = as_json("derive", "general", "--trap=K", "-qmsd_laplace", "-qcumulant_xxy_long")
    assert agrees(document, model, (2, 1), alpha=2, v=3, K=0.75, **values)


def test_the_mean_square_displacement_at_a_resonance(derive, write):
    """With K = 2g, m' = 2c − 2K m and c' = v² − 2K c, where c = ⟨x v⟩."""
    path = write(TWO_STATES.replace('"b"', '"a"').replace('"w"', '"-v"'))
    assert "Ne(K - 2*a, 0)" in derive(path, "msd")["conditions"]
    document = derive(path, "msd", K="2*a")
    assert same(document, "msd", "v**2/(8*a**2)*(1 - (1 + 4*a*t)*exp(-4*a*t))")


def test_a_rotation_has_no_resonance(as_json):
    assert as_json("derive", "cyclic", "--trap=K", "-qmsd")["conditions"] == ["K > 0"]


def test_a_harmonic_of_a_polygon_meets_the_stiffness(as_json, write):
    """Turning left or right at the rate a, and back at b, the velocity decays at the rate a + 2b."""
    rates = [[f"s{n}", f"s{(n + turn) % 6}", rate] for n in range(6) for turn, rate in ((1, "a"), (-1, "a"), (3, "b"))]
    path = write(f"states = {[f's{n}' for n in range(6)]}\nrates = {rates}\nvelocities = 'polygon'")
    document = as_json("derive", path, "--trap=a + 2*b", "-qmsd")
    assert same(document, "msd", "v**2/(2*(a + 2*b)**2)*(1 - (1 + 2*(a + 2*b)*t)*exp(-2*(a + 2*b)*t))")


def test_a_measured_matrix_with_a_symbolic_stiffness(as_json, write):
    path, model = measured(write, 4)
    document = as_json("derive", path, "--trap=K", "-qmsd", "-qsteady_msd", "--digits=16")
    assert agrees(document, replace(model, trap=Fraction(5, 2)), (2,), alpha=1, v=1, K=2.5)
    assert len(document["results"]["msd"]) < 6000


def test_transport_in_a_trap(as_json, refused):
    document = as_json("derive", "cyclic", "--trap=K", "-qdrift_x", "-qdiffusion_xx")
    assert (set(document["results"].values()), document["conditions"]) == ({"0"}, ["K > 0"])
    assert "trap" in refused("derive", "cyclic", "--trap=K", "-qodd_diffusivity")


@pytest.mark.parametrize(("a", "b", "v", "w"), [(3, 5, 1, -2), (4, 3, -1, 2), (3, 3, 2, 0.5), (40, 33, 1, 0)])
def test_the_steady_density_has_the_steady_moments(derive, write, a, b, v, w):
    model = Model([[0, b], [a, 0]], [[v], [w]], [1, 0], [0, 0], trap=1.25)
    values, path = {"a": a, "b": b, "v": v, "w": w, "K": 1.25}, write(TWO_STATES)
    for document in (derive(path, "steady_density"), derive(path, "steady_density", **values)):
        exact = written_out(document, "steady_density").subs(values)
        density, ends = sympy.lambdify(sympy.Symbol("x"), exact, "math"), sorted((v / 1.25, w / 1.25))
        found = [quad(lambda x, n=n, p=density: x**n * p(x), *ends, epsabs=1e-11)[0] for n in range(4)]
        assert found == pytest.approx([model.moment((n,), t=60) for n in range(4)], rel=1e-7)
        assert all(evaluate(document, "steady_density", x=x, **values) == 0 for x in (ends[0] - 0.1, ends[1] + 0.1))


def test_each_closed_class_has_its_own_steady_law(derive, write):
    """A third of the walkers stop at 2/K. The others switch at the rate K between ±1, which is uniform."""
    rates = [["S", "A", 1], ["S", "B", 2], ["B", "C", "K"], ["C", "B", "K"]]
    text = f"states = {[*'SABC']}\nrates = {rates}\nvelocities = [[5], [2], [1], [-1]]\ninitial = 'S'\ntrap = 'K'"
    document = derive(write(text), "steady_density")
    assert evaluate(document, "steady_density", x=0.1, K=3) == pytest.approx(2 / 3 * 3 / 2)
    ((position, mass),) = document["atoms"]["steady_density"]
    assert (position, mass) == ("2/K", "1/3")


def test_a_thermal_walker_at_one_velocity_is_gaussian(derive, write):
    document = derive(write(TWO_STATES + "diffusivity = 'D'"), "steady_density", w="v")
    assert same(document, "steady_density", "sqrt(K/D)*exp(-(K*x - v)**2/(2*K*D))/sqrt(2*pi)")


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("isotropic", "more than two"),
        (TWO_STATES + "reset = 1", "resets"),
        (TWO_STATES + "diffusivity = 1", "has thermal"),
    ],
)
def test_steady_densities_without_a_closed_form(refused, write, model, cause):
    assert cause in refused("derive", write(model) if "\n" in model else model, "--trap=K", "-qsteady_density")


def test_the_gamma_function_beside_a_parameter_called_gamma(cli, write):
    path = write(TWO_STATES.replace('"a"', '"gamma"'))
    assert r"\Gamma(\gamma/K)" in cli("derive", path, "-qsteady_density", "--format=latex").out
    assert "gamma(gamma/K)" in cli("derive", path, "-qsteady_density", "--format=json").out
    assert "^999999" in cli("derive", path, "-qsteady_density", "--set=gamma=1000000*K", "--exact").out


def test_a_huge_transform_of_a_cumulant_is_refused_before_it_starts(refused, monkeypatch):
    monkeypatch.setattr("orthorun.limits.TERM_PRODUCTS", 3000)
    monkeypatch.setattr("orthorun.algebra.laplace.taylor_coefficients", lambda *_: pytest.fail("it has started"))
    assert "--force" in refused("derive", "chiral", "--trap=K", "-q", "cumulant_xxxx_laplace")


def test_a_steady_cumulant_in_decimals(as_json, write):
    """The shorter of two forms is printed: one fraction, or named moments."""
    path = write("rates = [['R', 'L', 0.1234], ['L', 'R', 'b']]\ntrap = 'K'\nreset = 'r'")
    document = as_json("derive", path, "-q", "cumulant_xxx_long", "--digits=12")
    half = Fraction(1, 2)
    model = Model([[0, 2], [Fraction("0.1234"), 0]], [[3], [-3]], [half, half], [0, 0], reset=half, trap=Fraction(3, 4))
    assert evaluate(document, "cumulant_xxx_long", b=2, v=3, r=0.5, K=0.75) == pytest.approx(model.cumulant((3,), 90))
