"""Formulas as small SymPy skeletons whose large pieces stay in the polynomial ring until they are needed."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label
from orthorun.symbols import VARIABLES

# SymPy tries to factor the number under a root, and that fails once it is too large for a float.
_LONGEST_NUMBER = 500  # bits, in a numerator or a denominator


class Part(sympy.Dummy):  # type: ignore[misc]
    """A symbol that holds a fraction, or another skeleton. One with a `label` is printed as an abbreviation."""

    __slots__ = ("label", "value")
    label: Label | None
    value: Frac | Expr


class SumOverRoots(sympy.Function):  # type: ignore[misc]
    """(polynomial, term): the term summed over the roots z of the polynomial. Unlike RootSum, it never factors."""

    nargs = 2


class NumericalRoot(sympy.Function):  # type: ignore[misc]
    """(real, imaginary, radius, coefficients lowest first): the one root of a polynomial within that circle.

    It has no closed form, so a skeleton that holds one is only ever written in decimals.
    """


class Computed(sympy.Function):  # type: ignore[misc]
    """A number with no closed form, which a calculation gives to the working precision. Each has its own subclass."""

    calculate: Callable[[], ring.Ball]

    @classmethod
    def by(cls, calculate: Callable[[], ring.Ball]) -> Expr:
        return type("computed", (cls,), {"calculate": staticmethod(calculate)})(sympy.Dummy().dummy_index)


class PolynomialAt(sympy.Function):  # type: ignore[misc]
    """(number, coefficients lowest first). SymPy would take far longer to build the sum than we take to evaluate it."""


class Wrapper(sympy.Function):  # type: ignore[misc]
    """(value): it is equal to its argument. A subclass keeps SymPy from printing or rearranging that."""


def hold(value: Frac | Expr, label: Label | None = None) -> Expr:
    """A stand-in for `value`."""
    if isinstance(value, Frac):
        if value.rational() is not None and ring.height(value.num) <= _LONGEST_NUMBER:
            return value.expr()
    elif value.is_Atom or not label:
        return value
    return named_part(value, label)


def held_number(number: Frac | Expr) -> Expr:
    """A part that keeps a number from SymPy's arithmetic."""
    return named_part(number, None)


def square_root(expr: Expr) -> Expr:
    """Like SymPy's, but a long numerical factor stays under its root as a part."""
    number, rest = expr.as_coeff_Mul(rational=True)
    if max(abs(number.p), number.q).bit_length() <= _LONGEST_NUMBER:
        return sympy.sqrt(expr)
    return sympy.sqrt(held_number(abs(number))) * sympy.sqrt(sympy.sign(number) * rest)


def named_part(value: Frac | Expr, label: Label | None) -> Part:
    """A part, even for a value that needs none."""
    part = Part("part")
    part.value, part.label = value, label
    return part


def parts_of(expr: Expr) -> list[Part]:
    """The parts that stand directly in a skeleton, oldest first."""
    return list(_parts_of(expr))


@lru_cache(maxsize=16_384)
def _parts_of(expr: Expr) -> tuple[Part, ...]:
    return tuple(sorted(expr.atoms(Part), key=lambda part: part.dummy_index))


def all_parts(expr: Expr) -> list[Part]:
    """The parts of a skeleton and of the skeletons inside it, oldest first."""
    found, pending = set[Part](), parts_of(expr)
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += [] if isinstance(part.value, Frac) else parts_of(part.value)
    return sorted(found, key=lambda part: part.dummy_index)


def _skeletons(expr: Expr) -> list[Expr]:
    return [expr, *(part.value for part in all_parts(expr) if not isinstance(part.value, Frac))]


def has_numerical_root(expr: Expr) -> bool:
    return any(each.has(NumericalRoot, Computed) for each in _skeletons(expr))


def longest_integer(expr: Expr) -> int:
    """The bits in the longest numerator or denominator of a skeleton and its parts."""
    numbers = (number for each in _skeletons(expr) for number in each.atoms(sympy.Rational))
    lengths = [max(abs(number.p), number.q).bit_length() for number in numbers]
    lengths += [ring.height(poly) for fraction in fractions_of(expr) for poly in (fraction.num, fraction.den)]
    return max(lengths, default=0)


def fractions_of(expr: Expr) -> list[Frac]:
    return [part.value for part in all_parts(expr) if isinstance(part.value, Frac)]


def divisions_of(expr: Expr) -> list[Expr]:
    """The parts by which named steps of a calculation divide."""
    steps = [part.value for part in all_parts(expr) if not isinstance(part.value, Frac)]
    divisors = {power.base for step in steps for power in step.atoms(sympy.Pow) if power.exp.is_negative}
    return [part for part in all_parts(expr) if part in divisors]


def collected(value: Frac) -> Expr:
    """A fraction as a SymPy expression, in powers of its variables, with common factors outside."""
    field = value.field
    indices = [index for symbol, index in field.index.items() if symbol in VARIABLES]

    def written(poly: ring.Poly) -> Expr:
        if not poly:
            return sympy.S.Zero
        content = poly.term_content() * ring.numeric_content(poly)
        terms = (
            field.expr(ring.monomial(field.ring, indices, powers)) * field.expr(coefficient)
            for powers, coefficient in ring.collect(poly / content, indices).items()
        )
        return field.expr(content) * sympy.Add(*terms)

    return written(value.num) / written(value.den)


def expand_parts(expr: Expr, done: dict[Part, Expr] | None = None) -> Expr:
    """The skeleton with every part written out."""
    done = {} if done is None else done
    for part in parts_of(expr):
        if part not in done:
            done[part] = expand_parts(collected(part.value) if isinstance(part.value, Frac) else part.value, done)
    return expr.xreplace(done) if done else expr
