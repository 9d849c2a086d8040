"""Reading LaTeX: finding equations, reading mathematics, and reading our own output back."""

import json
import random
import re

import pytest
import sympy

from orthorun.algebra.programs import Values
from orthorun.checking.calculus.operators import worked_out
from orthorun.checking.equations.definitions import defined_values
from orthorun.emit.latex import formulas as tex
from orthorun.emit.latex.spelling import Spelling
from orthorun.emit.wrapping import Piece
from orthorun.errors import InputError
from orthorun.forms import tree
from orthorun.model.domain import Domain
from orthorun.model.walk import Walk
from orthorun.reading.scope import Scope
from orthorun.reading.sources import read_model
from orthorun.reading.tex.manuscript import Manuscript
from tests.helpers import ROOT, parsed

EXAMPLE = ROOT / "docs" / "example"
NAMES = ["a", "b", "alpha", "gamma_F", "v0", "k_x", "t", "x", "tauT", "w_left", "lambda", "alpha_tilde", "D_eff"]


@pytest.fixture
def read(write):
    def call(body, environment="equation", preamble=""):
        display = f"\\begin{{{environment}}}{body}\\label{{e}}\\end{{{environment}}}" if environment else body
        manuscript = Manuscript(write(f"{preamble}\n{display}", "m.tex"))
        scope = Scope(True, {name: (lambda name=name: sympy.Symbol(name)) for name in NAMES})
        return defined_values(manuscript.find(None, "e"), scope)

    return call


@pytest.mark.parametrize(
    ("source", "meaning"),
    [
        (r"\frac14 a b^2 3", "3*a*b**2/4"),
        (r"\gamma_{_F} + \gamma_\mathrm{F} + {\gamma}_{\rm F} + γ_F", "4*gamma_F"),
        (r"\alpha ( 1 + x ) [a - b] \{ t \}", "alpha*(1 + x)*(a - b)*t"),
        (r"\Bigl[ \left( a \right) + \bigg\{ b \biggr\} \Bigr]^2", "(a + b)**2"),
        (r"a \, b \; t \! x \quad + \hspace{2cm} ~ 1 .", "a*b*t*x + 1"),
        (r"e^{-\alpha t/2} + \mathrm{e}^t + \exp\left[-a\right]", "exp(-alpha*t/2) + exp(t) + exp(-a)"),
        (r"\sin{(a t)} \cos^2 b t \sinh(x)", "sin(a*t)*cos(b*t)**2*sinh(x)"),
        (r"\sin a t \, b", "sin(a*t)*b"),
        (r"I_0\left(x\right) + I_{1}(a)^2 + i a", "besseli(0, x) + besseli(1, a)**2 + I*a"),
        (r"\delta(x - t)\,\theta(t - |x|)", "DiracDelta(x - t)*Heaviside(t - Abs(x))"),
        (r"k_x^2 v_0^2 + k^2_x / 2\alpha", "k_x**2*v0**2 + k_x**2/(2*alpha)"),
        (r"{a + b} t + {1 \over x} + \sqrt2 \sqrt[3]{a}", "a + b*t + 1/x + sqrt(2)*a**(1/3)"),
        (r"a \cdot b / t \times 0.25", "a*b/(4*t)"),
        (r"\tau_T \tilde\alpha D_{\text{eff}} w_{left}", "tauT*alpha_tilde*D_eff*w_left"),
        ("a % - b\n + \\dfrac{b}{t},", "a + b/t"),
        (r"\begin{split} a &+ \\[2mm] &+ b \\ &\times [t] \end{split}", "a + b*t"),
        (r"\frac{N}{2}, \quad N = a + b, \qquad t > 0", "(a + b)/2"),
    ],
)
def test_mathematics_as_it_is_typed(read, source, meaning):
    (found,) = read(f"f(t) = {source}")
    assert sympy.expand(found - parsed(meaning)) == 0


def test_integrals_with_the_differential_at_either_end(read):
    for source in (r"\int_0^t dt' \, a t'^2 + b", r"b + \int^{t}_{0} a u^2 \,\mathrm{d}u"):
        assert worked_out(read(source)[0], Domain(Walk(read_model("telegraph")))) == parsed("a*t**3/3 + b")


def test_a_chain_has_links_and_loses_only_its_names(read):
    assert read(r"\langle x^2 \rangle - \langle x \rangle^2 = D_{xx} \simeq a \equiv b") == list(sympy.symbols("a b"))


@pytest.mark.parametrize(
    ("source", "token", "cause"),
    [
        (r"a + \beta", r"\beta", "unknown symbol 'beta'"),
        (r"a + \foo b", r"\foo", "cannot be read"),
        (r"(a + b", "(", "never closed"),
        (r"(a + b]", "]", "another kind"),
        (r"a + b)", ")", "cannot be read"),
        (r"a \pm b", r"\pm", "cannot be read"),
        (r"a + \ldots", r"\dots", "cannot be read"),
        (r"a/b \, t", "t", "unclear"),
        (r"\sin a (b)", "(", "unclear"),
        (r"2 \, 3", "3", "side by side"),
        (r"a +", "+", "ends too early"),
        (r"a, \quad g = b", "g", "2 formulas"),
        (r"a \text{ roughly}", "roughly", "unknown symbol"),
    ],
)
def test_what_cannot_be_read_is_reported_with_file_line_and_token(read, source, token, cause):
    with pytest.raises(InputError, match=re.escape(f"m.tex, line 3, at '{token}'") + ".*" + re.escape(cause)):
        read(f"f =\n{source}")


