"""Check a partial differential equation for the density, as it is printed."""

import sympy
from sympy import Expr

from orthorun.algebra import univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.identity import vanishes
from orthorun.algebra.subexpressions import holds
from orthorun.checking.comparing.comparison import Outcome, Status, all_of, compare
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.model.domain import Domain
from orthorun.reading.tex.notation import Pending, Slope
from orthorun.symbols import SPACE, WAVE, s, t

_FACTORS = {t: s} | {axis: -sympy.I * wave for axis, wave in zip(SPACE, WAVE)}


def _operator(equation: Expr, density: Expr) -> tuple[Expr, Expr]:
    """What the equation does to exp(st − i k·r), and its terms without the density."""

    def derivative(operand: Expr, variable: Expr) -> Expr:
        if variable not in _FACTORS:
            raise UndecidedError(f"a derivative by {variable} cannot be judged here")
        return (operand - operand.xreplace({density: sympy.S.Zero})) * _FACTORS[variable]

    transformed = equation.replace(Slope, derivative)
    if holds(transformed, Pending) or transformed.has(*_FACTORS) or equation.has(s, *WAVE):
        raise UndecidedError("only an equation with constant coefficients, and no source or integral, can be judged")
    if (operator := transformed.diff(density)).has(density):
        raise UndecidedError("only a linear equation for the density can be judged")
    if vanishes(operator):
        raise UndecidedError("it says nothing about the density")
    return operator, transformed.xreplace({density: sympy.S.Zero})


def compare_pde(equation: Expr, density: Expr, propagator: Expr, domain: Domain) -> Outcome:
    """`equation` is zero for t > 0 if its operator leaves only a polynomial in s of the propagator.

    Resetting adds a source at the origin, and with it a pole at s = 0, which is left aside.
    """
    operator, source = _operator(equation, density)
    if (outcome := compare(source, sympy.S.Zero, domain)).failed:
        return outcome.about("its term without the density")
    product = operator * propagator * (s if domain.walk.spec.reset != 0 else 1)
    field = field_of([product], [s])
    value = field.convert(product)
    above, below = univariate.numerator_and_denominator(value, field.index[s])
    rest = all_of(compare(each.expr(), sympy.S.Zero, domain) for each in univariate.divide(above, below)[1])
    if not rest.failed:
        return all_of([outcome, rest])
    detail = (
        f"the density does not obey it: its operator, {text(operator)}, does not cancel the poles of the propagator"
    )
    return Outcome(Status.FAILED, detail, rest.sides, domain)
