"""Solutions along the axis: a polynomial times an exponential, with one component for each moving state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from orthorun.algebra.lu import dot
from orthorun.algebra.parts import Part
from orthorun.theory.walls.solver.exponents import Exponent


@dataclass(frozen=True)
class Wave:
    """Σ_j vectors[j] y^j exp(λy), with y = x − anchor. Anchored at the wall that it decays from, it never overflows."""

    exponent: Exponent
    anchor: Expr
    vectors: Sequence[Sequence[Expr]]
    amplitude: Expr = sympy.S.One

    def times(self, amplitude: Expr) -> Wave:
        return replace(self, amplitude=self.amplitude * amplitude)

    def weighted(self, weights: Sequence[Expr]) -> Wave:
        """With one component, their weighted sum. A sum of names gets a name, as nothing could cancel with it."""
        sums = (dot(weights, vector) for vector in self.vectors)
        kept = self.exponent.shorthand.name_if_long
        return replace(
            self,
            vectors=[[kept(each, "c", 3 - min(len(each.atoms(Part)), 2)) if each.has(Part) else each] for each in sums],
        )

    def slope(self) -> Wave:
        higher = [*self.vectors[1:], [sympy.S.Zero] * len(self.vectors[0])] if self.vectors else []
        vectors = [
            [
                dot([self.exponent.value, sympy.Integer(power + 1)], [own, above])
                for own, above in zip(vector, higher[power])
            ]
            for power, vector in enumerate(self.vectors)
        ]
        return replace(self, vectors=vectors)

    def _decay(self, x: Expr) -> Expr:
        exponent = self.exponent
        return self.amplitude * exponent.shorthand.decay(exponent.rate, exponent.side * (self.anchor - x))

    def at(self, weights: Sequence[Expr], x: Expr) -> Expr:
        """The sum of the components with these weights."""
        powers = [(x - self.anchor) ** power for power in range(len(self.vectors))]
        return dot([dot([dot(weights, vector) for vector in self.vectors], powers)], [self._decay(x)])

    def integral(self, weights: Sequence[Expr], moment: int, low: Expr | None, high: Expr | None) -> Expr:
        """Of x^moment times that sum, for a moment of 0 or 1. An end that is None is infinitely far."""
        polynomial = [dot(weights, vector) for vector in self.vectors]
        if moment:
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


def value_of(waves: Sequence[Wave], weights: Sequence[Expr], x: Expr) -> Expr:
    return sympy.Add(*(wave.at(weights, x) for wave in waves))


@dataclass(frozen=True)
class BoundaryCondition:
    """A sum of the components, and of their slopes, at one place."""

    place: Expr
    values: Sequence[Expr]
    slopes: Sequence[Expr]

    def of(self, *waves: Wave) -> Expr:
        total = value_of(waves, self.values, self.place)
        if any(weight != 0 for weight in self.slopes):
            total += value_of([wave.slope() for wave in waves], self.slopes, self.place)
        return total
