"""The matrix exponential of the reference model at 100 digits, in flint, which is far quicker at it than mpmath."""

from fractions import Fraction
from functools import cache

import flint

from tests.reference import cumulant

CYCLIC = [[0, 0, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]]


def _ball(value):
    return flint.arb(flint.fmpq(*Fraction(value).as_integer_ratio()))


def _moment(model, powers, t):
    matrix = flint.arb_mat([[_ball(entry) for entry in row] for row in model._hierarchy(powers)])
    evolved, last = (matrix * _ball(t)).exp(), matrix.nrows() - 1
    return sum(evolved[last - m, n] * _ball(p) for m in range(model.size) for n, p in enumerate(model.start))


def exact_msd(model, t):
    """As text."""
    with flint.ctx.workprec(500):
        return sum(_moment(model, powers, t) for powers in model.squares()).str(100, radius=False)


def exact_cumulant(model, powers, t):
    with flint.ctx.workprec(500):
        return float(cumulant(cache(lambda lower: _moment(model, lower, t)), powers))
