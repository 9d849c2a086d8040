"""A pass covers every admissible value, and no other."""

import pytest

from orthorun.errors import InputError
from tests.checking.cases import verdict

MSD = "c^2/(2*g^2)*(2*g*t - 1 + exp(-2*g*t))"
FRONT = {"where": {"z": "g*sqrt(t^2 - x^2/c^2)"}}
EVEN = "g/(2*{c})*exp(-g*t)*(besseli(0, z) + g*t/z*besseli(1, z))*Heaviside({c}*t - abs({x}))"


@pytest.mark.parametrize(
    ("model", "quantity", "formula", "keys"),
    [
        ("flip", "msd", f"{MSD}*(1 + Heaviside(g*t - 10^30))", {}),
        ("flip", "msd", f"{MSD}*(1 + Heaviside(1e-40 - (g*t - 3)^2))", {}),
        ("flip", "msd", f"{MSD}*(1 + Heaviside(g - 50)*Heaviside(51 - g)*Heaviside(c - 7*g)*Heaviside(360 - c))", {}),
        ("flip", "msd", f"{MSD}*(1 + Heaviside(g*t - 10^6)*exp(-g*t))", {}),
        ("flip", "msd", f"{MSD}*(1 + Heaviside(1e-9 - exp(-g*t)))", {}),
        ("flip", "msd", f"{MSD}*exp(I*g*t - log(exp(I*g*t)))*(1 + log(exp(I*g*t)) - I*g*t)", {}),
        ("flip", "diffusion", "c^2/(2*g)*sqrt(1 - 1e-9*c/g)*sqrt(1/(1 - 1e-9*c/g))", {}),
        ("flip", "msd", f"{MSD} + DiracDelta(t)", {}),
        ("flip", "msd", f"{MSD}*(1 + exp(-1000*(log(g) - 60)^2))", {}),
        ("flip", "density", EVEN.format(c="c", x="x") + "*(1 + exp(-1e5*(g*t - 3)^2))", FRONT),
        ("carried", "drift_x", "sqrt(u^2)", {}),
        ("carried", "diffusion", "w*abs(w)/(2*g)", {}),
        ("carried", "density", EVEN.format(c="w", x="x - u*t"), {"where": {"z": "g*sqrt(t^2 - (x - u*t)^2/w^2)"}}),
        ("biased", "drift_x", "v*abs(epsilon)", {"assume": ["epsilon > -1e-6"]}),
        ("biased", "drift_x", "v*sqrt(epsilon^2)", {"assume": "epsilon != 0"}),
    ],
)
def test_a_claim_that_is_wrong_somewhere_fails(model, quantity, formula, keys):
    assert verdict(model, quantity, formula=formula, **keys).status == "failed"


@pytest.mark.parametrize(
    ("model", "quantity", "formula", "keys"),
    [
        ("biased", "diffusion", "v^2*abs(1 - epsilon)*sqrt((1 + epsilon)^2)/(2*abs(alpha))", {}),
        ("biased", "drift_x", "v*sign(epsilon)*abs(epsilon)", {}),
        ("biased", "drift_x", "-v*abs(epsilon)", {"assume": "0 > e", "where": {"e": "2*epsilon"}}),
        ("carried", "drift_x", "abs(u)", {"assume": ["u > w", "w > 0"]}),
        ("flip", "msd", f"{MSD}*Heaviside(1001 - g*t)*Heaviside(g*t - 1000)", {"assume": "1000 < g*t < 1001"}),
        ("flip", "scattering", "exp(-g*t)*(1 + g*t)", {"at": {"k": "-g/c"}}),
        ("flip", "vacf_xx", "c^2*exp(-2*g*t)*(1 - exp(-g*t))/(g*t)", {"at": {"t": 0}}),
        ("flip", "msd", MSD, {"at": {"g": 0}}),
    ],
)
def test_what_follows_from_the_model_and_the_assumptions_is_proved(model, quantity, formula, keys):
    assert verdict(model, quantity, formula=formula, **keys).status == "proved"


def test_a_density_that_algebra_cannot_prove_passes_by_numbers():
    formula = "g/(2*c)*exp(-g*t)*(besseli(2, z) + (2 + g*t)/z*besseli(1, z))"  # I_0 = I_2 + 2 I_1/z
    assert verdict("flip", "density", formula=formula, **FRONT).status == "numeric"


def test_a_density_holds_for_either_sign_of_a_velocity():
    formula, front = EVEN.format(c="abs(w)", x="x - u*t"), {"z": "g*sqrt(t^2 - (x - u*t)^2/w^2)"}
    assert verdict("carried", "density", formula=formula, where=front).status == "numeric"


def test_a_density_with_no_closed_form_is_judged_by_its_transform():
    """Those that stop do so at rate g, and so lie at an exponential distance."""
    peaks = "exp(-g*t)*DiracDelta(x - c*t) + (1 - exp(-g*t))*DiracDelta(x)"
    assert verdict("stopping", "density", formula=peaks).status == "failed"
    spread = "g/c*exp(-g*x/c)*Heaviside(x)*Heaviside(c*t - x)"
    rest = "DiracDelta(x + c*t)/2 + (exp(-g*t)*DiracDelta(x - c*t) + {})/2"
    assert verdict("stopping", "density", formula=rest.format(spread)).status == "numeric"
    for step in ("Heaviside(2*c*t - x)", "Heaviside(c*t - x)*Heaviside(1e6 - g*t)"):
        wrong = spread.replace("Heaviside(c*t - x)", step)
        assert not verdict("stopping", "density", formula=rest.format(wrong)).passed


@pytest.mark.parametrize(
    ("formula", "assume", "cause"),
    [
        ("c^2/(2*g)*Heaviside(cos(g) + cos(sqrt(2)*g) + 2 - 1e-30)", [], "may also be negative"),
        ("0", ["c > g", "g > c"], "no values were found"),
        ("c^2/(2*g)", ["h > 0"], "unknown symbol 'h'"),
        ("c^2/(2*g)", ["c = g"], "expected an inequality"),
    ],
)
def test_what_cannot_be_shown_is_an_error(formula, assume, cause):
    found = verdict("flip", "diffusion", formula=formula, assume=assume)
    assert (found.status, cause in found.details[0]) == ("error", True), found.details


def test_an_assumption_for_all_claims_goes_to_those_that_it_fits():
    assert verdict("biased", "drift_x", option=["epsilon >= 0", "w > 0"], formula="v*abs(epsilon)").passed
    with pytest.raises(InputError, match="expected an inequality"):
        verdict("biased", "drift_x", option=["epsilon"], formula="v*epsilon")
