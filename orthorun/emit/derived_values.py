"""The formulas of a walk with numbers, as floats: for a simulation to be compared with, and for curves."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.programs import RealFunction
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.numerics.chain import Array
from orthorun.symbols import s, t
from orthorun.theory.at_point import formula_at
from orthorun.theory.family import Observable
from orthorun.theory.formula import Formula
from orthorun.theory.quantities import Theory, scalar
from orthorun.theory.walls import numbers_in_time, passage_in_time

Curve = Callable[[float], float]
_START = Symbol("x_start")


def _number(expr: Expr) -> float:
    return float(RealFunction(expr)({}))


def _curve(expr: Expr, variable: Symbol) -> Curve:
    function = RealFunction(expr)
    return lambda value: float(function({variable: value}))


def _integral(curve: Curve, low: float, high: float) -> float:
    """In a variable that packs the nodes at both ends, where a boundary layer or a front may be very thin."""
    from scipy.integrate import quad  # slow to load

    half = (high - low) / 2

    def mapped(u: float) -> float:
        gap = np.exp(-abs(u))
        x = low + half * gap if u < 0 else high - half * gap
        return float(gap * curve(x)) if low < x < high else 0.0

    points = (-12, -4, 0, 4, 12)
    return float(half * quad(mapped, -30, 30, points=points, epsabs=1e-8 / half, epsrel=1e-7, full_output=True)[0])


def _rational(value: Fraction) -> Expr:
    return sympy.Rational(value.numerator, value.denominator)


def has_quick_formulas(walk: Walk, order: int) -> bool:
    """Whether the moments of this order take seconds at most. With a heading, each turning law adds symbols to them."""
    if walk.spec.heading is None:
        return True
    most_states, most_with_laws = (6, 14) if order <= 2 else (4, 8)
    return walk.size <= most_states and walk.size + len(walk.spec.heading.laws) <= most_with_laws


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
        return _number(self._formula(name, rate).expr)

    def in_time(self, name: str, times: Array) -> Array:
        return np.array([*map(_curve(self._formula(name).expr, t), times.tolist())])

    def moments(self, name: str, scale: float, order: int) -> list[float]:
        """Those of τ/`scale` up to this order, from differences of the transform `name` very near s = 0."""
        step = Fraction(10) ** -(round(np.log10(scale)) + 20)
        values = [RealFunction(self._formula(name, step * (n + 1)).expr, 150)({}) for n in range(order + 1)]
        with ring.ball_precision(700):
            unit, found = ring.real_ball(scale) * step.numerator / step.denominator, []
            for _ in range(order + 1):
                found.append(float(values[0]))
                values = [(near - far) / unit for near, far in itertools.pairwise(values)]
        return found

    def at_time(self, name: str, time: float) -> float:
        """The survival, or a moment between walls, to 10⁻⁶ of its scale."""
        quantity, system = scalar(name, self.walk), self._theory.system
        if quantity.family.observable is not Observable.SURVIVAL:
            course = numbers_in_time.moment(len(quantity.suffix))
        elif passage_in_time.has_closed_form(system):
            return _number(formula_at(self._theory, quantity, {t: _rational(Fraction(time))}).expr)
        else:
            course = numbers_in_time.SURVIVAL
        if np.isnan(value := self.time_course(course, np.array([time]), 1e-6)[0]):
            raise UndefinedError("it cannot be derived well enough at that time, since a front is too near")
        return float(value)

    def time_course(self, course: numbers_in_time.Course, times: Array, accuracy: float = 1e-3) -> Array:
        """Between walls, at increasing times. It is NaN where it cannot be found to this part of its scale."""
        value, error, scale = numbers_in_time.estimates(self._theory.system, course, times, accuracy / 10)
        return np.where(error <= accuracy * scale, value, np.nan)

    def steady_density(self) -> Curve:
        """Its continuous part."""
        return _curve(self._formula("steady_density").expr, scalar("steady_density", self.walk).variables[0])

    def steady_mass(self, low: float, high: float) -> float:
        """Of the continuous part between two positions. It may jump at the start."""
        assert self.walk.spec.walls is not None
        start, curve = float(self.walk.spec.walls.start), self.steady_density()
        ends = [low, start, high] if low < start < high else [low, high]
        return sum(_integral(curve, *piece) for piece in itertools.pairwise(ends))

    def steady_atoms(self) -> list[tuple[float, float]]:
        """The position and the mass of each."""
        atoms = self._formula("steady_density").atoms
        return [(_number(atom.position[0]), _number(atom.mass)) for atom in atoms]


class AgainstStart(DerivedValues):
    """Of a walk with walls, with its start left open."""

    def __init__(self, walk: Walk) -> None:
        assert walk.spec.walls is not None
        super().__init__(Walk(replace(walk.spec, walls=replace(walk.spec.walls, start=_START))))

    def curve(self, name: str, rate: Fraction | None = None) -> Curve:
        return _curve(self._formula(name, rate).expr, _START)
