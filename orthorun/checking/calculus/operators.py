"""Work out the derivatives, integrals and limits in a formula whose names all have their values."""

import math
from collections.abc import Collection, Mapping
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra import univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.field import Frac
from orthorun.algebra.guarded import substitute
from orthorun.algebra.identity import vanishes, with_signs
from orthorun.algebra.parts import SumOverRoots, collected
from orthorun.algebra.subexpressions import holds, is_fraction, nodes, of_kind, outermost
from orthorun.checking.calculus.asymptotics import Limit
from orthorun.checking.calculus.integrals import integral
from orthorun.checking.calculus.series import SMALL, constant_term, value_at
from orthorun.checking.comparing.comparison import compare
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.model.domain import Domain
from orthorun.reading.tex.notation import INFINITY, At, Integrated, LimitOf, Slope
from orthorun.symbols import SPACE, t

OPERATORS = (Slope, At, LimitOf, Integrated)
# A variable of integration is a real time, so the signs must know it as a symbol. No user can write this name.
_RUNNING = "t#"
_LARGEST_DIFFERENTIATED = 2000


def _derivative(expr: Expr, variable: Symbol, domain: Domain) -> Expr:
    limits.require(len(nodes(expr)), _LARGEST_DIFFERENTIATED, "subexpressions in what is differentiated")
    if outermost(expr, (sympy.Abs, sympy.Heaviside)):
        expr = with_signs(expr, domain.signs)
    rough = outermost(expr, (sympy.Abs, sympy.Heaviside, sympy.DiracDelta, SumOverRoots))
    markers = {each: sympy.Dummy() for each in rough}
    marked = substitute(expr, markers)
    total = marked.diff(variable)
    for each, marker in markers.items():
        if isinstance(each, SumOverRoots) and not each.args[0].has(variable):
            total += marked.diff(marker) * SumOverRoots(each.args[0], each.args[1].diff(variable))
        elif each.has(variable):
            raise UndecidedError(f"a derivative of {each.func.__name__} cannot be taken")
    return substitute(total, {marker: each for each, marker in markers.items()})


@lru_cache(maxsize=1)
def _in_ring(expr: Expr, variables: tuple[Symbol, ...]) -> Frac:
    return field_of([expr], variables).convert(expr)


def _repeated(slope: Expr) -> tuple[Expr, Symbol, int]:
    """The operand, the variable and the order of a derivative."""
    operand, variable, order = slope, slope.args[1], 0
    while isinstance(operand, Slope) and operand.args[1] == variable:
        operand, order = operand.args[0], order + 1
    return operand, variable, order


def _slope_at_origin(slope: Expr, variables: Collection[Symbol]) -> Expr | None:
    """Of a fraction, as in ∇²P at k = 0: a Taylor coefficient is far shorter than the derivative at every point."""
    operand, variable, order = _repeated(slope)
    if variable not in variables or not is_fraction(operand):
        return None
    value = _in_ring(operand, tuple(variables))
    field = value.field
    others = {field.index[other]: 0 for other in variables if other != variable}
    above, below = (
        [*univariate.split(field.polynomial(poly.subs(others)), field.index[variable]), *[field.zero] * (order + 1)]
        for poly in (value.num, value.den)
    )
    if not below[0]:
        return None
    # Multiplied out, the coefficients would have thousands of terms, so each is written through those before it.
    first, lead = above[0] / below[0], collected(below[0])
    taylor = [collected(first)]
    for n in range(1, order + 1):
        earlier = sympy.Add(*(collected(below[n - m]) * taylor[m] for m in range(1, n)))
        taylor.append((collected(above[n] - below[n] * first) - earlier) / lead)
    return math.factorial(order) * taylor[order]


def at_point(expr: Expr, point: Mapping[Symbol, Expr], domain: Domain) -> Expr:
    """As `value_at`. A step in space or time that falls on the point must join two equal values."""
    for variable in (each for each in point if each in (*SPACE, t)):
        steps = (step for step in of_kind(expr, sympy.Heaviside) if step.has(variable))
        if met := [step for step in steps if vanishes(substitute(step.args[0], point))]:
            sides = (1,) if variable == t and point[t] == 0 else (1, -1)
            moved = ({variable: point[variable] + side * SMALL} for side in sides)
            values = (
                {step: constant_term(substitute(step, {**point, **near}), domain.signs) for step in met}
                for near in moved
            )
            one, *other = (value_at(substitute(expr, each, is_trusted=True), point, domain.signs) for each in values)
            if other and (holds(one - other[0], sympy.DiracDelta) or compare(one, other[0], domain).failed):
                raise UndecidedError(f"it jumps at {variable} = {text(point[variable])}, and has no one value there")
            return one
    return value_at(expr, point, domain.signs)


def _at(node: Expr, domain: Domain) -> Expr:
    point: dict[Symbol, Expr] = {}
    while isinstance(node, At) and node.args[1] not in point:
        point[node.args[1]] = worked_out(node.args[2], domain)
        node = node.args[0]
    if set(point.values()) == {0}:
        slopes = {each: _slope_at_origin(each, point) for each in outermost(node, OPERATORS) if isinstance(each, Slope)}
        node = substitute(node, {each: value for each, value in slopes.items() if value is not None})
    return at_point(worked_out(node, domain), point, domain)


def _integrated(node: Expr, domain: Domain) -> Expr:
    integrand, variable, *ends = node.args
    low, high = (worked_out(end, domain) for end in ends)
    running = Symbol(_RUNNING + str(sum(isinstance(each, Integrated) for each in nodes(node))))
    is_positive = low == 0 and (high == INFINITY or domain.signs.of(high) > 0)
    inside = domain.given([running]) if is_positive else domain
    if variable.is_Dummy:
        integrand = worked_out(substitute(integrand, {variable: running}), inside)
    else:
        integrand = substitute(worked_out(integrand, domain), {variable: running})
    if outermost(integrand, (sympy.Abs, sympy.Heaviside)):
        # With a peak at an end, it matters what lies beyond that end.
        integrand = with_signs(integrand, (domain if holds(integrand, sympy.DiracDelta) else inside).signs)
    return integral(integrand, running, low, high, domain)


def _worked_out(node: Expr, domain: Domain) -> Expr:
    if not node.args[1].is_Symbol:
        raise UndecidedError("the variable of a derivative, a limit or an integral must be a free one")
    if isinstance(node, At):
        return _at(node, domain)
    if isinstance(node, Integrated):
        return _integrated(node, domain)
    operand, variable = worked_out(node.args[0], domain), node.args[1]
    if isinstance(node, Slope):
        return _derivative(operand, variable, domain)
    near, _ = Limit((variable,), node.args[2]).approached(operand, domain)
    return constant_term(near, domain.signs)


def worked_out(expr: Expr, domain: Domain) -> Expr:
    return substitute(expr, {node: _worked_out(node, domain) for node in outermost(expr, OPERATORS)})
