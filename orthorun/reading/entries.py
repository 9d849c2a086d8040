"""One entry of a model, from text, a Python or NumPy number, or a SymPy expression."""

import decimal
import math
import numbers
import re
import struct
from dataclasses import dataclass, field
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra import guarded
from orthorun.errors import InputError, quoted
from orthorun.reading import expressions
from orthorun.reading.text import plain

_NOT_NUMBERS = re.compile(r"[-+]?(nan|NaN|NAN|NA|N/A|n/a|inf|Inf|INF|Infinity|None|null|NULL|#[A-Z/0]+[!?]?)")
_DOUBLE_DIGITS = 15


@dataclass(frozen=True)
class Entry:
    """A value and, if it was typed as a decimal, its last place and its significant digits: it may be rounded."""

    value: Expr
    unit: Fraction = Fraction(0)
    digits: int = 0


def simple_fraction(value: Fraction, tolerance: Fraction, largest: int) -> Fraction | None:
    """A fraction with a small denominator within `tolerance` of `value`."""
    candidate = value.limit_denominator(largest)
    return candidate if abs(candidate - value) <= tolerance else None


def _without_noise(value: Fraction, digits: int) -> Fraction:
    """The simple number that a printed binary float stands for; `value` itself if it is no such thing."""
    if not 1e-30 < abs(value) < 1e15:
        return value
    double = float(value)
    if digits > 17 and abs(Fraction(double) - value) > abs(value) / 10 ** (digits - 1):
        return value  # more digits than a float has, and not those of one: they were meant
    single = struct.unpack("f", struct.pack("f", double))[0] == double
    error, places, largest = (Fraction(1, 2**22), 5, 500) if single else (Fraction(1, 2**49), 12, 100_000)
    short = Fraction(f"{double:.{places - 1}e}")
    if (simple := simple_fraction(value, abs(value) * error, largest)) is not None:
        return simple
    if abs(short - value) <= abs(value) * error:
        return short
    if not single and 1e-6 < abs(value) < 1 and abs(round(value, 9) - value) <= error / 4:
        return round(value, 9)  # what is left of 1 − 0.999
    return Fraction(repr(double))


def _decimal(match: re.Match[str], percent: bool) -> Entry:
    value = expressions.number(match) / (100 if percent else 1)
    typed = decimal.Decimal(match[0]).as_tuple()
    digits = len(typed.digits)
    unit = Fraction(10) ** (int(typed.exponent) - 2 * percent)
    if digits >= _DOUBLE_DIGITS and unit < 1:
        exact = Fraction(value.p, value.q)
        clean = _without_noise(exact, digits)
        single = clean != exact and abs(clean - exact) > abs(exact) / 10**12
        unit = max(unit, abs(exact) / (10**6 if single or float(exact).hex().count("0000000p") else 10**14))
        return Entry(sympy.Rational(clean.numerator, clean.denominator), unit, digits)
    return Entry(value, unit, digits) if unit < 1 and value else Entry(value)


@dataclass
class Reader:
    """Reads the entries of one model. Inside, symbols are plain; `originals` remembers the caller's own."""

    originals: dict[Symbol, Symbol] = field(default_factory=dict)
    snapped: bool = False
    _texts: dict[str, Entry] = field(default_factory=dict)

    def value(self, raw: object) -> Expr:
        return self.entry(raw).value

    def entry(self, raw: object) -> Entry:
        if isinstance(raw, str):
            if raw not in self._texts:
                self._texts[raw] = self._from_text(raw)
            return self._texts[raw]
        if isinstance(raw, sympy.Float):
            return self.entry(repr(float(raw)))
        if isinstance(raw, Expr) and not raw.is_Matrix:
            return Entry(self._from_sympy(raw))
        if isinstance(raw, numbers.Rational) and not isinstance(raw, bool):
            limits.require(math.log10(abs(int(raw.numerator)) or 1), limits.DIGITS, "digits in a number")
            return Entry(sympy.Rational(int(raw.numerator), int(raw.denominator)))
        if isinstance(raw, numbers.Real) and not isinstance(raw, bool):
            return self.entry(repr(float(raw)))
        if isinstance(raw, decimal.Decimal):
            return self.entry(str(raw))
        raise InputError(f"expected a number or an expression, not {quoted(raw)}")

    def _from_text(self, raw: str) -> Entry:
        text = plain(raw).strip()
        if _NOT_NUMBERS.fullmatch(text):
            raise InputError(f"{quoted(raw)} is not a number; write 0 where there is no transition")
        if not (match := expressions.NUMBER.fullmatch(text.removesuffix("%").rstrip())):
            return Entry(expressions.parse(raw))
        entry = _decimal(match, text.endswith("%"))
        self.snapped |= entry.digits >= _DOUBLE_DIGITS and entry.value * (100 if "%" in text else 1) != (
            expressions.number(match)
        )
        return entry

    def _from_sympy(self, expr: Expr) -> Expr:
        allowed = (sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, sympy.sin, sympy.cos)
        changes: dict[Expr, Expr] = {}
        for node in sympy.preorder_traversal(guarded.finite(expr)):
            if node.is_Symbol:
                changes[node] = expressions.parse_name(re.sub(r"[\\{}]", "", node.name))
                if self.originals.setdefault(changes[node], node) != node:
                    raise InputError(f"two different symbols are called {quoted(node.name)}")
            elif node.is_Float:
                changes[node] = self.value(node)
            elif not (node.is_Rational or node in (sympy.pi, sympy.E, sympy.I) or isinstance(node, allowed)):
                raise InputError(f"{quoted(node)} is not allowed: entries may use sqrt, exp, log, sin and cos")
        return guarded.bounded(expr.xreplace(changes))
