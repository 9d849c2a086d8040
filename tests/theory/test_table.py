"""A quantity is one function and one row: rows that are added from outside reach every command."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy

import orthorun
from orthorun.algebra.parts import hold
from orthorun.model.walls import Side
from orthorun.symbols import t
from orthorun.theory.family import Domain, Family, Regime, Removal
from orthorun.theory.formula import Formula, held
from orthorun.theory.moments import moments, transport
from orthorun.theory.settings import WALLS
from orthorun.theory.table import TABLE
from orthorun.theory.transforms import in_time
from orthorun.theory.walls import exits
from tests.helpers import DATA, evaluate, load_module

BACKENDS = ["numpy", "mpmath"]
# Its relaxation rates are the roots of a cubic.
CYCLE = """
rates = [["A", "B", 1], ["B", "C", "a"], ["C", "D", 3], ["D", "A", "b"], ["B", "A", 1]]
velocities = [1, 0, -2, 1]
initial = "A"
"""
RING = 'rates = [["A", "B", 1], ["B", "C", "a"], ["C", "A", "b"]]\nvelocities = [1, 0, -2]\ninitial = "A"'
TWO_STATES = 'rates = [["R", "L", "a"], ["L", "R", "b"]]\nvelocities = [1, -2]\ninitial = "R"\n'
BOX = TWO_STATES + '[walls]\nstart = 1\nlower = {kind = "absorbing", at = 0}\nupper = {kind = "absorbing", at = 3}'


def square_speed(system):
    (velocity,), law = system.velocity, transport.stationary_law(system)
    return Formula(held(system.field.dot([v * v for v in velocity], law)), transport.settling(system))


def residence_transform(system):
    """Of the mean time that has been spent in the last state."""
    return moments.occupation_transform(system, system.size - 1) / system.s


def residence(system):
    return in_time(system, residence_transform(system))


def exit_bias(system):
    upper = exits.probability(system, Side.UPPER)
    return replace(upper, expr=2 * upper.expr - 1, staged=None)


RESIDENCE = Family("residence", None, Domain.TIME, residence, "time in the last state", "T")
ROWS = [
    Family("square_speed", None, Domain.CONSTANT, square_speed, "mean square speed", "W", regime=Regime.STEADY),
    RESIDENCE,
    replace(RESIDENCE, name="sojourn", tex="U", transform=residence_transform),
    Family(
        "exit_bias", None, Domain.CONSTANT, exit_bias, "bias of exit", "B", settings=(WALLS,), removal=Removal.NEEDED
    ),
]


@pytest.fixture(autouse=True)
def add_row():
    before = list(TABLE)
    TABLE.extend(ROWS)
    yield TABLE.append
    TABLE[:] = before


def exact_residence(jumps, time):
    """From state 0, by the exponential of the generator with one more row, which integrates the last state."""
    size = 1 + max(max(origin, target) for origin, target, _ in jumps)
    with mpmath.workdps(90):
        matrix = mpmath.zeros(size + 1)
        for origin, target, rate in jumps:
            matrix[target, origin] += rate
            matrix[origin, origin] -= rate
        matrix[size, size - 1] = 1
        return float(mpmath.expm(matrix * time)[size, 0])


def in_cycle(time, a, b):
    return exact_residence([(0, 1, 1), (1, 2, a), (2, 3, 3), (3, 0, b), (1, 0, 1)], time)


def exact_bias(a, b):
    """The probabilities (u_R, u_L) of leaving at the top obey v u' = −Qᵀu, with u_L(0) = 0 and u_R(3) = 1."""
    with mpmath.workdps(60):
        slopes = mpmath.matrix([[a, -a], [b / 2, -b / 2]])
        return float(2 * mpmath.expm(slopes)[0, 0] / mpmath.expm(3 * slopes)[0, 0] - 1)


def function(model, name, backend="numpy", **options):
    return getattr(load_module(orthorun.codegen(orthorun.load(model), quantity=name, backend=backend, **options)), name)


@pytest.mark.parametrize(
    ("model", "name", "expected"),
    [
        (TWO_STATES, "square_speed", (5 + 4 * 2) / 7),
        (CYCLE, "residence", in_cycle(1.5, 2, 5)),
        (CYCLE, "sojourn", in_cycle(1.5, 2, 5)),
        (BOX, "exit_bias", exact_bias(2, 5)),
    ],
)
def test_derive_and_the_appendix(derive, cli, write, typeset, model, name, expected):
    document = derive(write(model), name)
    assert ("RootSum" in document["results"][name]) == (model == CYCLE)
    assert complex(evaluate(document, document["results"][name], a=2, b=5, t=1.5)) == pytest.approx(expected, rel=1e-12)
    status, text, err = cli("appendix", write(model), "-q", name, "--standalone")
    assert status == 0, err
    assert next(row.title for row in ROWS if row.name == name) in text.lower()
    if name == "residence":
        assert typeset(text) == []


