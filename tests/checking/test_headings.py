"""Claims on walks with a continuous heading."""

import math
import random
import re

import mpmath
import pytest

from orthorun.checking.claims import read_claims
from orthorun.checking.verdicts import Judge
from tests.heading_reference import Swimmer
from tests.helpers import DATA

KNOWN = DATA / "claims" / "known_headings.toml"
FILES = [DATA / "headings.toml", KNOWN]
_FILE = read_claims(KNOWN)  # shared, so that each model is read once
VALUES = {"v": 1.3, "w": 0.4, "alpha": 0.9, "beta": 1.7, "gamma": 0.6, "omega": -0.8, "kappa": -1.2, "phi": 2.1}
VALUES |= {
    "c": -0.3,
    "D": 0.25,
    "D_r": 0.7,
    "K": 1.1,
    "r": 0.5,
    "t": 1.4,
    "s": 0.8,
    "k_x": 0.3,
    "k_y": -0.2,
    "k_z": 0.1,
}


def verdict(model, quantity, **keys):
    _FILE.claims = [{"model": model, "quantity": quantity, **keys}]
    (found,) = Judge(_FILE, None).verdicts()
    assert "internal fault" not in str(found.details)
    return found


def outcome(found):
    return "in part" if found.in_part else "whole" if found.passed else found.status


def number(text, values):
    return float(eval(str(text).replace("^", "**"), vars(mpmath) | values))


def swimmer(model, values):
    states = model.get("states", ["run"])

    def each_state(key, default=0):
        given = model.get(key, default)
        return [number(each, values) for each in (given if isinstance(given, list) else [given] * len(states))]

    def law(turn="none"):
        if isinstance(turn, str):
            return turn
        if "cos" in turn:  # any law with this mean will do
            return {"angles": [math.acos(number(turn["cos"][0], values))]}
        if "angles" in turn:
            return {"angles": [number(each, values) for each in turn["angles"]]}
        return {"von_mises": number(turn["von_mises"], values)}

    rates = model.get("rates", [])
    jumps = [(states.index(a), states.index(b), number(rate, values), law(*turn)) for a, b, rate, *turn in rates]
    stays = [1 / rate for _, _, rate, _ in jumps] if len(states) > 1 else [1]  # the states go round in a cycle
    return Swimmer(
        {"plane": 2, "space": 3}[model["heading"]],
        each_state("speeds", "v"),
        jumps,
        *map(each_state, ("rotational_diffusivity", "angular_velocity", "diffusivity")),
        [stay / sum(stays) for stay in stays],
        model.get("initial_heading") == "x",
        *(number(model.get(key, 0), values) for key in ("reset", "trap")),
    )


def solved(walker, quantity, waves, t=None, s=None):
    kind, _, suffix = quantity.partition("_")
    if kind in ("propagator", "scattering"):
        return walker.fourier(waves, t, s, degree=20 if walker.dimension == 2 else 8).real
    if kind == "diffusion":
        return (walker.radial(2, 61) - walker.radial(2, 60)) / (2 * walker.dimension)
    if kind in ("heading", "vacf"):
        return walker.heading_correlation(t) if kind == "heading" else walker.correlation(0, 0, t)
    if quantity in ("msd", "steady_msd", "moment_r4"):
        return walker.radial(4 if suffix == "r4" else 2, t, s)
    moment = walker.moment([suffix.count(axis) for axis in "xyz"[: walker.dimension]], t, s)
    return moment - walker.moment([1, 0], t) ** 2 if kind == "cumulant" else moment


