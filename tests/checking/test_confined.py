"""Claims between walls, in a trap and under resetting: known results, their mutants, and what a failure says."""

import re
import tomllib

import pytest
import sympy

import orthorun
from orthorun.checking.claims import ClaimsFile
from orthorun.checking.comparing.comparison import compare
from orthorun.checking.verdicts import Judge
from orthorun.model.domain import Domain
from orthorun.reading.tex.manuscript import Manuscript
from tests.helpers import DATA


class Claims:
    """One judge for a file, so that each quantity is derived once."""

    def __init__(self, path):
        document = tomllib.loads(path.read_text())
        self.by_id = {claim["id"]: claim for claim in document["claim"]}
        self.slips = {name: claim.pop("slip", None) for name, claim in self.by_id.items()}
        self.judge = Judge(ClaimsFile(path, [], document["models"]), None)

    def verdict(self, claim):
        self.judge.file.claims = [claim]
        (found,) = self.judge.verdicts()
        return found


PLAIN, KNOWN = Claims(DATA / "confined.toml"), Claims(DATA / "claims" / "known_confined.toml")
PRINTED = Claims(DATA / "claims" / "as_printed.toml")
IN_PART = {
    *("two_time_scales", "least_time_scale", "time_scale_as_an_argument", "time_scale_after_a_name"),  # their scales
    *("fast_switching_limit", "both_limits_of_a_rate"),
    *("variance_at_short_times", "slope_at_long_times"),  # an equals sign that holds only in a limit
    *("images", "bulk_and_wall_masses"),  # a star, and an integral that leaves out the peaks at its ends
}


def changed(name, *replacement, **keys):
    """The verdict on a known claim, with one piece of its LaTeX replaced and some of its keys."""
    claim = KNOWN.by_id[name] | keys
    if replacement:
        assert replacement[0] in claim["latex"]
        claim["latex"] = claim["latex"].replace(*replacement, 1)
    return KNOWN.verdict(claim)


@pytest.fixture
def unexplained(monkeypatch):
    monkeypatch.setattr(Judge, "_explain", lambda *_: None)  # only the verdict counts


@pytest.mark.parametrize("claim", PLAIN.by_id.values(), ids=PLAIN.by_id)
def test_a_regression_claim_is_proved_and_its_mutants_fail(claim, unexplained):
    formula = claim["formula"]
    assert PLAIN.verdict(claim).status == "proved"
    sign = re.sub(r"(?<=[\w)])[-+]", lambda match: "+" if match[0] == "-" else "-", formula, count=1)
    mutants = {sign, formula.replace("2", "3", 1), f"({formula})*(1 + 10^-30)"} - {formula}
    assert {PLAIN.verdict(claim | {"formula": each}).status for each in mutants} == {"failed"}


@pytest.mark.parametrize("name", KNOWN.by_id)
def test_a_known_result_passes(name):
    found = changed(name)
    assert found.status == ("numeric" if name.endswith("~") else "proved"), found.details
    assert bool(found.unchecked) == (name in IN_PART), found.unchecked


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("mean_exit", "T(x_0)", "T(0)"),
        ("mean_exit", r"\frac{L}{2v}", r"\frac{L}{2v}(1 + e^{-1000gL/v})"),  # seen only in a tiny box
        ("mean_exit", r"\frac{L}{2v}", r"\frac{L}{2v}[1 + \theta(gL - 10^9v)]"),  # and only in a wide one
        ("transform", "|x_0", "|0"),
        ("both_signs", r"L \pm", r"L \mp"),
        ("variance", r" - \langle T\rangle^2", ""),
        ("average_of_exponential", "|x_0|", "x_0"),
        ("thermal_splitting", r"\lambda x_0 +", r"\lambda |x_0| +"),
        ("drift_in_a_modulus", "|a - b|", "a - b"),
        ("drift_either_way", "1 & a > b", "0 & a > b"),
        ("passage_with_its_peak", r"\frac{v}{2}", r"\frac12"),
        ("passage_with_its_peak", "t - x_0/v", "t - 2x_0/v"),
        ("passage_after_the_front", "vt - x_0", "vt + x_0"),
        ("survival_before_the_front", "x_0/v", "2x_0/v"),
        ("survival_tail", "1/2g", "1/g"),
        ("survival_tail_from_wall", r"\frac{1}{\sqrt{2\pi g t}}", "0"),
        ("bulk_and_walls", r" + v\delta(x + L)", ""),
        ("bulk_and_walls", "L - |x|", "L/2 - |x|"),
        ("bulk_by_cases", "|x| < L", "|x| < L/2"),
        ("images_by_argument", "p(x_0)", "p(0)"),
        ("images_by_argument", "1 +", "1 -"),
        ("laplace_density", "|x|", " x"),
        ("laplace_density_with_peak", r"\delta(x)", r"2\delta(x)"),
        ("one_sided", "rx/v", "r|x|/v"),
        ("uneven_resetting", "P(x) =", r"x > 0, \quad P(-x) ="),
        ("uneven_resetting", r"\lambda +", r"\lambda -"),
        ("beta", r"|x| < v/\mu", r"|x| < 2v/\mu"),
        ("beta", r"{\beta - 1}", r"{\beta}"),
        ("gammas_beside_a_rate", r"1 + \Gamma/B", r"\Gamma/B"),
        ("uneven_beta", "v - Kx", "v + Kx"),
        ("beta_of_either_sign", "|w|", "w"),
        ("trap_motion", r"(v - \mu x)", "v"),
        ("start", "x - x_0", "x"),
        ("variance_at_short_times", r"\frac43 g v^2t^3", "0"),
        ("variance_at_long_times", "3v^2", "2v^2"),
        ("no_closed_form~", r"\Pi(0)", r"\Pi(1/1000)"),
    ],
)
def test_a_slip_fails(name, old, new, unexplained):
    found = changed(name, old, new)
    assert found.status == "failed", found.details


