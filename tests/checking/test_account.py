"""Every part of a display is judged or listed, and only what nothing could mend is called failed.

The exit times solve c T₊' + g (T₋ − T₊) = −1 = −c T₋' + g (T₊ − T₋), with T₊(L) = T₋(0) = 0, by hand.
"""

import random
import tomllib

import pytest

import orthorun
from orthorun.checking.claims import ClaimsFile
from orthorun.checking.readings import Reading
from orthorun.checking.verdicts import Judge
from tests.checking.cases import MODELS, verdict
from tests.helpers import DATA

FILES = DATA / "claims" / "accounting"
BULK = r"\frac{g a (L - a)}{c^2}"
EVEN, UP, DOWN = (rf"\frac{{{distance}}}{{c}} + {BULK}" for distance in ("L/2", "L - a", "a"))
MIDDLE = r"\frac{L}{2c} + \frac{gL^2}{4c^2}"
UPPER = r"\frac{c/2 + ga}{c + gL}"
MSD = r"\frac{c^2}{2g^2}(2gt - 1 + e^{-2gt})"
TRANSFORM = r"e^{-a\sqrt{s(s + 2g)}/c}"  # of the passage to 0, for a walker that first moves towards it
POLES = "s(s + 2g) + c^2k^2"


@pytest.fixture
def unexplained(monkeypatch):
    monkeypatch.setattr(Judge, "_explain", lambda *_: None)  # only the verdict counts


def outcome(found):
    return "in part" if found.in_part else "whole" if found.passed else found.status


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("must_pass", {"whole", "in part"}),
        ("right", {"whole", "in part", "error"}),
        ("wrong", {"in part", "failed"}),
        ("two_definitions", {"whole"}),
    ],
)
def test_each_file_meets_the_rule_in_its_first_lines(name, allowed, unexplained):
    tex = FILES / f"{name}.tex"
    verdicts = orthorun.check(FILES / f"{name}.toml", tex=tex if tex.exists() else None)
    assert {each.id: each.details for each in verdicts if outcome(each) not in allowed} == {}


def test_a_range_in_which_both_sides_vanish_is_neither_advised_nor_passed_whole():
    hint, followed = orthorun.check(FILES / "empty_range.toml")
    assert (hint.status, [detail for detail in hint.details if "assume" in detail]) == ("failed", [])
    assert followed.unchecked == ["both sides are 0 in all of the range that was assumed"]


# Each line: model, quantity, a true equation, and the piece whose replacement makes it false.
MEANINGS = [
    ("box", "exit_time", f"T_+(a) = {UP}", "T_+", "T_-"),
    ("box", "exit_time", f"T^L = {DOWN}", "T^L", "T^R"),
    ("box", "exit_time", f"T(a, -) = {DOWN}", "-)", "+)"),
    ("box", "exit_time", rf"\mathbb{{E}}[\tau|+] = {UP}", "|+", "|-"),
    ("box", "exit_time", rf"T_\pm = {EVEN} \pm \frac{{L - 2a}}{{2c}}", r"T_\pm", r"T_\mp"),
    ("box", "exit_time", r"\pm cT_\pm' + g(T_\mp - T_\pm) = -1", r"\pm c", "c"),
    ("box", "exit_time", rf"T = \frac12[T_+(a) + T_-(a)] = {EVEN}", r"\frac12", ""),
    ("box", "exit_time", rf"\Gamma = 1/T = 1/({EVEN})", "1/T", "2/T"),
    ("box", "exit_time", "T_+(a) = T_-(L - a)", "T_-", "T_+"),
    ("box", "exit_time", "T''(x) = -2g/c^2", "''", "'"),
    ("box", "exit_time", rf"T_{{\max}} = T(L/2) = {MIDDLE}", "L/2", "a"),
    ("box", "exit_time", r"\bar T = \frac1L\int_0^L T(y)\,dy = \frac{L}{2c} + \frac{gL^2}{6c^2}", "6", "4"),
    ("box", "exit_probability_upper", rf"\pi_{{\rm right}} = 1 - \pi_{{\rm left}} = {UPPER}", "1 -", ""),
    ("box", "exit_probability_upper", r"\pi^+_{\rm right} = \frac{c + ga}{c + gL}", "^+", "^-"),
    ("box", "exit_probability_lower", rf"\pi_0 = 1 - {UPPER}", "_0", r"_{\rm right}"),
    ("box", "first_passage_laplace", rf"T(a) = -\tilde F'(0) = {EVEN}", r"-\tilde", r"\tilde"),
    ("half", "first_passage_laplace", rf"\tilde F(s|a, -) = {TRANSFORM}", "-)", "+)"),
    ("flip", "mean_x", r"\langle x|\pm\rangle = \pm\frac{c}{2g}(1 - e^{-2gt})", r"= \pm", "="),
    ("flip", "propagator", rf"\tilde P_\pm = \frac12\frac{{s + 2g \pm ikc}}{{{POLES}}}", r"\pm i", "+ i"),
    ("flip", "msd", r"M'(t) = \frac{c^2}{g}(1 - e^{-2gt})", "M'", "M''"),
    ("flip", "msd", rf"D(t) = \langle x^2\rangle/2t = {MSD}/2t", "/2t =", "/t ="),
    ("flip", "vacf_xx", r"D = \int_0^\infty C(t)\,dt = \frac{c^2}{2g}", "2g", "g"),
    ("flip", "motion_R", r"\partial_t P_\pm = \mp c\partial_x P_\pm + g(P_\mp - P_\pm)", r"\mp c", "-c"),
    ("flip", "occupation_R", r"p(R, t|L, 0) = \frac12(1 - e^{-2gt})", "|L", "|R"),
]