@pytest.mark.parametrize("claim", read_claims(KNOWN).claims, ids=lambda claim: claim["id"])
def test_a_known_result_agrees_with_the_independent_solver(claim):
    quantity, values = claim["quantity"], VALUES | {name: number(raw, {}) for name, raw in claim.get("at", {}).items()}
    is_short = quantity.endswith("_short")
    values["t"] = 3e-3 if is_short else 60 if re.search("_long|steady", quantity) else values["t"]
    walker = swimmer(_FILE.models[claim["model"]], values)
    waves = [values[f"k_{axis}"] for axis in "xyz"[: walker.dimension]]
    values["k"] = math.hypot(*waves)
    for name, text in claim.get("where", {}).items():
        values[name] = eval(text.replace("^", "**"), vars(mpmath) | values)
    variable = "s" if re.search("_laplace|propagator", quantity) else "t"
    expected = solved(walker, re.sub("_(laplace|short|long)$", "", quantity), waves, **{variable: values[variable]})
    claimed = complex(eval(claim["formula"].replace("^", "**"), vars(mpmath) | values))
    assert claimed == pytest.approx(expected, rel=1e-2 if is_short else 1e-7, abs=0)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_known_results_pass_whole_and_their_mutants_fail(path, monkeypatch):
    monkeypatch.setattr(Judge, "_explain", lambda *_: None)  # only the verdict counts
    file, generator = read_claims(path), random.Random(0)
    true, mutants = list(file.claims), []
    for claim in true:  # one symbol is off by a thousandth, in one place
        symbols = re.finditer(r"\b(?!pi\b)[A-Za-z]\w*\b(?!\()", formula := claim["formula"])
        slip = generator.choice([*symbols])
        mutants.append(claim | {"formula": f"{formula[: slip.start()]}(1.001*{slip[0]}){formula[slip.end() :]}"})
    file.claims += mutants
    verdicts = list(Judge(file, None, strict=True).verdicts())
    expected = ["numeric" if "at" in claim else "proved" for claim in true] + ["failed"] * len(true)
    assert [(each.id, each.details) for each, right in zip(verdicts, expected) if each.status != right] == []
    assert all(each.passed for each in verdicts[: len(true)])


ARC = r"\frac{kv}{s + \alpha}"
FOURTH = r"\frac{8v^4}{\alpha^4}[\alpha^2t^2 - 3\alpha t + 3 - (3 - \alpha^2t^2/2)e^{-\alpha t}]"
SECOND = r"\frac{2v^2}{\alpha^2}(\alpha t - 1 + e^{-\alpha t})"
SPIRAL = r"e^{-D_r t}\cos\omega t"
UNIT_VECTORS = [r"\mathbf{e}", r"\hat{\mathbf{u}}", r"\mathbf{\hat n}", r"\hat e", r"\vec{n}", r"\boldsymbol{u}"]
# Each line: model, quantity, a true equation, and the piece whose replacement makes it false.
NOTATIONS = [
    ("tumbler_3d", "propagator", rf"\tilde P(k, s) = [kv/\arctan({ARC}) - \alpha]^{{-1}}", "- ", "+ "),
    ("tumbler_3d", "propagator", rf"P = \frac{{\tan^{{-1}}{ARC}}}{{kv - \alpha\tan^{{-1}}({ARC})}}", "^{-1}", ""),
    ("von_mises_3d", "diffusion", r"D = \frac{v^2}{3\alpha(1 - \coth\kappa + 1/\kappa)}", "coth", "tanh"),
    ("von_mises_2d", "diffusion", r"D = \frac{v^2}{2\alpha[1 - I_1(\kappa)/I_0(\kappa)]}", "I_1", "I_2"),
    ("tumbler_2d", "moment_r4", rf"\langle r^4\rangle = {FOURTH}", "r^4", "r^2"),
    ("tumbler_2d", "moment_r4", rf"\langle|\mathbf{{r}}(t) - \mathbf{{r}}(0)|^4\rangle = {FOURTH}", "8v", "4v"),
    ("tumbler_2d", "moment_r4_long", r"\langle|\mathbf{r}|^4\rangle \simeq 8v^4t^2/\alpha^2", "8", "12"),
    (
        "tumbler_2d",
        "moment_r4",
        r"\alpha_2(t) = \frac{\langle r^4\rangle}{2\langle r^2\rangle^2} - 1 = "
        rf"\frac{{{FOURTH}}}{{2[{SECOND}]^2}} - 1",
        r"{2\langle",
        r"{3\langle",
    ),
    ("colloid_3d", "moment_r4", r"\lim_{t\to\infty}\langle r^4\rangle/\langle r^2\rangle^2 = 5/3", "5/3", "3"),
    ("isotropic", "moment_r4", r"\langle|\mathbf{r}|^4\rangle = v^4t^4 + O(t^5)", "v^4", "2v^4"),
    *(
        ("circler", "heading_correlation", rf"\langle{e}(t)\cdot{e}(0)\rangle = {SPIRAL}", "cos", "cosh")
        for e in UNIT_VECTORS
    ),
    ("circler", "heading_correlation", rf"C_{{\mathbf e}}(t) = {SPIRAL}", "D_r", "2D_r"),
    ("colloid_3d", "heading_correlation", r"\langle\hat u(t)\cdot\hat u(t')\rangle = e^{-2D_r|t - t'|}", "2D", "D"),
    ("circler", "vacf_xx", rf"C(t) = \langle\mathbf{{v}}(t)\cdot\mathbf{{v}}(0)\rangle = v^2{SPIRAL}", "v^2", "2v^2"),
    ("circler", "heading_correlation", rf"\langle\vec v(t)\cdot\vec v(0)\rangle = v^2{SPIRAL}", "v^2", "v"),
    (
        "tumbler_2d",
        "moment_r4_laplace",
        r"\langle r^4\rangle = \frac{8v^4(3s + 2\alpha)}{s^3(s + \alpha)^3}",
        "3s",
        "s",
    ),
]


