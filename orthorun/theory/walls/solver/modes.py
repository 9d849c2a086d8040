"""The modes of D u″ ± v u′ + K u = 0, and how they change with s.

As a system of first order it is y′ = B y. For any vector b, the residue of (λ − B)⁻¹ b exp(λx) at a root solves it,
whatever the multiplicity of the root. So does each Taylor coefficient in s solve the equation for a moment. At s = 0
that gives the polynomials of a walk without drift directly, with no limit to take.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import sympy
from sympy import Expr

from orthorun import budgets, limits
from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget, spend
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import Frac
from orthorun.algebra.lu import dot
from orthorun.algebra.parts import Part, expand_parts
from orthorun.algebra.resolvent import Resolvent, cleared
from orthorun.errors import LimitError, NoClosedFormError
from orthorun.symbols import s
from orthorun.theory.system import Vector
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.exponents import Exponent, Factor, are_distinct, exponents, no_closed_form
from orthorun.theory.walls.solver.linear_system import LinearSystem
from orthorun.theory.walls.solver.pauses import Pauses
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand
from orthorun.theory.walls.solver.waves import Wave

_COMPARED = 6  # modes, up to which the shortest way to write each is sought
Seed = tuple[int, ...]  # a vector b
Table = list[Vector]  # by the power of x, then by state


class EquationKind(IntEnum):
    """The value is the sign of v u′."""

    BACKWARD = 1
    FORWARD = -1


class BulkEquation:
    """For `states`, at s = `at` and up to so many `orders` in s. `counted` are the weights of a density."""

    def __init__(
        self,
        pauses: Pauses,
        kind: EquationKind,
        shorthand: Shorthand,
        sample: SamplePoint,
        counted: Sequence[Frac] | None,
    ) -> None:
        self.pauses, self.kind, self.shorthand, self.sample = pauses, kind, shorthand, sample
        self.axial, self.moving = pauses.axial, pauses.moving
        self.velocity = [self.axial.velocity[state].expr() for state in self.moving]
        self.diffusivity = [self.axial.diffusivity[state].expr() for state in self.moving]
        self.rates, self.start = pauses.dressed.rates, pauses.dressed.start
        if kind is EquationKind.FORWARD:
            self.rates = [[list(column) for column in zip(*matrix)] for matrix in self.rates]
        self.weights, self.waiting = pauses.gathered(counted) if counted else ([], sympy.S.Zero)
        entries = [*self.velocity, *self.diffusivity, *self.weights, *self.start[0]]
        entries += [entry for matrix in self.rates for row in matrix for entry in row]
        self.field = field_of(entries, [s])
        self._matrices = [self._first_order(order) for order in range(len(self.rates))]
        self._resolvent = Resolvent(self.field, self._matrices[0])
        self._characteristic = self._in_root(self._resolvent.characteristic())
        factors = irreducible_factors(self.field, self._characteristic.num, self.field.root) if self.moving else []
        # Between two walls, and with no source, it is only a matter of form from which wall a mode decays.
        sided = len(list(self.axial.walls)) < 2 or bool(pauses.at) or not any(not factor[0] for factor, _ in factors)
        self.exponents = exponents([Factor(*each) for each in factors], shorthand, sample, sided, bool(pauses.at))
        self._poles: dict[str, Frac | None] = {}
        self._numerators: dict[tuple[Seed, int], Vector] = {}
        self._residues: dict[tuple[Factor, Seed, int], Table] = {}
        self._normalised: dict[tuple[Factor, Seed, tuple[int, int], int], Table] = {}

    @cached_property
    def _slopes(self) -> dict[int, int]:
        """For each state that diffuses, where its slope stands in y."""
        thermal = [place for place, value in enumerate(self.diffusivity) if value != 0]
        return {place: len(self.moving) + n for n, place in enumerate(thermal)}

    @property
    def size(self) -> int:
        return len(self.moving) + len(self._slopes)

    def _first_order(self, order: int) -> list[Vector]:
        """That Taylor coefficient of B."""
        field = self.field
        matrix = [[field.zero] * self.size for _ in range(self.size)]
        for place, rates in enumerate(self.rates[order]):
            velocity, row = field.convert(int(self.kind) * self.velocity[place]), self._slopes.get(place, place)
            leading = field.convert(self.diffusivity[place]) or velocity
            matrix[row][: len(rates)] = [-field.convert(rate) / leading for rate in rates]
            if row != place and not order:
                matrix[place][row], matrix[row][row] = field.one, -velocity / leading
        return matrix

    def _in_root(self, coefficients: Sequence[ring.Poly]) -> Frac:
        return self.field.polynomial(ring.horner(coefficients, self.field.ring.gen(self.field.root)))

    def _adjugate_times(self, vector: Vector) -> Vector:
        entries, common = cleared(self.field, vector)
        steps = self._resolvent.adjugate_times(entries)
        return [self._in_root(entry) / self.field.polynomial(common) for entry in zip(*steps)]

    def _numerator(self, seed: Seed, order: int) -> Vector:
        """That Taylor coefficient of (λ − B)⁻¹ b, times the characteristic polynomial to the power order + 1."""
        if (seed, order) not in self._numerators:
            source = [self.field.constant(entry * int(not order)) for entry in seed]
            for step in range(1, order + 1):
                lower, scale = self._numerator(seed, order - step), self._characteristic ** (step - 1)
                source = [own + scale * self.field.dot(row, lower) for own, row in zip(source, self._matrices[step])]
            self._numerators[seed, order] = self._adjugate_times(source)
        return self._numerators[seed, order]

    def _taylor(self, factor: Factor, value: Frac, terms: int) -> Vector:
        """About the root, of a polynomial in it."""
        found, poly = [], value.num
        for n in range(terms):
            found.append(factor.reduced(self.field.fraction(poly, value.den * math.factorial(n))))
            poly = poly.derivative(self.field.root)
        return found

    def _residue(self, factor: Factor, numerators: Vector, power: int) -> Table:
        """Of numerators · exp(λx)/characteristic^power."""
        field, terms = self.field, factor.multiplicity * power
        below = self._taylor(factor, self._characteristic**power, 2 * terms)[terms:]
        columns = []
        for numerator in numerators:
            series: Vector = []
            for above in self._taylor(factor, numerator, terms):
                series.append(factor.reduced(above - field.dot(below[1:], reversed(series))) / below[0])
            columns.append([value / math.factorial(j) for j, value in enumerate(reversed(series))])
        return _trimmed([list(row) for row in zip(*columns)])

    def _projection(self, factor: Factor, seed: Seed, order: int) -> Table:
        if (factor, seed, order) not in self._residues:
            numerators = self._numerator(seed, order)[: len(self.moving)]
            self._residues[factor, seed, order] = self._residue(factor, numerators, order + 1)
        return self._residues[factor, seed, order]

    def table(self, factor: Factor, seed: Seed, pivot: tuple[int, int], order: int) -> Table:
        """A mode, scaled so that its entry `pivot` is 1 for all s."""
        if (key := (factor, seed, pivot, order)) not in self._normalised:
            tables = [self._projection(factor, seed, each) for each in range(order + 1)]
            scale = [table[pivot[0]][pivot[1]] if pivot[0] < len(table) else self.field.zero for table in tables]
            rows = [list(row) for row in tables[order]]
            for step in range(1, order + 1):
                for j, lower in enumerate(self.table(factor, seed, pivot, order - step)):
                    rows += [[self.field.zero] * len(lower)] if j == len(rows) else []
                    rows[j] = [own - scale[step] * other for own, other in zip(rows[j], lower)]
            self._normalised[key] = _trimmed([[factor.reduced(entry / scale[0]) for entry in row] for row in rows])
        return self._normalised[key]

    def towards(self, side: int) -> list[int]:
        """The places of the moving states, first the one that runs fastest towards that side."""
        return sorted(range(len(self.moving)), key=lambda place: -side * self.sample.value(self.velocity[place]).real)

    def _pivot(self, exponent: Exponent, seed: Seed) -> tuple[int, int] | None:
        """The largest entry in the highest power of x. None if the seed gives no mode."""
        table = self._projection(exponent.factor, seed, 0)
        for j in reversed(range(len(table))):
            entries = {place: exponent.at(table[j][place]) for place in self.towards(exponent.side)}
            sizes = {place: abs(self.sample.value(e)) for place, e in entries.items() if not self.sample.vanishes(e)}
            if sizes:  # numerical roots all share one pivot, and so share their algebra
                largest = (place for place, size in sizes.items() if size > 0.999 * max(sizes.values()))
                return j, min(sizes) if self.shorthand.numerical else next(largest)
        return None

    def anchor(self, exponent: Exponent) -> Expr:
        """Between like walls a polynomial is written about the middle, where a mirror symmetry shows."""
        walls = list(self.axial.walls)
        alike = len({(wall.kind, wall.absorption) for wall in walls}) == 1
        if not exponent.side and exponent.factor.multiplicity > 1 and alike:
            return sympy.Add(*(wall.at for wall in walls)) / len(walls)
        return walls[-1 if exponent.side > 0 else 0].at

    def seed_on(self, states: States) -> Seed:
        """At λ = 0 it gives the probability of ending in a closed class."""
        return (*(int(state in states) for state in self.moving), *[0] * len(self._slopes))

    def mode(self, exponent: Exponent, seed: Seed) -> "Mode | None":
        pivot = self._pivot(exponent, seed)
        return None if pivot is None else Mode(self, exponent, seed, pivot)

    def modes(self, exponent: Exponent) -> list["Mode"]:
        """As many as the multiplicity of the root."""
        units = [tuple(int(n == place) for n in range(self.size)) for place in range(self.size)]
        odd = (*(self.axial.contacts.directions[state] for state in self.moving), *[1] * len(self._slopes))
        seeds = [self.seed_on(self.moving), odd, *units] if exponent.factor.is_zero else units
        candidates: Iterator[Mode] = filter(None, (self.mode(exponent, seed) for seed in seeds))
        if self.size <= _COMPARED and not self.shorthand.numerical and not exponent.factor.is_zero:
            candidates = iter(sorted(candidates, key=lambda mode: mode.length))
        found: list[Mode] = []
        rows: list[list[Expr]] = []
        while len(found) < exponent.factor.multiplicity:
            mode = next(candidates)
            if exponent.factor.multiplicity == 1 or self._extends(rows, mode):
                found.append(mode)
        return found

    def _extends(self, rows: list[list[Expr]], mode: "Mode") -> bool:
        """Whether the mode is independent of the earlier ones, whose echelon form `rows` is. If so, it is added."""
        row = [mode.exponent.at(entry) for vector in mode.table(0) for entry in vector]
        row += [sympy.S.Zero] * (mode.exponent.factor.multiplicity * len(self.moving) - len(row))
        for earlier in rows:
            lead = next(place for place, entry in enumerate(earlier) if entry != 0)
            row = [own - row[lead] / earlier[lead] * other for own, other in zip(row, earlier)]
        row = [sympy.S.Zero if self.sample.vanishes(entry) else entry for entry in row]
        rows += [row] if any(entry != 0 for entry in row) else []
        return any(entry != 0 for entry in row)

    def uniform(self, exponent: Exponent) -> Wave:
        """Where λ = 0 is a double root, the solution that does not depend on x."""
        top = next(table[-1] for mode in self.modes(exponent) if len(table := mode.table(0)) > 1)
        return Wave(exponent, self.anchor(exponent), [[exponent.written(entry, "rho") for entry in top]])

    def from_the_start(self, exponent: Exponent) -> tuple[Wave, Wave]:
        """The part of the Green's function of the whole line that has this exponent: by state, and weighted."""
        field, jump = self.field, [self.field.zero] * self.size
        for place, weight in enumerate(self.start[0]):
            leading = -field.convert(self.diffusivity[place]) or field.convert(self.velocity[place])
            jump[self._slopes.get(place, place)] = field.convert(weight) / leading * -(exponent.side or -1)
        numerators = self._adjugate_times(jump)[: len(self.moving)]
        total = field.dot(map(field.convert, self.weights), numerators)
        by_state, weighted = (self._residue(exponent.factor, each, 1) for each in (numerators, [total]))

        def wave(table: Table, label: str) -> Wave:
            vectors = [[exponent.written(entry, label) for entry in row] for row in table]
            return Wave(exponent, self.axial.walls.start, vectors)

        if exponent.factor.multiplicity > 1 or not by_state:
            return wave(by_state, "g"), wave(weighted, "A")
        (mode,) = self.modes(exponent)  # it is a multiple of that, whose components have their names
        amplitude = exponent.written(by_state[0][mode.pivot[1]], "g")
        return wave(mode.table(0), "rho").times(amplitude), wave(weighted, "A")

    def nonzero(self, names: Collection[Part]) -> tuple[Frac | None, ...]:
        """What must not vanish if a formula with these names is to hold. None stands for one too costly to find."""
        factors = dict.fromkeys(each.factor for each in self.exponents)
        divisors = ((factor, poly) for factor in factors for name, poly in factor.divisors.items() if name in names)
        return *self._apart, *itertools.starmap(self._pole, divisors)

    def _pole(self, factor: Factor, divisor: ring.Poly) -> Frac | None:
        """Where a symmetry is gained, a mode may lose the component by which it was scaled."""

        def in_parameters() -> Frac:
            return self.shorthand.fraction(expand_parts(factor.norm(divisor).expr()))

        if str(divisor) not in self._poles:
            self._poles[str(divisor)] = Budget(budgets.WALL_HIDDEN_FACTORS).attempt(in_parameters)
        return self._poles[str(divisor)]

    @cached_property
    def _apart(self) -> tuple[Frac, ...]:
        """What keeps the exponents apart from zero, and from each other."""
        found = []
        for factor in dict.fromkeys(each.factor for each in self.exponents if not each.factor.is_zero):
            c, sides = factor.coefficients, {each.side for each in self.exponents if each.factor is factor}
            found += [] if self.pauses.at else [c[0]]
            apart = len(sides) == 2 or self.pauses.at.field.index[s] in self.pauses.at.generators()
            found += [c[1] * c[1] - 4 * c[0]] if factor.degree == 2 and not apart else []
        raw = (value.expr() for value in found if not self.shorthand.numerical)
        return tuple(self.shorthand.fraction(each) for each in raw if each.has(Part) or each.free_symbols)


