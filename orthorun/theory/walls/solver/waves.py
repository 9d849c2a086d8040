"""Solutions along the axis: a polynomial times an exponential, with one component for each moving state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy
from sympy import Expr

from orthorun.algebra.lu import dot
from orthorun.algebra.parts import Part
from orthorun.theory.walls.solver.exponents import Exponent
from orthorun.theory.walls.solver.shorthand import SINGLE_TERM

Polynomials = Sequence[Sequence[Expr]]  # in x, one for each state, with the lowest power first


def polynomial_at(coefficients: Sequence[Expr], x: Expr, derivatives: int = 0) -> Expr:
    terms = list(enumerate(coefficients))[derivatives:]
    return sympy.Add(*(math.perm(power, derivatives) * c * x ** (power - derivatives) for power, c in terms))


@dataclass(frozen=True)
class Wave:
    """amplitude · Σ_j vectors[j] y^j exp(λy), with y = x − anchor. Its entries are raw expressions.

    It is anchored at the wall that it decays from, so its numbers never overflow in a wide box.
    """

    exponent: Exponent
    anchor: Expr
    vectors: Sequence[Sequence[Expr]]
    amplitude: Expr = sympy.S.One

    def times(self, amplitude: Expr) -> Wave:
        return replace(self, amplitude=self.amplitude * amplitude)

    def weighted(self, weights: Sequence[Expr]) -> Wave:
        """A wave with one component, the weighted sum. A sum of names gets a name, as nothing could cancel with it."""
        vectors = []
        for vector in self.vectors:
            total = dot(weights, vector)
            if names := total.atoms(Part):
                total = self.exponent.shorthand.name_if_long(total, "c", 2 if len(names) == 1 else SINGLE_TERM)
            vectors.append([total])
        return replace(self, vectors=vectors)

    def slope(self) -> Wave:
        """The derivative in x, whose vector j is λ·vectors[j] + (j + 1)·vectors[j + 1]."""
        vectors = []
        for power, vector in enumerate(self.vectors):
            is_highest = power + 1 == len(self.vectors)
            higher = [sympy.S.Zero] * len(vector) if is_highest else self.vectors[power + 1]
            factors = [self.exponent.value, sympy.Integer(power + 1)]
            vectors.append([dot(factors, pair) for pair in zip(vector, higher)])
        return replace(self, vectors=vectors)

    def _decay(self, x: Expr) -> Expr:
        exponent = self.exponent
        return self.amplitude * exponent.shorthand.arithmetic.decay(exponent.rate, exponent.side * (self.anchor - x))

    def at(self, weights: Sequence[Expr], x: Expr) -> Expr:
        """The sum of the components at x, with these weights."""
        powers = [(x - self.anchor) ** power for power in range(len(self.vectors))]
        polynomial = dot([dot(weights, vector) for vector in self.vectors], powers)
        return dot([polynomial], [self._decay(x)])

    def integral(self, weights: Sequence[Expr], moment: int, low: Expr | None, high: Expr | None) -> Expr:
        """The integral of x^moment times that sum. An end that is None is infinitely far."""
        polynomial = [dot(weights, vector) for vector in self.vectors]
        for _ in range(moment):
            polynomial = [self.anchor * own + lower for own, lower in zip([*polynomial, 0], [0, *polynomial])]

        def primitive(x: Expr | None) -> Expr:
            if x is None:
                return sympy.S.Zero
            y, root = x - self.anchor, self.exponent.value
            if root == 0:
                return sympy.Add(*(c * y ** (j + 1) / (j + 1) for j, c in enumerate(polynomial))) * self.amplitude
            terms = (
                c * (-1) ** n * math.perm(j, n) * y ** (j - n) / root ** (n + 1)
                for j, c in enumerate(polynomial)
                for n in range(j + 1)
            )
            return sympy.Add(*terms) * self._decay(x)

        return primitive(high) - primitive(low)


class FreeWave(NamedTuple):
    """What spreads from the start with one exponent, as if there were no walls."""

    by_state: Wave
    weighted: Wave  # with one component, in which the states are added up


def value_of(waves: Sequence[Wave], weights: Sequence[Expr], x: Expr) -> Expr:
    return sympy.Add(*(wave.at(weights, x) for wave in waves))


@dataclass(frozen=True)
class BoundaryCondition:
    """The left side of one condition: Σ values[n]·u_n + slopes[n]·u_n′ over the moving states, at one position."""

    position: Expr
    values: Sequence[Expr]
    slopes: Sequence[Expr]

    def of(self, *waves: Wave) -> Expr:
        total = value_of(waves, self.values, self.position)
        if any(weight != 0 for weight in self.slopes):
            total += value_of([wave.slope() for wave in waves], self.slopes, self.position)
        return total

    def of_polynomials(self, polynomials: Polynomials) -> Expr:
        values, slopes = ([polynomial_at(each, self.position, n) for each in polynomials] for n in range(2))
        return dot(self.values, values) + dot(self.slopes, slopes)
