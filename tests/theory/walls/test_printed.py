"""The forms in which results between walls are printed. The expected ones were solved by hand, or are in the papers."""

import json
import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import orthorun
from orthorun.api.documents import derivation
from orthorun.theory.walls.printed.hyperbolic import HyperbolicForm
from tests.helpers import ROOT, evaluate, parsed, written_out
from tests.theory.test_edges import GENERIC, WALL_SETTINGS, random_case
from tests.theory.walls.test_wall_properties import close

MODELS = ROOT / "tests/data/models"
EVEN = "states = ['R', 'L']\nrates = [['R', 'L', 'g'], ['L', 'R', 'g']]\nvelocities = 'v; -v'\n"
DRIFTING = "states = ['R', 'L']\nrates = [['R', 'L', 'a'], ['L', 'R', 'b']]\nvelocities = 'u; -w'\n"
POINT = {"g": 0.7, "D": 0.4, "v": 1.5, "L": 2, "x_0": 0.6, "r": 0.3, "epsilon": 0.25, "s": 0.8, "x": 1.1}


def as_document(walk, names):
    options = {"at": [], "digits": None, "exact": False, "full": True, "encoding": None, "force": False}
    return json.loads(derivation(walk, quantity=names, style="json", **options))


@pytest.mark.parametrize(
    ("keys", "walls", "name", "kappa", "expected"),
    [
        (
            "diffusivity = 'D'",
            "absorbing:-L absorbing:L",
            "exit_time",
            "sqrt(v**2 + 2*g*D)/D",
            "(g*(L**2 - x_0**2) + v**2*L*(cosh(k*L) - cosh(k*x_0))/(k*D*sinh(k*L)))/(v**2 + 2*g*D)",
        ),
        (
            "diffusivity = 'D'",
            "hard:-L hard:L",
            "steady_density",
            "sqrt(v**2 + 2*g*D)/D",
            "(cosh(k*x)/(2*cosh(k*L)) + g*D/v**2)/(sinh(k*L)/cosh(k*L)/k + 2*g*D*L/v**2)",
        ),
        (
            "",
            "reflecting:-L:epsilon reflecting:L:epsilon",
            "first_passage_laplace",
            "sqrt(s*(s + 2*g))/v",
            "epsilon*cosh(k*x_0)/(epsilon*cosh(k*L) + (2 - epsilon)*s/(v*k)*sinh(k*L))",
        ),
        ("reset = 'r'", "absorbing:0", "exit_time", "sqrt(r*(r + 2*g))/v", "((1 + r/(k*v))*exp(k*x_0) - 1)/r"),
    ],
)
def test_a_form_is_as_short_as_its_authors(as_json, write, keys, walls, name, kappa, expected):
    options = (f"--{side}={wall}" for side, wall in zip(("lower", "upper"), walls.split()))
    document = as_json("derive", write(EVEN + keys), *options, "--start=x_0", "-q", name)
    known = parsed(expected)
    assert close(evaluate(document, name, **POINT), complex(known.subs("k", parsed(kappa)).subs(POINT)))
    texts = [document["results"][name], *document["definitions"].values()]
    assert not any("rho" in text for text in texts)
    assert ("exp(" in "".join(texts)) == ("exp(" in expected)
    assert parsed(texts[0]).count_ops() <= known.count_ops() + 3


TUBULE = "states = ['R', 'L']\nrates = [['R', 'L', 'f_c'], ['L', 'R', 'f_r']]\nvelocities = 'v_g; -v_s'\n"
BOXES = ["absorbing:0 absorbing:L", "hard:0 absorbing:L", "absorbing:0 hard:L", "reflecting:0 absorbing:L"]