class Mode:
    """One solution, for all s near that of its equation."""

    def __init__(self, equation: BulkEquation, exponent: Exponent, seed: Seed, pivot: tuple[int, int]) -> None:
        self._equation, self.exponent, self._seed, self.pivot = equation, exponent, seed, pivot
        self._waves: dict[int, Wave] = {}

    def table(self, order: int) -> Table:
        return self._equation.table(self.exponent.factor, self._seed, self.pivot, order)

    @property
    def length(self) -> int:
        return sum(len(entry) for row in self.table(0) for entry in row)

    @cached_property
    def _scale(self) -> Frac:
        """A mode with a rational exponent is cleared of its denominator, which would be a pole that is not there."""
        field, table = self._equation.field, self.table(0)
        if self.exponent.factor.is_zero:
            return field.one
        return field.polynomial(cleared(field, [entry for row in table for entry in row])[1])

    def _perturbed(self) -> Wave:
        """The first order, from M ρ′ + λ′ M′ ρ + K₁ ρ = 0. That is far shorter in the names than in radicals."""
        equation, wave, root, pivot = self._equation, self.wave(), self.exponent.value, self.pivot[1]
        (vector,), matrix = wave.vectors, [list(row) for row in equation.rates[0]]
        for place, (row, v, thermal) in enumerate(zip(matrix, equation.velocity, equation.diffusivity)):
            row[place] += thermal * root**2 + v * root
            row[pivot] = (2 * thermal * root + v) * vector[place]  # the pivot stays 1, so λ′ can take its place
        side = [-dot(row, vector) for row in equation.rates[1]]
        solution = LinearSystem(matrix, equation.shorthand, equation.sample).solve(side)
        change = [equation.shorthand.name_if_long(each, "b", 1) for each in solution]
        shift, change[pivot] = change[pivot], sympy.S.Zero
        return replace(wave, vectors=[change, [shift * entry for entry in vector]])

    def wave(self, order: int = 0) -> Wave:
        """That Taylor coefficient in −s."""
        factor = self.exponent.factor
        in_radicals = factor.degree > 1 and factor.multiplicity == 1 and not self.exponent.shorthand.numerical
        if order not in self._waves and order == 1 and in_radicals:
            self._waves[order] = self._perturbed()
        if order not in self._waves:
            label, table = "b" if order else "rho", self.table(order)
            if self.exponent.factor.degree == 1:
                table = [[entry * self._scale for entry in row] for row in table]
            vectors = [[self.exponent.written(entry, label) for entry in row] for row in table]
            self._waves[order] = Wave(self.exponent, self._equation.anchor(self.exponent), vectors)
        return self._waves[order]


