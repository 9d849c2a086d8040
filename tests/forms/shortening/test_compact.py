"""The printed forms are as short as an author's, by SymPy's own count."""

import re
import tomllib

import pytest
import sympy

from tests.helpers import DATA, ROOT, evaluate, parsed, same


def count(formula, abbreviations):
    """The operations of a formula and, once each, of the abbreviations that it uses."""
    pending, used, total = [formula], set(), 0
    while pending:
        expr = parsed(pending.pop())
        total += sympy.count_ops(expr)
        new = {symbol.name for symbol in expr.free_symbols} & abbreviations.keys() - used
        used |= new
        pending += [abbreviations[name] for name in new]
    return total


def paper_counts(derive):
    """Equation, model, quantity, the paper's count and ours."""
    written = tomllib.loads((ROOT / "derivations" / "papers" / "angelani-2022.toml").read_text())
    for claim in (each for each in written["claim"] if each["model"] not in written["models"]):
        if claim.get("equation") and "formula" in claim and claim["quantity"] in ("propagator", "msd", "msd_laplace"):
            document = derive(claim["model"])
            theirs = claim.get("where", {}) | {"k": document["definitions"].get("k", "k_x")}
            paper = min(count(" ".join(form.split()), theirs) for form in claim["formula"].split("="))
            yield (
                claim["equation"],
                claim["model"],
                claim["quantity"],
                paper,
                count(document["results"][claim["quantity"]], document["definitions"]),
            )


def test_the_papers_formulas_and_the_table_in_the_docs(derive):
    rows = list(paper_counts(derive))
    assert len(rows) == 15
    assert [row for row in rows if row[4] > row[3]] == []
    table = "\n".join("| {} | `{}` | `{}` | {} | {} |".format(*row) for row in rows)
    assert table in (ROOT / "docs" / "compact-forms.md").read_text(), table


@pytest.mark.parametrize("name", ["published", "computed"])
def test_formulas_of_other_authors(derive, write, name):
    document = tomllib.loads((DATA / f"{name}.toml").read_text())
    for claim in document["claim"]:
        if "at" not in claim:
            model = write("".join(f"{key} = {value!r}\n" for key, value in document["models"][claim["model"]].items()))
            ours = derive(model, claim["quantity"])
            theirs = count(" ".join(claim["formula"].split()), claim.get("where", {}))
            assert count(ours["results"][claim["quantity"]], ours["definitions"]) <= 1.15 * theirs, (
                claim["id"],
                theirs,
                ours,
            )


def test_the_natural_rates_are_the_papers(derive):
    definitions = derive("symmetric")["definitions"]
    assert (definitions["alpha_1"], definitions["alpha_2"]) == ("2*alpha*(gamma_B + gamma_P)", "2*alpha*gamma_P")


def test_the_authors_abbreviations_come_first(derive, cli, write):
    model = write(cli("models", "chiral").out + "\n[define]\nb = 'w_l - w_r'\ntau = '1/(w_l + w_r + 2*w_b)'")
    assert derive(model, "vacf_xx")["results"]["vacf_xx"] == "v**2*exp(-t/tau)*cos(b*t)/2"
    model = write(cli("models", "telegraph").out + "\n[define]\nD_0 = 'v^2/alpha'")
    assert derive(model, "diffusion")["results"]["diffusion"] == "D_0"


def test_our_names_never_take_the_users(derive, write):
    model = write("rates = [['R', 'L', 'lambda_1 + a'], ['L', 'R', 'lambda2 + c']]")
    document = derive(model)
    assert not {name.replace("_", "") for name in document["definitions"]} & {"lambda1", "lambda2"}
    assert same(document, "drift_x", "v*(lambda2 + c - lambda_1 - a)/(lambda2 + c + lambda_1 + a)")


@pytest.mark.parametrize("name", ["chiral", "hexagonal", "cubic", "motor", "run-reverse-flick", "resetting"])
def test_json_is_closed_real_and_tidy(derive, name):
    document = derive(name)
    known = {*document["parameters"], "s", "t", "k_x", "k_y", "k_z"}
    for key, formula in [*document["definitions"].items(), *document["results"].items()]:
        assert {symbol.name for symbol in parsed(formula).free_symbols} <= known, key
        assert "+ -" not in formula
        known.add(key)
    assert not re.search(r"\bI\b", document["results"]["msd"])
    assert evaluate(
        document, "msd", t=0, **{p: 0.1 + 0.03 * n for n, p in enumerate(document["parameters"])}
    ) == pytest.approx(0, abs=1e-25)


def test_a_coefficient_whose_search_fails_is_not_searched_for_ever(derive, write, monkeypatch):
    monkeypatch.setattr("orthorun.forms.shortening.compactor.Compactor._searched", lambda *_: None)
    rate = "(a + b + c + d + f)**4 + a"
    document = derive(write(f"rates = [['R', 'L', '{rate}'], ['L', 'R', '{rate}']]"), "diffusion")
    assert evaluate(document, "diffusion", a=1, b=1, c=1, d=1, f=1, v=2) == pytest.approx(4 / (2 * 626))
