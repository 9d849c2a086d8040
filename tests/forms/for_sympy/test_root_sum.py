"""Whatever the library returns behaves as a SymPy expression should, a sum over roots included."""

import copy
import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import orthorun
from tests.helpers import measured
from tests.reference import random_gamma, square_model

alpha, p, t, v, s, k_x, k_y = sympy.symbols("alpha p t v s k_x k_y")
STEP = Fraction(1, 10**5)


def with_a_parameter(seed):
    """A function from p to Γ. The first is a case on which SymPy's own RootSum has the wrong sign."""
    if seed == 0:
        rows = [[0, 0, "1/2", 0], ["1/3", 0, 0, 1], ["2/3", "1/4", 0, 0], [0, "3/4", "1/2", 0]]
        gamma, gain, loss = [[Fraction(entry) for entry in row] for row in rows], 0, 1
    else:
        gamma = random_gamma(random.Random(seed), 4)
        loss = max(range(4), key=lambda m: gamma[m][3])
        gain = (loss + 1) % 4
    change = [[((m == gain) - (m == loss)) * (n == 3) for n in range(4)] for m in range(4)]
    return lambda value: [[entry + value * sign for entry, sign in zip(*rows)] for rows in zip(gamma, change)]


TRUTHS = {
    "msd": lambda model: model.msd(1),
    "mean_x": lambda model: model.moment((1, 0), 1),
    "vacf_yx": lambda model: model.vacf(1, 0, 1),
    "scattering": lambda model: model.scattering([0.7, -0.4], 1),
    "propagator": lambda model: model.by_state([0.7, -0.4], 0.9).sum(),
    "cumulant_xx": lambda model: model.moment((2, 0), 1) - model.moment((1, 0), 1) ** 2,
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(TRUTHS)))
def test_diff_subs_evalf_lambdify_latex_and_pickle(seed, name):
    gamma, fifth = with_a_parameter(seed), Fraction(1, 5)
    expr = orthorun.derive(orthorun.Walk(gamma=gamma(p), from_="columns"))[name]
    assert expr.has(sympy.RootSum) == (name != "propagator")
    below, value, above = (TRUTHS[name](square_model(gamma(fifth + step))) for step in (-STEP, 0, STEP))
    point = {p: 0.2, alpha: 1, v: 1, t: 1, s: 0.9, k_x: 0.7, k_y: -0.4}
    assert expr.free_symbols <= point.keys()
    for formula, expected in ((expr, value), (expr.diff(p), (above - below) / float(2 * STEP))):
        found = [complex(formula.xreplace({key: sympy.S(each) for key, each in point.items()}))]
        found += [complex(sympy.lambdify(list(point), formula, module)(*point.values())) for module in (None, "mpmath")]
        assert found == pytest.approx([expected] * 3, rel=1e-7)
    assert complex(expr.evalf(subs=point)) == pytest.approx(value, rel=1e-10)
    assert pickle.loads(pickle.dumps(expr)) == copy.deepcopy(expr) == expr
    assert ("RootSum" in sympy.latex(expr), r"\sum" in sympy.latex(expr)) == (False, name != "propagator")


def test_a_real_result_gives_real_numbers_in_every_way():
    gamma = with_a_parameter(0)
    msd, model = (
        orthorun.derive(orthorun.Walk(gamma=gamma(p))).msd.subs({alpha: 1, v: 1}),
        square_model(gamma(Fraction(1, 5))),
    )
    assert float(msd.subs(p, 0.2).subs(t, 2)) == pytest.approx(model.msd(2))
    assert float(msd.subs(p, 0.2).evalf().subs(t, 2)) == pytest.approx(model.msd(2))
    assert float(msd.diff(t).subs({p: 0.2, t: 2})) == pytest.approx((model.msd(2.0001) - model.msd(1.9999)) / 2e-4)
    assert sympy.lambdify((t, p), msd, "math")(2, 0.2) == pytest.approx(model.msd(2))
    grid = sympy.lambdify((t, p), msd)(np.array([1, 2]), np.array([[0.2], [0.3]]))
    assert (grid.dtype, grid.shape, grid[0].tolist()) == (float, (2, 2), pytest.approx([model.msd(1), model.msd(2)]))
    precise = msd.subs({p: sympy.Rational(1, 5), t: 2}).evalf(35)
    assert abs(precise - sympy.Float(str(model.precise_msd(2)), 40)) < 1e-33
    with mpmath.workdps(35):
        assert abs(sympy.lambdify((t, p), msd, "mpmath")(2, mpmath.mpf(1) / 5) - precise) < 1e-30


def test_the_bound_variable_is_not_the_callers():
    z = sympy.Symbol("z")
    squares = orthorun.RootSum(z**3 - p * z - 1, sympy.Lambda(z, z**2))  # 2p, by Newton's identities
    assert (squares.subs(z, 1), squares.diff(z), float(squares.subs(p, z).subs(z, 3))) == (squares, 0, 6)


def test_merged_roots_give_no_number():
    z = sympy.Symbol("z")
    assert (
        orthorun.RootSum(z**3 - 3 * z + p, sympy.Lambda(z, sympy.exp(z) / (z**2 - 1))).subs(p, 2).evalf() is sympy.nan
    )


@pytest.mark.parametrize("size", [3, 6])
def test_long_exact_numbers_go_into_floats(write, size):
    path, model = measured(write, size)
    msd = orthorun.derive(orthorun.load(path)).msd
    assert not msd.has(sympy.Float)
    assert pickle.loads(pickle.dumps(msd)) == msd
    found = [sympy.lambdify((t, alpha, v), msd, module)(3.0, 1.0, 1.0) for module in ("numpy", "mpmath")]
    assert [*found, float(msd.subs({t: 3, alpha: 1, v: 1.0}))] == pytest.approx([model.msd(3)] * 3, rel=1e-11)
    assert "alpha" in sympy.latex(msd)