def _trimmed(table: Table) -> Table:
    while table and not any(table[-1]):
        table.pop()
    return table


def bulk_equation(
    axial: AxialWalk,
    states: States,
    kind: EquationKind,
    at: Frac,
    sample: SamplePoint,
    orders: int = 0,
    counted: Sequence[Frac] | None = None,
) -> BulkEquation:
    """With names for the long rates, unless those hide a factor or a coincidence of the exponents."""

    size = sum(1 + axial.contacts.diffuses[state] for state in states if not axial.contacts.rests(state))
    if not limits.affordable(size, limits.WALL_MODES):
        raise LimitError(
            f"this problem has {size} modes along the axis, over the limit of {limits.WALL_MODES}. `orthorun codegen` "
            "writes a function that solves it numerically; or go on with --force"
        )

    def attempt(pauses: Pauses, shorthand: Shorthand) -> BulkEquation:
        found = BulkEquation(pauses, kind, shorthand, sample, counted)
        width = sympy.Add(*(axial.walls.distance(wall) for wall in axial.walls))
        if shorthand.numerical and axial.walls.lower and axial.walls.upper and sympy.expand(width).free_symbols:
            raise no_closed_form(max(each.factor.degree for each in found.exponents), of_s=False)
        return found

    # Most of the work is SymPy's, which no budget sees, and it grows steeply with the number of exponents.
    spend(14**size)
    shorthand, fresh = Shorthand(axial.system, sample), Shorthand(axial.system, sample)
    pauses = Pauses(axial, states, at, orders, shorthand, sample, naming=True)
    unnamed = Pauses(axial, states, at, orders, fresh, sample, naming=False)
    try:
        found = attempt(pauses, shorthand)
        if not pauses.has_names or are_distinct(found.exponents, sample):
            return found
    except NoClosedFormError:
        if (
            not pauses.has_names
            or (plain := Budget(budgets.WALL_HIDDEN_FACTORS).attempt(lambda: attempt(unnamed, fresh))) is None
        ):
            raise
        return plain
    return attempt(unnamed, fresh)
