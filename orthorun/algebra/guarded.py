"""Build SymPy expressions from untrusted pieces. SymPy evaluates eagerly, so 9^9^9 must be stopped beforehand."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.errors import InputError

_LARGEST_ARGUMENT = 1_000_000
_TERMS = "terms in an expression when multiplied out"
_NOT_FINITE = (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo)
# SymPy takes long to find that it cannot simplify these, and turns a modulus into real and imaginary parts.
_SPECIAL = (sympy.besseli, sympy.besselj, sympy.cosh, sympy.sinh, sympy.atan)
_LEFT_ALONE = (sympy.Abs, sympy.Heaviside, sympy.DiracDelta, *_SPECIAL)


def _digits(number: Expr) -> float:
    return float(math.log10(max(abs(number.p), number.q)))


def finite(expr: Expr) -> Expr:
    if expr.has(*_NOT_FINITE):
        raise InputError("division by zero, or another value that is not finite")
    return expr


def _is_plainly_real(expr: Expr) -> bool:
    roots = (each for each in expr.atoms(sympy.Pow) if not each.exp.is_Integer and not each.base.is_positive)
    return not expr.has(sympy.I, sympy.log) and not any(roots)


def power(base: Expr, exponent: Expr) -> Expr:
    # The root of exp(ix) is not always exp(ix/2).
    if base is sympy.E or (base.func is sympy.exp and (exponent.is_Integer or _is_plainly_real(base.args[0]))):
        return call(sympy.exp, exponent * (1 if base is sympy.E else base.args[0]))
    constant = exponent.as_coeff_Add(rational=True)[0]
    size = abs(exponent.evalf(5)) if exponent.is_number and not exponent.is_Rational else abs(constant)
    limits.require(size, limits.EXPONENT, "on an exponent")
    limits.require(constant.q, 10 * limits.EXPONENT, "on the order of a root")
    for factor in sympy.Mul.make_args(base):
        number, times = factor.as_base_exp()
        if number.is_Rational and times.is_Rational:
            limits.require(_digits(number) * abs(times) * size, limits.DIGITS, "digits in a number")
    return finite(base**exponent)


def call(function: Any, *arguments: Expr) -> Expr:
    argument = arguments[0 if function is sympy.Heaviside else -1]
    if function is not sympy.log and argument.is_number:
        limits.require(abs(argument.evalf(5)), _LARGEST_ARGUMENT, "on the argument of a function")
    if function is sympy.exp:
        for term in sympy.Add.make_args(argument):  # SymPy turns exp(n log a) into a^n
            for logarithm in term.atoms(sympy.log):
                if (times := term / logarithm).is_number and not times.has(sympy.log):
                    power(logarithm.args[0], times)
    if function is sympy.besseli:
        limits.require(abs(arguments[0]) if arguments[0].is_number else 0, limits.EXPONENT, "on an order")
    if function is sympy.gamma and argument.is_Rational and abs(argument) > limits.EXPONENT:
        if argument.is_Integer and argument < 0:
            return finite(sympy.zoo)
        return function(argument, evaluate=False)  # SymPy would multiply the factorial out
    if function in _LEFT_ALONE and not argument.is_number:
        return function(*arguments, evaluate=False)
    return finite(function(*arguments))


class _Size(NamedTuple):
    terms: int
    degree: int
    nodes: int
    depth: int
    leaves: frozenset[Expr]


def bounded(expr: Expr) -> Expr:
    """`expr`, if multiplying it out stays within the limits."""
    sizes: dict[Expr, _Size] = {}

    def measure(node: Expr) -> _Size:
        if node.is_Rational:
            limits.require(_digits(node), limits.DIGITS, "digits in a number")
            return _Size(1, 0, 1, 0, frozenset())
        if node not in sizes:
            if node.is_Atom:
                finite(node)
            inner = [measure(argument) for argument in node.args]
            leaves = frozenset().union(*(size.leaves for size in inner))
            if node.is_Add:
                terms, degree = sum(size.terms for size in inner), max(size.degree for size in inner)
            elif node.is_Mul:
                terms, degree = math.prod(size.terms for size in inner), sum(size.degree for size in inner)
            elif node.is_Pow and node.exp.is_Rational:
                times = abs(node.exp.p)
                degree = inner[0].degree * times
                limits.require(degree, limits.DEGREE, "on the degree of an expression")
                terms = math.comb(inner[0].terms + times - 1, times) if degree else 1
                if node.exp.p < 0:  # a denominator is multiplied out by itself
                    limits.require(min(terms, math.comb(degree + len(leaves), degree)), limits.EXPANDED_TERMS, _TERMS)
                    terms = 1
            else:
                terms, degree, leaves = 1, 1, frozenset([node])
            limits.require(degree, limits.DEGREE, "on the degree of an expression")
            terms = min(terms, math.comb(degree + len(leaves), degree))
            nodes, depth = 1 + sum(size.nodes for size in inner), 1 + max((size.depth for size in inner), default=0)
            limits.require(max(terms, nodes), limits.EXPANDED_TERMS, _TERMS)
            limits.require(depth // 3, limits.NESTING, "levels of nesting")
            sizes[node] = _Size(terms, degree, nodes, depth, leaves)
        return sizes[node]

    measure(expr)
    return expr


def substitute(expr: Expr, values: Mapping[Expr, Expr], is_trusted: bool = False) -> Expr:
    """`xreplace`, with the same care as parsing. What `is_trusted` may be larger than any input."""
    if expr.is_Matrix:
        return expr.applyfunc(lambda entry: substitute(entry, values))
    done: dict[Expr, Expr | None] = dict(values)  # None for what does not change

    def rebuilt(node: Expr) -> Expr | None:
        if node not in done:
            changed = [rebuilt(argument) for argument in node.args]
            arguments = [old if new is None else new for new, old in zip(changed, node.args)]
            if all(new is None for new in changed):
                done[node] = None
            elif node.is_Pow:
                done[node] = power(*arguments)
            else:
                done[node] = call(node.func, *arguments) if node.is_Function else node.func(*arguments)
        return done[node]

    result = rebuilt(expr) if values and not expr.is_Rational else None
    if result is None:
        return expr
    return result if is_trusted else bounded(result)
