"""The resolvent (s − B)⁻¹ and linear solves, with no division.

Berkowitz's algorithm gives the characteristic polynomial with only sums of products, and with no s in the ring.
On sparse multivariate entries it is far quicker than elimination, whose exact divisions dominate.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from orthorun import limits, progress
from orthorun.algebra import budget, ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.ring import Poly

Matrix = Sequence[Sequence[Frac]]


def _dot(row: Sequence[tuple[int, Poly]], vector: Sequence[Poly], zero: Poly) -> Poly:
    total = zero
    for column, entry in row:
        if vector[column]:
            total = total + entry * vector[column]
    return total


def _rational_entries(matrix: Matrix) -> list[list[ring.Number]] | None:
    values = [[entry.rational() for entry in row] for row in matrix]
    return None if any(value is None for row in values for value in row) else values


class Resolvent:
    """(s − B)⁻¹ = adj(s − B)/det(s − B), for a matrix B of fractions. Inside, B = `rows`/`scale`."""

    def __init__(self, field: Field, matrix: Matrix) -> None:
        self.field, self.size = field, len(matrix)
        self.scale = ring.common_multiple(field.ring, (entry.den for row in matrix for entry in row))
        self.rows = [
            [(column, entry.num * (self.scale / entry.den)) for column, entry in enumerate(row) if entry]
            for row in matrix
        ]

    @cached_property
    def terms(self) -> int:
        """An upper bound on the number of terms of det(s − B), found without computing it."""
        irrational = self.field.numbers
        columns: list[set[ring.Monomial]] = [set() for _ in range(self.size)]
        for row in self.rows:
            for column, entry in row:
                columns[column].update(entry.monoms())
        columns = [{tuple(p for i, p in enumerate(powers) if i not in irrational) for powers in c} for c in columns]
        monomials = set().union(*columns)
        by_column = math.prod(len(column) + 1 for column in columns)
        by_monomial = math.comb(self.size + len(monomials), self.size)
        variables = sum(map(any, zip(*monomials)))
        by_degree = math.comb(self.size * int(max(map(sum, monomials), default=0)) + variables, variables)
        return min(by_column, by_monomial, by_degree * (self.size + 1))

    @cached_property
    def _coefficients(self) -> list[Poly]:
        """The characteristic polynomial of `rows`, highest power first."""
        entries = [entry for row in self.rows for _, entry in row]
        unit = entries[0] / entries[0].leading_coefficient() if entries else self.scale
        if all(entry == unit * entry.leading_coefficient() for entry in entries):
            numbers = ring.number_matrix(self.size, self.size)
            for place, row in enumerate(self.rows):
                for column, entry in row:
                    numbers[place, column] = entry.leading_coefficient()
            return [self.field.reduce(c * unit**j) for j, c in enumerate(numbers.charpoly().coeffs()[::-1])]
        limits.require_affordable(self.terms, limits.DERIVED_TERMS, "terms")
        work = self.terms * self.size * len(entries) // 20
        limits.require_affordable(work, limits.TERM_PRODUCTS, "products of terms")
        budget.spend(work // 100)
        return self._berkowitz()

    def _berkowitz(self) -> list[Poly]:
        zero, one, reduce = self.field.zero.num, self.field.one.num, self.field.reduce
        coefficients = [one]
        for n in range(self.size):
            progress.report("determinant", (n / self.size) ** 5)
            block = [[(column, entry) for column, entry in row if column < n] for row in self.rows[: n + 1]]
            vector: list[Poly] = [dict(row).get(n, zero) for row in self.rows[: n + 1]]
            toeplitz = [one, -vector.pop()]
            for step in range(n):
                toeplitz.append(-reduce(_dot(block[n], vector, zero)))
                if step < n - 1:
                    vector = [reduce(_dot(row, vector, zero)) for row in block[:n]]
            coefficients = [
                reduce(sum((ring.multiply(toeplitz[i - j], c) for j, c in enumerate(coefficients[: i + 1])), zero))
                for i in range(n + 2)
            ]
        return coefficients

    def characteristic(self) -> list[Poly]:
        """The coefficients of det(s − B)·scale^N in s, lowest first."""
        return [self.field.reduce(c * self.scale**j) for j, c in enumerate(reversed(self._coefficients))]

    def adjugate_times(self, vector: Sequence[Poly]) -> list[list[Poly]]:
        """The coefficients in s, lowest first, of adj(s − B)·vector·scale^N: Horner's rule on Cayley–Hamilton."""
        zero, reduce = self.field.zero.num, self.field.reduce
        steps = [list(vector)]
        for done, coefficient in enumerate(self._coefficients[1:-1]):
            progress.report("adjugate", (done / self.size) ** 3)
            steps.append(
                [
                    reduce(_dot(row, steps[-1], zero) + ring.multiply(coefficient, start))
                    for row, start in zip(self.rows, vector)
                ]
            )
        if self.scale.is_one():
            return steps[::-1]
        return [[reduce(entry * self.scale ** (j + 1)) for entry in step] for j, step in enumerate(reversed(steps))]


class SimilarResolvent(Resolvent):
    """The resolvent of basis·matrix·inverse, for a basis of numbers in which the matrix is sparse."""

    def __init__(self, field: Field, matrix: Matrix, basis: Matrix, inverse: Matrix) -> None:
        super().__init__(field, matrix)
        self._basis, self._inverse = basis, inverse

    def _times(self, numbers: Matrix, vector: Sequence[Poly]) -> list[Poly]:
        rows = ([(column, entry.num) for column, entry in enumerate(row) if entry] for row in numbers)
        return [self.field.reduce(_dot(row, vector, self.field.zero.num)) for row in rows]

    def adjugate_times(self, vector: Sequence[Poly]) -> list[list[Poly]]:
        steps = super().adjugate_times(self._times(self._inverse, vector))
        return [self._times(self._basis, step) for step in steps]


def cleared(field: Field, vector: Sequence[Frac]) -> tuple[list[Poly], Poly]:
    """A vector as polynomials over one denominator."""
    common = ring.common_multiple(field.ring, (entry.den for entry in vector))
    return [field.reduce(entry.num * (common / entry.den)) for entry in vector], common


def solve(field: Field, matrix: Matrix, columns: Sequence[Sequence[Frac]]) -> list[list[Frac]]:
    """matrix⁻¹·column for each column. The matrix must not be singular."""
    vectors = [cleared(field, column) for column in columns]
    if (numbers := _rational_entries(matrix)) is None:
        resolvent = Resolvent(field, matrix)
        determinant = -resolvent.characteristic()[0]
        return [
            [field.fraction(entry, determinant * common) for entry in resolvent.adjugate_times(vector)[0]]
            for vector, common in vectors
        ]
    # A rational matrix acts on each monomial of the right-hand side by itself.
    tables = [[entry.to_dict() for entry in vector] for vector, _ in vectors]
    keys = [(n, powers) for n, table in enumerate(tables) for powers in sorted(set().union(*table))]
    entries = [tables[n][row].get(powers, 0) for row in range(len(matrix)) for n, powers in keys]
    solution = ring.number_matrix(numbers).solve(ring.number_matrix(len(matrix), len(keys), entries)).tolist()
    return [
        [
            field.fraction(field.ring.from_dict({p: value for (m, p), value in zip(keys, row) if m == n}), common)
            for row in solution
        ]
        for n, (_, common) in enumerate(vectors)
    ]