@pytest.mark.parametrize(("model", "quantity", "latex", "old", "new"), MEANINGS)
def test_a_mark_with_a_meaning_is_judged(model, quantity, latex, old, new, unexplained):
    right, wrong = (verdict(model, quantity, latex=each) for each in (latex, latex.replace(old, new, 1)))
    assert (outcome(right), outcome(wrong)) == ("whole", "failed"), (right, wrong)


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (rf"T_{{\rm ballistic}} = {EVEN}", "in part"),
        (r"T_{\rm ballistic} = L/2c", "error"),
        (r"T = L/2c \quad \text{without tumbles}", "error"),
        (r"\langle T(a)\rangle_a = \frac{L}{2c} + \frac{gL^2}{6c^2}", "error"),
        (rf"T_{{\rm ballistic}} = {EVEN} = L/2c", "failed"),  # whatever the name means, it cannot equal both
        (r"T = \int_0^\infty S(t)\,dt = L/2c", "failed"),  # the link that is set aside changes nothing in the other
        (r"T_{\rm exit} = L/2c", "failed"),
        (r"T = \frac1L\int_0^L T(x)\,dx = \frac{L}{2c} + \frac{gL^2}{6c^2}", "in part"),
        (rf"\Gamma = 1/U = 1/({EVEN})", "error"),
    ],
)
def test_failed_is_said_only_where_nothing_set_aside_could_mend_it(latex, expected, unexplained):
    assert outcome(verdict("box", "exit_time", latex=latex)) == expected


# Each line: model, quantity, the name, its arguments, and the right side.
PLAIN = [
    ("flip", "diffusion", r"D_{\rm eff}", "", r"\frac{c^2}{2g}"),
    ("flip", "msd", r"\langle x^2\rangle", "t", MSD),
    ("flip", "msd", "M", "t", MSD),
    ("flip", "propagator", r"\tilde P", "k, s", rf"\frac{{s + 2g}}{{{POLES}}}"),
    ("reset", "steady_msd", r"\langle x^2\rangle_{\rm st}", "", r"\frac{2c^2}{r(r + 2g)}"),
    ("box", "exit_time", "T", "a", EVEN),
    ("box", "exit_time", r"\langle\tau\rangle", "", EVEN),
    ("box", "exit_probability_upper", r"\pi", "a", UPPER),
]
# None of these leaves a claim of PLAIN true whatever it means, so a whole pass would show that it was dropped.
LABELS = [r"^{\rm odd}", "^*", "^{(3)}", r"^{\max}", r"^\perp", "^{0}", "^{q}", "'", "''", r"^\prime"]
SUBSCRIPTS = ["_{g = 1}", r"_{c \to 0}", "_{t > 1}", r"_{\rm cond}", "_7", r"_{t \ll 1/g}"]
ARGUMENTS = ["7", "q", r"\uparrow", "g = 1", "-c"]
LINKS = ["= 7", "= U", r"\le 0", r"\propto g^5", r"\simeq 7 g", r"\sim e^{g}", r"= \int_0^1 h(u)\,du", r"\ne 1"]


