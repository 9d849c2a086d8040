"""Points at which two formulas are compared, and what it means for them to agree."""

import random
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.evaluate import Evaluator, context
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, WAVE, s, t

DIGITS = 25
Point = dict[Symbol, Expr]


@dataclass(frozen=True)
class Difference:
    point: Mapping[Symbol, Expr]
    claimed: Any
    derived: Any
    what: str = ""

    def __str__(self) -> str:
        def shown(number: Any) -> str:
            digits = 8 if abs(self.claimed - self.derived) > 1e-6 * abs(self.derived) else 30
            return str(context(40).nstr(context(40).chop(number, 1e-300), digits)).replace("j", "i")

        values = ", ".join(
            f"{name} = {float(value):.6g}" for name, value in sorted(self.point.items(), key=lambda item: str(item[0]))
        )
        place = f"at {values}: " if values else ""
        return f"{place}{self.what}claimed {shown(self.claimed)}, derived {shown(self.derived)}"


def _short(value: float) -> Expr:
    return sympy.Rational(f"{value:.2e}")


def points(walk: Walk, others: Collection[Symbol] = ()) -> Iterator[Point]:
    """Admissible parameters, with variables on the walk's own scales so that no exponential is negligible.

    All values are short decimals, which a reader can type into a calculator.
    """
    generator = random.Random(0)
    while True:
        point = {symbol: sympy.Rational(f"{float(value):.3e}") for symbol, value in walk.sample(generator).items()}
        value = Evaluator(point, 15)
        try:
            rate = max(float(abs(value(walk.generator[n][n] - walk.spec.reset))) for n in range(walk.size)) or 1
            speed = max(float(abs(value(v))) for velocity in walk.spec.velocities for v in velocity) or 1
        except ZeroDivisionError:
            rate = speed = 1
        point |= {symbol: _short(generator.uniform(0.3, 2)) for symbol in sorted(set(others) - set(point), key=str)}
        point |= {t: _short(generator.uniform(0.4, 2) / rate), s: _short(generator.uniform(0.3, 2) * rate)}
        point |= {wave: _short(generator.uniform(0.3, 1.5) * rate / speed) for wave in WAVE}
        yield point | {axis: _short(generator.uniform(-0.4, 0.4) * speed * float(point[t])) for axis in SPACE}


def close(a: Any, b: Any, digits: int = DIGITS, floor: Any = 0) -> bool:
    return bool(abs(a - b) <= max(abs(a), abs(b)) / 10**digits + floor)


def settled(expr: Expr, point: Point) -> Any:
    """A value that is good to 30 digits, however much cancels; what never settles is a zero."""
    if expr.has(sympy.Integral):
        coarse, fine = (Evaluator(point, 40, panels)(expr) for panels in (1, 2))
        if not close(coarse, fine, DIGITS + 2) and not close(fine, fine := Evaluator(point, 40, 8)(expr), DIGITS + 2):
            raise InputError("an integral in it cannot be evaluated to 25 digits")
        return fine
    previous = Evaluator(point, 40)(expr)
    for digits in (60, 150):
        if close(previous, previous := Evaluator(point, digits)(expr), 30) and previous:
            return previous
    return previous if abs(previous) > 1e-100 else 0 * previous


def first_difference(claimed: Expr, derived: Expr, walk: Walk, count: int) -> Difference | None:
    """A point where the two differ within 25 digits, if there is one among `count`."""
    symbols, done = claimed.free_symbols | derived.free_symbols, 0
    for _, point in zip(range(count + 8), points(walk, symbols)):
        try:
            values = settled(claimed, point), settled(derived, point)
        except ZeroDivisionError:
            continue
        if not close(*values):
            return Difference(
                {
                    symbol: point[symbol]
                    for symbol in symbols
                    if symbol in point and not _bound(symbol, claimed, derived)
                },
                *values,
            )
        if (done := done + 1) == count or not symbols:
            return None
    raise InputError("it divides by zero at every point that was tried")


def _bound(symbol: Symbol, claimed: Expr, derived: Expr) -> bool:
    """z is no coordinate in a sum over roots."""
    return bool(symbol == SPACE[2] and not claimed.has(symbol) and not derived.has(*SPACE[:2]))
