"""If a model is homogeneous in its rates, speeds and lengths, so is every printed sum, name and condition."""

import json
import random

import pytest
import sympy

import orthorun
from orthorun.api.documents import derivation
from tests.helpers import ROOT, parsed
from tests.theory.test_edges import OPEN_SETTINGS, WALL_SETTINGS, random_case

NUMBER, LENGTH, TIME = (sympy.Matrix(powers) for powers in ((0, 0), (1, 0), (0, 1)))
UNITS = {"p": NUMBER, "epsilon": NUMBER, "D": 2 * LENGTH - TIME, "t": TIME, "t_prime": TIME, "z": -TIME}
UNITS |= dict.fromkeys(("L", "x_0", "x"), LENGTH) | dict.fromkeys("uvw", LENGTH - TIME) | {"k_x": -LENGTH}
OF_ANY_UNIT = (sympy.Abs, sympy.Heaviside, sympy.DiracDelta)


class Unlike(Exception):
    pass


def unit_of(expr, units):
    """The powers of length and time. Any parameter that `units` does not list is a rate."""
    if expr.is_Symbol:
        return units.get(expr.name, -TIME)
    if expr.is_number:
        return NUMBER
    if isinstance(expr, sympy.Integral):
        return unit_of(expr.function, units) + TIME
    inner = [unit_of(each, units) for each in expr.args]
    if expr.is_Mul:
        return sum(inner, NUMBER)
    if expr.is_Pow and expr.exp.is_number:
        return inner[0] * expr.exp
    if isinstance(expr, OF_ANY_UNIT):
        return inner[0] if isinstance(expr, sympy.Abs) else NUMBER
    if any(each != (inner[0] if expr.is_Add else NUMBER) for each in inner):
        raise Unlike(expr)
    return inner[0]


def check_units(walk, names):
    options = {"at": [], "digits": None, "exact": False, "full": True, "encoding": None, "force": False}
    result = orthorun.derive(walk)
    names = [name for name in names or result if name in result]
    document, units = json.loads(derivation(walk, quantity=names, style="json", **options)), dict(UNITS)
    for name, text in document["definitions"].items():
        units[name] = unit_of(parsed(text), units)
    conditions = [each.removeprefix("Ne").replace(", 0)", ")").partition(" >")[0] for each in document["conditions"]]
    for text in (*document["results"].values(), *conditions):
        unit_of(parsed(text), units)
    return {name: unit_of(parsed(text), units) for name, text in document["results"].items()}


def sparse_walk(generator, size):
    """Some states are left in one way and some in several, with a few rates that recur."""
    links = {(n, (n + 1) % size) for n in range(size)}
    links |= {tuple(generator.sample(range(size), 2)) for _ in range(size - 2)}
    rates = [[f"s{n}", f"s{m}", generator.choice("abcfg")] for n, m in sorted(links)]
    velocities = [["u"], ["-w"], *[[0]] * (size - 2)]
    generator.shuffle(velocities)
    return {"states": [f"s{n}" for n in range(size)], "rates": rates, "velocities": velocities}


def test_a_sum_of_unlike_things_is_found():
    assert unit_of(parsed("L/v + exp(-a*t)/b"), UNITS) == TIME
    for text in ("1 - b", "exp(a*L)", "m + n + c*n"):
        with pytest.raises(Unlike):
            unit_of(parsed(text), UNITS)


def test_transport_in_named_steps():
    found = check_units(orthorun.load(ROOT / "tests/data/models/six_rates.toml"), ["diffusion"])
    assert found["diffusion"] == UNITS["D"]


@pytest.mark.parametrize("upper", ["absorbing:L", "reflecting:L"])
def test_a_reflection_is_no_rate_of_one(upper):
    rates = [["S", "P", "a"], ["P", "S", "b"], ["P", "G", "c"], ["G", "S", "f"]]
    walls = {"lower": "reflecting:0", "upper": upper, "start": "x_0"}
    walk = orthorun.Walk(states=["P", "S", "G"], rates=rates, velocities="0; -w; u", initial="P", walls=walls)
    assert check_units(walk, ["exit_probability", "exit_time_upper", "steady_mean"])


@pytest.mark.parametrize("seed", range(3))
def test_sparse_networks(seed):
    keys = sparse_walk(random.Random(seed), 4 + seed % 3)
    check_units(orthorun.Walk(**keys), ["diffusion", "drift", "stationary", "msd_laplace", "hitting_time_s1"])
    walls = {"lower": ["absorbing:0", "reflecting:0", "hard:0"][seed % 3], "upper": "absorbing:L", "start": "x_0"}
    assert check_units(orthorun.Walk(**keys, walls=walls), ["exit_time"])["exit_time"] == TIME


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_in_free_space_and_in_a_trap(seed):
    case = random_case(random.Random(seed), **OPEN_SETTINGS[seed % len(OPEN_SETTINGS)])
    check_units(orthorun.Walk(**case.keys()), ["msd_laplace", "msd_long", "diffusion", "propagator", "steady_density"])


@pytest.mark.parametrize("seed", [0, 3, 5, 6, 11, 14])
def test_between_walls(seed):
    case = random_case(random.Random(seed), **WALL_SETTINGS[seed % len(WALL_SETTINGS)])
    assert check_units(orthorun.Walk(**case.keys()), [])