@pytest.mark.parametrize("initial", ["initial = 'R'", "initial = ['p', '1 - p']"])
@pytest.mark.parametrize("box", [*BOXES, "absorbing:x_1 absorbing:x_2", "reflecting:-L:epsilon reflecting:L:epsilon"])
@pytest.mark.parametrize("model", [EVEN + "diffusivity = 'D'", EVEN + "reset = 'r'", TUBULE], ids=["D", "r", "drift"])
def test_the_exit_time_of_two_states_fits_on_two_lines(write, model, box, initial):
    box = box.replace(":epsilon", "", 1).replace("reflecting:L:epsilon", "absorbing:L") if "'D'" in model else box
    walk = orthorun.load(write(f"{model}\n{initial}"), walls=dict(zip(("lower", "upper"), box.split()), start="x_0"))
    options = {"at": [], "digits": None, "exact": False, "full": True, "encoding": "utf-8", "force": False}
    text = derivation(walk, quantity=["exit_time"], style="text", **options)
    assert len(text.partition("Results\n")[2].partition("\n\n")[0].splitlines()) <= 2


def test_a_lifetime_under_a_ceiling_keeps_its_value_under_its_names(as_json, write):
    """T_R and T_L obey u T_R' + a (T_L - T_R) = -1 = -w T_L' + b (T_R - T_L), T_L(0) = 0, T_R(L) = T_L(L) + 1/a."""
    model = write(DRIFTING + "initial = ['p', '1 - p']")
    document = as_json("derive", model, "--lower=absorbing:0", "--upper=hard:L", "--start=x_0", "-qexit_time")
    a, b, u, w, p, width, start = 0.7, 1.3, 1.1, 0.9, 0.25, 2, 0.6
    slopes = np.array([[a / u, -a / u, -1 / u], [b / w, -b / w, 1 / w], [0, 0, 0]])
    at_the_ceiling = np.array([1, -1, -1 / a]) @ expm(slopes * width)
    times = expm(slopes * start) @ [-at_the_ceiling[2] / at_the_ceiling[0], 0, 1]
    found = evaluate(document, "exit_time", a=a, b=b, u=u, w=w, p=p, L=width, x_0=start)
    assert close(found, p * times[0] + (1 - p) * times[1])
    assert len(parsed(document["results"]["exit_time"]).atoms(sympy.exp)) == 2  # and none to cancel another


def test_two_regimes_are_two_cases_or_a_modulus(cli, as_json):
    document = as_json("derive", MODELS / "microtubule_life.toml")
    assert document["results"]["exit_time_lower"] == "(v_g + v_s)/Abs(u)"
    assert document["results"]["exit_time"] == "(v_g + v_s)/(f_c*v_s - f_r*v_g)"
    assert "f_c > 0" not in document["result_conditions"]["exit_time"]  # which the sign of the drift implies
    text = cli("derive", MODELS / "microtubule_life.toml", "-qexit_probability")[1]
    assert re.search(r"=\n +1  if u > 0\n +f_c.v_s/\(f_r.v_g\)  if u < 0\n", text)
    latex = orthorun.appendix(orthorun.load(MODELS / "microtubule_life.toml"))
    assert r"\begin{cases} 1 & u > 0 \\" in latex
    assert "Theta" not in latex


def test_the_greens_function_of_diffusion_is_a_product_on_each_side():
    walls = {"lower": "absorbing:0", "upper": "absorbing:L", "start": "x_0"}
    document = as_document(
        orthorun.Walk(gamma=[[1]], velocities=[0], diffusivity="D", walls=walls), ["marginal_x_laplace"]
    )
    assert document["results"]["marginal_x_laplace"].count("sinh") == 6
    kappa = math.sqrt(POINT["s"] / POINT["D"])
    for x in (0.2, 1.1):
        near, far = sorted((x, POINT["x_0"]))
        expected = math.sinh(kappa * near) * math.sinh(kappa * (2 - far)) / (POINT["D"] * kappa * math.sinh(2 * kappa))
        assert close(evaluate(document, "marginal_x_laplace", **POINT | {"x": x}), expected)


def test_no_integral_of_zero_and_no_square_under_a_root():
    keys = {"states": ["B", "U"], "initial": "B", "walls": {"upper": "absorbing:L"}}
    stopping = orthorun.derive(orthorun.Walk(**keys, velocities="v; 0", rates=[["B", "U", "k_off"]]))
    assert not stopping.survival.has(sympy.Integral)
    keys |= {"walls": {"lower": "absorbing:0"}, "rates": [["B", "U", "a*p"], ["U", "B", "a"]]}
    walk = orthorun.Walk(**keys, velocities="2*v; -v")
    roots = orthorun.derive(walk).first_passage.atoms(sympy.Pow)
    assert {str(each.base) for each in roots if not each.exp.is_Integer} <= {"2", "p"}


