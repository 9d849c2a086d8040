"""The paper's claims, the regression claims, planted errors, and what a failure says."""

import re
import tomllib

import pytest

from orthorun.checking.claims import ClaimsFile
from orthorun.checking.verdicts import Judge
from tests.helpers import DATA, ROOT

PAPER = ROOT / "derivations" / "papers" / "angelani-2022.toml"
DOCUMENT = tomllib.loads(PAPER.read_text())


def test_the_paper_holds(as_json):
    claims = as_json("check", "--strict")["claims"]
    assert {claim["equation"] for claim in claims} == {1, 2, 3, 4, 7, 8, 12, 13, 16, 17, *range(19, 63), None}
    assert [claim["equation"] for claim in claims if claim["status"] != "proved"] == [36, 37, 38, 62]
    assert {claim["status"] for claim in claims} == {"proved", "numeric"}


@pytest.mark.parametrize(("name", "count"), [("published", 10), ("computed", 8)])
def test_regression_claims_are_proved(as_json, name, count):
    assert [claim["status"] for claim in as_json("check", DATA / f"{name}.toml")["claims"]] == ["proved"] * count


def planted(claim):
    """A sign, a factor and an exponent, each changed in the last link of the formula."""
    key = "latex" if "latex" in claim else "formula"
    *earlier, last = re.split(r" = (?![^()]*\))(?!0\})", claim[key])
    times, raised = ("", r"v^{2}") if key == "latex" else ("*", "v^2")
    inner = re.sub(r" ([-+]) ", lambda match: " + " if match[1] == "-" else " - ", last, count=1)
    power = re.sub(r"(?<!nabla)\^2", "^3", last, count=1)
    changes = [
        inner if inner != last else f"-({last})",
        f"2{times}({last})",
        power if power != last else f"({last}){times}{raised}",
    ]
    return [claim | {key: " = ".join([*earlier, change])} for change in changes]


@pytest.mark.parametrize("claim", DOCUMENT["claim"], ids=lambda claim: claim["id"])
def test_a_planted_error_fails(claim, monkeypatch):
    monkeypatch.setattr(Judge, "_explain", lambda *_: None)  # only the verdict counts here
    verdicts = Judge(ClaimsFile(PAPER, planted(claim), DOCUMENT["models"]), None).verdicts()
    assert [(verdict.status, verdict.details) for verdict in verdicts if verdict.status != "failed"] == []


def one(judge, model, quantity, formula, extra=""):
    return judge(f"[[claim]]\nid = 'c'\nmodel = '{model}'\nquantity = '{quantity}'\nformula = '{formula}'\n{extra}")[
        "c"
    ]


@pytest.mark.parametrize(
    ("model", "quantity", "formula", "cause"),
    [
        ("cyclic", "diffusion", "v^2/(2*alpha)", "constant factor: the claim is 2 times"),
        (
            "cyclic",
            "msd",
            "v^2/alpha^2*(alpha*t + exp(-alpha*t)*sin(alpha*t))",
            "sign of one term is wrong: exp(-alpha*t)*sin(alpha*t)",
        ),
        ("telegraph", "msd", "2*v^2/alpha^2*(alpha*t - 1 + exp(alpha*t))", "sign of one term"),
        ("channel", "exit_time", "1/(2*alpha) + L/v + alpha*x_0*(L - x_0)/v^2", "should be 2*"),
        ("telegraph", "msd", "2*v^2/alpha^2*(alpha*t - 1 + exp(-2*alpha*t))", "-2*alpha*t should be -alpha*t"),
        ("telegraph", "propagator_R", "(s + alpha - I*k*v)/(2*(s^2 + alpha*s + k^2*v^2))", "other Fourier sign"),
        ("cyclic", "odd_diffusivity", "-v^2/(4*alpha)", "transposed"),
        ("symmetric", "diffusion", "v^2/(4*alpha*gamma_P)", "special case: gamma_B = 0"),
        ("chiral", "diffusion", "v^2/(4*(w_l + w_b))", "special case: w_l = w_r"),
        (
            "alternate",
            "propagator",
            "((s + 2*alpha)^2/(s*(s + 2*alpha) + k^2*v^2) + 1)/(2*(s + alpha))",
            "special case: k_x = 0",
        ),
    ],
)
def test_a_simple_cause_is_named(judge, model, quantity, formula, cause):
    verdict = one(judge, model, quantity, formula)
    assert verdict["status"] == "failed"
    assert re.match(r"at .* = .*: claimed .*, derived ", verdict["details"][0])
    assert any(cause in detail for detail in verdict["details"]), verdict


def test_an_unknown_name_or_a_key_of_the_model_is_told_where_to_go(judge):
    assert "goes under `where`" in one(judge, "telegraph", "msd_long", "2*D_eff*t")["details"][-1]
    verdicts = judge("[[claim]]\nid = 'c'\nmodel = 'telegraph'\nquantity = 'msd'\nformula = 't'\ntrap = 'K'")
    assert "[models.NAME]" in verdicts["c"]["details"][-1]


