"""Sums over roots, integrals and square roots, against values that are known in closed form."""

import pytest
import sympy
from sympy import exp, sqrt

from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.evaluate import Evaluator
from orthorun.algebra.identity import vanishes
from orthorun.algebra.parts import SumOverRoots
from orthorun.algebra.programs import Program

a, u, z = sympy.symbols("a u z")


@pytest.mark.parametrize(
    ("polynomial", "power", "expected"),
    [(z**3 - a * z - 1, 2, 6), (z**3 - a * z - 1, 3, 3), (2 * z**3 + (a + 1) * z**2 + a, 1, -2)],
)
def test_newtons_sums_of_powers_of_roots(polynomial, power, expected):
    total = SumOverRoots(polynomial, z**power)
    assert abs(Evaluator({a: 3})(total) - expected) < 1e-45
    assert abs(Program([total])({a: ring.number(3)}, 200)[0] - expected) < 1e-45


def test_an_integral_with_a_narrow_peak():
    value = Evaluator({})
    assert abs(value(sympy.Integral(1 / (1 + u**2), (u, 0, 1000))) - value.mp.atan(1000)) < 1e-27


def test_a_root_is_taken_only_where_its_sign_is_visible():
    for square, root, is_taken in [(exp(2 * a) + 2 * exp(a) + 1, exp(a) + 1, True), (a**2 + 2 * a + 1, a + 1, False)]:
        difference = sqrt(square) - root
        assert bool(field_of([difference]).convert(difference)) is not is_taken
        assert vanishes(difference) is None  # a proof never relies on that
        assert vanishes(difference * (sqrt(square) + root))