@pytest.mark.parametrize(
    ("model", "name", "formula"),
    [
        (TWO_STATES, "square_speed", "(b + 4*a)/(a + b)"),
        (TWO_STATES, "residence", "a/(a + b)*(t - (1 - exp(-(a + b)*t))/(a + b))"),
        (TWO_STATES, "sojourn", "a/(a + b)*(t - (1 - exp(-(a + b)*t))/(a + b))"),
        (BOX, "exit_bias", "2*(2*a*exp(a - b/2) - b)/(2*a*exp(3*(a - b/2)) - b) - 1"),
    ],
)
def test_check(judge, write, model, name, formula):
    write(model)
    claim = '[[claim]]\nid = "{}"\nmodel = "model.toml"\nquantity = "{}"\nformula = "{}"\n'
    verdicts = judge(
        claim.format("right", name, formula) + claim.format("wrong", name, formula.replace("b)", "2*b)", 1))
    )
    assert (verdicts["right"]["status"], verdicts["wrong"]["status"]) == ("proved", "failed")


def test_check_sums_over_roots(judge, write):
    write(CYCLE)
    claim = '[[claim]]\nid = "{}"\nmodel = "model.toml"\nquantity = "residence"\nlatex = \'{}\'\n'
    series = r"\lim_{{t\to 0}} T/t^4 = a/{}"  # three jumps, of the rates 1, a and 3, and one integral
    verdicts = judge(claim.format("right", series.format(8)) + claim.format("wrong", series.format(6)))
    assert verdicts["right"]["status"] in ("proved", "numeric")
    assert verdicts["wrong"]["status"] == "failed"


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_constant_in_code(write, backend):
    found = function(write(TWO_STATES), "square_speed", backend)
    assert float(found(a=2, b=5)) == pytest.approx(13 / 7, rel=1e-14)
    with pytest.raises(ValueError, match=r"a \+ b"):
        found(a=0, b=0)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", ["residence", "sojourn"])
def test_a_function_of_time_keeps_its_digits(write, backend, name):
    found = function(write(CYCLE), name, backend)
    for time, a, b in [(0, 2, 5), (1e-9, 2, 5), (1e-3, 2, 5), (1.5, 2, 5), (1e6, 2, 5), (3, 1e-9, 3), (40, 1e6, 0)]:
        assert float(found(time, a=a, b=b)) == pytest.approx(in_cycle(time, a, b), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", ["residence", "sojourn"])
@pytest.mark.parametrize("templates", [None, DATA / "release" / "templates", DATA / "release2" / "templates"])
def test_square_roots_that_merge_or_turn_imaginary(write, name, templates):
    found = function(write(RING), name, templates=templates)
    times, b = np.array([1e-7, 0.5, 30]), np.array([[1], [4], [4 + 1e-11], [9]])
    expected = [[exact_residence([(0, 1, 1), (1, 2, 1), (2, 0, each)], time) for time in times] for each in b[:, 0]]
    np.testing.assert_allclose(found(times, a=1, b=b), expected, rtol=1e-12)


def test_numbers_for_rates_and_a_formula_written_by_hand(write, add_row):
    numbers = CYCLE.replace('"a"', "2").replace('"b"', "5")
    assert function(write(numbers), "residence")(1e-6) == pytest.approx(in_cycle(1e-6, 2, 5), rel=1e-12, abs=0)

    def by_hand(system):
        a, b = (hold(rate) for rate in (system.generator[1][0], system.generator[0][1]))
        return Formula(1 - a * t * sympy.exp(-a * t) - sympy.exp(-a * t) * sympy.cos(b * t))

    add_row(replace(RESIDENCE, name="by_hand", derive=by_hand))
    assert function(write(TWO_STATES), "by_hand")(1e-14, a=2, b=5) == pytest.approx(29e-28 / 2, rel=1e-12, abs=0)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_row_with_walls_in_code(write, refused, backend):
    found = function(write(BOX), "exit_bias", backend)
    assert float(found(a=2, b=5)) == pytest.approx(exact_bias(2, 5), rel=1e-12)
    if backend == "numpy":  # there is no drift at b = 2a
        with pytest.raises(ValueError, match=r"cancel.*mpmath"):
            found(a=2, b=4 + 1e-11)
    else:
        assert float(found(a=2, b=4 + 1e-11)) == pytest.approx(exact_bias(2, 4 + 1e-11), rel=1e-14)
    assert "needs a wall" in refused("codegen", write(TWO_STATES), "-q", "exit_bias", "--backend", backend)
    assert "with walls" in refused("codegen", write(BOX), "-q", "residence", "--backend", backend)


def test_what_numpy_cannot_evaluate_is_refused(write, refused, add_row):
    def root_of_residence(system):
        return Formula(sympy.sqrt(residence(system).expr))

    add_row(replace(RESIDENCE, name="rooted", derive=root_of_residence))
    assert "sum over roots" in refused("codegen", write(CYCLE), "-q", "rooted")
    assert float(function(write(CYCLE), "rooted", "mpmath")(2, a=2, b=5)) == pytest.approx(in_cycle(2, 2, 5) ** 0.5)