def with_addition(name, arguments, right, generator):
    kind = generator.choice(["label", "subscript", "accent", "argument", "link"])
    if kind == "label":
        name += generator.choice(LABELS)
    elif kind == "subscript":
        name = f"{{{name}}}{generator.choice(SUBSCRIPTS)}"
    elif kind == "accent":
        name = rf"\{generator.choice(['dot', 'check', 'ddot'])}{{{name}}}"
    elif kind == "argument":
        arguments = ", ".join(filter(None, [arguments, generator.choice(ARGUMENTS)]))
    else:
        right += " " + generator.choice(LINKS)
    return f"{name}({arguments}) = {right}" if arguments else f"{name} = {right}"


@pytest.mark.parametrize(("model", "quantity", "name", "arguments", "right"), PLAIN)
def test_each_addition_to_a_true_claim_is_judged_or_listed(model, quantity, name, arguments, right, unexplained):
    plain = f"{name}({arguments}) = {right}" if arguments else f"{name} = {right}"
    assert outcome(verdict(model, quantity, latex=plain)) == "whole"
    generator = random.Random(plain)
    equations = {with_addition(name, arguments, right, generator) for _ in range(14)}
    found = {latex: outcome(verdict(model, quantity, latex=latex)) for latex in sorted(equations)}
    assert [latex for latex, each in found.items() if each == "whole"] == []
    assert [*found.values()].count("error") <= len(found) / 2  # errors alone would prove nothing


CLAIMS = r"""
[defaults]
model = "telegraph"
quantity = "diffusion"
where = { tau = "1/alpha", ell = "v/rate_of_another_model" }

[[claim]]
id = "whole"
latex = 'D = v^2\tau'

[[claim]]
id = "partial"
latex = 'D = u^2\tau > 0'
where = { u = "v" }

[[claim]]
id = "start"
quantity = "mean_x"
initial = "L"
latex = '\langle x\rangle = v\tau(e^{-\alpha t} - 1)'

[[claim]]
id = "own"
model = "cyclic"
latex = 'D = v^2\tau'
where = { tau = "1/(4*alpha)" }
"""


def test_defaults_give_keys_to_every_claim_and_strict_refuses_a_pass_in_part(judge, cli, write):
    found = judge(CLAIMS, "--strict")
    assert {name: (each["status"], len(each["unchecked"])) for name, each in found.items()} == {
        name: ("proved", name == "partial") for name in ("whole", "partial", "start", "own")
    }
    status, out, _ = cli("check", path := write(CLAIMS, "claims.toml"))
    assert (status, out.splitlines()[-1]) == (0, "4 claims: 3 proved, 1 proved in part")
    assert "proved in part\n    unchecked: link 2 of 2" in out
    assert [[each.passed for each in orthorun.check(path, strict=strict)] for strict in (False, True)] == [
        [True] * 4,
        [True, False, True, True],
    ]


@pytest.mark.parametrize("defaults", ["[defaults]\nmodle = 'cyclic'", "[[defaults]]", "[defaults]\nwhere = 3"])
def test_a_slip_in_the_defaults_is_bad_input(refused, write, defaults):
    assert "[defaults]" in refused("check", write(f"{defaults}\n[[claim]]\nformula = '1'", "claims.toml"))


@pytest.mark.parametrize(("initial", "status"), [("R", "proved"), ([1, 0], "proved"), ("L", "failed"), ("Q", "error")])
def test_a_claim_chooses_its_start(initial, status):
    assert verdict("box", "exit_time", latex=f"T = {UP}", initial=initial).status == status


def test_a_fault_in_one_claim_leaves_the_verdicts_of_the_others(write, monkeypatch):
    findings = Reading.findings
    monkeypatch.setattr(Reading, "findings", lambda self: {}["k"] if self.claim["id"] == "whole" else findings(self))
    first, *others = orthorun.check(write(CLAIMS, "claims.toml"))
    assert (first.status, "KeyError" in first.details[0]) == ("error", True)
    assert [each.passed for each in others] == [True] * 3


@pytest.mark.parametrize("left", ["T(L/2)", r"T_{\max} = T(L/2)", r"T|_{a = L/2}"])
def test_another_formula_is_listed_unless_another_claim_takes_it(left):
    latex = rf"T(a) = {EVEN} \quad\Rightarrow\quad {left} = {MIDDLE}"
    claims = [{"model": "box", "quantity": "exit_time", "latex": latex, "part": part} for part in (1, 2)]
    both = Judge(ClaimsFile(FILES / "parts.toml", claims, MODELS), None).verdicts()
    assert [*map(outcome, both)] == ["whole"] * 2
    assert [each[:6] for claim in claims for each in verdict(**claim).unchecked] == ["part 2", "part 1"]


