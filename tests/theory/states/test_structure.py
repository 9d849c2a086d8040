"""Walks with a symmetry, or made of independent motions, against the independent solver."""

import pytest

from tests.helpers import evaluate, load_module
from tests.ordinary import MODELS, generic_values, polygon, solver_for, with_eliminated

T, S, K = 1.1, 0.7, (0.6, -0.4, 0.3)
AT = {"t": T, "s": S, **dict(zip(("k_x", "k_y", "k_z"), K))}


def compared(derive, path, *names, values=None):
    document = derive(path, *names)
    values = values or generic_values(document)
    model = solver_for(path.read_text(), with_eliminated(document, values))
    k = K[: model.dimension]

    def variance(t):
        return model.moment((2, 0)[: model.dimension], t) - model.moment((1, 0)[: model.dimension], t) ** 2

    expected = {
        "propagator": lambda: model.by_state(k, S).sum(),
        "scattering": lambda: model.scattering(k, T),
        "msd": lambda: model.msd(T),
        "vacf_yx": lambda: model.vacf(1, 0, T),
        "moment_xxy": lambda: model.moment((2, 1), T),
        "stationary_2": lambda: model.stationary()[1],
        "diffusion_xx": lambda: (variance(410) - variance(400)) / 20,
    }
    for name in names:
        assert evaluate(document, name, **values, **AT) == pytest.approx(expected[name](), rel=1e-7, abs=1e-10), name
    return document


@pytest.mark.parametrize("name", ["hexagon5", "pentagon4", "poly8"])
def test_polygons_with_symbolic_turns(derive, name):
    values = {"alpha": 1.2, "v": 0.9, "p": 0.7, "q": 0.2, "a": 0.3, "b": 0.1, "c": 0.15}
    values |= {"d": 0.05} if name == "hexagon5" else {}
    document = compared(derive, MODELS / f"{name}.toml", "propagator", "msd", "diffusion_xx", values=values)
    assert len(document["results"]["msd"]) < 220  # in the rates of the first harmonic


@pytest.mark.parametrize(
    ("turns", "extra", "names"),
    [
        (["h", *"abcdef"], "", ["propagator", "vacf_yx"]),
        ([0, "p", 0, 0, "1 - p"], "reset = 'r'\ndiffusivity = 'D'", ["propagator", "msd", "stationary_2"]),
        ([0, "p", "1 - p"], "initial = [1, 0, 0]\nreset = 'alpha'", ["propagator", "moment_xxy", "stationary_2"]),
        ([0, 0, "p", 0, "1 - p", 0], "", ["propagator", "msd"]),  # two triangles that never mix
    ],
)
def test_other_polygons(derive, write, turns, extra, names):
    compared(derive, write(polygon(turns, extra)), *names)


def test_a_walker_that_turns_one_way_only(derive, cli):
    values = {"alpha": 1.2, "p": 0, "q": 0.2, "v": 0.9, "k_x": 0.9, "k_y": -0.4, "s": 0.7}
    assert evaluate(derive(MODELS / "poly8.toml", "propagator"), "propagator", **values) == pytest.approx(0.90124031)
    module = load_module(cli("codegen", MODELS / "poly8.toml", "-q", "propagator").out)
    assert module.propagator(0.9, -0.4, 0.7, alpha=1.2, p=0, q=0.2, v=0.9) == pytest.approx(0.90124031)


def test_the_long_time_law_of_a_pentagon_needs_no_long_derivation(derive):
    document = derive(MODELS / "pentagon4.toml", "stationary", "diffusion")
    assert document["results"]["stationary_3"] == "1/5"
    assert document["results"]["diffusion"] == "alpha_1*v**2/(2*(alpha_1**2 + omega_1**2))"


def test_an_irrational_speed(derive):
    compared(derive, MODELS / "sqrt_velocity.toml", "scattering")


def test_independent_motions_are_a_product_that_is_finite_on_the_axes(derive, write):
    document = derive("alternate", "scattering")
    model = solver_for(polygon([0, "1/2", 0, "1/2"]), {"alpha": 1.3, "v": 0.8})
    for k in [(0.6, 0), (0, 0.6), (0.6, 0.6), (0, 0), (3, -0.4)]:
        found = evaluate(document, "scattering", alpha=1.3, v=0.8, t=T, k_x=k[0], k_y=k[1])
        assert found == pytest.approx(model.scattering(k, T))
    assert document["results"]["scattering"].count("cosh") == 2
    assert all(body.count("sqrt") == 1 for body in document["definitions"].values())


@pytest.mark.parametrize(("start", "is_product"), [([1, 2, 2, 4], True), ([1, 0, 0, 1], False)])
def test_a_correlated_start_ties_the_motions_together(derive, write, start, is_product):
    steps = {"p": ["ab", "cd"], "q": ["ba", "dc"], "m": ["ac", "bd"], "n": ["ca", "db"]}
    rates = [[*pair, rate] for rate, pairs in steps.items() for pair in pairs]
    weights = [f"{weight}/{sum(start)}" for weight in start]
    text = f"states = {[*'abcd']}\nrates = {rates}\nvelocities = [['v + w'], ['v'], ['w'], [0]]\ninitial = {weights}"
    document = compared(derive, write(text + "\ndiffusivity = 'D'"), "scattering")
    assert (
        document["results"]["scattering"].count("cosh") == 2 and "Delta_1" not in document["definitions"]
    ) == is_product