def test_a_square_in_s_leaves_a_root_and_the_root_keeps_its_branch(as_json):
    document = as_json("derive", "resetting", "--lower=absorbing:0", "--start=x_0", "-qfirst_passage_laplace")
    assert "**2" not in document["definitions"]["kappa_1"]
    kappa = written_out(document | {"results": document["definitions"]}, "kappa_1").subs({"alpha": 3, "r": 0.1, "v": 1})
    for s in (0.01 + 0.3j, 0.01 + 2j, 0.01 - 40j):
        assert complex(kappa.subs("s", s)).real > 0


@pytest.mark.parametrize("model", ["telegraph", "symmetric"])
def test_a_mean_time_is_no_difference(as_json, model):
    document = as_json("derive", model, "--lower=absorbing:0", "--upper=absorbing:L", "--start=x_0")
    point = {"alpha": 0.01, "v": 1, "L": 1, "x_0": 0.5, "gamma_B": 0.2, "gamma_P": 0.1}
    for name in ("exit_time_lower", "exit_time_upper"):
        terms = sympy.Add.make_args(parsed(document["results"][name]))
        assert all(evaluate(document, str(term), **point).real > 0 for term in terms)


def test_the_library_decimals_and_code_keep_decaying_exponentials():
    walk = orthorun.load(MODELS / "noisy_interval.toml")
    result, point = orthorun.derive(walk), {"D": 0.001, "L": 1000, "g": 1, "v": 1, "x_0": 999.999}
    assert result.compact("exit_time")[0].has(sympy.cosh)
    kappa = math.sqrt(1.002) / 0.001
    expected = (1000**2 - 999.999**2 + 1000 * -math.expm1(-kappa * 0.001) / (kappa * 0.001)) / 1.002
    assert sympy.lambdify([*point], result.exit_time, "math")(**point) == pytest.approx(expected)
    assert result.function("exit_time")(**point) == pytest.approx(expected)
    wide = walk.subs(D="1/1000", L=1000, g=1, v=1)
    assert "cosh" not in str(as_document(wide, ["exit_time", "first_passage_laplace"]))
    rounded = orthorun.derive(wide, digits=15).exit_time
    assert float(rounded.subs("x_0", sympy.Rational("999.999"))) == pytest.approx(expected)


def test_a_wrong_rewriting_is_not_printed(monkeypatch):
    skeleton = HyperbolicForm.skeleton
    monkeypatch.setattr(HyperbolicForm, "skeleton", lambda self: skeleton(self) * (1 + sympy.Rational(1, 10**12)))
    assert not orthorun.derive(orthorun.load(MODELS / "noisy_interval.toml")).compact("exit_time")[0].has(sympy.cosh)


def density_faults(seed):
    """Where a printed density differs from the library's, which the independent solver tests, or is no number."""
    setting = WALL_SETTINGS[seed % len(WALL_SETTINGS)]
    case, name = random_case(random.Random(seed), **setting), "marginal_x_laplace"
    walk = orthorun.Walk(**case.keys())
    document, found = as_document(walk, [name]), []
    for start, x in ((Fraction(3, 4), 0.25), (Fraction(3, 4), 1.5), (0, 1)):
        point = {key: Fraction(GENERIC[key]) for key in document["parameters"]} | {"x_0": start}
        at = {"x": str(Fraction(x)), "s": "3/4"}
        expected = orthorun.derive(walk.subs(point), at=at, digits=15)[name]
        if not close(value := evaluate(document, name, x=x, s=0.75, **point), complex(expected)):
            found.append((start, x, value, expected))
    return found


@pytest.mark.parametrize("seed", [2, 3, 6, 8])
def test_a_printed_density_is_right_on_both_sides_of_the_start(seed):
    assert density_faults(seed) == []
