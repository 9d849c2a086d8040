"""Claims on the quantities between walls that have no closed form in time, and on the time to reach a state.

The true formulas for Brownian motion are in Redner, A guide to first-passage processes (2001), section 3.2.
The others follow by hand: a walker that never turns, or the free walk folded at a mirror.
"""

import pytest

import orthorun

MODELS = """
[models.brownian]
states = ["B"]
rates = []
velocities = [["-u"]]
diffusivity = "D"
assume = ["u > 0"]
walls = { start = "a", lower = { kind = "absorbing", at = 0 } }

[models.ballistic]
states = ["R", "L"]
rates = []
walls = { start = "a", lower = { kind = "absorbing", at = 0 }, upper = { kind = "absorbing", at = "b" } }

[models.folded]
rates = [["R", "L", "g"], ["L", "R", "g"]]
walls = { lower = { kind = "reflecting", at = 0 } }

[models.mirrors]
rates = [["R", "L", "g"], ["L", "R", "g"]]
walls = { lower = { kind = "reflecting", at = 0 }, upper = { kind = "reflecting", at = "b" } }

[models.carried]
states = ["P", "M"]
rates = []
velocities = [["w + v"], ["w - v"]]
walls = { start = "a", lower = { kind = "absorbing", at = 0 }, upper = { kind = "absorbing", at = "b" } }

[models.carried_on_a_half_line]
states = ["P", "M"]
rates = [["P", "M", "g"], ["M", "P", "g"]]
velocities = [["w + v"], ["w - v"]]
walls = { start = "a", lower = { kind = "absorbing", at = 0 } }

[models.free]
rates = [["R", "L", "a"], ["L", "R", "b"]]
initial = [1, 0]
"""
GAUSSIAN = r"f(t) = \frac{a}{\sqrt{4\pi D t^3}} e^{-(a %s ut)^2/(4Dt)}"


@pytest.mark.parametrize(
    ("model", "quantity", "latex", "status", "is_whole"),
    [
        ("brownian", "first_passage", GAUSSIAN % "-", "numeric", True),
        ("brownian", "first_passage", GAUSSIAN % "+", "failed", True),
        ("brownian", "survival", r"S(t) \simeq a/\sqrt{\pi D t}, \quad t\to\infty", "error", None),
        ("ballistic", "survival", r"S(t) = \frac12\theta(a-vt) + \frac12\theta(b-a-vt)", "numeric", True),
        ("ballistic", "survival", r"S(t) = \theta(a-vt)", "failed", True),
        ("ballistic", "survival", r"S(t) = 1, \quad t < a/v", "error", None),
        ("ballistic", "first_passage", r"f(t) = \frac12\delta(t-a/v) + \frac12\delta(t-(b-a)/v)", "numeric", True),
        ("ballistic", "first_passage", r"f(t) = 0", "error", None),  # true of the continuous part
        ("folded", "moment_xx", r"\langle x^2(t)\rangle = \frac{v^2}{2g^2}(2gt-1+e^{-2gt})", "numeric", True),
        ("folded", "moment_xx", r"\langle x^2(t)\rangle = \frac{v^2}{2g^2}(2gt+1-e^{-2gt})", "failed", True),
        ("mirrors", "moment_xx", r"\lim_{t\to\infty}\langle x^2(t)\rangle = b^2/3", "proved", True),
        ("mirrors", "moment_xx", r"\langle x^2(t)\rangle \to b^2/4, \quad t\to\infty", "failed", True),
        (
            "mirrors",
            "moment_xx_long",
            r"\langle x^2\rangle_{\rm st} - \langle x\rangle_{\rm st}^2 = b^2/12",
            "proved",
            True,
        ),
        ("mirrors", "moment_xx_long", r"\langle x^2\rangle - \langle x\rangle^2 = b^2/6", "failed", True),
        ("mirrors", "moment_xx_long", r"\langle x^2(t)\rangle = b^2/3", "proved", False),
        ("mirrors", "steady_density", r"P_\pm(x) = 1/(2b)", "proved", True),
        ("free", "hitting_time_L", r"\langle\tau\rangle = 1/a", "proved", True),
        ("free", "hitting_time_L", r"\langle T_R\rangle = 1/a", "failed", True),
        ("free", "hitting_time_L", r"\langle\tau^2\rangle = 2/a^2", "error", None),
    ],
)
def test_verdicts(tmp_path, model, quantity, latex, status, is_whole):
    path = tmp_path / "claims.toml"
    path.write_text(f"{MODELS}\n[[claim]]\nmodel = '{model}'\nquantity = '{quantity}'\nlatex = '{latex}'\n")
    (verdict,) = orthorun.check(path)
    assert verdict.status == status, verdict.details
    assert is_whole is None or is_whole == (not verdict.unchecked)


@pytest.mark.parametrize(
    ("model", "formula", "status"),
    [
        ("carried", "Heaviside(a - (v - w)*t)/2 + Heaviside(b - a - (v + w)*t)/2", "numeric"),
        ("carried_on_a_half_line", "1/2", "failed"),  # which has a closed form
    ],
)
def test_the_assumptions_of_a_claim_say_which_way_a_state_runs(tmp_path, model, formula, status):
    path = tmp_path / "claims.toml"
    keys = f"model = '{model}'\nquantity = 'survival'\nassume = ['v > w', 'w > 0']\nformula = '{formula}'"
    path.write_text(f"{MODELS}\n[[claim]]\n{keys}\n")
    (verdict,) = orthorun.check(path)
    assert verdict.status == status, verdict.details
