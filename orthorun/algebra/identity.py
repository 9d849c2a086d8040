"""Exact proofs that an expression of rational functions, roots, exponentials and gamma functions is zero.

A proof uses only what holds for all real values of the symbols that meet the given inequalities.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

import sympy
from sympy import Expr

from orthorun.algebra.atoms import ProofBuilder
from orthorun.algebra.guarded import call, substitute
from orthorun.algebra.signs import Signs, factors
from orthorun.algebra.special_functions import in_fewest_functions
from orthorun.algebra.subexpressions import is_fraction, nodes, of_kind
from orthorun.errors import InputError

_MOST_BRANCHES = 3
_MOST_SPLITS = 6
_SWITCHES = (sympy.Abs, sympy.Heaviside)


def vanishes(expr: Expr) -> bool | None:
    """True if `expr` is identically zero, False if it is not, None if the algebra cannot tell.

    Where the sign of a square root is open, the expression must vanish for both signs.

    >>> from sympy import cos, sin, sqrt
    >>> a = sympy.Symbol("a")
    >>> vanishes(cos(2 * a) - 1 + 2 * sin(a) ** 2), vanishes(a - 1), vanishes(sqrt(a**2) - a)
    (True, False, None)
    >>> vanishes(abs(sqrt(a)) ** 2 - a)
    """
    if expr.is_Rational:
        return bool(expr == 0)
    # |u|² is u² only for a real u. Any other modulus is a new symbol, about which nothing is known.
    moduli = {each: sympy.Dummy() for each in of_kind(expr, sympy.Abs) if not Signs().is_real(each.args[0])}
    expr = expr.xreplace(moduli) if moduli else expr
    first = ProofBuilder(expr)
    if first.undecided > _MOST_BRANCHES:
        return None
    zero = []
    for branches in product((1, -1), repeat=first.undecided):
        try:
            field = ProofBuilder(expr, branches).field if -1 in branches else first.field
            zero.append(not field.convert(expr))
        except InputError:  # a denominator vanishes on this branch
            if not first.undecided:
                raise
            return None
    if all(zero):
        return True
    return False if first.field.independent and not moduli and not any(zero) else None


@cache
def _variable(depth: int) -> Expr:
    """One variable of integration for all integrals, so that equal ones are written alike."""
    return sympy.Dummy(f"tau_{depth}")


def _factored(expr: Expr) -> Expr:
    return sympy.Mul(*(factor**power for factor, power in factors(expr)))


def _root(radicand: Expr, exponent: Expr, signs: Signs) -> Expr:
    """Positive factors leave a root one by one, so that equal roots are written alike."""
    outside, inside = sympy.S.One, sympy.S.One
    for factor, power in factors(radicand):
        if sign := signs.of(factor):
            outside *= (sign * factor) ** (power * exponent)
            inside *= sign ** abs(power)
        elif power % 2 == 0 and signs.is_real(factor):
            outside *= call(sympy.Abs, factor) ** (power * exponent)
        else:
            inside *= factor**power
    return outside * inside**exponent


def _modulus(argument: Expr, signs: Signs) -> Expr:
    """Factor by factor, so that equal moduli are written alike."""
    result = sympy.S.One
    for factor, power in factors(argument):
        sign = signs.of(factor)
        result *= (sign * factor if sign else call(sympy.Abs, factor)) ** power
    return result


def _step(argument: Expr, signs: Signs) -> Expr:
    if factors(argument)[0][0] == 0 or not signs.is_real(argument):
        return call(sympy.Heaviside, argument)
    if sign := signs.of(argument):
        return sympy.Integer(sign > 0)
    sign, rest = signs.split(argument)
    return call(sympy.Heaviside, sign * sympy.Mul(*rest))


def _arctangent(argument: Expr, signs: Signs) -> Expr:
    """Of u or of 1/u, whichever comes first in SymPy's order: atan u + atan 1/u = π/2 for u > 0."""
    number, rest = _factored(argument).as_coeff_Mul()
    if number == 0 or not (sign := signs.of(argument)):
        return sympy.sign(number) * call(sympy.atan, abs(number) * rest)
    size = abs(number) * rest
    sign *= sympy.sign(number)
    if next(sympy.ordered([size, 1 / size])) == size:
        return sympy.sign(number) * call(sympy.atan, size)
    return sympy.sign(number) * (sign * sympy.pi / 2 - call(sympy.atan, 1 / size))


def in_exponentials(function: Expr) -> Expr:
    """A cosh or a sinh. Anything else is left as it is."""
    if not isinstance(function, sympy.cosh | sympy.sinh):
        return function
    sign = 1 if isinstance(function, sympy.cosh) else -1
    return (sympy.exp(function.args[0]) + sign * sympy.exp(-function.args[0])) / 2


def with_signs(expr: Expr, signs: Signs) -> Expr:
    """`expr` without the moduli and steps that the inequalities decide. Equal arguments come out alike."""

    @cache
    def rebuilt(node: Expr) -> Expr:
        if not node.args:
            return node
        if isinstance(node, sympy.Integral):
            *inner, (variable, low, high) = node.limits
            integrand = sympy.Integral(node.function, *inner) if inner else node.function
            common = _variable(sum(len(each.limits) for each in integrand.atoms(sympy.Integral)))
            return sympy.Integral(
                rebuilt(substitute(integrand, {variable: common})), (common, rebuilt(low), rebuilt(high))
            )
        arguments = tuple(map(rebuilt, node.args))
        first = arguments[0]
        if isinstance(node, sympy.Abs):
            return _modulus(first, signs)
        if isinstance(node, sympy.Heaviside):
            return _step(first, signs)
        if isinstance(node, sympy.besseli | sympy.besselj):
            return call(node.func, first, _factored(arguments[1]))
        if isinstance(node, sympy.atan):
            return _arctangent(first, signs)
        if isinstance(node, sympy.re | sympy.im | sympy.conjugate) and signs.is_real(first):
            return sympy.S.Zero if isinstance(node, sympy.im) else first
        if node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer and first.free_symbols:
            return _root(first, node.exp, signs)
        if isinstance(node, sympy.cosh | sympy.sinh):
            return in_exponentials(call(node.func, first))
        return node if arguments == node.args else node.func(*arguments)

    return expr if is_fraction(expr) else rebuilt(expr)


def cases(expr: Expr, signs: Signs, taken: tuple[Expr, ...] = ()) -> Iterator[tuple[tuple[Expr, ...], bool | None]]:
    """Whether `expr` vanishes on each side of its moduli and steps. A side is given by what is positive there.

    >>> e = sympy.Symbol("e")
    >>> list(cases(sympy.sqrt(e**2) - e, Signs()))
    [((e,), True), ((-e,), False)]
    """
    try:
        expr = with_signs(expr, signs)
        if not nodes(expr).isdisjoint((sympy.nan, sympy.zoo)):
            raise InputError("division by zero")
        arguments = (each.args[0] for each in of_kind(expr, *_SWITCHES))
        undecided = [each for each in arguments if not each.has(*_SWITCHES) and signs.is_real(each)]
        reduced = in_fewest_functions(expr, signs)
        holds = vanishes(expr if reduced is expr else with_signs(reduced, signs))
        if holds or not undecided or len(taken) == _MOST_SPLITS:
            yield taken, holds
            return
    except InputError:  # it has no value on this side, which may be empty
        yield taken, None
        return
    argument = next(sympy.ordered(undecided))
    for side in (argument, -argument):
        yield from cases(expr, signs.given(side), (*taken, side))
