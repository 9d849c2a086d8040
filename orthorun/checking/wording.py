"""Formulas, numbers and points as they appear in a verdict."""

from collections.abc import Mapping
from decimal import Context, Decimal

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.ring import Ball, Number


def text(expr: Expr) -> str:
    """In the syntax of a claim's `formula`, so that it can be pasted into one."""
    written: str = sympy.sstr(expr.tolist() if expr.is_Matrix else expr)
    return written.replace("**", "^").replace("Abs(", "abs(")


def inequality(positive: Expr, strict: bool = True) -> str:
    """
    >>> a, t = sympy.symbols("a t")
    >>> inequality(10 - a * t), inequality(a, False), inequality(-a, False)
    ('a*t < 10', 'a >= 0', 'a <= 0')
    """
    terms = sympy.Add.make_args(positive)
    smaller = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
    larger, equal = positive + smaller, "" if strict else "="
    if larger.is_number:
        return f"{text(smaller)} <{equal} {text(larger)}"
    return f"{text(larger)} >{equal} {text(smaller)}"


def link_label(place: int, count: int) -> str:
    return f"link {place} of {count} in the chain" if count > 1 else ""


def number_text(value: Ball, digits: int) -> str:
    if not value.is_finite():
        return "no value"

    def part(real: Ball) -> str:
        mantissa, mark, exponent = str(real.mid().str(digits, radius=False)).partition("e")
        return (mantissa.rstrip("0").removesuffix(".") if "." in mantissa else mantissa) + mark + exponent

    real = "0" if value.real.contains(0) else part(value.real)
    if value.imag.contains(0):
        return real
    return f"({real} {'+' if value.imag > 0 else '-'} {part(value.imag).lstrip('-')}i)"


def point_text(point: Mapping[Symbol, Number]) -> str:
    """Such as "at t = 2, v = 0.5: ", with every digit, as a narrow window may need them."""

    def written(value: Number) -> str:
        number = Context(prec=80).divide(Decimal(int(value.p)), Decimal(int(value.q))).normalize(Context(prec=80))
        return f"{number:f}" if -5 < number.adjusted() < 7 else f"{number:e}"

    values = ", ".join(f"{symbol} = {written(point[symbol])}" for symbol in sorted(point, key=str))
    return f"at {values}: " if values else ""