@pytest.mark.parametrize(
    ("name", "keys", "advice"),
    [
        ("drift_towards", {"assume": []}, 'would pass with assume = ["a > b"]'),
        ("height", {"assume": []}, 'would pass with assume = ["a > b"]'),
        ("drift_towards", {"assume": ["a < b"]}, "infinite"),
        ("splitting_right", {"quantity": "exit_probability_lower"}, "for the other wall"),
        ("mean_exit", {"model": "box_right"}, "starts in each state with equal probability"),
    ],
)
def test_a_failure_says_what_would_mend_it(name, keys, advice):
    found = changed(name, **keys)
    assert found.status == "failed"
    assert advice in found.details[-1]


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("heading_by_assumption", {"assume": []}, "whose sign is open"),
        ("bulk", {"at": {"x": "2*L"}}, "not between the walls"),
        ("bulk", {"latex": r"P(2L) = \alpha/(2v + 2\alpha L)"}, "not always between the walls"),
        ("mean_exit", {"latex": "T(2L) = L/2v - 2gL^2/v^2"}, "not always between the walls"),
        ("images", {"latex": r"p^*(x) = \kappa"}, "the label '*'"),
        ("mean_exit", {"latex": r"T = L/2v \pm 1"}, "which sign is meant"),
        ("half_line", {"at": {"s": -1}}, "s cannot be negative"),
        ("uneven_resetting", {"at": {"x": 0}}, "it jumps at x = 0"),
        ("height", {"latex": r"\langle x(1)\rangle = 2bv/(a^2 - b^2)"}, "no closed form in time"),
        ("uniform", {"latex": r"P = \Gamma(10^7)"}, "over the limit"),
        ("uniform", {"latex": r"P = \Gamma(-1000)"}, "not finite"),
    ],
)
def test_what_cannot_be_decided_is_an_error_that_says_why(name, keys, cause):
    found = changed(name, **keys)
    assert found.status == "error"
    assert cause in found.details[0]


@pytest.mark.parametrize("model", ["hard_box", "trap"])
@pytest.mark.parametrize("quantity", ["A", "D_prime", "density", "marginal_x", "diffusive_limit", "pde", "vacf_xx"])
def test_nothing_is_judged_against_free_space(model, quantity):
    found = KNOWN.verdict({"model": model, "quantity": quantity, "formula": "0"})
    is_only_underived = model == "trap" and quantity in ("density", "marginal_x", "pde", "vacf_xx")
    assert found.status == ("error" if is_only_underived else "failed")
    assert re.search("with walls|in a trap", found.details[0])


@pytest.mark.parametrize("name", PRINTED.by_id)
def test_a_claim_as_it_is_printed_passes_and_its_slip_fails(name, unexplained):
    claim = PRINTED.by_id[name]
    found = PRINTED.verdict(claim)
    assert found.status == ("numeric" if name.endswith("~") else "proved"), found.details
    assert bool(found.unchecked) == (name in IN_PART), found.unchecked
    key = "latex" if "latex" in claim else "formula"
    slip = PRINTED.verdict(claim | {key: claim[key].replace(*PRINTED.slips[name], 1)})
    assert slip.status == "failed", slip.details


