"""Formulas in decimals and at given values, against matrix exponentials in many digits."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy

from tests.helpers import UNIT, evaluate, measured, parsed, same, written_out
from tests.reference import Model, mp, random_model

PLAIN = "0.1 0.5 0.2 0.4; 0.2 0 0.2 0.3; 0.3 0.25 0.5 0.3; 0.4 0.25 0.1 0"
DECIMAL = r"\d+\.\d*(?:e-?\d+)?"


def figures(text):
    """The most significant digits that any number has."""
    return max(len(re.sub(r"e.*|\.", "", number).lstrip("0")) for number in re.findall(r"\d[\d.]*(?:e-?\d+)?", text))


def precise(document, name, t):
    """A result in as many digits as it was printed with."""
    formula = sympy.nsimplify(written_out(document, name), rational=True, rational_conversion="exact")
    return mp.mpf(str(formula.subs("t", t).evalf(45, maxn=1000)))


def test_a_measured_matrix_is_printed_in_decimals(cli):
    """The numbers are those of the design notes."""
    _, out, err = cli("derive", PLAIN)
    wanted = "0.0377045 1.82574 1.95857 1.11428 0.206145 0.794248 1.30288 0.844289 0.0237412 0.0888861 0.794334"
    assert {*re.findall(DECIMAL, out[out.index("msd(t)") : out.index("stationary")])} == {*wanted.split(), "0.00288393"}
    assert ("R → L: 0.2," in out, "roots" in out, "rounded to 6 digits" in err) == (True, False, True)
    assert "0.477210" in cli("derive", PLAIN, "--format", "latex").out


def test_exact_forms_stay_exact(cli, as_json, refused):
    assert "9487165300" in cli("derive", PLAIN, "-q", "diffusion", "--exact").out
    assert same(as_json("derive", PLAIN, "-q", "diffusion"), "diffusion", "9487165300*v**2/(19880486829*alpha)")
    assert "80/301" in cli("derive", PLAIN, "-q", "stationary").out
    assert cli("derive", "hexagonal", "-q", "msd", "--digits", 4).out == cli("derive", "hexagonal", "-q", "msd").out
    assert "--exact" in refused("derive", PLAIN, "--exact", "--digits", 3)


@pytest.mark.parametrize("seed", range(6))
def test_every_kind_of_result_agrees_with_the_solver(as_json, write, seed):
    model = random_model(random.Random(seed), 3 + seed % 3, 1 + seed % 2, 1, thermal=seed % 2, reset=seed % 3 == 0)
    names = ["msd", "mean_x", "cumulant_xx", "vacf_xx", "propagator", "msd_laplace"]
    document = as_json("derive", write(model.toml()), *(f"-q{name}" for name in names), "--digits", 12)
    text = " ".join([*document["results"].values(), *document["definitions"].values()])
    assert ("RootSum" in text, figures(text)) == (False, 12)
    k, x, xx = [0.7, -0.4][: model.dimension], (1, 0)[: model.dimension], (2, 0)[: model.dimension]
    expected = [model.msd(1.5), model.moment(x, 1.5), model.moment(xx, 1.5) - model.moment(x, 1.5) ** 2]
    expected += [model.vacf(0, 0, 1.5), model.by_state(k, 0.9).sum(), model.msd(s=0.9)]
    found = [evaluate(document, name, t=1.5, s=0.9, k_x=0.7, k_y=-0.4) for name in names]
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("extra", ["reset = 'r'", "diffusivity = 'D_0'", "initial = ['w', '1 - w', 0, 0]"])
def test_roots_are_written_out_beside_symbols(as_json, write, extra):
    gamma = [row.split() for row in PLAIN.split(";")]
    path = write(f"gamma = {gamma}\n{extra}")
    rounded, exact = (as_json("derive", path, "-q", "msd", *digits) for digits in (["--digits", 10], []))
    point = {"alpha": 1.3, "v": 0.8, "t": 0.9, "r": 0.4, "D_0": 0.2, "w": 0.3}
    assert "RootSum" not in rounded["results"]["msd"]
    rates = [
        [Fraction(entry) * Fraction("1.3") * (m != n) for n, entry in enumerate(row)] for m, row in enumerate(gamma)
    ]
    v, w = Fraction("0.8"), Fraction("0.3")
    start = [w, 1 - w, 0, 0] if "w" in extra else [Fraction(1, 4)] * 4
    model = Model(rates, [[v, 0], [-v, 0], [0, v], [0, -v]], start, [Fraction("0.2") if "D_0" in extra else 0] * 4)
    model.reset = Fraction("0.4") if "reset" in extra else 0
    assert [evaluate(each, "msd", **point) for each in (rounded, exact)] == pytest.approx(
        [model.msd(0.9)] * 2, rel=1e-8
    )


def nearly_defective(gap):
    """A chain of three equal steps has a triple root, and a way back of rate `gap` splits it by a root of that."""
    one, rates = Fraction(1), [[Fraction(0)] * 4 for _ in range(4)]
    rates[1][0] = rates[2][1] = rates[3][2] = one
    rates[0][3] = gap
    return Model(rates, [[one], [-2 * one], [3 * one], [one / 2]], [one, 0, 0, 0], [0] * 4)


@pytest.mark.parametrize("gap", [Fraction(1, 10**power) for power in (3, 9, 15, 30, 200)])
def test_roots_that_nearly_coincide(cli, as_json, write, gap):
    model = nearly_defective(gap)
    path, truth = write(model.toml()), mp.mpf(model.precise_msd(2))
    short, long = (as_json("derive", path, "-q", "msd", "--digits", digits) for digits in (8, 40))
    for document, digits in ((short, 8), (long, 40)):
        lost = int(note[1]) if (note := re.search(r"loses (\d+)", str(document.get("notes")))) else 2
        assert abs(precise(document, "msd", 2) / truth - 1) < mp.mpf(10) ** (lost + 1 - min(digits, 38))
    assert as_json("derive", path, "-q", "msd", "--at", "t=2", "--digits", 20)["results"]["msd"] == mp.nstr(
        truth, 20, strip_zeros=False
    )
    if gap > 1e-20:  # the roots still differ in print, and each short number is the long one, rounded
        numbers = [re.findall(DECIMAL, each["results"]["msd"]) for each in (short, long)]
        assert {float(each) for each in numbers[0]} <= {float(f"{float(each):.7e}") for each in numbers[1]}
    else:
        assert "notes" not in short
    out = cli("derive", path, "-q", "msd").out
    assert "loses" not in out


def test_a_full_precision_matrix_with_tiny_entries(cli, as_json, write):
    path, model = measured(write, 6)
    out = cli("derive", path).out
    assert (len(out.splitlines()) < 100, figures(out[out.index("Transition") :]), "e-200" in out) == (True, 6, True)
    document = as_json("derive", path, "-q", "msd", "-q", "propagator", "--digits", 14)
    found = [evaluate(document, name, t=3, s=0.5, k_x=1.1, alpha=1, v=1) for name in ("msd", "propagator")]
    assert found == pytest.approx([model.msd(3), model.by_state([1.1], 0.5).sum()], rel=1e-10)


def test_one_number_when_everything_is_set(cli, as_json):
    assert (
        "\n  msd(2) = 2.2706706\n" in cli("derive", "telegraph", *UNIT, "-q", "msd", "--at", "t=2", "--digits", 8).out
    )
    assert as_json("derive", PLAIN, *UNIT, "-q", "msd", "--at", "t=0", "--digits", 8)["results"] == {"msd": "0"}
    early = as_json("derive", PLAIN, *UNIT, "-q", "msd", "--at", "t=1e-40", "--digits", 8)
    assert (float(early["results"]["msd"]), early["digits"]) == (1e-80, 8)


def test_a_section_of_the_alternate_propagator_is_eq_61(as_json):
    document = as_json("derive", "alternate", "-q", "propagator", "--at", "k_y=0")
    eq61 = "(1 + (s + 2*alpha)**2/(s*(s + 2*alpha) + v**2*k_x**2))/(2*(s + alpha))"
    assert (same(document, "propagator", eq61), document["at"]) == (True, {"k_y": "0"})


def test_a_value_where_poles_merge(as_json):
    document = as_json("derive", "telegraph", "-q", "scattering", "--at", "k=alpha/(2*v)")
    assert same(document, "scattering", "exp(-alpha*t/2)*(1 + alpha*t/2)")
    assert parsed(as_json("derive", "cyclic", "-q", "scattering", "--at", "k=0")["results"]["scattering"]) == 1


@pytest.mark.parametrize("seed", range(4))
def test_values_of_k_for_a_walk_that_drifts(as_json, write, seed):
    model = random_model(random.Random(seed), 2 + seed, 2, 1, thermal=seed % 2, reset=seed == 2)
    at = ["--at=k_x=0.5", "--at=k_y=sqrt(2)" if seed == 1 else "--at=k_y=-3*k_x", "--at=s=0.7", "--at=t=1.25"]
    k = [0.5, np.sqrt(2) if seed == 1 else -1.5]
    for digits in ([], ["--digits", 12]):
        document = as_json("derive", write(model.toml()), "-q", "scattering", "-q", "propagator", *at, *digits)
        found = [evaluate(document, name) for name in ("scattering", "propagator")]
        assert found == pytest.approx([model.scattering(k, 1.25), model.by_state(k, 0.7).sum()], rel=1e-10)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--at", "t"], "NAME=VALUE"),
        (["--at", "t=-1"], "negative"),
        (["--at", "alpha=1"], "--set"),
        (["--at", "k=1"], "components"),
        (["--at", "k_z=1"], "unknown variable"),
        (["--at", "t=tau"], "unknown symbol"),
        (["--at", "k_x=k_y", "--at", "k_y=k_x"], "itself"),
        (["-q", "diffusion", "--at", "t=1"], "depends on t"),
        (["-q", "propagator", "--at", "k=0", "--at", "s=0"], "pole"),
        (["--digits", "0"], "--digits"),
    ],
)
def test_mistakes(refused, arguments, cause):
    assert cause in refused("derive", "cyclic", *arguments)
