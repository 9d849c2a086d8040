"""Walls and traps in LaTeX: the equations on the page are the right ones, and nothing there is about free space."""

import functools
import random
import re

import numpy as np
import pytest
import sympy
from numpy.polynomial import Chebyshev
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

import orthorun
from tests.emit.latex.test_appendix import CLASSES, around
from tests.helpers import DATA

FREE_SPACE = re.compile(r"propagator|\\mathbf\{k\}|diffusion constant|drift velocity|matrix to invert|Angelani")
WIDTH, START, S, DEGREE = 2, 0.5, 0.7, 30
BASIS = [Chebyshev.basis(n, [0, WIDTH]) for n in range(DEGREE)]
TWO_STATES = {"rates": [["R", "L", "g"], ["L", "R", "g"]]}


@functools.cache
def basis_at(x, order):
    return [each.deriv(order)(x) for each in BASIS]


def wall(kind, at):
    kind, _, absorption = kind.partition(":")
    return {"kind": kind, "at": at} | ({"absorption": absorption} if absorption else {})


def between(lower, upper, start="x_0", width="L", **keys):
    walls = {"lower": wall(lower, 0), "start": start} | ({"upper": wall(upper, width)} if upper else {})
    return orthorun.Walk(walls=walls, **keys)


def printed_equations(document, *labels):
    """The displays with these labels, each link as an expression that is zero, in symbols such as u_a_1_x."""

    def symbol(match):
        letter, state, side, primes, at = match.groups("")
        return f" {letter}_{state}_{len(primes)}_{side or at or 'x'} "

    for label in labels:
        body = re.search(
            rf"(?s)\\begin\{{(?:align|equation)\}}((?:(?!\\begin).)*)\\label\{{[^}}]*:{label}\}}", document
        )
        text = re.sub(r"\\nonumber|\\\\\*?|&|\\quad|\\bigg?[lr]|\\times|\n", " ", body[1])
        text = re.sub(r"([uPJM])_\{(\w)(?:,\\mathrm\{(\w+)\})?\}('*)(?:\((\d)\))?", symbol, text)
        for line in re.sub(r"\\frac\{(.*?)\}\{(.*?)\}", r"((\1)/(\2))", text).strip(" .").split(","):
            transformations = (*standard_transformations, implicit_multiplication)
            *lefts, right = (parse_expr(side.strip(), {"s": S}, transformations) for side in line.split("="))
            yield from (sympy.expand(left - right) for left in lefts)


class Collocation:
    """Solves printed equations by least squares, with a polynomial and two wall masses for each state."""

    def __init__(self, velocities, diffusivities):
        self.velocities, self.diffusivities, self.states = velocities, diffusivities, "abcd"[: len(velocities)]

    def row(self, name, x=None):
        letter, state, primes, at = name.split("_")
        n, row = self.states.index(state), np.zeros((len(self.states), DEGREE + 2))
        if letter == "J":
            density, slope = (self.row(f"P_{state}_{order}_{at}") for order in (0, 1))
            return self.velocities[n] * density - self.diffusivities[n] * slope
        if letter == "M":
            row[n, DEGREE + (at == "upper")] = 1
        else:
            row[n, :DEGREE] = basis_at(x if at == "x" else int(at), int(primes))
        return row.ravel()

    def total(self, pattern, x=None):
        return sum(self.row(pattern.format(state), x) for state in self.states)

    def solve(self, bulk, conditions, normalised):
        points = WIDTH * (1 + np.cos(np.linspace(0, np.pi, DEGREE + 5))) / 2
        rows, values = [], []
        for equation, x in [*((each, x) for each in bulk for x in points), *((each, None) for each in conditions)]:
            terms = equation.as_coefficients_dict()
            rows.append(sum(float(terms[each]) * self.row(each.name, x) for each in equation.free_symbols))
            values.append(-float(terms.get(1, 0)))
        if normalised:  # a mass that no balance mentions is zero
            masses = (self.total("M_{}_0_lower") + self.total("M_{}_0_upper")) * np.any(rows, axis=0)
            inside = np.tile([each.integ(lbnd=0)(WIDTH) for each in BASIS] + [0, 0], len(self.states))
            rows, values = [*rows, masses + inside], [*values, 1]
        solution = np.linalg.lstsq(np.array(rows), values)[0]
        assert np.abs(np.array(rows) @ solution - values).max() < 1e-7
        return solution