def test_the_derived_formula_is_shown_in_the_authors_abbreviations(judge):
    verdict = one(
        judge, "symmetric", "msd", "2*v^2*tau^2*(t/tau + 1)", "where = { tau = '1/(2*alpha*(gamma_B + gamma_P))' }"
    )
    assert list(verdict["derived"]) == ["msd"]
    assert "exp(-t/tau)" in verdict["derived"]["msd"]


@pytest.mark.parametrize("error", ["1e-40", "exp(-300*alpha*t)", "1e-300*t"])
def test_an_error_too_small_to_sample_still_fails(judge, error):
    assert (
        one(judge, "telegraph", "msd", f"2*v^2/alpha^2*(alpha*t - 1 + exp(-alpha*t)) + {error}")["status"] == "failed"
    )


def test_other_forms_of_one_function_are_proved(judge):
    root = "where = { w = 'sqrt(k^2*v^2 - alpha^2/4)' }"
    assert (
        one(judge, "telegraph", "scattering", "exp(-alpha*t/2)*(cos(w*t) + alpha*sin(w*t)/(2*w))", root)["status"]
        == "proved"
    )
    assert one(judge, "cyclic", "vacf_xx", "v^2/4*(exp((I - 1)*alpha*t) + exp(-(I + 1)*alpha*t))")["status"] == "proved"
    assert (
        one(judge, "telegraph", "msd", "4*v^2/alpha^2*(alpha*t/2 - exp(-alpha*t/2)*sinh(alpha*t/2))")["status"]
        == "proved"
    )


def test_a_square_root_is_not_taken_for_its_argument(judge):
    assert (
        one(judge, "chiral", "vacf_yx", "v^2/2*exp(-(w_l + w_r + 2*w_b)*t)*sin(sqrt((w_l - w_r)^2)*t)")["status"]
        == "failed"
    )


def test_at_sets_parameters_first_and_variables_last(judge):
    assert one(judge, "symmetric", "msd", "v^2*t^2", "at = { gamma_F = 1 }")["status"] == "proved"
    assert one(judge, "symmetric", "scattering", "1", "at = { k = 0 }")["status"] == "proved"
    assert (
        one(judge, "cyclic", "msd", "1 - sin(1)/exp(1)", "at = { alpha = 1, v = 1, t = '1/alpha' }")["status"]
        == "proved"
    )


def test_a_density_may_be_claimed_without_its_peaks_but_not_with_wrong_ones(judge):
    smooth = "exp(-alpha*t/2)*alpha/4*(besseli(0, alpha*d/(2*v))/v + t/d*besseli(1, alpha*d/(2*v)))"
    where = "where = { d = 'sqrt(v^2*t^2 - x^2)' }"
    assert one(judge, "telegraph", "density", smooth, where)["status"] == "numeric"
    assert (
        one(judge, "telegraph", "density", smooth + " + exp(-alpha*t/2)*DiracDelta(x - v*t)", where)["status"]
        == "failed"
    )
    assert one(judge, "telegraph", "density", smooth + "*Heaviside(v*t + abs(x))", where)["status"] == "failed"


def test_one_bad_claim_does_not_stop_the_others(judge):
    bad = {
        "formula = 'v^2/(4*alhpa)'": "did you mean 'alpha'",
        "formula = 'v^2/(4*'": "ends too early",
        "formula = '9^9^9'": "limit",
        "formula = 'a'\nwhere = { a = 'b', b = 'a' }": "itself",
        "formula = '1/(v - v)'": "division by zero",
        "formla = '1'": "did you mean 'formula'",
        "equation = 3": "--tex",
        "latex = '\\frac{v^2}{4\\beta}'": "unknown symbol 'beta'",
    }
    claims = "".join(
        f"[[claim]]\nmodel = 'cyclic'\nquantity = 'diffusion'\n{keys}\n" for keys in [*bad, "formula = 'v^2/4/alpha'"]
    )
    *errors, last = judge(claims).values()
    assert last["status"] == "proved"
    for verdict, cause in zip(errors, bad.values(), strict=True):
        assert (verdict["status"], cause in verdict["details"][0]) == ("error", True), verdict


@pytest.mark.parametrize("content", ["", "# nothing\n", "[models.a]\ngamma = [[1]]\n", "claim = []"])
def test_a_file_with_no_claims_is_an_error(refused, write, content):
    assert "no claims" in refused("check", write(content, "claims.toml"))


def test_a_model_beside_the_claims_file(cli, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "m.csv").write_text("0,1\n1,0\n")
    claim = "[[claim]]\nmodel = 'm.csv'\nquantity = 'diffusion'\nformula = 'γ*v²'\nwhere = { γ = '1/(2*α)' }"
    (tmp_path / "sub" / "c.toml").write_bytes(claim.encode("utf-16"))
    assert cli("check", "sub/c.toml").status == 0