@pytest.mark.parametrize(
    ("model", "quantity", "latex", "status", "detail"),
    [
        ("trap", "steady_msd", r"\langle x^2\rangle = v^2t^2 + O(t^3)", "failed", "as t -> infinity"),
        ("trap", "steady_msd", r"\langle x^2\rangle \simeq v^2t^2, \quad t \to 0", "error", "is for t -> infinity"),
        ("trap", "steady_msd", r"\langle x^2\rangle \approx v^2/2gK", "error", "it holds as K -> 0"),
        ("trap", "steady_msd", r"\langle x^2\rangle \approx v^2/(K^2 + gK)", "failed", "claimed"),
        ("trap", "steady_density", r"P(x, t \to 0) = 1", "error", "is for t -> infinity"),
        ("trap", "msd", r"\langle [x(t) - x(0)]^2\rangle_{st} = v^2/(K^2 + 2gK)", "error", "a start in the steady"),
        ("free", "diffusion", r"\lim_{t\to\infty}\langle x^2\rangle/t = v^2/g - v^2/2g^2t", "failed", "claimed"),
        (
            "free",
            "msd_long",
            r"M(t) = \lim_{t\to\infty}\langle x^2\rangle/t = v^2/g",
            "proved",
            "argument 't'",
        ),
        ("free", "msd_long", r"\langle x^2\rangle = C", "error", "says nothing"),
        ("trap", "steady_density", r"\int (1 + x)^{150} P dx = 1", "error", "over the limit"),
        ("hard_box", "steady_density", r"\int_0^L P(x)/P(0) dx = L", "proved", "without the peaks at its ends"),
        ("measured", "msd_short", r"\langle x^2\rangle \approx 1.69t^2 - 1.54t^3", "error", "the digits printed"),
        ("measured", "msd_short", r"\langle x^2\rangle \approx 1.69t^2 - 1.74t^3", "failed", "the term in t^3"),
        ("square_reset", "steady_density", r"\int P dx = (r + \alpha)/(2r + \alpha)", "error", "continuous part"),
        ("square_reset", "steady_density", r"2\int_0^\infty P dx = 1", "error", "peak at the end 0"),
        ("hard_box", "steady_density", r"P = g/(v + 2gL)", "proved", "without the peak at x = -L and at x = L"),
        ("hard_box", "steady_density", r"\int_{-L}^L P dx = 2gL/(v + 2gL)", "proved", "without the peaks at its ends"),
    ],
)
def test_a_verdict_names_the_times_and_the_peaks_that_it_is_about(model, quantity, latex, status, detail, unexplained):
    found = PRINTED.verdict({"model": model, "quantity": quantity, "latex": latex})
    assert found.status == status, found.details
    assert detail in [*found.details, *found.unchecked][0]


def test_a_guessed_code_page_is_announced_for_each_file(tmp_path, caplog):
    files = {
        "claims.toml": '[[claim]]\nid = "Größe"\nmodel = "trapped"\nquantity = "steady_msd"\nequation = 1\n',
        "paper.tex": r"Nach Müller: \input{part}",
        "part.tex": r"Größe \begin{equation} \langle x^2\rangle_{\rm st} = \frac{v^2}{K(K + 2g)} \end{equation}",
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content, encoding="cp1252")
    (found,) = orthorun.check(tmp_path / "claims.toml", tex=tmp_path / "paper.tex")
    assert (found.id, found.status) == ("Größe", "proved")
    assert sorted(re.findall(r"(\w+\.\w+): the text is not Unicode", caplog.text)) == sorted(files)


def test_a_root_of_the_solution_needs_no_proof_of_its_sign():
    a, b = sympy.symbols("a b")
    root = sympy.sqrt(a**4 * b**2 + a**2 * b**4 - 3 * a**2 * b**2 + 2)  # Motzkin's polynomial, plus one
    domain = Domain(KNOWN.judge.file.walk("floor"))
    assert compare(root * (1 - sympy.erfc(a)), root * sympy.erf(a), domain).status == "numeric"


def test_a_manuscript_with_one_slip(tmp_path):
    paper = tmp_path / "paper.tex"
    paper.write_text(r"""
\begin{align}
  \lambda_\pm &= \pm\frac{\sqrt{s(s + 2g)}}{v}, \nonumber \\
  \tilde F(s|x) &= \frac{s + 2g - v\lambda_+}{2g}\, e^{\lambda_- x}, \\
  \tilde S(x, s) &= \frac{1}{s}\Bigl[1 - \frac{s + g - v\lambda_+}{2g}\, e^{\lambda_- x}\Bigr].
\end{align}
""")
    quantities = {1: "first_passage_laplace", 2: "survival_laplace"}
    claims = [{"model": "half_line", "quantity": name, "equation": number} for number, name in quantities.items()]
    file = ClaimsFile(paper, claims, KNOWN.judge.file.models)
    assert [each.status for each in Judge(file, Manuscript(paper)).verdicts()] == ["proved", "failed"]