@pytest.mark.parametrize(
    ("lower", "upper", "velocities", "diffusivities"),
    [
        ("absorbing", "hard", [2, -1, 0], [0, 0, 0]),
        ("reflecting:1/4", "reflecting", [1, -1, 0], [0, 0, 0]),
        ("hard", "absorbing", [1, -2], [1, 0]),
        ("hard", "hard", [2, -1, 0], [0, 0, 0]),
        ("reflecting", "hard", [1, -1, -2], [0, 0, 0]),
        ("hard", "hard", [1, -2], [1, 0]),
    ],
)
def test_the_printed_equations_give_the_printed_results(lower, upper, velocities, diffusivities):
    generator, solver = random.Random(lower + upper), Collocation(velocities, diffusivities)
    rates = [[a, b, f"{generator.randint(1, 4)}/2"] for a in solver.states for b in solver.states if a != b]
    keys = {"states": [*solver.states], "rates": rates, "velocities": velocities, "diffusivity": diffusivities}
    walk = between(lower, upper, START, WIDTH, **keys)
    document, steady = orthorun.appendix(walk, digits=12), {lower, upper} <= {"hard", "reflecting"}
    bulk = [*printed_equations(document, "steady" if steady else "backward")]
    solution = solver.solve(bulk, [*printed_equations(document, "lower_wall", "upper_wall")], steady)
    result = orthorun.derive(walk, digits=12, at={"x": 1} if steady else {"s": S})
    if steady:
        found = {"steady_density": solver.total("P_{}_0_1")}
        found |= {f"wall_mass_{side}": solver.total("M_{}_0_" + side) for side in ("lower", "upper")}
    else:
        found = {"first_passage_laplace": solver.total("u_{}_0_x", START) / len(velocities)}
    for name, row in found.items():
        assert row @ solution == pytest.approx(float(result[name]), abs=1e-7), name


def test_resetting_is_a_source_at_the_start():
    document = orthorun.appendix(between("hard", None, "a", reset="r", initial="R", **TWO_STATES), standalone=True)
    assert r"0 &= -v P_{R}' + g P_{L} - (g + r) P_{R} + r \delta(x - a)," in document
    assert r"J_{L}(0) &= -(g + r) M_{L,\mathrm{lower}}" in document
    assert "It is reset to that point" in document


def test_free_trapped_and_walled_walks_keep_apart_even_with_the_released_templates(typeset):
    walks = [
        between("absorbing", None, name="edge", **TWO_STATES),
        orthorun.load("telegraph"),
        orthorun.Walk(name="held", trap="K", **TWO_STATES),
    ]
    released = DATA / "release" / "templates"
    for templates in (None, released):
        document = orthorun.appendix(*walks, standalone=True, templates=templates)
        walls, free, trap = document.split(r"\section")[1:]
        assert (FREE_SPACE.findall(walls + trap), "displacement" in walls, "propagator" in free) == ([], False, True)
    assert typeset(document) == []
    assert not FREE_SPACE.search(orthorun.appendix(walks[0], standalone=True, templates=released))
    for phrase in ("above an\nabsorbing wall at $x = 0$", "stays bounded", r"no formula for $\langle\tau\rangle$"):
        assert " ".join(phrase.split()) in " ".join(walls.split())
    for phrase in (r"\mathbf{v}_{\mu} - K \mathbf{r}", r"\langle r^{2}\rangle(t) \simeq v^{2} t^{2}", r"\Gamma(g/K)"):
        assert phrase in trap


