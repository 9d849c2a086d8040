"""Sums over roots, integrals and square roots, against values that are known in closed form."""

import pytest
import sympy
from sympy import exp, sqrt

from orthorun.algebra import balls, ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.identity import vanishes
from orthorun.algebra.parts import SumOverRoots, hold
from orthorun.algebra.programs import Program, RealFunction, Values
from orthorun.errors import UndefinedError
from orthorun.forms.decimals.ball_expansion import Expansion

a, u, z = sympy.symbols("a u z")


@pytest.mark.parametrize(
    ("polynomial", "power", "expected"),
    [(z**3 - a * z - 1, 2, 6), (z**3 - a * z - 1, 3, 3), (2 * z**3 + (a + 1) * z**2 + a, 1, -2)],
)
def test_newtons_sums_of_powers_of_roots(polynomial, power, expected):
    total = SumOverRoots(polynomial, z**power)
    assert abs(Values({a: 3}, 200)(total) - expected) < 1e-45
    assert abs(Program([total])({a: ring.number(3)}, 200)[0] - expected) < 1e-45


def test_an_integral_with_a_narrow_peak():
    (value,) = Program([sympy.Integral(1 / (1 + u**2), (u, 0, 1000))], integral_digits=28)({}, 170)
    with ring.ball_precision(170):
        assert abs(value - ring.ball(1000).atan()) < 1e-27


def test_a_root_is_taken_only_where_its_sign_is_visible():
    for square, root, is_taken in [(exp(2 * a) + 2 * exp(a) + 1, exp(a) + 1, True), (a**2 + 2 * a + 1, a + 1, False)]:
        difference = sqrt(square) - root
        assert bool(field_of([difference]).convert(difference)) is not is_taken
        assert vanishes(difference) is None  # a proof never relies on that
        assert vanishes(difference * (sqrt(square) + root))


def test_the_unit_step_is_one_half_at_zero_however_it_is_evaluated():
    step = 3 * sympy.Heaviside(a - 2)
    printed = balls.certified(lambda: Expansion(6, ()).at({a: ring.ball(2)}).number(step), 6, 0)
    values = [Program([step])({a: 2}, 53)[0], Values({a: 2}, 53)(step), RealFunction(step)({a: 2.0}), printed]
    assert [float(value.real) for value in values] == [1.5] * 4


def test_a_program_looks_inside_parts_and_follows_the_point_in_a_sum_over_roots():
    field = field_of([a / (1 + a)])
    program = Program([hold(field.convert(a / (1 + a))), SumOverRoots(z**2 - 2, a * z**2)])
    assert [[float(value.real) for value in program({a: at}, 99)] for at in (1, 3)] == [[0.5, 4], [0.75, 12]]


def test_a_repeated_root_or_a_pole_has_no_value():
    assert not Program([SumOverRoots(z**3 - 3 * z + a, z)])({a: 2}, 99)[0].is_finite()
    with pytest.raises(UndefinedError, match="pole"):
        RealFunction(1 / (3 * a - 1))({a: sympy.Rational(1, 3)})