def test_a_factor_on_the_left_is_not_dropped(read):
    assert read("2 D + b = a") == [parsed("(a - b)/2")]
    with pytest.raises(InputError, match="cannot be solved for D"):
        read("D + e^D = a")


def test_macros(read):
    preamble = r"\newcommand{\f}[2][2]{\frac{#2}{#1}} \def\g#1{\gamma_#1} \let\al\alpha \renewcommand\b{b}"
    assert read(r"\f{a} + \f[t]{\g F} + \al\b", preamble=preamble) == [parsed("a/2 + gamma_F/t + alpha*b")]


def test_the_worked_example_fails_in_its_one_wrong_equation(judge, write):
    claims, source = (EXAMPLE / "claims.toml").read_text(), (EXAMPLE / "paper.tex").read_text()
    mended = source.replace(r"{\alpha^2 - \omega^2}.", r"{\alpha^2 + \omega^2}.")
    slips = {
        None: mended,
        "odd": source,
        "matrix": mended.replace(r"0 & 0 & 1 - \rate{L} & \rate{L}", r"0 & 0 & \rate{L} & 1 - \rate{L}"),
        "msd": mended.replace(r"- 2\alpha\omega", r"- \alpha\omega"),
        "D": mended.replace(r"{4\alpha}", r"{4\alpha^2}"),
    }
    for wrong, text in slips.items():
        verdicts = judge(claims, "--tex", write(text, "paper.tex"))
        assert {name: verdict["status"] for name, verdict in verdicts.items()} == {
            name: "failed" if name == wrong else "proved" for name in verdicts
        }
    assert "link 2 of 2" in verdicts["D"]["details"][0]


@pytest.mark.parametrize("standalone", [[], ["--standalone"]])
def test_our_own_appendix_reads_back(cli, judge, tmp_path, standalone):
    models = ["symmetric", "alternate", "forward", "isotropic", "backward", "cyclic"][:: 5 if standalone else 1]
    cli("appendix", *models, *standalone, "-o", "own.tex")
    labels = re.findall(r"\\label\{eq:([a-z]+):(\w+)\}", (tmp_path / "own.tex").read_text())
    claims = ""
    for model, name in labels:
        names = [each for own, each in labels if own == model and re.match("def_(alpha|Delta)|density", each)]
        where = ", ".join(f"{each.removeprefix('def_')} = {{ label = 'eq:{model}:{each}' }}" for each in names)
        source = (
            "formula = 'density + density_atoms + density_edges'"
            if name == "density"
            else f"label = 'eq:{model}:{name}'"
        )
        keys = f"id = '{model}:{name}'\nmodel = '{model}'\n{source}\nwhere = {{ {where} }}"
        if not name.startswith(("def_", "density_")):
            claims += f"[[claim]]\nquantity = '{name.replace('Gamma', 'gamma')}'\n{keys}\n"
    verdicts = judge(claims, "--tex", "own.tex")
    assert len(verdicts) >= 13 * len(models)
    assert (
        json.dumps(
            [
                verdict
                for verdict in verdicts.values()
                if verdict["status"] != ("numeric" if "density" in verdict["id"] else "proved")
            ]
        )
        == "[]"
    )


def random_expression(generator, depth):
    if depth == 0 or generator.random() < 0.1:
        numbers = [
            sympy.Rational(generator.randint(-9, 99) or 1, generator.randint(1, 4)),
            sympy.Integer(7 ** generator.randint(1, 70)),
        ]
        return generator.choice(
            [*map(sympy.Symbol, NAMES), sympy.pi, sympy.I, numbers[0], numbers[0], numbers[depth > 2]]
        )
    a, b, c = (random_expression(generator, depth - 1) for _ in range(3))
    function = generator.choice([sympy.exp, sympy.sin, sympy.cosh, sympy.sqrt, sympy.log])
    small = random_expression(generator, 0)
    return generator.choice(
        [
            a + b - c,
            a * b + c,
            a * b,
            a / (b + 200) - c,
            a ** generator.randint(-2, 3) + b,
            function(small * random_expression(generator, 0) / 50) * a,
        ]
    )


@pytest.mark.parametrize("seed", range(60))
def test_random_expressions_are_printed_and_read_back(read, seed):
    generator = random.Random(seed)
    expr = random_expression(generator, 2 + seed % 2)
    display = tex.display([tex.Statement(Piece("f", 1), tree.from_sympy(expr), "e")], Spelling(), tex.COLUMN)
    (found,) = read(display, None)
    value = Values({sympy.Symbol(name): generator.uniform(0.5, 1.5) for name in NAMES}, 1000)
    assert abs(value(found - expr).mid()) <= 1e-40 * abs(value(expr).mid()), display
