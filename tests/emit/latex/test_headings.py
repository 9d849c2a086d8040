"""The LaTeX of walks with a continuous heading: it is right, says only what applies, and fits a column."""

import random
import re
import shutil

import numpy as np
import pytest
import sympy
from scipy import special

import orthorun
from orthorun.api.walks import inner
from orthorun.emit.latex import formulas, headings
from orthorun.emit.latex.results import Writer
from orthorun.forms import tree
from orthorun.report.results import report
from orthorun.theory.quantities import Theory
from tests.emit.latex.test_appendix import CLASSES, around
from tests.helpers import DATA

MEASURED = [round(random.Random(n).gauss(0.3, 1), 4) for n in range(300)]
WALKS = {
    "tumbler": {"heading": "plane", "rates": [["run", "run", "alpha", "uniform"]]},
    "bacterium": {
        "heading": "space",
        "speeds": ["v", 0],
        "states": ["run", "tumble"],
        "rotational_diffusivity": "D_r",
        "rates": [["run", "tumble", "alpha"], ["tumble", "run", "beta", {"von_mises": "kappa"}]],
    },
    "pausing": {
        "heading": "space",
        "speeds": ["v", 0],
        "states": ["run", "rest"],
        "rates": [["run", "rest", "a"], ["rest", "run", "b", "uniform"]],
    },
    "clashing": {
        "heading": "plane",
        "speeds": "2*v*e",
        "rotational_diffusivity": "n",
        "angular_velocity": "theta",
        "diffusivity": "D",
        "initial_heading": "x",
        "reset": "Q",
        "rates": [["run", "run", "M", {"cos": ["c"], "sin": ["g"]}], ["run", "run", "f", {"angles": ["phi"]}]],
    },
    "held": {
        "heading": "plane",
        "states": ["A", "B"],
        "gamma": [["1/2", "1/3"], ["1/2", "2/3"]],
        "speeds": ["v", "-v"],
        "turn": "reverse",
        "trap": "K*exp(-E_barrier/T)/(1 + x_long_name)",
    },
    "measured": {"heading": "plane", "rates": [["run", "run", 1, {"angles": MEASURED}]], "speeds": 20},
    "three": {
        "heading": "space",
        "states": ["a", "b", "c"],
        "speeds": [1, 2, 0],
        "diffusivity": ["1/2", 0, 0],
        "rates": [
            *(["a", "b", 1], ["b", "c", 2], ["c", "a", 3], ["b", "a", 1]),
            ["a", "a", 1, {"angles": ["pi/2", "pi/3"]}],
            ["c", "a", 1, {"legendre": ["1/2", "1/4"]}],
        ],
    },
}


def walk(name):
    return orthorun.Walk(name=name, **WALKS[name])


def words(document):
    return " ".join(document.split())


@pytest.fixture(scope="module")
def everything():
    return orthorun.appendix(orthorun.load("telegraph"), *map(walk, WALKS))


def test_every_kind_fits_a_column_beside_a_finite_walk(typeset, everything):
    assert everything.isascii()
    assert typeset(around(everything, CLASSES[2])) == []
    labels = re.findall(r"\\label\{(.*?)\}", everything)
    assert set(re.findall(r"\\(?:eq)?ref\{(.*?)\}", everything)) <= set(labels)
    compared = re.findall(r"raggedright (\w+)", everything)
    assert sorted(compared) == sorted({"telegraph", *WALKS} - {"held"})
    assert not re.search(r"--set|orthorun (derive|codegen)|no formula for \$\\widehat", everything)


def test_our_letters_give_way(everything):
    plane = everything.split(r"\section")[2]
    for ours in (
        r"The angle $\chi$",
        r"an angle $\psi$",
        r"\mathcal{Q}_{l}",
        r"\mathcal{M}_{j,l}",
        r"\hat{\mathbf{e}}",
    ):
        assert ours in words(plane)
    assert r"through $\psi = \phi$" in words(plane)


def test_it_says_only_what_applies():
    document = words(orthorun.appendix(walk("tumbler")))
    assert not re.findall(r"trap|reset|thermal|rotational|angular velocity|odd|state|Legendre|r\^\{4\}", document)
    assert r"Q_{n} = -\alpha." in document
    assert r"C_{\mathbf{e}}(t) = \mathrm{e}^{-\alpha t}" in document
    document = words(orthorun.appendix(walk("held")))
    assert not re.findall(r"propagator|diffusion constant|correlation|density is", document)


def test_a_walker_that_never_settles_and_walks_with_no_name():
    circling, straight = (orthorun.appendix(orthorun.Walk(heading="plane", angular_velocity=w)) for w in ("w", 0))
    assert r"no formula for $\langle r^{2}\rangle(t)\text{ at long times}$" in circling
    assert "give it" not in circling
    assert not set(re.findall(r"\\label\{.*?\}", circling)) & set(re.findall(r"\\label\{.*?\}", straight))


def test_a_long_list_of_conditions_is_stated_once(everything):
    bacterium = words(everything.partition("The bacterium model")[2].partition("The pausing model")[0])
    assert r"\label{eq:bacterium:diffusive_limit} \end{equation} under the conditions of Eq." in bacterium
    assert r"The results need $c_{1} = \langle\cos\psi\rangle$" in bacterium


