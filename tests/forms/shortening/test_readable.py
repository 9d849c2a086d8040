"""Forms that a physicist would print, and the budget that the search for them keeps to."""

import re

import pytest

from orthorun import budgets
from orthorun.forms import tree
from orthorun.forms.shortening import compactor, polynomial_search
from tests.helpers import evaluate, parsed, same
from tests.ordinary import MODELS, generic_values, polygon, solver_for


def test_a_function_of_time_shows_its_time_scales(derive):
    document = derive(MODELS / "erlang3.toml", "msd")
    waves = "exp(-lambda*t/2)*(cos(omega_1*t) + sqrt(3)*sin(omega_1*t))"
    assert document["results"]["msd"] == f"v**2*(18*lambda*t + 15 + exp(-2*lambda*t) - 16*{waves})/(18*lambda**2)"
    assert document["definitions"] == {"omega_1": "sqrt(3)*lambda/2"}


@pytest.mark.parametrize("name", ["angle", "ecoli", "driftreset"])
def test_the_polynomial_comes_first_and_each_rate_once(derive, name):
    formula = derive(MODELS / f"{name}.toml", "msd")["results"]["msd"]
    rates = re.findall(r"exp\(([^()]*)\)", formula)
    assert len(rates) == len(set(rates)) == 2
    after = formula[formula.index("exp(") :]
    assert len(re.findall(r"\bt\b", after)) == 2  # only in the two exponents


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        ("motor", "D_0*k_off/lambda_1 + k_off*k_on*v**2/lambda_1**3"),
        (MODELS / "angle.toml", "v**2*(sin(theta)**2/mu + cos(theta)**2/nu)/4"),
        (
            "run-reverse-flick",
            "v**2*(alpha_b**2 - alpha_b*alpha_f + alpha_f**2)/(2*alpha_b*alpha_f*(alpha_b + alpha_f))",
        ),
    ],
)
def test_physics_and_symmetry_stay_visible(derive, model, formula):
    assert derive(model, "diffusion")["results"]["diffusion"] == formula


def test_a_name_is_used_everywhere(derive, write):
    document = derive("run-reverse-flick")
    assert document["definitions"]["lambda_1"] == "alpha_b + alpha_f"
    assert not re.search(r"alpha_b \+ alpha_f[ )]|\)\*\*4", " ".join(document["results"].values()))
    for model in ("hexagonal", write(polygon([0, "p", 0, "q"]))):
        results = derive(model)["results"]
        assert (
            parsed(results["diffusion"]).as_numer_denom()[1] == parsed(results["odd_diffusivity"]).as_numer_denom()[1]
        )


def test_a_long_cumulant_is_written_in_named_moments(derive):
    path = MODELS / "driftreset.toml"
    document = derive(path, "cumulant_xxxx")
    assert document["results"]["cumulant_xxxx"] == "m_4 - 4*m_1*m_3 - 3*m_2**2 + 12*m_1**2*m_2 - 6*m_1**4"
    assert sum(map(len, document["definitions"].values())) < 1500
    values = generic_values(document)
    m = [solver_for(path.read_text(), values).moment((order,), 1.5) for order in range(5)]
    expected = m[4] - 4 * m[3] * m[1] - 3 * m[2] ** 2 + 12 * m[2] * m[1] ** 2 - 6 * m[1] ** 4
    assert evaluate(document, "cumulant_xxxx", t=1.5, **values) == pytest.approx(expected)


@pytest.mark.parametrize("work", [0, 3000, 15_000])
def test_a_budget_that_runs_out_costs_only_brevity(derive, monkeypatch, work):
    for name in ("DOCUMENT", "FORMULA", "LEAST_FOR_FORMULA", "LEAST_FOR_COEFFICIENT"):
        monkeypatch.setattr(budgets, name, work)
    path = MODELS / "ecoli.toml"
    document = derive(path, "propagator", "msd", "drift")
    values = generic_values(document)
    model = solver_for(path.read_text(), values)
    assert len(document["results"]["msd"]) > 400
    assert evaluate(document, "msd", t=1.1, **values) == pytest.approx(model.msd(1.1))
    assert evaluate(document, "propagator", k_x=0.6, s=0.7, **values) == pytest.approx(model.by_state([0.6], 0.7).sum())


def test_a_wrong_rewriting_is_never_printed(derive, monkeypatch):
    def off_by_one(search, poly, depth):
        return tree.add([tree.expanded(poly, search.leaf), tree.number(1)])

    monkeypatch.setattr(polynomial_search.PolynomialSearch, "_best_sum", off_by_one)
    assert same(derive("telegraph", "propagator"), "propagator", "(s + alpha)/(s**2 + alpha*s + v**2*k_x**2)")
    monkeypatch.undo()
    monkeypatch.setattr(compactor.TimeScales, "__call__", lambda _, terms: tree.add(terms[1:]))
    assert same(derive("telegraph", "msd"), "msd", "2*v**2*(alpha*t - 1 + exp(-alpha*t))/alpha**2")
