"""The solutions of y′ = B y, as residues, and how they change with s.

For any vector b, the residue of (λ − B)⁻¹ b exp(λx) at a root λ of det(λ − B) solves the equation, whatever the
multiplicity of the root. B depends on s, and each Taylor coefficient of that residue in −s solves the equation of a
moment. At s = 0 that gives the polynomials of a walk without drift directly, with no limit to take.

All the roots of one irreducible factor share this algebra, so λ stays a symbol here: the field's generator `root`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from orthorun.algebra import ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.resolvent import Resolvent, cleared
from orthorun.theory.system import Vector
from orthorun.theory.walls.solver.factors import Factor

Seed = tuple[int, ...]  # a vector b
Table = list[Vector]  # a polynomial in x, which multiplies exp(λx): by the power of x, and then by moving state


class Pivot(NamedTuple):
    """The entry of a table that is scaled to 1."""

    power: int
    place: int


class Residues:
    """`matrices` are the Taylor coefficients of B in −s. Only the first so many `components` of y are wanted."""

    def __init__(self, field: Field, matrices: Sequence[list[Vector]], components: int) -> None:
        self.field, self._matrices, self._components = field, matrices, components
        self._resolvent = Resolvent(field, matrices[0])
        self.characteristic = self._in_root(self._resolvent.characteristic())
        self._numerators: dict[tuple[Seed, int], Vector] = {}
        self._residues: dict[tuple[Factor, Seed, int], Table] = {}
        self._normalised: dict[tuple[Factor, Seed, Pivot, int], Table] = {}

    def _in_root(self, coefficients: Sequence[ring.Poly]) -> Frac:
        """The polynomial in λ with these coefficients, lowest first."""
        return self.field.polynomial(ring.horner(coefficients, self.field.ring.gen(self.field.root)))

    def adjugate_times(self, vector: Vector) -> Vector:
        """adj(λ − B)·vector, which is (λ − B)⁻¹·vector times the characteristic polynomial."""
        entries, common = cleared(self.field, vector)
        steps = self._resolvent.adjugate_times(entries)
        return [self._in_root(entry) / self.field.polynomial(common) for entry in zip(*steps)]

    def _numerator(self, seed: Seed, order: int) -> Vector:
        """That Taylor coefficient of (λ − B)⁻¹ b, times the characteristic polynomial to the power order + 1."""
        if (seed, order) not in self._numerators:
            source = [self.field.constant(0 if order else entry) for entry in seed]
            for step in range(1, order + 1):
                lower, scale = self._numerator(seed, order - step), self.characteristic ** (step - 1)
                source = [own + scale * self.field.dot(row, lower) for own, row in zip(source, self._matrices[step])]
            self._numerators[seed, order] = self.adjugate_times(source)
        return self._numerators[seed, order]

    def _taylor(self, factor: Factor, value: Frac, terms: int) -> Vector:
        """The first Taylor coefficients of a polynomial in λ, about a root of the factor."""
        found, poly = [], value.num
        for n in range(terms):
            found.append(factor.reduced(self.field.fraction(poly, value.den * math.factorial(n))))
            poly = poly.derivative(self.field.root)
        return found

    def residue(self, factor: Factor, numerators: Vector, power: int) -> Table:
        """The residue of numerators · exp(λx)/characteristic^power at a root of the factor."""
        field, terms = self.field, factor.multiplicity * power
        below = self._taylor(factor, self.characteristic**power, 2 * terms)[terms:]
        columns = []
        for numerator in numerators:
            series: Vector = []
            for above in self._taylor(factor, numerator, terms):
                series.append(factor.reduced(above - field.dot(below[1:], reversed(series))) / below[0])
            columns.append([value / math.factorial(j) for j, value in enumerate(reversed(series))])
        return _trimmed([list(row) for row in zip(*columns)])

    def solution(self, factor: Factor, seed: Seed, order: int) -> Table:
        """That Taylor coefficient in −s of the residue of (λ − B)⁻¹ b exp(λx)."""
        if (factor, seed, order) not in self._residues:
            numerators = self._numerator(seed, order)[: self._components]
            self._residues[factor, seed, order] = self.residue(factor, numerators, order + 1)
        return self._residues[factor, seed, order]

    def normalised(self, factor: Factor, seed: Seed, pivot: Pivot, order: int) -> Table:
        """That Taylor coefficient of the solution, after it is divided by its entry `pivot` for all s."""
        if (key := (factor, seed, pivot, order)) not in self._normalised:
            zero = self.field.zero
            tables = [self.solution(factor, seed, each) for each in range(order + 1)]
            divisor = [table[pivot.power][pivot.place] if pivot.power < len(table) else zero for table in tables]
            # This is the long division of one series in s by another.
            rows = [list(row) for row in tables[order]]
            for step in range(1, order + 1):
                for power, lower in enumerate(self.normalised(factor, seed, pivot, order - step)):
                    if power == len(rows):
                        rows.append([zero] * len(lower))
                    rows[power] = [own - divisor[step] * other for own, other in zip(rows[power], lower)]
            self._normalised[key] = _trimmed([[factor.reduced(entry / divisor[0]) for entry in row] for row in rows])
        return self._normalised[key]


def _trimmed(table: Table) -> Table:
    """Without the highest powers of x, as long as those vanish."""
    while table and not any(table[-1]):
        table.pop()
    return table