def test_a_preamble_that_would_drop_the_walls_is_refused(refused, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "document.tex.j2").write_text(
        '<% for model in models %><% include "model.tex.j2" %><% endfor %>'
    )
    assert "leave out the walks" in refused("appendix", "telegraph", "--trap=K", "--standalone", "--templates=own")


def test_our_letters_give_way_and_the_lines_fit_a_column(typeset):
    clashing = orthorun.Walk(
        velocities=[[1, "u"], [0, "-S"]],
        rates=[["R", "L", "f"], ["L", "R", "M/tau"]],
        assume=["u > 0", "S*M > u*f*tau"],
        walls={"axis": "y", "start": "L", "lower": wall("reflecting:exp(-E_barrier/T)/(1 + K)", "-a_long - b_long")},
    )
    held = orthorun.Walk(trap="kappa*exp(-E_barrier/T)/(1 + K)", rates=[["R", "L", "a"], ["L", "R", "b"]])
    box = orthorun.load("cyclic", walls={"axis": "y", "lower": wall("hard", "-L"), "upper": wall("hard", "L")})
    fragment = orthorun.appendix(clashing, held, box)
    assert typeset(around(fragment, CLASSES[2])) == []
    ours = [
        r"\langle\mathcal{T}\rangle",
        r"\widetilde{\mathcal{F}}(s)",
        r"\widetilde{\mathcal{S}}(s)",
        r"\mathcal{K} \mathbf{r}",
    ]
    ours += [
        r"\mathcal{U}_{\mathrm{L}}(y_{\mathrm{lower}})",
        r"\mathcal{M}_{\mathrm{lower}}",
        r"\langle y\rangle_{\infty}",
    ]
    assert [each for each in ours if each not in fragment] == []


def test_bare_equations_have_atoms_limits_and_reasons(cli):
    def latex(*options):
        return cli("derive", "telegraph", "--format=latex", *options).out

    edge = latex("--lower=absorbing:0", "--start=x_0")
    assert (r"f_{\mathrm{atoms}}" in edge, r"no formula for $\langle\tau\rangle$" in edge) == (True, True)
    assert latex("-q", "cumulant_xxxx_long", "-q", "moment_xx_short").count(r"\simeq") == 2


def test_a_notebook_shows_the_walls_the_trap_and_the_masses():
    box = between("hard", "reflecting", **TWO_STATES)
    assert r"\text{lower wall hard at } x = 0" in box._repr_latex_()
    assert r"stiffness } K" in orthorun.Walk(trap="K", **TWO_STATES)._repr_latex_()
    shown = orthorun.derive(box)._repr_latex_()
    assert (r"P_{\mathrm{atoms}}" in shown, "L > 0" in shown, r"\mathbf{k}" in shown) == (True, True, False)


def test_an_appendix_holds_no_advice_to_its_author_and_no_idle_result(cli):
    _, out, err = cli("appendix", "cyclic", "--lower=hard:0", "--upper=absorbing:L", "--start=x_0")
    assert "There is no formula" in out
    assert ("texttt" in out, "orthorun codegen" in err) == (False, True)
    assert r"\Pi_{\mathrm{lower}}" not in out
    assert r"\phi" not in out  # the transform has a symbol of its own


def test_moments_and_the_density_of_one_state_are_typeset_with_their_atoms(typeset):
    wanted = ["steady_density_R", "steady_density_L", "marginal_x_laplace", "mean_x_laplace", "moment_xx_long"]
    document = orthorun.appendix(orthorun.load("pile-up"), quantity=wanted, standalone=True)
    assert r"P_{\mathrm{R},\mathrm{atoms}}" in document and r"P_{\mathrm{L},\mathrm{atoms}}" in document
    assert "adjoint of the forward equation" in document and "point source at the start" in document
    typeset(document)