def test_the_printed_matrix_is_that_of_the_method():
    """Q_n[μ][ν] = W[μ][ν] ⟨exp(−i n φ)⟩ − δ (Σ W + n² D_r + i n ω), written out here for n = 2."""
    rates = [["a", "b", 2, {"angles": ["1/2"]}], ["b", "a", 3, "reverse"], ["b", "a", 5, "uniform"]]
    rates += [["a", "a", 7, {"von_mises": 1}], ["b", "b", 11, "uniform"]]
    model = orthorun.Walk(heading="plane", rates=rates, rotational_diffusivity=[13, 0], angular_velocity=[-17, 19])
    writer = Writer(report(Theory(inner(model, "appendix")), []), formulas.COLUMN, set())
    printer = headings.HeadingPrinter(writer, {"harmonic": "n"})
    von_mises = special.iv(2, 1) / special.iv(0, 1)
    values = {
        "n^{2}": 4,
        r"\mathrm{i} n": 2j,
        "(-1)^{n}": 1,
        r"\langle \mathrm{e}^{-\mathrm{i} n\phi}\rangle_{\mathrm{I}}": np.exp(-1j),
        r"\langle\cos n\phi\rangle_{\mathrm{II}}": von_mises,
    }
    values = {name: sympy.sympify(value) for name, value in values.items()}
    printed = [[complex(tree.to_sympy(entry, values)) for entry in row] for row in printer.generator()]
    expected = [[-52 + 34j - 2 - 7 * (1 - von_mises), 3], [2 * np.exp(-1j), -38j - 19]]
    np.testing.assert_allclose(printed, expected)


def test_the_general_formulas_of_the_method_give_the_results():
    """The appendix prints these for the MSD, the heading correlation and the two diffusivities."""
    rates = [["a", "b", 2, {"angles": ["pi/2"]}], ["b", "a", 3]]
    keys = {"heading": "plane", "rates": rates, "speeds": [1, 2], "angular_velocity": [1, 0], "diffusivity": [0, 5]}
    free, held = (orthorun.derive(orthorun.Walk(**keys, trap=stiffness)) for stiffness in (0, 7))
    q0, q1 = np.array([[-2, 3], [2, -3]]), np.array([[-2 - 1j, 3], [-2j, -3]])
    v, thermal, law, one = np.diag([1, 2]), np.diag([0, 5]), np.array([0.6, 0.4]), np.eye(2)
    inverse = np.linalg.inv

    def at_one(formula):
        return float(formula.subs(dict.fromkeys(formula.free_symbols, 1)))

    msd = 2 / 15 * (v @ inverse(8 * one - q1).real @ v + 2 * thermal) @ inverse(one - q0) @ law
    assert at_one(held["msd_laplace"]) == pytest.approx(msd.sum())
    assert at_one(free["heading_correlation_laplace"]) == pytest.approx((inverse(one - q1) @ law).real.sum())
    assert at_one(free["diffusion"]) == pytest.approx(((thermal - v @ inverse(q1).real @ v / 2) @ law).sum())
    assert at_one(free["odd_diffusivity"]) == pytest.approx((v @ inverse(q1).imag @ v @ law).sum() / 2)


@pytest.mark.parametrize("release", ["release", "release2"])
def test_released_templates_never_describe_it_as_a_finite_walk(typeset, release):
    templates = DATA / release / "templates"
    document = orthorun.appendix(walk("pausing"), orthorun.load("telegraph"), standalone=True, templates=templates)
    heading, finite = document.split(r"\section")[1:3]
    assert (r"\mathbf{v}_" in heading, "Legendre" in heading, "pausing:msd" in heading) == (False, True, True)
    assert "telegraph:msd" in finite
    assert r"\alpha > 0" in finite
    assert typeset(document) == []


@pytest.mark.parametrize("name", ["common.tex.j2", "model.tex.j2"])
def test_one_released_template_goes_with_the_rest_of_ours(tmp_path, name):
    shutil.copy(DATA / "release2" / "templates" / name, tmp_path)
    document = orthorun.appendix(walk("tumbler"), orthorun.load("telegraph"), templates=tmp_path)
    assert [r"\alpha > 0" in section for section in document.split(r"\section")[1:3]] == [True, True]


def test_bare_equations_and_the_notebook(cli, write, typeset):
    model = write('heading = "plane"\nrates = [["run", "run", "alpha", { von_mises = "kappa" }]]')
    bare = cli("derive", model, "-q", "heading_correlation", "-q", "moment_r4_long", "--format", "latex").out
    meaning = r"C_{\mathbf{e}}(t) = \langle \mathbf{e}(t) \cdot \mathbf{e}(0) \rangle"
    for part in (meaning, r"\langle r^{4}\rangle(t)", r"I_{1}(\kappa)", "modified Bessel function"):
        assert part in bare
    partly_known = write('heading = "space"\nrates = [["run", "run", "alpha", { cos = ["c"] }]]')
    bare += cli("derive", partly_known, "--format", "latex").out
    assert r"does not give $\langle P_{2}(\cos\phi)\rangle$" in bare
    assert r"\coth(\kappa)" in orthorun.derive(walk("bacterium")).latex("diffusion")
    pausing = orthorun.derive(walk("pausing"))
    assert r"\arctan" in pausing.latex("propagator")
    displays = [*(walk(name)._repr_latex_() for name in WALKS), pausing._repr_latex_()]
    assert r"\text{von Mises turn of concentration } \kappa" in displays[1]
    assert [each for each in typeset(around(bare + "\n".join(displays), CLASSES[0])) if "Overfull" not in each] == []