@pytest.mark.parametrize(("model", "quantity", "latex", "old", "new"), NOTATIONS)
def test_the_notation_of_a_paper_is_judged(model, quantity, latex, old, new, monkeypatch):
    monkeypatch.setattr(Judge, "_explain", lambda *_: None)
    right, wrong = (verdict(model, quantity, latex=each) for each in (latex, latex.replace(old, new, 1)))
    assert (outcome(right), outcome(wrong)) == ("whole", "failed"), (right, wrong)


@pytest.mark.parametrize(
    ("model", "quantity", "formula", "hint"),
    [
        ("colloid_3d", "heading_correlation", "exp(-D_r*t)", 'heading = "plane"'),
        ("colloid_3d", "mean_x", "v*(1 - exp(-2*D_r*t))/(2*D_r)", 'initial_heading = "x"'),
        ("circler", "diffusion", "v^2/(2*D_r)", "special case: omega = 0"),
        ("persistent_3d", "diffusion", "v^2/(3*(2*D_r + alpha*(1 + c)))", "opposite sign"),
        ("tumbler_3d", "propagator", "1/(k*v/atan(k*v/(s + alpha)) + alpha)", "opposite sign"),
        ("persistent_3d", "diffusion", "v^2/(3*(2*D_r + alpha*(1 - abs(c))))", "c >= 0"),
        ("circler", "heading_correlation", "exp(-D_r*t)*cos(omega*t)*sign(omega)", "omega > 0"),
        ("von_mises_3d", "diffusion", "v^2/(3*alpha*(1 - coth(abs(kappa)) + 1/abs(kappa)))", "kappa >= 0"),
        ("fixed_turn_2d", "diffusion", "v^2/(4*alpha)*sign(phi)", "phi > 0"),
    ],
)
def test_a_failure_gets_its_hint_and_the_derived_formula(model, quantity, formula, hint):
    found = verdict(model, quantity, formula=formula)
    assert (found.status, hint in str(found.details), quantity in found.derived) == ("failed", True, True), found


@pytest.mark.parametrize(
    "average",
    [
        r"\mathbf{e}(t)\times\mathbf{e}(0)",
        r"[\mathbf{e}(t)\cdot\mathbf{e}(0)]^2",
        r"\hat e_x(t)\hat e_x(0)",
        r"\cos[\theta(t) - \theta(0)]",
        r"\mathbf{e}(t)\cdot\mathbf{n}(0)",
    ],
)
def test_another_average_of_the_heading_has_no_verdict(average):
    assert verdict("circler", "heading_correlation", latex=rf"\langle {average}\rangle = {SPIRAL}").status == "error"


def test_a_mean_lies_between_minus_one_and_one():
    formula = "v^2/(3*(2*D_r + alpha*abs(1 - c)))*Heaviside(1 + c)"
    assert verdict("persistent_3d", "diffusion", formula=formula).status == "proved"


@pytest.mark.parametrize(
    ("model", "quantity", "keys", "cause"),
    [
        ("colloid_3d", "scattering", {"at": {"v": 1, "t": 1}}, "with at for D_r, k_x, k_y, k_z"),
        ("circler", "propagator", {}, "no closed form"),
        ("persistent_3d", "moment_r4", {}, "does not give"),
        ("isotropic", "heading_correlation", {}, "continuous heading"),
        *(
            ("tumbler_2d", name, {}, "a heading that turns")
            for name in ("density", "marginal_x", "pde", "determinant", "A", "D_prime", "motion_run", "initial_density")
        ),
        ("trapped_colloid", "vacf_xx", {}, "in a trap"),
        ("trapped_tumbler_2d", "steady_density", {}, "a heading that turns"),
    ],
)
def test_what_cannot_be_derived_is_an_error_and_no_failure(model, quantity, keys, cause):
    found = verdict(model, quantity, formula="1", **keys)
    assert (found.status, cause in found.details[0]) == ("error", True), found


def test_a_trap_does_not_turn_the_heading():
    assert verdict("trapped_colloid", "heading_correlation", formula="exp(-D_r*t)").status == "proved"