VARIANCE = r"\frac{L^2}{4c^2} + \frac{gL^3}{6c^3}"  # of a walker that starts on a wall
MEAN = r"\frac{c}{2g}(1 - e^{-2gt})"
DIFFUSIVE = r"\tilde P(k, s) \simeq \frac{1}{s + v^2k^2/2\alpha}, \quad s \to 0"


@pytest.mark.parametrize(
    ("model", "quantity", "latex", "expected"),
    [
        ("flip", "msd", r"\langle x^2\rangle \sim 3c^2t/g, \quad t \to \infty", "error"),
        ("flip", "msd", r"\langle x^2\rangle \sim 3c^2t^2, \quad t \to \infty", "failed"),
        ("isotropic", "propagator", DIFFUSIVE, "error"),
        ("isotropic", "propagator", DIFFUSIVE.replace("/2", "/3"), "failed"),
        ("box", "exit_time", f"T_L = T(L/2) = {MIDDLE}", "in part"),
        ("box", "exit_time", "T_R = T(L) = L/2c", "in part"),
        ("box", "exit_time", "T_L = T(L/2) = L/2c", "failed"),
        ("box", "exit_time", f"T_L(a) = {EVEN}", "in part"),
        ("box", "exit_time", f"MFPT = {EVEN}", "whole"),
        ("box", "exit_probability_upper", f"MFPT = {UPPER}", "in part"),
        ("box", "exit_probability_upper", rf"\pi_{{\rm MFPT}} = {UPPER}", "in part"),
        ("box", "exit_time_variance", rf"\sigma^2(0) = {VARIANCE}", "whole"),
        ("box", "exit_time_variance", rf"\mathrm{{MFPT}}(0) = {VARIANCE}", "in part"),
        ("box", "exit_time_variance", f"T(0) = {VARIANCE}", "in part"),
        ("flip", "msd", rf"\mathrm{{kurtosis}} = {MSD}", "in part"),
        ("right", "mean_x", rf"\langle x\rangle = {MEAN}", "whole"),
        ("right", "mean_x", rf"\langle y\rangle = {MEAN}", "in part"),
        ("right", "mean_x", f"y(t) = {MEAN}", "in part"),
    ],
)
def test_notation_with_a_second_sense_neither_fails_nor_passes_whole(model, quantity, latex, expected, unexplained):
    assert outcome(verdict(model, quantity, latex=latex)) == expected


@pytest.mark.parametrize("step", ["dt", 0.03])
@pytest.mark.parametrize(("ratio", "status"), [("5/4", "error"), ("4/3", "failed")])
def test_a_claim_does_not_fail_by_the_rounding_of_a_logarithm(step, ratio, status, unexplained):
    """Over one frame the velocity keeps 0.9 − 0.1 of its correlation."""
    film = {"gamma": [["0.9", "0.1"], ["0.1", "0.9"]], "step": str(step)}
    claim = {"model": "film", "quantity": "diffusion", "formula": f"v^2*{step}/log({ratio})"}
    assert next(Judge(ClaimsFile(FILES / "film.toml", [claim], {"film": film}), None).verdicts()).status == status


def test_a_scale_may_be_met_by_a_parameter():
    """For fast tumbles the walk in a trap is an Ornstein-Uhlenbeck process, at every time."""
    latex = r"\langle x^2\rangle \simeq \frac{v^2}{2gK}(1 - e^{-2Kt}), \quad t \gg 1/g"
    found = verdict("trapped", "msd", latex=latex)
    assert (found.status, found.details) == ("proved", ["judged as g -> infinity"])
    assert "scale" in found.unchecked[0]


def test_a_failure_with_a_function_named_k_is_explained():
    where = {"k(u)": "sqrt(u*(u + g))/c"}
    found = verdict("half", "first_passage_laplace", latex="F(s) = e^{-a k(s)}", where=where, initial="L")
    assert (found.status, "first_passage_laplace" in found.derived) == ("failed", True)


def test_a_special_case_is_named_only_if_the_claim_passes_in_it():
    """The first link holds where gamma_B = 0. In the second claim the last link is wrong there too."""
    latex = r"D = \frac{v^2}{4\alpha\gamma_P}"
    alone, chained = (verdict("symmetric", "diffusion", latex=each).details for each in (latex, f"{latex} = v"))
    assert not any("special case" in detail for detail in chained)
    at = tomllib.loads(alone[-1].removeprefix("it holds only in a special case: "))
    assert verdict("symmetric", "diffusion", latex=latex, at=at).passed
