"""The formulas of a walk with numbers, as floats: for a simulation to be compared with, and for curves."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
import sympy
from scipy.integrate import quad
from sympy import Expr, Symbol

from orthorun.algebra.evaluate import Evaluator, context
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.symbols import s, t
from orthorun.theory.at_point import formula_at
from orthorun.theory.formula import Formula
from orthorun.theory.quantities import Theory, scalar

Curve = Callable[[float], float]
_START = Symbol("x_start")
_DIGITS = (25, 50, 100, 200, 400, 800, 1600)


def _settled(expr: Expr, point: Mapping[Symbol, Any], wanted: int = 14) -> tuple[Any, int]:
    """The value to so many digits however much cancels, and the working digits that this takes."""
    previous, needed = None, 0
    for digits in (each for each in _DIGITS if each > wanted):
        try:
            value = Evaluator(point, digits)(expr).real
        except ZeroDivisionError:
            continue
        if previous is not None and abs(value - previous) <= abs(value) / 10**wanted:
            return value, needed
        previous, needed = value, digits
    if previous is None:
        raise UndefinedError("the formula has a pole at these values")
    return previous, _DIGITS[1]  # nothing but rounding is left of it


def _curve(expr: Expr, variable: Symbol, typical: float) -> Curve:
    """What does not hold the variable, such as the solution of the boundary conditions, is evaluated only once."""
    constants = Evaluator({}, _settled(expr, {variable: typical})[1])

    @cache
    def varies(each: Expr) -> bool:
        if not isinstance(each, Part):
            return each == variable or any(map(varies, each.args))
        held = each.value
        return any(varies(held.field.meaning[i]) for i in held.generators()) if isinstance(held, Frac) else varies(held)

    class AtPoint(Evaluator):
        def __call__(self, each: Expr) -> Any:
            return super().__call__(each) if varies(each) else constants(each)

    return lambda value: float(AtPoint({variable: value}, constants.digits)(expr).real)


def _integral(curve: Curve, low: float, high: float) -> float:
    """In a variable that crowds the nodes at both ends, where a boundary layer or a front may be very thin."""
    half = (high - low) / 2

    def mapped(u: float) -> float:
        gap = np.exp(-abs(u))
        x = low + half * gap if u < 0 else high - half * gap
        return float(gap * curve(x)) if low < x < high else 0.0

    points = (-12, -4, 0, 4, 12)
    return float(half * quad(mapped, -30, 30, points=points, epsabs=1e-8 / half, epsrel=1e-7, full_output=True)[0])


def _rational(value: Fraction) -> Expr:
    return sympy.Rational(value.numerator, value.denominator)


class DerivedValues:
    """Each method raises `UndefinedError`, with the reason alone, for what does not exist or has no formula."""

    def __init__(self, walk: Walk) -> None:
        self.walk, self._theory = walk, Theory(walk)
        self._formula = cache(self._derive)

    def _derive(self, name: str, rate: Fraction | None = None) -> Formula:
        try:
            return formula_at(self._theory, scalar(name, self.walk), {} if rate is None else {s: _rational(rate)})
        except UndefinedError as error:
            raise type(error)(str(error).partition(f"{name}: ")[2] or str(error)) from None

    def value(self, name: str, rate: Fraction | None = None) -> float:
        """Of a constant, or of a Laplace transform at s = `rate`."""
        return float(_settled(self._formula(name, rate).expr, {})[0])

    def moments(self, name: str, scale: float, order: int) -> list[float]:
        """Those of τ/`scale` up to this order, from differences of the transform `name` very near s = 0."""
        step, mp = Fraction(10) ** -(round(np.log10(scale)) + 20), context(200)
        values = [_settled(self._formula(name, step * (n + 1)).expr, {}, 150)[0] for n in range(order + 1)]
        unit, found = mp.mpf(scale) * step.numerator / step.denominator, []
        for _ in range(order + 1):
            found.append(float(values[0]))
            values = [(near - far) / unit for near, far in itertools.pairwise(values)]
        return found

    def survival(self, time: float) -> float:
        return float(Evaluator({t: time}, _DIGITS[0])(self._formula("survival").expr).real)

    def steady_density(self, typical: float) -> Curve:
        """Its continuous part. `typical` is a position at which it does not vanish."""
        return _curve(self._formula("steady_density").expr, scalar("steady_density", self.walk).variables[0], typical)

    def steady_mass(self, low: float, high: float) -> float:
        """Of the continuous part between two positions. It may jump at the start."""
        assert self.walk.spec.walls is not None
        start, curve = float(self.walk.spec.walls.start), self.steady_density(0.6 * low + 0.4 * high)
        ends = [low, start, high] if low < start < high else [low, high]
        return sum(_integral(curve, *piece) for piece in itertools.pairwise(ends))

    def steady_atoms(self) -> list[tuple[float, float]]:
        """The position and the mass of each."""
        atoms = self._formula("steady_density").atoms
        return [(float(_settled(atom.position[0], {})[0]), float(_settled(atom.mass, {})[0])) for atom in atoms]


class AgainstStart(DerivedValues):
    """Of a walk with walls, with its start left open."""

    def __init__(self, walk: Walk) -> None:
        assert walk.spec.walls is not None
        super().__init__(Walk(replace(walk.spec, walls=replace(walk.spec.walls, start=_START))))

    def curve(self, name: str, typical: float, rate: Fraction | None = None) -> Curve:
        return _curve(self._formula(name, rate).expr, _START, typical)
