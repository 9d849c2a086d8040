"""The one quotient of series, for each kind of coefficient."""

import pytest
import sympy

from orthorun.algebra import ring, univariate
from orthorun.algebra.atoms import field_of


@pytest.mark.parametrize("number", [field_of([]).constant, ring.ball, sympy.Integer])
def test_the_generating_function_of_fibonaccis_numbers(number):
    found = univariate.series([number(0), number(1)], [number(1), number(-1), number(-1)], 7)
    expected = [0, 1, 1, 2, 3, 5, 8]
    assert [repr(each) for each in found] == [repr(number(each)) for each in expected]
